//! The list of the scene's objects, indented by their depth.

use egui::{Align2, Context, FontId, Id, Rect, Response, ScrollArea, Sense, Ui, vec2};

use super::{Panel, clips, icons};
use crate::app::window::command::WindowCommand;
use crate::app::window::theme::{ACCENT, DIM, GAP, HOVERED_FILL, SELECTED_FILL, TEXT};
use crate::editor::{Input, Viewer};
use crate::scene::object::Body;

const WIDTH: f32 = 204.0;
pub(super) const ROW_HEIGHT: f32 = 20.0;
const ROW_PADDING: f32 = 5.0;
const ROW_CORNER_RADIUS: f32 = 3.0;
const SWITCH_WIDTH: f32 = 17.0;
const INDENT_PER_LEVEL: f32 = 9.0;
/// Deeper rows would have no room left for a name.
const MAX_INDENTED_LEVELS: usize = 6;
const NAME_FONT: FontId = FontId::proportional(13.0);
const KIND_FONT: FontId = FontId::proportional(10.5);

#[derive(Default)]
pub(super) struct TreePanel {
    /// The selection that the list last scrolled to.
    revealed: Option<usize>,
}

impl TreePanel {
    /// Returns whether the scene's own row was clicked. It takes its room from `free`.
    pub fn show(
        &mut self,
        context: &Context,
        viewer: &Viewer,
        has_inspector: bool,
        free: &mut Rect,
        commands: &mut Vec<WindowCommand>,
    ) -> bool {
        let panel = Panel::new("tree", Align2::LEFT_TOP, *free);
        let room = panel.room();
        free.min.x += WIDTH + 3.0 * GAP;

        let mut wants_scene = false;
        panel.show(context, |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 0.0;

            let is_selected = has_inspector && viewer.selection().is_none();
            wants_scene = scene_row(ui, viewer, is_selected).clicked();
            if wants_scene {
                commands.push(Input::Select(None).into());
            }

            let height = self.list(ui, viewer, room.y - ROW_HEIGHT, commands);
            clips::show(ui, viewer.scene(), room.y - ROW_HEIGHT - height, commands);
        });
        wants_scene
    }

    /// Returns its height. Only the rows in view are laid out, so a scene of any size costs the same.
    fn list(
        &mut self,
        ui: &mut Ui,
        viewer: &Viewer,
        room: f32,
        commands: &mut Vec<WindowCommand>,
    ) -> f32 {
        let count = viewer.scene().objects.len();
        let height = room.min(ROW_HEIGHT * count as f32).max(0.0);
        let mut area = ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, true]);

        // An object that was selected elsewhere is scrolled to the middle, once.
        if let Some(selected) = viewer.selection()
            && self.revealed != Some(selected)
        {
            let offset = selected as f32 * ROW_HEIGHT - height / 2.0;
            area = area.vertical_scroll_offset(offset.max(0.0));
        }
        self.revealed = viewer.selection();

        area.show_rows(ui, ROW_HEIGHT, count, |ui, visible_rows| {
            for number in visible_rows {
                if object_row(ui, viewer, number, commands).clicked() {
                    self.revealed = Some(number);
                    commands.push(Input::Select(Some(number)).into());
                }
            }
        });
        height
    }
}

pub(super) fn blank_row(ui: &mut Ui, is_selected: bool) -> Response {
    let size = vec2(ui.available_width(), ROW_HEIGHT);
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK);

    if is_selected {
        ui.painter()
            .rect_filled(rect, ROW_CORNER_RADIUS, SELECTED_FILL);
    } else if response.contains_pointer() {
        ui.painter()
            .rect_filled(rect, ROW_CORNER_RADIUS, HOVERED_FILL);
    }
    response
}

/// A long name is cut off where the remark begins.
pub(super) fn write_row(
    ui: &Ui,
    rect: Rect,
    [name, remark]: [&str; 2],
    colors: [egui::Color32; 2],
) {
    let end = rect.right_center() - vec2(ROW_PADDING, 0.0);
    let remark = ui
        .painter()
        .text(end, Align2::RIGHT_CENTER, remark, KIND_FONT, colors[1]);

    let painter = ui
        .painter()
        .with_clip_rect(rect.with_max_x(remark.left() - ROW_PADDING));
    let start = rect.left_center() + vec2(ROW_PADDING, 0.0);
    painter.text(start, Align2::LEFT_CENTER, name, NAME_FONT, colors[0]);
}

fn scene_row(ui: &mut Ui, viewer: &Viewer, is_selected: bool) -> Response {
    let response = blank_row(ui, is_selected);
    let remark = match viewer.particle_counts.values().sum::<usize>() {
        0 => String::new(),
        particles => format!("{particles} particles"),
    };
    write_row(
        ui,
        response.rect,
        ["Scene", &remark],
        [TEXT, if is_selected { TEXT } else { DIM }],
    );
    response
}

fn object_row(
    ui: &mut Ui,
    viewer: &Viewer,
    number: usize,
    commands: &mut Vec<WindowCommand>,
) -> Response {
    let scene = viewer.scene();
    let object = &scene.objects[number];
    let is_selected = viewer.selection() == Some(number);
    let response = blank_row(ui, is_selected);

    let (rest, switches) = response
        .rect
        .split_left_right_at_x(response.rect.right() - 2.0 * SWITCH_WIDTH - 2.0);
    visibility_switches(ui, switches, viewer, number, commands);

    let is_present = viewer
        .stage()
        .reading(number, viewer.scene_time())
        .is_present;
    let is_shown = object.visible && is_present && !viewer.visibility.hides(scene, number);
    let remark = match (&object.body, viewer.particle_counts.get(&number)) {
        (Body::Emitter(_), Some(count)) => count.to_string(),
        (body, _) => body.kind().to_owned(),
    };

    // The use that holds it is the row above, so its name need not be said again.
    let holder = scene.scopes[object.scope].holder;
    let name = &object.name[holder.map_or(0, |holder| scene.objects[holder].name.len() + 1)..];
    let depth = scene.lineage(number).count().min(MAX_INDENTED_LEVELS);
    let indented = rest.with_min_x(rest.left() + INDENT_PER_LEVEL * depth as f32);
    let colors =
        [is_shown || is_selected, is_selected].map(|is_lit| if is_lit { TEXT } else { DIM });
    write_row(ui, indented, [name, &remark], colors);
    response
}

fn visibility_switches(
    ui: &Ui,
    rect: Rect,
    viewer: &Viewer,
    number: usize,
    commands: &mut Vec<WindowCommand>,
) {
    let (left, right) = rect.split_left_right_at_fraction(0.5);
    let quiet = if viewer.selection() == Some(number) {
        TEXT
    } else {
        DIM.gamma_multiply(0.7)
    };

    let (icon, color) = match viewer.visibility.solo == Some(number) {
        true => (icons::SOLO_ON, ACCENT),
        false => (icons::SOLO, quiet),
    };
    let solo = icons::bare(ui, left, Id::unique(("solo", number)), icon, color);
    if solo.on_hover_text("Solo: show only this").clicked() {
        commands.push(Input::ToggleSolo(number).into());
    }

    let (icon, color) = match viewer.visibility.hidden.contains(&number) {
        true => (icons::SHUT_EYE, ACCENT),
        false => (icons::EYE, quiet),
    };
    let hide = icons::bare(ui, right, Id::unique(("hide", number)), icon, color);
    if hide.on_hover_text("Hide it in this window").clicked() {
        commands.push(Input::ToggleHidden(number).into());
    }
}
