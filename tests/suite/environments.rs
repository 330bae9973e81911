//! Light from all round, and the metal and glass that show it.

use std::f64::consts::PI;

use image::{Rgb, Rgb32FImage};

use crate::harness::*;

const PRIMARIES: &str = r##"Sky("#f00", "#0f0", "#00f")"##;

/// It is 180 pixels wide under `FLAT`.
fn ball(material: &str) -> String {
    format!(
        r#"Mesh(geometry: Sphere(radius: 0.9, segments: 96),
            material: Material(color: "white", {material}))"#
    )
}

fn lit_by(camera: &str, environment: &str) -> String {
    format!("{camera}, lights: [], environment: {environment}")
}

/// An HDR or an EXR file, by its name.
fn paint_light(folder: &Folder, name: &str, width: u32, light_at: impl Fn(u32, u32) -> [f32; 3]) {
    let image = Rgb32FImage::from_fn(width, width / 2, |x, y| Rgb(light_at(x, y)));
    image.save(folder.path(name)).unwrap();
}

#[test]
fn a_white_material_vanishes_in_an_even_environment() {
    let mut balls = String::new();
    for (row, metallic) in [0.0, 0.5, 1.0].into_iter().enumerate() {
        for (column, roughness) in [0.0, 0.2, 0.5, 0.8, 1.0].into_iter().enumerate() {
            let [x, y] = [column, row].map(|at| at as f64 * 0.4 - 0.8);
            let material = format!("metallic: {metallic}, roughness: {roughness}");
            let place = format!("Mesh(scale: 0.2, position: ({x}, {y}, 0),");
            balls += &(ball(&material).replace("Mesh(", &place) + ",");
        }
    }
    let even = lit_by(FLAT, r##"Sky("#bbb", "#bbb", "#bbb")"##);
    let picture = render(&even, &balls);
    for (x, y, _) in picture.0.enumerate_pixels() {
        picture.shows(x, y, [0xbb; 3]);
    }

    render(&even, &balls.replace("white", "red")).shows(180, 100, [0xbb, 0, 0]);
}

/// The shares of the top, the horizon and the ground, as the manual gives them above the horizon.
fn sky_above(height: f64) -> [f64; 3] {
    let horizon = (1.0 - height).powi(4);
    [1.0 - horizon, horizon, 0.0]
}

#[track_caller]
fn assert_light(picture: &Picture, x: u32, y: u32, expected: [f64; 3], tolerance: f64) {
    let found = picture.at(x, y).map(linear);
    let is_close = (0..3).all(|at| (found[at] - expected[at]).abs() <= tolerance);
    assert!(is_close, "{found:?} at {x},{y} is not {expected:?}");
}

#[test]
fn a_sky_is_the_background_by_its_formula() {
    let picture = render(&lit_by(DEEP, PRIMARIES), "");
    for y in [0, 50, 80, 95] {
        let height = ((99.5 - f64::from(y)) / 100.0).atan().sin();
        picture.shows(100, y, sky_above(height).map(|share| grey(share)[0]));
    }
    picture.shows(100, 130, BLUE);
}

#[test]
fn a_mirror_ball_has_the_sky_above() {
    let picture = render(&lit_by(FLAT, PRIMARIES), &ball("metallic: 1, roughness: 0"));
    for y in [36, 70, 85, 92] {
        // The mirrored ray rises twice as steeply as the normal.
        let height = (2.0 * ((99.5 - f64::from(y)) / 90.0).asin()).sin();
        assert_light(&picture, 100, y, sky_above(height), 0.02);
    }
    assert_light(&picture, 100, 164, [0.0, 0.0, 1.0], 0.01);
}

#[test]
fn an_environment_lights_by_the_cosine_law_in_the_place_of_ambient() {
    let folder = Folder::new();
    paint_light(&folder, "a.exr", 128, |_, y| [f32::from(y < 32); 3]);
    let text = scene(&lit_by(FLAT, r#"Image("a.exr")"#), &ball(""));
    folder.write(
        "a.ron",
        text.replace(r#"ambient: "black""#, r#"ambient: "red""#),
    );

    let picture = folder.shoot("");
    for y in [20, 60, 100, 140, 180] {
        let up = (99.5 - f64::from(y)) / 90.0;
        assert_light(&picture, 100, y, [(1.0 + up) / 2.0; 3], 0.01);
    }
}

#[test]
fn a_tiny_sun_keeps_its_light_and_leaves_no_speckles() {
    // One pixel, on the horizon towards -Z, and far brighter than a half float.
    const SUN: f32 = 65536.0 * 2.0;
    let folder = Folder::new();
    paint_light(&folder, "a.hdr", 1024, |x, y| {
        [if (x, y) == (512, 256) { SUN } else { 0.0 }; 3]
    });
    let fields = lit_by(FLAT, r#"Environment(Image("a.hdr"), 0.4, 180)"#);

    let matt = folder.render(&fields, &ball(""));
    let facing = 0.4 * f64::from(SUN) * (PI / 512.0).powi(2) / PI;
    for x in [100, 130, 160] {
        let cosine = ((f64::from(x) - 99.5) / 90.0).asin().cos();
        assert_light(&matt, x, 100, [facing * cosine; 3], 0.03);
    }

    for roughness in [0.3, 0.6] {
        let metal = ball(&format!("metallic: 1, roughness: {roughness}"));
        let picture = folder.render(&fields, &metal);
        assert!(picture.middle()[0] > 200);

        // The highlight only falls from its middle outwards.
        for [right, down] in [[1, 0], [0, 1], [1, 1]] {
            let level = |step: u32| picture.at(100 + step * right, 100 + step * down)[0];
            for step in 2..55 {
                assert!(level(step + 1) <= level(step).saturating_add(1), "{step}");
            }
        }
    }
}

#[test]
fn an_image_of_any_format_turns_counter_clockwise_from_above() {
    // Towards +Z, -X, -Z and +X, from the left edge on.
    const COLORS: [[u8; 3]; 4] = [WHITE, RED, GREEN, BLUE];
    let color_at = |x: u32| COLORS[(x as usize + 8) / 16 % 4];

    let folder = Folder::new();
    folder.paint("a.png", [64, 32], |x, _| opaque(color_at(x)));
    for name in ["a.hdr", "a.exr"] {
        paint_light(&folder, name, 64, |x, _| {
            color_at(x).map(|level| f32::from(level) / 255.0 * 4.0)
        });
    }

    let mirror = ball("metallic: 1, roughness: 0");
    for (name, intensity, rotation, ahead, behind) in [
        ("a.png", 0.5, 0, GREEN, WHITE),
        ("a.hdr", 0.125, 90, BLUE, RED),
        ("a.exr", 0.125, -90, RED, BLUE),
    ] {
        let environment = format!(r#"Environment(Image("{name}"), {intensity}, {rotation})"#);
        let half = |color: [u8; 3]| color.map(|level| grey(linear(level) / 2.0)[0]);
        folder
            .render(&lit_by(FLAT, &environment), &mirror)
            .shows(0, 0, half(ahead))
            .shows(100, 100, half(behind));
    }
}

#[test]
fn an_unseen_environment_still_gives_its_light() {
    let folder = Folder::new();
    let sky = r#"Sky("white", "white", "white")"#;
    let hidden = format!("Environment(source: {sky}, visible: false)");
    folder
        .render(&lit_by(FLAT, &hidden), &ball(""))
        .shows(0, 0, BLACK)
        .shows(100, 100, WHITE);

    folder.write("a.ron", scene(&lit_by(FLAT, sky), &ball("")));
    let clear = folder.shoot("--transparent");
    assert_eq!(clear.shows(100, 100, WHITE).0[(0, 0)].0, [0; 4]);
}

#[test]
fn an_hdr_image_is_refused_as_a_texture_and_when_it_is_cut_short() {
    for name in ["a.hdr", "a.exr"] {
        let folder = Folder::with(scene(
            FLAT,
            &format!(r#"Billboard(sprite: Image("{name}"))"#),
        ));
        paint_light(&folder, name, 64, |x, y| [x as f32, y as f32, 1.0]);
        let run = folder.run("check a.ron");
        run.exits(3).says("can only be an `environment`");

        let whole = folder.read(name);
        folder.write(name, &whole[..whole.len() / 2]);
        folder.write("a.ron", format!(r#"Scene(environment: Image("{name}"))"#));
        folder.run("check a.ron").exits(3).says(name);
    }
}

/// It fills the left half of the picture.
const BEHIND: &str = r#"Mesh(name: "behind", geometry: Quad(2), position: (-1, 0, -1),
    material: Material(unlit: true, color: "white")),"#;

fn pane(material: &str) -> String {
    format!(r#"{BEHIND} Mesh(name: "pane", geometry: Quad(1.6), material: Material({material}))"#)
}

#[test]
fn glass_passes_its_share_of_what_is_behind_it_tinted() {
    // Four hundredths are mirrored, and there is nothing to mirror.
    let unlit = format!("{FLAT}, lights: []");
    for (color, transmission, expected) in
        [("white", 1.0, [0.96; 3]), ("#f0f", 0.5, [0.48, 0.0, 0.48])]
    {
        let glass = format!(r#"color: "{color}", transmission: {transmission}, roughness: 0"#);
        render(&unlit, &pane(&glass))
            .shows(98, 100, expected.map(|light| grey(light)[0]))
            .shows(101, 100, BLACK);
    }

    let frosted = render(
        &unlit,
        &pane(r#"color: "white", transmission: 1, roughness: 0.8"#),
    );
    let [left, right] = [97, 102].map(|x| linear(frosted.at(x, 100)[0]));
    assert!(left > right && right > 0.2, "{left} and {right}");
    frosted.shows(40, 100, grey(0.96));
}

#[test]
fn glass_is_picked_and_is_clear_in_a_transparent_picture() {
    let glass = pane(r#"color: "white", transmission: 1, roughness: 0"#);
    let folder = Folder::with(scene(&format!("{FLAT}, lights: []"), &glass));

    let dump = folder.dump("--pick 50,100 --pick 150,100 --pick 5,100");
    let picked = [0, 1, 2].map(|number| dump["picks"][number]["object"].as_str());
    assert_eq!(picked, ["pane", "pane", "behind"].map(Some));

    let clear = folder.shoot("--transparent");
    assert_eq!(clear.0[(50, 100)][3], 255);
    assert_eq!(clear.0[(150, 100)][3], (0.04 * 255.0) as u8);
}

#[test]
fn a_studio_has_a_soft_shadow_on_a_floor_that_is_not_there() {
    let folder = Folder::with("Scene()");
    folder.write(
        "a.obj",
        "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nv 0 2 0\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\nf 4 3 2 1",
    );
    let shoot = |flags| {
        let arguments = format!("a.obj --size 100x100 --transparent -o a.png {flags}");
        assert_eq!(folder.run(&arguments).exits(0).stderr, "");
        folder.picture("a.png")
    };
    let [plain, studio] = ["", "--studio"].map(shoot);

    let beside = studio.0.enumerate_pixels();
    let beside = beside.filter(|(x, y, pixel)| plain.0[(*x, *y)][3] == 0 && pixel[3] > 0);
    let shadow = Vec::from_iter(beside.map(|(_, y, pixel)| (y, pixel.0)));
    assert!(shadow.len() > 200, "{}", shadow.len());
    for (y, [r, g, b, alpha]) in shadow {
        assert!(y > 40 && [r, g, b] == BLACK && alpha < 255, "in row {y}");
    }

    let run = folder.run("a.ron --studio -o a.png");
    run.exits(2).says("--studio is for a model");
}
