//! Collecting what is wrong with a scene, so that every independent fault is told in one run.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::Arc;

use super::keys::Track;
use super::schema::FieldSchema;
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::span::Span;
use crate::io::files::{Excerpt, Source};

/// Past this many, more errors are noise, and placing each in a large file takes time.
pub(crate) const MOST_DIAGNOSTICS: usize = 50;

/// Why a value could not be read or built.
#[derive(Debug)]
pub(crate) enum Failure {
    /// It is not what its field takes. The message makes sense after the field's name.
    Mismatch(Diagnostic),
    /// Any other fault that is still to be reported.
    New(Diagnostic),
    /// The cause is already in the report.
    Reported,
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::New(error)
    }
}

pub(crate) type Read<T> = Result<T, Failure>;

pub(crate) fn fail<T>(message: impl Into<String>) -> Read<T> {
    Err(Diagnostic::error(message).into())
}

/// Keys or noise, and where they are written.
#[derive(Clone)]
pub(crate) struct StatedTrack {
    pub span: Span,
    pub field: &'static FieldSchema,
    pub track: Arc<Track>,
}

pub(crate) struct Report {
    pub source: Arc<Source>,
    diagnostics: RefCell<Vec<Diagnostic>>,
    /// These two count repeats, and those past the most that are kept.
    errors: Cell<usize>,
    warnings: Cell<usize>,
    /// Every value that has been read and changes with time.
    tracks: RefCell<Vec<StatedTrack>>,
}

impl Report {
    pub fn new(source: Arc<Source>) -> Self {
        Self {
            source,
            diagnostics: RefCell::default(),
            errors: Cell::new(0),
            warnings: Cell::new(0),
            tracks: RefCell::default(),
        }
    }

    pub(super) fn note_track(&self, track: StatedTrack) {
        self.tracks.borrow_mut().push(track);
    }

    /// In the order of the text.
    pub fn take_tracks(&self) -> Vec<StatedTrack> {
        let mut tracks = self.tracks.take();
        tracks.sort_by_key(|stated| stated.span.range().start);
        tracks
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.source.id, range)
    }

    /// None for a span within a default, which is in no file.
    pub fn text(&self, span: Span) -> Option<&str> {
        (span.file == self.source.id).then(|| &self.source.text[span.range()])
    }

    /// None for a span within a default.
    pub fn place(&self, span: Span) -> Option<Place> {
        (span.file == self.source.id).then(|| self.source.place(span.range()))
    }

    /// `span` must not be within a default.
    pub fn excerpt(&self, span: Span) -> Excerpt {
        Excerpt {
            source: self.source.clone(),
            range: span.range(),
        }
    }

    pub fn errors(&self) -> usize {
        self.errors.get()
    }

    /// Whether looking for further errors is pointless.
    pub fn is_full(&self) -> bool {
        self.errors() >= MOST_DIAGNOSTICS
    }

    /// A fault that has a place in another file keeps it, and is "named at" `span`.
    pub fn add(&self, span: Span, mut diagnostic: Diagnostic) {
        let count = if diagnostic.is_error() {
            &self.errors
        } else {
            &self.warnings
        };
        count.update(|count| count + 1);
        if count.get() > MOST_DIAGNOSTICS {
            return;
        }

        if let Some(place) = self.place(span) {
            diagnostic = diagnostic.at(place);
        }
        let mut all = self.diagnostics.borrow_mut();
        let is_same = |known: &Diagnostic| {
            known.message == diagnostic.message && known.place == diagnostic.place
        };
        if !all.iter().any(is_same) {
            all.push(self.source.with_uses(diagnostic));
        }
    }

    pub fn error(&self, span: Span, message: impl Into<String>) {
        self.add(span, Diagnostic::error(message));
    }

    /// Reports a failure at `span`, unless it has been reported.
    pub fn placed<T>(&self, span: Span, result: Read<T>) -> Read<T> {
        result.map_err(|failure| {
            if let Failure::Mismatch(error) | Failure::New(error) = failure {
                self.add(span, error);
            }
            Failure::Reported
        })
    }

    /// In the order of the scene's lines.
    pub fn finish(self) -> Vec<Diagnostic> {
        let mut all = self.diagnostics.into_inner();
        all.sort_by_key(|diagnostic| {
            let in_scene = diagnostic.named_at.as_ref().or(diagnostic.place.as_ref());
            in_scene.map(|place| (place.line, place.column))
        });
        all
    }
}
