//! Bad scenes, each with the message that it must get.

use crate::harness::*;

#[track_caller]
pub fn assert_refused(text: &str, expected: &str) {
    let run = Folder::with(text)
        .run("check a.ron")
        .exits(3)
        .says(expected)
        .says("a.ron:");
    assert_eq!(
        run.stderr.matches("error: ").count(),
        1,
        "one fault, one error:\n{}",
        run.stderr
    );
}

#[test]
fn an_error_has_a_place_the_line_a_mark_and_a_hint() {
    let run = Folder::with("Scene(objects: [\n    Emitter(lifetim: 2),\n])")
        .run("a.ron -o a.png")
        .exits(3);
    let expected = "a.ron:2:13: error: unknown field `lifetim` in `Emitter`
  2 |     Emitter(lifetim: 2),
    |             ^^^^^^^
  hint: did you mean `lifetime`?\n";
    assert_eq!(run.stderr, expected);
}

#[test]
fn independent_errors_come_together_in_order() {
    let text = r#"Scene(objects: [
Mesh(geometry: Box(), material: "gone"),
Billboard(sprite: Image("gone.png"),
sise: 1),
Emitter(rate: -1)],
ambient: 7)"#;
    let run = Folder::with(text).run("check a.ron").exits(3);
    let places: Vec<_> = run
        .stderr
        .lines()
        .filter_map(|line| Some(line.split_once(": error")?.0))
        .collect();
    assert_eq!(
        places,
        [
            "a.ron:2:33",
            "a.ron:3:25",
            "a.ron:4:1",
            "a.ron:5:15",
            "a.ron:6:10"
        ]
    );
}

#[test]
fn faults_of_syntax_name_their_cause() {
    for (text, expected) in [
        ("", "the file is empty"),
        (
            "Scene(objects: [\n",
            "ends before the `[` on line 1 is closed",
        ),
        (
            "Scene(objects: [Group()))",
            "`)` does not close the `[` on line 1",
        ),
        (
            "Scene(seed: 1\n duration: 2)",
            "a.ron:2:2: error: expected a comma before `duration`",
        ),
        ("Scene(duration: 1,5)", "decimal comma"),
        ("Scene(background: “red”)", "curly quote"),
        ("Scene(background: \"red”)", "curly quote"),
        ("Scene(duration:\u{a0}1)", "no-break space"),
        ("Scene(duration: −1)", "typographic dash"),
        (
            "Scene(background: \"red,\n ambient: \"blue\")",
            "a.ron:1:19: error: this text has no closing quote",
        ),
        ("Scene(background: #ff0000)", "goes in quotes"),
        ("Scene(seed = 1)", "name: value"),
        ("Scene() Scene()", "after the end"),
        ("Scene(/* seed: 1)", "never closed"),
    ] {
        assert_refused(text, expected);
    }
}

#[test]
fn a_fault_of_syntax_in_a_large_scene_is_the_only_one_told() {
    let many = "Group(),".repeat(10_000);
    let text = format!("Scene(objects: [{many} Group(scale: 1.2.3), Group(sise: 1)])");
    assert_refused(&text, "a.ron:1:8003");
}

#[test]
fn faults_in_the_scenes_own_fields() {
    for (fields, expected) in [
        ("version: 2, novelty: @1", "needs a newer sceneview"),
        ("seed: 1, seed: 2", "the field `seed` is repeated"),
        (
            "materials: {\"a\": Material(), \"a\": Material()}",
            "the key `a` is repeated",
        ),
        ("duration: NaN", "finite"),
        ("duration: 1e99", "no larger than"),
        ("background: (255, 128, 0)", "write \"#ff8000\""),
        ("background: (b: 1, g: 0, r: 0)", "in this order"),
        ("version: Some(2)", "needs a newer sceneview"),
        ("background: \"tomatoe\"", "did you mean `tomato`?"),
        ("background: \"ff8000\"", "did you mean `#ff8000`?"),
        ("cameras: [Camera(position: (0, 0, 0))]", "is its `target`"),
        (
            "cameras: [Camera(position: (0, 0, 1), near: 5, far: 2)]",
            "`near` (5) must be less than `far` (2)",
        ),
        (
            "cameras: [Camera(position: (0, 0, 1), projection: Perspective(fov: 180))]",
            "`fov`",
        ),
        (
            "cameras: [Camera(name: \"a\", position: (0, 0, 1)),
                Camera(name: \"a\", position: (0, 0, 1))]",
            "`a` is repeated",
        ),
        ("cameras: [Camera()]", "needs the field `position`"),
        ("lights: [Directional(direction: (0, 0, 0))]", "not zero"),
    ] {
        assert_refused(&format!("Scene({fields})"), expected);
    }
}

#[test]
fn faults_in_objects() {
    for (objects, expected) in [
        ("mesh(geometry: Box())", "did you mean `Mesh`?"),
        ("Mesh(geomtry: Box())", "did you mean `geometry`?"),
        ("Mesh(geometry: Spere())", "did you mean `Sphere`?"),
        ("Mesh(geometry: Sphere(segments: 2))", "at least 3"),
        (
            "Mesh(geometry: Box(), material: \"stone\")",
            "no material named `stone`",
        ),
        ("Mesh(geometry: File(\"data\\tex\\new.obj\"))", "backslash"),
        ("Mesh(geometry: File(\"data\\stone.obj\"))", "backslash"),
        ("Mesh(geometry: File(\".\"))", "folder"),
        (
            "Mesh(geometry: Triangles(positions: [(0, 0, 0)], indices: [0, 0, 1]))",
            "index 1 is out of range",
        ),
        (
            "Mesh(geometry: Triangles(positions: [(0, 0, 0)]))",
            "three corners",
        ),
        (
            "Mesh(geometry: Triangles(positions: [(0, 0, 0)], indices: [0, 0, 0],
                uvs: [(0, 0), (1, 1)]))",
            "`uvs` has 2 entries",
        ),
        ("Mesh(geometry: Lines([(0, 0, 0)]))", "pairs"),
        (
            "Group(name: \"a\", children: [Group(name: \"a\")])",
            "the name `a` is repeated",
        ),
        ("Group(scale: (1, 0, 1))", "not zero"),
        ("Group(position: (0,5, 1, 2))", "decimal comma"),
        (
            "Group(path: [(2, (0, 0, 0)), (1, (0, 0, 0))])",
            "rising order",
        ),
        ("Group(color: \"red\")", "unknown field `color` in `Group`"),
        (
            "Billboard(sprite: \"a.png\")",
            "did you mean `Image(\"a.png\")`?",
        ),
        (
            "Billboard(sprite: Frame(\"gone\", 0))",
            "no atlas named `gone`",
        ),
        ("Billboard(size: 1..2)", "expected a number"),
        ("Points()", "either `points` or `file`"),
        (
            "Emitter(lifetime: -1)",
            "`lifetime`: expected a number that is not negative",
        ),
        ("Emitter(lifetime: 0)", "greater than 0"),
        ("Emitter(speed: 3..1)", "write 1..3"),
        ("Emitter(spread: 200)", "from 0 to 180"),
        ("Emitter(start: 2, stop: 1)", "comes before"),
        ("Emitter(bursts: [Burst(count: 1, every: 0)])", "`every`"),
        (
            "Emitter(on_death: Spawn(count: 1, emitter: Emitter(rate: 5)))",
            "has no `rate`",
        ),
    ] {
        assert_refused(&format!("Scene(objects: [{objects}])"), expected);
    }
}

/// The hint for the one fault in an object.
#[track_caller]
fn hint_for(object: &str) -> String {
    let run = Folder::with(format!("Scene(objects: [{object}])"))
        .run("check a.ron")
        .exits(3);
    assert_eq!(run.stderr.matches("error: ").count(), 1, "{}", run.stderr);
    run.stderr.split_once("hint: ").unwrap().1.trim().to_owned()
}

#[test]
fn hints_know_the_words_of_other_tools() {
    for (object, meant) in [
        ("Emitter(velocity: 2)", "`speed`"),
        ("Emitter(damping: 2)", "`drag`"),
        ("Emitter(texture: Soft)", "`sprite`"),
        ("Emitter(emissionRate: 2)", "`rate`"),
        ("Emitter(blend: Add)", "`Additive`"),
        ("Particles()", "`Emitter`"),
        ("Mesh(geometry: Cube())", "`Box`"),
        ("Mesh(model: Box())", "`geometry`"),
        ("Mesh(geometry: \"a.obj\")", "`File(\"a.obj\")`"),
        (
            "Mesh(geometry: Box(), albedo: \"red\")",
            "the `color` of its `material`",
        ),
        (
            "Mesh(geometry: Sphere(), radius: 2)",
            "the `radius` of its `geometry`",
        ),
    ] {
        assert_eq!(hint_for(object), format!("did you mean {meant}?"));
    }
}

#[test]
fn a_word_that_means_nothing_gets_no_wild_guess_and_no_long_list() {
    for object in [
        "Emitter(mood: true)",
        "Emitter(banana: 1)",
        "Billboard(banana: 1)",
    ] {
        let hint = hint_for(object);
        assert!(
            hint.contains("`sceneview schema`") && !hint.contains("floor"),
            "{hint}"
        );
    }
    let hint = hint_for("Mesh(geometry: Cone(banana: 1))");
    assert_eq!(hint, "the choices are `radius`, `segments`, `height`");

    let names: String = (0..40)
        .map(|number| format!("\"m{number}\": (),"))
        .collect();
    let mesh = "Mesh(geometry: Box(), material: \"banana\")";
    let folder = Folder::with(format!("Scene(materials: {{{names}}}, objects: [{mesh}])"));
    let run = folder
        .run("check a.ron")
        .exits(3)
        .says("there are 40 choices");
    assert!(run.stderr.lines().last().unwrap().len() < 80);
}
