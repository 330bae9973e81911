//! A capture that is blank, or nearly so, says why.

use crate::harness::*;

fn warnings(text: &str, flags: &str) -> String {
    let folder = Folder::with(text);
    folder
        .run(&format!("a.ron --size 100x100 {flags}"))
        .exits(0)
        .stderr
}

#[test]
fn a_blank_picture_gets_its_reason() {
    let clipped = "cameras: [Camera(position: (0, 0, 5), far: 2)]";
    for (camera, objects, expected) in [
        (DEEP, "", "nothing visible to draw"),
        (DEEP, "Billboard(visible: false)", "nothing visible to draw"),
        (
            DEEP,
            "Mesh(geometry: Box(), position: (0, 0, 9))",
            "behind the camera",
        ),
        (
            DEEP,
            "Billboard(position: (50, 0, 0)), Billboard(position: (0, 0, 9))",
            "nothing is in view",
        ),
        (clipped, "Mesh(geometry: Box())", "farther than `far`"),
        (
            DEEP,
            "Mesh(geometry: Quad(), rotation: (0, 180, 0))",
            "seen from its back",
        ),
        (
            DEEP,
            "Emitter(name: \"jet\", start: 7)",
            "none of the particles of `jet` are born by 5 s",
        ),
        (DEEP, "Emitter(stop: 1)", "no particle is alive at 5 s"),
    ] {
        for flags in [
            "-o a.png",
            "-o a.png --transparent",
            "--frames 2 -o f{frame}.png",
        ] {
            let said = warnings(
                &scene(camera, objects),
                &format!("--time 5 --fps 1e6 {flags}"),
            );
            let said = said.replace("5.000001", "5");
            assert_eq!(
                said.matches("a.ron: the picture is blank: ").count(),
                1,
                "{said}"
            );
            assert!(said.contains(expected), "{objects}: {said}");
        }
    }
}

#[test]
fn the_time_that_is_suggested_shows_the_particles() {
    let text = "Scene(objects: [Emitter(spread: 90, size: 0.2)])";
    let said = warnings(text, "-o a.png");
    assert!(
        said.contains("nearly blank: few of the particles"),
        "{said}"
    );

    // Half of a lifetime.
    assert!(said.contains("try --time 1,"), "{said}");
    assert_eq!(warnings(text, "-o a.png --time 1"), "");
}

#[test]
fn a_picture_that_may_be_meant_gets_no_warning() {
    for (objects, flags) in [
        ("Billboard(size: 0.3)", "-o a.png"),
        ("Billboard(size: 50)", "-o a.png"),
        ("Billboard(size: 3), Emitter()", "-o a.png"),
        (
            "Emitter(start: 1, size: 3)",
            "--fps 2 --frames 5 -o f{frame}.png",
        ),
        (
            "Emitter(start: 1, size: 3)",
            "--fps 2 --frames 4 -o f{frame}.png --shard 1/2",
        ),
        ("", "--pick 1,1"),
    ] {
        assert_eq!(
            warnings(&scene(DEEP, objects), flags),
            "",
            "{objects} {flags}"
        );
    }
}

#[test]
fn a_blank_picture_is_known_whatever_the_finish() {
    for finish in ["tonemap: Filmic", "tonemap: Neutral", "exposure: 2"] {
        let with = |billboard: &str| {
            let text = format!(
                r##"Scene(background: "#345", {finish}, {DEEP}, objects: [Billboard({billboard})])"##
            );
            warnings(&text, "-o a.png")
        };
        assert!(with("position: (0, 0, 9)").contains("everything is behind the camera"));
        assert_eq!(with("size: 50"), "");
    }
}
