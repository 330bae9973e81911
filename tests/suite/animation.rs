//! Models that play clips, what is attached to them, and their cameras and lights.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use serde_json::{Value, json};

use crate::harness::*;

/// With `file` as `arm.gltf`, and a mesh of it that has `fields` in `a.ron`.
fn folder_with(file: &Gltf, settings: &str, fields: &str) -> Folder {
    let folder = Folder::with(scene(settings, &arm(fields)));
    folder.write("arm.gltf", file.text());
    folder
}

fn arm(fields: &str) -> String {
    format!(r#"Mesh(name: "arm", geometry: File("arm.gltf"), {fields})"#)
}

fn info(folder: &Folder, arguments: &str) -> Value {
    folder.run(&format!("info {arguments}")).exits(0).json()
}

const AT_REST: [u32; 4] = [100, 90, 180, 110];
/// The second bar stands on the elbow, from x = 0.3 to 0.5 and up to y = 0.4.
const BENT: [u32; 4] = [100, 60, 150, 110];
const BEND_ONCE: &str = r#"animation: Play("Bend", 1, Once)"#;

#[test]
fn a_clip_plays_on_the_objects_clock() {
    let extent_at = |fields: &str, time: f64| {
        let folder = folder_with(&Gltf::arm(), FLAT, fields);
        folder.shoot(&format!("--time {time}")).extent()
    };

    assert_eq!(extent_at("", 0.5), AT_REST);
    assert_eq!(extent_at(BEND_ONCE, 7.0), BENT);
    assert_eq!(extent_at(r#"animation: "Bend""#, 7.0), AT_REST);
    assert_eq!(extent_at("animation: Play(speed: -1)", 0.0), BENT);
    assert_eq!(
        extent_at("animation: Play(0, 4, PingPong), delay: 1", 1.75),
        BENT
    );

    // Half of the morph lifts the top by 0.2.
    assert_eq!(extent_at("animation: 1", 1.0), [100, 70, 180, 110]);
}

#[test]
fn a_vertex_takes_any_number_of_joints_from_a_large_skin() {
    const JOINTS: usize = 1500;

    // Every vertex hangs evenly on the last eight joints, and a clip lifts the very last by 4.
    let mut file = Gltf::arm();
    file.json["nodes"]
        .as_array_mut()
        .unwrap()
        .resize(JOINTS, json!({}));
    file.json["skins"] = json!([{"joints": Vec::from_iter(0..JOINTS)}]);
    for set in 0..2 {
        let joints = [1, 2, 3, 4].map(|back| (JOINTS - 4 * set - back) as f32);
        file.attributes()[format!("JOINTS_{set}")] = file.add([joints; 12]).into();
        file.attributes()[format!("WEIGHTS_{set}")] = file.add([[0.125; 4]; 12]).into();
    }
    file.add_clip(
        "Lift",
        JOINTS - 1,
        "translation",
        1.0,
        [[0.0; 3], [0.0, 4.0, 0.0]],
    );

    let folder = folder_with(&file, FLAT, r#"animation: Play("Lift", 1, Once)"#);
    assert_eq!(folder.shoot("--time 1").extent(), [100, 40, 180, 60]);
}

/// The GPU poses the first, and the reader the second.
#[test]
fn a_pose_is_lit_shadowed_and_blended_as_the_same_rest_pose_is() {
    let turn = [0.2, -0.3, 0.4, 0.843];
    let cases: [(usize, &str, [f32; 4], bool); 3] = [
        (2, "rotation", turn, true),
        (0, "rotation", turn, false),
        (0, "scale", [-1.0, 2.0, 0.5, 0.0], false),
    ];
    let settings =
        format!("{FLAT}, lights: [Directional(direction: (0.3, -0.4, -1), shadows: true)]");
    let wall = r#"Mesh(geometry: Quad(2), position: (0, 0, -1), material: (color: "blue"))"#;

    for (node, path, value, is_skinned) in cases {
        for look in ["flat", "smooth", "blended"] {
            let mut file = Gltf::arm();
            file.json["materials"][0] = json!({"pbrMetallicRoughness": {"metallicFactor": 0}});
            if look == "smooth" {
                file.attributes()["NORMAL"] = file.add([[0.0, 0.6, 0.8]; 12]).into();
            } else if look == "blended" {
                file.json["materials"][0]["alphaMode"] = json!("BLEND");
                file.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] =
                    json!([1, 0, 0, 0.6]);
            }
            if !is_skinned {
                file.json["nodes"][0] = json!({"mesh": 0});
            }
            let [x, y, z, _] = value;
            match path {
                "scale" => file.add_clip("Hold", node, path, 1.0, [[x, y, z]; 2]),
                _ => file.add_clip("Hold", node, path, 1.0, [value; 2]),
            }

            let folder = folder_with(&file, FLAT, "");
            let played = folder.render(&settings, &format!("{wall}, {}", arm("animation: 2")));
            let resting = folder.render(&settings, &format!("{wall}, {}", arm("")));

            let length = if path == "scale" { 3 } else { 4 };
            file.json["nodes"][node][path] = json!(value[..length]);
            folder.write("arm.gltf", file.text());
            let expected = folder.shoot("");

            // A shadow map is fitted to the bounds, so the soft edge of a shadow may differ.
            let far_off = |picture: &Picture| {
                let pixels = picture.0.pixels().zip(expected.0.pixels());
                pixels
                    .filter(|(a, b)| (0..3).any(|at| a[at].abs_diff(b[at]) > 40))
                    .count()
            };
            assert!(far_off(&resting) > 500, "{path} {look}");
            assert!(far_off(&played) < 20, "{path} {look}: {}", far_off(&played));

            let [x, y] = if path == "scale" {
                [70, 100]
            } else {
                [120, 95]
            };
            played.shows(x, y, expected.at(x, y));
        }
    }
}

#[test]
fn bounds_and_picks_follow_the_pose() {
    let folder = folder_with(&Gltf::arm(), FLAT, BEND_ONCE);
    let mesh = &info(&folder, "a.ron --time 0.5")["objects"][0];

    // The far corners of the second bar are 0.4 along it and 0.1 to each side, at 45 degrees.
    let reach = 0.5 * FRAC_1_SQRT_2;
    assert_numbers(&mesh["bounds"][1], &[0.4 + reach, reach, 0.0]);
    assert_eq!(mesh["nodes"], json!(["skin", "shoulder", "elbow", "hand"]));
    let clips = json!([{"name": "Bend", "duration": 1.0}, {"name": "Swell", "duration": 2.0}]);
    assert_eq!(mesh["animations"], clips);

    let picks = &folder.dump("--time 1 --pick 170,100 --pick 140,70")["picks"];
    assert_eq!(picks[0]["object"], Value::Null);
    assert_numbers(&picks[1]["position"], &[0.405, 0.295, 0.0]);
    assert_numbers(&picks[1]["uv"], &[0.695, 0.505]);
}

#[test]
fn a_kept_shadow_map_does_not_outlast_its_pose() {
    let settings = format!("{FLAT}, lights: [Directional(direction: (1, 1, -4), shadows: true)]");
    let wall = "Mesh(geometry: Quad(2), position: (0, 0, -1))";
    let folder = folder_with(&Gltf::arm(), FLAT, "");
    folder.write(
        "a.ron",
        scene(&settings, &format!("{wall}, {}", arm(BEND_ONCE))),
    );

    let last = folder.shoot("--time 1");
    last.shows(165, 45, BLACK);
    folder
        .run("a.ron --size 200x200 --fps 1 --frames 2 -o f{frame}.png")
        .exits(0);
    assert!(folder.picture("f2.png") == last);
}

#[test]
fn an_attached_object_lives_in_its_nodes_space_at_every_time() {
    let children = r#"children: [
        Point(name: "lamp", attach: "hand", position: (0.1, 0, 0), delay: 0.25),
        Trail(name: "trail", attach: "hand", lifetime: 5, width: 0.001),
        Emitter(name: "drops", attach: "hand", rate: 2, speed: 0, lifetime: 9, gravity: (0, 0, 0)),
    ]"#;
    let folder = folder_with(
        &Gltf::arm(),
        FLAT,
        &format!("{BEND_ONCE}, position: (0, 0, 1), {children}"),
    );
    let objects = &info(&folder, "a.ron --time 1")["objects"];

    // The hand has swept a quarter circle of radius 0.4 about the elbow.
    assert_numbers(&objects[1]["position"], &[0.4, 0.5, 1.0]);
    for swept in [2, 3] {
        assert_numbers(&objects[swept]["bounds"][0], &[0.4, 0.0, 1.0]);
        assert_numbers(&objects[swept]["bounds"][1], &[0.8, 0.4, 1.0]);
    }

    let resting = folder_with(&Gltf::arm(), FLAT, children);
    let objects = &info(&resting, "a.ron --time 1")["objects"];
    assert_numbers(&objects[1]["position"], &[0.9, 0.0, 0.0]);
}

#[test]
fn a_node_of_no_size_appears_when_its_clip_says() {
    let mut file = Gltf::arm();
    file.json["nodes"][3] = json!({"mesh": 0, "scale": [0, 0, 0]});
    file.add_clip("Grow", 3, "scale", 1.0, [[0.0; 3], [0.5; 3]]);

    let folder = folder_with(&file, FLAT, "");
    assert_eq!(info(&folder, "a.ron")["objects"][0]["triangles"], 4);
    let grown = folder.render(FLAT, &arm("animation: Play(2, -1, Once), position: (-0.5, 0, 0), scale: (1, 4, 1), material: Material(unlit: true)"));
    assert_eq!(grown.extent(), [50, 60, 130, 140]);
    assert_eq!(info(&folder, "a.ron")["objects"][0]["triangles"], 8);
}

#[test]
fn what_means_nothing_is_an_error() {
    let folder = folder_with(&Gltf::arm(), FLAT, "");
    let cases = [
        (arm(r#"animation: "Bent""#), "did you mean `Bend`?"),
        (arm("animation: 2"), "numbered from 0 to 1"),
        (arm("lights: true"), "has no lights"),
        (
            arm(r#"children: [Group(attach: "Hand")]"#),
            "did you mean `hand`?",
        ),
        ("Mesh(geometry: Box(), animation: 0)".into(), "no clips"),
        (
            r#"Group(attach: "hand")"#.into(),
            "needs a parent that has nodes",
        ),
    ];
    for (object, words) in cases {
        folder.write("a.ron", scene(FLAT, &object));
        folder.run("info a.ron").exits(3).says(words);
    }

    folder
        .run("info arm.gltf --animation Bent")
        .exits(2)
        .says("did you mean `Bend`?");
    for flag in ["--animation Bend", "--up z"] {
        folder
            .run(&format!("info a.ron {flag}"))
            .exits(2)
            .says("opened by itself");
    }
}

#[test]
fn a_clip_that_does_not_fit_a_loop_gets_a_warning() {
    let said = |duration: f64| {
        let settings = format!("loop: true, duration: {duration}");
        let folder = folder_with(&Gltf::arm(), &settings, "animation: 0");
        folder.run("info a.ron").exits(0).stderr
    };
    assert_eq!(said(3.0), "");
    assert!(said(2.5).contains("the clip of `arm` does not close"));
}

#[test]
fn a_lone_model_rests_until_a_clip_is_asked_for() {
    let folder = folder_with(&Gltf::arm(), FLAT, "");
    let top_at = |flags: &str| {
        let found = info(&folder, &format!("arm.gltf --time 1 {flags}"));
        (
            found["objects"][0]["bounds"][1].clone(),
            found["duration"].clone(),
        )
    };

    assert_numbers(&top_at("").0, &[0.8, 0.1, 0.0]);
    for clip in ["Swell", "1"] {
        let (top, duration) = top_at(&format!("--animation {clip}"));
        assert_numbers(&top, &[0.8, 0.3, 0.0]);
        assert_eq!(duration, 2.0);
    }
}

#[test]
fn up_z_stands_a_model_up_with_its_clips_and_nodes() {
    let folder = folder_with(&Gltf::arm(), FLAT, "");
    folder.write("a.xyz", "0 0 0\n1 2 3\n");
    folder.write("a.obj", "v 0 0 0\nv 1 0 0\nv 1 2 3\nf 1 2 3\n");
    for file in ["a.xyz", "a.obj"] {
        let bounds = &info(&folder, &format!("{file} --up z"))["objects"][0]["bounds"];
        assert_numbers(&bounds[0], &[0.0, 0.0, -2.0]);
        assert_numbers(&bounds[1], &[1.0, 3.0, 0.0]);
    }

    let fields = format!(r#"{BEND_ONCE}, children: [Point(attach: "hand")]"#);
    let stood = format!(r#"Mesh(geometry: File(path: "arm.gltf", up: Z), {fields})"#);
    folder.write("a.ron", scene(FLAT, &stood));
    let objects = &info(&folder, "a.ron --time 1")["objects"];
    assert_numbers(&objects[0]["bounds"][0], &[0.0, 0.0, -0.4]);
    assert_numbers(&objects[1]["position"], &[0.4, 0.0, -0.4]);
}

/// The arm, seen as `FLAT` sees it by a camera named `Front`.
fn arm_with_camera() -> Gltf {
    let mut file = Gltf::arm();
    let lens = json!({"xmag": 1, "ymag": 1, "znear": 0.1, "zfar": 10});
    file.json["cameras"] = json!([{"type": "orthographic", "orthographic": lens}]);
    let node = json!({"name": "Front", "camera": 0, "translation": [0, 0, 5]});
    file.json["nodes"].as_array_mut().unwrap().push(node);
    file.json["scenes"][0]["nodes"] = json!([0, 1, 4]);
    file
}

#[test]
fn a_lone_model_offers_its_cameras_after_the_framing_one() {
    let mut file = arm_with_camera();
    file.add_clip(
        "Pan",
        4,
        "translation",
        2.0,
        [[0.0, 0.0, 5.0], [1.0, 0.0, 5.0]],
    );
    let folder = folder_with(&file, FLAT, "");

    let cameras = &info(&folder, "arm.gltf")["cameras"];
    assert_eq!(cameras[0]["name"], Value::Null);
    assert_eq!(cameras[1]["height"], 2.0);
    assert_numbers(&cameras[1]["position"], &[0.0, 0.0, 5.0]);

    folder
        .run("arm.gltf --camera Front --animation Pan --time 1 --size 200x200 -o a.png")
        .exits(0);
    assert_eq!(folder.picture("a.png").extent(), [50, 90, 130, 110]);
}

#[test]
fn a_models_lights_shine_when_it_is_alone_or_asked() {
    let lit_by = |light: Value| {
        let mut file = arm_with_camera();
        file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [light]}});
        file.json["extensionsRequired"] = json!(["KHR_lights_punctual"]);
        file.json["nodes"][3]["translation"] = json!([0, 0, 2]);
        file.json["nodes"][3]["extensions"] = json!({"KHR_lights_punctual": {"light": 0}});
        let matte = "material: Material(specular: 0)";
        folder_with(
            &file,
            &format!("{FLAT}, lights: []"),
            &format!("lights: true, {matte}"),
        )
    };
    let under = |light: Value| lit_by(light).shoot("");

    // White reflects 1 / pi of the illuminance, which is candela over distance squared.
    under(json!({"type": "directional"})).shows(140, 100, grey(1.0 / PI));
    under(json!({"type": "point", "intensity": 8})).shows(140, 100, grey(2.0 / PI));
    let faded = 2.0 / PI * (1.0 - 0.8_f64.powi(4));
    under(json!({"type": "point", "intensity": 8, "range": 2.5})).shows(140, 100, grey(faded));

    let cone = json!({"innerConeAngle": 0.05, "outerConeAngle": 0.1});
    under(json!({"type": "spot", "intensity": 8, "spot": cone}))
        .shows(140, 100, grey(2.0 / PI))
        .shows(170, 100, BLACK);

    // Real units are dimmed until the brightest channel is white.
    let sun = json!({"type": "directional", "intensity": 1e5, "color": [0.25, 0.5, 1]});
    let folder = lit_by(sun);
    let expected = [grey(0.25)[0], grey(0.5)[0], 255];
    folder.shoot("").shows(140, 100, expected);
    folder
        .shoot("--set arm.lights=false")
        .shows(140, 100, BLACK);

    let plain = "--set scene.ambient=black --set arm.material=(specular:0)";
    folder
        .run(&format!(
            "arm.gltf --camera Front --size 200x200 -o a.png {plain}"
        ))
        .exits(0);
    folder.picture("a.png").shows(140, 100, expected);
}
