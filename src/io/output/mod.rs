//! The only writer of files and of the standard streams.
//!
//! Each file is written beside its place and renamed into it, so no reader sees half of one. All
//! of a job's files are taken back if it fails or is interrupted, but for those that something else
//! has written since, and never a scene that it has saved or a file that it has written for good.

mod draft;
mod hidden;
mod journal;
mod save;
mod system;
mod transaction;

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use draft::Draft;
pub(crate) use hidden::sweep_leftovers;
pub(crate) use save::Kept;
pub(crate) use transaction::{Transaction, take_back_for_good};

use crate::base::error::{Error, Outcome};
use crate::io::files::{folder_of, with_retries};

/// The path that stands for standard output.
pub(crate) const STDOUT_PATH: &str = "-";

/// Linux's own limit. It ends a cycle of links.
const MAX_LINKS: usize = 40;

pub(crate) fn is_stdout(path: &Path) -> bool {
    path == Path::new(STDOUT_PATH)
}

/// Writes a result to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub(crate) fn to_stdout(bytes: impl AsRef<[u8]>) -> Outcome<()> {
    let failure = |error: io::Error| {
        Error::machine(
            format!("cannot write to standard output: {error}"),
            "check what reads it",
        )
    };

    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).map_err(failure)?;
    stdout.flush().map_err(failure)
}

/// Writes a line to standard error. If that is closed, there is nowhere left to complain.
pub(crate) fn to_stderr(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Deletes a file for good. Of a link, only the link goes.
pub(crate) fn delete(path: &Path) -> Outcome<()> {
    with_retries(|| fs::remove_file(path)).map_err(|error| {
        let message = format!("cannot delete {}: {error}", path.display());
        Error::machine(message, "check the permissions of its folder")
    })
}

pub(crate) fn delete_if_empty(folder: &Path) {
    // The system refuses one that is not.
    let _ = fs::remove_dir(folder);
}

pub(crate) fn not_writable(path: &Path, error: impl Display) -> Error {
    Error::machine(
        format!("cannot write {}: {error}", path.display()),
        "choose another place, or check its permissions and free space",
    )
}

/// The file behind any links, which need not exist yet.
pub(crate) fn behind_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path = folder_of(&path).join(target);
    }
    path
}

/// Whether both paths lead to one file. False where the system does not tell.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    let number = |path| system::file_number(&fs::metadata(path).ok()?);
    number(a).is_some_and(|first| number(b) == Some(first))
}

/// Locks even after another thread has panicked, as that is when cleaning up matters most.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
