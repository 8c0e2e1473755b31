//! The `sptune` program, which tunes any command, or measurements made by hand.
//!
//! [`input`] reads users' files, [`command`] runs their programs, [`run`] keeps a run on disk and
//! drives it, and [`report`] and [`result`] show what it found. [`actions`] joins them.

mod actions;
mod cli;
mod command;
mod demo;
mod error;
mod format;
mod input;
mod parameter;
mod point;
mod report;
mod result;
mod run;
mod summary;

use std::process::ExitCode;

use clap::Parser;

use crate::cli::{Action, Cli};
use crate::error::{Error, say};

fn main() -> ExitCode {
    let outcome = match Cli::parse().action {
        Action::Demo(arguments) => actions::demo(arguments),
        Action::Run(arguments) => actions::run(arguments),
        Action::Resume(arguments) => actions::resume(arguments),
        Action::Report { dir } => actions::report(dir),
        Action::Init(arguments) => actions::init(arguments),
        Action::Ask { dir } => actions::ask(dir),
        Action::Tell(arguments) => actions::tell(arguments),
        Action::Watchdog => {
            command::keep_watch();
            Ok(())
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    match error {
        Error::Interrupted(_) => say(&error),
        Error::Run(_) | Error::Input(_) => say(format_args!("error: {error}")),
    }
    error.exit_status().into()
}
