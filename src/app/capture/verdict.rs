//! The result of a comparison, and the line that reports it.

use std::fmt;
use std::path::PathBuf;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Status;

/// The result for one reference. It displays as its line, whose start scripts rely on.
pub(super) struct Verdict {
    pub reference: PathBuf,
    pub finding: Finding,
}

pub(crate) enum Finding {
    Updated(Update),
    NoReference,
    Unreadable(Diagnostic),
    SizesDiffer {
        picture: (u32, u32),
        reference: (u32, u32),
    },
    /// In frames.
    LengthsDiffer {
        drawn: u32,
        reference: u32,
    },
    Compared {
        is_match: bool,
        difference: Difference,
        /// The first of an animation that does not match.
        frame: Option<u32>,
    },
    /// This scene has failed, so nothing of it was kept.
    SceneFailed(PathBuf),
}

pub(crate) enum Update {
    New,
    Changed,
    /// It matches, and is left alone.
    Unchanged,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Difference {
    /// Those that are off by more than the tolerance.
    pub pixels: u64,
    /// In levels.
    pub largest: u8,
}

impl Finding {
    pub fn passes(&self) -> bool {
        matches!(
            self,
            Self::Updated(_) | Self::Compared { is_match: true, .. }
        )
    }
}

impl Verdict {
    pub fn status(&self) -> Status {
        if self.finding.passes() {
            Status::Done
        } else {
            Status::Differs
        }
    }

    /// What is wrong with the reference, if it could not be used.
    pub fn advice(&self) -> Option<Diagnostic> {
        const REMEDY: &str = "run this again with --update-reference to write it";

        match &self.finding {
            Finding::NoReference => {
                let message = format!("there is no reference {} yet", self.reference.display());
                Some(Diagnostic::error(message).hint(REMEDY))
            }
            Finding::Unreadable(error) => Some(error.clone()),
            _ => None,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: ", self.reference.display())?;

        match &self.finding {
            Finding::Updated(Update::New) => write!(out, "reference written (new)"),
            Finding::Updated(Update::Changed) => write!(out, "reference written (changed)"),
            Finding::Updated(Update::Unchanged) => {
                write!(out, "reference written earlier (unchanged)")
            }
            Finding::NoReference => write!(out, "no reference"),
            Finding::Unreadable(_) => write!(out, "no reference that can be read"),
            Finding::SizesDiffer { picture, reference } => write!(
                out,
                "mismatch: the sizes differ: the picture is {}x{}, the reference {}x{}",
                picture.0, picture.1, reference.0, reference.1
            ),
            Finding::LengthsDiffer { drawn, reference } => write!(
                out,
                "mismatch: the lengths differ: {drawn} frames are drawn, the reference has \
                 {reference}"
            ),
            Finding::Compared {
                is_match,
                difference: Difference { pixels, largest },
                frame,
            } => {
                let word = if *is_match { "match" } else { "mismatch" };
                write!(
                    out,
                    "{word}: {pixels} pixels differ, largest difference {largest}"
                )?;
                match frame {
                    Some(frame) => write!(out, ", in frame {frame}"),
                    None => Ok(()),
                }
            }
            Finding::SceneFailed(scene) => write!(out, "failed: {} has an error", scene.display()),
        }
    }
}
