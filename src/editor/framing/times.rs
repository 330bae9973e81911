//! The times at which an object is looked at, to learn how far it ranges over the timeline.

use std::ops::Range;

use crate::scene::clock::Clock;
use crate::scene::emitter::Emitter;
use crate::scene::object::{Body, Object};
use crate::world::Stage;

/// Spread by the golden ratio, so that no period of a spin can hide between them.
fn scattered_times(span: Range<f64>, count: u32) -> impl Iterator<Item = f64> {
    const GOLDEN: f64 = 0.618_033_988_75;
    let length = span.end - span.start;
    (0..count).map(move |step| span.start + (f64::from(step) * GOLDEN).fract() * length)
}

/// The stretches in which an object changes, however short a part of the timeline they are: its
/// first play, and the keys that carry it. `own_keys` is the time of the last of its other keys.
fn eventful_spans(stage: Stage, object: usize, own_keys: Option<f64>) -> Vec<Range<f64>> {
    let scene = stage.scene;
    let mut comes = 0.0_f64;
    let mut goes = f64::INFINITY;
    let mut settles = own_keys.map(|last| scene.start(object) + last);
    for link in scene.lineage(object) {
        let Object {
            clock, placement, ..
        } = &scene.objects[link];
        let start = scene.start(link);
        comes = comes.max(start);
        goes = goes.min(start + clock.duration.unwrap_or(f64::INFINITY));

        let ends = placement.last_key().map(|last| start + last);
        settles = settles.into_iter().chain(ends).reduce(f64::max);
    }

    let ends = [Some(goes), settles.filter(|time| *time < goes)];
    let spans = ends.into_iter().flatten().map(|end| comes..end);
    spans
        .filter(|span| !span.is_empty() && span.end.is_finite())
        .collect()
}

/// When an object comes, times across the timeline, and those of the keys that carry it.
pub(super) fn motion_times(stage: Stage, object: usize) -> Vec<f64> {
    const SCATTERED: u32 = 24;
    const MOST_KEYS: usize = 64;

    let scene = stage.scene;
    let starts = scene.lineage(object).map(|link| scene.start(link));
    let mut times = vec![starts.fold(0.0, f64::max)];
    // A beam's far end may move by itself.
    if !stage.moves(object) && !matches!(scene.objects[object].body, Body::Beam(_)) {
        return times;
    }

    let keys = scene.lineage(object).flat_map(|link| {
        let object = &scene.objects[link];
        let start = scene.start(link);
        // Just before a key, since a looping path has jumped back at its last one. Any other
        // clock counts in microseconds.
        let before = move |time: f64| match object.clock == Clock::default() && start == 0.0 {
            true => time * (1.0 - 1e-9),
            false => start + (time - 1e-6).max(0.0),
        };
        object
            .placement
            .key_times()
            .chain(object.clock.duration)
            .map(before)
    });
    times.extend(scattered_times(0.0..scene.duration, SCATTERED).chain(keys.take(MOST_KEYS)));
    for span in eventful_spans(stage, object, None) {
        times.extend(scattered_times(span, SCATTERED));
    }
    times
}

/// Times through the lives of the first particles, and some more across the timeline.
pub(super) fn emitter_times(stage: Stage, object: usize, emitter: &Emitter) -> Vec<f64> {
    const SCATTERED: u32 = 6;
    const MOST_BURSTS: usize = 4;
    // In seconds. Stepping particles to a later time could take long.
    const LATEST: f64 = 60.0;

    let schedule = &emitter.schedule;
    let timeline = stage.scene.duration + schedule.prewarm;
    let lineage = stage.scene.lineage(object);
    let durations = lineage.filter_map(|link| stage.scene.objects[link].clock.duration);
    let span = durations
        .fold(emitter.spec.horizon(), f64::min)
        .min(timeline)
        .min(LATEST);

    let steady = schedule.first_steady_birth();
    let bursts = schedule
        .bursts
        .iter()
        .take(MOST_BURSTS)
        .map(|burst| burst.time);

    let mut times = Vec::new();
    for birth in steady.into_iter().chain(bursts) {
        for share in [0.0, 0.3, 0.6, 0.99] {
            let own = schedule.start + birth + share * span - schedule.prewarm;
            times.push(stage.scene.start(object) + own);
        }
    }
    let across = scattered_times(0.0..stage.scene.duration, SCATTERED);
    times.extend(across.map(|time| time.min(LATEST)));

    let start = stage.scene.start(object);
    for span in eventful_spans(stage, object, emitter.spec.last_key()) {
        let within = scattered_times(span, 2 * SCATTERED);
        times.extend(within.map(|time| time.min(start + LATEST)));
    }
    times
}
