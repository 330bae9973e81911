//! Keys of numbers, as a line for each part, with a point on it for each key.

use egui::{
    Align2, Color32, FontId, Id, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2, pos2, vec2,
};

use super::rows::RowPainter;
use crate::app::window::theme::{ACCENT, AXES, DIM, KEY, LINE, WELL_FILL};
use crate::document::change::Change;
use crate::document::path::{Step, then};
use crate::document::spelling::{rounded, tidy};
use crate::editor::Edit;
use crate::ide::form::{Row, Track, TrackKind};

pub(super) const HEIGHT: f32 = 120.0;
const FONT: FontId = FontId::proportional(10.0);
const HINT: &str = "Double-click to add a key. Drag one, or right-click to remove it.";

/// From times and values to places.
#[derive(Clone, Copy)]
struct Plot {
    rect: Rect,
    end: f64,
    low: f64,
    high: f64,
}

impl Plot {
    /// It holds zero, all the keys, and the line between them.
    fn around(track: &Track, rect: Rect) -> Self {
        let sampled = samples(track, track.end()).map(|(_, parts)| parts);
        let all = sampled.chain(track.keys().iter().map(|key| key.value));

        let mut low = 0.0_f64;
        let mut high = 0.0_f64;
        for value in all.flat_map(|parts| parts.to_array().into_iter().take(track.width())) {
            low = low.min(value);
            high = high.max(value);
        }
        Self {
            rect,
            end: track.end(),
            low,
            high: if high > low { high } else { low + 1.0 },
        }
    }

    fn place(self, time: f64, value: f64) -> Pos2 {
        let share = vec2(
            (time / self.end) as f32,
            ((self.high - value) / (self.high - self.low)) as f32,
        );
        self.rect.lerp_inside(share)
    }

    /// The time and the value at a place, with no more digits than a point tells apart.
    fn read(self, place: Pos2) -> (f64, f64) {
        let share = (place - self.rect.min) / self.rect.size();
        let coarse =
            |value: f64, span: f64| rounded(value, 2 - (span * 0.999).log10().ceil() as i32);
        let span = self.high - self.low;
        (
            coarse(f64::from(share.x) * self.end, self.end),
            coarse(self.high - f64::from(share.y) * span, span),
        )
    }

    fn lines(self, ui: &Ui, within: Rect, track: &Track) {
        let painter = ui.painter().with_clip_rect(within);
        for part in 0..track.width() {
            let points =
                samples(track, self.end).map(|(time, parts)| self.place(time, parts[part]));
            painter.line(points.collect(), Stroke::new(1.4, color_of(track, part)));
        }
    }
}

fn samples(track: &Track, end: f64) -> impl Iterator<Item = (f64, glam::DVec4)> {
    const STEPS: u32 = 120;
    (0..=STEPS).map(move |step| {
        // Just before the time, since keys that loop have jumped back at their last.
        let time = end * f64::from(step) / f64::from(STEPS) * (1.0 - 1e-9);
        (time, track.parts_at(time))
    })
}

fn color_of(track: &Track, part: usize) -> Color32 {
    match track.kind {
        TrackKind::Vector(_) => AXES[part],
        _ => ACCENT,
    }
}

/// Small enough for a row, and only to be looked at.
pub(super) fn preview(ui: &Ui, rect: Rect, id: Id, track: &Track) -> Response {
    ui.painter().rect_filled(rect, 3.0, WELL_FILL);
    Plot::around(track, rect.shrink(3.0)).lines(ui, rect, track);
    ui.interact(rect, id.with("preview"), Sense::CLICK)
}

pub(super) fn show(painter: &mut RowPainter, ui: &Ui, rect: Rect, row: &Row, track: &Track) {
    let id = painter.id(&row.steps).with("curve");

    // The keys set the scale, which must not slip from under a drag of one.
    let inner = rect.shrink2(vec2(9.0, 14.0));
    let held: Option<Plot> = ui.data(|data| data.get_temp(id));
    let plot = held.unwrap_or(Plot::around(track, inner));
    backdrop(ui, rect, plot, track, painter.time);
    plot.lines(ui, rect, track);

    let response = ui.interact(rect, id, Sense::CLICK).on_hover_text(HINT);
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.double_clicked())
    {
        painter.add_key(row, plot.read(pointer).0.clamp(0.0, plot.end));
    }

    let mut is_held = false;
    for (number, (key, key_row)) in track.keys().iter().zip(&row.children).enumerate() {
        for part in 0..track.width() {
            let center = rect.clamp(plot.place(key.time, key.value[part]));
            let area = Rect::from_center_size(center, Vec2::splat(12.0));
            let point = ui.interact(area, id.with((number, part)), Sense::CLICK | Sense::DRAG);
            let color = if point.hovered() || point.dragged() {
                Color32::WHITE
            } else {
                KEY
            };
            ui.painter().circle_filled(center, 3.2, color);

            if let Some(pointer) = point.interact_pointer_pos().filter(|_| point.dragged()) {
                is_held = true;
                let changes = moved_key(key_row, track, [number, part], plot.read(pointer));
                let owner = painter.section.owner;
                painter.edits.push(Edit { owner, changes });
            } else if point.secondary_clicked() && key_row.can_be_removed {
                painter.change(key_row.steps.clone(), Change::Remove);
            }
        }
    }

    ui.data_mut(|data| match is_held {
        true => _ = data.insert_temp(id, plot),
        false => data.remove::<Plot>(id),
    });
}

/// Gives one part of one key this time and value, as far as they are allowed.
fn moved_key(
    row: &Row,
    track: &Track,
    [number, part]: [usize; 2],
    (time, value): (f64, f64),
) -> Vec<(Vec<Step>, Change)> {
    let times = track.times_for(number);
    let time = time.clamp(*times.start(), *times.end());

    let (min, max) = row.range().bounds();
    let min = min.map(|min| if min > 0.0 { min.max(0.001) } else { min });
    let mut parts = track.keys()[number].value;
    parts[part] = value.clamp(min.unwrap_or(f64::MIN), max.unwrap_or(f64::MAX));

    let texts = [time.to_string(), track.spelt(parts)]
        .into_iter()
        .enumerate();
    texts
        .map(|(at, text)| (then(&row.steps, Step::Index(at)), Change::Set(text)))
        .collect()
}

/// The well, its scale, and for keys in seconds the time now.
fn backdrop(ui: &Ui, rect: Rect, plot: Plot, track: &Track, now: f64) {
    let painter = ui.painter().with_clip_rect(rect);
    painter.rect_filled(rect, 3.0, WELL_FILL);
    for quarter in 0..=4 {
        let x = plot.place(plot.end * f64::from(quarter) / 4.0, 0.0).x;
        painter.vline(
            x,
            plot.rect.y_range(),
            Stroke::new(1.0, LINE.gamma_multiply(0.6)),
        );
    }
    for value in [plot.low, 0.0, plot.high] {
        painter.hline(
            rect.x_range(),
            plot.place(0.0, value).y,
            Stroke::new(1.0, LINE),
        );
    }

    let label = |anchor: Align2, text: String| {
        painter.text(
            anchor.pos_in_rect(&rect.shrink2(vec2(4.0, 1.0))),
            anchor,
            text,
            FONT,
            DIM,
        );
    };
    label(Align2::LEFT_TOP, format!("max {}", tidy(plot.high)));
    label(Align2::LEFT_BOTTOM, format!("min {}", tidy(plot.low)));
    if track.runs_over_life {
        return label(Align2::RIGHT_BOTTOM, "end of life".to_owned());
    }

    label(Align2::RIGHT_BOTTOM, format!("{} s", tidy(plot.end)));
    let x = plot.place(track.time_within(now), 0.0).x;
    painter.line_segment(
        [pos2(x, rect.top()), pos2(x, rect.bottom())],
        Stroke::new(1.0, AXES[2]),
    );
}
