//! `Use`: one scene within another.

use serde_json::Value;

use crate::harness::*;

const DOT: &str = r#"Scene(background: "blue", lights: [], cameras: [Camera(position: (9, 9, 9))],
    materials: {"m": Material(color: "red", unlit: true)},
    objects: [Mesh(name: "dot", geometry: Quad(0.5), material: "m")])"#;

/// A scene of `objects`, which may use `DOT` as `fx/dot.ron`.
fn with_dot(objects: &str) -> Folder {
    let folder = Folder::with(scene(FLAT, objects));
    folder.write("fx/dot.ron", DOT);
    folder
}

fn names(info: &Value) -> Vec<&str> {
    let objects = info["objects"].as_array().unwrap();
    objects
        .iter()
        .map(|object| object["name"].as_str().unwrap())
        .collect()
}

#[test]
fn each_use_has_its_own_changes_and_leaves_the_settings_out() {
    let folder = with_dot(
        r#"Use(file: "fx/dot.ron", position: (-0.6, 0, 0)),
        Use(file: "fx/dot.ron", set: {"scene.materials.m.color": "lime"}),
        Use(file: "fx/dot.ron", set: {"dot.position[0]": 0.6, "dot.material": Material(unlit: true)})"#,
    );
    folder
        .shoot("")
        .shows(40, 100, RED)
        .shows(100, 100, GREEN)
        .shows(160, 100, WHITE)
        .shows(100, 10, BLACK);
}

#[test]
fn a_use_draws_what_its_file_draws_alone() {
    let folder = Folder::new();
    for art in ["art", "fx/art"] {
        std::fs::create_dir_all(folder.path(art)).unwrap();
    }
    folder.paint_quarters("fx/art/q.png");
    folder.write(
        "fx/b.ron",
        scene(
            &format!(r#"{FLAT}, seed: 9, atlases: {{"a": Grid(image: "art/q.png", columns: 2, rows: 2)}}"#),
            r#"Emitter(sprite: Random("a"), spread: 180, size: Noise(0.05..0.2)),
            Mesh(geometry: Quad(0.3), position: (Noise(-1..1), 0, 0), material: Material(texture: Random("a")))"#,
        ),
    );
    let alone = |flags: &str| {
        folder
            .run(&format!(
                "fx/b.ron --size 200x200 --time 1 {flags} -o b.png"
            ))
            .exits(0);
        folder.picture("b.png")
    };

    // The outer scene's names and paths are its own.
    let fields = format!(r#"{FLAT}, seed: 4, atlases: {{"a": Images(["art/q.png"])}}"#);
    folder.paint("art/q.png", [2, 2], |_, _| opaque(WHITE));
    folder.write(
        "a.ron",
        scene(&fields, r#"Group(), Use(name: "u", file: "fx/b.ron")"#),
    );
    assert_eq!(folder.shoot("--time 1").largest_difference(&alone("")), 0);
    assert_eq!(
        folder
            .shoot("--time 1 --seed 2")
            .largest_difference(&alone("--seed 2")),
        0
    );
    assert!(
        folder
            .shoot("--time 1 --set u.seed=1")
            .largest_difference(&alone(""))
            > 100
    );
}

#[test]
fn used_objects_are_listed_and_picked_by_their_whole_names() {
    let folder = with_dot(
        r#"Use(name: "left", file: "fx/two.ron", children: [Group()]), Billboard(size: 0)"#,
    );
    folder.write(
        "fx/two.ron",
        r#"(objects: [Group(), Use(file: "dot.ron", position: (0.5, 0, 0))])"#,
    );

    let info = folder.run("info a.ron").json();
    assert_eq!(
        names(&info),
        [
            "left",
            "left/group#1",
            "left/use#2",
            "left/use#2/dot",
            "group#2",
            "billboard#3"
        ]
    );
    assert_eq!(info["objects"][3]["parent"], "left/use#2");
    assert_numbers(&info["objects"][0]["bounds"][1], &[0.75, 0.25, 0.0]);
    assert_eq!(info["files"].as_array().unwrap().len(), 3);

    assert_eq!(
        folder.dump("--pick 150,100")["picks"][0]["object"],
        "left/use#2/dot"
    );
    folder
        .shoot("--set left/use#2/dot.position[0]=-1")
        .shows(50, 100, RED);
}

#[test]
fn a_drag_and_set_are_saved_into_the_use() {
    let folder = with_dot(
        r#"Use(name: "u", file: "fx/dot.ron"), Billboard(size: 0.2, position: (0.8, 0, 0))"#,
    );
    let saved = |flags: &str| {
        folder
            .run(&format!("a.ron --size 200x200 --save {flags}"))
            .exits(0);
        assert_eq!(folder.text("fx/dot.ron"), DOT);
        folder.text("a.ron")
    };

    let text = saved("--drag 100,100,125,100 --drag 180,100,230,100");
    assert!(
        text.contains(r#"file: "fx/dot.ron", set: {"dot.rotation": (0, 22.5, 0)})"#),
        "{text}"
    );
    assert!(
        text.contains("(0.8, 0, 0), rotation: (0, 45, 0))"),
        "{text}"
    );

    let text = saved("--set u/dot.material=m --drag 100,100,125,100");
    assert!(
        text.contains(r#"set: {"dot.rotation": (0, 45, 0), "dot.material": "m"})"#),
        "{text}"
    );
}

#[test]
fn a_fault_shows_its_own_line_and_each_use_that_led_there() {
    let folder = with_dot("\nUse(file: \"fx/two.ron\"), Use(file: \"fx/two.ron\", seed: 1)");
    folder.write("fx/two.ron", "(objects: [\n\nUse(file: \"bad.ron\")])");

    for (bad, own_line) in [
        (
            "(objects: [\nBillboard(siz: 1)])",
            "bad.ron:2:11: error: unknown field",
        ),
        ("(objects: [\nBillboard(size: 1 2)])", "bad.ron:2:19: error"),
        (
            "(objects: [\nBillboard(shader: Shader(fragment: \"a.frag\", uniforms: {\"k\": (1, 2)}))])",
            "bad.ron:2:57: error",
        ),
    ] {
        folder.write("fx/bad.ron", bad);
        folder.write(
            "fx/a.frag",
            "uniform float k; vec4 shade(Fragment f) { return vec4(k); }",
        );
        let run = folder.run("check a.ron").exits(3).says(own_line);
        let run = run.says("two.ron:3:11").says("used at a.ron:2:11");
        assert_eq!(run.stderr.matches("error").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn faults_of_a_use_say_what_is_wrong() {
    for (objects, words) in [
        (r#"Use(file: "fx/dto.ron")"#, "did you mean `dot.ron`?"),
        (
            r#"Use(file: "fx/dot.ron", set: {"dto.scale": 2})"#,
            "did you mean `dot`?",
        ),
        (
            r#"Use(file: "fx/dot.ron", set: {"dot.scale": 0})"#,
            "a.ron:1:",
        ),
        (
            r#"Use(file: "fx/dot.ron", set: {"dot": 2})"#,
            "expected a path",
        ),
        (
            r#"Use(file: "fx/dot.ron", set: {"dot.scale=1": 2})"#,
            "expected a path",
        ),
        (
            r#"Use(name: "u", file: "fx/dot.ron"), Group(name: "u/dot")"#,
            "the name `u/dot` is repeated",
        ),
        (
            r#"Use(file: "fx/dot.ron", set: {"scene.background": "red"})"#,
            "a use leaves out its file's `background`",
        ),
        (
            r#"Use(file: "fx/dot.ron", set: {"scene.sed": 2})"#,
            "did you mean `seed`?",
        ),
        (r#"Use(file: "a.ron")"#, "a.ron uses a.ron"),
        (
            r#"Use(file: "fx/back.ron")"#,
            "a.ron uses back.ron uses a.ron",
        ),
        (r#"Use(file: "a.obj")"#, "Mesh(geometry: File("),
    ] {
        let folder = with_dot(objects);
        folder.write("fx/back.ron", r#"(objects: [Use(file: "../fx/../a.ron")])"#);
        folder.write("a.obj", "v 0 0 0");
        folder.run("check a.ron").exits(3).says(words);
    }

    let folder = with_dot(r#"Use(name: "u", file: "fx/dot.ron")"#);
    folder
        .run("check a.ron --set u/dot.scal=2")
        .exits(2)
        .says("did you mean `scale`?");
    folder
        .run("check a.ron --set u/scene.seed=2")
        .exits(2)
        .says(r#".set."scene.seed""#);
    folder
        .run("check a.ron --set u/dot.scale=0")
        .exits(3)
        .says("--set:1:13");
}

#[test]
fn limits_count_what_uses_expand_to() {
    let chain = |length: usize, copies: usize| {
        let folder = Folder::with(r#"(objects: [Use(file: "0.ron")])"#);
        for link in 0..length {
            let next = format!(r#"Use(file: "{}.ron"),"#, link + 1);
            folder.write(
                &format!("{link}.ron"),
                format!("(objects: [{}])", next.repeat(copies)),
            );
        }
        folder.write(&format!("{length}.ron"), "(objects: [Emitter(rate: 1e6)])");
        folder.run("check a.ron").exits(3)
    };

    chain(30, 2).says("too many objects");
    chain(40, 1).says("too many levels");
    chain(4, 2).says("too many live particles");
}

#[test]
fn a_change_that_a_later_entry_would_undo_is_refused() {
    let with_later = |later: &str| {
        let used = format!(
            r#"Use(name: "u", file: "fx/dot.ron", set: {{"dot.position[0]": 1, {later}}})"#
        );
        with_dot(&used).run("info a.ron --set u/dot.position[0]=5")
    };

    for later in [
        r#""dot.position": (0, 0, 0)"#,
        r#""dot.position[ 0 ]": 0"#,
        r#""scene.objects[0].position": (0, 0, 0)"#,
    ] {
        with_later(later)
            .exits(2)
            .says("put `dot.position[0]` last");
    }

    let run = with_later(r#""dot.position[1]": 2"#).exits(0);
    let info = String::from_utf8_lossy(&run.stdout);
    assert!(info.contains("[[4.75,1.75,0.0],[5.25,2.25,0.0]]"), "{info}");
}
