//! What the runner and a worker tell each other: a line of JSON each, over the worker's standard
//! input and output. Both are the same executable, so nothing here is promised to anyone.

use std::ffi::OsString;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::case::Case;

/// Starts each line's JSON. A driver may print to standard output too, and need not end its line.
const MARK: &str = "\u{1e}sceneview ";

/// One scene to test.
#[derive(Serialize, Deserialize)]
pub(super) struct Task {
    /// Unlike a path, this is serialised even if it is not Unicode.
    pub scene: OsString,
    pub label: String,
    pub filter: Option<String>,
    /// Whether a shot that does not pass comes with its picture.
    pub wants_result: bool,
    /// Whether it comes with its reference and their difference as well.
    pub wants_comparison: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    /// It has a GL context. This is said once, before any task.
    Ready,
    /// In the place of `Ready`.
    NoContext { message: String, hint: String },
    /// The scene has loaded.
    Loaded {
        shot_names: Vec<String>,
        warnings: Vec<String>,
    },
    /// The next shot that the filter leaves, or the scene if it does not load.
    Judged(Case),
    /// The task is over. It has read these files.
    Done(Vec<OsString>),
}

pub(super) fn encode(message: &impl Serialize) -> String {
    let json = serde_json::to_string(message).expect("plain data");
    format!("{MARK}{json}\n")
}

/// None for a line that something else has printed.
pub(super) fn decode<T: DeserializeOwned>(line: &str) -> Option<T> {
    let (_, json) = line.split_once(MARK)?;
    serde_json::from_str(json).ok()
}
