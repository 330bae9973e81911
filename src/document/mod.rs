//! What an artist wrote, as typed structs, with nothing multiplied out, inherited or loaded yet.
//!
//! Every field is declared once, in `format/`. The reader, the defaults, the range checks, the
//! hints, `sceneview schema`, the manual's tables and `--set` all come from that declaration.
//!
//! A document is made even of a text with faults, so that the next stage can report its faults
//! in the same run. A default then stands in for each bad value, and `is_sound` is false.

pub(crate) mod align;
mod assign;
pub(crate) mod change;
mod declare;
mod edit;
mod format;
mod keys;
pub(crate) mod merge;
pub(crate) mod outline;
pub(crate) mod path;
mod read;
mod recognize;
mod report;
pub(crate) mod schema;
pub(crate) mod spelling;
pub(crate) mod walk;

pub(crate) use assign::{assign, assign_in_use};
pub(crate) use format::*;
pub(crate) use keys::{Curve, Integral, Key, Keyed, Mix, Playhead};
pub(crate) use read::{Entry, Field, Kinds, Record, Required, check_text, read, read_alone};
pub(crate) use recognize::is_scene;
pub(crate) use report::{Failure, MOST_DIAGNOSTICS, Read, Report, StatedTrack, fail};

/// A whole scene file.
pub(crate) type Document = format::Scene;

#[cfg(test)]
mod tests;
