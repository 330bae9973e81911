//! The scene's `duration` from left to right: ticks and numbers above, and the selection below.

use std::ops::Range;

use egui::{Align2, Color32, FontId, Painter, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::icons;
use crate::app::window::command::{SessionCommand, WindowCommand};
use crate::app::window::theme::{DIM, KEY, LINE, TEXT, WELL_FILL};
use crate::editor::Viewer;
use crate::scene::object::Body;

const FONT: FontId = FontId::proportional(11.0);
const PLAYHEAD: Color32 = Color32::from_rgb(71, 124, 212);
const SPAN: Color32 = Color32::from_rgb(104, 68, 22);
const BURST: Color32 = Color32::from_rgb(120, 220, 230);

/// The height of the part that has the numbers.
const SCALE_HEIGHT: f32 = 19.0;
/// At each end, for the playhead's number.
const MARGIN: f32 = 12.0;
/// About half of the playhead's number, and all of a label with that.
const PLAYHEAD_REACH: f32 = 10.0;
const LABEL_WIDTH: f32 = 68.0;
/// The least room between two numbers, and between two ticks.
const LABEL_PITCH: f32 = 84.0;
const TICK_PITCH: f32 = 6.0;
/// Of spans and of bursts. More would run into one another.
const MOST_MARKS: usize = 400;

pub(super) struct Ruler<'a> {
    pub viewer: &'a Viewer,
    pub fps: f64,
    /// Of the selection, on its own clock.
    pub key_times: &'a [f64],
}

/// From times to places.
struct Axis {
    rect: Rect,
    duration: f64,
}

impl Axis {
    fn x(&self, time: f64) -> f32 {
        self.rect.left() + self.rect.width() * (time / self.duration).clamp(-1.0, 2.0) as f32
    }

    fn seconds_in(&self, width: f32) -> f64 {
        self.duration * f64::from(width / self.rect.width().max(1.0))
    }
}

/// The least of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no less than `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|step| step * power);
    steps.find(|step| *step >= least).unwrap_or(10.0 * power)
}

impl Ruler<'_> {
    pub fn show(&self, ui: &mut Ui, height: f32, commands: &mut Vec<WindowCommand>) {
        let (rect, response) = ui.allocate_exact_size(
            vec2(ui.available_width(), height),
            Sense::CLICK | Sense::DRAG,
        );
        let axis = Axis {
            rect: rect.shrink2(vec2(MARGIN, 0.0)),
            duration: self.viewer.scene().duration,
        };

        // It stops at whole frames, and at the end.
        if let Some(pointer) = response.interact_pointer_pos() {
            let time = axis.seconds_in(pointer.x - axis.rect.left());
            let time = ((time * self.fps).round() / self.fps).clamp(0.0, axis.duration);
            if time != self.viewer.time || response.drag_started() || response.clicked() {
                commands.push(SessionCommand::Scrub(time).into());
            }
        }

        let painter = ui.painter_at(rect);
        painter.rect_filled(rect, 3.0, WELL_FILL);
        self.ticks(&painter, &axis);
        if let Some(object) = self.viewer.selection() {
            self.selection(&painter, &axis, object);
        }
        self.playhead(&painter, &axis);
    }

    /// As `--frames` counts it, from 1.
    fn frame_at(&self, time: f64) -> f64 {
        (time * self.fps + 1e-3).floor() + 1.0
    }

    fn ticks(&self, painter: &Painter, axis: &Axis) {
        let Axis { rect, duration } = *axis;
        let base = rect.top() + SCALE_HEIGHT;
        let multiples =
            |step: f64| (0..=(duration / step + 1e-6) as u32).map(move |at| f64::from(at) * step);

        // A tick for each frame, if there is room.
        let major = round_step(axis.seconds_in(LABEL_PITCH));
        let mut minors = [1.0 / self.fps, major / 10.0, major / 2.0].into_iter();
        let minor = minors.find(|step| *step >= axis.seconds_in(TICK_PITCH));
        for time in minor.into_iter().flat_map(multiples) {
            painter.vline(
                axis.x(time),
                base - 3.0..=base,
                Stroke::new(1.0, LINE.gamma_multiply(1.6)),
            );
        }

        let playhead = axis.x(self.viewer.time.min(duration));
        let decimals = (-major.log10().floor()).max(0.0) as usize;
        for time in multiples(major) {
            let x = axis.x(time);
            painter.vline(x, rect.top() + 4.0..=rect.bottom(), Stroke::new(1.0, LINE));
            let is_under_playhead = (-PLAYHEAD_REACH..LABEL_WIDTH).contains(&(playhead - x));
            if is_under_playhead || x + LABEL_WIDTH > rect.right() + MARGIN {
                continue;
            }
            let label = |x, text: String, color| {
                painter.text(
                    pos2(x + 4.0, rect.top() + 2.0),
                    Align2::LEFT_TOP,
                    text,
                    FONT,
                    color,
                )
            };
            let seconds = label(x, format!("{time:.decimals$} s"), TEXT);
            label(
                seconds.right() + 2.0,
                format!("#{}", self.frame_at(time)),
                DIM,
            );
        }
    }

    fn selection(&self, painter: &Painter, axis: &Axis, object: usize) {
        let lane = axis.rect.top() + SCALE_HEIGHT + 3.0..=axis.rect.bottom() - 3.0;
        let middle = lane.start().midpoint(*lane.end());

        let plays = plays(self.viewer, object);
        for Play { span, .. } in &plays {
            let rect =
                Rect::from_x_y_ranges(axis.x(span.start)..=axis.x(span.end) - 1.0, lane.clone());
            painter.rect_filled(rect, 3.0, SPAN);
        }

        // Keys and bursts show in each play, unless there are too many.
        let bursts = burst_times(self.viewer, object);
        let shown = (MOST_MARKS / (bursts.len() + self.key_times.len()).max(1)).max(1);
        for Play { zero, span } in plays.iter().take(shown) {
            let within =
                |own: &f64| Some(zero + own).filter(|time| (span.start..=span.end).contains(time));
            for x in bursts.iter().filter_map(within).map(|time| axis.x(time)) {
                let corners = vec![
                    pos2(x, *lane.start()),
                    pos2(x + 4.0, *lane.end()),
                    pos2(x - 4.0, *lane.end()),
                ];
                painter.add(Shape::convex_polygon(corners, BURST, Stroke::NONE));
            }
            for time in self.key_times.iter().filter_map(within).take(MOST_MARKS) {
                icons::paint(painter, icons::KEY, pos2(axis.x(time), middle), KEY);
            }
        }
    }

    /// The clock may be past the scene's duration, where the ruler ends.
    fn playhead(&self, painter: &Painter, axis: &Axis) {
        let x = axis.x(self.viewer.time.min(axis.duration));
        painter.vline(x, axis.rect.y_range(), Stroke::new(2.0, PLAYHEAD));

        let number = self.frame_at(self.viewer.time).to_string();
        let text = painter.layout_no_wrap(number, FONT, Color32::WHITE);
        let size = vec2((text.size().x + 8.0).max(20.0), SCALE_HEIGHT - 3.0);
        let whole = painter.clip_rect();
        let left = (x - size.x / 2.0)
            .min(whole.right() - size.x)
            .max(whole.left());
        let badge = Rect::from_min_size(pos2(left, whole.top()), size);

        painter.rect_filled(badge, 3.0, PLAYHEAD);
        painter.galley(badge.center() - text.size() / 2.0, text, Color32::WHITE);
    }
}

/// A stretch of the scene's time in which an object is there, and its clock runs on evenly.
#[derive(Debug, PartialEq)]
struct Play {
    span: Range<f64>,
    /// When its clock reads 0.
    zero: f64,
}

fn plays(viewer: &Viewer, object: usize) -> Vec<Play> {
    let scene = viewer.scene();
    let stage = viewer.stage();
    let mut plays = Vec::new();

    let mut time = 0.0;
    while time < scene.duration && plays.len() < MOST_MARKS {
        let waits = scene.lineage(object).map(|link| {
            let parent = scene.objects[link].parent;
            let outer = parent.map_or(time, |parent| stage.reading(parent, time).time);
            scene.objects[link].clock.until_change(outer)
        });
        // However often the clocks switch, it ends after a bounded number of steps.
        let least = scene.duration / (10 * MOST_MARKS) as f64;
        let wait = waits.fold(f64::INFINITY, f64::min).max(least);
        let end = crate::base::time::rounded(time + wait)
            .max(time + least)
            .min(scene.duration);

        let reading = stage.reading(object, time);
        if reading.is_present {
            plays.push(Play {
                span: time..end,
                zero: time - reading.time,
            });
        }
        time = end;
    }
    plays
}

/// On the object's own clock.
fn burst_times(viewer: &Viewer, object: usize) -> Vec<f64> {
    let Body::Emitter(emitter) = &viewer.scene().objects[object].body else {
        return Vec::new();
    };
    let schedule = &emitter.schedule;

    let mut times = Vec::new();
    for burst in schedule.bursts.iter().take(MOST_MARKS) {
        let next = |time: &f64| burst.every.map(|every| time + every);
        let all = std::iter::successors(Some(schedule.start + burst.time), next);
        let before_stop = all
            .take(MOST_MARKS)
            .take_while(|time| *time < schedule.stop);
        times.extend(before_stop.map(|time| time - schedule.prewarm));
    }
    times
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;

    #[test]
    fn the_lane_shows_each_play_and_its_bursts() {
        let text = "(duration: 5, objects: [Group(delay: 1, duration: 2, repeat: true, children: [
            Emitter(delay: 0.5, duration: 1, start: 0.25, stop: 0.8, bursts: [Burst(count: 1, every: 0.5)]),
        ])])";
        let viewer = Viewer::new(Scene::parse(text).into(), [9, 9], 0.0);

        let play = |zero: f64| Play {
            span: zero..zero + 1.0,
            zero,
        };
        assert_eq!(plays(&viewer, 1), [play(1.5), play(3.5)]);
        assert_eq!(burst_times(&viewer, 1), [0.25, 0.75]);
    }
}
