//! What a reader has skipped or mended, for one warning that counts it all.

use std::path::Path;

use crate::base::diagnostic::Diagnostic;
use crate::io::files::Files;

#[derive(Default)]
pub(super) struct Tally {
    /// These three are left out, for a wrong index or a position that is not finite.
    pub faces: usize,
    pub edges: usize,
    pub points: usize,
    /// These are set to zero.
    pub uvs: usize,
}

impl Tally {
    pub fn warn(&self, files: &Files, path: &Path) {
        let clauses: Vec<String> = [
            ("left out", self.faces, "bad face"),
            ("left out", self.edges, "bad edge"),
            ("left out", self.points, "bad point"),
            ("reset", self.uvs, "bad UV"),
        ]
        .into_iter()
        .filter(|(_, count, _)| *count > 0)
        .map(|(verb, count, noun)| format!("{verb} {}", counted(count, noun)))
        .collect();

        if !clauses.is_empty() {
            let hint = "a number is missing or not finite, or an index is out of range";
            files.warn(
                Diagnostic::warning(clauses.join(", "))
                    .hint(hint)
                    .in_file(path),
            );
        }
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
