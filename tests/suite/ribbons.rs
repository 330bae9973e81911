//! Trails and beams lie where geometry puts them, at any time and by any way there.

use std::f64::consts::PI;

use serde_json::Value;

use crate::harness::*;
use crate::limits::assert_refused_early;

/// From x = -1 at one unit a second.
const RUNNING: &str = "position: [(0, (-1, 0, 0)), (2, (1, 0, 0))]";

/// At time 1 each of these fills `BAND`, with its head at the right.
const RIBBONS: [&str; 3] = [
    "Trail(name: \"it\", position: [(0, (-0.5, 0, 0)), (2, (1.5, 0, 0))], lifetime: 1, width: 0.2, LOOK)",
    "Beam(name: \"it\", position: (0.5, 0, 0), to: (-1, 0, 0), width: 0.2, LOOK)",
    "Emitter(name: \"it\", position: (-0.5, 0, 0), rate: 0, bursts: [Burst(count: 1)], size: 0,
        direction: (1, 0, 0), trail: Trail(lifetime: 1, width: 0.2, LOOK))",
];
const BAND: [u32; 4] = [50, 90, 150, 110];

/// One white particle with no size, born at time 0.
const LONE: &str = "rate: 0, bursts: [Burst(count: 1)], size: 0";

fn each_ribbon(fields: &str, look: &str) -> [Folder; 3] {
    RIBBONS.map(|ribbon| Folder::with(scene(fields, &ribbon.replace("LOOK", look))))
}

fn flat(objects: &str) -> Folder {
    Folder::with(scene(FLAT, objects))
}

/// The least and the greatest corner of the first object.
fn bounds(folder: &Folder, time: f64) -> Value {
    let info = folder.run(&format!("info a.ron --time {time}")).exits(0);
    info.json()["objects"][0]["bounds"].clone()
}

#[track_caller]
fn assert_area(picture: &Picture, pixels: f64) {
    let found = picture.area();
    assert!(
        (found / pixels - 1.0).abs() < 0.01,
        "{found} is not {pixels}"
    );
}

#[test]
fn a_trail_is_as_long_as_its_speed_times_its_lifetime() {
    let folder = flat(&format!("Trail({RUNNING}, lifetime: 0.6, width: 0.2)"));
    let picture = folder.shoot("--time 1.5");
    assert_eq!(picture.extent(), [90, 90, 150, 110]);
    assert_area(&picture, 60.0 * 20.0);

    // It does not reach back before time 0.
    assert_eq!(folder.shoot("--time 0.3").extent(), [0, 90, 30, 110]);
}

#[test]
fn a_ribbon_has_its_width_and_follows_its_keys_from_head_to_tail() {
    for folder in each_ribbon(FLAT, "") {
        let picture = folder.shoot("--time 1");
        assert_eq!(picture.extent(), BAND);
        assert_area(&picture, 2000.0);
    }
    for folder in each_ribbon(FLAT, "width_over_life: [(0, 1), (1, 0)]") {
        let picture = folder.shoot("--time 1");
        assert_area(&picture, 1000.0);
        picture.shows(145, 92, WHITE).shows(55, 92, BLACK);
    }
    for folder in each_ribbon(FLAT, r##"color_over_life: [(0, "#fff"), (1, "#fff0")]"##) {
        folder.shoot("--time 1").shows(125, 100, grey(0.755));
    }
    for folder in each_ribbon(FLAT, "reveal: 0.3") {
        assert_eq!(folder.shoot("--time 1").extent(), [120, 90, 150, 110]);
    }
}

#[test]
fn a_scale_widens_a_trail() {
    let folder = flat(&format!("Trail({RUNNING}, scale: 3)"));
    assert_eq!(folder.shoot("--time 1").extent(), [50, 85, 100, 115]);
}

#[test]
fn a_trail_is_the_same_at_any_frame_rate_and_after_a_jump() {
    let folder = flat(
        "Group(spin: (0, 0, 500), children: [Trail(position: (0.7, 0, 0))]),
        Emitter(rate: 20, spread: 180, forces: [Turbulence(4)], gravity: (0, -3, 0),
            floor: Bounce(-0.5), trail: Trail(lifetime: 0.3, width: 0.03))",
    );
    let jumped = folder.shoot("--time 2");
    assert!(jumped.area() > 3000.0);

    for (flags, last) in [
        ("--fps 2 --frames 5", "5.png"),
        ("--time 1.75 --fps 60 --frames 16", "16.png"),
    ] {
        let sequence = format!("a.ron --size 200x200 {flags} -o {{frame}}.png");
        folder.run(&sequence).exits(0);
        assert!(folder.picture(last) == jumped, "{flags}");
    }
}

#[test]
fn a_trail_is_laid_from_start_to_stop_and_then_runs_out() {
    let folder = flat(&format!(
        "Trail({RUNNING}, start: 0.5, stop: 1.2, lifetime: 0.4)"
    ));
    for (time, left, right) in [(0.7, 50, 70), (1.1, 70, 110), (1.5, 110, 120)] {
        let picture = folder.shoot(&format!("--time {time}"));
        assert_eq!(picture.extent(), [left, 95, right, 105]);
    }
    for time in ["0.5", "1.6"] {
        assert_eq!(folder.shoot(&format!("--time {time}")).area(), 0.0);
    }
}

#[test]
fn a_slash_covers_the_area_that_its_edge_swept() {
    let blade = "edge: ((0.3, 0, 0), (0.9, 0, 0))";
    let folder = flat(&format!("Trail({blade}, spin: (0, 0, 900), lifetime: 0.1)"));
    let picture = folder.shoot("--time 0.1");

    assert_eq!(picture.extent(), [100, 10, 190, 100]);
    assert_area(&picture, PI / 4.0 * (90.0 * 90.0 - 30.0 * 30.0));
}

#[test]
fn a_trail_that_lasts_long_keeps_its_curves() {
    // Half of a ring, whose middle line has a radius of 70 pixels.
    let folder = flat(
        "Group(spin: (0, 0, 180), children: [
            Trail(position: (0.7, 0, 0), lifetime: 1000, stop: 1)])",
    );
    assert_area(&folder.shoot("--time 500"), PI * 70.0 * 10.0);

    // The parabola y = 2t - 2t^2 has its top half way.
    let thrown = "direction: (1, 2, 0), speed: 2.236068, gravity: (0, -4, 0), lifetime: 1";
    let folder = flat(&format!(
        "Emitter({LONE}, {thrown}, position: (-0.5, 0, 0), trail: Trail(lifetime: 100))"
    ));
    folder
        .shoot("--time 2")
        .shows(100, 50, WHITE)
        .shows(100, 99, BLACK);
}

#[test]
fn segments_neither_overlap_nor_leave_gaps_even_at_the_seam_of_a_loop() {
    // Three quarters of a turn, with the seam of the loop in its middle.
    let ring = r##"Group(spin: (0, 0, 360), rotation: (0, 0, 20), children: [
        Trail(position: (0.55, 0, 0), lifetime: 0.75, width: 0.8, color: (1, 1, 1, 0.5))])"##;
    let folder = Folder::with(scene(&format!("{FLAT}, loop: true, duration: 1"), ring));
    let picture = folder.shoot("--time 0.375");

    for (x, y, _) in picture.0.enumerate_pixels() {
        let (across, up) = (f64::from(x) - 99.5, 99.5 - f64::from(y));
        if across > 0.0 && (20.0..92.0).contains(&across.hypot(up)) {
            picture.shows(x, y, grey(0.5));
        }
    }
}

#[test]
fn a_loop_has_the_trails_of_the_lap_before() {
    let objects = "Group(spin: (0, 0, 360), children: [Trail(position: (0.7, 0, 0))]),
        Emitter(rate: 1, size: 0, lifetime: 0.9, speed: 0.5, trail: Trail(lifetime: 0.5))";
    let looped = Folder::with(scene(&format!("{FLAT}, loop: true, duration: 1"), objects));
    let checked = looped.run("check a.ron").exits(0);
    assert!(!checked.stderr.contains("warning"), "{}", checked.stderr);

    // The lower half of the ring, and the particle's way from an age of 0.5 to its death.
    let start = looped.shoot("--time 0");
    assert_eq!(start.extent(), [25, 55, 175, 175]);
    assert_area(&start, PI * 70.0 * 10.0 + 20.0 * 10.0);
    assert!(start == looped.shoot("--time 7"));
    assert_area(&looped.shoot("--time 0.9999"), start.area());
}

#[test]
fn a_trail_does_not_bridge_a_jump_at_the_seam() {
    let fields = format!("{FLAT}, loop: true, duration: 2");
    let folder = Folder::with(scene(&fields, &format!("Trail({RUNNING})")));
    let picture = folder.shoot("--time 0.2");

    assert_area(&picture, 50.0 * 10.0);
    picture
        .shows(10, 100, WHITE)
        .shows(100, 100, BLACK)
        .shows(180, 100, WHITE);
}

#[test]
fn a_particles_trail_has_its_colour_and_runs_out_after_its_death() {
    let folder = flat(&format!(
        r##"Emitter({LONE}, color: "#f00", lifetime: 0.8, trail: Trail(lifetime: 0.4))"##
    ));
    for (time, top, bottom) in [(0.2, 80, 100), (0.7, 30, 70), (1.0, 20, 40), (1.1, 20, 30)] {
        let picture = folder.shoot(&format!("--time {time}"));
        assert_eq!(picture.extent(), [95, top, 105, bottom]);
        picture.shows(100, top + 3, RED);
    }
    assert_eq!(folder.shoot("--time 1.2").area(), 0.0);
}

#[test]
fn a_particles_trail_ends_where_the_floor_killed_it() {
    let folder = flat(&format!(
        "Emitter({LONE}, direction: (0, -1, 0), floor: Kill(-0.5), trail: Trail(lifetime: 0.4))"
    ));
    assert_eq!(folder.shoot("--time 0.7").extent(), [95, 130, 105, 150]);
}

#[test]
fn a_beam_ends_at_a_point_of_its_own_space() {
    let folder = flat("Beam(position: (1, 0, 0), rotation: (0, 0, 90), scale: 2, to: (3, 0, 1))");
    let found = bounds(&folder, 0.0);
    assert_numbers(&found[0], &[1.0, 0.0, 0.0]);
    assert_numbers(&found[1], &[1.0, 6.0, 2.0]);
}

#[test]
fn a_beam_follows_a_named_object() {
    let folder = flat(&format!(
        r#"Beam(position: (-0.8, 0, 0), to: "end"),
        Group({RUNNING}, children: [Group(name: "end", position: (0.1, 0, 0))])"#
    ));
    assert_eq!(folder.shoot("--time 0.5").extent(), [20, 95, 60, 105]);
    assert_eq!(folder.shoot("--time 1.5").extent(), [20, 95, 160, 105]);

    let looped = "check a.ron --set scene.loop=true --set scene.duration=2";
    folder.run(looped).says("do not close in the loop of 2 s");

    flat(r#"Beam(to: "ned"), Group(name: "end")"#)
        .run("check a.ron")
        .exits(3)
        .says("`ned`");
    flat(r#"Beam(name: "a", to: "a")"#)
        .run("check a.ron")
        .exits(3)
        .says("itself");
}

#[test]
fn jitter_keeps_both_ends_and_strays_no_farther_than_it_says() {
    let folder = flat("Beam(position: (-0.8, 0, 0), to: (1.6, 0, 0), jitter: 0.3, every: 1)");
    for time in [0.0, 1.0, 2.0, 3.0] {
        let [low, high]: [[f64; 3]; 2] = serde_json::from_value(bounds(&folder, time)).unwrap();
        assert_eq!([low[0], high[0]], [-0.8, 0.8]);

        // The farthest point is 0.3 from the line, so at least 0.3 / sqrt(2) along one axis.
        let strays = [low[1], low[2], high[1], high[2]].map(f64::abs);
        let farthest = strays.into_iter().fold(0.0, f64::max);
        assert!((0.212..=0.3).contains(&farthest), "{farthest}");

        let picture = folder.shoot(&format!("--time {time}"));
        for ends in [[(20, 99), (20, 100)], [(179, 99), (179, 100)]] {
            assert!(ends.iter().any(|&(x, y)| picture.at(x, y) != BLACK));
        }
    }
}

#[test]
fn a_beam_takes_a_new_shape_every_so_often_and_else_keeps_one() {
    let bolt = "position: (-0.8, 0, 0), to: (1.6, 0, 0), jitter: 0.3, branches: 3, width: 0.02";
    let folder = flat(&format!("Beam({bolt}, every: 0.1)"));
    let [first, late, next] =
        ["0.2", "0.299", "0.3"].map(|time| folder.shoot(&format!("--time {time}")));
    assert!(first == late && first != next);

    let folder = flat(&format!("Beam({bolt})"));
    assert!(folder.shoot("--time 0") == folder.shoot("--time 50"));

    // A lap of 1 s has room for three shapes.
    let fields = format!("{FLAT}, loop: true, duration: 1");
    let folder = Folder::with(scene(&fields, &format!("Beam({bolt}, every: 0.3)")));
    assert!(folder.shoot("--time 0.67") == folder.shoot("--time 0.99"));
    assert!(folder.shoot("--time 0.67") != folder.shoot("--time 0.66"));
}

#[test]
fn a_beam_keeps_its_shape_as_it_swings_through_every_axis() {
    const STEPS: u32 = 180;

    for axis in ["(360, 0, 0)", "(0, 360, 0)", "(0, 0, 360)"] {
        let start = if axis == "(360, 0, 0)" {
            "(0, 1, 0)"
        } else {
            "(1, 0, 0)"
        };
        let folder = flat(&format!(
            r#"Beam(to: "end", jitter: 0.4, width: 0.03),
            Group(spin: {axis}, children: [Group(name: "end", position: {start})])"#
        ));
        let flags = format!("--size 64x64 --fps {STEPS} --frames {}", STEPS + 1);
        folder
            .run(&format!("a.ron {flags} -o {{frame}}.png"))
            .exits(0);

        let lit_pixels = |frame: u32| -> Vec<(u32, u32)> {
            let picture = folder.picture(&format!("{frame}.png"));
            let lit = picture
                .0
                .enumerate_pixels()
                .filter(|(.., pixel)| pixel[0] > 0);
            lit.map(|(x, y, _)| (x, y)).collect()
        };

        // Two degrees move its end by 1.1 pixels. A roll of twice that moves its teeth by 0.9.
        for frame in 1..=STEPS {
            let before = lit_pixels(frame);
            assert!(!before.is_empty());
            for (x, y) in lit_pixels(frame + 1) {
                let is_near = |old: &(u32, u32)| old.0.abs_diff(x).max(old.1.abs_diff(y)) <= 3;
                assert!(before.iter().any(is_near), "{axis}: {x},{y} after {frame}");
            }
        }
    }
}

#[test]
fn a_wide_beam_does_not_fold_over_its_teeth() {
    let folder = flat(
        "Beam(position: (-0.9, 0, 0), to: (1.8, 0, 0), jitter: 0.1, every: 1, width: 0.4,
            color: (1, 1, 1, 0.5))",
    );
    for time in 0..4 {
        // Where it lay on itself, it would have three quarters of white's light.
        let picture = folder.shoot(&format!("--time {time}"));
        let brightest = picture.0.pixels().map(|pixel| pixel[0]).max().unwrap();
        assert!(
            brightest.abs_diff(grey(0.5)[0]) <= 1,
            "{brightest} at {time}"
        );
    }
}

#[test]
fn a_ribbon_is_picked_and_outlined() {
    for folder in each_ribbon(FLAT, "") {
        let dump = folder.dump("--time 1 --pick 125,100 --pick 125,111");
        assert_eq!(dump["picks"][0]["object"], "it");
        assert_numbers(&dump["picks"][0]["position"], &[0.255, -0.005, 0.0]);
        assert!((dump["picks"][0]["uv"][0].as_f64().unwrap() - 0.245).abs() < 1e-3);
        assert_eq!(dump["picks"][1]["object"], Value::Null);

        let outlined = folder.shoot("--time 1 --select it --highlight");
        outlined
            .shows(100, 88, [255, 161, 41])
            .shows(100, 100, WHITE)
            .shows(100, 80, BLACK);
    }
}

#[test]
fn a_ribbon_is_fogged() {
    // The eye is 5 away.
    let fields = format!(r#"{FLAT}, fog: Fog(color: "black", start: 4, end: 8)"#);
    for look in ["", "blend: Additive", "blend: Opaque"] {
        for folder in each_ribbon(&fields, look) {
            folder.shoot("--time 1").shows(100, 100, grey(0.75));
        }
    }
}

#[test]
fn hooks_move_and_shade_a_ribbon() {
    for folder in each_ribbon(
        FLAT,
        r#"shader: Shader(vertex: "a.vert", fragment: "a.frag")"#,
    ) {
        folder.write(
            "a.vert",
            "void place(inout Vertex v) { v.position.y += 0.5; v.size *= 2.0; }",
        );
        folder.write(
            "a.frag",
            "vec4 shade(Fragment f) { return vec4(1.0, f.life, f.uv.x, 1.0); }",
        );

        let picture = folder.shoot("--time 1");
        assert_eq!(picture.extent(), [50, 30, 150, 70]);
        let [level, ..] = grey(0.245);
        picture.shows(125, 50, [255, level, level]);
        assert_eq!(
            folder.dump("--time 1 --pick 100,35")["picks"][0]["object"],
            "it"
        );
    }
}

#[test]
fn segments_sort_one_by_one_among_sprites() {
    let picture = render(
        FLAT,
        r##"Beam(position: (-0.8, 0, -1), to: (1.6, 0, 2), color: "#f00"),
        Billboard(sprite: Square, size: 2, color: "#00f")"##,
    );
    picture.shows(60, 100, BLUE).shows(140, 100, RED);
}

#[test]
fn too_many_segments_are_refused_with_their_number() {
    // A particle's trail has up to 21 segments, and a beam 64 with 32 for each branch.
    let child = "Spawn(count: 100, emitter: Emitter(trail: Trail()))";
    for (objects, count) in [
        (
            "Emitter(rate: 1e6, lifetime: 1, trail: Trail(lifetime: 1))".to_owned(),
            42_000_000,
        ),
        (
            "Emitter(rate: 1e6, lifetime: 0.001, trail: Trail(lifetime: 9.999))".to_owned(),
            210_000_000,
        ),
        (
            format!("Emitter(rate: 0, bursts: [Burst(count: 1000)], on_death: {child})"),
            2_100_000,
        ),
        (
            "Beam(to: (1, 0, 0), branches: 998),".repeat(63),
            63 * 32_000,
        ),
    ] {
        let expected = format!("segments in trails and beams: {count}, and the limit is 2000000");
        assert_refused_early(&Folder::new(), &objects, &expected);
    }
    assert_refused_early(
        &Folder::new(),
        &"Trail(lifetime: 1),".repeat(5000),
        "too many segments",
    );
}

#[test]
fn ribbons_with_no_length_draw_nothing() {
    let folder = flat(&format!(
        "Trail(), Trail({RUNNING}, start: 1, stop: 1), Beam(to: (0, 0, 0), branches: 3),
        Emitter(speed: 0, size: 0, trail: Trail()), Beam(to: (1, 0, 0), reveal: 0)"
    ));
    assert_eq!(folder.shoot("--time 1.2").area(), 0.0);
}
