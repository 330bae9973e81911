//! The window: its picture, its clock and its reloads.

use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::harness::*;

/// One drag across the cube, by mouse and by flag.
const DRAG_BY_MOUSE: &str =
    "mousemove 100 100 mousedown 1 mousemove 120 90 mousemove 150 130 mouseup 1";
const DRAG_BY_FLAG: &str = "--drag 100,100,150,130";

/// A cube in the middle, a fountain beside it, and a second camera.
fn cube() -> Folder {
    let cameras = r#"cameras: [
        Camera(position: (0, 0, 3)),
        Camera(name: "side", position: (3, 1, 0)),
    ]"#;
    let objects = r#"
        Mesh(name: "cube", geometry: Box()),
        Emitter(spread: 40, prewarm: 1, position: (0.8, -1, 0)),
    "#;
    Folder::with(scene(cameras, objects))
}

/// A cube and a fountain that last so many seconds.
fn lasting(duration: f64) -> String {
    let objects = r#"Mesh(name: "cube", geometry: Box()), Emitter(position: (0.8, -1, 0))"#;
    scene(&format!("{FLAT}, duration: {duration}"), objects)
}

/// Every load prints this in a window from `open_lasting`, which tells that it has been taken.
const LOADED: &str = "no file here replaces a built-in shader";

/// A window that shows `lasting(duration)`, and can tell its time.
fn open_lasting(duration: f64, flags: &str) -> Desktop {
    let folder = Folder::with(lasting(duration));
    folder.write("no-shaders/notes.txt", "none");

    let flags = format!("--no-ui --shader-dir no-shaders {flags} --dump-selection");
    let desktop = Desktop::open(folder, &flags);
    desktop.app.wait_for(LOADED);
    wait_until("the cube shows", || {
        desktop.screen().at(100, 100) != [0, 0, 0]
    });
    desktop
}

#[test]
fn the_window_shows_the_pixels_of_a_capture_at_any_size_time_and_camera() {
    let desktop = Desktop::open(cube(), "--no-ui --paused --time 1 --fps 10");
    let id = &desktop.window_id;
    desktop.comes_to_match("--time 1");

    desktop.xdotool("key Right Right Right Left");
    desktop.comes_to_match("--time 1.2");

    desktop.xdotool("key Home c");
    desktop.comes_to_match("--camera side");

    desktop.xdotool(&format!("windowsize {id} 333 150"));
    desktop.comes_to_match("--camera side --size 333x150");

    let hide_and_show = format!("windowunmap --sync {id} windowmap --sync {id} windowfocus {id}");
    desktop.xdotool(&hide_and_show);
    desktop.comes_to_match("--camera side --size 333x150");

    desktop.xdotool("key F12");
    desktop.app.wait_for("Saved a-001.png");
    assert!(desktop.folder.picture("a-001.png") == desktop.folder.picture("shot.png"));
}

#[test]
fn with_alpha_the_checkerboard_and_a_screenshot_follow_its_rule() {
    let glow = "Billboard(size: 3, intensity: 0.25, blend: Additive)";
    let flags = "--alpha premultiplied";
    let desktop = Desktop::open(Folder::with(scene(FLAT, glow)), &format!("--no-ui {flags}"));

    // The levels add up, and the darker squares have 0.12 of white's light.
    let sum = grey(0.25)[0] + grey(0.12)[0];
    wait_until("the glow shows", || {
        let screen = desktop.screen();
        [8, 24]
            .iter()
            .any(|x| screen.at(*x, 100)[0].abs_diff(sum) <= 1)
    });

    desktop.xdotool("key F12");
    desktop.app.wait_for("Saved a-001.png");
    assert!(desktop.folder.picture("a-001.png") == desktop.folder.shoot(flags));
}

#[test]
fn the_mouse_orbits_pans_and_zooms_and_space_plays() {
    let desktop = Desktop::open(cube(), "--no-ui --paused");
    let at_rest = desktop.folder.shoot("");
    let is_at_rest = || desktop.screen().shows(&at_rest);
    wait_until("the window shows the scene", is_at_rest);

    desktop.xdotool("mousemove 5 5 mousedown 1 mousemove 45 25 mouseup 1");
    desktop.comes_to_match("--drag 5,5,45,25");

    // These two orbit although they start on the cube.
    for [press, release] in [
        ["mousedown 2", "mouseup 2"],
        ["keydown alt mousedown 1", "mouseup 1 keyup alt"],
    ] {
        desktop.xdotool("key r");
        wait_until("the camera is back", is_at_rest);
        desktop.xdotool(&format!(
            "mousemove 100 100 {press} mousemove 140 120 {release}"
        ));
        desktop.comes_to_match("--drag 5,5,45,25");
    }

    for (what, input) in [
        ("it pans", "mousedown 3 mousemove 80 40 mouseup 3"),
        ("it zooms", "click 4"),
        ("it frames the scene", "key f"),
        ("it plays", "key space"),
    ] {
        desktop.xdotool("key r");
        wait_until("the camera is back", is_at_rest);

        desktop.xdotool(input);
        wait_until(what, || !is_at_rest());
    }
}

#[test]
fn a_drag_by_mouse_dumps_what_the_flag_does_at_either_scale() {
    for scale in [1, 2] {
        let desktop = Desktop::open_at_scale(cube(), "--no-ui --paused --dump-selection", scale);
        desktop.comes_to_match("");

        desktop.xdotool(DRAG_BY_MOUSE);
        let line: Value = serde_json::from_str(&desktop.app.next_line()).unwrap();
        assert_eq!(line, desktop.folder.dump(DRAG_BY_FLAG), "at scale {scale}");
        desktop.comes_to_match(&format!("{DRAG_BY_FLAG} --highlight"));

        desktop.xdotool("key Escape");
        desktop.comes_to_match(DRAG_BY_FLAG);
    }
}

#[test]
fn rotations_are_undone_saved_and_asked_about() {
    let mut desktop = Desktop::open(cube(), "--no-ui --paused");
    desktop.comes_to_match("");

    desktop.xdotool(DRAG_BY_MOUSE);
    desktop.comes_to_be_unsaved();
    desktop.xdotool("key ctrl+z");
    desktop.comes_to_be_saved();

    // Closing asks first, and Escape keeps the window open.
    desktop.xdotool(DRAG_BY_MOUSE);
    desktop.xdotool("key ctrl+q Escape ctrl+s");
    desktop.app.wait_for("Saved a.ron");
    desktop.comes_to_be_saved();

    let saved = desktop.folder.text("a.ron");
    assert_eq!(
        desktop.folder.dump("--select cube")["selection"],
        cube().dump(DRAG_BY_FLAG)["selection"]
    );
    desktop.comes_to_match("--select cube --highlight");

    // D closes it and discards the rotation.
    desktop.xdotool(DRAG_BY_MOUSE);
    desktop.comes_to_be_unsaved();
    desktop.xdotool("key ctrl+q d");
    assert_eq!(desktop.app.exit_code(), Some(0));
    assert_eq!(desktop.folder.text("a.ron"), saved);
}

#[test]
fn a_broken_scene_shows_its_error_over_the_last_good_picture() {
    let desktop = Desktop::open(Folder::with("Scene(bad"), "--size 800x500");
    let folder = &desktop.folder;
    // This pixel lies between the errors and the timeline.
    let background = |screen: &Screen| screen.at(400, 400);
    desktop.app.wait_for("a.ron:1:");

    folder.write("a.ron", filled(BLUE));
    wait_until("the first good scene shows", || {
        let screen = desktop.screen();
        background(&screen) == BLUE && !screen.has_error_text()
    });

    folder.write("a.ron", r#"Scene(backgrond: "red")"#);
    wait_until("the error shows over it", || {
        let screen = desktop.screen();
        background(&screen) == BLUE && screen.has_error_text()
    });

    folder.write("a.ron", filled(GREEN));
    wait_until("the mended scene shows", || {
        let screen = desktop.screen();
        background(&screen) == GREEN && !screen.has_error_text()
    });

    let on_the_timeline = desktop.screen().at(400, 470);
    assert_ne!(on_the_timeline, GREEN);
    desktop.xdotool("key Tab");
    desktop.comes_to_match("--size 800x500");
}

#[test]
fn a_wrong_hook_shows_its_error_over_the_last_good_picture() {
    let right = "void place(inout Vertex v) { v.color.rg *= 0.0; }";
    let folder = Folder::with(scene(
        FLAT,
        r#"Billboard(size: 9, shader: Shader(vertex: "a.vert"))"#,
    ));
    folder.write("a.vert", right);

    let desktop = Desktop::open(folder, "--size 800x500");
    let comes_to_show = |color, has_error| {
        wait_until(&format!("it shows {color:?}"), || {
            let screen = desktop.screen();
            screen.at(400, 400) == color && screen.has_error_text() == has_error
        });
    };
    comes_to_show(BLUE, false);

    desktop
        .folder
        .write("a.vert", "Vertex place(Vertex v) { return v; }");
    comes_to_show(BLUE, true);

    desktop.folder.write("a.vert", right.replace("rg", "rb"));
    comes_to_show(GREEN, false);
}

#[test]
fn the_tree_selects_and_the_timeline_scrubs() {
    let desktop = Desktop::open(cube(), "--size 800x500 --paused");

    // The picture is black there, panels are dark grey, and the playhead is blue.
    let has_panel = |x, y| desktop.screen().at(x, y)[0] > 0;
    let has_playhead = |x| desktop.screen().at(x, 477) == [71, 124, 212];
    wait_until("the timeline shows", || has_panel(400, 484));
    wait_until("the tree shows", || has_panel(100, 77));

    desktop.click(100, 77);
    desktop.comes_to_be_lit(100, 77);

    // The ruler runs from 18 to 782.
    desktop.xdotool("mousemove 400 468 mousedown 1");
    wait_until("the playhead jumps", || has_playhead(400));
    desktop.xdotool("mousemove 799 300");
    wait_until("the playhead follows", || has_playhead(782));

    desktop.xdotool("mouseup 1 key Tab");
    desktop.comes_to_match("--size 800x500 --time 10 --select cube --highlight");
}

#[test]
fn the_window_loops_until_that_is_switched_off() {
    let desktop = open_lasting(0.5, "");

    let mut earlier = 0.0;
    wait_until("the time wraps", || {
        let time = desktop.time();
        assert!(time <= 0.5, "{time} is past the end");
        time < std::mem::replace(&mut earlier, time)
    });

    desktop.xdotool("key l");
    wait_until("it runs past the end", || desktop.time() > 1.0);

    desktop.xdotool("key l");
    wait_until("it is back in the loop", || desktop.time() <= 0.5);
}

#[test]
fn a_time_beyond_the_duration_is_kept_until_the_loop_is_switched_on() {
    let desktop = open_lasting(2.0, "--time 5.5 --paused");
    desktop.comes_to_match("--time 5.5");

    desktop.xdotool("key l l");
    desktop.comes_to_match("--time 1.5");

    let desktop = open_lasting(2.0, "--time 5.5");
    wait_until("it runs on from there", || desktop.time() > 5.6);
}

#[test]
fn a_save_that_shortens_the_duration_wraps_the_running_time() {
    let desktop = open_lasting(1000.0, "--time 500");
    assert!(desktop.time() >= 500.0);

    desktop.folder.write("a.ron", lasting(2.0));
    wait_until("the time wraps", || desktop.time() <= 2.0);
}

#[test]
fn the_speed_changes_how_fast_it_plays_and_not_the_steps() {
    let desktop = open_lasting(1000.0, "--paused --fps 10");

    desktop.xdotool("key minus minus minus minus Right Right");
    desktop.app.wait_for("Speed: 0.1×");
    desktop.comes_to_match("--time 0.2");

    // The clock starts after `started`, so a slow machine can only make it seem slower.
    let started = Instant::now();
    desktop.xdotool("key space");
    wait_until("it plays", || desktop.time() > 0.25);
    assert!(desktop.time() - 0.2 <= 0.1 * started.elapsed().as_secs_f64());

    desktop.xdotool("key space Home plus plus plus equal equal");
    desktop.app.wait_for("Speed: 4×");
    desktop.comes_to_match("");

    let started = Instant::now();
    desktop.xdotool("key space");
    wait_until("it outruns the next speed down", || {
        desktop.time() > 2.0 * started.elapsed().as_secs_f64()
    });
}

#[test]
fn restart_on_save_follows_only_the_good_saves_of_the_artist() {
    let desktop = open_lasting(10.0, "--paused --time 1 --fps 10");
    let save = |text: &str, words| {
        desktop.folder.write("a.ron", text);
        desktop.app.wait_for(words);
    };
    // A step shows that the clock has been drawn since the load, and where it stood.
    let steps_to = |time: f64| {
        desktop.xdotool("key Right");
        wait_until(&format!("the time is {time}"), || desktop.time() == time);
    };

    save(&lasting(11.0), LOADED);
    steps_to(1.1);

    desktop.xdotool("key a");
    desktop.app.wait_for("Restart on save: on");
    desktop.xdotool(&format!("{DRAG_BY_MOUSE} key ctrl+s"));
    desktop.app.next_line();
    desktop.app.wait_for("Saved a.ron");
    steps_to(1.2);

    save("Scene(bad", "a.ron:1:");
    steps_to(1.3);

    save(&lasting(12.0), "up to date");
    desktop.comes_to_match("");
    steps_to(0.1);

    save(&lasting(13.0), LOADED);
    desktop.comes_to_match("");
}

#[test]
fn the_timeline_sets_the_loop_restart_on_save_and_the_speed() {
    const LOOP: u32 = 141;
    const RESTART_ON_SAVE: u32 = 169;
    const SPEED: u32 = 210;

    let desktop = Desktop::open(cube(), "--size 800x500 --paused");
    let click = |x, y| desktop.xdotool(&format!("mousemove {x} {y} click 1"));
    // What is chosen is brown, which has more red than any grey of a panel, and less than an icon.
    let is_chosen = |x, y| (140..160).contains(&desktop.screen().at(x, y)[0]);
    // Above the icon.
    let is_lit = |x| is_chosen(x, 435);

    wait_until("the loop is lit", || is_lit(LOOP));
    assert!(!is_lit(RESTART_ON_SAVE));

    click(LOOP, 443);
    desktop.app.wait_for("Loop: off");
    wait_until("the loop is dark", || !is_lit(LOOP));

    click(RESTART_ON_SAVE, 443);
    desktop.app.wait_for("Restart on save: on");
    wait_until("restart on save is lit", || is_lit(RESTART_ON_SAVE));

    click(SPEED, 443);
    wait_until("the menu marks normal speed", || is_chosen(SPEED + 10, 331));
    click(SPEED, 379);
    desktop.app.wait_for("Speed: 0.25×");
}

#[test]
fn rotations_that_are_not_saved_are_told_when_the_window_goes() {
    let desktop = Desktop::open(cube(), "--no-ui --paused");
    desktop.comes_to_match("");

    // A quarter of the window's width is an eighth of a turn.
    desktop.xdotool("mousemove 100 100 mousedown 1 mousemove 150 100 mouseup 1");
    desktop.comes_to_be_unsaved();
    desktop.comes_to_match("--drag 100,100,150,100 --highlight");

    // This destroys it without asking.
    desktop.xdotool(&format!("windowclose {}", desktop.window_id));
    desktop
        .app
        .wait_for("not saved: `cube` had rotation: (0, 45, 0)");
}

#[test]
fn a_window_that_is_destroyed_while_it_draws_ends_without_a_panic() {
    let mut desktop = Desktop::open(cube(), "--no-ui --paused --fps 1000 --dump-selection");
    desktop.comes_to_match("");
    desktop.xdotool("key space");
    wait_until("it plays", || desktop.time() > 0.0);

    desktop.xdotool(&format!("windowclose {}", desktop.window_id));
    assert_ne!(desktop.app.exit_code(), Some(101));
}

#[test]
fn the_window_has_the_programs_name_as_its_class() {
    let desktop = Desktop::open(cube(), "--no-ui --paused");

    for part in ["--class", "--classname"] {
        let found = desktop.xdotool(&format!("search --onlyvisible {part} ^sceneview$"));
        assert_eq!(found, desktop.window_id);
    }
}

#[test]
fn on_wayland_at_scale_two_the_window_has_its_size_and_an_app_id() {
    let folder = Folder::with(filled(BLUE));
    let server = Server::start(&folder);

    let mut weston = Command::new("weston");
    weston
        .args([
            "--backend=x11-backend.so",
            "--no-config",
            "--socket=wayland",
        ])
        .args(["--scale=2", "--width=450", "--height=300"])
        .env("DISPLAY", &server.display)
        .env("XDG_RUNTIME_DIR", folder.path(""));
    let _compositor = Background::start(&mut weston);
    wait_until("Weston listens", || folder.path("wayland").exists());

    let mut command = folder.command("a.ron --no-ui --size 300x120");
    command
        .env("XDG_RUNTIME_DIR", folder.path(""))
        .env("WAYLAND_DISPLAY", "wayland")
        .env("WAYLAND_DEBUG", "client");
    let app = Background::start(&mut command);
    app.wait_for(r#"set_app_id("sceneview")"#);

    wait_until("300 by 120 pixels are blue", || {
        let screen = Screen::from_xwd(folder.read("Xvfb_screen0"));
        let is_blue = |x, y| screen.at(x, y) == BLUE;
        let columns = (0..900).filter(|&x| (0..600).any(|y| is_blue(x, y)));
        let rows = (0..600).filter(|&y| (0..900).any(|x| is_blue(x, y)));
        columns.count() == 300 && rows.count() == 120
    });
}

#[test]
fn frames_closes_the_window_after_so_many() {
    let folder = cube();
    let server = Server::start(&folder);
    let run = |arguments| Run::of(folder.command(arguments).env("DISPLAY", &server.display));

    let counted = run("a.ron --size 64x64 --frames 5 --fps 10 --stats").exits(0);
    assert_eq!(counted.stats()["particles"], 141, "the last is at 0.4 s");

    let short = run("a.ron --size 64x64 --frames 5 --fps 10 --stats --set scene.duration=0.15");
    assert_eq!(short.exits(0).stats()["particles"], 141, "they do not loop");

    folder.write("a.ron", "Scene(");
    run("a.ron --frames 5").exits(3);
}
