//! A file system that fails late or for a moment, and how much is asked of it. `faults.c` stands
//! between it and the program.

use std::process::Command;

use crate::harness::*;
use crate::lost_work::after_script;

pub fn with_shim() -> Folder {
    let folder = Folder::with(scene(FLAT, "Mesh(geometry: Box())"));
    folder.write("faults.c", include_str!("faults.c"));

    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "faults.so", "faults.c", "-ldl"]);
    Run::of(compiler.current_dir(folder.path(""))).exits(0);
    folder
}

fn shimmed(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command(&format!("{arguments} --size 8x8"));
    command.env("LD_PRELOAD", folder.path("faults.so"));
    command
}

#[test]
fn an_error_at_close_or_sync_keeps_the_old_file() {
    let folder = with_shim();
    for name in ["a.png", "a.gif", "a.apng", "a.mp4"] {
        folder.write(name, "older");
    }
    let names = folder.names();

    for (fault, flags, name) in [
        ("close", "-o a.png", "a.png"),
        ("close", "-o a.gif", "a.gif"),
        ("close", "-o a.apng", "a.apng"),
        ("close", "-o a.mp4", "a.mp4"),
        ("sync", "-o a.mp4", "a.mp4"),
        ("close", "--drag 4,4,6,4 --save", "a.ron"),
        ("sync", "--drag 4,4,6,4 --save", "a.ron"),
    ] {
        let before = folder.read(name);
        let mut command = shimmed(&folder, &format!("a.ron --frames 2 --fps 10 {flags}"));
        let run = Run::of(command.env("FAULT", fault)).exits(4);
        run.says(name).says("quota");

        assert!(folder.read(name) == before, "{fault}: {flags}");
        assert_eq!(folder.names(), names);
    }
}

#[test]
fn a_rename_is_tried_again_while_the_file_is_busy() {
    let folder = with_shim();
    let run = |arguments| Run::of(shimmed(&folder, arguments).env("FAULT", "busy"));

    run("a.ron --frames 2 -o {frame}.png").exits(0);
    assert_eq!(folder.picture("2.png").0.dimensions(), (8, 8));

    // So is the one that puts a file back.
    folder.write("1.png", "older");
    folder.write("3.png/in the way", "");
    run("a.ron --frames 3 -o {frame}.png").exits(4);
    assert_eq!(folder.text("1.png"), "older");
}

#[test]
fn a_crash_counts_as_a_lack_of_memory_only_if_it_is_one() {
    let folder = with_shim();
    let names = folder.names();
    let crashing = |fault| {
        let script = "ulimit -c 0; ulimit -d 4000000; export LD_PRELOAD=./faults.so";
        let mut command = after_script(&folder, script, "a.ron --size 8x8 -o new/a.png");
        command.env("FAULT", fault);
        command
    };

    let run = Run::of(&mut crashing("starve")).exits(4);
    run.says("a.ron: out of memory");
    assert_eq!(folder.names(), names);

    assert_eq!(crashing("crash").status().unwrap().code(), None);
}

#[test]
fn the_paths_that_a_run_resolves_grow_with_its_scenes_and_no_faster() {
    let folder = with_shim();
    let calls_for = |count: usize| {
        let mut arguments = format!("-o {count}/{{scene}}.png");
        for number in 0..count {
            folder.write(&format!("s{number}.ron"), "()");
            arguments += &format!(" s{number}.ron");
        }

        folder.write("calls", "");
        Run::of(shimmed(&folder, &arguments).env("PATH_CALLS", "calls")).exits(0);
        folder.read("calls").len()
    };

    // The second time, the outputs exist.
    for _ in 0..2 {
        let [few, many] = [10, 100].map(calls_for);
        assert!(many >= 100 && many <= 10 * few, "{few}, then {many}");
    }
}
