//! `--padding` and `--trim`, and reading such a sheet back.

use serde_json::{Value, json};

use crate::harness::*;

/// With a pixel to a unit.
const CAMERA: &str = "cameras: [Camera(position: (0, 0, 50), projection: Orthographic(20))]";
const FOUR_FRAMES: &str = "a.ron --size 20x20 --fps 1 --frames 4";

/// A red square of 4, a green one of 8 that is off the middle, nothing, and a blue one of 2.
fn squares() -> Folder {
    let objects = r#"
        Billboard(size: 4, color: "red", duration: 0.5),
        Billboard(size: 8, color: "lime", position: (3, 5, 0), delay: 1, duration: 0.5),
        Billboard(size: 2, color: "blue", delay: 3),
    "#;
    Folder::with(scene(CAMERA, objects))
}

fn export(folder: &Folder, flags: &str) -> (Picture, Value) {
    folder
        .run(&format!("{FOUR_FRAMES} --sheet 2 -o s.png {flags}"))
        .exits(0);
    let json = serde_json::from_slice(&folder.read("s.json")).unwrap();
    (folder.picture("s.png"), json)
}

/// The x, y, w and h under `key` of each frame.
fn rectangles(json: &Value, key: &str) -> Vec<[u64; 4]> {
    let frames = json["frames"].as_object().unwrap().values();
    frames
        .map(|frame| ["x", "y", "w", "h"].map(|part| frame[key][part].as_u64().unwrap()))
        .collect()
}

#[test]
fn padding_lies_between_the_cells_and_clear_pixels_take_the_nearest_colour() {
    let (sheet, json) = export(&squares(), "--transparent --padding 3");

    assert_eq!(sheet.0.dimensions(), (43, 43));
    assert_eq!(json["meta"]["size"], json!({"w": 43, "h": 43}));
    let cells = [
        [0, 0, 20, 20],
        [23, 0, 20, 20],
        [0, 23, 20, 20],
        [23, 23, 20, 20],
    ];
    assert_eq!(rectangles(&json, "frame"), cells);

    assert_eq!(
        sheet.0.pixels().filter(|pixel| pixel[3] > 0).count(),
        16 + 64 + 4
    );
    assert_eq!(sheet.0[(0, 0)].0, [255, 0, 0, 0]);
    assert_eq!(sheet.0[(42, 0)].0, [0, 255, 0, 0]);
    assert_eq!(sheet.0[(21, 42)].0, [0, 0, 255, 0]);
}

#[test]
fn a_trimmed_frame_is_what_it_covers_and_an_empty_one_is_a_clear_pixel() {
    let (sheet, json) = export(&squares(), "--alpha srgb --trim --padding 2");

    let cells = [[0, 0, 4, 4], [6, 0, 8, 8], [0, 10, 1, 1], [3, 10, 2, 2]];
    assert_eq!(rectangles(&json, "frame"), cells);
    let kept = [[8, 8, 4, 4], [9, 1, 8, 8], [0, 0, 1, 1], [9, 9, 2, 2]];
    assert_eq!(rectangles(&json, "spriteSourceSize"), kept);

    let last = &json["frames"]["frame_0004"];
    assert_eq!(last["trimmed"], true);
    assert_eq!(last["sourceSize"], json!({"w": 20, "h": 20}));

    assert_eq!(sheet.0.dimensions(), (14, 12));
    assert_eq!(sheet.0[(6, 0)].0, opaque(GREEN));
    assert_eq!(sheet.0[(0, 10)].0, [0, 0, 255, 0]);
}

#[test]
fn the_json_lists_the_animation_for_pixijs_and_for_phaser() {
    let (_, json) = export(&squares(), "--padding 0");
    let names = ["frame_0001", "frame_0002", "frame_0003", "frame_0004"];

    assert_eq!(json["animations"], json!({"s": names}));
    let frames = names.map(|name| json!({"key": "s", "frame": name}));
    assert_eq!(
        json["anims"],
        json!([{"key": "s", "frameRate": 1.0, "frames": frames}])
    );
}

#[test]
fn a_plain_sheet_has_no_new_keys_and_no_colour_where_it_is_clear() {
    let (sheet, json) = export(&squares(), "--transparent");
    let keys = |value: &Value| Vec::from_iter(value.as_object().unwrap().keys().cloned());

    assert_eq!(keys(&json), ["frames", "meta"]);
    assert_eq!(
        keys(&json["meta"]),
        ["app", "image", "format", "size", "scale"]
    );
    assert!(
        sheet
            .0
            .pixels()
            .all(|pixel| pixel[3] > 0 || pixel.0 == [0; 4])
    );
}

#[test]
fn a_sheet_of_empty_frames_is_clear() {
    let (sheet, _) = export(&Folder::with(r##"(background: "#0000")"##), "--trim");
    assert_eq!(sheet.0.into_raw(), [0; 2 * 2 * 4]);
}

#[test]
fn a_sheet_reads_back_as_the_frames_that_it_was_made_of() {
    let objects = r##"
        Billboard(sprite: Soft, size: [(0, 6), (3, 15)], color: "#f84", blend: Additive, delay: 0.5),
        Billboard(sprite: Star(), size: 7, color: "#48fc", path: [(0, (-5, 4, 1)), (3, (8, -3, 1))], delay: 0.5),
    "##;
    let folder = Folder::with(scene(CAMERA, objects));
    let player =
        r#"Billboard(size: 20, sprite: Flipbook(atlas: "s", frames: "s"), filter: Nearest)"#;
    folder.write(
        "b.ron",
        scene(
            &format!(r#"{CAMERA}, atlases: {{"s": Sheet("s.json")}}"#),
            player,
        ),
    );

    // No sprite's picture holds light without alpha, so that comes back as `srgb` has it.
    for (rule, read_as) in [
        ("linear", "linear"),
        ("srgb", "srgb"),
        ("premultiplied", "srgb"),
    ] {
        export(&folder, &format!("--alpha {rule} --trim --padding 1"));
        folder
            .run(&format!(
                "{FOUR_FRAMES} --alpha {read_as} -o a{{frame}}.png"
            ))
            .exits(0);
        let read_back = FOUR_FRAMES.replace("a.ron", "b.ron");
        folder
            .run(&format!("{read_back} --transparent -o b{{frame}}.png"))
            .exits(0);

        for frame in 1..=4 {
            let [drawn, read] =
                ["a", "b"].map(|name| folder.picture(&format!("{name}{frame}.png")));
            // A texture is premultiplied, so it keeps the colour of a faint pixel only as far as it shows.
            for behind in [BLACK, WHITE] {
                let largest = read.over(behind).largest_difference(&drawn.over(behind));
                assert!(largest <= 1, "frame {frame} of {rule}");
            }
        }
    }
}

#[test]
fn premultiplied_light_is_kept_by_a_trim_and_is_not_spread() {
    let glow = Folder::with(scene(CAMERA, "Billboard(size: 4, blend: Additive)"));
    let (sheet, json) = export(&glow, "--alpha premultiplied --trim --padding 1");

    assert_eq!(json["meta"]["alpha"], "premultiplied");
    assert_eq!(sheet.0.dimensions(), (9, 9));
    for (x, y, pixel) in sheet.0.enumerate_pixels() {
        let level = if x == 4 || y == 4 { 0 } else { 255 };
        assert_eq!(pixel.0, [level, level, level, 0]);
    }
}

#[test]
fn the_reference_of_a_trimmed_sheet_is_that_sheet() {
    let folder = squares();
    let flags = format!(
        "{FOUR_FRAMES} --sheet 2 -o s.png --transparent --trim --padding 2 --reference r.png"
    );

    folder.run(&format!("{flags} --update-reference")).exits(0);
    assert_eq!(folder.read("r.png"), folder.read("s.png"));
    folder.run(&flags).exits(0).prints("largest difference 0");
    folder
        .run(&format!("{flags} --padding 1"))
        .exits(1)
        .prints("the sizes differ");
}

#[test]
fn the_limit_is_on_the_trimmed_size() {
    let flags = "a.ron --size 4000x2 --frames 5 --sheet 5 --transparent --trim -o s.png";

    let small = Folder::with(scene(CAMERA, "Billboard(size: 2, units: Pixels)"));
    small.run(flags).exits(0);
    assert_eq!(small.picture("s.png").0.dimensions(), (10, 2));

    let large = Folder::with(scene(CAMERA, "Billboard(size: 5000, units: Pixels)"));
    large.run(flags).exits(2).says("at least 20000x2");
    assert_eq!(large.names(), ["a.ron"]);
}
