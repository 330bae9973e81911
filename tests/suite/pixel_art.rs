//! Pixel art keeps every row and column, whatever the size of the picture.

use std::collections::HashMap;

use crate::harness::*;

const TEXELS: u32 = 15;
const ART: &str = r#"sprite: Image("a.png"), filter: Nearest"#;

fn color_at(x: u32, y: u32) -> [u8; 3] {
    [16 * (x + 1), 16 * (y + 1), 255].map(|level| level as u8)
}

/// Draws `objects` with a pixel to a unit.
fn shoot(objects: &str, [width, height]: [u32; 2], flags: &str) -> Picture {
    let fields = format!(
        r#"cameras: [Camera(position: (0, 0, 50), projection: Orthographic({height}))],
        atlases: {{"a": Images(["a.png"])}}"#
    );
    let folder = Folder::with(scene(&fields, objects));
    folder.paint("a.png", [TEXELS; 2], |x, y| opaque(color_at(x, y)));
    folder.shoot(&format!("--size {width}x{height} {flags}"))
}

/// Each texel must show on `scale` by `scale` pixels, and nothing else anywhere.
#[track_caller]
fn assert_exact(objects: &str, scale: u32) {
    for (size, flags) in [
        ([100, 70], ""),
        ([61, 48], "--msaa 1"),
        ([54, 77], ""),
        ([61, 48], "--supersample 3"),
    ] {
        let mut counts = HashMap::new();
        for pixel in shoot(objects, size, flags).0.pixels() {
            *counts.entry([pixel[0], pixel[1], pixel[2]]).or_insert(0) += 1;
        }
        counts.remove(&BLACK);

        let texels = (0..TEXELS).flat_map(|y| (0..TEXELS).map(move |x| color_at(x, y)));
        let expected: HashMap<_, _> = texels.map(|color| (color, scale * scale)).collect();
        assert!(counts == expected, "{objects} at {size:?}");
    }
}

#[test]
fn a_billboard_shows_each_texel_alike() {
    for fields in [
        "units: Pixels, blend: Cutout",
        "units: Pixels, position: (0.3, -1.8, 0)",
        "blend: Opaque, angle: 90",
        "facing: Upright, scale: (-1, 1, 1)",
    ] {
        assert_exact(&format!("Billboard({ART}, size: 15, {fields})"), 1);
    }
    assert_exact(&format!("Billboard({ART}, size: 45)"), 3);
}

#[test]
fn points_and_particles_show_each_texel_alike() {
    let look = format!("{ART}, size: 15, units: Pixels");
    assert_exact(&format!("Points({look}, points: [(0, 0, 0)])"), 1);

    let one = "rate: 0, bursts: [Burst(count: 1)]";
    assert_exact(&format!("Emitter({look}, {one})"), 1);
}

#[test]
fn a_mesh_shows_each_texel_alike() {
    let mesh = |geometry: &str, texture: &str| {
        format!(
            "Mesh(geometry: {geometry},
                material: (texture: {texture}, filter: Nearest, unlit: true))"
        )
    };
    assert_exact(&mesh("Quad((15, 15))", r#"Image("a.png")"#), 1);
    assert_exact(&mesh("Quad((45, 45))", r#"Frame("a", 0)"#), 3);
    assert_exact(&mesh("Box(15)", r#"Image("a.png")"#), 1);
}

#[test]
fn what_is_not_pixel_art_stays_where_it_is() {
    // The left edge of each lies in the middle of pixel 42.
    for object in [
        r#"Billboard(sprite: Image("a.png"), size: 15, units: Pixels)"#.to_owned(),
        format!("Billboard({ART}, size: 17, units: Pixels, position: (1, 0, 0))"),
    ] {
        let blue = shoot(&object, [100, 70], "").at(42, 35)[2];
        assert!((linear(blue) - 0.5).abs() < 0.02, "{object}: {blue}");
    }
}
