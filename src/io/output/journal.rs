//! What the running job has changed, and how to take it back.

use std::fmt;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant, SystemTime};

use super::{lock, system};
use crate::base::plural::counted;
use crate::io::files::{with_rename_retries, with_retries};

/// Global, as the interrupt handler needs it. Files are made and renamed only under its lock.
static JOURNAL: Mutex<Journal> = Mutex::new(Journal { steps: Vec::new() });

pub(super) struct Journal {
    /// Oldest first.
    steps: Vec<UndoStep>,
}

pub(super) enum UndoStep {
    /// Only if it is empty.
    RemoveFolder(PathBuf),
    RemoveHidden(PathBuf),
    Withdraw(Published),
    Stop(Arc<Mutex<Child>>),
}

/// A file that the job has put in its place.
pub(super) struct Published {
    pub path: PathBuf,
    pub version: FileVersion,
    /// Holds what was there before.
    pub backup: Option<PathBuf>,
}

/// Stays through a rename, and changes when the file is written to or replaced.
#[derive(PartialEq)]
pub(super) struct FileVersion {
    number: Option<[u64; 2]>,
    length: u64,
    modified: Option<SystemTime>,
}

impl FileVersion {
    pub fn of(path: &Path) -> io::Result<Self> {
        let metadata = fs::symlink_metadata(path)?;
        Ok(Self {
            number: system::file_number(&metadata),
            length: metadata.len(),
            modified: metadata.modified().ok(),
        })
    }
}

/// What became of a job's finished files. It displays as a phrase.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct TakenBack {
    removed: usize,
    restored: usize,
    changed_by_others: usize,
    failed: usize,
}

impl Journal {
    pub fn lock() -> MutexGuard<'static, Self> {
        lock(&JOURNAL)
    }

    /// None if it stays locked, as it does when the thread that holds it cannot go on.
    pub fn lock_within(patience: Duration) -> Option<MutexGuard<'static, Self>> {
        let started = Instant::now();
        while started.elapsed() < patience {
            match JOURNAL.try_lock() {
                Ok(journal) => return Some(journal),
                Err(TryLockError::Poisoned(poisoned)) => return Some(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
            }
        }
        None
    }

    pub fn push(&mut self, step: UndoStep) {
        self.steps.push(step);
    }

    /// For one that is gone, or is to stay.
    pub fn forget_hidden(&mut self, file: &Path) {
        let is_removal = |step: &_| matches!(step, UndoStep::RemoveHidden(path) if path == file);
        if let Some(position) = self.steps.iter().rposition(is_removal) {
            self.steps.remove(position);
        }
    }

    /// Keeps every change, and removes the backups.
    pub fn commit(&mut self) {
        for step in self.steps.drain(..) {
            let hidden = match step {
                UndoStep::RemoveHidden(path) => Some(path),
                UndoStep::Withdraw(published) => published.backup,
                UndoStep::RemoveFolder(_) | UndoStep::Stop(_) => None,
            };
            if let Some(path) = hidden {
                let _ = remove(&path);
            }
        }
    }

    /// A step that fails does not keep the others from being tried.
    pub fn roll_back(&mut self) -> TakenBack {
        let mut taken_back = TakenBack::default();
        while let Some(step) = self.steps.pop() {
            let _ = match step {
                UndoStep::RemoveFolder(path) => fs::remove_dir(path),
                UndoStep::RemoveHidden(path) => remove(&path),
                UndoStep::Stop(child) => stop(&mut lock(&child)),
                UndoStep::Withdraw(published) => published
                    .withdraw(&mut taken_back)
                    .inspect_err(|_| taken_back.failed += 1),
            };
        }
        taken_back
    }
}

fn remove(path: &Path) -> io::Result<()> {
    with_retries(|| fs::remove_file(path))
}

fn stop(child: &mut Child) -> io::Result<()> {
    child.kill()?;
    child.wait()?;
    Ok(())
}

impl Published {
    fn withdraw(self, taken_back: &mut TakenBack) -> io::Result<()> {
        let now = FileVersion::of(&self.path).ok();

        if now.as_ref().is_some_and(|now| *now != self.version) {
            taken_back.changed_by_others += 1;
            if let Some(backup) = &self.backup {
                let _ = remove(backup);
            }
        } else if let Some(backup) = &self.backup {
            with_rename_retries(|| fs::rename(backup, &self.path))?;
            taken_back.restored += 1;
        } else if now.is_some() {
            remove(&self.path)?;
            taken_back.removed += 1;
        }
        Ok(())
    }
}

impl fmt::Display for TakenBack {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if *self == Self::default() {
            return write!(out, "no finished file was taken back");
        }

        let mut separator = "";
        for (verb, count, which) in [
            ("removed", self.removed, "that it had written"),
            ("put back", self.restored, "that it had replaced"),
            ("left", self.changed_by_others, "that something else wrote"),
            ("could not take back", self.failed, "of its own"),
        ] {
            if count > 0 {
                let files = counted(count, "file", "files");
                write!(out, "{separator}{verb} {files} {which}")?;
                separator = ", ";
            }
        }
        Ok(())
    }
}
