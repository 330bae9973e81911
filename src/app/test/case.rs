//! What became of each shot. Lines, the summary and both reports are made from this alone.

use std::ffi::OsString;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Status};

/// In the order in which the report lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Verdict {
    /// It does not match its reference, or that cannot be read.
    Failed,
    /// It could not be drawn, or its reference not written.
    Error(Status),
    /// It has no reference.
    New,
    /// It was `New` or `Failed`, and is now the reference.
    Written,
    Passed,
}

impl Verdict {
    /// The start of its line, which scripts rely on.
    pub fn word(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Error(_) => "error",
            Self::New => "new",
            Self::Written => "written",
            Self::Passed => "passed",
        }
    }

    /// Whether `--update` would write the reference.
    pub fn can_be_accepted(self) -> bool {
        matches!(self, Self::Failed | Self::New)
    }
}

/// One shot, or a scene that did not get as far as its shots.
#[derive(Serialize, Deserialize)]
pub(super) struct Case {
    /// None for a scene.
    pub shot: Option<String>,
    pub verdict: Verdict,
    /// Why, within one line. Empty if the verdict says it all.
    pub reason: String,
    /// Errors and warnings, as they are printed.
    pub messages: Vec<String>,
    /// Only of a shot that was drawn and did not pass.
    pub pictures: Option<Pictures>,
    pub took: Duration,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Pictures {
    /// As its reference would be.
    pub result: Png,
    /// These two are only made for a report.
    pub reference: Option<Png>,
    pub difference: Option<Png>,
    /// The pixel that differs most.
    pub focus: Option<[u32; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Png {
    pub size: (u32, u32),
    /// The form in which both the protocol and the report carry it.
    pub base64: String,
}

impl Pictures {
    /// Each that there is, with its name.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, &Png)> {
        let all = [
            ("reference", self.reference.as_ref()),
            ("result", Some(&self.result)),
            ("difference", self.difference.as_ref()),
        ];
        all.into_iter().filter_map(|(name, png)| Some((name, png?)))
    }
}

impl Case {
    pub fn new(shot: Option<&str>, verdict: Verdict, reason: impl Into<String>) -> Self {
        Self {
            shot: shot.map(str::to_owned),
            verdict,
            reason: reason.into(),
            messages: Vec::new(),
            pictures: None,
            took: Duration::ZERO,
        }
    }

    pub fn of_error(shot: Option<&str>, reason: &str, error: &Error) -> Self {
        Self {
            messages: vec![error.to_string()],
            ..Self::new(shot, Verdict::Error(error.status), reason)
        }
    }

    pub fn status(&self) -> Status {
        match self.verdict {
            Verdict::Passed | Verdict::Written => Status::Done,
            Verdict::Failed | Verdict::New => Status::Differs,
            Verdict::Error(status) => status,
        }
    }
}

/// The test of one scene.
#[derive(Default)]
pub(super) struct SceneRun {
    pub label: String,
    pub cases: Vec<Case>,
    /// The scene's warnings, and whatever else its worker has printed.
    pub messages: Vec<String>,
    /// Of all its shots, whatever the filter. None unless its worker got to the end of them.
    pub shot_names: Option<Vec<String>>,
    /// The files that it has read.
    pub inputs: Vec<OsString>,
}

impl SceneRun {
    /// `path:name`, or the path alone.
    pub fn label_of(&self, case: &Case) -> String {
        match &case.shot {
            Some(shot) => format!("{}:{shot}", self.label),
            None => self.label.clone(),
        }
    }

    pub fn has_error(&self) -> bool {
        let is_error = |case: &Case| matches!(case.verdict, Verdict::Error(_));
        self.cases.iter().any(is_error)
    }
}
