//! The widgets for values that have no rows within them. Each returns what the user has made of it.

use std::ops::RangeInclusive;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Checkbox, Color32, DragValue, FontId, Id, Key, Margin, Rect, Sense, TextEdit, Ui, UiBuilder,
    vec2,
};
use glam::Vec4;

use super::color;
use crate::app::window::theme::{AXES, DIM, FIELD_FILL, KEY, TEXT};
use crate::document::path::quoted;
use crate::document::schema::Allowed;
use crate::document::spelling;
use crate::ide::form::{Row, Track, Widget};

/// Between the parts of one value.
const GAP: f32 = 2.0;
const FONT: FontId = FontId::proportional(12.5);

/// One line, with an ellipsis if it is too long.
pub(super) fn cut_text(ui: &Ui, rect: Rect, text: &str, font: FontId, color: Color32) {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, color);
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(
        rect.left_center() - vec2(0.0, galley.size().y / 2.0),
        galley,
        color,
    );
}

/// Its widgets keep their identity, and so a drag its hold, wherever the row moves.
fn cell(ui: &mut Ui, rect: Rect, id: Id, color: Color32) -> Ui {
    let mut cell = ui.new_child(UiBuilder::new().max_rect(rect).scope_id(id));
    cell.shrink_clip_rect(rect);

    let style = cell.style_mut();
    style.override_font_id = Some(FONT);
    style.spacing.button_padding = vec2(2.0, 0.0);
    style.spacing.interact_size = rect.size();
    style.visuals.widgets.inactive.fg_stroke.color = color;
    cell
}

/// A default is dim.
fn color_for(is_stated: bool) -> Color32 {
    if is_stated { TEXT } else { DIM }
}

fn columns(rect: Rect, count: usize) -> impl Iterator<Item = Rect> {
    let pitch = (rect.width() + GAP) / count as f32;
    let size = vec2(pitch - GAP, rect.height());
    (0..count).map(move |at| Rect::from_min_size(rect.min + vec2(pitch * at as f32, 0.0), size))
}

/// Returns the new value as RON.
pub(super) fn plain(ui: &mut Ui, rect: Rect, id: Id, row: &Row) -> Option<String> {
    match &row.widget {
        &Widget::Toggle(mut is_on) => {
            let mut cell = cell(ui, rect, id, TEXT);
            cell.spacing_mut().interact_size.x = 0.0;
            let is_changed = cell.add(Checkbox::without_text(&mut is_on)).changed();
            is_changed.then(|| is_on.to_string())
        }
        &Widget::Number { value, is_whole } => {
            let new = Numbers::of(row, is_whole).show(ui, rect, id, value)?;
            Some(new.to_string())
        }
        Widget::Range(ends) => range(ui, rect, id, row, *ends),
        Widget::Vector { values, is_whole } => {
            let new = vector(ui, rect, id, &Numbers::of(row, *is_whole), values)?;
            Some(spelling::tuple(&new))
        }
        &Widget::Color { srgb, is_numbers } => color_field(ui, rect, id, row, srgb, is_numbers),
        Widget::Text(old) => text(ui, rect, id, old, "", row.is_stated).map(|new| quoted(&new)),
        Widget::Ron => text(ui, rect, id, row.text.as_deref()?, "", true),
        _ => None,
    }
}

/// The numbers that keys give at `time`, in the keys' colour. Returns the new value as RON.
pub(super) fn keyed(
    ui: &mut Ui,
    rect: Rect,
    id: Id,
    row: &Row,
    track: &Track,
    time: f64,
) -> Option<String> {
    let mut parts = track.parts_at(time).map(spelling::shortened);
    let numbers = Numbers {
        color: KEY,
        ..Numbers::of(row, false)
    };

    let new = vector(ui, rect, id, &numbers, &parts.to_array()[..track.width()])?;
    for (part, value) in new.into_iter().enumerate() {
        parts[part] = value;
    }
    Some(track.spelt(parts))
}

/// How the numbers of one value are dragged.
pub(super) struct Numbers {
    range: RangeInclusive<f64>,
    /// The least change for a point of the drag. A larger number changes faster.
    least_speed: f64,
    is_whole: bool,
    color: Color32,
}

impl Numbers {
    fn of(row: &Row, is_whole: bool) -> Self {
        let (min, max) = row.range().bounds();
        let least_speed = match (row.range(), row.field.unit) {
            _ if is_whole => 0.1,
            (_, Some(unit)) if unit.starts_with("degrees") => 0.5,
            (Allowed::Between(min, max), _) if max - min <= 2.0 => 0.004,
            (Allowed::Any, _) => 0.01,
            _ => 0.002,
        };

        Self {
            range: min.unwrap_or(f64::MIN)..=max.unwrap_or(f64::MAX),
            least_speed,
            is_whole,
            color: color_for(row.is_stated),
        }
    }

    /// A key stays between its neighbours.
    pub fn key_time(track: &Track, number: usize) -> Self {
        Self {
            range: track.times_for(number),
            least_speed: 0.004,
            is_whole: false,
            color: TEXT,
        }
    }

    pub fn show(&self, ui: &mut Ui, rect: Rect, id: Id, old: f64) -> Option<f64> {
        const SHARE_A_POINT: f64 = 0.01;

        let mut value = old;
        let drag = DragValue::new(&mut value)
            .speed(self.least_speed.max(old.abs() * SHARE_A_POINT))
            .range(self.range.clone())
            .clamp_existing_to_range(false)
            .update_while_editing(false)
            .clip_text(true)
            .custom_formatter(|number, _| number.to_string())
            .custom_parser(|text| {
                text.trim()
                    .parse()
                    .ok()
                    .filter(|number: &f64| number.is_finite())
            });
        let response = cell(ui, rect, id, self.color).put(rect, drag);

        // Where zero is not allowed, a drag stops short of the least number that is.
        let least = *self.range.start();
        if response.dragged() && least > 0.0 && value == least {
            value = least.max(0.001_f64.min(old));
        }
        if self.is_whole {
            value = value.round();
        }
        (value != old).then_some(value + 0.0)
    }
}

/// Each end pushes the other along.
fn range(
    ui: &mut Ui,
    rect: Rect,
    id: Id,
    row: &Row,
    [mut low, mut high]: [f64; 2],
) -> Option<String> {
    const DOTS_WIDTH: f32 = 10.0;

    let numbers = Numbers::of(row, false);
    let middle = rect.center().x;
    ui.painter()
        .text(rect.center(), egui::Align2::CENTER_CENTER, "..", FONT, DIM);
    let new_low = numbers.show(
        ui,
        rect.with_max_x(middle - DOTS_WIDTH / 2.0),
        id.with(0),
        low,
    );
    let new_high = numbers.show(
        ui,
        rect.with_min_x(middle + DOTS_WIDTH / 2.0),
        id.with(1),
        high,
    );

    match (new_low, new_high) {
        (Some(new), _) => (low, high) = (new, high.max(new)),
        (_, Some(new)) => (low, high) = (low.min(new), new),
        (None, None) => return None,
    }
    Some(format!("{low}..{high}"))
}

fn vector(ui: &mut Ui, rect: Rect, id: Id, numbers: &Numbers, old: &[f64]) -> Option<Vec<f64>> {
    let mut values = old.to_vec();
    for (axis, column) in columns(rect, old.len()).enumerate() {
        if let Some(new) = numbers.show(ui, column, id.with(axis), old[axis]) {
            values[axis] = new;
        }
        if old.len() == 3 {
            let stripe = column
                .with_max_x(column.left() + 2.0)
                .shrink2(vec2(0.0, 3.0));
            ui.painter()
                .rect_filled(stripe, 1.0, AXES[axis].gamma_multiply(0.8));
        }
    }
    (values != old).then_some(values)
}

/// Returns what has been typed, once Enter or a click elsewhere ends that.
pub(super) fn text(
    ui: &mut Ui,
    rect: Rect,
    id: Id,
    old: &str,
    hint: &str,
    is_lit: bool,
) -> Option<String> {
    let typing: Option<String> = ui.data_mut(|data| data.remove_temp(id));
    // What was left behind when its row went out of sight is dropped.
    let is_in_use = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
    let mut text = typing
        .filter(|_| is_in_use)
        .unwrap_or_else(|| old.to_owned());

    let edit = TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(hint)
        .background_color(FIELD_FILL)
        .margin(Margin::symmetric(5, 1))
        .desired_width(rect.width());
    let response = cell(ui, rect, id.with("cell"), color_for(is_lit)).put(rect, edit);

    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    let is_cancelled = ui.input(|input| input.key_pressed(Key::Escape));
    (response.lost_focus() && !is_cancelled && text != old).then_some(text)
}

/// A swatch that opens a picker, and the colour as it is written.
fn color_field(
    ui: &mut Ui,
    rect: Rect,
    id: Id,
    row: &Row,
    srgb: Vec4,
    is_numbers: bool,
) -> Option<String> {
    let (swatch, rest) = rect.split_left_right_at_fraction(0.4);
    let button = ui.interact(swatch, id.with("swatch"), Sense::CLICK);
    color::paint_ramp(ui, swatch.shrink(1.0), |_| srgb);
    let picked = color::picker(&button, srgb).map(|new| spelling::color(new, is_numbers));

    let written = row.text.as_deref()?.trim_matches('"');
    let rest = rest.with_min_x(rest.left() + GAP);
    let typed = text(ui, rest, id, written, "", row.is_stated).map(|new| {
        if new.starts_with(['(', '[']) {
            new
        } else {
            quoted(new.trim())
        }
    });
    picked.or(typed)
}
