//! Shadows lie where geometry puts them, and nowhere else.

use image::{Rgba, RgbaImage};

use crate::harness::*;

/// Sees as much of z = 0 as `FLAT` does.
const NARROW: &str = "cameras: [Camera(position: (0, 0, 5), projection: Perspective(22.62))]";
const WALL: &str = "Mesh(geometry: Quad(100)),";
/// Each of the lights below puts the middle of its shadow at (0.5, 0, 0).
const CARD: &str =
    "Mesh(geometry: Quad(0.4), position: (-0.5, 0, 1), material: Material(unlit: true)),";

const SUN: &str = "Directional(direction: (1, 0, -1), shadows: true)";
const POINT: &str = "Point(position: (-1.5, 0, 2), intensity: 4, shadows: true)";
const SPOT: &str =
    "Spot(position: (-1.5, 0, 2), direction: (1, 0, -1), angle: 80, intensity: 4, shadows: true)";

/// In pixels. The card is half way from a lamp to the wall, which doubles its shadow.
const IN_SUN: [u32; 4] = [130, 80, 170, 120];
const IN_LAMP: [u32; 4] = [110, 60, 190, 140];
const LIGHTS: [(&str, [u32; 4]); 3] = [(SUN, IN_SUN), (POINT, IN_LAMP), (SPOT, IN_LAMP)];

/// A picture of the share of the light that shadows take away.
fn shadow_in(folder: &Folder, fields: &str, objects: &str) -> Picture {
    let shadowed = folder.render(fields, objects);
    let lit = folder.render(&fields.replace("shadows: true", "shadows: false"), objects);

    let levels: Vec<f64> = (0..=255).map(linear).collect();
    Picture(RgbaImage::from_fn(200, 200, |x, y| {
        let [left, all] = [&shadowed, &lit].map(|picture| linear(picture.at(x, y)[0]));
        let hidden = if all > 0.0 { 1.0 - left / all } else { 0.0 };
        let level = levels.partition_point(|light| *light < hidden);
        Rgba(opaque([level as u8; 3]))
    }))
}

fn shadow(camera: &str, light: &str, objects: &str) -> Picture {
    let fields = format!("{camera}, lights: [{light}]");
    shadow_in(&Folder::new(), &fields, objects)
}

/// The shadow fills this rectangle to a pixel, and there is none two pixels beyond it.
#[track_caller]
fn assert_fills(shadow: &Picture, expected: [u32; 4]) {
    let found = shadow.extent();
    let is_close = (0..4).all(|side| found[side].abs_diff(expected[side]) <= 1);
    assert!(is_close, "{found:?} is not {expected:?}");

    let [left, top, right, bottom] = expected.map(i64::from);
    for (x, y, pixel) in shadow.0.enumerate_pixels() {
        let [across, down] = [x, y].map(i64::from);
        let inset = (across - left).min(right - 1 - across);
        let inset = inset.min(down - top).min(bottom - 1 - down);
        let hidden = linear(pixel[0]);

        assert!(inset < 2 || hidden > 0.97, "light at {x},{y}");
        assert!(inset > -3 || hidden < 0.03, "shadow at {x},{y}");
    }
}

#[test]
fn each_light_puts_a_shadow_where_geometry_does_and_leaves_the_rest_clean() {
    for camera in [FLAT, NARROW] {
        for (light, expected) in LIGHTS {
            assert_fills(&shadow(camera, light, &[WALL, CARD].concat()), expected);
        }
    }
}

#[test]
fn a_shadow_starts_at_the_foot_of_a_box_on_a_box() {
    let objects = "Mesh(geometry: Box((100, 100, 1)), position: (0, 0, -0.5)),
        Mesh(geometry: Box(0.4), position: (-0.2, 0, 0.2))";
    for (light, _) in LIGHTS {
        let shadow = shadow(FLAT, light, objects);
        shadow.shows(99, 100, BLACK).shows(100, 100, WHITE);
    }
}

#[test]
fn a_ball_and_a_floor_in_a_low_sun_have_no_acne() {
    let ball = "Mesh(geometry: Sphere(0.9)), Mesh(geometry: Quad(100), position: (0, 0, -50))";
    let from_behind_the_eye = "Directional(direction: (0.1, 0, -1), shadows: true)";
    assert!(shadow(NARROW, from_behind_the_eye, ball).extent()[0] > 185);

    // The two halves shadow each other if anything does.
    let halves = "Mesh(geometry: Quad(4), position: (-2, 0, 0)),
        Mesh(geometry: Quad(4), position: (2, 0, 0))";
    let low = "Directional(direction: (1, 0.3, -0.1), intensity: 5, shadows: true)";
    assert_eq!(shadow(NARROW, low, halves).area(), 0.0);
}

#[test]
fn a_flat_sprite_on_a_wall_takes_the_shadow_that_the_wall_would_and_no_other() {
    for blend in ["Alpha", "Cutout"] {
        let decal = format!(
            "Billboard(facing: Flat, rotation: (90, 0, 0), size: 2.5, lit: true, blend: {blend}),"
        );
        let objects = [WALL, CARD, &decal].concat();
        for camera in [FLAT, NARROW] {
            for (light, expected) in &LIGHTS[..2] {
                assert_fills(&shadow(camera, light, &objects), *expected);
            }
        }

        let head_on = "Directional(direction: (0, 0, -1), shadows: true)";
        assert_eq!(
            shadow(NARROW, head_on, &[WALL, &decal].concat()).area(),
            0.0
        );
    }
}

#[test]
fn shadows_are_alike_at_any_scale_and_far_from_the_origin() {
    for (unit, offset) in [(1e-4, 0.0), (1e5, 0.0), (1.0, 1e7)] {
        let at = |point: [f64; 3]| {
            let [x, y, z] = point.map(|part| part * unit + offset);
            format!("({x}, {y}, {z})")
        };
        let [eye, middle, card, lamp] = [
            [0.0, 0.0, 5.0],
            [0.0; 3],
            [-0.5, 0.0, 1.0],
            [-1.5, 0.0, 2.0],
        ]
        .map(at);

        let camera = format!(
            "cameras: [Camera(position: {eye}, target: {middle}, projection: Perspective(22.62))]"
        );
        let objects = format!(
            "Mesh(geometry: Quad(100), position: {middle}, scale: {unit}),
            Mesh(geometry: Quad(0.4), position: {card}, scale: {unit})"
        );
        let intensity = 4.0 * unit * unit;
        let point = format!("Point(position: {lamp}, intensity: {intensity}, shadows: true)");

        assert_fills(&shadow(&camera, SUN, &objects), IN_SUN);
        assert_fills(&shadow(&camera, &point, &objects), IN_LAMP);
    }
}

#[test]
fn something_very_far_off_takes_no_shadow_away() {
    let objects = format!("{WALL} {CARD} Mesh(geometry: Box(), position: (1e7, 0, -1e7))");
    for camera in [FLAT, NARROW] {
        for (light, expected) in &LIGHTS[..2] {
            assert_fills(&shadow(camera, light, &objects), *expected);
        }
    }
}

#[test]
fn a_huge_floor_and_a_huge_wall_keep_a_shadow_sharp_without_perspective() {
    // From 30 degrees above, heights on the wall shrink by cos 30, so 40 pixels become 35.
    let camera = "cameras: [Camera(position: (0, 5, 8.66), projection: Orthographic(2))]";
    let objects = format!(
        "Mesh(geometry: Quad(2000)), Mesh(geometry: Plane(3000), position: (0, -1, 0)), {CARD}"
    );
    assert_fills(&shadow(camera, SUN, &objects), [130, 83, 170, 117]);
}

/// Sees as much of z = 0 as `FLAT` does, from this far.
fn long_lens(distance: f64) -> String {
    let fov = 2.0 * distance.recip().atan().to_degrees();
    format!("cameras: [Camera(position: (0, 0, {distance}), projection: Perspective({fov}))]")
}

#[test]
fn a_long_lens_keeps_a_shadow_sharp() {
    for distance in [25.0, 120.0, 1000.0] {
        for (light, expected) in LIGHTS {
            let shadow = shadow(&long_lens(distance), light, &[WALL, CARD].concat());
            assert_fills(&shadow, expected);
        }
    }
}

#[test]
fn a_long_lens_loses_no_shadow_of_things_that_are_far_apart_in_depth() {
    // A second card, 30 units before the wall, has its left half in the shadow of a third.
    let objects = format!(
        "{WALL} {CARD} Mesh(geometry: Quad(0.4), position: (0, 0.5, 30)),
        Mesh(geometry: Quad(0.4), position: (-1.2, 0.5, 31))"
    );
    let shadow = shadow(&long_lens(120.0), SUN, &objects);

    // At three quarters of the distance a unit is 133 pixels.
    shadow.shows(150, 100, WHITE).shows(100, 100, BLACK);
    shadow.shows(85, 33, WHITE).shows(115, 33, BLACK);
}

#[test]
fn a_cutout_has_its_holes_in_its_shadow() {
    let folder = Folder::new();
    folder.paint("a.png", [64, 64], |x, y| {
        let is_hole = (16..48).contains(&x) && (16..48).contains(&y);
        [if is_hole { 0 } else { 255 }; 4]
    });
    let look = r#"unlit: true, texture: Image("a.png"), blend: Cutout"#;
    let mesh = CARD.replace("unlit: true", look);
    let sprite =
        r#"Billboard(sprite: Image("a.png"), size: 0.4, position: (-0.5, 0, 1), blend: Cutout)"#;

    // A sprite turns to the light, and the slant of the wall stretches its shadow.
    for (caster, stretch) in [(mesh.as_str(), 1.0), (sprite, 2.0_f64.sqrt())] {
        let fields = format!("{FLAT}, lights: [{SUN}]");
        let shadow = shadow_in(&folder, &fields, &[WALL, caster].concat());

        shadow.shows(150, 100, BLACK).shows(150, 85, WHITE);
        let share = shadow.area() / (40.0 * 40.0 * stretch);
        assert!((share - 0.75).abs() < 0.03, "{share} of {caster}");
    }
}

#[test]
fn some_things_cast_no_shadow() {
    for caster in [
        CARD.replace("position", "casts_shadow: false, position"),
        format!("Group(casts_shadow: false, children: [{CARD}])"),
        CARD.replace("unlit: true", "unlit: true, blend: Additive"),
        CARD.replace("unlit: true", r##"color: "#fff6", blend: Alpha"##),
        CARD.replace("unlit: true", "transmission: 0.9"),
    ] {
        let shadow = shadow(FLAT, SUN, &[WALL, &caster].concat());
        assert_eq!(shadow.area(), 0.0, "{caster}");
    }
}

#[test]
fn a_bulb_lets_its_light_out() {
    let bulb = "Mesh(geometry: Sphere(0.1), position: (-1.5, 0, 2))";
    assert_fills(&shadow(FLAT, POINT, &[WALL, CARD, bulb].concat()), IN_LAMP);
}

#[test]
fn a_shadow_follows_place() {
    let folder = Folder::new();
    folder.write(
        "a.vert",
        "void place(inout Vertex v) { v.position += vec3(-0.5, -30.0, 1.0); }",
    );
    let card = r#"Mesh(geometry: Quad(0.4), position: (0, 30, 0),
        material: Material(unlit: true, shader: Shader(vertex: "a.vert")))"#;

    for (light, expected) in LIGHTS {
        let fields = format!("{NARROW}, lights: [{light}]");
        let shadow = shadow_in(&folder, &fields, &[WALL, card].concat());
        assert_fills(&shadow, expected);
    }
}

#[test]
fn shade_sees_the_shadowed_colour() {
    let folder = Folder::new();
    folder.write(
        "a.frag",
        "vec4 shade(Fragment f) { return f.color.r > 0.1 ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); }",
    );
    let wall =
        r#"Mesh(geometry: Quad(9), material: Material(shader: Shader(fragment: "a.frag"))),"#;
    folder
        .render(&format!("{FLAT}, lights: [{SUN}]"), &[wall, CARD].concat())
        .shows(150, 100, RED)
        .shows(150, 20, GREEN);
}

const MATT: &str = r#"Mesh(geometry: Quad(9), material: Material(color: "white", specular: 0)),"#;

#[test]
fn a_spot_is_a_point_light_within_its_cone() {
    let spot = "Spot(position: (0, 0, 1), direction: (0, 0, -1), angle: 40, softness: 0.5)";
    let picture = render(&format!("{FLAT}, lights: [{spot}]"), MATT);

    for x in 100..200 {
        let angle = ((f64::from(x) - 99.5) / 100.0).atan();
        let share = linear(picture.at(x, 100)[0]) / angle.cos().powi(3);
        match angle.to_degrees() {
            ..20.0 => assert!((share - 1.0).abs() < 0.01, "{share} at {x}"),
            29.7..30.3 => assert!((share - 0.5).abs() < 0.04, "{share} at {x}"),
            40.0.. => assert_eq!(share, 0.0, "at {x}"),
            _ => {}
        }
    }
}

#[test]
fn each_of_four_or_eight_lights_has_its_own_shadow() {
    let card = "Mesh(geometry: Quad(0.2), position: (0, 0, 1))";
    for count in [4, 8] {
        // Each shines past the card at a slant of 0.7, and gives a tenth of white at its shadow.
        let ways = Vec::from_iter((0..count).map(|number| {
            let (sin, cos) = (f64::from(number * 360 / count).to_radians()).sin_cos();
            [0.7 * cos, 0.7 * sin]
        }));
        let lights = ways.iter().enumerate().map(|(number, [x, y])| {
            let kind = match number % 2 {
                0 => format!("Directional(direction: ({x:.4}, {y:.4}, -1), intensity: 0.122"),
                _ => format!(
                    "Point(position: ({:.2}, {:.2}, 101), intensity: 1855",
                    -100.0 * x,
                    -100.0 * y
                ),
            };
            kind + ", shadows: true),"
        });
        let fields = format!("{FLAT}, lights: [{}]", String::from_iter(lights));
        let picture = render(&fields, &[MATT, card].concat());

        let all = f64::from(count) / 10.0;
        picture.shows(125, 100, grey(all));
        for [x, y] in ways {
            let [x, y] = [x, -y].map(|part| (100.0 + 100.0 * part) as u32);
            picture.shows(x, y, grey(all - 0.1));
        }
    }
}

#[test]
fn a_ninth_light_with_shadows_is_an_error() {
    let nine = [POINT; 9].join(",");
    for text in [
        scene(&format!("lights: [{nine}]"), WALL),
        scene(FLAT, &nine),
    ] {
        let run = Folder::with(text).run("check a.ron");
        run.exits(3).says("a.ron:1:").says("lights with shadows");
    }
}

#[test]
fn a_map_is_drawn_again_only_when_something_in_it_has_changed() {
    let moving = CARD.replace("(-0.5, 0, 1)", "[(0, (-0.5, 0, 1)), (1, (0, 0, 1))]");
    let spark = "Billboard(blend: Additive, position: [(0, (0, 0, 1)), (1, (1, 0, 1))])";

    for (card, frames, is_drawn) in [(CARD, 1, true), (CARD, 2, false), (&moving, 2, true)] {
        let fields = format!("{NARROW}, lights: [{SUN}, {POINT}]");
        let folder = Folder::with(scene(&fields, &[WALL, card, spark].concat()));
        let flags = format!("a.ron --size 32x32 --stats --frames {frames} -o {{frame}}.png");

        let maps = folder.run(&flags).exits(0).stats()["shadow_maps"].as_u64();
        assert_eq!(maps.unwrap() > 0, is_drawn, "frame {frames} of {card}");
    }
}

#[test]
fn a_kept_map_never_shows_an_earlier_frame() {
    let card = |look: &str| CARD.replace("unlit: true", look);
    for caster in [
        CARD.replace("(-0.5, 0, 1)", "[(0, (-0.5, 0, 1)), (1, (-0.5, 0.3, 1))]"),
        CARD.replace("position", "delay: 0.7, position"),
        card(r##"blend: Alpha, color: [(0, "#fff"), (1, "#fff0")]"##),
        card(r#"shader: Shader(vertex: "a.vert")"#),
        card(r#"shader: Shader(fragment: "a.frag", uniforms: {"u_cut": [(0, 0), (1, 1)]})"#),
        "Emitter(position: (-0.5, 0, 1), rate: 9, speed: 0.5, size: 0.2, blend: Cutout)".into(),
    ] {
        let fields = format!("{NARROW}, lights: [{SUN}, {SPOT}]");
        let folder = Folder::with(scene(&fields, &[WALL, &caster].concat()));
        folder.write(
            "a.vert",
            "void place(inout Vertex v) { v.position.y += 0.3 * u_time; }",
        );
        folder.write(
            "a.frag",
            "uniform float u_cut;
            vec4 shade(Fragment f) { if (f.uv.x < u_cut) discard; return f.color; }",
        );

        let run = |flags| folder.run(&format!("a.ron --size 48x48 {flags}")).exits(0);
        run("--fps 2 --frames 3 -o {frame}.png");
        run("--time 1 -o alone.png");
        assert!(folder.read("3.png") == folder.read("alone.png"), "{caster}");
        assert!(folder.read("3.png") != folder.read("1.png"), "{caster}");
    }
}

#[test]
fn a_shadow_stays_still_while_the_camera_slides() {
    // One pixel a frame, past a card whose edges cross the texels at a slant.
    let camera = "cameras: [Camera(position: [(0, (0, 0, 5)), (1, (0.03, 0, 5))],
        target: [(0, (0, 0, 0)), (1, (0.03, 0, 0))], projection: Perspective(22.619865))]";
    let card = CARD.replace("position", "rotation: (0, 0, 20), position");

    let fields = format!("{camera}, lights: [{SUN}]");
    let folder = Folder::with(scene(&fields, &[MATT, &card].concat()));
    folder
        .run("a.ron --size 200x200 --fps 3 --frames 4 -o {frame}.png")
        .exits(0);

    let first = folder.picture("1.png");
    first.shows(150, 100, BLACK);
    for shift in 1..4 {
        let later = folder.picture(&format!("{}.png", shift + 1));
        for (x, y) in (110..190).flat_map(|x| (60..140).map(move |y| (x, y))) {
            later.shows(x - shift, y, first.at(x, y));
        }
    }
}
