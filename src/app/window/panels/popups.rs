//! The panels that come and go: notices, the help and the question before closing.

use egui::{Align2, Context, Grid, Id, Modal, RichText, ScrollArea, Ui};

use super::{Panel, room};
use crate::app::window::command::WindowCommand;
use crate::app::window::controls::HELP;
use crate::app::window::session::Session;
use crate::app::window::theme::{self, ACCENT, ERROR, TEXT};

/// With less room than this, the help scrolls sideways too.
const HELP_WIDTH: f32 = 300.0;
/// Low enough for the help to stay clear of the timeline in a window 480 high.
const HELP_ROW_HEIGHT: f32 = 16.0;

pub(super) fn loading(context: &Context) {
    Panel::new("loading", Align2::CENTER_CENTER).show(context, |ui| {
        ui.label("Loading...");
    });
}

pub(super) fn notice(context: &Context, session: &Session) {
    let Some(notice) = &session.notice else {
        return;
    };
    let Some(time_left) = notice.time_left() else {
        return;
    };
    context.request_repaint_after(time_left);

    // The errors of a load are at the top.
    let anchor = if session.has_errors() {
        Align2::CENTER_CENTER
    } else {
        Align2::CENTER_TOP
    };
    let color = if notice.is_error { ERROR } else { TEXT };

    let layer = Panel::new(&notice.text, anchor).show(context, |ui| {
        ui.set_max_width(room(context).x);
        ui.label(RichText::new(&notice.text).color(color));
    });
    context.move_to_top(layer);
}

pub(super) fn help(context: &Context) {
    let room = room(context);
    let is_narrow = room.x < HELP_WIDTH;

    Panel::new("help", Align2::CENTER_CENTER).show(context, |ui| {
        ScrollArea::new([is_narrow, true])
            .max_width(room.x)
            .min_scrolled_width(room.x)
            .max_height(room.y)
            .min_scrolled_height(room.y)
            .show(ui, key_table);
    });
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

pub(super) fn close_question(context: &Context, commands: &mut Vec<WindowCommand>) {
    let answers = [
        ("Save (S)", WindowCommand::SaveAndClose),
        ("Discard (D)", WindowCommand::CloseWithoutSaving),
        ("Cancel (Esc)", WindowCommand::KeepOpen),
    ];

    let modal = Modal::new(Id::unique("close")).frame(theme::panel().inner_margin(18));
    modal.show(context, |ui| {
        ui.label(RichText::new("Save the rotations before closing?").size(16.0));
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
