//! A run on disk, and the loop that drives it.

mod directory;
mod driver;
mod log_file;
mod logs;
mod progress;
mod session;
mod setup;
mod state;

pub(crate) use directory::Directory;
pub(crate) use driver::{Instrument, Interruption, Stop, drive};
pub(crate) use logs::{ASKED, read_failures, read_measurements};
pub(crate) use session::Session;
pub(crate) use setup::{Setup, Source};
pub(crate) use state::Run;
