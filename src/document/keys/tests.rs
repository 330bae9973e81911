use std::sync::Arc;

use glam::Vec4;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Integral, Keyed, Playhead};
use crate::base::mutate;
use crate::document::{self, Billboard, Object, Report};
use crate::io::files::Source;

fn billboard(fields: &str) -> Billboard {
    let text = format!("(objects: [Billboard({fields})])");
    let report = Report::new(Arc::new(Source::new("a.ron", text)));
    let scene = document::read(&report).unwrap().unwrap();
    assert_eq!(report.finish(), []);

    match &scene.objects[0] {
        Object::Billboard(billboard) => *billboard.clone(),
        _ => unreachable!(),
    }
}

/// In a field that takes any number.
fn number(value: &str) -> Keyed<f64> {
    billboard(&format!("angle: {value}")).angle.value
}

fn at(time: f64) -> Playhead {
    Playhead {
        time,
        ..Playhead::default()
    }
}

#[track_caller]
fn assert_values(value: &str, expected: &[(f64, f64)]) {
    let keyed = number(value);
    for &(time, wanted) in expected {
        let found = keyed.at(at(time));
        assert!(
            (found - wanted).abs() < 1e-9,
            "{value} is {found} at {time}"
        );
    }
}

#[test]
fn each_ease_gives_its_formula() {
    // A quarter of the way from 10 to 74.
    for (ease, share) in [
        ("Linear", 16.0),
        ("Step", 0.0),
        ("In", 1.0),
        ("Out", 37.0),
        ("InOut", 10.0),
        ("Smooth", 16.0),
    ] {
        assert_values(
            &format!("[(1, 10), (5, 74, {ease})]"),
            &[
                (0.0, 10.0),
                (1.0, 10.0),
                (2.0, 10.0 + share),
                (5.0, 74.0),
                (9.0, 74.0),
            ],
        );
    }
}

#[test]
fn smooth_takes_its_slopes_from_the_neighbours() {
    // In the middle a Hermite cubic is the mean, plus length * (first slope - second) / 8.
    let keys = "[(0, 0), (1, 4, Smooth), (3, 6, Smooth), (4, 0, Smooth)]";
    let [first, second, third, last] = [4.0, 2.0, -4.0 / 3.0, -6.0];
    assert_values(
        keys,
        &[
            (0.5, 2.0 + (first - second) / 8.0),
            (2.0, 5.0 + 2.0 * (second - third) / 8.0),
            (3.5, 3.0 + (third - last) / 8.0),
        ],
    );

    let wrapped = (4.0 - 6.0) / 2.0;
    assert_values(
        &format!("Keys({keys}, Loop)"),
        &[
            (4.5, 2.0 + (wrapped - second) / 8.0),
            (7.5, 3.0 + (third - wrapped) / 8.0),
        ],
    );
}

#[test]
fn an_overshoot_stops_at_the_range_of_the_field() {
    let keys = "[(0, 8), (1, 0, Smooth), (2, 0, Smooth)]";
    assert_values(keys, &[(1.5, -0.5)]);
    let intensity = billboard(&format!("intensity: {keys}")).tint.intensity;
    assert_eq!(intensity.at(at(1.5)), 0.0);
}

#[test]
fn modes_repeat_from_zero_to_the_last_key() {
    let keys = "[(1, 0), (2, 10)]";
    assert_values(&format!("Keys({keys})"), &[(3.5, 10.0)]);
    assert_values(
        &format!("Keys({keys}, Loop)"),
        &[(2.5, 0.0), (3.25, 2.5), (3601.5, 5.0)],
    );
    assert_values(
        &format!("Keys({keys}, PingPong)"),
        &[(2.25, 7.5), (3.5, 0.0), (5.5, 5.0)],
    );
}

#[test]
fn a_time_in_microseconds_reaches_the_key_that_it_was_rounded_from() {
    assert_values(
        "[(0, 0), (0.33333333, 1, Step)]",
        &[(0.333332, 0.0), (0.333333, 1.0)],
    );
    assert_values("Keys([(0, 0), (0.1, 1)], Loop)", &[(0.3, 0.0)]);
    assert_values(
        "[(0, 0), (1, 1), (1, 5), (2, 6)]",
        &[(0.5, 0.5), (1.0, 5.0)],
    );
}

#[test]
fn colours_mix_premultiplied_in_linear_light() {
    let color = billboard(r##"color: [(0, "red"), (1, "blue"), (2, "#0f00")]"##)
        .tint
        .color;
    assert_eq!(color.at(at(0.5)).0, Vec4::new(0.5, 0.0, 0.5, 1.0));
    assert_eq!(color.at(at(1.5)).0, Vec4::new(0.0, 0.0, 1.0, 0.5));
}

#[test]
fn a_size_can_go_from_a_height_to_both_sides() {
    let size = billboard("size: [(0, 1), (1, (7, 3))]").size.at(at(0.5));
    assert_eq!((size.width(2.0), size.height), (4.5, 2.0));
}

fn samples(noise: &Keyed<f64>, playhead: Playhead) -> Vec<f64> {
    let times = (0..100_000).map(|step| f64::from(step) / 1000.0);
    times
        .map(|time| noise.at(Playhead { time, ..playhead }))
        .collect()
}

#[test]
fn noise_wanders_smoothly_through_its_range() {
    let values = samples(&number("Noise(2..3, 4)"), at(0.0));
    assert!(values.iter().all(|value| (2.0..=3.0).contains(value)));
    assert!(values.iter().any(|value| *value < 2.05) && values.iter().any(|value| *value > 2.95));

    // No slope of a monotonic cubic is over three times its mean, and there are 8 a second.
    assert!(
        values
            .array_windows()
            .all(|[a, b]| (a - b).abs() <= 3.0 * 8.0 / 1000.0)
    );

    // Half of the 800 heights lie on the other side of the middle from the one before.
    let crossings = values
        .array_windows()
        .filter(|[a, b]| (*a < 2.5) != (*b < 2.5));
    assert!((340..460).contains(&crossings.count()));
}

#[test]
fn noises_move_together_only_with_one_seed() {
    let both = |seed: &str| {
        let stated = billboard(&format!(
            "angle: Noise(0..1, 1{seed}), intensity: Noise(0..1, 1{seed})"
        ));
        let other_owner = Playhead {
            own_seed: 1,
            ..at(0.0)
        };
        let first = samples(&stated.angle, at(0.0));
        [
            first == samples(&stated.tint.intensity, at(0.0)),
            first == samples(&stated.angle, other_owner),
        ]
    };
    assert_eq!(both(", 7"), [true, true]);
    assert_eq!(both(""), [false, false]);

    let position = billboard("position: (Noise(0..1), 5, Noise(0..1))")
        .common
        .position
        .at(at(1.0));
    assert!(position.x != position.z && position.y == 5.0);
}

#[test]
fn noise_repeats_with_the_lap() {
    let noise = number("Noise(0..1, 3.3)");
    let in_loop = |time| {
        noise.at(Playhead {
            lap: Some(1.7),
            ..at(time)
        })
    };
    assert!((in_loop(0.0) - in_loop(1.7)).abs() < 1e-12);
    assert!((in_loop(0.0) - in_loop(0.85)).abs() > 1e-3);
}

fn rate() -> impl Strategy<Value = String> {
    let key = (
        0..4,
        select(vec![0, 0, 5, 80]),
        select(vec!["Linear", "Step", "In", "Out", "InOut"]),
    );
    let mode = select(vec!["Once", "Loop", "PingPong"]);
    (proptest::collection::vec(key, 1..6), mode).prop_map(|(keys, mode)| {
        let mut time = 0.0;
        let mut text = String::new();
        for (wait, rate, ease) in keys {
            time += f64::from(wait) / 4.0;
            text += &format!("({time}, {rate}, {ease}),");
        }
        format!("Keys([{text}], {mode})")
    })
}

proptest! {
    #![proptest_config(mutate::seeded(200))]

    #[test]
    fn an_integral_is_the_sum_of_its_rate_and_has_an_inverse(text in rate()) {
        const STEP: f64 = 1.0 / 512.0;
        let rate = number(&text);
        let integral = Integral::of(rate.curve().unwrap());

        let mut sum = integral.until(-2.0);
        for step in -1024..4096 {
            let time = f64::from(step) * STEP;
            prop_assert!((integral.until(time) - sum).abs() < 0.02, "at {time}");
            prop_assert!(integral.until(time + 1.3) - integral.until(time) <= integral.most_within(1.3, time) + 1e-9);
            sum += rate.at(at(time + STEP / 2.0)) * STEP;
        }

        for count in 0..sum.min(100.0) as u32 {
            let count = f64::from(count);
            let time = integral.last_time_at(count);
            prop_assert!((integral.until(time) - count).abs() < 1e-6, "{count} at {time}");
            prop_assert!(integral.until(time + 0.02) > count, "{count} at {time}");
        }
    }
}
