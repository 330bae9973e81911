//! What GIF, JPEG and video make of the pictures.

use std::io::Cursor;
use std::process::Command;

use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, RgbaImage};

use crate::harness::*;

/// It crosses the picture from left to right in a second, at this height.
fn passing_dot(look: &str, y: f64) -> String {
    format!("Billboard({look}, size: 0.4, path: [(0, (-0.8, {y}, 1)), (1, (0.8, {y}, 1))])")
}

/// `objects` before a picture of thousands of colours, which is `size` units high.
fn with_backdrop(size: f64, objects: &str) -> Folder {
    let backdrop = format!(r#"Billboard(size: {size}, sprite: Image("a.png"))"#);
    let folder = Folder::with(scene(FLAT, &format!("{backdrop}, {objects}")));
    folder.paint("a.png", [64, 64], |x, y| {
        [x as u8 * 4, y as u8 * 4, (x + y) as u8, 255]
    });
    folder
}

/// As a player shows them.
fn gif_frames(folder: &Folder, flags: &str) -> Vec<RgbaImage> {
    let arguments = format!("a.ron --size 64x64 --fps 10 --frames 10 -o a.gif {flags}");
    folder.run(&arguments).exits(0);

    let decoder = GifDecoder::new(Cursor::new(folder.read("a.gif"))).unwrap();
    let frames = decoder.into_frames();
    frames.map(|frame| frame.unwrap().into_buffer()).collect()
}

/// Checks each frame of a GIF against the exact one, and against the frame before.
#[track_caller]
fn assert_only_changes_change(folder: &Folder, flags: &str) {
    let shown = gif_frames(folder, flags);
    let arguments = format!("a.ron --size 64x64 --fps 10 --frames 10 -o {{frame}}.png {flags}");
    folder.run(&arguments).exits(0);
    let exact: Vec<Picture> = (1..=10)
        .map(|frame| folder.picture(&format!("{frame}.png")))
        .collect();

    for frame in 1..10 {
        let mut total_error = 0;
        for (x, y, pixel) in exact[frame].0.enumerate_pixels() {
            let found = shown[frame][(x, y)];
            let place = format!("{x},{y} of frame {}", frame + 1);

            if pixel[3] == 0 || pixel[3] == 255 {
                assert_eq!(found[3], pixel[3], "{place}");
            }
            if pixel[3] == 255 {
                total_error += u32::from(found[0].abs_diff(pixel[0]));
                if *pixel == exact[frame - 1].0[(x, y)] {
                    assert_eq!(found, shown[frame - 1][(x, y)], "{place}");
                }
            }
        }

        // 255 colours lie 16 levels apart on a plane through the colour cube.
        assert!(total_error < 8 * 64 * 64, "frame {}", frame + 1);
    }
}

#[test]
fn what_stands_still_in_a_gif_stays_still() {
    let dot = passing_dot(r#"sprite: Soft, color: "orange""#, 0.7);
    assert_only_changes_change(&with_backdrop(2.0, &dot), "");
}

#[test]
fn a_transparent_gif_leaves_no_trail_and_keeps_what_stands_still() {
    // Between them they span the backdrop, which is erased with them in each frame.
    let dots = [0.75, -0.75].map(|y| passing_dot("sprite: Square", y));
    assert_only_changes_change(&with_backdrop(1.0, &dots.join(", ")), "--transparent");
}

#[test]
fn a_gif_leaves_no_trace_on_a_flat_background() {
    let picture = passing_dot(r#"sprite: Image("a.png")"#, 0.7).replace("0.4", "0.6");
    let frames = gif_frames(&with_backdrop(1.0, &picture), "");

    let last = Picture(frames[9].clone());
    for x in 0..40 {
        assert_eq!(last.at(x, 8), BLACK);
    }
}

#[test]
fn a_frame_in_which_nothing_moves_costs_only_its_header() {
    // Control block, descriptor, a palette of two colours, and one pixel.
    const EMPTY_FRAME: usize = 8 + 10 + 6 + 5;

    for flags in ["", "--transparent"] {
        let folder = with_backdrop(1.5, "");
        let [short, long] = [2, 22].map(|frames| {
            let shown = gif_frames(&folder, &format!("{flags} --frames {frames}"));
            assert_eq!(shown.len(), frames);
            folder.read("a.gif").len()
        });
        assert_eq!(long - short, 20 * EMPTY_FRAME, "{flags}");
    }
}

#[test]
fn a_gif_covers_as_many_pixels_as_alpha_says() {
    let veil = r##"Billboard(size: 2, color: "#ffffff40")"##;
    let frames = gif_frames(&Folder::with(scene(FLAT, veil)), "--transparent");

    let opaque = frames[0].pixels().filter(|pixel| pixel[3] == 255);
    assert_eq!(opaque.count(), 64 * 64 / 4);
    assert!(frames[9] == frames[0]);
}

/// The first frame of a video.
fn decoded(folder: &Folder, name: &str) -> Picture {
    let mut ffmpeg = Command::new("ffmpeg");
    if name.ends_with(".webm") {
        // Its own decoder of VP9 leaves the alpha out.
        ffmpeg.args(["-c:v", "libvpx-vp9"]);
    }
    ffmpeg.args([
        "-v",
        "error",
        "-y",
        "-i",
        name,
        "-frames:v",
        "1",
        "frame.png",
    ]);
    Run::of(ffmpeg.current_dir(folder.path(""))).exits(0);
    folder.picture("frame.png")
}

#[track_caller]
fn assert_near(found: [u8; 3], expected: [u8; 3]) {
    let is_near = (0..3).all(|channel| found[channel].abs_diff(expected[channel]) <= 3);
    assert!(is_near, "{found:?} is not {expected:?}");
}

/// A quarter of white's light, over a clear background.
fn glow() -> Folder {
    let glow = "Billboard(size: 2, intensity: 0.25, blend: Additive)";
    Folder::with(format!(
        r##"(background: "#0000", {FLAT}, objects: [{glow}])"##
    ))
}

#[test]
fn in_a_jpeg_a_clear_background_is_black() {
    let folder = glow();
    folder.run("a.ron --size 16x16 -o a.jpg").exits(0);
    assert_near(folder.picture("a.jpg").middle(), grey(0.25));
}

#[test]
fn in_a_video_a_clear_background_is_black() {
    let folder = glow();
    folder
        .run("a.ron --size 16x16 --frames 1 -o a.mp4")
        .exits(0);
    assert_near(decoded(&folder, "a.mp4").middle(), grey(0.25));
}

#[test]
fn webm_and_mov_videos_carry_alpha_by_each_rule() {
    // Over a clear row: opaque red, a glow, a dark veil, and nothing.
    let objects = r##"
        Billboard(size: 1, position: (-1.5, 0.5, 0), color: "red"),
        Billboard(size: 1, position: (-0.5, 0.5, 0), intensity: 0.25, blend: Additive),
        Billboard(size: 1, position: (0.5, 0.5, 0), color: "#00000080"),
    "##;
    let folder = Folder::with(scene(FLAT, objects));
    let quarter = grey(0.25)[0];

    for (flag, glow) in [
        ("--transparent", [255, 255, 255, 64]),
        ("--alpha srgb", [255, 255, 255, quarter]),
        ("--alpha premultiplied", [quarter, quarter, quarter, 0]),
    ] {
        for name in ["a.webm", "a.mov"] {
            folder
                .run(&format!("a.ron --size 128x64 --frames 2 {flag} -o {name}"))
                .exits(0);
            let picture = decoded(&folder, name);

            for (x, [r, g, b, alpha]) in [(16, opaque(RED)), (48, glow), (80, [0, 0, 0, 128])] {
                assert_near(picture.at(x, 16), [r, g, b]);
                let found = picture.0[(x, 16)][3];
                assert!(
                    found.abs_diff(alpha) <= 1,
                    "{found} at {x} of {name} {flag}"
                );
            }
            assert_eq!(picture.0[(112, 48)][3], 0, "{name} {flag}");
        }
    }
}

#[test]
fn the_edge_of_a_transparent_video_is_not_darkened() {
    // Its edges run through the blocks that share a colour.
    let folder = Folder::with(scene(
        FLAT,
        r#"Billboard(size: 14, units: Pixels, color: "red")"#,
    ));
    folder
        .run("a.ron --size 32x32 --frames 1 --alpha srgb -o a.webm")
        .exits(0);
    assert_near(decoded(&folder, "a.webm").at(9, 9), RED);
}

#[test]
fn a_transparent_mov_video_is_prores_4444_of_the_exact_size() {
    let folder = glow();
    folder
        .run("a.ron --size 33x21 --frames 2 --transparent -o a.mov")
        .exits(0);

    let entries = "stream=codec_name,profile,width,height";
    let mut probe = Command::new("ffprobe");
    probe.args(["-v", "error", "-of", "csv=p=0", "-show_entries", entries]);
    let stream = Run::of(probe.arg(folder.path("a.mov"))).exits(0).text();
    assert_eq!(stream.trim(), "prores,4444,33,21");
}

#[test]
fn an_odd_side_of_a_video_repeats_its_last_pixel() {
    let folder = Folder::with(filled(WHITE));
    folder
        .run("a.ron --size 33x21 --frames 1 -o a.mp4")
        .exits(0);

    let picture = decoded(&folder, "a.mp4");
    for (x, y) in [(33, 10), (10, 21), (33, 21)] {
        assert_near(picture.at(x, y), WHITE);
    }
}

#[test]
fn video_has_its_codec_its_colour_tags_and_its_index_first() {
    let folder = Folder::with(filled(RED));

    for (name, codec) in [
        ("a.mp4", "h264"),
        ("a.mov", "h264"),
        ("a.mkv", "h264"),
        ("a.webm", "vp9"),
    ] {
        folder
            .run(&format!("a.ron --size 16x16 --frames 2 -o {name}"))
            .exits(0);

        let entries = "stream=codec_name,color_range,color_space,color_transfer,color_primaries";
        let mut probe = Command::new("ffprobe");
        probe.args(["-v", "error", "-of", "csv=p=0", "-show_entries", entries]);
        let stream = Run::of(probe.arg(folder.path(name))).exits(0).text();
        assert_eq!(
            stream.trim(),
            format!("{codec},tv,bt709,iec61966-2-1,bt709")
        );
    }

    for name in ["a.mp4", "a.mov"] {
        let bytes = folder.read(name);
        let position = |atom: &[u8]| bytes.windows(4).position(|it| it == atom).unwrap();
        assert!(position(b"moov") < position(b"mdat"), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn an_ffmpeg_that_fails_in_any_way_leaves_the_old_video() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::with(filled(RED));
    let path = std::env::var("PATH").unwrap();
    let capped = r#"trap '' XFSZ; ulimit -f 1; PATH=${PATH#*:}; exec ffmpeg "$@""#;

    for (script, name, reason) in [
        (capped, "a.mp4", "too large"),
        (capped, "a.mkv", "too large"),
        (capped, "a.webm", "too large"),
        ("cat >/dev/null", "a.mp4", "without writing"),
        ("cat >/dev/null; exit 7", "a.mp4", "exit status: 7"),
    ] {
        folder.write(name, "older");
        folder.write("bin/ffmpeg", format!("#!/bin/sh\n{script}\n"));
        set_permissions(folder.path("bin/ffmpeg"), Permissions::from_mode(0o755)).unwrap();
        let names = folder.names();

        let mut command = folder.command(&format!("a.ron --size 16x16 --frames 40 -o {name}"));
        command.env("PATH", format!("{}:{path}", folder.path("bin").display()));
        Run::of(&mut command).exits(4).says(name).says(reason);

        assert_eq!(folder.text(name), "older");
        assert_eq!(folder.names(), names);
    }
}
