//! Atlases, sprite sheets and flipbooks.

use image::{RgbaImage, imageops};
use serde_json::json;

use crate::harness::*;

fn with_atlas(atlas: &str) -> String {
    format!("{FLAT}, atlases: {{\"a\": {atlas}}}")
}

/// Four frames in a row: red, green, blue and white.
fn strip() -> Folder {
    let folder = Folder::new();
    folder.paint("strip.png", [64, 16], |x, _| {
        opaque([RED, GREEN, BLUE, WHITE][x as usize / 16])
    });
    folder
}

const STRIP: &str = "Grid(image: \"strip.png\", columns: 4, rows: 1)";

#[test]
fn a_rotated_and_trimmed_frame_equals_its_original_in_each_format() {
    let folder = Folder::new();
    folder.paint("original.png", [20, 12], |x, y| {
        let is_inside_trim = (3..13).contains(&x) && (2..8).contains(&y);
        if is_inside_trim {
            [x as u8 * 19, y as u8 * 30, 99, 255]
        } else {
            [0; 4]
        }
    });
    let trimmed = imageops::crop_imm(&folder.picture("original.png").0, 3, 2, 10, 6).to_image();
    let clockwise = imageops::rotate90(&trimmed);

    // The small one shows the mipmaps.
    let both_sizes = |sprite: &str| {
        format!(
            "Billboard(sprite: {sprite}),
             Billboard(sprite: {sprite}, size: 0.05, position: (0, 0.8, 0))"
        )
    };
    let expected = folder.render(FLAT, &both_sizes(r#"Image("original.png")"#));
    let assert_restores = |sheet: &str, stored: &RgbaImage| {
        let mut page = RgbaImage::from_pixel(32, 32, opaque(RED).into());
        imageops::replace(&mut page, stored, 5, 5);
        page.save(folder.path("s.png")).unwrap();
        folder.write("s.sheet", sheet);

        let atlas = with_atlas(r#"Sheet("s.sheet")"#);
        let picture = folder.render(&atlas, &both_sizes(r#"Frame("a", "f")"#));
        assert!(picture == expected, "{sheet}");
    };

    let mut frame = json!({
        "frame": {"x": 5, "y": 5, "w": 10, "h": 6},
        "rotated": true,
        "spriteSourceSize": {"x": 3, "y": 2, "w": 10, "h": 6},
        "sourceSize": {"w": 20, "h": 12},
    });
    let hash = json!({"frames": {"f": frame}, "meta": {"image": r"C:\art\s.png", "scale": "1"}});
    assert_restores(&hash.to_string(), &clockwise);

    let mut named = frame.clone();
    named["filename"] = json!("f.png");
    let array = json!({"frames": [named]});
    assert_restores(&array.to_string(), &clockwise);

    frame["frame"] = json!({"x": 4, "y": 4, "w": 12, "h": 8});
    frame["rotated"] = json!(false);
    frame["duration"] = json!(80);
    let padded_aseprite = json!({"frames": {"f": frame}});
    assert_restores(&padded_aseprite.to_string(), &trimmed);

    let starling = r#"<?xml version="1.0" encoding="UTF-16"?>
        <TextureAtlas imagePath="wrong">
            <SubTexture name="f" x="5" y="5" width="6" height="10" rotated="true"
                frameX="-3" frameY="-2" frameWidth="20" frameHeight="12"/>
        </TextureAtlas>"#;
    assert_restores(starling, &clockwise);

    let old_libgdx = "
        s.png
        size: 32,32
        f
          rotate: true
          xy: 5, 5
          size: 10, 6
          orig: 20, 12
          offset: 3, 4
          index: -1
    ";
    assert_restores(old_libgdx, &imageops::rotate270(&trimmed));

    let spine_on_two_pages = "original.png\nsize:20,12\n\
                              other\nbounds:0,0,1,1\n\
                              \n\
                              s.png\nsize:32,32\n\
                              f\nbounds:5,5,10,6\noffsets:3,4,20,12\nrotate:180\n";
    assert_restores(spine_on_two_pages, &imageops::rotate180(&trimmed));
}

#[test]
fn no_neighbour_bleeds_into_a_frame() {
    let folder = Folder::new();
    folder.paint("a.png", [99, 99], |x, y| {
        let is_middle = x / 33 == 1 && y / 33 == 1;
        opaque(if is_middle { GREEN } else { RED })
    });
    let atlas = with_atlas(r#"Grid(image: "a.png", columns: 3, rows: 3)"#);

    let material = r#"Material(texture: Frame("a", 4), uv_scale: (3, 3), unlit: true)"#;
    let mesh = |scale| format!("Mesh(geometry: Quad(), scale: {scale}, material: {material})");
    let billboard =
        |size| format!(r#"Billboard(sprite: Frame("a", 4), size: {size}, units: Pixels)"#);

    for object in [billboard(2), billboard(180), mesh(0.02), mesh(1.8)] {
        let picture = folder.render(&atlas, &object);
        assert_eq!(picture.area(), 0.0, "red shows on {object}");
        assert_eq!(picture.middle(), GREEN, "{object}");
    }
}

#[test]
fn a_polygon_packed_frame_is_clear_outside_its_triangles() {
    // The trimmed pixels are 12 by 6, and the frame's own lie above the rising diagonal.
    let is_own = |x: u32, y: u32| x + 2 * y < 11;
    let own_color = |x: u32, y: u32| [x as u8 * 19, y as u8 * 30, 99, 255];
    let folder = Folder::new();
    folder.paint("original.png", [20, 12], |x, y| {
        match (x.checked_sub(3), y.checked_sub(2)) {
            (Some(x), Some(y)) if is_own(x, y) => own_color(x, y),
            _ => [0; 4],
        }
    });
    let expected = folder.render(FLAT, r#"Billboard(sprite: Image("original.png"))"#);

    let upright = RgbaImage::from_fn(12, 6, |x, y| match is_own(x, y) {
        true => own_color(x, y).into(),
        false => opaque(RED).into(),
    });
    let clockwise = imageops::rotate90(&upright);
    for (stored, corners) in [
        (&upright, [[5, 7], [17, 7], [5, 13], [11, 10]]),
        (&clockwise, [[11, 7], [11, 19], [5, 7], [8, 13]]),
    ] {
        let mut page = RgbaImage::from_pixel(32, 32, opaque(RED).into());
        imageops::replace(&mut page, stored, 5, 7);
        page.save(folder.path("s.png")).unwrap();
        let frame = json!({
            "frame": {"x": 5, "y": 7, "w": 12, "h": 6},
            "rotated": stored.width() == 6,
            "spriteSourceSize": {"x": 3, "y": 2, "w": 12, "h": 6},
            "sourceSize": {"w": 20, "h": 12},
            "vertices": [[3, 2], [15, 2], [3, 8], [9, 5]],
            "verticesUV": corners,
            "triangles": [[0, 1, 3], [0, 2, 3]],
        });
        folder.write("s.json", json!({"frames": {"f": frame}}).to_string());

        let atlas = with_atlas(r#"Sheet("s.json")"#);
        let picture = folder.render(&atlas, r#"Billboard(sprite: Frame("a", "f"))"#);
        assert!(picture == expected, "{corners:?}");
    }
}

#[test]
fn a_fault_in_a_polygon_is_named() {
    let folder = strip();
    let refused = |height: u32, corner: u32, triangles: Vec<[i32; 3]>| {
        let frame = json!({
            "frame": {"x": 0, "y": 0, "w": 16, "h": height},
            "verticesUV": [[corner, 0], [corner + 9, 0], [corner, 9]],
            "triangles": triangles,
        });
        folder.write("strip.json", json!({"frames": {"f": frame}}).to_string());
        folder.run("check strip.json").exits(3)
    };

    refused(16, 0, vec![[0, 1, 3]]).says("frame `f` has vertex 3, but `verticesUV` holds 3");
    refused(16, 0, vec![[0, -1, 2]]).says("frame `f` has vertex -1");
    refused(16, 40, vec![[0, 1, 2]]).says("has its `verticesUV` outside its rectangle");
    refused(16_000, 0, vec![[0, 1, 2]; 20_000]).says("too many triangles times rows");
}

#[test]
fn grids_regions_and_loose_images_name_their_frames() {
    let folder = Folder::new();
    folder.paint("g.png", [12, 12], |x, y| {
        let is_leaf = (7..11).contains(&x) && (1..5).contains(&y);
        opaque(if is_leaf { GREEN } else { RED })
    });
    folder.paint("leaf.png", [3, 3], |_, _| opaque(GREEN));

    let grid = r#"Grid(image: "g.png", columns: 2, rows: 2, margin: 1, spacing: 2)"#;
    let regions = r#"Regions(image: "g.png", regions: {"x": (0, 0, 1, 1), "leaf": (7, 1, 4, 4)})"#;
    let images = r#"Images(["g.png", "leaf.png"])"#;

    for (atlas, frame) in [(grid, "1"), (regions, "\"leaf\""), (images, "\"leaf\"")] {
        let billboard = format!(r#"Billboard(size: 2, sprite: Frame("a", {frame}))"#);
        let picture = folder.render(&with_atlas(atlas), &billboard);
        let is_all_green = picture.0.pixels().all(|pixel| pixel.0 == opaque(GREEN));
        assert!(is_all_green, "{atlas}");
    }
}

#[test]
fn a_frame_repeats_on_a_mesh() {
    let folder = Folder::new();
    folder.paint_quarters("q.png");
    let atlas = with_atlas("Regions(image: \"q.png\", regions: {\"top\": (0, 0, 8, 4)})");
    let mesh = r#"Mesh(
        geometry: Quad(size: (2, 2)),
        material: Material(texture: Frame("a", 0), uv_scale: (2, 1), unlit: true),
    )"#;

    let picture = folder.render(&atlas, mesh);
    assert_eq!(
        [25, 75, 125, 175].map(|x| picture.at(x, 190)),
        [RED, GREEN, RED, GREEN]
    );
    assert!(
        picture.at(99, 100)[0] > 170 && picture.at(100, 100)[1] > 170,
        "the seam is filtered from both sides"
    );
}

/// The colours of the first `count` frames at 10 a second, as letters.
fn played(folder: &Folder, atlas: &str, object: &str, count: u32) -> String {
    folder.write("a.ron", scene(&with_atlas(atlas), object));
    let arguments = format!("a.ron --size 8x8 --fps 10 --frames {count} -o f{{frame}}.png");
    folder.run(&arguments).exits(0);

    let letter = |frame: u32| match folder.picture(&format!("f{frame}.png")).middle() {
        RED => 'r',
        GREEN => 'g',
        BLUE => 'b',
        WHITE => 'w',
        _ => '-',
    };
    (1..=count).map(letter).collect()
}

fn flipbook(fields: &str) -> String {
    format!(r#"Flipbook(atlas: "a", {fields})"#)
}

#[test]
fn flipbooks_play_in_each_mode() {
    let folder = strip();

    for (fields, expected) in [
        ("fps: 10", "rgbwrgbw"),
        ("fps: 10, mode: Once", "rgbwwwww"),
        ("fps: 10, mode: PingPong", "rgbwbgrg"),
        ("fps: 10, mode: PingPong, frames: [0, 1, 1]", "rgggrggg"),
        ("fps: 10, mode: PingPong, frames: [0, 1, 2, 1]", "rgbgbgrg"),
        ("fps: 5, frames: [3, 0]", "wwrrwwrr"),
        // The default is 12 a second.
        ("", "rgbwrbwr"),
    ] {
        let billboard = format!("Billboard(sprite: {})", flipbook(fields));
        assert_eq!(played(&folder, STRIP, &billboard, 8), expected, "{fields}");
    }

    let one_particle = |fields: &str, count: u32| {
        let sprite = flipbook(fields);
        let emitter = format!(
            "Emitter(rate: 0.1, start: 0.1, lifetime: 0.8, speed: 0, size: 1, sprite: {sprite})"
        );
        played(&folder, STRIP, &emitter, count)
    };
    assert_eq!(one_particle("mode: OverLife", 10), "-rrggbbww-");
    assert_eq!(one_particle("fps: 10", 4), "-rgb");

    let texture = flipbook("fps: 10");
    let mesh =
        format!("Mesh(geometry: Quad(), material: Material(unlit: true, texture: {texture}))");
    assert_eq!(played(&folder, STRIP, &mesh, 3), "rgb");
}

#[test]
fn tags_durations_prefixes_and_indices_order_the_frames() {
    let frame = |column: u32, milliseconds: u32| {
        let rectangle = json!({"x": 16 * column, "y": 0, "w": 16, "h": 16});
        json!({"frame": rectangle, "duration": milliseconds})
    };
    let tag = json!({
        "name": "back", "from": 1, "to": 3, "direction": "pingpong_reverse", "repeat": "2",
    });
    let aseprite = json!({
        "frames": {
            "run10": frame(0, 100),
            "run2": frame(1, 200),
            "run1": frame(2, 100),
            "idle": frame(3, 100),
        },
        "meta": {"frameTags": [tag]},
    });
    let libgdx = "strip.png\n\
                  run\nbounds:0,0,16,16\nindex:10\nmine:3\n\
                  run\nbounds:16,0,16,16\nindex:9\n";
    let folder = strip();
    folder.write("strip.json", aseprite.to_string());
    folder.write("strip.atlas", libgdx);

    for (sheet, fields, expected) in [
        ("strip.json", r#"frames: "run""#, "bggrbg"),
        ("strip.json", r#"frames: "back""#, "wbggbw"),
        ("strip.json", r#"frames: "back", mode: PingPong"#, "wbggbw"),
        ("strip.atlas", r#"frames: "run", fps: 10"#, "grgrgr"),
    ] {
        let atlas = format!(r#"Sheet("{sheet}")"#);
        let billboard = format!("Billboard(sprite: {})", flipbook(fields));
        assert_eq!(played(&folder, &atlas, &billboard, 6), expected, "{fields}");
    }
}

#[test]
fn a_bad_tag_does_not_cost_the_sheet() {
    let frame = |x: u32| json!({"frame": {"x": x, "y": 0, "w": 16, "h": 16}, "duration": 100});
    let tags = json!([
        {"name": "long", "from": 0, "to": 2},
        {"name": "back", "from": 0.0, "to": 1.0, "direction": "reverse"},
        {"name": "odd", "from": 0, "to": 1, "direction": "sideways"},
    ]);
    let sheet = json!({"frames": [frame(0), frame(16)], "meta": {"frameTags": tags}});
    let folder = strip();
    folder.write("strip.json", sheet.to_string());

    let billboard = format!("Billboard(sprite: {})", flipbook(r#"frames: "back""#));
    let colors = played(&folder, r#"Sheet("strip.json")"#, &billboard, 4);
    assert_eq!(colors, "grgr");
    folder
        .run("check strip.json")
        .exits(0)
        .says("left out 2 of 3 tags: tag `long` runs from frame 0 to 2, but the sheet has 2");
}

#[test]
fn a_pivot_is_the_anchor_and_premultiplied_pages_are_undone() {
    let folder = strip();

    // The second frame takes the first one's pivot.
    let starling = r#"<TextureAtlas>
        <SubTexture name="f01" x="0" y="0" width="16" height="16" pivotX="0" pivotY="16"/>
        <SubTexture name="f02" x="48" y="0" width="16" height="16"/>
        <SubTexture name="blank" x="0" y="0" width="0" height="0"/>
    </TextureAtlas>"#;
    folder.write("strip.xml", starling);
    let atlas = with_atlas(r#"Sheet("strip.xml")"#);
    let picture = folder.render(&atlas, r#"Billboard(size: 0.5, sprite: Frame("a", 1))"#);
    assert_eq!(picture.extent(), [100, 50, 150, 100]);

    folder.paint("p.png", [2, 2], |_, _| [128; 4]);
    folder.write("p.atlas", "p.png\npma: true\nf\nbounds: 0, 0, 2, 2\n");
    let atlas = with_atlas(r#"Sheet("p.atlas")"#);
    let picture = folder.render(&atlas, r#"Billboard(sprite: Frame("a", 0))"#);
    picture.shows(100, 100, [188; 3]);
}

#[test]
fn random_gives_each_point_one_of_its_frames() {
    let row: String = (0..50)
        .map(|n| format!("({}, 0, 0),", f64::from(n) * 0.04 - 0.98))
        .collect();
    let points = format!(r#"Points(size: 0.04, sprite: Random("a", [0, 2]), points: [{row}])"#);
    let picture = strip().render(&with_atlas(STRIP), &points);

    let count = |color| {
        (0..50)
            .filter(|n| picture.at(4 * n + 2, 100) == color)
            .count()
    };
    assert_eq!(count(RED) + count(BLUE), 50);
    assert!(count(RED).min(count(BLUE)) > 12);
}

#[test]
fn ten_thousand_billboards_from_three_atlases_take_one_draw_call() {
    let folder = strip();
    folder.paint("large.png", [700, 300], |_, _| opaque(GREEN));
    folder.paint("tiny.png", [1, 1], |_, _| opaque(BLUE));
    let atlases = format!(
        r#"{FLAT}, atlases: {{
            "0": {STRIP},
            "1": Images(["large.png"]),
            "2": Images(["tiny.png"]),
        }}"#
    );

    let billboard = |n: u32| {
        let sprite = format!(r#"Frame("{}", 0)"#, n % 3);
        let x = f64::from(n % 100) / 50.0 - 0.99;
        let y = 0.99 - f64::from(n / 100) / 50.0;
        let z = n % 7 / 2;
        format!("Billboard(sprite: {sprite}, size: (0.02, 0.02), position: ({x}, {y}, {z})),")
    };
    let billboards: String = (0..10_000).map(billboard).collect();
    folder.write("a.ron", scene(&atlases, &billboards));

    let run = folder.run("a.ron --size 200x200 --stats -o shot.png");
    assert_eq!(run.exits(0).stats()["draw_calls"], 1);
    folder
        .picture("shot.png")
        .shows(0, 0, RED)
        .shows(2, 0, GREEN)
        .shows(4, 0, BLUE);
}

#[test]
fn a_fault_in_a_sheet_is_named() {
    let folder = strip();
    let refused = |sheet: &str, frame: &str| {
        let atlas = with_atlas(r#"Sheet("strip.json")"#);
        let billboard = format!(r#"Billboard(sprite: Frame("a", "{frame}"))"#);
        folder.write("strip.json", sheet);
        folder.write("a.ron", scene(&atlas, &billboard));
        folder.run("check a.ron").exits(3).says("a.ron:1:")
    };
    let whole = r#"{"frames": {"hero": {"frame": {"x": 0, "y": 0, "w": 16, "h": 16}}}}"#;

    refused(&whole.replace(r#""x": 0"#, r#""x": 60"#), "hero")
        .says("strip.json: frame `hero` (16x16 at 60,0) lies outside its 64x16 image");
    refused(whole, "her0").says("did you mean `hero`?");
    refused(&whole[..40], "hero").says("strip.json:1:40: error: the file is cut off");
    refused("<TextureAtlas><SubTexture na", "hero").says("cut off");
    refused("strip.png\nhero\n  xy: 0, 0\n", "hero").says("frame `hero` has no position or size");
}

#[test]
fn a_premultiplied_image_is_divided_by_its_alpha_wherever_it_stands() {
    // White at an alpha of 128.
    let folder = Folder::new();
    folder.paint("p.png", [2, 2], |_, _| [128; 4]);
    let deep = image::ImageBuffer::from_pixel(2, 2, image::Rgba([128_u16 * 257; 4]));
    deep.save(folder.path("deep.png")).unwrap();
    folder.write("p.atlas", "p.png\nf\nbounds: 0, 0, 2, 2\n");
    folder.write("pma.atlas", "p.png\npma: true\nf\nbounds: 0, 0, 2, 2\n");
    let (divided, as_stored) = (grey(128.0 / 255.0), grey(linear(128) * 128.0 / 255.0));

    for (atlas, expected) in [
        (r#"Grid("p.png", 1, 1)"#, as_stored),
        (r#"Grid("p.png", 1, 1, 0, 0, true)"#, divided),
        (r#"Grid(Image("p.png", true), 1, 1)"#, divided),
        (r#"Regions("p.png", {"f": (0, 0, 2, 2)}, true)"#, divided),
        (r#"Images(paths: ["p.png"], premultiplied: true)"#, divided),
        (r#"Animated("p.png", true)"#, divided),
        (r#"Sheet("p.atlas", true)"#, divided),
        (r#"Sheet("pma.atlas", false)"#, as_stored),
    ] {
        let picture = folder.render(&with_atlas(atlas), r#"Billboard(sprite: Frame("a", 0))"#);
        picture.shows(100, 100, expected);
    }

    for (image, expected) in [
        (r#"Image("p.png")"#, as_stored),
        (r#"Image(path: "p.png", premultiplied: true)"#, divided),
        (r#"Image("deep.png", true)"#, divided),
    ] {
        let objects = format!(
            "Billboard(sprite: {image}, position: (-0.5, 0, 0)),
             Mesh(geometry: Quad(), position: (0.5, 0, 0),
                  material: (texture: {image}, unlit: true, blend: Alpha))"
        );
        let picture = folder.render(FLAT, &objects);
        picture.shows(50, 100, expected).shows(150, 100, expected);
    }
}

#[test]
fn premultiplied_is_refused_where_an_image_holds_no_colours_with_alpha() {
    let folder = strip();
    let image = r#"Image(path: "strip.png", premultiplied: true)"#;
    for fields in [
        format!(r#"materials: {{"m": (bump: Height({image}))}}"#),
        format!(r#"materials: {{"m": (bump: Normal({image}))}}"#),
        format!(r#"materials: {{"m": (shader: (textures: {{"t": Data({image})}}))}}"#),
        format!("environment: Image({image})"),
    ] {
        folder.write("a.ron", format!("Scene({fields})"));
        let run = folder.run("check a.ron").exits(3);
        run.says("`premultiplied` means nothing here");
    }

    folder.write("a.ron", format!("Scene(environment: {image})"));
    folder.run("check a.ron").exits(3).says("`premultiplied`");
}

#[test]
fn an_animated_image_plays_by_its_own_durations() {
    let mut encoder = gif::Encoder::new(Vec::new(), 1, 1, &[]).unwrap();
    for (color, delay) in [(RED, 10), (GREEN, 50), (BLUE, 0)] {
        let frame = gif::Frame::from_rgb(1, 1, &color);
        encoder.write_frame(&gif::Frame { delay, ..frame }).unwrap();
    }
    let flipbook = r#"Billboard(sprite: Flipbook("a"))"#;
    let folder = Folder::with(scene(&with_atlas(r#"Animated("a.gif")"#), flipbook));
    folder.write("a.gif", encoder.into_inner().unwrap());

    // The frame without a duration lasts a twelfth of a second, to 0.683.
    for (time, color) in [
        (0.09, RED),
        (0.11, GREEN),
        (0.59, GREEN),
        (0.68, BLUE),
        (0.69, RED),
    ] {
        let picture = folder.shoot(&format!("--time {time}"));
        assert_eq!(picture.middle(), color, "{time}");
    }
}

#[test]
fn no_frame_of_the_bundled_effects_touches_the_edge_of_its_cell() {
    for name in ["billow.png", "blaze.png", "runes.png"] {
        let sheet = image::open(project().join("data").join(name)).unwrap();
        let is_on_edge = |at: u32| matches!(at % 128, 0 | 127);
        for (x, y, pixel) in sheet.into_rgba8().enumerate_pixels() {
            if is_on_edge(x) || is_on_edge(y) {
                assert_eq!(pixel[3], 0, "{name} at {x},{y}");
            }
        }
    }
}
