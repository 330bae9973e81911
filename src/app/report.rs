//! Errors and warnings on standard error.

use std::path::Path;

use serde_json::Value;

use crate::base::diagnostic::{Cause, Diagnostic};
use crate::base::error::{Error, Outcome, Status};
use crate::io::output::to_stderr;

/// Prints an error, and returns the status for the exit code.
pub(super) fn reported(outcome: Outcome<Status>) -> Status {
    match outcome {
        Ok(status) => status,
        Err(error) => {
            to_stderr(&error);
            error.status
        }
    }
}

pub(super) fn print_diagnostics<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    for diagnostic in diagnostics {
        to_stderr(diagnostic);
    }
}

/// Tells which scene a message is about, if it is one of several or has run out of memory.
#[derive(Clone, Copy)]
pub(super) struct SceneLabel<'a> {
    pub path: &'a Path,
    pub is_one_of_several: bool,
}

impl SceneLabel<'_> {
    pub fn on_error(self, mut error: Error) -> Error {
        for diagnostic in &mut error.diagnostics {
            *diagnostic = self.on(diagnostic.clone());
        }
        error
    }

    pub fn warn(self, warnings: impl IntoIterator<Item = Diagnostic>) {
        for warning in warnings {
            to_stderr(self.on(warning));
        }
    }

    /// `report` is an object.
    pub fn on_json(self, mut report: Value) -> Value {
        if self.is_one_of_several {
            report["scene"] = self.path.to_string_lossy().into();
        }
        report
    }

    fn on(self, mut diagnostic: Diagnostic) -> Diagnostic {
        let name = self.path.display().to_string();
        let is_named = diagnostic.places().any(|place| place.file == name)
            || format!(" {}", diagnostic.message).contains(&format!(" {name}:"));

        let needs_name = self.is_one_of_several || diagnostic.cause == Cause::Shortage;
        if needs_name && !is_named {
            diagnostic.message = format!("{name}: {}", diagnostic.message);
        }
        diagnostic
    }
}

pub(super) fn warn(message: &str) {
    to_stderr(Diagnostic::warning(message));
}
