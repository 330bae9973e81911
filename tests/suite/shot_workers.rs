//! Scenes that hang, crash or run out of memory under `sceneview test`, and the end of its workers.

use std::path::Path;
use std::process::Command;

use crate::faults::with_shim;
use crate::harness::*;
use crate::lost_work::{after_script, heed_signals};
use crate::shot_files::with_old_references;
use crate::shots::{lines, named, shot, with_shots};

/// More than there are workers, so that each worker has a scene before and after `m.ron`.
const BYSTANDERS: [&str; 10] = ["a", "b", "c", "d", "e", "v", "w", "x", "y", "z"];

fn add_bystanders(folder: &Folder) {
    for name in BYSTANDERS {
        folder.write(&format!("{name}.ron"), named("s"));
    }
}

/// `faults.c` strikes when the second shot of `m.ron` opens its model.
fn with_trap(fault: &str, arguments: &str) -> (Folder, Command) {
    let folder = with_shim();
    add_bystanders(&folder);
    folder.write("trap.obj", "v 0 0 0");
    let trapped = shot("second", r#"set: {"square.geometry": File("trap.obj")}"#);
    folder.write(
        "m.ron",
        with_shots(&[shot("first", ""), trapped, shot("third", "")].concat()),
    );

    let mut command = folder.command(arguments);
    command
        .env("LD_PRELOAD", folder.path("faults.so"))
        .env("FAULT", fault);
    (folder, command)
}

#[test]
fn a_scene_that_crashes_or_hangs_fails_alone_and_gets_no_references() {
    for (fault, flags, code, reason) in [
        ("trap-crash", "", 4, "crashed with signal: 6 (SIGABRT)"),
        ("trap-hang", "--timeout 10", 3, "timed out after 10 s"),
    ] {
        let (folder, mut command) = with_trap(fault, &format!("test --update {flags}"));
        let run = Run::of(&mut command)
            .exits(code)
            .prints("2 errors, 1 new, 10 written");

        let found = lines(&run);
        assert!(
            found[6].starts_with(&format!("error m.ron:second: {reason}")),
            "{found:?}"
        );
        assert!(found[5].ends_with("not written, as the scene has an error"));
        assert!(!run.text().contains("To accept"));
        assert!(found[7].starts_with("error m.ron:third: not drawn"));
        assert!(!folder.path("references/m").exists());
        assert!(!is_running(&folder.text("trapped")));
    }
}

#[test]
fn the_references_of_a_scene_that_timed_out_are_not_pruned() {
    let folder = with_old_references(&["a.ron"]);
    let endless = "vec4 shade(Fragment f) {
        float x = f.uv.x;
        for (int i = 0; i < 60000; i++) { x = sin(x + f.uv.y * float(i)); }
        return vec4(x);
    }";
    folder.write("slow.frag", endless);
    let text = with_shots(r#"Shot(name: "kept", size: (3000, 3000))"#);
    folder.write(
        "a.ron",
        text.replace("unlit: true", r#"shader: Shader(fragment: "slow.frag")"#),
    );

    folder
        .run("test --prune --timeout 1")
        .exits(3)
        .prints("timed out after 1 s");
    assert!(folder.path("references/a/old.png").exists());
}

#[test]
fn a_scene_that_runs_out_of_memory_fails_alone() {
    let folder = Folder::new();
    add_bystanders(&folder);
    let burst = "Emitter(rate: 0, bursts: [Burst(time: 1, count: 19000000)])";
    folder.write(
        "m.ron",
        scene(
            &format!("{FLAT}, shots: [{}]", shot("s", "time: 1.1")),
            burst,
        ),
    );

    // With few threads, as the stack of each counts against the cap.
    let script = "ulimit -d 350000; export RAYON_NUM_THREADS=2 LP_NUM_THREADS=2";
    let run = Run::of(&mut after_script(&folder, script, "test --update")).exits(4);
    run.says("out of memory").prints("1 error, 10 written");
}

/// One that has ended, but that nothing has waited for, has no executable.
fn is_running(id: &str) -> bool {
    Path::new("/proc").join(id).join("exe").exists()
}

#[test]
fn no_worker_outlives_the_runner() {
    heed_signals();
    for (signal, code) in [("INT", Some(130)), ("TERM", Some(130)), ("KILL", None)] {
        let (folder, mut command) = with_trap("trap-hang", "test m.ron");
        let mut runner = Background::start(&mut command);
        wait_until("a worker hangs", || folder.path("trapped").exists());
        let worker = folder.text("trapped");
        assert!(is_running(&worker) && worker != runner.child.id().to_string());

        runner.signal(signal);
        assert_eq!(runner.exit_code(), code);
        if code.is_none() {
            wait_until("the worker sees that it is alone", || !is_running(&worker));
        }
        assert!(!is_running(&worker), "{signal}");
    }
}

#[test]
fn without_gl_the_run_says_so_once() {
    let folder = Folder::new();
    add_bystanders(&folder);

    let mut command = folder.command("test");
    let run = Run::of(command.env("__EGL_VENDOR_LIBRARY_FILENAMES", "none.json")).exits(4);
    assert_eq!(run.stderr.matches("error: ").count(), 1, "{}", run.stderr);
    assert_eq!(run.says("libegl").text(), "");
}
