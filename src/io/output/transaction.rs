//! Writing files so that all of them appear, each one whole, or none does.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use super::hidden::{self, HiddenKind};
use super::journal::{FileVersion, Journal, Published, TakenBack, UndoStep};
use super::{Draft, lock, not_writable};
use crate::base::error::Outcome;
use crate::io::files::{with_rename_retries, with_retries};

/// The files of one job. Dropping it without `commit` takes them back.
pub(crate) struct Transaction {
    _turn: MutexGuard<'static, ()>,
}

impl Transaction {
    /// Waits for any other to end, as there is one journal.
    pub fn begin() -> Self {
        static TURN: Mutex<()> = Mutex::new(());

        Self { _turn: lock(&TURN) }
    }

    /// Runs a job that consists of `write` alone.
    pub fn alone(write: impl FnOnce(&Self) -> Outcome<()>) -> Outcome<()> {
        let transaction = Self::begin();
        write(&transaction)?;
        transaction.commit();
        Ok(())
    }

    pub fn commit(self) {
        Journal::lock().commit();
    }

    pub fn write(&self, path: &Path, bytes: &[u8]) -> Outcome<()> {
        self.publish(self.draft_of(path, bytes)?)
    }

    /// As `write`, for a file that stays whatever becomes of the job. What it replaces is lost.
    pub fn write_for_good(&self, path: &Path, bytes: &[u8]) -> Outcome<()> {
        put_in_place(self.draft_of(path, bytes)?, replace_for_good)
    }

    fn draft_of(&self, path: &Path, bytes: &[u8]) -> Outcome<Draft> {
        let draft = self.draft(path)?;
        let written = draft.file().write_all(bytes);
        written.map_err(|error| not_writable(path, error))?;
        Ok(draft)
    }

    pub fn draft(&self, path: &Path) -> Outcome<Draft> {
        Draft::open(path, HiddenKind::Draft).map_err(|error| not_writable(path, error))
    }

    /// Puts a finished draft in its place, keeping what was there until the commit.
    pub fn publish(&self, draft: Draft) -> Outcome<()> {
        put_in_place(draft, replace)
    }

    /// Starts a process that writes a draft. It is stopped before the draft is removed.
    pub fn spawn(&self, command: &mut Command) -> io::Result<Arc<Mutex<Child>>> {
        // The terminal's signals then reach this process alone, which may be ignoring them.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);

        let mut journal = Journal::lock();
        let child = Arc::new(Mutex::new(command.spawn()?));
        journal.push(UndoStep::Stop(child.clone()));
        Ok(child)
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        Journal::lock().roll_back();
    }
}

/// Takes back the running job's files from any thread, and lets none write another: the process
/// must end next. With a `patience`, it gives up if a file operation is stuck for that long.
pub(crate) fn take_back_for_good(patience: Option<Duration>) -> Option<TakenBack> {
    let mut journal = match patience {
        Some(patience) => Journal::lock_within(patience)?,
        None => Journal::lock(),
    };

    let taken_back = journal.roll_back();
    std::mem::forget(journal);
    Some(taken_back)
}

/// `rename` is given the destination, and then the draft's path.
fn put_in_place(draft: Draft, rename: fn(&Path, &Path) -> io::Result<()>) -> Outcome<()> {
    let is_in_place = draft.is_in_place();
    let path = draft.path.clone();
    let destination = draft.destination.clone();
    let failure = |error| not_writable(&destination, error);

    draft.close().map_err(failure)?;
    if is_in_place {
        return Ok(());
    }
    rename(&destination, &path).map_err(failure)
}

fn replace_for_good(destination: &Path, draft: &Path) -> io::Result<()> {
    let mut journal = Journal::lock();
    with_rename_retries(|| fs::rename(draft, destination))?;
    journal.forget_hidden(draft);
    Ok(())
}

fn replace(destination: &Path, draft: &Path) -> io::Result<()> {
    // Before the rename, as after it the file may already be another program's.
    let version = FileVersion::of(draft)?;

    let mut journal = Journal::lock();
    let mut backup = None;
    if destination.exists() {
        let backup = backup.insert(hidden::beside(destination, HiddenKind::Backup));
        journal.push(UndoStep::RemoveHidden(backup.clone()));

        // A link or a copy, so that there is no moment without a file at `destination`.
        if fs::hard_link(destination, &backup).is_err() {
            with_retries(|| fs::copy(destination, &backup))?;
        }
    }
    with_rename_retries(|| fs::rename(draft, destination))?;

    if let Some(backup) = &backup {
        journal.forget_hidden(backup);
    }
    journal.forget_hidden(draft);
    journal.push(UndoStep::Withdraw(Published {
        path: destination.to_owned(),
        version,
        backup,
    }));
    Ok(())
}
