//! The inspector: the fields of the selection and of its material, or those of the scene.

mod color;
mod curve;
mod gradient;
mod menus;
mod rows;
mod widgets;

use std::sync::Arc;

use egui::{Align2, Context, Label, Rect, RichText, ScrollArea, TextEdit, Ui, vec2};
use rows::RowPainter;
use rustc_hash::FxHashMap;

use super::{HEADING_SIZE, Panel};
use crate::app::window::command::{EditCommand, WindowCommand};
use crate::app::window::session::Session;
use crate::app::window::theme::{ACCENT, DIM, GAP};
use crate::document::path::Step;
use crate::editor::{Edit, Owner, Viewer};
use crate::ide::form::{self, Row, Section};
use crate::scene::Scene;

const WIDTH: f32 = 344.0;

#[derive(Default)]
pub(super) struct Inspector {
    sections: Vec<Section>,
    /// The names that the selection's `material` may have.
    materials: Vec<String>,
    /// What those two were made from.
    subject: Option<Subject>,
    order: Order,
    /// Only fields with this in a name of theirs are shown.
    filter: String,
    /// Of the list, as it was last laid out.
    content_height: f32,
    is_under_pointer: bool,
}

struct Subject {
    scene: Arc<Scene>,
    text: Arc<str>,
    selection: Option<usize>,
}

/// The place of each stated row among its neighbours. It lags behind the text while the pointer is
/// on the panel, so that a default does not jump to the top as it is dragged.
#[derive(Default)]
struct Order(FxHashMap<(Owner, Vec<Step>), usize>);

impl Order {
    fn of(sections: &[Section]) -> Self {
        let mut order = Self::default();
        for section in sections {
            order.add(section.owner, &section.rows);
        }
        order
    }

    fn add(&mut self, owner: Owner, rows: &[Row]) {
        for (place, row) in rows.iter().enumerate().filter(|(_, row)| row.is_stated) {
            self.0.insert((owner, row.steps.clone()), place);
            self.add(owner, &row.children);
        }
    }

    /// The fields that come first, and then the others in the order of the schema.
    fn split<'r>(&self, owner: Owner, rows: &'r [Row]) -> [Vec<&'r Row>; 2] {
        let place_of = |row: &Row| self.0.get(&(owner, row.steps.clone())).copied();
        let is_first = |row: &&Row| place_of(row).is_some() || row.field.is_required;

        let (mut first, mut others): (Vec<_>, Vec<_>) = rows.iter().partition(is_first);
        first.sort_by_key(|row| place_of(row));
        others.sort_by_key(|row| row.rank);
        [first, others]
    }
}

impl Inspector {
    /// Reads the rows again if the text, the scene or the selection has changed.
    pub fn update(&mut self, session: &Session, viewer: &Viewer) {
        let Some(draft) = &session.draft else {
            self.sections.clear();
            self.subject = None;
            return;
        };
        let scene = viewer.scene();
        let selection = viewer.selection();

        let old = self
            .subject
            .as_ref()
            .filter(|old| old.selection == selection);
        if old.is_some_and(|old| {
            Arc::ptr_eq(&old.scene, scene) && Arc::ptr_eq(&old.text, draft.text())
        }) {
            return;
        }

        self.sections = form::sections(scene, draft.text(), selection);
        let owner = selection.map_or(Owner::File(0), Owner::Object);
        self.materials = form::material_names(scene, draft.text(), owner);
        if old.is_none() {
            self.filter.clear();
        }
        if old.is_none() || !self.is_under_pointer {
            self.order = Order::of(&self.sections);
        }
        self.subject = Some(Subject {
            scene: scene.clone(),
            text: draft.text().clone(),
            selection,
        });
    }

    /// Of all that is keyed in the selection, on its own clock.
    pub fn key_times(&self) -> Vec<f64> {
        let mut times = Vec::new();
        for row in self.sections.iter().flat_map(|section| &section.rows) {
            row.add_key_times(&mut times);
        }
        times
    }

    /// It takes its room from `free`.
    pub fn show(
        &mut self,
        context: &Context,
        session: &Session,
        viewer: &Viewer,
        free: &mut Rect,
        commands: &mut Vec<WindowCommand>,
    ) {
        let panel = Panel::new("inspector", Align2::RIGHT_TOP, *free);
        let room = panel.room();
        let width = WIDTH.min(room.x);
        if free.width() > 2.0 * WIDTH {
            free.max.x -= width + 3.0 * GAP;
        }

        let time = match viewer.selection() {
            Some(object) => viewer.stage().reading(object, viewer.scene_time()).time,
            None => viewer.scene_time(),
        };
        let mut edits = Vec::new();
        let mut is_hovered = false;
        panel.show(context, |ui| {
            ui.set_width(width);
            ui.spacing_mut().item_spacing.y = 0.0;

            // The first heading stays in sight.
            if let Some(section) = self.sections.first() {
                heading(ui, section, Some(&mut self.filter));
            }
            let room = room - vec2(0.0, ui.min_rect().height());
            let height = self.content_height.min(room.y);
            let area = ScrollArea::vertical()
                .id_salt(viewer.selection())
                .max_height(room.y);
            let shown = area
                .min_scrolled_height(height)
                .auto_shrink([false, true])
                .show(ui, |ui| {
                    self.contents(ui, time, &mut edits);
                });
            if shown.content_size.y != self.content_height {
                self.content_height = shown.content_size.y;
                context.request_repaint();
            }
            is_hovered = ui.rect_contains_pointer(ui.min_rect().expand(GAP));
        });

        let is_held = context.input(|input| input.pointer.any_down());
        let is_busy = is_held || context.any_popup_open() || context.egui_wants_keyboard_input();
        let is_in_use = is_hovered || (self.is_under_pointer && is_busy);
        if self.is_under_pointer && !is_in_use {
            self.order = Order::of(&self.sections);
            context.request_repaint();
        }
        self.is_under_pointer = is_in_use;

        let is_dragging = !edits.is_empty()
            || session
                .draft
                .as_ref()
                .is_some_and(|draft| draft.is_dragging());
        commands.extend(edits.into_iter().map(|edit| EditCommand::Make(edit).into()));
        if is_dragging && !is_held && session.editing.held.is_none() {
            commands.push(EditCommand::EndDrag.into());
        }
    }

    fn contents(&self, ui: &mut Ui, time: f64, edits: &mut Vec<Edit>) {
        if self.sections.is_empty() {
            ui.label(
                RichText::new("This object is not in the file. It may come from --set.").color(DIM),
            );
        }

        for (number, section) in self.sections.iter().enumerate() {
            if number > 0 {
                ui.add_space(6.0);
                ui.separator();
                heading(ui, section, None);
            }

            let mut painter = RowPainter {
                section,
                order: &self.order,
                materials: &self.materials,
                time,
                edits,
            };
            // The object's many defaults must not push its material out of sight.
            let shows_defaults = self.sections.len() == 1 || number > 0;
            painter.section(ui, self.filter.trim(), shows_defaults);
        }
    }
}

fn heading(ui: &mut Ui, section: &Section, filter: Option<&mut String>) {
    const FILTER_WIDTH: f32 = 96.0;

    ui.horizontal(|ui| {
        let room = ui.available_width() - FILTER_WIDTH - 12.0;
        ui.scope(|ui| {
            ui.set_width(room);
            let title = RichText::new(&section.title)
                .size(HEADING_SIZE)
                .color(ACCENT);
            ui.add(Label::new(title).truncate());
            if section.kind != section.title {
                ui.add(Label::new(RichText::new(section.kind).color(DIM)).truncate());
            }
        });

        if let Some(filter) = filter {
            ui.add(
                TextEdit::singleline(filter)
                    .hint_text("Find a field")
                    .desired_width(FILTER_WIDTH),
            );
        }
    });
    ui.add_space(5.0);
}
