//! Why the program stops, and with which exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The run failed.
    #[error("{0}")]
    Run(String),
    /// Bad usage or input. Nothing has changed.
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Interrupted(String),
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    /// For `map_err`, where the program could not do `action` to one of its own files.
    pub(crate) fn io<'a>(action: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Self + 'a {
        move |cause| Self::Run(format!("cannot {action} {}: {cause}", path.display()))
    }

    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::Run(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted(_) => 130,
        }
    }
}

impl From<sptune::Error> for Error {
    fn from(error: sptune::Error) -> Self {
        match error.kind() {
            sptune::ErrorKind::Write => Self::Run(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it lets a run outlive a closed log.
pub(crate) fn say(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub(crate) fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}
