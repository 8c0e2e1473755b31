//! Each paper is rebuilt once, and all tests share the result.

mod corrections;
mod files;
mod reference;

use std::collections::HashMap;
use std::sync::OnceLock;

use sp_experiments::{Page, Paper};

fn page(paper: Paper) -> &'static Page {
    static PAGES: [OnceLock<Page>; Paper::ALL.len()] =
        [const { OnceLock::new() }; Paper::ALL.len()];
    let index = Paper::ALL.iter().position(|&other| other == paper).unwrap();
    PAGES[index].get_or_init(|| paper.reproduce())
}

/// A row of a table's CSV, by column.
#[derive(Debug)]
struct Row(HashMap<String, String>);

impl Row {
    fn number(&self, column: &str) -> f64 {
        self.0[column].trim_end_matches('%').parse().unwrap()
    }
}

fn rows(paper: Paper, table: &str) -> Vec<Row> {
    let csv = page(paper).tables().iter().find(|other| other.name() == table).unwrap().to_csv();
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    reader.deserialize().map(|row| Row(row.unwrap())).collect()
}
