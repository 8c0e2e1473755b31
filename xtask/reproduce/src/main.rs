//! `cargo xtask reproduce`: writes the papers' tables and figures, or checks that they are fresh.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail};
use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use sp_experiments::{Page, Paper};

/// Rebuilds the tables and figures of the papers.
#[derive(Parser)]
#[command(name = "cargo xtask reproduce", bin_name = "cargo xtask reproduce")]
struct Arguments {
    /// ito-dhaene, webster, spall or alaeddini-klein [default: all four]
    paper: Option<Paper>,
    /// Write nothing, and fail if a file differs from what would be written
    #[arg(long)]
    check: bool,
    /// Where the results go [default: docs/results]
    #[arg(long)]
    dir: Option<PathBuf>,
}

fn main() -> Result<()> {
    let Arguments { paper, check, dir } = Arguments::parse();
    let dir = dir.unwrap_or_else(default_directory);
    let papers = paper.map_or(Paper::ALL.to_vec(), |paper| vec![paper]);
    let mut stale = Vec::new();
    for (index, &paper) in papers.iter().enumerate() {
        let page = reproduce(paper, &format!("[{}/{}] {paper}", index + 1, papers.len()))?;
        if check {
            stale.extend(page.stale_files(&dir).with_context(|| cannot("read", &dir))?);
        } else {
            page.write(&dir).with_context(|| cannot("write", &dir))?;
        }
    }
    if !stale.is_empty() {
        let list: String = stale.iter().map(|path| format!("\n  {}", path.display())).collect();
        bail!("these files are stale; run `cargo xtask reproduce` and commit them:{list}");
    }
    println!("{} {}", if check { "Up to date:" } else { "Written to" }, dir.display());
    Ok(())
}

fn default_directory() -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2);
    root.expect("this package lies two levels inside the workspace").join("docs").join("results")
}

fn cannot(verb: &str, dir: &Path) -> String {
    format!("cannot {verb} {}", dir.display())
}

/// Runs one paper's experiments behind a progress bar, and prints the verdicts.
fn reproduce(paper: Paper, prefix: &str) -> Result<Page> {
    let started = Instant::now();
    let style = ProgressStyle::with_template("{prefix}: {msg} {wide_bar} {pos}/{len} runs")?;
    let bar = ProgressBar::new(0).with_style(style).with_prefix(prefix.to_owned());
    let page = paper.reproduce_with_progress(&|experiment, done, total| {
        if done == 0 {
            bar.set_message(experiment.to_owned());
            bar.set_length(total as u64);
        }
        bar.set_position(done as u64);
    });
    bar.finish_and_clear();
    println!("{prefix} ({:.1} s)", started.elapsed().as_secs_f64());
    for claim in page.claims() {
        println!("  {:<13}  {}", claim.verdict(), claim.statement());
    }
    Ok(page)
}
