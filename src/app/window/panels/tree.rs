//! The list of the scene's objects, indented by their depth.

use egui::{
    Align, Align2, Context, FontId, Layout, Response, RichText, ScrollArea, Sense, Ui, vec2,
};

use super::{Panel, SIDE_PANEL_WIDTH, clips};
use crate::app::window::command::WindowCommand;
use crate::app::window::theme::{DIM, HOVERED_FILL, SELECTED_FILL, TEXT};
use crate::editor::{Input, Viewer};

/// Of the window's height.
const MAX_HEIGHT_SHARE: f32 = 0.5;
const ROW_PADDING: f32 = 4.0;
const ROW_CORNER_RADIUS: f32 = 4.0;
const INDENT_PER_LEVEL: f32 = 10.0;
/// Deeper rows would have no room left for a name.
const MAX_INDENTED_LEVELS: usize = 8;
const NAME_FONT: FontId = FontId::proportional(13.0);
const KIND_FONT: FontId = FontId::proportional(10.5);

#[derive(Default)]
pub(super) struct TreePanel {
    is_collapsed: bool,
    /// The selection that the list last scrolled to.
    revealed: Option<usize>,
}

impl TreePanel {
    pub fn show(&mut self, context: &Context, viewer: &Viewer, commands: &mut Vec<WindowCommand>) {
        Panel::new("tree", Align2::LEFT_TOP).show(context, |ui| {
            ui.set_width(SIDE_PANEL_WIDTH);
            ui.horizontal(|ui| self.header(ui, viewer));

            if !self.is_collapsed {
                self.list(ui, viewer, commands);
                clips::show(ui, viewer.scene(), commands);
            }
        });
    }

    fn header(&mut self, ui: &mut Ui, viewer: &Viewer) {
        let count = viewer.scene().objects.len();
        ui.label(RichText::new(format!("Objects ({count})")).color(DIM));

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let text = if self.is_collapsed { "show" } else { "hide" };
            if ui.small_button(text).clicked() {
                self.is_collapsed = !self.is_collapsed;
            }
        });
    }

    /// Only the rows in view are laid out, so a scene of any size costs the same.
    fn list(&mut self, ui: &mut Ui, viewer: &Viewer, commands: &mut Vec<WindowCommand>) {
        let count = viewer.scene().objects.len();
        let row_height = ui.spacing().interact_size.y + 2.0;
        let row_pitch = row_height + ui.spacing().item_spacing.y;
        let max_height = ui.ctx().content_rect().height() * MAX_HEIGHT_SHARE;
        let height = max_height.min(row_pitch * count as f32);

        let mut area = ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, true]);

        // An object that was selected elsewhere is scrolled to the middle, once.
        if let Some(selected) = viewer.selection()
            && self.revealed != Some(selected)
        {
            let offset = selected as f32 * row_pitch - height / 2.0;
            area = area.vertical_scroll_offset(offset.max(0.0));
        }
        self.revealed = viewer.selection();

        area.show_rows(ui, row_height, count, |ui, visible_rows| {
            for number in visible_rows {
                if row(ui, viewer, number, row_height).clicked() {
                    self.revealed = Some(number);
                    commands.push(Input::Select(Some(number)).into());
                }
            }
        });
    }
}

fn row(ui: &mut Ui, viewer: &Viewer, number: usize, height: f32) -> Response {
    let object = &viewer.scene().objects[number];
    let is_selected = viewer.selection() == Some(number);
    let size = vec2(ui.available_width(), height);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());

    let painter = ui.painter();
    if is_selected {
        painter.rect_filled(rect, ROW_CORNER_RADIUS, SELECTED_FILL);
    } else if response.hovered() {
        painter.rect_filled(rect, ROW_CORNER_RADIUS, HOVERED_FILL);
    }

    let kind_rect = painter.text(
        rect.right_center() - vec2(ROW_PADDING, 0.0),
        Align2::RIGHT_CENTER,
        object.body.kind(),
        KIND_FONT,
        if is_selected { TEXT } else { DIM },
    );

    // A long name is cut off where the kind begins.
    let name_rect = rect.with_max_x(kind_rect.left() - ROW_PADDING);
    let depth = viewer.scene().lineage(number).count() - 1;
    let is_shown = object.visible
        && viewer
            .stage()
            .reading(number, viewer.scene_time())
            .is_present;
    let indent = ROW_PADDING + INDENT_PER_LEVEL * depth.min(MAX_INDENTED_LEVELS) as f32;
    painter.with_clip_rect(name_rect).text(
        rect.left_center() + vec2(indent, 0.0),
        Align2::LEFT_CENTER,
        &object.name,
        NAME_FONT,
        if is_shown { TEXT } else { DIM },
    );

    response
}
