//! Keys, clocks, loops, and cameras and lights as objects, in pictures and messages.

use serde_json::json;

use crate::harness::*;

fn at(time: f64, fields: &str, objects: &str) -> Picture {
    Folder::with(scene(fields, objects)).shoot(&format!("--time {time}"))
}

fn check(fields: &str, objects: &str) -> Run {
    Folder::with(scene(fields, objects)).run("check a.ron")
}

const FADE: &str = r#"[(0, "black"), (4, "white")]"#;

#[test]
fn keys_reach_the_picture_from_every_kind_of_field() {
    let quad = |material: &str| format!("Mesh(geometry: Quad(), material: Material({material}))");
    let lit = quad("specular: 0");
    let cases = [
        (String::new(), format!("Billboard(color: {FADE})")),
        (
            String::new(),
            "Billboard(intensity: [(0, 0), (4, 1)])".into(),
        ),
        (
            String::new(),
            format!("Points(points: [(0, 0, 0)], size: 1, color: {FADE})"),
        ),
        (String::new(), quad(&format!("unlit: true, color: {FADE}"))),
        ("lights: [],".into(), quad(&format!("emissive: {FADE}"))),
        (
            "lights: [],".into(),
            quad(r#"emissive: "white", intensity: [(0, 0), (4, 1)]"#),
        ),
        (
            format!("lights: [Directional((0, 0, -1), {FADE})],"),
            lit.clone(),
        ),
        (
            "lights: [Point([(0, (0, 0, 1)), (4, (0, 0, 5))])],".into(),
            lit.clone(),
        ),
        (
            "lights: [],".into(),
            format!("{lit}, Point(position: (0, 0, 2), intensity: [(0, 0), (4, 4)])"),
        ),
        (
            String::new(),
            format!(
                "Emitter(rate: 0, bursts: [Burst(time: 1, count: 1)], sprite: Square, size: 1, color: {FADE})"
            ),
        ),
    ];
    for (fields, objects) in cases {
        at(1.0, &(fields + FLAT), &objects).shows(100, 100, grey(0.25));
    }

    let folder = Folder::with(format!(
        "Scene(background: {FADE}, ambient: {FADE}, lights: [], {FLAT}, objects: [{lit}])"
    ));
    folder
        .shoot("--time 1")
        .shows(100, 100, grey(0.25))
        .shows(5, 5, grey(0.25));
}

#[test]
fn keys_move_size_and_turn() {
    let extent = |objects: &str| at(1.0, FLAT, objects).extent();
    let expected = extent("Billboard(position: (0.5, 0, 0), size: (0.2, 0.6))");

    assert_eq!(
        expected,
        extent(
            "Billboard(position: [(0, (0, 0, 0)), (2, (1, 0, 0))], size: [(0, 0), (2, (0.4, 1.2))])"
        )
    );
    assert_eq!(
        expected,
        extent(
            "Billboard(path: [(0, (0, 0, 0)), (2, (4, 0, 0), In)], size: (0.6, 0.2), angle: [(0, 0), (8, 720)])"
        )
    );
    assert_eq!(
        expected,
        extent(
            "Mesh(geometry: Quad((0.3, 0.1)), material: Material(unlit: true), position: (0.5, 0, 0),
                scale: [(0, 0), (2, 4)], rotation: [(0, (0, 0, 0)), (8, (0, 0, 720))])"
        )
    );
}

#[test]
fn curves_over_a_life_take_eases() {
    let emitter = r#"Emitter(rate: 0, bursts: [Burst(count: 1)], speed: 0, sprite: Square, size: 1,
        size_over_life: [(0, 0), (1, 8, In)], color_over_life: [(0, "black"), (1, "white", Out)])"#;
    let picture = at(1.0, FLAT, emitter);
    picture.shows(100, 100, grey(0.875));
    assert_eq!(picture.extent(), render(FLAT, "Billboard()").extent());
}

#[test]
fn each_object_gives_a_shader_its_own_time_and_uniforms() {
    let shaded = |x: f64, delay: f64| {
        format!(
            r#"Billboard(position: ({x}, 0, 0), size: 0.5, delay: {delay}, shader: Shader(fragment: "a.frag",
                uniforms: {{"u_pair": [(0, (0, 0)), (2, (1, 2))], "u_tint": Keys([(0, "black"), (4, "white")], Loop)}}))"#
        )
    };
    let folder = Folder::with(scene(
        FLAT,
        &format!("{}, {}", shaded(-0.5, 0.0), shaded(0.5, 0.5)),
    ));
    folder.write(
        "a.frag",
        "uniform vec2 u_pair; uniform vec3 u_tint;
        vec4 shade(Fragment f) { return vec4(u_time / 2.0, u_pair.y, u_tint.b, 1.0); }",
    );

    let channels = |light: [f64; 3]| light.map(|channel| grey(channel)[0]);
    folder
        .shoot("--time 1")
        .shows(50, 100, channels([0.5, 1.0, 0.25]))
        .shows(150, 100, channels([0.25, 0.5, 0.125]));
}

#[test]
fn a_flipbook_plays_by_its_own_clock() {
    let folder = Folder::with(scene(
        &format!(r#"{FLAT}, atlases: {{"a": Grid(image: "q.png", columns: 2, rows: 2)}}"#),
        r#"Billboard(sprite: Flipbook(atlas: "a", fps: 1), delay: 1.5)"#,
    ));
    folder.paint_quarters("q.png");
    assert_eq!(
        folder.shoot("--time 2.75").middle(),
        folder
            .shoot("--time 1.25 --set billboard#1.delay=0")
            .middle()
    );
    assert_ne!(
        folder.shoot("--time 2.75").middle(),
        folder.shoot("--time 2.25").middle()
    );
}

#[test]
fn what_is_not_there_is_not_drawn_picked_or_measured() {
    let folder = Folder::with(scene(
        FLAT,
        r#"Billboard(name: "a", delay: 1, duration: 1)"#,
    ));
    for (time, is_there) in [(0.5, false), (1.0, true), (2.0, false)] {
        let info = folder.run(&format!("info a.ron --time {time}")).json();
        assert_eq!(info["objects"][0]["present"], is_there);
        assert_eq!(info["objects"][0]["bounds"].is_null(), !is_there);

        let dump = folder.dump(&format!("--time {time} --pick 100,100"));
        assert_eq!(dump["picks"][0]["object"].is_null(), !is_there);
    }
    folder
        .run("a.ron --size 8x8 -o a.png")
        .exits(0)
        .says("nothing is there at 0 s");
}

#[test]
fn the_framing_camera_takes_in_what_comes_later() {
    let objects = "Mesh(geometry: Sphere(), delay: 3, duration: 0.1, scale: [(0, 0), (0.1, 40)])";
    let [left, top, right, bottom] = at(3.099, "seed: 0", objects).extent();
    assert!(left > 0 && top > 0 && right < 199 && bottom < 199);
    assert!(right - left > 150);
}

#[test]
fn the_framing_camera_takes_in_a_short_move() {
    let ball = "children: [Mesh(geometry: Sphere(), position: (5, 0, 0))]";
    for (time, objects) in [
        (0.1, format!("Group(rotation: [(0, (0, 0, 0)), (0.1, (0, 0, 180)), (0.2, (0, 0, 0))], {ball})")),
        (0.1, format!("Group(duration: 0.2, spin: (0, 0, 1800), {ball})")),
        (0.6, "Emitter(rate: 500, lifetime: 0.1, spread: 180, speed: [(0.4, 1), (0.5, 30), (0.6, 30), (0.7, 1)])".into()),
    ] {
        let [left, top, right, bottom] = at(time, "seed: 0", &objects).extent();
        assert!(left > 0 && top > 0 && right < 199 && bottom < 199, "{objects}");
        assert!(right > left, "{objects}");
    }
}

#[test]
fn the_framing_camera_leaves_out_what_is_over_by_time_zero() {
    let arrived =
        "Mesh(geometry: Sphere(), delay: -5, position: [(0, (-100, 0, 0)), (4, (0, 0, 0))])";
    assert_eq!(
        at(0.0, "seed: 0", arrived).extent(),
        at(0.0, "seed: 0", "Mesh(geometry: Sphere())").extent()
    );
}

const SWIRL: &str = r#"Emitter(position: (0, -0.8, 0), rate: 60, lifetime: 1..1.6, spread: 25, size: 0.15,
    forces: [Turbulence(2, 0.5)], blend: Additive, intensity: Noise(0.5..1, 2),
    color_over_life: [(0, "transparent"), (0.2, "white"), (1, "transparent")],
    on_death: Spawn(count: 2, emitter: Emitter(spread: 180, speed: 0.3, lifetime: 0.5, blend: Additive)))"#;

#[test]
fn a_loop_repeats_to_the_byte_and_has_no_pop() {
    let folder = Folder::with(scene(&format!("{FLAT}, loop: true, duration: 0.8"), SWIRL));
    folder
        .run("a.ron --size 96x96 --fps 30 --frames 48 -o {frame}.png")
        .exits(0);
    let names: Vec<String> = (1..=48).map(|frame| format!("{frame}.png")).collect();

    for frame in 0..24 {
        assert!(
            folder.read(&names[frame]) == folder.read(&names[frame + 24]),
            "{frame}"
        );
    }
    folder
        .run("a.ron --size 96x96 --time 3600.1 -o late.png")
        .exits(0);
    assert!(folder.read("late.png") == folder.read(&names[3]));

    let step = |frame: usize| -> u64 {
        let [before, after] = [frame, frame + 1].map(|frame| folder.picture(&names[frame]).0);
        let pairs = before.iter().zip(after.iter());
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum()
    };
    assert!(step(23) > 0 && step(23) <= (0..23).map(step).max().unwrap());
}

#[test]
fn what_does_not_close_in_a_loop_is_named() {
    let fields = r#"loop: true, duration: 2, atlases: {"a": Grid(image: "q.png", columns: 2, rows: 2)},
        materials: {"m": Material(specular: [(0, 0), (3, 1)])}"#;
    let warnings = |object: &str| {
        let folder = Folder::with(scene(fields, object));
        folder.paint_quarters("q.png");
        folder.run("check a.ron").exits(0).stderr
    };

    for (object, named) in [
        (
            r#"Billboard(name: "a", spin: (0, 100, 0))"#,
            "the `spin` of `a`",
        ),
        (
            "Billboard(path: [(0, (0, 0, 0)), (3, (1, 0, 0))])",
            "the `path` of `billboard#1`",
        ),
        ("Billboard(size: [(0, 1), (2, 3)])", "the keys of `size`"),
        (
            r#"Billboard(sprite: Flipbook(atlas: "a", fps: 3))"#,
            "the flipbook",
        ),
        (
            "Group(scale: [(0, 1), (1, 2)], children: [Emitter()])",
            "the keys of `scale` of `group#1`",
        ),
        (
            r#"Mesh(geometry: Box(), material: "m")"#,
            "the keys of `specular`",
        ),
        (
            "Billboard(size: [(0, 1), (2, 3)], duration: 2)",
            "the keys of `size`",
        ),
        (
            r#"Camera(position: (0, 0, 5), look_at: "aim"),
            Group(name: "aim", visible: false, position: [(0, (0, 0, 0)), (2, (1, 0, 0))])"#,
            "the keys of `position` of `aim`",
        ),
        (
            r#"Point(color: [(0, "red"), (2, "blue")])"#,
            "the keys of `color`",
        ),
        (
            r#"Emitter(geometry: Box(), material: Material(color: [(0, "red"), (2, "blue")]))"#,
            "the keys of `color`",
        ),
        (
            r#"Emitter(geometry: Box(), material: "m")"#,
            "the keys of `specular`",
        ),
        (
            r#"Emitter(geometry: Box(), material: Material(texture: Flipbook(atlas: "a", fps: 3)))"#,
            "the flipbook",
        ),
        (
            "Emitter(dissolve: Dissolve([(0, 0), (2, 0.8)]))",
            "the keys of `amount`",
        ),
        (
            "Emitter(blend: Distort([(0, 0), (2, 0.1)]))",
            "the keys of `strength`",
        ),
        (
            "Emitter(trail: Trail(width: [(0, 0), (2, 1)]))",
            "the keys of `width`",
        ),
        (
            "Emitter(trail: Trail(uv_scroll: (0.25, 0)))",
            "the `uv_scroll`",
        ),
        (
            r#"Emitter(trail: Trail(sprite: Flipbook(atlas: "a", fps: 3)))"#,
            "the flipbook",
        ),
        (
            "Emitter(on_death: Spawn(count: 1, emitter: Emitter(trail: Trail(width: [(0, 0), (2, 1)]))))",
            "the keys of `width`",
        ),
        (
            "Group(delay: 1.5, duration: 1, children: [Mesh(geometry: Box()), Billboard()])",
            "the time span of `group#1`",
        ),
        (
            "Group(children: [Billboard(delay: 1)])",
            "the time span of `billboard#2`",
        ),
    ] {
        let found = warnings(object);
        assert!(
            found.contains(named) && found.matches("warning").count() == 1,
            "{found}"
        );
    }

    for closed in [
        "Billboard(spin: (0, 360, 0), rotation: [(0, (0, 0, 0)), (2, (0, 720, 0))])",
        "Billboard(path: [(0, (0, 0, 0)), (0.5, (1, 0, 0))], size: Noise(1..2, 1.3))",
        "Billboard(size: Keys([(0, 1), (1, 3)], PingPong))",
        r#"Billboard(sprite: Flipbook(atlas: "a", fps: 6))"#,
        "Billboard(size: [(0, 1), (2, 3)], duration: 1.5)",
        "Billboard(size: [(0, 1), (2, 3)], visible: false)",
        r##"Billboard(scale: [(0, 0), (1, 3)], color: [(0, "white"), (1, "#fff0")])"##,
        "Group(spin: (0, 100, 0))",
        "Group(delay: 1.5, duration: 1, children: [Emitter(), Trail(), Billboard(duration: 0.5)])",
        r##"Billboard(delay: 1, color: [(0, "white"), (1, "#fff0")])"##,
        "Billboard(delay: 2)",
        r#"Emitter(size: [(0, 1), (2, 3)], sprite: Flipbook(atlas: "a", fps: 3))"#,
        "Emitter(trail: Trail(uv_scroll: (0.5, 0), width_over_life: [(0, 1), (1, 0)]))",
        "Emitter(stop: 0.5, lifetime: 1, dissolve: Dissolve([(0, 0), (2, 0.8)]))",
        "Billboard(size: [(0, 1), (1, 3)], delay: 1, duration: 1)",
        r#"Point(intensity: [(0, 0), (1, 3), (2, 0)], color: [(0, "red"), (2, "blue")])"#,
    ] {
        assert_eq!(warnings(closed), "", "{closed}");
    }

    // Of more than can be told, the first are.
    assert!(warnings(&"Billboard(spin: (0, 100, 0)),".repeat(60)).contains("`billboard#1`"));

    let folder = Folder::with(format!(
        "Scene(loop: true, duration: 2, background: {FADE})"
    ));
    folder
        .run("check a.ron")
        .exits(0)
        .says("the keys of `background`");
}

#[test]
fn camera_objects_follow_the_listed_ones() {
    let objects = r#"Billboard(name: "a", position: (3, 0, 0)), Group(spin: (0, 90, 0), children: [
        Camera(name: "fly", position: (0, 0, 9), look_at: "a")])"#;
    let folder = Folder::with(scene(FLAT, objects));

    let info = folder.run("info a.ron --time 1").json();
    assert_eq!(info["cameras"][1]["name"], "fly");
    assert_eq!(info["objects"][2]["kind"], "camera");
    assert_numbers(&info["cameras"][1]["position"], &[9.0, 0.0, 0.0]);
    assert_numbers(&info["cameras"][1]["target"], &[3.0, 0.0, 0.0]);
    folder
        .shoot("--camera fly --time 0.4")
        .shows(100, 100, WHITE);
}

#[test]
fn the_limit_counts_the_lights_that_are_there_at_once() {
    let flashes = |duration: f64| -> String {
        let flash = |number| format!("Point(delay: {number}, duration: {duration}),");
        (0..40).map(flash).collect()
    };
    check("lights: [], duration: 40", &flashes(16.0)).exits(0);
    check("lights: [], duration: 40", &flashes(16.5))
        .exits(3)
        .says("too many lights: 17, and the limit is 16, at 16 s");

    let past_the_timeline = Folder::with(scene("lights: []", &flashes(20.0)));
    past_the_timeline
        .run("a.ron --time 18 -o a.png")
        .exits(3)
        .says("too many lights: 19");
}

#[test]
fn a_drag_cannot_turn_a_keyed_rotation() {
    let folder = Folder::with(scene(
        FLAT,
        "Billboard(rotation: [(0, (0, 0, 0)), (1, (0, 90, 0))])",
    ));
    let dump = folder.dump("--time 0.5 --pick 100,100");
    assert_eq!(dump["selection"]["rotation"], json!([0.0, 45.0, 0.0]));
    folder
        .run("a.ron --size 200x200 --drag 100,100,150,100 --save")
        .exits(2)
        .says("keyed `rotation`");
}

#[test]
fn a_path_leads_into_keys_and_noise() {
    let folder = Folder::with(
        r#"(objects: [Billboard(name: "a", size: [(0, 1), (1, 2)], angle: Keys([(0, 1)]), intensity: Noise(1..2))])"#,
    );
    let paths = [
        "a.size[1][1]=3",
        "a.size[1][2]=Out",
        "a.angle.keys[1]=(2,5)",
        "a.angle.mode=Loop",
        "a.intensity.frequency=4",
        "a.position[1]=Noise(0..1)",
    ];
    folder
        .run(&format!("a.ron --save --set {}", paths.join(" --set ")))
        .exits(0);
    assert_eq!(
        folder.text("a.ron"),
        r#"(objects: [Billboard(name: "a", position: (0, Noise(0..1), 0), size: [(0, 1), (1, 3, Out)], angle: Keys([(0, 1), (2, 5)], Loop), intensity: Noise(1..2, 4))])"#
    );
}

#[test]
fn faults_of_time_say_what_is_wrong() {
    for (object, words) in [
        (
            "Group(spin: [(0, (0, 0, 0))])",
            "`spin` takes neither keys nor `Noise`",
        ),
        (
            "Emitter(gravity: (0, Noise(0..1), 0))",
            "`gravity` takes neither",
        ),
        ("Emitter(rate: Noise(1..2))", "neither `Noise` nor `Smooth`"),
        (
            "Emitter(rate: [(0, 1), (1, 2, Smooth)])",
            "neither `Noise` nor `Smooth`",
        ),
        (
            "Emitter(rate: [(0, 1), (1, 1e9)])",
            "too many live particles",
        ),
        ("Billboard(size: [(1, 1), (0, 2)])", "rising order"),
        ("Billboard(size: [(0, 1, EaseOut)])", "did you mean `Out`?"),
        ("Billboard(size: [(0, 1), 2])", "a key such as"),
        ("Billboard(size: [(0, -1)])", "not negative"),
        ("Billboard(size: Noise(-1..1))", "not negative"),
        (
            "Billboard(size: [(0, Noise(0..1))])",
            "a plain value in a key",
        ),
        ("Billboard(size: Keys([]))", "keys such as"),
        ("Billboard(color: Noise(0..1))", "try it on `intensity`"),
        ("Billboard(position: Noise(0..1))", "one part of a vector"),
        ("Group(repeat: true)", "`repeat` needs a `duration`"),
        ("Group(duration: 0)", "`duration`"),
        ("Camera()", "looks nowhere"),
        (
            r#"Camera(look_at: "b"), Group(name: "bb")"#,
            "no object named `b`",
        ),
        (
            r#"Camera(name: "c", look_at: "c")"#,
            "cannot look at itself",
        ),
        (
            r#"Camera(look_at: "b", target: (1, 0, 0)), Group(name: "b")"#,
            "either `target` or `look_at`",
        ),
        (
            "Camera(position: (0, 0, 1), look_at: (0, 0, 0))",
            "did you mean `target`?",
        ),
        (
            "Camera(position: (0, 0, 1), near: [(0, 1), (1, 9)], far: 5)",
            "must be less than `far`",
        ),
        (
            r#"Camera(name: "main", position: (0, 0, 1))"#,
            "the camera name `main` is repeated",
        ),
    ] {
        check(
            r#"cameras: [Camera(name: "main", position: (0, 0, 1))]"#,
            object,
        )
        .exits(3)
        .says(words);
    }
    check("loop: true, duration: 0.001", "Emitter()")
        .exits(3)
        .says("too many laps");
}
