//! The bar along the top: the side panels' switches, the tools, and undo and save.

use egui::{Align, Align2, Button, Context, Layout, Rect, RichText, Ui};

use super::icons::{self, IconPart};
use super::{Panel, Sides};
use crate::app::window::command::{EditCommand, WindowCommand};
use crate::app::window::session::Session;
use crate::app::window::theme::DIM;
use crate::editor::Tool;

const HEIGHT: f32 = 20.0;
/// Between two buttons, and between two groups of them.
const SPACING: f32 = 2.0;
const GROUP_GAP: f32 = 12.0;
/// A narrower bar has only the buttons that the keyboard cannot do without.
const MIN_WIDTH_FOR_ALL: f32 = 480.0;

pub(super) fn show(
    context: &Context,
    session: &Session,
    free: &mut Rect,
    sides: &mut Sides,
    commands: &mut Vec<WindowCommand>,
) {
    let panel = Panel::bar("toolbar", Align2::LEFT_TOP, HEIGHT, free);
    let room = panel.room();
    let has_all = room.x >= MIN_WIDTH_FOR_ALL;

    panel.show(context, |ui| {
        ui.set_width(room.x);
        ui.spacing_mut().item_spacing.x = SPACING;
        ui.spacing_mut().interact_size.y = HEIGHT;
        ui.spacing_mut().button_padding.y = 0.0;
        ui.horizontal(|ui| {
            sides.tree ^= switch(ui, icons::TREE, "Objects", sides.tree);
            ui.add_space(GROUP_GAP);
            tools(ui, session, has_all, commands);

            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                sides.inspector ^= switch(ui, icons::INSPECTOR, "Inspector", sides.inspector);
                ui.add_space(GROUP_GAP);
                history(ui, session, has_all, commands);
            });
        });
    });
}

/// Returns whether it was clicked.
fn switch(ui: &mut Ui, icon: &[IconPart], tip: &str, is_on: bool) -> bool {
    icons::switch(ui, icon, is_on).on_hover_text(tip).clicked()
}

fn tools(ui: &mut Ui, session: &Session, has_all: bool, commands: &mut Vec<WindowCommand>) {
    let editing = &session.editing;
    let mut button = |ui: &mut Ui, icon, tip, is_on, command: EditCommand| {
        if switch(ui, icon, tip, is_on) {
            commands.push(command.into());
        }
    };

    ui.add_enabled_ui(session.draft.is_some(), |ui| {
        for (tool, icon, tip) in [
            (
                Tool::Trackball,
                icons::TRACKBALL,
                "Trackball: drag an object to turn it (Q)",
            ),
            (Tool::Move, icons::MOVE, "Move (G)"),
            (Tool::Turn, icons::TURN, "Turn (T)"),
            (Tool::Scale, icons::SCALE, "Scale (S)"),
        ] {
            button(ui, icon, tip, editing.tool == tool, EditCommand::Use(tool));
        }
        ui.add_space(GROUP_GAP);
        let tip = "Snap the handles (hold Ctrl for the other way)";
        button(ui, icons::SNAP, tip, editing.snaps, EditCommand::ToggleSnap);
    });

    button(
        ui,
        icons::GRID,
        "Grid (N)",
        editing.shows_grid,
        EditCommand::ToggleGrid,
    );
    if has_all && session.draft.is_some() {
        button(
            ui,
            icons::CAMERA,
            "Store the view as a camera (V)",
            false,
            EditCommand::StoreView,
        );
    }
}

/// From right to left.
fn history(ui: &mut Ui, session: &Session, has_all: bool, commands: &mut Vec<WindowCommand>) {
    let Some(draft) = &session.draft else {
        return;
    };

    let save = match draft.is_saved() {
        true => Button::new(RichText::new("Saved").color(DIM)).frame_when_inactive(false),
        false => Button::new("Save").selected(true),
    };
    let save = ui.add_sized([54.0, HEIGHT], save);
    if save
        .on_hover_text("Write the edits into the file (Ctrl+S)")
        .clicked()
    {
        commands.push(EditCommand::Save.into());
    }
    if !has_all {
        return;
    }

    ui.add_space(GROUP_GAP);
    let steps = [
        (
            icons::REDO,
            "Redo (Ctrl+Y)",
            draft.can_redo(),
            EditCommand::Redo,
        ),
        (
            icons::UNDO,
            "Undo (Ctrl+Z)",
            draft.can_undo(),
            EditCommand::Undo,
        ),
    ];
    for (icon, tip, is_possible, command) in steps {
        if ui
            .add_enabled_ui(is_possible, |ui| switch(ui, icon, tip, false))
            .inner
        {
            commands.push(command.into());
        }
    }
}
