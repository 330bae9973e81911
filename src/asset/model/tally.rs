//! What a reader has skipped or mended, for one warning that counts it all.

use std::path::Path;

use crate::base::diagnostic::Diagnostic;
use crate::base::plural::counted;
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
        let counts = [
            (("left out", "bad face"), self.faces),
            (("left out", "bad edge"), self.edges),
            (("left out", "bad point"), self.points),
            (("reset", "bad UV"), self.uvs),
        ];
        if let Some(warning) = summary(counts.into_iter().filter(|(_, count)| *count > 0)) {
            let hint = "a number is missing or not finite, or an index is out of range";
            files.warn(warning.hint(hint).in_file(path));
        }
    }
}

/// What was done, and to what. The noun must make its plural with an `s`.
pub(super) type Remedy = (&'static str, &'static str);

/// As in "left out 2 bad faces, reset 1 bad UV". None if there are no counts.
pub(super) fn summary(counts: impl IntoIterator<Item = (Remedy, usize)>) -> Option<Diagnostic> {
    let mut clauses = Vec::new();
    for ((verb, noun), count) in counts {
        let things = counted(count, noun, &format!("{noun}s"));
        clauses.push(format!("{verb} {things}"));
    }
    (!clauses.is_empty()).then(|| Diagnostic::warning(clauses.join(", ")))
}
