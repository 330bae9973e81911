//! Usage errors, the machine's errors, and the subcommands.

use serde_json::json;

use crate::harness::*;

/// Flags that are wrong after `a.ron`, and what the error must say.
const WRONG_USAGE: &[(&str, &str)] = &[
    ("--bogus", "--bogus"),
    ("-o a.tiff", "the formats are"),
    ("-o a.png --size 0x5", "at least 1"),
    ("-o a.png --size 16385x5", "16385, and the limit is 16384"),
    ("-o a.png --frames 1000001", "the limit is 1000000"),
    (
        "-o a.png --time 1000000 --frames 999",
        "the limit is 1000000",
    ),
    ("-o a.png --time -1", "negative"),
    ("-o a.png --time nan", "finite"),
    ("-o a.png --time 0,5", "decimal comma"),
    ("-o a.png --fps 0", "above 0"),
    ("-o a.png --msaa 0", "--msaa"),
    ("-o a.png --camera mian", "did you mean `main`?"),
    ("-o a.png --shader-dir nowhere", "no such folder"),
    ("-o a.png --shard 1/2", "splits a sequence"),
    ("-o {frame}.png --shard 3/2", "K from 1 to N"),
    ("-o {fram}.png", "is not one of"),
    ("-o a.gif --sheet 2", "--sheet needs"),
    ("-o a.png --sheet 20", "the sheet would be 25600x21600"),
    ("-o a.jpg --transparent", "no alpha"),
    ("-o a.jpg --alpha srgb", "no alpha"),
    ("-o a.mp4 --alpha linear", ".webm or .mov"),
    ("-o a.mkv --transparent", ".webm or .mov"),
    ("-o a.gif --alpha premultiplied", "use --alpha srgb"),
    ("-o a.png --alpha straight", "premultiplied"),
    ("--id-out a.png --alpha srgb", "--alpha needs a picture"),
    (
        "--set scene.seed=1 --save --alpha srgb",
        "--alpha needs a picture",
    ),
    (
        "--pick 1,1 --supersample 2",
        "--supersample needs a picture",
    ),
    ("--supersample 2", "--supersample is for a capture"),
    ("-o a.png --supersample 0", "at least 1"),
    ("-o a.png --supersample 9", "the limit is 8"),
    (
        "-o a.png --supersample 5 --size 4000x10",
        "would draw 20000x50",
    ),
    ("-o a.png --padding 2", "--sheet"),
    ("-o a.png --trim --transparent", "--sheet"),
    ("-o a.png --sheet 2 --padding 1025", "the limit is 1024"),
    (
        "-o a.png --sheet 2 --frames 2 --size 8192x4 --padding 1",
        "would be 16385x4",
    ),
    ("-o a.png --sheet 2 --trim", "--trim has nothing to cut"),
    ("-o a.jpg --sheet 2 --trim", "no alpha for --trim"),
    ("--resume", "a sequence of files"),
    ("--set scene.seed=1 --save --resume", "a sequence of files"),
    ("-o a.gif --resume", "a sequence of files"),
    ("-o a.png --sheet 2 --resume", "a sequence of files"),
    (
        "-o {frame}.png --id-out a.png --resume",
        "a sequence of files",
    ),
    (
        "-o {frame}.png --resume --reference r{frame}.png",
        "not compared",
    ),
    (
        "-o {frame}.png --resume --set scene.seed=1 --save",
        "cannot go with --save",
    ),
    ("-o a.png --tolerance 3", "--reference"),
    ("-o a.png --save", "--drag"),
    ("-o - --pick 1,1", "standard output"),
    ("--id-out a.jpg", "exact colours"),
    ("--pick 1280,0", "outside the 1280x720 picture"),
    ("--drag -1,0,5,5", "outside"),
    ("b.ron -o a.png", "{scene}"),
    ("x/a.ron -o {scene}.png", "the same {scene}"),
    ("--dump-selection b.json", "--dump-selection=b.json"),
    ("b.ron", "a window shows one scene"),
];

/// Hides every driver from EGL.
fn run_without_gl(folder: &Folder, arguments: &str) -> Run {
    let mut command = folder.command(arguments);
    command.env("__EGL_VENDOR_LIBRARY_FILENAMES", folder.path("none.json"));
    Run::of(&mut command)
}

#[test]
fn wrong_usage_exits_with_2_and_says_why() {
    let folder = Folder::with(r#"(cameras: [Camera(name: "main", position: (0, 0, 1))])"#);

    for (flags, expected) in WRONG_USAGE {
        let run = folder.run(&format!("a.ron {flags}"));
        run.exits(2).says(expected);
    }
    let misspelt = folder.run("chek a.ron");
    misspelt.exits(2).says("did you mean `check`?");

    assert_eq!(folder.names(), ["a.ron"]);
}

#[test]
fn a_lacking_machine_exits_with_4_and_says_what_to_do() {
    let folder = Folder::with("()");

    // Other systems have no way to hide the display or the driver from one process.
    if cfg!(target_os = "linux") {
        let without_display = folder.run("a.ron");
        without_display.exits(4).says("no display").says("--out");

        let without_gl = run_without_gl(&folder, "a.ron -o a.png");
        without_gl.exits(4).says("apt install");
    }

    let into_a_file = folder.run("a.ron -o a.ron/a.png");
    into_a_file.exits(4).says("cannot write");
}

#[test]
fn info_describes_a_scene_without_gl() {
    let atlases = r#"atlases: {"a": Grid(image: "q.png", columns: 2, rows: 1)}"#;
    let objects = r#"
        Group(name: "say \"é\"\n", position: (1, 0, 0), children: [
            Mesh(geometry: Box(size: (2, 4, 6)), rotation: (0, 90, 0)),
        ]),
        Points(points: [(0, 0, 0), (1, 2, 3)]),
        Emitter(rate: 10),
        Billboard(position: (0, 5, 0)),
    "#;
    let folder = Folder::with(scene(&format!("{FLAT}, {atlases}"), objects));
    folder.paint_quarters("q.png");

    let run = run_without_gl(&folder, "info a.ron --time 1");
    let info = run.exits(0).json();
    let [group, mesh, points, emitter, billboard] =
        std::array::from_fn(|number| &info["objects"][number]);

    assert_eq!(group["name"], "say \"é\"\n");
    assert_eq!(group["kind"], "group");
    assert_eq!(mesh["triangles"], 12);
    assert_eq!(points["points"], 2);
    assert_eq!(emitter["particles"], 11);

    let turned_box = json!([[-2.0, -2.0, -1.0], [4.0, 2.0, 1.0]]);
    assert_eq!(group["bounds"], turned_box);
    assert_eq!(mesh["bounds"], turned_box);
    assert_eq!(emitter["bounds"], json!([[0.0, 0.0, 0.0], [0.0, 1.0, 0.0]]));
    let position = [0.0, 5.0, 0.0];
    assert_eq!(billboard["bounds"], json!([position, position]));

    let frames = json!([{"name": "0", "size": [4, 8]}, {"name": "1", "size": [4, 8]}]);
    assert_eq!(info["atlases"], json!({"a": {"frames": frames}}));
    assert_eq!(info["files"], json!(["a.ron", "q.png"]));
    assert_eq!(info["cameras"][0]["height"], json!(2.0));
}

#[test]
fn check_reports_every_scene_and_writes_nothing() {
    let folder = Folder::with("()");
    folder.write("b.ron", "(objets: [])");

    let good = run_without_gl(&folder, "check a.ron").exits(0);
    assert_eq!(good.stderr, "");

    let mixed = folder.run("check b.ron a.ron gone.ron");
    mixed.exits(3).says("b.ron:1:2").says("gone.ron");
    assert_eq!(folder.names(), ["a.ron", "b.ron"]);
}

#[test]
fn new_writes_a_scene_that_stands_alone_and_never_overwrites() {
    let folder = Folder::new();
    folder.run("new a.ron").exits(0);
    assert!(folder.text("a.ron").starts_with("//"));
    assert!(folder.shoot("").area() > 1000.0);

    folder.write("a.ron", "mine");
    folder.run("new a.ron").exits(2).says("never overwrites");
    assert_eq!(folder.text("a.ron"), "mine");
}

#[test]
fn help_is_grouped_and_completions_know_the_flags() {
    let folder = Folder::new();

    let help = folder.run("--help").exits(0).text();
    for heading in ["Capture:", "Picking:", "Examples:", "Exit codes:"] {
        assert!(help.contains(heading), "no `{heading}` in:\n{help}");
    }

    for shell in ["bash", "zsh", "fish", "powershell"] {
        let run = folder.run(&format!("completions {shell}"));
        run.exits(0).prints("update-reference");
    }
}
