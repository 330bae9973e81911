//! The name and placement of a model that is opened by itself, which has no text to inspect.

use egui::{Align2, Color32, Context, Grid, Label, Rect, RichText, Ui};
use glam::DVec3;

use super::{HEADING_SIZE, Panel};
use crate::app::window::theme::{ACCENT, DIM, TEXT};
use crate::editor::Viewer;

const NAME_WIDTH: f32 = 200.0;
const REMINDER_SIZE: f32 = 11.0;

pub(super) fn show(context: &Context, viewer: &Viewer, free: Rect) {
    let Some(number) = viewer.selection() else {
        return;
    };
    let object = &viewer.scene().objects[number];
    let placement = &object.placement;
    let playhead = viewer.stage().playhead(number, viewer.scene_time());

    let rotation = viewer.stage().rotation(number, viewer.scene_time());
    let is_turned = rotation != placement.rotation.at(playhead);
    let rotation_color = if is_turned { ACCENT } else { TEXT };

    Panel::new("selection", Align2::RIGHT_TOP, free).show(context, |ui| {
        ui.horizontal(|ui| {
            ui.set_max_width(NAME_WIDTH);
            let name = RichText::new(&object.name).size(HEADING_SIZE).color(ACCENT);
            ui.add(Label::new(name).truncate());
            ui.label(RichText::new(object.body.kind()).color(DIM));
        });

        Grid::new("values").min_col_width(0.0).show(ui, |ui| {
            vector_row(ui, "position", placement.position.at(playhead), TEXT);
            vector_row(ui, "rotation", rotation, rotation_color);
            vector_row(ui, "scale", placement.scale.at(playhead).0, TEXT);
        });

        let reminder = RichText::new("Name it in a scene to edit and save it");
        ui.label(reminder.size(REMINDER_SIZE).color(DIM));
    });
}

fn vector_row(ui: &mut Ui, name: &str, vector: DVec3, color: Color32) {
    let DVec3 { x, y, z } = vector;
    let numbers = format!(" {x:7.2} {y:7.2} {z:7.2}");

    ui.label(RichText::new(name).color(DIM));
    ui.label(RichText::new(numbers).monospace().color(color));
    ui.end_row();
}
