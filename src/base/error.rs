//! Why a job failed, and whose fault that is.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Cause, Diagnostic};

/// The numbers are the exit codes. A run of several jobs ends with the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Status {
    Done = 0,
    /// A picture does not match its reference.
    Differs = 1,
    /// The flags are wrong.
    Usage = 2,
    /// A scene, asset or shader has a fault.
    Scene = 3,
    /// There is no GL, no display or no memory, or an output cannot be written.
    Machine = 4,
}

/// One or more faults. It displays as the command line prints them, with file, line and hint.
#[derive(Debug)]
pub struct Error {
    pub(crate) status: Status,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) type Outcome<T> = Result<T, Error>;

impl Error {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::as_usage(Diagnostic::error(message))
    }

    /// Blames the flags for a fault that would otherwise count against the scene.
    pub(crate) fn as_usage(error: Diagnostic) -> Self {
        Self {
            status: Status::Usage,
            diagnostics: vec![error],
        }
    }

    /// `remedy` says what to install or do.
    pub(crate) fn machine(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            status: Status::Machine,
            diagnostics: vec![Diagnostic::error(message).hint(remedy)],
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(error: Diagnostic) -> Self {
        vec![error].into()
    }
}

impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        let has = |cause| diagnostics.iter().any(|found| found.cause == cause);
        let status = if has(Cause::Shortage) {
            Status::Machine
        } else if has(Cause::Misuse) {
            Status::Usage
        } else {
            Status::Scene
        };
        Self {
            status,
            diagnostics,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            write!(out, "{diagnostic}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
