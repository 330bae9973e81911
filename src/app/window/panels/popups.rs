//! The panels that come and go: notices, the help and the question before leaving.

use egui::{Align2, Context, Grid, Id, Modal, Rect, RichText, ScrollArea, Ui};

use super::Panel;
use crate::app::window::command::{Departure, WindowCommand};
use crate::app::window::controls::HELP;
use crate::app::window::session::Session;
use crate::app::window::theme::{self, ACCENT, ERROR, TEXT};

/// With less room than this, the help scrolls sideways too.
const HELP_WIDTH: f32 = 360.0;
/// Low enough for the help to fit a window 480 high.
const HELP_ROW_HEIGHT: f32 = 16.0;

pub(super) fn loading(context: &Context) {
    Panel::new("loading", Align2::CENTER_CENTER, context.content_rect()).show(context, |ui| {
        ui.label("Loading...");
    });
}

pub(super) fn notice(context: &Context, session: &Session, free: Rect) {
    let Some(notice) = &session.notice else {
        return;
    };
    let Some(time_left) = notice.time_left() else {
        return;
    };
    context.request_repaint_after(time_left);

    // The errors of a load are at the top.
    let anchor = if session.has_errors() {
        Align2::CENTER_BOTTOM
    } else {
        Align2::CENTER_TOP
    };
    let color = if notice.is_error { ERROR } else { TEXT };

    let panel = Panel::new(&notice.text, anchor, free);
    let width = panel.room().x;
    let layer = panel.show(context, |ui| {
        ui.set_max_width(width);
        ui.label(RichText::new(&notice.text).color(color));
    });
    context.move_to_top(layer);
}

pub(super) fn help(context: &Context) {
    let panel = Panel::new("help", Align2::CENTER_CENTER, context.content_rect());
    let room = panel.room();
    let is_narrow = room.x < HELP_WIDTH;

    let layer = panel.show(context, |ui| {
        ScrollArea::new([is_narrow, true])
            .max_width(room.x)
            .min_scrolled_width(room.x)
            .max_height(room.y)
            .min_scrolled_height(room.y)
            .show(ui, key_table);
    });
    context.move_to_top(layer);
}

fn key_table(ui: &mut Ui) {
    let grid = Grid::new("keys").spacing([16.0, 2.0]);
    grid.min_row_height(HELP_ROW_HEIGHT).show(ui, |ui| {
        for (keys, meaning) in HELP {
            ui.label(RichText::new(keys).color(ACCENT));
            ui.label(meaning);
            ui.end_row();
        }
    });
}

pub(super) fn question(
    context: &Context,
    departure: &Departure,
    commands: &mut Vec<WindowCommand>,
) {
    let answers = [
        ("Save (S)", WindowCommand::SaveAndLeave),
        ("Discard (D)", WindowCommand::LeaveWithoutSaving),
        ("Cancel (Esc)", WindowCommand::Stay),
    ];

    let question = match departure {
        Departure::Close => "Save the edits before closing?",
        Departure::Open(_) => "Save the edits before opening that?",
    };

    let modal = Modal::new(Id::unique("close")).frame(theme::panel().inner_margin(18));
    modal.show(context, |ui| {
        ui.label(RichText::new(question).size(16.0));
        ui.add_space(10.0);

        ui.horizontal(|ui| {
            for (text, command) in answers {
                if ui.button(text).clicked() {
                    commands.push(command);
                }
            }
        });
    });
}
