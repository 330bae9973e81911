//! In these texts `|` stands for the cursor. They lie in `data/`, beside its assets.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::Vec4;

use super::*;
use crate::io::files::{Files, Overlay, Source};
use crate::scene::{self, Request};

/// The unsaved scene `boom.ron`.
const BOOM: &str = r#"Scene(
    materials: {"ash": Material(color: "gray")},
    objects: [Emitter(name: "sparks", rate: 5), Mesh(name: "shell", geometry: Sphere())],
)"#;

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("data")
        .join(name)
}

fn open(text: &str) -> (Arc<Source>, Files) {
    let source = Arc::new(Source::new(data("typed.ron"), text));
    let mut files = Files::default();
    files.set_overlay(Overlay::new([
        source.clone(),
        Arc::new(Source::new(data("boom.ron"), BOOM)),
    ]));
    (source, files)
}

fn ask<T>(marked: &str, question: impl FnOnce(Draft, usize) -> T) -> T {
    let offset = marked.find('|').unwrap_or_default();
    let (source, files) = open(&marked.replace('|', ""));
    let assets = Draft::ask(&source, &files, &AssetNames::default(), AssetNames::gather).unwrap();
    Draft::ask(&source, &files, &assets, |draft| question(draft, offset)).unwrap()
}

fn with_objects(objects: &str) -> String {
    format!("Scene(objects: [{objects}])")
}

fn labels(marked: &str) -> Vec<String> {
    let offers = ask(marked, complete).items;
    offers.into_iter().map(|offer| offer.label).collect()
}

#[track_caller]
fn assert_offers(marked: &str, wanted: &[&str], unwanted: &[&str]) {
    let labels = labels(marked);
    let has = |label: &&str| labels.iter().any(|own| own == label);
    assert!(
        wanted.iter().all(has) && !unwanted.iter().any(has),
        "{marked} gives {labels:?}"
    );
}

/// The text after an offer is taken, as a snippet if it has one.
fn completed(marked: &str, label: &str) -> String {
    let mut offers = ask(marked, complete).items.into_iter();
    let offer = offers
        .find(|offer| offer.label == label)
        .unwrap_or_else(|| panic!("{marked} lacks {label}"));
    let mut text = marked.replace('|', "");
    text.replace_range(offer.replaced, &offer.snippet.unwrap_or(offer.text));
    text
}

#[test]
fn fields_are_offered_until_they_are_stated() {
    for objects in [
        "Mesh(name: \"a\", |)",
        "Mesh(|, name: \"a\")",
        "Mesh(po|\n name: \"a\")",
        "Mesh(name: \"a\", sc|ale: 2)",
    ] {
        assert_offers(
            &with_objects(objects),
            &["geometry", "scale"],
            &["name", "rate", "Box"],
        );
    }
    assert_eq!(labels("Scene(objects: [Mesh(|")[0], "geometry");
    assert_offers("Scene(seed: 1, ba|", &["background"], &["seed"]);
}

#[test]
fn a_value_names_all_of_its_fields_or_none() {
    let sprite = |text: &str| with_objects(&format!("Billboard(sprite: {text})"));
    assert_offers(&sprite("Image(|)"), &["path", "noise.png"], &[]);
    assert_eq!(labels(&sprite("Image(\"a.png\", |)")), ["true", "false"]);
    assert_eq!(
        labels(&sprite("Image(path: \"a.png\", |)")),
        ["premultiplied"]
    );
}

#[test]
fn values_follow_the_type_of_their_place() {
    let emitter = |text: &str| with_objects(&format!("Emitter({text})"));
    assert_offers("Scene(objects: [|", &["Mesh", "Use"], &["name"]);
    assert_offers(
        &emitter("blend: |\n rate: 2"),
        &["Additive", "Distort"],
        &["rate"],
    );
    assert_offers(&emitter("color: [(0, \"red\", |)]"), &["InOut"], &["red"]);
    assert_offers(&emitter("color: Keys([(0, \"r|\")])"), &["red"], &["InOut"]);
    assert_eq!(labels(&emitter("visible: t|")), ["true", "false"]);
    assert_eq!(labels(&emitter("position: (0, |, 0)")), ["Noise"]);
}

#[test]
fn nothing_is_offered_where_nothing_is_known() {
    for marked in [
        "Scene(// a |note\n)",
        "Scene(seed: 1, /* | */)",
        "Scene(tonemap: // |\n Clip)",
        "Scene(exposure: 0.|)",
        "Scene(background: \"red\"|)",
        "Scene(fog: Fog()|)",
        "Scene(banana: |)",
        "Scene(materials: {|})",
        "Scene() |",
    ] {
        assert_eq!(labels(marked), [""; 0], "{marked}");
    }
}

#[test]
fn an_offer_replaces_what_is_typed_and_no_more() {
    for (marked, label, result) in [
        ("Scene(exp|)", "exposure", "Scene(exposure: ${1:0})"),
        ("Scene(ex|p: 1)", "exposure", "Scene(exposure: 1)"),
        (
            "Scene(objects: [M|])",
            "Mesh",
            "Scene(objects: [Mesh(geometry: $1)])",
        ),
        (
            "Scene(objects: [M|e(a)])",
            "Mesh",
            "Scene(objects: [Mesh(a)])",
        ),
        ("Scene(ambient: r|)", "red", "Scene(ambient: \"red\")"),
        ("Scene(ambient: \"r|x\")", "red", "Scene(ambient: \"red\")"),
        ("Scene(ambient: \"r|)", "red", "Scene(ambient: \"red\")"),
        (
            "Scene(ambient: \"r|, background: \"tan\")",
            "red",
            "Scene(ambient: \"red\", background: \"tan\")",
        ),
        (
            "Scene(environment: Image(\"../data/n|\"))",
            "noise.png",
            "Scene(environment: Image(\"../data/noise.png\"))",
        ),
        (
            "Scene(environment: Image(\"../d|/a.png\"))",
            "data/",
            "Scene(environment: Image(\"../data/a.png\"))",
        ),
    ] {
        assert_eq!(completed(marked, label), result);
    }
}

#[test]
fn names_after_an_open_string_and_open_brackets_are_known() {
    let marked = |line: &str| {
        format!(
            "Scene(\n  objects: [\n    {line}\n    Group(name: \"later\"),\n  ],\n  materials: {{\"stone\": Material()}},\n)"
        )
    };
    assert_eq!(labels(&marked("Mesh(material: \"|")), ["stone"]);
    assert_eq!(labels(&marked("Beam(to: \"l|")), ["beam#1", "later"]);
    assert_offers(&marked("Mesh(material: Material(|"), &["color"], &[]);
}

#[test]
fn frames_clips_and_nodes_come_from_the_assets_of_a_broken_scene() {
    let sprite = |text: &str| {
        format!(
            "Scene(atlases: {{\"p\": Sheet(\"plants.json\")}}, objects: [Billboard(sprite: {text}"
        )
    };
    assert_eq!(labels(&sprite("Frame(\"|")), ["p"]);
    assert_offers(&sprite("Frame(\"p\", \"|"), &["pine_1"], &["p"]);
    assert_offers(
        &sprite("Flipbook(atlas: \"p\", frames: [\"|"),
        &["pine_2"],
        &[],
    );

    let mesh = |text: &str| format!("Scene(objects: [Mesh(geometry: File(\"dancer.glb\"), {text}");
    assert_offers(&mesh("animation: \"|"), &["Dance"], &["Hand_L"]);
    assert_offers(&mesh("animation: Play(clip: \"|"), &["Dance"], &[]);
    assert_offers(
        &mesh("children: [Group(attach: \"|"),
        &["Hand_L"],
        &["Dance"],
    );
    assert!(labels(&mesh("attach: \"|")).is_empty());
}

fn with_set(set: &str) -> String {
    with_objects(&format!(
        "Use(name: \"left\", file: \"boom.ron\", set: {{{set}}})"
    ))
}

#[test]
fn a_set_follows_the_used_scene() {
    assert_eq!(labels(&with_set("\"|\"")), ["sparks", "shell", "scene"]);
    assert_offers(&with_set("\"sparks.|\""), &["rate"], &["shell"]);
    assert_eq!(
        labels(&with_set("\"shell.geometry.|\": 1")),
        ["radius", "segments"]
    );
    assert_offers(&with_set("\"scene.|\""), &["materials"], &["background"]);
    assert_eq!(labels(&with_set("\"scene.materials.|\"")), ["ash"]);
    assert_offers(&with_set("\"sparks.blend\": |"), &["Additive"], &[]);
    assert_eq!(labels(&with_set("\"shell.material\": \"|\"")), ["ash"]);
    assert_eq!(
        completed(&with_set("\"sparks.r|\""), "rate"),
        with_set("\"sparks.rate\"")
    );

    let beam = with_objects("Use(name: \"left\", file: \"boom.ron\"), Beam(to: \"left/|\")");
    assert_eq!(labels(&beam), ["left/sparks", "left/shell"]);
}

#[test]
fn a_shot_names_the_cameras_and_fields_of_its_own_scene() {
    let with_shot = |fields: &str| {
        format!(
            r#"Scene(cameras: [Camera(name: "top")], objects: [Emitter(name: "jet"), Camera(name: "eye")],
                shots: [Shot({fields})])"#
        )
    };
    assert_eq!(labels(&with_shot(r#"camera: "|""#)), ["top", "eye"]);
    assert_eq!(labels(&with_shot(r#"set: {"|"}"#)), ["jet", "eye", "scene"]);
    assert_offers(&with_shot(r#"set: {"scene.|"}"#), &["background"], &[]);
    assert_offers(&with_shot(r#"set: {"jet.blend": |}"#), &["Additive"], &[]);
}

#[test]
fn a_scene_that_uses_itself_is_followed_only_so_far() {
    let name = "a/".repeat(5000);
    let text = with_objects(&format!(
        "Use(name: \"a\", file: \"typed.ron\"), Beam(to: \"{name}|\")"
    ));
    assert_eq!(labels(&text), ["a", "a/", "beam#2"]);
}

#[test]
fn hover_tells_what_the_schema_declares() {
    let told = |objects: &str| ask(&with_objects(objects), hover).map(|(text, _)| text);
    assert_eq!(
        told("Billboard(an|gle: 3)").unwrap(),
        "`angle`: number, in degrees, keyed\n\nTurns it counter-clockwise.\n\nThe default is `0`. It takes keys."
    );
    let positional = told("Billboard(sprite: Ring(0.|5))").unwrap();
    assert!(positional.starts_with("`inner`: number, 0 to 1") && positional.ends_with("no keys."));
    assert!(
        told("Billboard(sprite: Ri|ng(0.5))")
            .unwrap()
            .starts_with("`Ring(inner, feather)`")
    );
    assert!(
        told("Billboard(blend: Add|itive)")
            .unwrap()
            .contains("Adds its light")
    );
    assert_eq!(told("Billboard(ban|ana: 3)"), None);
    assert!(
        ask(&with_set("\"sparks.ra|te\": 1"), hover)
            .unwrap()
            .0
            .starts_with("`rate`")
    );
}

#[test]
fn a_definition_is_where_the_name_is_given() {
    let found = |marked: &str| match ask(marked, definition)? {
        Definition::Text(at) => Some((at.source.path.clone(), at.range.start)),
        Definition::File(path) => Some((path, 0)),
    };
    for marked in [
        r#"Scene(materials: {"a": Material()}, objects: [Mesh(material: "|a")])"#,
        r#"Scene(atlases: {"a": Sheet("b")}, objects: [Billboard(sprite: Random("|a"))])"#,
        r#"Scene(atlases: {"b": Regions("c", {"a": (0, 0, 1, 1)})}, objects: [Points(sprite: Frame("b", "|a"))])"#,
        r#"Scene(objects: [Group(children: [Group(name: "a")]), Camera(look_at: "|a")])"#,
    ] {
        assert_eq!(
            found(marked),
            Some((data("typed.ron"), marked.find("\"a\"").unwrap()))
        );
    }

    let rate = BOOM.find("rate").unwrap();
    assert_eq!(
        found(&with_set("\"sparks.r|ate\": 1")),
        Some((data("boom.ron"), rate))
    );
    assert_eq!(
        found("Scene(environment: Image(\"n|oise.png\"))"),
        Some((data("noise.png"), 0))
    );
    assert_eq!(found("Scene(environment: Image(\"n|one.png\"))"), None);
}

#[test]
fn the_outline_nests_objects() {
    fn sketch(symbols: &[Symbol]) -> String {
        let one = |symbol: &Symbol| format!("{}({})", symbol.name, sketch(&symbol.children));
        symbols.iter().map(one).collect()
    }
    let text = r#"Scene(cameras: [Camera(), Camera(name: "top")], materials: {"": Material()}, seed: 1,
        objects: [Group(name: "a", children: [Mesh(), Group(children: [Beam()])]), Emitter("#;
    assert_eq!(
        ask(text, |draft, _| sketch(&outline(draft))),
        "cameras(cameras[0]()top())materials(\"\"())objects(a(mesh#2()group#3(beam#4()))emitter#5())"
    );
}

#[test]
fn only_what_the_schema_takes_as_a_colour_has_a_swatch() {
    let text = r##"Scene(background: (0.5, 0, 1), objects: [
        Emitter(name: "red", position: (1, 0, 0), color_over_life: [(0, "#f008"), (1, "bad")]),
        Use(file: "boom.ron", set: {"sparks.color": "lime", "sparks.name": "blue"})"##;
    let found = ask(text, |draft, _| colors(draft));
    let expected = [
        ("(0.5, 0, 1)", [0.5, 0.0, 1.0, 1.0]),
        ("\"#f008\"", [1.0, 0.0, 0.0, 8.0 / 15.0]),
        ("\"lime\"", [0.0, 1.0, 0.0, 1.0]),
    ];

    assert_eq!(found.len(), expected.len());
    for ((range, color), (written, rgba)) in found.into_iter().zip(expected) {
        assert_eq!(&text[range], written);
        assert!(color.abs_diff_eq(rgba.into(), 1e-5), "{color}");
    }
}

#[test]
fn a_picked_colour_keeps_the_written_form() {
    let (red, faint) = (Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::new(1.0, 0.5, 0.0, 0.2));
    for (written, color, first) in [
        ("\"#123\"", red, "\"#f00\""),
        ("\"#123\"", faint, "\"#ff800033\""),
        ("\"#AABBCCDD\"", red, "\"#FF0000FF\""),
        ("\"tan\"", red, "\"red\""),
        ("\"tan\"", faint, "\"#ff800033\""),
        ("\"rgb(1 2 3)\"", red, "\"rgb(255 0 0)\""),
        ("[0,0,0]", red, "[1,0,0]"),
        ("(r: 0, g: 0, b: 0)", faint, "(r: 1, g: 0.5, b: 0, a: 0.2)"),
    ] {
        assert_eq!(color_spellings(written, color)[0], first);
    }
}

/// The text after the quick fix of its only fault.
fn fixed(text: &str) -> Option<String> {
    let (source, files) = open(text);
    let faults = scene::load(&files, &Request::new(&source.path)).diagnostics;
    let [fault] = &faults[..] else {
        panic!("{text} has {faults:?}")
    };
    let marked = fault.place.as_ref()?.range.clone();

    let fix = ask(text, |draft, _| {
        quick_fix(draft, marked, fault.fix.as_ref()?)
    })?;
    let mut text = text.to_owned();
    text.replace_range(fix.replaced, &fix.text);
    Some(text)
}

#[test]
fn each_kind_of_suggestion_has_its_fix() {
    for (pattern, wrong, right) in [
        ("Emitter(@: 2)", "lifetim", "lifetime"),
        ("Emitter(@: 2)", "emission_rate", "rate"),
        ("@(name: \"a\")", "Grup", "Group"),
        ("Emitter(blend: @)", "\"Additive\"", "Additive"),
        ("Emitter(color: \"@\")", "tomatoe", "tomato"),
        ("Emitter(color: \"@\")", "ff8000", "#ff8000"),
        (
            "Emitter(sprite: @)",
            "\"noise.png\"",
            "Image(\"noise.png\")",
        ),
        (
            "Emitter(sprite: Image(\"../data/@\"))",
            "nose.png",
            "noise.png",
        ),
        ("Group(name: \"hand\"), Beam(to: \"@\")", "hnad", "hand"),
        (
            "Mesh(geometry: File(\"dancer.glb\"), animation: Play(\"@\", 2))",
            "Danse",
            "Dance",
        ),
        (
            "Camera(position: (0, 0, 5), @: (0, 1, 0))",
            "look_at",
            "target",
        ),
        ("Point(@: true)", "casts_shadow", "shadows"),
        (
            "Use(file: \"boom.ron\", set: {\"@.rate\": 1})",
            "sprks",
            "sparks",
        ),
        (
            "Use(file: \"boom.ron\", set: {\"sparks.@\": 1})",
            "raet",
            "rate",
        ),
        (
            "Use(file: \"boom.ron\", set: {\"sparks.color\": \"@\"})",
            "rde",
            "red",
        ),
        (
            "Use(file: \"boom.ron\", set: {\"shell.@\": 1})",
            "radius",
            "geometry.radius",
        ),
        (
            "Mesh(geometry: @)",
            "Sphere(), radius: 2",
            "Sphere(radius: 2)",
        ),
        (
            "Mesh(\n  @\n)",
            "radius: 2,\n  geometry: Sphere(),",
            "geometry: Sphere(radius: 2),",
        ),
    ] {
        let [wrong, right] = [wrong, right].map(|part| with_objects(&pattern.replace('@', part)));
        assert_eq!(fixed(&wrong), Some(right));
    }
}

#[test]
fn a_field_is_not_moved_to_where_it_has_no_place_or_is_stated() {
    for geometry in ["Box()", "Sphere(radius: 1)"] {
        assert_eq!(
            fixed(&with_objects(&format!(
                "Mesh(geometry: {geometry}, radius: 2)"
            ))),
            None
        );
    }
}
