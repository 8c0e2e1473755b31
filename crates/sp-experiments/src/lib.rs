//! The experiments of four papers on SPSA, rebuilt as data: tables, figures and claims.
//!
//! Each claim of a paper is an inequality that is evaluated on the runs, and gets a [`Verdict`].
//! The output is the same for any number of threads and on any x86-64 machine.
//!
//! ```
//! use sp_experiments::{Paper, Verdict};
//!
//! // `Paper::Spall.reproduce()` would run all of them.
//! let paths = Paper::Spall.experiments().iter().find(|part| part.name() == "paths");
//! let page = paths.expect("Figure 5").run();
//! assert!(page.claims().iter().all(|claim| claim.verdict() == Verdict::Holds));
//! ```

mod alaeddini_klein;
mod ito_dhaene;
mod lab;
mod paper;
mod report;
mod spall;
mod webster;

pub use paper::{Experiment, Paper, UnknownPaper};
pub use report::{Claim, Page, Table, Verdict};
