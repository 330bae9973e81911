//! The faults of a load, as marks in the scene's own text.

use std::ops::Range;
use std::path::Path;

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, Message, Position};

use super::buffer::{Buffer, Encoding};
use super::uri;
use crate::base::diagnostic::{Diagnostic, Fix, Place};
use crate::io::files::plain_path;

pub(super) struct Problem {
    pub shown: lsp_types::Diagnostic,
    /// In bytes.
    pub marked: Range<usize>,
    pub fix: Option<Box<Fix>>,
}

impl Problem {
    /// A fault in another file is shown where the scene names or uses that file.
    pub fn new(fault: &Diagnostic, buffer: &Buffer, encoding: Encoding) -> Self {
        let own_file = buffer.source.path.display().to_string();
        let elsewhere: Vec<&Place> = fault
            .places()
            .take_while(|place| place.file != own_file)
            .collect();
        let here = fault.places().nth(elsewhere.len());
        let marked = here.map_or(0..0, |place| place.range.clone());

        let mut message = fault.message.clone();
        if let Some(Place {
            file, line, column, ..
        }) = elsewhere.first()
        {
            let name = Path::new(file).file_name().unwrap_or_default().display();
            message = format!("{name}:{line}:{column}: {message}");
        }
        if let Some(hint) = &fault.hint {
            message += &format!("\nhint: {hint}");
        }

        let related =
            elsewhere
                .iter()
                .enumerate()
                .map(|(number, place)| DiagnosticRelatedInformation {
                    location: location(place, encoding),
                    message: if number == 0 {
                        fault.message.clone()
                    } else {
                        "by way of this".into()
                    },
                });
        let severity = if fault.is_error() {
            DiagnosticSeverity::Error
        } else {
            DiagnosticSeverity::Warning
        };
        let shown = lsp_types::Diagnostic {
            range: buffer.range(first_line(&buffer.source.text, &marked)),
            severity: Some(severity),
            source: Some("sceneview".into()),
            message: Message::String(message),
            related_information: (!elsewhere.is_empty()).then(|| related.collect()),
            ..Default::default()
        };
        Self {
            shown,
            marked,
            fix: fault.fix.clone().filter(|_| elsewhere.is_empty()),
        }
    }
}

/// A mark under all of a long object would hide the marks within it.
fn first_line(text: &str, range: &Range<usize>) -> Range<usize> {
    let line_end = text
        .get(range.clone())
        .and_then(|marked| marked.find(['\r', '\n']));
    range.start..line_end.map_or(range.end, |length| range.start + length)
}

/// From the place's own excerpt, so that a large file need not be read again.
fn location(place: &Place, encoding: Encoding) -> Location {
    let wide_units = encoding.measure(&place.before) - place.before.chars().count() as u32;
    let line = place.line as u32 - 1;
    let start = place.column as u32 - 1 + wide_units;
    let [start, end] = [start, start + encoding.measure(&place.marked)]
        .map(|character| Position { line, character });

    Location {
        uri: uri::from_path(&plain_path(Path::new(&place.file))),
        range: lsp_types::Range { start, end },
    }
}
