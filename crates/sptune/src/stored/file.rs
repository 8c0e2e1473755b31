//! Writing so that a crash or a full disk leaves a file that can be read.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::lock::{Lock, beside, resolved};
use super::{Fault, lines};
use crate::Error;

/// A snapshot is due once the journal is longer than this and than twice the last snapshot. That
/// keeps the cost of snapshots a fixed share of the journal's, and replays short.
const SHORT_JOURNAL: u64 = 1 << 20;
/// The largest stored run that is read: 16 GiB.
const MOST_BYTES: u64 = 1 << 34;

/// A locked file that grows by whole lines.
#[derive(Debug)]
pub(crate) struct Checkpoint {
    file: File,
    lock: Lock,
    snapshot_length: u64,
    /// Up to the end of the last whole line.
    length: u64,
    /// Whether the file may hold part of a line beyond `length`.
    torn: bool,
    /// Whether snapshots wait for the caller.
    pub(crate) held: bool,
    /// Whether the file's method part cannot be continued.
    pub(crate) needs_snapshot: bool,
    /// Whether the file may lack the pending batch.
    pub(crate) needs_progress: bool,
}

impl Checkpoint {
    pub(crate) fn create(path: &Path, snapshot: &[u8]) -> Result<Self, Error> {
        let lock = Lock::take(path)?;
        if lock.path().metadata().is_ok_and(|file| file.len() > 0) {
            return Err(Error::Exists { path: path.to_owned() });
        }
        write_whole(lock.path(), snapshot)?;
        let length = snapshot.len() as u64;
        Ok(Self { needs_progress: false, ..Self::open(lock, (length, length))? })
    }

    pub(super) fn open(lock: Lock, (snapshot_length, length): (u64, u64)) -> Result<Self, Error> {
        Ok(Self {
            file: File::options().write(true).open(lock.path()).map_err(failed(lock.path()))?,
            lock,
            snapshot_length,
            length,
            torn: true,
            held: false,
            needs_snapshot: false,
            needs_progress: true,
        })
    }

    pub(crate) fn is_at(&self, path: &Path) -> bool {
        resolved(path).is_ok_and(|path| path == self.lock.path())
    }

    pub(crate) fn is_due(&self) -> bool {
        self.length - self.snapshot_length > SHORT_JOURNAL.max(2 * self.snapshot_length)
    }

    /// Adds whole lines, or nothing. They must bring the file up to date.
    pub(crate) fn append(&mut self, lines: &[u8], sync: bool) -> Result<(), Error> {
        if let Err(cause) = self.try_append(lines, sync) {
            self.torn = self.cut_back().is_err();
            return Err(failed(self.lock.path())(cause));
        }
        self.length += lines.len() as u64;
        self.needs_progress = false;
        Ok(())
    }

    fn try_append(&mut self, lines: &[u8], sync: bool) -> io::Result<()> {
        if self.torn {
            self.cut_back()?;
            self.torn = false;
        }
        self.file.write_all(lines)?;
        if sync { self.file.sync_data() } else { Ok(()) }
    }

    fn cut_back(&mut self) -> io::Result<()> {
        self.file.set_len(self.length)?;
        self.file.seek(SeekFrom::Start(self.length)).map(drop)
    }

    pub(crate) fn replace(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        self.file = write_whole(self.lock.path(), snapshot)?;
        (self.snapshot_length, self.length) = (snapshot.len() as u64, snapshot.len() as u64);
        (self.torn, self.needs_snapshot, self.needs_progress) = (false, false, false);
        Ok(())
    }
}

/// Replaces the file at `path`, unless a run is using it.
pub(crate) fn save(path: &Path, snapshot: &[u8]) -> Result<(), Error> {
    write_whole(Lock::take(path)?.path(), snapshot).map(drop)
}

/// Writes beside `path` and renames. The caller holds the lock, so the draft's name is free.
fn write_whole(path: &Path, bytes: &[u8]) -> Result<File, Error> {
    let draft = beside(path, ".new");
    let written = File::create(&draft).and_then(|mut file| {
        if let Ok(old) = path.metadata() {
            file.set_permissions(old.permissions()).ok();
        }
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)?;
        Ok(file)
    });
    if written.is_err() {
        fs::remove_file(&draft).ok();
    } else if let Some(folder) = path.parent() {
        // Makes the rename last. Windows and some file systems cannot, and need not.
        File::open(folder).and_then(|folder| folder.sync_all()).ok();
    }
    written.map_err(failed(path))
}

/// The file's bytes. One that is no stored run is refused by its beginning.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |cause| Error::Read { path: path.to_owned(), cause };
    let mut file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    (&mut file).take(lines::HEADER_ROOM as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    let fits = file.metadata().map_err(unreadable)?.len() <= MOST_BYTES;
    (lines::check_header(&bytes).and(Fault::unless(fits, "it is larger than 16 GiB")))
        .map_err(|fault| fault.at(path.display().to_string()))?;
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

pub(super) fn failed(path: &Path) -> impl Fn(io::Error) -> Error {
    |cause| Error::Write { path: path.to_owned(), cause }
}
