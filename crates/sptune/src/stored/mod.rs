//! Runs on disk: a header, a snapshot and a journal, as lines of JSON.

mod capture;
mod file;
mod format;
mod lines;
mod loader;
mod lock;
mod number;
mod restore;

pub(crate) use capture::{change_line, progress_line, snapshot};
pub(crate) use file::{Checkpoint, save};
pub use loader::{Loader, Measurement};

/// Why stored bytes were refused. The loader adds where they came from.
#[derive(Debug)]
enum Fault {
    Damaged(String),
    Newer(String),
    Different(String),
}

impl Fault {
    fn unless(holds: bool, cause: &str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::Damaged(cause.to_owned())) }
    }

    fn at(self, origin: String) -> crate::Error {
        match self {
            Self::Damaged(cause) => crate::Error::Damaged { origin, cause },
            Self::Newer(cause) => crate::Error::Newer { origin, cause },
            Self::Different(cause) => crate::Error::DifferentRun { origin, cause },
        }
    }
}

impl From<crate::Error> for Fault {
    fn from(error: crate::Error) -> Self {
        match error {
            // The checksums held, so a name that is unknown here was known to the writer.
            crate::Error::Unknown { what, name, .. } => {
                Self::Newer(format!("it uses the {what} `{name}`"))
            }
            error => Self::Damaged(error.to_string()),
        }
    }
}
