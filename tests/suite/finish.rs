//! Fog, exposure, bloom, tone maps, dither and anisotropy, against their formulas.

use crate::harness::*;

fn shown(light: [f64; 3]) -> [u8; 3] {
    light.map(|channel| grey(channel)[0])
}

/// A glowing quad. `fields` are more of the mesh's.
fn lamp(size: f64, color: &str, intensity: f64, fields: &str) -> String {
    let look =
        format!(r#"unlit: true, color: "black", emissive: "{color}", intensity: {intensity}"#);
    format!("Mesh(geometry: Quad({size}), material: Material({look}), {fields}),")
}

/// Compares what `fields` make of some colours, from dim to very bright, with a formula.
#[track_caller]
fn assert_maps(fields: &str, formula: impl Fn([f64; 3]) -> [f64; 3]) {
    const COLORS: [[u8; 3]; 5] = [WHITE, RED, BLUE, [255, 128, 32], [90, 200, 255]];
    const INTENSITIES: [f64; 5] = [0.05, 0.18, 0.9, 4.0, 60.0];

    let mut objects = String::new();
    let mut expected = Vec::new();
    for (row, color) in (0..).zip(COLORS) {
        for (column, intensity) in (0..).zip(INTENSITIES) {
            let [r, g, b] = color;
            let [x, y] = [column, row].map(|at| f64::from(at) * 0.4 - 0.8);
            let place = format!("position: ({x}, {}, 0)", -y);
            objects += &lamp(0.3, &format!("#{r:02x}{g:02x}{b:02x}"), intensity, &place);

            let light = color.map(|level| linear(level) * intensity);
            expected.push((20 + 40 * column, 20 + 40 * row, shown(formula(light))));
        }
    }

    let picture = render(&format!("{FLAT}, {fields}"), &objects);
    for (x, y, color) in expected {
        picture.shows(x, y, color);
    }
}

fn peak(light: [f64; 3]) -> f64 {
    light.into_iter().fold(0.0, f64::max)
}

fn neutral(light: [f64; 3]) -> [f64; 3] {
    let least = light.into_iter().fold(f64::INFINITY, f64::min);
    let offset = match least {
        ..0.08 => least - least * least / 0.16,
        _ => 0.04,
    };
    let lowered = light.map(|channel| channel - offset);

    let old = peak(lowered);
    if old <= 0.76 {
        return lowered;
    }
    let new = 1.0 - 0.24 * 0.24 / (old - 0.52);
    let kept = 1.0 / (0.15 * (old - new) + 1.0);
    lowered.map(|channel| channel * new / old * kept + new * (1.0 - kept))
}

#[test]
fn each_stop_of_exposure_doubles_all_light() {
    assert_maps("exposure: 1", |light| light.map(|it| it * 2.0));
    assert_maps("exposure: -6", |light| light.map(|it| it / 64.0));

    let background = Folder::with(r#"Scene(background: "white", exposure: -2)"#).shoot("");
    background.shows(9, 9, grey(0.25));
}

#[test]
fn neutral_follows_its_specification_after_the_exposure() {
    assert_maps("tonemap: Neutral", neutral);
    assert_maps("tonemap: Neutral, exposure: -1", |light| {
        neutral(light.map(|it| it / 2.0))
    });
}

#[test]
fn filmic_follows_the_manual_and_burns_pure_hues_to_white() {
    assert_maps("tonemap: Filmic", |light| {
        let peak = peak(light);
        light.map(|channel| {
            let x = channel + (peak - channel) * peak / (peak + 64.0);
            x * (x + 0.2) / (x * (x + 0.2) + 0.3116)
        })
    });

    for hue in ["#f00", "#0f0", "#00f"] {
        let fields = format!("{FLAT}, tonemap: Filmic");
        render(&fields, &lamp(1.0, hue, 100.0, "")).shows(100, 100, WHITE);
    }
}

#[test]
fn a_bright_edge_has_no_stairs_under_any_tone_map() {
    // The top edge rises by a pixel in twenty, so each column has a twentieth more of it.
    let slab = lamp(
        8.0,
        "white",
        1000.0,
        "rotation: (0, 0, 2.8624), position: (0, -4, 0)",
    );
    for tonemap in ["Clip", "Neutral", "Filmic"] {
        let picture = render(&format!("{FLAT}, tonemap: {tonemap}"), &slab);
        let height = |x| (0..200).map(|y| linear(picture.at(x, y)[0])).sum::<f64>();

        assert!((height(180) - height(20) - 8.0).abs() < 0.3, "{tonemap}");
        for x in 20..180 {
            assert!((height(x + 1) - height(x)).abs() < 0.3, "{tonemap} at {x}");
        }
    }
}

#[test]
fn dither_is_fixed_and_keeps_the_mean() {
    for level in [20.25, 100.5, 200.8] {
        let light = ((level / 255.0 + 0.055) / 1.055_f64).powf(2.4);
        let folder = Folder::new();
        let fields = format!("{FLAT}, dither: true");
        let picture = folder.render(&fields, &lamp(3.0, "white", light, ""));

        let levels = Vec::from_iter(picture.0.pixels().map(|pixel| f64::from(pixel[0])));
        let mean = levels.iter().sum::<f64>() / levels.len() as f64;
        // Half floats and the sRGB fit leave a tenth of a level open.
        assert!((mean - level).abs() < 0.1, "{mean} for {level}");
        assert!(levels.iter().all(|one| (one - level).abs() < 1.0));
        assert!(picture == folder.shoot("--time 7.3"));
    }

    let fields = format!("{FLAT}, dither: true");
    let pure = render(&fields, &lamp(3.0, "#f00", 1.0, ""));
    assert!(pure.0.pixels().all(|pixel| pixel.0 == opaque(RED)));
}

const RED_FOG: &str = r##"fog: Fog("#f00", 4, 8)"##;

#[test]
fn fog_is_linear_in_the_distance_from_the_eye() {
    let picture = render(&format!("{DEEP}, {RED_FOG}"), &lamp(20.0, "#0f0", 1.0, ""));
    for at in [0, 30, 60, 100, 150] {
        let aside = (f64::from(at) - 99.5) / 20.0;
        let distance = (25.0 + 2.0 * aside * aside).sqrt();
        let fog = ((distance - 4.0) / 4.0).min(1.0);
        picture.shows(at, at, shown([fog, 1.0 - fog, 0.0]));
    }

    let near = lamp(0.5, "#0f0", 1.0, "position: (0, 0, 2)");
    render(&format!("{DEEP}, {RED_FOG}"), &near)
        .shows(100, 100, GREEN)
        .shows(0, 0, BLACK);
}

#[test]
fn what_is_seen_through_glass_is_fogged_once() {
    // The fog hides a quarter at the pane, and a half at the wall.
    let fields = format!("{DEEP}, lights: [], {RED_FOG}");
    let wall = lamp(20.0, "#0f0", 1.0, "position: (0, 0, -1)");

    for transmission in [1.0, 0.5] {
        let pane = format!(
            "Mesh(geometry: Quad(2), material: Material(transmission: {transmission}, roughness: 0))"
        );
        // Head on, a dielectric mirrors 4%.
        let passed = 0.96 * transmission;
        let own_fog = 0.25 * (1.0 - passed);

        let expected = [0.5 * passed + own_fog, 0.5 * passed, 0.0];
        render(&fields, &format!("{wall} {pane}")).shows(100, 100, shown(expected));

        // The background has no fog, with or without a pane before it.
        let folder = Folder::with(scene(&fields, &pane));
        folder.shoot("").shows(100, 100, shown([own_fog, 0.0, 0.0]));
        let alpha = folder.shoot("--transparent").0[(100, 100)][3];
        assert!(
            (f64::from(alpha) - 255.0 * (1.0 - passed)).abs() <= 1.0,
            "{alpha}"
        );
    }
}

#[test]
fn fog_reaches_sprites_and_what_shade_gives_and_fades_added_light() {
    let folder = Folder::new();
    folder.write(
        "a.frag",
        "vec4 shade(Fragment f) { return vec4(0, 0, 1, 1); }",
    );
    let sprite = |look| format!(r##"Billboard(sprite: Square, color: "#0f0", {look})"##);
    let mesh = |look| format!("Mesh(geometry: Quad(), material: Material(unlit: true, {look}))");

    for (object, expected) in [
        (sprite("blend: Opaque"), [0.25, 0.75, 0.0]),
        (sprite("blend: Alpha"), [0.25, 0.75, 0.0]),
        (sprite("blend: Additive"), [0.0, 0.75, 0.0]),
        (
            mesh(r##"color: "#0f0", blend: Additive"##),
            [0.0, 0.75, 0.0],
        ),
        (
            sprite(r#"shader: Shader(fragment: "a.frag")"#),
            [0.25, 0.0, 0.75],
        ),
        (
            mesh(r#"shader: Shader(fragment: "a.frag")"#),
            [0.25, 0.0, 0.75],
        ),
    ] {
        let picture = folder.render(&format!("{DEEP}, {RED_FOG}"), &object);
        picture.shows(100, 100, shown(expected));
    }
}

/// The light in a ring about the middle, as if the picture were one unit high and wide.
fn light_within(picture: &Picture, radii: std::ops::Range<f64>) -> f64 {
    let side = f64::from(picture.0.height());
    let ring = picture.0.enumerate_pixels().filter(|(x, y, _)| {
        let [x, y] = [x, y].map(|at| (f64::from(*at) + 0.5) / side - 0.5);
        radii.contains(&x.hypot(y))
    });
    ring.map(|(.., pixel)| linear(pixel[0])).sum::<f64>() / (side * side)
}

#[test]
fn bloom_adds_its_share_of_the_light_above_the_threshold_alike_at_three_sizes() {
    // A hundredth of the picture. It is dim, so that nothing clips.
    let fields = format!("{FLAT}, bloom: Bloom(strength: 0.8, threshold: 0.1, radius: 0.06)");
    let folder = Folder::with(scene(&fields, &lamp(0.2, "white", 0.5, "")));
    let pictures = [160, 260, 400].map(|side| folder.shoot(&format!("--size {side}x{side}")));

    for picture in &pictures {
        let glow = light_within(picture, 0.0..1.0) / 0.01 - 0.5;
        assert!((glow / (0.8 * 0.4) - 1.0).abs() < 0.05, "{glow}");

        for ring in [0.08..0.12, 0.12..0.2] {
            let ratio = light_within(picture, ring.clone()) / light_within(&pictures[2], ring);
            assert!((ratio - 1.0).abs() < 0.1, "{ratio}");
        }
    }
}

#[test]
fn nothing_glows_below_the_threshold() {
    let white = lamp(0.5, "white", 1.0, "");
    assert!(render(&format!("{FLAT}, bloom: 1"), &white) == render(FLAT, &white));
}

#[test]
fn a_glow_has_alpha_in_a_transparent_picture() {
    let folder = Folder::new();
    let on_black = folder.render(&format!("{FLAT}, bloom: 0.5"), &lamp(0.2, "#f00", 9.0, ""));
    let clear = folder.shoot("--transparent");

    for x in [113, 117, 122] {
        let glow = linear(on_black.at(x, 100)[0]);
        let alpha = f64::from(clear.0[(x, 100)][3]) / 255.0;
        assert!(glow > 0.02 && (alpha - glow).abs() < 0.01, "{alpha} at {x}");
        clear.shows(x, 100, RED);
    }
    assert_eq!(clear.0[(0, 0)].0, [0; 4]);
}

#[test]
fn the_glow_of_a_small_spark_is_steady_as_it_moves() {
    // One pixel wide. It crosses two, which are one texel of the bloom.
    let spark = "Billboard(sprite: Square, size: 0.03125, blend: Additive, intensity: 400,
        position: [(0, (0, 0, 0)), (1, (0.0625, 0.04, 0))])";
    let folder = Folder::with(scene(&format!("{FLAT}, bloom: (0.05, 1, 0.15)"), spark));
    folder
        .run("a.ron --size 64x64 --fps 9 --frames 9 -o {frame}.png")
        .exits(0);

    // The spark itself clips, so only the glow round it is counted.
    let glows = Vec::from_iter((1..=9).map(|frame| {
        let picture = folder.picture(&format!("{frame}.png"));
        light_within(&picture, 0.12..1.0)
    }));
    assert!(glows[0] > 0.0);
    for glow in &glows {
        assert!((glow / glows[0] - 1.0).abs() < 0.05, "{glows:?}");
    }
}

#[test]
fn anisotropy_keeps_stripes_sharp_at_a_slant() {
    // Stripes ten pixels wide, on a floor that is seen at one in twelve.
    let folder = Folder::new();
    folder.paint("a.png", [200, 200], |x, _| {
        opaque(if x / 10 % 2 == 0 { WHITE } else { BLACK })
    });
    let camera = "cameras: [Camera(position: (0, 1, 12), projection: Orthographic(2))]";
    let floor =
        r#"Mesh(geometry: Plane(2), material: Material(unlit: true, texture: Image("a.png")))"#;
    let contrast = |anisotropy| {
        let picture = folder.render(&format!("{camera}, anisotropy: {anisotropy}"), floor);
        linear(picture.at(102, 100)[0]) - linear(picture.at(112, 100)[0])
    };

    assert!(contrast(1) < 0.5);
    assert!(contrast(16) > 0.95);
}

#[test]
fn mistakes_in_light_and_finish_are_explained() {
    for (fields, words) in [
        (
            "fog: Fog(start: 5, end: 2)",
            "`start` (5) must be less than `end` (2)",
        ),
        ("bloom: -1", "not negative"),
        ("bloom: Bloom(radius: 2)", "`radius`"),
        ("tonemap: ACES", "did you mean `Filmic`?"),
        ("exposure: 99", "from -30 to 30"),
        ("anisotropy: 32", "from 1 to 16"),
        (r#"environment: Image("no.hdr")"#, "cannot find no.hdr"),
        (
            r#"environment: "a.hdr""#,
            r#"did you mean `Image("a.hdr")`?"#,
        ),
        (r#"environment: "a.hdr""#, "expected an environment source"),
        ("lights: [Spot(position: (0, 1, 0))]", "`direction`"),
        (
            "objects: [Mesh(geometry: Box(), material: Material(metallic: 1, shininess: 9))]",
            "`shininess` cannot go with `metallic`",
        ),
        (
            "objects: [Mesh(geometry: Box(), material: Material(transmission: 1, blend: Additive))]",
            "`transmission` cannot go with `Additive`",
        ),
    ] {
        let run = Folder::with(format!("Scene({fields})")).run("check a.ron");
        run.exits(3).says("a.ron:1:").says(words);
    }
}

#[test]
fn a_picture_of_only_a_sky_or_a_glow_is_not_called_blank() {
    let glow = lamp(0.02, "white", 900.0, "");
    for (fields, objects) in [("environment: Sky", ""), ("bloom: 1", glow.as_str())] {
        let folder = Folder::with(scene(&format!("{DEEP}, {fields}"), objects));
        let run = folder.run("a.ron --size 400x400 -o a.png").exits(0);
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn under_bloom_a_tiny_spark_keeps_its_light_as_it_crosses_a_pixel() {
    // Nothing reaches the threshold, so the picture holds the spark's own light.
    let fields = format!("{FLAT}, bloom: Bloom(strength: 0.5, threshold: 100)");
    for (sprite, intensity) in [("Soft", 8), ("Circle", 4), ("Glow", 8)] {
        let lights = [(0.0, 0.0), (0.5, 0.0), (0.25, 0.25), (0.5, 0.5)].map(|(x, y)| {
            let spark = format!(
                "Billboard(position: ({}, {}, 0), size: 0.01, sprite: {sprite}, blend: Additive, intensity: {intensity})",
                x / 100.0,
                y / 100.0
            );
            render(&fields, &spark).area()
        });
        let mean = lights.iter().sum::<f64>() / 4.0;
        // The sharpest is `Soft`: sampled 4.5 pixels wide, its sum varies by 7%.
        let is_steady = lights.iter().all(|light| (light / mean - 1.0).abs() < 0.08);
        assert!(is_steady, "{sprite}: {lights:?}");
    }
}
