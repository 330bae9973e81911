//! `--resume`: which frames stay, which are skipped, and which are drawn again.

use std::collections::BTreeMap;
use std::fs;

use crate::harness::*;
#[cfg(unix)]
use crate::lost_work::heed_signals;

const SIX_FRAMES: &str = "a.ron --size 16x16 --fps 10 --frames 6 -o f/{frame}.png";
const SHADER: &str = "#include \"tint.glsl\"\nvec4 shade(Fragment f) { return f.color * TINT; }";

/// It reads a used scene, an image, a shader and that shader's include.
fn effect() -> Folder {
    let objects = r#"
        Use(file: "b.ron"),
        Billboard(name: "card", sprite: Image("q.png"), angle: Noise(0..90), shader: Shader(fragment: "a.frag")),
    "#;
    let folder = Folder::with(scene(FLAT, objects));
    folder.write(
        "b.ron",
        "(objects: [Emitter(size: 0.3, rate: 9, spread: 180, prewarm: 1)])",
    );
    folder.write("a.frag", SHADER);
    folder.write("tint.glsl", "const float TINT = 0.9;");
    folder.paint_quarters("q.png");
    folder
}

/// The files of a subfolder by name, hidden ones too.
fn files_in(folder: &Folder, subfolder: &str) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder.path(subfolder)).unwrap().flatten();
    let files = entries.filter(|entry| entry.path().is_file());
    files
        .map(|file| {
            (
                file.file_name().into_string().unwrap(),
                fs::read(file.path()).unwrap(),
            )
        })
        .collect()
}

/// Resumes, and returns how many frames were skipped.
#[track_caller]
fn resume(folder: &Folder, arguments: &str) -> usize {
    let run = folder.run(&format!("{arguments} --resume")).exits(0);
    if run.stderr.is_empty() {
        return 0;
    }

    let run = run.says("frames were up to date");
    assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
    run.stderr.split(' ').nth(1).unwrap().parse().unwrap()
}

/// Checks `f` against what a run without `--resume` writes.
#[track_caller]
fn assert_whole(folder: &Folder, arguments: &str) {
    folder.run(&arguments.replace("f/", "whole/")).exits(0);
    assert!(files_in(folder, "f") == files_in(folder, "whole"));
}

#[cfg(unix)]
#[test]
fn a_run_that_is_stopped_and_resumed_gives_the_bytes_of_one_that_was_not() {
    heed_signals();

    for (signal, code) in [("INT", Some(130)), ("TERM", Some(130)), ("KILL", None)] {
        let folder = effect();
        let endless = format!("{SIX_FRAMES} --frames 100000 --resume");
        let mut running = Background::start(&mut folder.command(&endless));
        wait_until("it has written five frames", || {
            folder.path("f/5.png").exists()
        });
        running.signal(signal);
        assert_eq!(running.exit_code(), code);

        let files = files_in(&folder, "f");
        let finished = files.keys().filter(|name| name.ends_with(".png")).count();
        assert!(finished >= 5, "{signal}");

        // The last may be without its receipt.
        let arguments = format!("{SIX_FRAMES} --frames {}", finished + 10);
        let skipped = resume(&folder, &arguments);
        assert!((finished - 1..=finished).contains(&skipped), "{signal}");
        assert_whole(&folder, &arguments);
    }
}

#[test]
fn only_frames_that_are_damaged_deleted_or_swapped_are_drawn_again() {
    let folder = effect();
    assert_eq!(resume(&folder, SIX_FRAMES), 0);
    assert_eq!(resume(&folder, SIX_FRAMES), 6);
    let written = || {
        fs::metadata(folder.path("f/1.png"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let first = written();

    let mut damaged = folder.read("f/2.png");
    damaged[60] ^= 1;
    folder.write("f/2.png", damaged);
    folder.write("f/3.png", "");
    folder.rename("f/4.png", "f/5.png");

    assert_eq!(resume(&folder, SIX_FRAMES), 2);
    assert_eq!(written(), first);
    assert_whole(&folder, SIX_FRAMES);
}

#[test]
fn frames_that_no_resume_drew_are_not_trusted() {
    let folder = effect();
    folder.run(SIX_FRAMES).exits(0);
    assert!(!folder.path("f/.sceneview-resume").exists());
    assert_eq!(resume(&folder, SIX_FRAMES), 0);

    folder.run(&format!("{SIX_FRAMES} --time 1")).exits(0);
    assert_eq!(resume(&folder, SIX_FRAMES), 0);

    for name in files_in(&folder, "f/.sceneview-resume").keys() {
        folder.write(&format!("f/.sceneview-resume/{name}"), [0xff, 0]);
    }
    assert_eq!(resume(&folder, SIX_FRAMES), 0);
    assert_whole(&folder, SIX_FRAMES);
}

#[test]
fn an_edit_to_any_file_draws_everything_again_and_a_save_of_the_same_bytes_nothing() {
    let folder = effect();
    resume(&folder, SIX_FRAMES);

    for name in ["a.ron", "b.ron", "a.frag", "tint.glsl"] {
        folder.write(name, folder.read(name));
        assert_eq!(resume(&folder, SIX_FRAMES), 6, "{name}");

        folder.write(name, folder.text(name) + "\n// An edit.\n");
        assert_eq!(resume(&folder, SIX_FRAMES), 0, "{name}");
    }

    folder.paint("q.png", [8, 8], |_, _| opaque(RED));
    assert_eq!(resume(&folder, SIX_FRAMES), 0);
    assert_whole(&folder, SIX_FRAMES);
}

#[test]
fn each_flag_that_changes_a_picture_draws_everything_again() {
    let folder = effect();
    folder.write(
        "shaders/common.glsl",
        fs::read(project().join("shaders/builtin/common.glsl")).unwrap(),
    );
    let mut arguments = format!("{SIX_FRAMES} --frames 2");
    resume(&folder, &arguments);

    for flag in [
        "--time 0.5",
        "--fps 11",
        "--size 17x16",
        "--seed 3",
        "--set card.size=1.1",
        "--msaa 1",
        "--supersample 2",
        "--transparent",
        "--alpha srgb",
        "--shader-dir shaders",
        "--drag 8,8,12,8",
        "--highlight",
    ] {
        arguments += &format!(" {flag}");
        assert_eq!(resume(&folder, &arguments), 0, "{flag}");
    }
    assert_eq!(resume(&folder, &format!("{arguments} --frames 3")), 2);
}

#[test]
fn shards_resume_at_the_same_time_in_one_folder() {
    let folder = effect();
    let arguments = format!("{SIX_FRAMES} --frames 60");
    resume(&folder, &format!("{arguments} --shard 2/4"));

    let shards = [1, 2, 3].map(|shard| {
        Background::start(&mut folder.command(&format!("{arguments} --resume --shard {shard}/3")))
    });
    for mut shard in shards {
        assert_eq!(shard.exit_code(), Some(0));
    }

    assert_eq!(resume(&folder, &arguments), 60);
    assert_whole(&folder, &arguments);
}

#[test]
fn a_frame_is_skipped_only_with_its_index_picture() {
    let folder = effect();
    let arguments = format!("{SIX_FRAMES} --id-out f/id{{frame}}.png");
    resume(&folder, &arguments);

    fs::remove_file(folder.path("f/id3.png")).unwrap();
    assert_eq!(resume(&folder, &arguments), 5);
    assert_whole(&folder, &arguments);
}

#[test]
fn a_run_that_fails_keeps_the_frames_before() {
    let folder = effect();
    folder.write("f/4.png/in-the-way", "");
    folder
        .run(&format!("{SIX_FRAMES} --resume"))
        .exits(4)
        .says("4.png");

    fs::remove_dir_all(folder.path("f/4.png")).unwrap();
    assert_eq!(resume(&folder, SIX_FRAMES), 3);
}

#[test]
fn frames_that_are_left_from_a_longer_run_get_a_warning() {
    let folder = effect();
    resume(&folder, SIX_FRAMES);

    let shorter = SIX_FRAMES.replace("--frames 6", "--frames 3 --resume");
    let run = folder.run(&shorter).exits(0);
    run.says("4.png").says("left from a longer run");
}
