//! A scene to test: what it is called, and where its references are.

use std::path::{Component, Path, PathBuf};

/// The folder beside a scene that holds a folder of references for it.
pub(super) const REFERENCES: &str = "references";

#[derive(Clone)]
pub(super) struct SceneFile {
    pub path: PathBuf,
    pub label: String,
    /// As far as its text tells. It is only for the progress bar.
    pub expected_shots: usize,
    /// Why it can have no folder of references to itself.
    pub clash: Option<String>,
}

pub(super) fn references_of(scene: &Path) -> PathBuf {
    let stem = scene.file_stem().unwrap_or_default();
    scene.with_file_name(REFERENCES).join(stem)
}

pub(super) fn reference_of(scene: &Path, shot: &str) -> PathBuf {
    references_of(scene).join(format!("{shot}.png"))
}

/// `./a/./b` is `a/b`, and `.` is empty.
pub(super) fn without_dots(path: &Path) -> PathBuf {
    let parts = path.components();
    parts.filter(|part| *part != Component::CurDir).collect()
}

/// A path as lines, reports and `--filter` have it: on one line, and alike on every system.
pub(super) fn label_of(path: &Path) -> String {
    let text = path.to_string_lossy();
    let mut label = String::new();
    for c in text.chars() {
        if std::path::is_separator(c) {
            label.push('/');
        } else if c.is_control() {
            label.extend(c.escape_default());
        } else {
            label.push(c);
        }
    }
    label
}
