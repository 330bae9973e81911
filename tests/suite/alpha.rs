//! `--alpha`: what a transparent picture's colours mean, and how it is compared.

use std::io::Cursor;

use image::AnimationDecoder;
use image::codecs::png::PngDecoder;

use crate::harness::*;

/// A quarter of white's light on the left, and on the right half of it over half of what is behind.
const GLOW_AND_VEIL: &str = r##"
    Billboard(size: 0.8, position: (-0.5, 0, 0), intensity: 0.25, blend: Additive),
    Billboard(size: 0.8, position: (0.5, 0, 0), color: "#ffffff80"),
"##;

/// All that adds light, covers, or has an edge.
const MIXED: &str = r##"
    Mesh(geometry: Box(0.6), rotation: (20, 30, 10), material: Material(unlit: true, color: "#468")),
    Mesh(geometry: Sphere(0.2), position: (-0.6, 0.6, 0), material: Material(transmission: 0.8)),
    Billboard(sprite: Glow, size: 1.8, position: (0.2, 0, 1), color: "#f83", intensity: 6, blend: Additive),
    Billboard(sprite: Puff, position: (-0.4, -0.4, 2), color: "#333c"),
    Billboard(sprite: Circle, size: 0.5, position: (0.5, 0.5, 2), color: "teal", blend: Multiply),
    Billboard(sprite: Ring(), position: (0, 0, 3), blend: Distort(0.05)),
    Emitter(rate: 30, prewarm: 1, spread: 180, size: 0.05, intensity: 9, blend: Additive),
"##;

fn glow_and_veil() -> Folder {
    Folder::with(scene(FLAT, GLOW_AND_VEIL))
}

#[track_caller]
fn assert_pixel(picture: &Picture, x: u32, expected: [u8; 4]) {
    let found = picture.0[(x, 100)].0;
    let is_close = (0..4).all(|channel| found[channel].abs_diff(expected[channel]) <= 1);
    assert!(is_close, "{found:?} at {x} is not {expected:?}");
}

#[test]
fn each_rule_gives_its_colour_and_alpha() {
    let folder = glow_and_veil();
    let [quarter, half] = [0.25, 0.5].map(|light| grey(light)[0]);

    let linear = folder.shoot("--alpha linear");
    assert_pixel(&linear, 50, [255, 255, 255, 64]);
    assert_pixel(&linear, 150, [255, 255, 255, 128]);
    assert!(linear == folder.shoot("--transparent"));

    let srgb = folder.shoot("--alpha srgb");
    assert_pixel(&srgb, 50, [255, 255, 255, quarter]);
    assert_pixel(&srgb, 150, [255, 255, 255, half]);

    let premultiplied = folder.shoot("--alpha premultiplied");
    assert_pixel(&premultiplied, 50, [quarter, quarter, quarter, 0]);
    assert_pixel(&premultiplied, 150, [half, half, half, 128]);

    for picture in [linear, srgb, premultiplied] {
        assert_eq!(picture.0[(100, 5)].0, [0; 4]);
    }
}

#[test]
fn dark_smoke_keeps_the_alpha_that_it_covers() {
    let folder = Folder::with(scene(FLAT, r##"Billboard(color: "#000000c0")"##));
    for rule in ["srgb", "premultiplied"] {
        assert_pixel(
            &folder.shoot(&format!("--alpha {rule}")),
            100,
            [0, 0, 0, 192],
        );
    }
}

#[test]
fn over_black_a_browser_gets_the_opaque_picture() {
    for (fields, flags) in [
        ("", ""),
        ("bloom: 0.6, dither: true,", "--msaa 1"),
        ("tonemap: Neutral, exposure: 1.5, bloom: (1, 0.2, 0.3),", ""),
        (
            "tonemap: Filmic, exposure: -2, dither: true,",
            "--supersample 2",
        ),
        (
            r#"fog: Fog("gray", 2, 7), tonemap: Filmic, bloom: 0.3, dither: true,"#,
            "",
        ),
    ] {
        let folder = Folder::with(scene(&format!("{fields} {FLAT}"), MIXED));
        let shoot = |alpha: &str| folder.shoot(&format!("--size 96x96 {flags} {alpha}"));
        let on_black = shoot("");

        let srgb = shoot("--alpha srgb");
        assert!(srgb.0.pixels().any(|pixel| (1..100).contains(&pixel[3])));
        assert!(
            srgb.over(BLACK).largest_difference(&on_black) <= 1,
            "{fields}"
        );

        let premultiplied = shoot("--alpha premultiplied");
        for (x, y, _) in on_black.0.enumerate_pixels() {
            premultiplied.shows(x, y, on_black.at(x, y));
        }
    }
}

#[test]
fn every_lossless_format_keeps_light_under_no_alpha() {
    let folder = glow_and_veil();
    let expected = folder.shoot("--alpha premultiplied");
    let export = |out: &str| {
        let flags = "--size 200x200 --alpha premultiplied --frames 2";
        folder.run(&format!("a.ron {flags} -o {out}")).exits(0)
    };

    export("a.webp");
    assert!(folder.picture("a.webp") == expected);
    assert_eq!(export("-").stdout, folder.read("shot.png"));

    export("a.apng");
    let decoder = PngDecoder::new(Cursor::new(folder.read("a.apng"))).unwrap();
    let frames = decoder
        .apng()
        .unwrap()
        .into_frames()
        .collect_frames()
        .unwrap();
    assert_eq!(frames.len(), 2);
    assert!(frames.iter().all(|frame| *frame.buffer() == expected.0));
}

#[test]
fn light_under_no_alpha_is_not_blank_and_is_compared() {
    let glow = r#"Billboard(name: "glow", size: 2, intensity: 0.25, blend: Additive)"#;
    let folder = Folder::with(scene(FLAT, glow));
    let run =
        |flags: &str| folder.run(&format!("a.ron --size 10x10 --alpha premultiplied {flags}"));

    for (name, flags) in [("a.png", ""), ("a.webp", ""), ("a.apng", "--frames 2")] {
        assert_eq!(run(&format!("{flags} -o {name}")).exits(0).stderr, "");
        run(&format!("{flags} --reference {name}")).exits(0);

        let brighter = run(&format!(
            "{flags} --reference {name} --set glow.intensity=1"
        ));
        let step = 255 - grey(0.25)[0];
        brighter
            .exits(1)
            .prints(&format!("100 pixels differ, largest difference {step}"));
    }
}

#[test]
fn an_srgb_picture_is_compared_by_what_shows_of_it() {
    // Two levels of red light.
    let glow = r##"Billboard(size: 2, color: "#020000", blend: Additive)"##;
    let folder = Folder::with(scene(FLAT, glow));
    let compare = |reference: [u8; 4]| {
        folder.paint("r.png", [4, 4], |_, _| reference);
        folder.run("a.ron --size 4x4 --alpha srgb --reference r.png")
    };

    compare([255, 0, 0, 2])
        .exits(0)
        .prints("largest difference 0");
    compare([255, 128, 0, 2])
        .exits(0)
        .prints("largest difference 1");
    compare([255, 0, 0, 9])
        .exits(1)
        .prints("largest difference 7");
}
