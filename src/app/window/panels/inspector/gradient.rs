//! Keys of a colour, as a gradient with a stop for each.

use egui::{Color32, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use super::color::{color32, paint_ramp, picker};
use super::rows::RowPainter;
use crate::document::change::Change;
use crate::document::path::{Step, then};
use crate::document::spelling::{self, rounded};
use crate::ide::form::{Row, Track, TrackKind};

const STOP_WIDTH: f32 = 8.0;
const HINT: &str =
    "Double-click to add a stop. Click one for its colour, drag it, or right-click to remove it.";

pub(super) fn show(painter: &mut RowPainter, ui: &Ui, rect: Rect, row: &Row, track: &Track) {
    let id = painter.id(&row.steps).with("gradient");
    let bar = rect.shrink2(vec2(STOP_WIDTH / 2.0, 2.0));

    // The last key sets the scale, which must not slip from under a drag of that key.
    let end = ui.data(|data| data.get_temp(id)).unwrap_or(track.end());
    let time_at = |x: f32| rounded(end * f64::from((x - bar.left()) / bar.width()), 2);
    // Just before the time, since keys that loop have jumped back at their last.
    paint_ramp(ui, bar, |share| {
        Track::srgb(track.parts_at(f64::from(share) * end * (1.0 - 1e-9)))
    });

    let response = ui.interact(rect, id, Sense::CLICK).on_hover_text(HINT);
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.double_clicked())
    {
        painter.add_key(row, time_at(pointer.x).clamp(0.0, end));
    }

    let mut is_held = false;
    for (number, (key, key_row)) in track.keys().iter().zip(&row.children).enumerate() {
        let x = bar.left() + bar.width() * (key.time / end).min(1.0) as f32;
        let stop =
            Rect::from_center_size(pos2(x, rect.center().y), vec2(STOP_WIDTH, rect.height()));
        let response = ui.interact(stop, id.with(number), Sense::CLICK | Sense::DRAG);

        let srgb = Track::srgb(key.value);
        let rim = if response.hovered() {
            Color32::WHITE
        } else {
            Color32::from_gray(200)
        };
        ui.painter().rect(
            stop,
            2.0,
            color32(srgb.with_w(1.0)),
            Stroke::new(1.0, rim),
            StrokeKind::Inside,
        );
        ui.painter().rect_stroke(
            stop,
            2.0,
            Stroke::new(1.0, Color32::from_black_alpha(160)),
            StrokeKind::Outside,
        );

        // A clear key has a colour too, which only its text tells.
        let written = key_row
            .children
            .first()
            .and_then(Row::color)
            .unwrap_or(srgb);
        let is_numbers = track.kind == TrackKind::Color { is_numbers: true };
        if let Some(new) = picker(&response, written) {
            let change = Change::Set(spelling::color(new, is_numbers));
            painter.change(then(&key_row.steps, Step::Index(1)), change);
        }

        if let Some(pointer) = response
            .interact_pointer_pos()
            .filter(|_| response.dragged())
        {
            is_held = true;
            let times = track.times_for(number);
            let time = time_at(pointer.x).clamp(*times.start(), *times.end());
            painter.change(
                then(&key_row.steps, Step::Index(0)),
                Change::Set(time.to_string()),
            );
        } else if response.secondary_clicked() && key_row.can_be_removed {
            painter.change(key_row.steps.clone(), Change::Remove);
        }
    }

    ui.data_mut(|data| match is_held {
        true => _ = data.insert_temp(id, end),
        false => data.remove::<f64>(id),
    });
}
