//! What is wrong in an OBJ file that can still be drawn, and the one warning that tells of it.

use std::ops::Range;

use crate::base::diagnostic::Diagnostic;
use crate::base::plural::counted;
use crate::io::files::Source;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flaw {
    Vertex,
    Color,
    Uv,
    Normal,
    /// A face, line or point that cannot be drawn.
    Element,
    /// An element that names UVs which the file lacks.
    UvIndex,
    NormalIndex,
    FreeForm,
}

impl Flaw {
    /// Those that matter when only the vertices are taken.
    pub const OF_VERTICES: [Self; 2] = [Self::Vertex, Self::Color];
    /// Those that cost geometry.
    pub const LOSSES: [Self; 3] = [Self::Vertex, Self::Element, Self::FreeForm];

    /// What was done about `count` of them.
    fn remedy(self, count: usize) -> String {
        let (one, many) = match self {
            Self::Vertex => (
                "vertex is left out, with what uses it",
                "vertices are left out, with what uses them",
            ),
            Self::Color => ("vertex colour is left out", "vertex colours are left out"),
            Self::Uv => ("UV is set to zero", "UVs are set to zero"),
            Self::Normal => ("normal is computed anew", "normals are computed anew"),
            Self::Element => (
                "face, line or point is left out",
                "faces, lines or points are left out",
            ),
            Self::UvIndex => ("face goes without UVs", "faces go without UVs"),
            Self::NormalIndex => ("face gets computed normals", "faces get computed normals"),
            Self::FreeForm => (
                "curve or surface is left out",
                "curves or surfaces are left out",
            ),
        };
        counted(count, one, many)
    }
}

/// The flaws of one kind, with the place and the cause of the first.
struct Tally {
    flaw: Flaw,
    count: usize,
    /// Not yet a `Place`, because finding a line's number takes a pass over the file.
    range: Range<usize>,
    cause: String,
}

/// A tally for each kind that was met, in the file's order.
#[derive(Default)]
pub(super) struct Flaws(Vec<Tally>);

impl Flaws {
    /// `word` is a slice of the source.
    #[cold]
    pub fn note(&mut self, flaw: Flaw, source: &Source, word: &str, cause: String) {
        self.add(Tally {
            flaw,
            count: 1,
            range: source.range_of(word),
            cause,
        });
    }

    /// Adds the flaws of a later part of the file.
    pub fn append(&mut self, later: &mut Self) {
        for tally in later.0.drain(..) {
            self.add(tally);
        }
    }

    fn add(&mut self, tally: Tally) {
        match self.0.iter_mut().find(|known| known.flaw == tally.flaw) {
            Some(known) => known.count += tally.count,
            None => self.0.push(tally),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, flaw: Flaw) -> bool {
        self.0.iter().any(|tally| tally.flaw == flaw)
    }

    pub fn keep_only(&mut self, kinds: &[Flaw]) {
        self.0.retain(|tally| kinds.contains(&tally.flaw));
    }

    /// The first flaw, as the reason why the file is refused.
    pub fn error(&self, source: &Source) -> Option<Diagnostic> {
        let first = self.0.first()?;
        let hint = (first.flaw == Flaw::FreeForm).then_some("export the model as polygons");
        let place = source.place(first.range.clone());
        Some(Diagnostic::error(&first.cause).at(place).hint_if(hint))
    }

    /// Counts them all, and points at the first.
    pub fn warning(&self, source: &Source) -> Option<Diagnostic> {
        let mut warning = self.error(source)?.into_warning();
        for tally in &self.0 {
            warning.message += "; ";
            warning.message += &tally.flaw.remedy(tally.count);
        }
        Some(warning)
    }
}
