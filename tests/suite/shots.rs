//! `sceneview test`: finding scenes, judging their shots, and telling of that.

use crate::harness::*;

/// A scene on black with a red square over its middle quarter, 8x8 pixels in a shot of 16x16.
pub fn with_shots(shots: &str) -> String {
    let square =
        r#"Mesh(name: "square", geometry: Quad(1), material: Material(color: "red", unlit: true))"#;
    scene(&format!("{FLAT},\nshots: [{shots}]"), square)
}

pub fn shot(name: &str, fields: &str) -> String {
    format!("Shot(name: {name:?}, size: (16, 16), {fields}),")
}

/// The square's scene, with a plain shot for each word.
pub fn named(names: &str) -> String {
    with_shots(&String::from_iter(
        names.split(' ').map(|name| shot(name, "")),
    ))
}

/// Those before the summary, with single spaces.
pub fn lines(run: &Run) -> Vec<String> {
    let tidy = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    let text = run.text();
    text.lines()
        .take_while(|line| !line.is_empty())
        .map(tidy)
        .collect()
}

#[test]
fn a_shot_is_new_then_written_then_passes_then_fails() {
    let folder = Folder::new();
    folder.write("fx/boom.ron", named("flash"));

    let run = folder.run("test").exits(1).prints(" test --update\n");
    assert_eq!(lines(&run), ["new fx/boom.ron:flash: no reference"]);
    assert!(!folder.path("fx/references").exists());

    let run = folder.run("test --update").exits(0);
    assert_eq!(lines(&run), ["written fx/boom.ron:flash: new"]);
    let reference = folder.picture("fx/references/boom/flash.png");
    assert_eq!(reference.extent(), [4, 4, 12, 12]);

    let run = folder
        .run("test")
        .exits(0)
        .prints("\n1 passed (1 scene in ");
    assert_eq!(lines(&run), ["passed fx/boom.ron:flash"]);
    assert_eq!(run.stderr, "");
    assert!(!run.text().contains("--update"));

    folder.write("fx/boom.ron", named("flash").replace("red", "blue"));
    let run = folder.run("test fx").exits(1).prints(" test fx --update\n");
    let reason = "64 pixels differ, largest difference 255";
    assert_eq!(lines(&run), [format!("failed fx/boom.ron:flash: {reason}")]);

    let run = folder.run("test --update").exits(0);
    assert_eq!(
        lines(&run),
        [format!("written fx/boom.ron:flash: changed: {reason}")]
    );
    assert_eq!(
        folder.picture("fx/references/boom/flash.png").middle(),
        BLUE
    );
}

#[test]
fn without_shots_there_are_three_and_a_flat_one_gets_a_warning() {
    let background = r#"[(0, "black"), (1.9, "red", Step), (2.1, "black", Step),
        (9.9, "lime", Step), (10.1, "black", Step), (17.9, "blue", Step), (18.1, "black", Step)]"#;
    let folder = Folder::with(format!("Scene(duration: 20, background: {background})"));
    folder.write("library.ron", "Scene(shots: [])");

    let run = folder
        .run("test --update")
        .exits(0)
        .prints("3 written (2 scenes");
    run.says("warning: a.ron:middle: the picture is one flat colour");
    for (name, color) in [("early", RED), ("middle", GREEN), ("late", BLUE)] {
        let picture = folder.picture(&format!("references/a/{name}.png"));
        assert_eq!(
            (picture.0.dimensions(), picture.middle()),
            ((640, 360), color)
        );
    }
}

#[test]
fn a_set_holds_for_its_shot_alone_and_can_bring_a_camera() {
    let near = r#"Camera(name: "near", position: (0, 0, 5), projection: Orthographic(height: 1))"#;
    let shots = [
        shot("blue", r#"set: {"square.material.color": "blue"}"#),
        shot("plain", ""),
        shot(
            "near",
            &format!(r#"camera: "near", set: {{"scene.cameras": [{near}]}}"#),
        ),
        shot("clear", "transparent: true"),
    ];
    let folder = Folder::with(with_shots(&shots.concat()));
    folder.run("check a.ron").exits(0);
    folder.run("test --update").exits(0);

    let picture = |name| folder.picture(&format!("references/a/{name}.png"));
    assert_eq!(
        [picture("blue").middle(), picture("plain").middle()],
        [BLUE, RED]
    );
    assert_eq!(picture("near").extent(), [0, 0, 16, 16]);
    assert_eq!(
        [picture("clear").0[(0, 0)][3], picture("plain").0[(0, 0)][3]],
        [0, 255]
    );
}

#[test]
fn each_shot_has_its_own_limits() {
    let shots = [
        shot("a", ""),
        shot("b", "tolerance: 4"),
        shot("c", "tolerance: 5"),
        shot("d", "max_diff_pixels: 63"),
        shot("e", "max_diff_pixels: 64"),
        shot("f", "max_diff_share: 0.249"),
        shot("g", "max_diff_share: 0.25"),
    ];
    let text = with_shots(&shots.concat());
    let folder = Folder::with(&text);
    folder.run("test --update").exits(0);
    let matching = folder.read("references/a/c.png");

    // A quarter of the pixels are now off by 5 levels.
    folder.write("a.ron", text.replace("red", "#fa0000"));
    let run = folder.run("test").exits(1).prints("4 failed, 3 passed");
    let mut passed = lines(&run);
    passed.retain(|line| line.starts_with("passed"));
    assert_eq!(
        passed,
        ["passed a.ron:c", "passed a.ron:e", "passed a.ron:g"]
    );

    folder
        .run("test --update")
        .exits(0)
        .prints("4 written, 3 passed");
    assert!(folder.read("references/a/c.png") == matching);
}

#[test]
fn a_mismatch_names_another_driver_and_another_size() {
    let folder = Folder::with(named("driver junk size"));
    folder.run("test --update").exits(0);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 16, 16);
    encoder
        .add_text_chunk("sceneview driver".into(), "Voodoo\u{1b}2".into())
        .unwrap();
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&[0; 256])
        .unwrap();

    folder.write("references/a/driver.png", bytes);
    folder.write(
        "references/a/junk.png",
        "version https://git-lfs.github.com/spec/v1",
    );
    folder.paint("references/a/size.png", [4, 2], |_, _| opaque(RED));

    let run = folder.run("test").exits(1).says("git lfs pull");
    let found = lines(&run);
    assert!(found[0].contains("; another driver drew the reference: Voodoo?2; this is "));
    assert_eq!(
        found[1..],
        [
            "failed a.ron:junk: no reference that can be read",
            "failed a.ron:size: the sizes differ: the picture is 16x16, the reference 4x2",
        ]
    );
    folder.run("test --update").exits(0).prints("3 written");
}

#[test]
fn the_search_skips_what_is_hidden_ignored_or_no_scene_but_not_what_is_broken() {
    let folder = Folder::new();
    for name in [
        "a/x.ron",
        "b/x.ron",
        ".x.ron",
        ".cache/x.ron",
        "build/x.ron",
        "a/x.bak.ron",
    ] {
        folder.write(name, named("s"));
    }
    folder.write(".gitignore", "/build\n*.bak.ron\n");
    folder.write("config.ron", "Config(width: 800)");
    folder.write("broken.ron", "Scene(objects: [Mesh(");

    let run = folder.run("test --update").exits(3).says("broken.ron:1:");
    assert_eq!(
        lines(&run),
        [
            "written a/x.ron:s: new",
            "written b/x.ron:s: new",
            "error broken.ron: it does not load",
        ]
    );
    run.prints("skipped 1 .ron file that is not a scene");

    // What is named is tested, and only once.
    let run = folder
        .run("test build/x.ron a ./a/x.ron config.ron")
        .exits(3);
    assert_eq!(
        lines(&run),
        [
            "passed a/x.ron:s",
            "new build/x.ron:s: no reference",
            "error config.ron: it does not load",
        ]
    );

    // Only its references show that this was a scene.
    folder.write("a/x.ron", "");
    folder
        .run("test a")
        .exits(3)
        .prints("a/x.ron: it does not load");
}

#[test]
fn testing_nothing_is_no_success() {
    let folder = Folder::new();
    folder
        .run("test")
        .exits(2)
        .says("there is no scene to test");
    folder.run("test gone").exits(3).says("cannot find gone");

    folder.write("a.ron", named("s"));
    folder.write("a.obj", "");
    for flags in [
        "--filter nothing",
        "a.obj",
        "--timeout 0",
        "--timeout -1",
        "--shard 3/2",
    ] {
        assert_eq!(folder.run(&format!("test {flags}")).exits(2).text(), "");
    }
    folder.run("test --shard 2/2").exits(0).prints("no shots");
}

#[test]
fn a_filter_picks_shots_and_leaves_other_scenes_unloaded() {
    let folder = Folder::with(named("flash smoke"));
    folder.write("b.ron", named("smoke"));
    folder.write("c.ron", named("spark").replace("Quad", "Qaud"));

    let run = folder.run("test --filter smoke --update").exits(0);
    assert_eq!(
        lines(&run),
        ["written a.ron:smoke: new", "written b.ron:smoke: new"]
    );
    let run = folder.run("test --filter a.ron:f").exits(1);
    assert_eq!(lines(&run), ["new a.ron:flash: no reference"]);
    run.prints(" test --filter a.ron:f --update\n");

    for filter in ["spark", "c.ron"] {
        let run = folder.run(&format!("test --filter {filter}")).exits(3);
        assert_eq!(lines(&run), ["error c.ron: it does not load"]);
    }
}

#[test]
fn the_shards_together_are_the_whole() {
    let folder = Folder::new();
    for name in ["a", "b", "c/a", "d", "e"] {
        folder.write(&format!("{name}.ron"), named("s t"));
    }

    let share = |number| lines(&folder.run(&format!("test --shard {number}/3")).exits(1));
    let shares = [1, 2, 3].map(share);
    assert_eq!(shares.each_ref().map(Vec::len), [4, 4, 2]);

    let mut together = shares.concat();
    together.sort();
    assert_eq!(together, lines(&folder.run("test")));
}

#[cfg(unix)]
#[test]
fn the_command_to_accept_can_be_pasted_into_a_shell() {
    let folder = Folder::new();
    folder.write("-it's $(a) fx/a.ron", named("a&b other"));

    let mut command = folder.command("test --filter a&b --timeout 99 --");
    let text = Run::of(command.arg("-it's $(a) fx")).exits(1).text();
    let (_, pasted) = text.split_once("To accept them: ").unwrap();

    let mut shell = std::process::Command::new("sh");
    let run = Run::of(shell.args(["-c", pasted]).current_dir(folder.path(""))).exits(0);
    assert_eq!(lines(&run), ["written -it's $(a) fx/a.ron:a&b: new"]);
}

#[test]
fn check_finds_the_faults_of_shots_where_they_are_written() {
    for (shots, words) in [
        (shot("a", r#"camera: "top""#), "no camera named `top`"),
        (
            shot("a", r#"camera: "top", set: {"scene.seed": 1}"#),
            "no camera named `top`",
        ),
        (
            shot("a", r#"set: {"sqare.scale": 2}"#),
            "did you mean `square`?",
        ),
        (shot("a", r#"set: {"square.scale": "big"}"#), "scale"),
        (
            shot("a", r#"set: {"square.geometry": File("gone.obj")}"#),
            "gone.obj",
        ),
        (shot("a", r#"set: {"square": 2}"#), "expected a path"),
        (shot("a", r#"set: {"scene.shots": []}"#), "cannot set"),
        (shot("a", "tolerance: 256"), "from 0 to 255"),
        (r#"Shot(name: "a", size: (1.5, 2))"#.into(), "whole number"),
        (r#"Shot("a")"#.into(), "name"),
        (shot("../a", ""), "cannot hold `/`"),
        (shot("aux", ""), "Windows"),
        (shot(&"a".repeat(101), ""), "the limit is 100"),
        (named_twice("a", "a"), "is repeated"),
        (
            named_twice("caf\u{e9}", "CAFE\u{301}"),
            "letter case or Unicode form",
        ),
        (
            String::from_iter((0..1001).map(|n| shot(&n.to_string(), ""))),
            "the limit is 1000",
        ),
    ] {
        let folder = Folder::with(with_shots(&shots));
        for command in ["check a.ron", "test --update"] {
            folder.run(command).exits(3).says("a.ron:2:").says(words);
        }
        assert_eq!(folder.names(), ["a.ron"]);
    }
}

fn named_twice(first: &str, second: &str) -> String {
    shot(first, "") + &shot(second, "")
}

#[test]
fn a_use_leaves_out_the_shots_of_its_file() {
    let folder = Folder::with(with_shots(&shot("inner", r#"camera: "gone""#)));
    let outer = format!("{FLAT}, shots: [{}]", shot("outer", ""));
    folder.write("b.ron", scene(&outer, r#"Use(file: "a.ron")"#));
    assert_eq!(
        lines(&folder.run("test b.ron").exits(1)),
        ["new b.ron:outer: no reference"]
    );

    folder.write(
        "b.ron",
        scene(&outer, r#"Use(file: "a.ron", set: {"scene.shots": []})"#),
    );
    folder
        .run("check b.ron")
        .exits(3)
        .says("a use leaves out its file's `shots`");
}

/// One scene with a shot that passes, one that fails and one that is new, and one that is broken.
fn with_every_verdict(broken: &str) -> Folder {
    let folder = Folder::with(named("good R&D's"));
    folder.run("test --update").exits(0);
    let changed = shot("R&D's", r#"set: {"square.scale": 0.5}"#);
    folder.write(
        "a.ron",
        with_shots(&[shot("good", ""), shot("fresh", ""), changed].concat()),
    );
    folder.write(
        broken,
        "Scene(background: \"</pre><script>@@style@@\u{1}\")",
    );
    folder
}

/// Windows has no such files.
const ODD_NAME: &str = if cfg!(windows) {
    "z&'.ron"
} else {
    "z<i>\"\u{1b}.ron"
};

#[test]
fn the_junit_file_has_a_case_for_each_shot() {
    let folder = with_every_verdict(ODD_NAME);
    folder.run("test --junit out/junit.xml").exits(3);

    let text = folder.text("out/junit.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let totals =
        ["tests", "failures", "errors"].map(|name| document.root_element().attribute(name));
    assert_eq!(totals, [Some("4"), Some("2"), Some("1")]);

    let cases = document
        .descendants()
        .filter(|node| node.has_tag_name("testcase"));
    let found = Vec::from_iter(cases.map(|case| {
        let [scene, shot] = ["classname", "name"].map(|name| case.attribute(name).unwrap());
        let inside = case
            .first_element_child()
            .map_or("", |node| node.tag_name().name());
        format!("{scene} {shot} {inside}")
    }));
    let broken = format!("{} <scene> error", ODD_NAME.replace('\u{1b}', r"\u{1b}"));
    assert_eq!(
        found,
        [
            "a.ron good ",
            "a.ron fresh failure",
            "a.ron R&D's failure",
            &broken
        ]
    );
}

#[test]
fn the_report_holds_its_pictures_with_failures_first_and_names_as_text() {
    use base64::prelude::{BASE64_STANDARD, Engine};

    let folder = with_every_verdict(ODD_NAME);
    folder
        .run("test --report report.html")
        .exits(3)
        .prints("Report: report.html");
    let page = folder.text("report.html");

    let positions = [
        "a.ron:R&amp;D&#39;s",
        "does not load",
        "a.ron:fresh",
        "a.ron:good",
    ];
    assert!(positions.map(|words| page.find(words).unwrap()).is_sorted());
    assert_eq!(
        [
            page.matches("<script").count(),
            page.matches("<style").count()
        ],
        [1, 1]
    );
    for absent in ["<i>", "\u{1b}", "\u{1}", "http:", "https:", "href="] {
        assert!(!page.contains(absent), "{absent:?}");
    }

    let pictures = Vec::from_iter(page.split(" src=\"").skip(1).map(|rest| {
        let (source, _) = rest.split_once('"').unwrap();
        let bytes = BASE64_STANDARD.decode(source.strip_prefix("data:image/png;base64,").unwrap());
        Picture(
            image::load_from_memory(&bytes.unwrap())
                .unwrap()
                .into_rgba8(),
        )
    }));
    let [reference, result, difference, fresh] = &pictures[..] else {
        panic!("{} pictures", pictures.len());
    };
    assert_eq!([reference.extent(), fresh.extent()], [[4, 4, 12, 12]; 2]);
    assert_eq!(result.extent(), [6, 6, 10, 10]);
    // The ring between the two squares is marked red.
    assert_eq!(
        difference
            .0
            .pixels()
            .filter(|it| it.0 == opaque(RED))
            .count(),
        64 - 16
    );
}

#[test]
fn a_report_never_takes_the_place_of_an_input() {
    let sheet = r#"<TextureAtlas imagePath="q.png"><SubTexture name="a" x="0" y="0" width="4" height="4"/></TextureAtlas>"#;
    let text = named("s").replace("shots:", r#"atlases: {"a": Sheet("sheet.xml")}, shots:"#);
    let folder = Folder::with(&text);
    folder.write("sheet.xml", sheet);
    folder.write("unread.obj", "v 0 0 0");
    folder.paint_quarters("q.png");
    folder.run("test --update").exits(0);

    for flags in [
        "--report a.ron",
        "--report references/a/s.png",
        "--report r.html --junit ./R.html",
        "--junit -",
        "--junit sheet.xml",
        "--junit unread.obj",
    ] {
        folder.run(&format!("test {flags}")).exits(2);
    }
    assert_eq!(
        [folder.text("a.ron"), folder.text("sheet.xml")],
        [&*text, sheet]
    );
    folder.run("test").exits(0);
}
