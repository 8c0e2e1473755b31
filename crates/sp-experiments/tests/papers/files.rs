//! Snapshots, and the files in docs/results.

use std::fs;
use std::path::Path;

use sp_experiments::Paper;

use crate::page;

#[test]
fn every_table_matches_its_snapshot() {
    for &paper in Paper::ALL {
        for table in page(paper).tables() {
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(format!("{paper}-{}", table.name()), table.to_markdown());
            });
        }
    }
}

#[test]
fn docs_results_is_fresh() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/results");
    for &paper in Paper::ALL {
        let stale = page(paper).stale_files(&directory).unwrap();
        assert!(stale.is_empty(), "run `cargo xtask reproduce {paper}`; stale: {stale:#?}");
    }
}

#[test]
fn a_changed_missing_or_left_over_file_is_stale_until_the_page_is_written() {
    let (page, directory) = (page(Paper::Webster), tempfile::tempdir().unwrap());
    let path = |name: &str| directory.path().join("webster").join(name);
    page.write(directory.path()).unwrap();
    let with_windows_line_ends =
        fs::read_to_string(path("table-4-2.csv")).unwrap().replace('\n', "\r\n");
    fs::write(path("table-4-2.csv"), with_windows_line_ends).unwrap();
    fs::write(path("notes.txt"), "mine").unwrap();
    fs::remove_file(path("figure-4-1.svg")).unwrap();
    fs::write(path("old.svg"), "").unwrap();
    fs::write(path("table-4-1.csv"), b"\xff").unwrap();
    let stale = page.stale_files(directory.path()).unwrap();
    assert_eq!(stale, ["figure-4-1.svg", "old.svg", "table-4-1.csv"].map(path));

    page.write(directory.path()).unwrap();
    assert!(page.stale_files(directory.path()).unwrap().is_empty());
    assert!(path("notes.txt").exists());
}
