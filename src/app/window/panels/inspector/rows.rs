//! Lays out the inspector's rows: a line number, a name, a value, a key button and a menu.

use egui::{Align2, Color32, FontId, Id, Rect, RichText, Sense, Ui, vec2};

use super::widgets::{self, Numbers};
use super::{Order, curve, gradient};
use crate::app::window::panels::icons;
use crate::app::window::theme::{DIM, HOVERED_FILL, KEY, TEXT};
use crate::document::Ease;
use crate::document::change::{Change, SAME_TIME};
use crate::document::path::{Step, then};
use crate::editor::Edit;
use crate::ide::form::{Row, Section, Track, TrackKind, Widget};

const HEIGHT: f32 = 21.0;
/// The widths of a row's parts. The value gets what is left.
const LINE_WIDTH: f32 = 22.0;
const NAME_SHARE: f32 = 0.375;
const BUTTON_WIDTH: f32 = 14.0;
/// At the right, for the scroll bar.
const MARGIN: f32 = 5.0;
const INDENT: f32 = 10.0;
const MAX_INDENTED_LEVELS: usize = 5;

const NAME_FONT: FontId = FontId::proportional(12.5);
const LINE_FONT: FontId = FontId::monospace(9.5);

pub(super) struct RowPainter<'a> {
    pub section: &'a Section,
    pub order: &'a Order,
    pub materials: &'a [String],
    /// On the clock that the section's keys run on.
    pub time: f64,
    pub edits: &'a mut Vec<Edit>,
}

/// Where the parts of a row are.
struct Cells {
    whole: Rect,
    line: Rect,
    fold: Rect,
    name: Rect,
    value: Rect,
    key: Rect,
    menu: Rect,
}

impl Cells {
    fn allocate(ui: &mut Ui, depth: usize) -> Self {
        let (_, whole) = ui.allocate_space(vec2(ui.available_width() - MARGIN, HEIGHT));
        let between = |left: f32, right: f32| Rect::from_x_y_ranges(left..=right, whole.y_range());

        let fold = whole.left() + LINE_WIDTH + INDENT * depth.min(MAX_INDENTED_LEVELS) as f32;
        let value = whole.left() + LINE_WIDTH + NAME_SHARE * whole.width();
        let key = whole.right() - 2.0 * BUTTON_WIDTH;
        Self {
            whole,
            line: between(whole.left(), whole.left() + LINE_WIDTH - 3.0),
            fold: between(fold, fold + INDENT),
            name: between(fold + INDENT + 1.0, value - 3.0),
            value: between(value, key - 2.0).shrink2(vec2(0.0, 1.5)),
            key: between(key, key + BUTTON_WIDTH),
            menu: between(key + BUTTON_WIDTH, whole.right()),
        }
    }
}

impl RowPainter<'_> {
    pub fn change(&mut self, steps: Vec<Step>, change: Change) {
        self.edits
            .push(Edit::single(self.section.owner, steps, change));
    }

    pub fn id(&self, steps: &[Step]) -> Id {
        Id::unique((self.section.owner, steps))
    }

    pub fn section(&mut self, ui: &mut Ui, filter: &str, shows_defaults: bool) {
        let rows = &self.section.rows;
        if filter.is_empty() {
            let id = Id::unique((self.section.kind, shows_defaults));
            return self.fields(ui, rows, id, 0, shows_defaults);
        }

        let wanted = filter.to_lowercase().replace(' ', "_");
        let mut found = self.order.split(self.section.owner, rows).concat();
        found.retain(|row| is_called(row, &wanted));
        if found.is_empty() {
            ui.label(RichText::new("No field here is called that.").color(DIM));
        }
        for row in found {
            self.row(ui, row, 0);
        }
    }

    /// Those that are stated, and behind a fold the others.
    fn fields(&mut self, ui: &mut Ui, rows: &[Row], id: Id, depth: usize, starts_open: bool) {
        /// So few are not worth a fold.
        const FEW: usize = 4;

        let [stated, others] = self.order.split(self.section.owner, rows);
        for row in stated {
            self.row(ui, row, depth);
        }

        if others.len() > FEW {
            let cells = Cells::allocate(ui, depth);
            let text = format!("{} at their defaults", others.len());
            let font = FontId::proportional(11.0);
            ui.painter().text(
                cells.name.left_center(),
                Align2::LEFT_CENTER,
                text,
                font,
                DIM,
            );
            if !fold(
                ui,
                cells.fold,
                cells.whole,
                id.with("defaults"),
                starts_open,
            ) {
                return;
            }
        }
        for row in others {
            self.row(ui, row, depth);
        }
    }

    fn row(&mut self, ui: &mut Ui, row: &Row, depth: usize) {
        let cells = Cells::allocate(ui, depth);
        let id = self.id(&row.steps);
        if ui.rect_contains_pointer(cells.whole) {
            ui.painter().rect_filled(cells.whole, 3.0, HOVERED_FILL);
        }
        self.name(ui, &cells, row);
        self.buttons(ui, &cells, row, id);

        if let Widget::Keys(track) = &row.widget {
            return self.keys(ui, &cells, row, track, depth);
        }
        self.value(ui, cells.value, row);

        let fold_area = cells.fold.union(cells.name);
        // What is not stated, and the named things of the scene, stay folded until they are wanted.
        let is_entry =
            matches!(row.steps[..], [.., Step::Name(ref name)] if name != row.field.name);
        let starts_open = row.is_stated && !is_entry;
        if row.children.is_empty() || !fold(ui, cells.fold, fold_area, id, starts_open) {
            return;
        }

        if matches!(row.widget, Widget::Named(_)) {
            return self.fields(ui, &row.children, id, depth + 1, false);
        }
        for child in &row.children {
            self.row(ui, child, depth + 1);
        }
    }

    fn line_number(ui: &Ui, cells: &Cells, row: &Row) {
        if let Some(line) = row.line {
            let color = DIM.gamma_multiply(0.75);
            ui.painter().text(
                cells.line.right_center(),
                Align2::RIGHT_CENTER,
                line,
                LINE_FONT,
                color,
            );
        }
    }

    fn name(&self, ui: &Ui, cells: &Cells, row: &Row) {
        Self::line_number(ui, cells, row);
        let color = if row.is_stated { TEXT } else { DIM };
        widgets::cut_text(ui, cells.name, &row.label, NAME_FONT, color);

        let area = cells.line.union(cells.name);
        let id = self.id(&row.steps).with("name");
        ui.interact(area, id, Sense::hover())
            .on_hover_ui(|ui| self.tooltip(ui, row));
    }

    fn tooltip(&self, ui: &mut Ui, row: &Row) {
        let field = row.field;
        ui.label(RichText::new(field.name).monospace().color(Color32::WHITE));
        ui.label(field.doc.replace('`', ""));

        let mut facts = Vec::new();
        facts.extend(field.default.map(|default| format!("Default: {default}")));
        facts.extend(field.unit.map(|unit| format!("In {unit}")));
        let range = field.range.wording();
        facts.extend((!range.is_empty()).then(|| format!("A number{range}")));
        facts.push(match row.line {
            Some(line) => format!("{}:{line}", self.section.file),
            None if row.is_stated => "From the set of a use".to_owned(),
            None => "Not in the file".to_owned(),
        });
        ui.label(RichText::new(facts.join("\n")).color(DIM));
    }

    fn buttons(&mut self, ui: &Ui, cells: &Cells, row: &Row, id: Id) {
        if row.takes_key() {
            let is_now = |track: &Track| {
                let time = track.time_within(self.time);
                track
                    .keys()
                    .iter()
                    .any(|key| (key.time - time).abs() <= SAME_TIME)
            };
            let (icon, color) = match row.track().filter(|track| !track.keys().is_empty()) {
                Some(track) if is_now(track) => (icons::KEY, KEY),
                Some(_) => (icons::NO_KEY, KEY),
                None => (icons::NO_KEY, DIM.gamma_multiply(0.6)),
            };

            let button = icons::bare(ui, cells.key, id.with("key"), icon, color);
            if button
                .on_hover_text(format!("Add a key at {:.2} s", self.time.max(0.0)))
                .clicked()
            {
                self.add_key(row, self.time);
            }
        }

        let menu = icons::bare(
            ui,
            cells.menu,
            id.with("menu"),
            icons::MENU,
            DIM.gamma_multiply(0.8),
        );
        self.row_menu(&menu, row);
    }

    /// It has the value that the row has at that time, so nothing changes yet.
    pub fn add_key(&mut self, row: &Row, time: f64) {
        if let Some(value) = row.value_at(time) {
            self.change(row.steps.clone(), Change::Key { time, value });
        }
    }

    fn value(&mut self, ui: &mut Ui, rect: Rect, row: &Row) {
        if !ui.is_rect_visible(rect) && !ui.ctx().egui_is_using_pointer() {
            return;
        }
        let id = self.id(&row.steps).with("value");

        match &row.widget {
            Widget::Unset => self.chooser(ui, rect, row, "not set"),
            Widget::Named(name) => self.chooser(ui, rect, row, name),
            Widget::List { count, items } => self.list_adder(ui, rect, row, *count, items),
            Widget::Map { names, values } => self.map_adder(ui, rect, row, names, values),
            _ => {
                if let Some(text) = widgets::plain(ui, rect, id, row) {
                    self.change(row.steps.clone(), Change::Set(text));
                }
            }
        }
    }

    /// Beside the name a gradient, a curve, or the value now. Behind a fold, each key.
    fn keys(&mut self, ui: &mut Ui, cells: &Cells, row: &Row, track: &Track, depth: usize) {
        let id = self.id(&row.steps);
        if track.keys().is_empty() {
            return self.first_keys(ui, cells.value, row, track);
        }

        let is_color = matches!(track.kind, TrackKind::Color { .. });
        let is_open = fold(ui, cells.fold, cells.fold.union(cells.name), id, false);
        if is_color {
            gradient::show(self, ui, cells.value, row, track);
        } else if !track.runs_over_life {
            let time = self.time;
            if let Some(value) = widgets::keyed(ui, cells.value, id.with("now"), row, track, time) {
                self.change(row.steps.clone(), Change::SetAt { time, value });
            }
        } else if curve::preview(ui, cells.value, id, track).clicked() {
            ui.data_mut(|data| data.insert_temp(id.with("fold"), !is_open));
        }

        if is_open && !is_color {
            let (_, below) = ui.allocate_space(vec2(cells.whole.width(), curve::HEIGHT));
            let rect =
                Rect::from_x_y_ranges(cells.name.left()..=cells.value.right(), below.y_range());
            curve::show(self, ui, rect.shrink2(vec2(0.0, 2.0)), row, track);
        }

        for (number, key) in row.children.iter().enumerate().filter(|_| is_open) {
            self.key(ui, key, number, track, depth + 1);
        }

        // What has just been opened is brought into sight, with room for one more key.
        let shown_id = id.with("shown");
        let was_open =
            ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(shown_id, false), is_open));
        if is_open && !was_open {
            ui.scroll_to_rect(cells.whole.with_max_y(ui.cursor().top() + HEIGHT), None);
        }
    }

    fn key(&mut self, ui: &mut Ui, row: &Row, number: usize, track: &Track, depth: usize) {
        let cells = Cells::allocate(ui, depth);
        let id = self.id(&row.steps);
        let (&Widget::Key { time, ease }, [value]) = (&row.widget, &row.children[..]) else {
            return;
        };
        Self::line_number(ui, &cells, row);

        let (left, right) = cells
            .name
            .shrink2(vec2(0.0, 1.5))
            .split_left_right_at_fraction(0.5);
        let times = Numbers::key_time(track, number);
        if let Some(time) = times.show(
            ui,
            left.with_min_x(cells.fold.left()),
            id.with("time"),
            time,
        ) {
            self.change(
                then(&row.steps, Step::Index(0)),
                Change::Set(time.to_string()),
            );
        }
        // An ease shapes the way into its key, and none leads into the first.
        if number > 0 || ease != Ease::Linear {
            self.ease_chooser(ui, right.with_min_x(right.left() + 2.0), row, ease);
        }
        self.value(ui, cells.value, value);

        let menu = icons::bare(
            ui,
            cells.menu,
            id.with("menu"),
            icons::MENU,
            DIM.gamma_multiply(0.8),
        );
        self.key_menu(&menu, row, value);
    }
}

/// Whether `wanted` is in its name, in what other tools call it, or in a name within it.
fn is_called(row: &Row, wanted: &str) -> bool {
    let mut others = row.field.also_called.iter();
    row.label.contains(wanted)
        || others.any(|name| name.contains(wanted))
        || row
            .children
            .iter()
            .any(|child| child.is_stated && is_called(child, wanted))
}

/// A triangle at `rect` that a click anywhere in `area` turns. Returns whether it is open.
fn fold(ui: &Ui, rect: Rect, area: Rect, id: Id, starts_open: bool) -> bool {
    let id = id.with("fold");
    let mut is_open = ui.data(|data| data.get_temp(id)).unwrap_or(starts_open);
    let response = ui.interact(area, id, Sense::CLICK);
    if response.clicked() {
        is_open = !is_open;
        ui.data_mut(|data| data.insert_temp(id, is_open));
    }

    let icon = if is_open { icons::OPEN } else { icons::SHUT };
    icons::paint(
        ui.painter(),
        icon,
        rect.center(),
        if response.hovered() { TEXT } else { DIM },
    );
    is_open
}
