//! The errors and warnings of the last load, each with its source line.

use egui::text::LayoutJob;
use egui::{
    Align2, Color32, Context, FontId, Frame, Rect, RichText, ScrollArea, Stroke, TextFormat, Ui,
};

use super::{HEADING_SIZE, Panel};
use crate::app::window::session::Session;
use crate::app::window::theme::{DIM, ERROR, EXCERPT_FILL, TEXT, WARNING};
use crate::base::diagnostic::{Diagnostic, Place};

const MAX_WIDTH: f32 = 860.0;
/// The most of the window's height that the list takes.
const ERRORS_HEIGHT_SHARE: f32 = 0.5;
const WARNINGS_HEIGHT_SHARE: f32 = 0.2;
const SOURCE_FONT: FontId = FontId::monospace(13.0);

#[derive(Default)]
pub(super) struct ErrorPanel {
    /// The warnings that the user has closed.
    dismissed: Vec<Diagnostic>,
}

impl ErrorPanel {
    pub fn show(&mut self, context: &Context, session: &Session, free: Rect) {
        let diagnostics = &session.diagnostics;
        if diagnostics.is_empty() || *diagnostics == self.dismissed {
            return;
        }

        let messages: Vec<_> = diagnostics.iter().map(|it| &it.message).collect();
        let name = format!("diagnostics {messages:?}");

        if session.has_errors() {
            let panel = Panel::new(&name, Align2::CENTER_TOP, free);
            let width = panel.room().x.min(MAX_WIDTH);
            panel.show(context, |ui| {
                ui.set_width(width);
                ui.label(RichText::new(what_is_shown(session)).color(DIM));
                list(ui, diagnostics, ERRORS_HEIGHT_SHARE);
            });
        } else {
            let panel = Panel::new(&name, Align2::CENTER_BOTTOM, free);
            let width = panel.room().x.min(MAX_WIDTH);
            panel.show(context, |ui| {
                ui.set_width(width);
                if ui.small_button("Dismiss").clicked() {
                    self.dismissed.clone_from(diagnostics);
                }
                list(ui, diagnostics, WARNINGS_HEIGHT_SHARE);
            });
        }
    }
}

fn what_is_shown(session: &Session) -> &'static str {
    if session.has_unsaved_edits() {
        "Showing the last good scene until an edit, Ctrl+Z or a save mends this"
    } else if session.viewer.is_some() {
        "Showing the last good scene until a save mends this"
    } else {
        "Waiting for a save that mends this"
    }
}

fn list(ui: &mut Ui, diagnostics: &[Diagnostic], height_share: f32) {
    let height = ui.ctx().content_rect().height() * height_share;
    let area = ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .auto_shrink([false, true]);

    area.show(ui, |ui| {
        for diagnostic in diagnostics {
            entry(ui, diagnostic);
        }
    });
}

fn entry(ui: &mut Ui, diagnostic: &Diagnostic) {
    let color = if diagnostic.is_error() {
        ERROR
    } else {
        WARNING
    };
    let message = RichText::new(&diagnostic.message);
    ui.add_space(4.0);
    ui.label(message.size(HEADING_SIZE).color(color));

    if let Some(place) = &diagnostic.place {
        excerpt(ui, "", place, color);
    }
    if let Some(hint) = &diagnostic.hint {
        ui.label(format!("Hint: {hint}"));
    }
    if let Some(place) = &diagnostic.named_at {
        excerpt(ui, "named at ", place, color);
    }
    for place in &diagnostic.used_at {
        excerpt(ui, "used at ", place, color);
    }
}

fn excerpt(ui: &mut Ui, prefix: &str, place: &Place, color: Color32) {
    let position = format!("{prefix}{}", place.position());
    ui.label(RichText::new(position).monospace().color(DIM));

    let frame = Frame::new()
        .fill(EXCERPT_FILL)
        .corner_radius(4)
        .inner_margin(6);
    frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(source_line(place, color));
    });
}

/// The line, with the fault underlined in `color`.
fn source_line(place: &Place, color: Color32) -> LayoutJob {
    let plain = TextFormat::simple(SOURCE_FONT, TEXT);
    let underlined = TextFormat {
        color,
        underline: Stroke::new(1.5, color),
        ..plain.clone()
    };

    // Where something is missing, a space carries the underline.
    let marked = if place.marked.is_empty() {
        " "
    } else {
        &place.marked
    };

    let mut line = LayoutJob::default();
    line.append(place.before.trim_start(), 0.0, plain.clone());
    line.append(marked, 0.0, underlined);
    line.append(&place.after, 0.0, plain);
    line
}
