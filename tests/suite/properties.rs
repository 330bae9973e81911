//! Random valid scenes, the same on every run.

use image::{Rgba, RgbaImage, imageops};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestCaseResult};
use serde_json::Value;

use crate::harness::*;

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    }
}

fn one_of(choices: &'static [&'static str]) -> impl Strategy<Value = &'static str> {
    select(choices)
}

pub fn triple(reach: f64) -> impl Strategy<Value = String> {
    [-reach..reach, -reach..reach, -reach..reach]
        .prop_map(|[x, y, z]| format!("({x:.3}, {y:.3}, {z:.3})"))
}

fn shape() -> impl Strategy<Value = &'static str> {
    one_of(&[
        "Square",
        "Circle",
        "Ring()",
        "Rose()",
        "Star()",
        "Spiral(twist: 5)",
        "Polygon(sides: 5, inner: 0.4)",
    ])
}

/// Empty in most cases, for what is slow to draw.
fn sometimes(text: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    proptest::option::weighted(0.35, text).prop_map(Option::unwrap_or_default)
}

/// Fields of a scene that change colours, each with its comma.
fn finish() -> impl Strategy<Value = String> {
    let environment = one_of(&[
        "",
        "environment: Sky(top: [(0, \"red\"), (1, \"blue\")]),",
        "environment: Environment(Studio, 2, [(0, 0), (1, 90)], false),",
    ]);
    let fog = one_of(&["", "fog: Fog(start: [(0, 0), (1, 9)], end: 8),"]);
    let bloom = one_of(&["", "bloom: [(0, 0), (1, 1)],", "bloom: (1, 0, 0.5),"]);
    let tonemap = one_of(&[
        "",
        "tonemap: Neutral, exposure: [(0, -1), (1, 2)],",
        "tonemap: Filmic, dither: true, anisotropy: 2,",
    ]);
    sometimes([environment, fog, bloom, tonemap].prop_map(|fields| fields.concat()))
}

/// Up to two lights with shadows, as objects.
fn shadow_lights() -> impl Strategy<Value = String> {
    let kind = one_of(&[
        "Directional(direction: (1, -1, -2)",
        "Point(intensity: 5",
        "Spot(direction: (0, -1, -1), angle: [(0, 20), (1, 120)]",
    ]);
    let light = (kind, clock(), keyed_triple(3.0))
        .prop_map(|(kind, clock, at)| format!("{kind}, {clock} position: {at}, shadows: true),"));
    sometimes(proptest::collection::vec(light, 1..3).prop_map(|lights| lights.concat()))
}

/// The start of an object, whose look is to be filled in at `LOOK`.
fn body() -> impl Strategy<Value = String> {
    let geometry = one_of(&[
        "Box()",
        "Sphere(segments: 9)",
        "Torus()",
        "Cone()",
        "Cylinder()",
        "Quad()",
        "Plane()",
        "Band(inner: (0.3, 0), outer: (0.8, 0.4), arc: 270)",
    ]);
    let mesh = geometry.prop_map(|geometry| {
        format!("Mesh(geometry: {geometry}, material: Material(unlit: true, LOOK)")
    });

    let facing = one_of(&["Screen", "Camera", "Upright", "Flat"]);
    let billboard = (shape(), facing, 0..90).prop_map(|(shape, facing, angle)| {
        format!("Billboard(sprite: {shape}, facing: {facing}, angle: {angle}, LOOK")
    });

    let points = (shape(), triple(1.0)).prop_map(|(shape, at)| {
        format!("Points(sprite: {shape}, size: 0.5, points: [(0, 0, 0), {at}], LOOK")
    });

    let emitter = (shape(), one_of(&["0", "0.3"])).prop_map(|(shape, stretch)| {
        format!("Emitter(sprite: {shape}, rate: 6, spread: 99, size: 0.3, stretch: {stretch}, LOOK")
    });

    let mesh_particles = (launch(), one_of(&["Tumble", "Velocity"])).prop_map(|(launch, align)| {
        format!(
            "Emitter(geometry: Cone(), rate: 6, size: 0.4, {launch}, align: {align},
                angular_speed: 0..200, material: Material(unlit: true, LOOK)"
        )
    });

    prop_oneof![mesh, billboard, points, emitter, mesh_particles, ribbon()]
}

/// Where particles are born, and which way they go.
fn launch() -> impl Strategy<Value = String> {
    let shape = one_of(&["Point", "Shell(0.4)", "Line()", "Surface(Torus())"]);
    let direction = one_of(&["(0, 1, 0)", "Outward", "Inward"]);
    (shape, direction).prop_map(|(shape, way)| format!("shape: {shape}, direction: {way}"))
}

/// The start of an object, as for `body`.
fn ribbon() -> impl Strategy<Value = String> {
    let kind = one_of(&[
        "Trail(width: 0.3, lifetime: 0.8, FIELDS",
        "Trail(edge: ((0.2, 0, 0), (1, 0.3, 0)), spin: (0, 90, 300), stop: 0.9, FIELDS",
        "Beam(to: (1, 1, 0), width: 0.3, FIELDS",
        "Beam(to: [(0, (0, 2, 0)), (2, (2, 0, 1))], jitter: 0.3, every: 0.2, branches: 2, FIELDS",
        "Emitter(rate: 4, spread: 99, size: 0, gravity: (0, -2, 0), trail: Trail(FIELDS)",
    ]);
    let extra = one_of(&[
        "",
        "width_over_life: [(0, 2), (1, 0)],",
        "uv_scale: (3, 1), uv_scroll: (1, 0), reveal: 0.7,",
    ]);
    (kind, shape(), extra).prop_map(|(kind, shape, extra)| {
        kind.replace("FIELDS", &format!("sprite: {shape}, {extra} LOOK"))
    })
}

/// A vector that is fixed, has keys, or wanders.
fn keyed_triple(reach: f64) -> impl Strategy<Value = String> {
    let ease = one_of(&["Linear", "Step", "In", "Out", "InOut", "Smooth"]);
    let mode = one_of(&["Once", "Loop", "PingPong"]);
    let keys = ([triple(reach), triple(reach)], 0.1..1.5, ease, mode).prop_map(
        |([from, to], time, ease, mode)| {
            format!("Keys([(0, {from}), ({time:.2}, {to}, {ease}), (1.5, {from}, {ease})], {mode})")
        },
    );
    let noise = Just(format!(
        "(Noise(-{reach}..{reach}, 2), 0, Noise(0..{reach}))"
    ));
    prop_oneof![3 => triple(reach), 2 => keys, 1 => noise]
}

/// Fields of any object, each with its comma.
fn clock() -> impl Strategy<Value = &'static str> {
    one_of(&[
        "",
        "",
        "delay: 0.4,",
        "delay: -0.7, duration: 2,",
        "delay: 0.1, duration: 0.7, repeat: true,",
        "duration: 0.9,",
    ])
}

/// An object whose look is to be filled in at `LOOK`.
fn object() -> impl Strategy<Value = String> {
    let scale = one_of(&[
        "1",
        "(2, 0.5, 1)",
        "(-1, 1, 1.5)",
        "[(0, -1), (0.5, 0), (1, 1.5, Out)]",
    ]);
    // Only uses have a keyed rotation, which a drag would refuse to turn.
    let placement = (keyed_triple(1.2), triple(180.0), scale);
    (body(), clock(), placement).prop_map(|(body, clock, (at, turn, scale))| {
        format!("{body}, {clock} position: {at}, rotation: {turn}, scale: {scale}),")
    })
}

/// A use of `b.ron`.
fn use_of_b() -> impl Strategy<Value = String> {
    let scale = one_of(&[
        "1",
        "0.5",
        "(1, -2, 0.5)",
        "Keys([(0, 0), (0.6, 1.5)], PingPong)",
    ]);
    (clock(), keyed_triple(0.5), keyed_triple(90.0), scale, 0..2).prop_map(
        |(clock, at, turn, scale, seed)| {
            let placement = format!("position: {at}, rotation: {turn}, scale: {scale}");
            format!(r#"Use(file: "b.ron", {clock} {placement}, seed: {seed}),"#)
        },
    )
}

/// An emitter whose particles have a history, and read keys.
fn restless_emitter() -> impl Strategy<Value = String> {
    let rate = one_of(&[
        "30",
        "[(0, 0), (0.5, 60, In), (1, 0)]",
        "Keys([(0, 5), (0.3, 50, Step), (0.7, 0)], PingPong)",
    ]);
    let motion = one_of(&[
        "forces: [Turbulence(3)], inherit: 0.5",
        "gravity: (0, -9, 0), floor: Bounce(-1), on_bounce: Spawn(count: 1, emitter: Emitter())",
        "gravity: (0, -9, 0), forces: [Vortex()], floor: Bounce(-1),
            on_bounce: Spawn(count: 2, emitter: Emitter(lifetime: 0.2, inherit_color: true))",
        "space: Local",
    ]);
    let look = one_of(&[
        "",
        "trail: Trail(lifetime: 0.3),",
        "geometry: Box(), angular_speed: 0..300, trail: Trail(lifetime: 3),",
        r#"sprite: Puff, lit: true, color: Between("red", "blue"), drag: 0..2,"#,
    ]);
    let along = one_of(&[
        "",
        "while_alive: Spawn(rate: 7, emitter: Emitter(lifetime: 0.3, inherit: 0.5, trail: Trail())),",
    ]);
    let more = (launch(), look, along)
        .prop_map(|(launch, look, along)| format!("{launch}, {look} {along}"));

    (rate, motion, more, clock(), keyed_triple(1.0), 0..2).prop_map(
        |(rate, motion, more, clock, at, prewarm)| {
            format!(
            "Emitter(rate: {rate}, {motion}, {clock} position: {at}, prewarm: {prewarm}, spread: 50,
                size: Noise(0.1..0.3), lifetime: [(0, 0.5..1), (1, 2)], intensity: Noise(0.5..2), {more}
                on_death: Spawn(count: 2, emitter: Emitter(spread: 180, lifetime: 0.4))),
            Point({clock} position: {at}, intensity: Noise(0..3)), Mesh(geometry: Sphere(0.3)),
            Trail({clock} position: {at}, lifetime: 1.2, width: 0.3),
            Beam({clock} position: {at}, to: (0, 2, 0), jitter: 0.4, every: 0.2, branches: 2),"
        )
        },
    )
}

/// A frame is the same in a sequence, at any `--fps`, and by itself; and in a loop, in every lap.
fn compare_ways_to_a_time(
    fields: &str,
    used: &str,
    uses: &str,
    loops: [bool; 2],
) -> TestCaseResult {
    let [outer, inner] = loops;
    let folder = Folder::with(scene(
        &format!("{DEEP}, {fields} loop: {outer}, duration: 1.5"),
        &format!("{uses} Mesh(geometry: Quad(20), position: (0, 0, -2))"),
    ));
    folder.write(
        "b.ron",
        format!("(loop: {inner}, duration: 0.9, objects: [{used}])"),
    );
    let last_frame = |flags: &str| {
        folder
            .run(&format!("a.ron --size 64x64 {flags} -o a.png"))
            .exits(0);
        folder.read("a.png")
    };

    let alone = last_frame("--time 2.25");
    folder
        .run("a.ron --size 64x64 --fps 4 --frames 10 -o {frame}.png")
        .exits(0);
    prop_assert!(alone == folder.read("10.png"));
    prop_assert!(alone == last_frame("--time 2 --fps 24 --frames 7"));
    if outer {
        prop_assert!(alone == last_frame("--time 3600.75"));
    }
    Ok(())
}

/// The colour of each object in turn, by which the picture tells them apart.
const COLORS: [[u8; 3]; 6] = [RED, GREEN, BLUE, WHITE, [255, 255, 0], [0, 255, 255]];

/// Objects that do not blend, one in each of `COLORS`.
fn colored_objects() -> impl Strategy<Value = String> {
    let object = (object(), one_of(&["Opaque", "Cutout"]));
    proptest::collection::vec(object, COLORS.len()).prop_map(|objects| {
        let mut text = String::new();
        for ((object, blend), [r, g, b]) in objects.into_iter().zip(COLORS) {
            let look = format!(r##"blend: {blend}, color: "#{r:02x}{g:02x}{b:02x}""##);
            text += &object.replace("LOOK", &look);
        }
        text
    })
}

fn camera() -> impl Strategy<Value = String> {
    let projection = one_of(&["Perspective()", "Orthographic(height: 4)"]);
    (projection, triple(2.0)).prop_map(|(projection, target)| {
        format!("Camera(position: (1, 2, 5), target: {target}, projection: {projection})")
    })
}

/// With a `holder` the objects are in the file that it uses.
fn compare_index_with_picture(objects: &str, holder: Option<&str>, camera: &str) -> TestCaseResult {
    let folder = Folder::with(scene(
        &format!("cameras: [{camera}]"),
        holder.unwrap_or(objects),
    ));
    folder.write("b.ron", format!("(objects: [{objects}])"));
    let visible = folder.shoot("--time 1 --msaa 1");
    let info = folder.run("info a.ron").json();
    let object_at = |x, y| match COLORS.iter().position(|color| *color == visible.at(x, y)) {
        Some(number) => &info["objects"][number + usize::from(holder.is_some())],
        None => &Value::Null,
    };

    let grid: Vec<_> = (0..36)
        .map(|n| (n % 6 * 31 + 20, n / 6 * 31 + 20))
        .collect();
    let mut flags = "--time 1 --id-out id.png".to_owned();
    for (x, y) in &grid {
        flags += &format!(" --pick {x},{y}");
    }
    let dump = folder.dump(&flags);

    let index = folder.picture("id.png");
    for (x, y, _) in visible.0.enumerate_pixels() {
        let id_color = serde_json::from_value(object_at(x, y)["id_color"].clone());
        prop_assert_eq!(id_color.unwrap_or(BLACK), index.at(x, y), "at {},{}", x, y);
    }
    for (number, (x, y)) in grid.into_iter().enumerate() {
        prop_assert_eq!(&dump["picks"][number]["object"], &object_at(x, y)["name"]);
    }
    Ok(())
}

/// An object with any blend, shader and picture. It names the files that `dressed_folder` writes.
fn dressed_object() -> impl Strategy<Value = String> {
    let blend = one_of(&[
        "Opaque",
        "Cutout",
        "Alpha",
        "Additive",
        "Multiply",
        "Distort(0.05)",
    ]);
    let dissolve = one_of(&["", "", "dissolve: Dissolve(amount: 0.4, edge_width: 0.1),"]);
    let shader = one_of(&[
        "",
        r#"vertex: "a.vert""#,
        r#"fragment: "a.frag", textures: {"t": Random("a")}"#,
        r#"vertex: "a.vert", fragment: "a.frag", textures: {"t": Data("q.png")}"#,
        r#"fragment: "toy.frag", textures: {"iChannel0": Image("q.png")}"#,
    ]);
    let picture = one_of(&[
        r#"Image("q.png")"#,
        r#"Frame("a", 1)"#,
        r#"Flipbook(atlas: "a")"#,
        r#"Text("a")"#,
        "Soft",
        "Star()",
        "Glow",
        "Flare(rays: 5)",
        "Puff",
        "Ring(inner: 0.5, feather: 0.5)",
        r#"Flipbook(atlas: "a", crossfade: true)"#,
    ]);
    let model = one_of(&["", "metallic: 1,", "roughness: 0,", "transmission: 0.7,"]);

    (object(), blend, dissolve, shader, picture, model).prop_map(|(object, blend, dissolve, shader, picture, model)| {
        // Only what covers that which is behind it can be glass.
        let covers = ["Opaque", "Cutout", "Alpha"].contains(&blend);
        let model = if covers { model } else { "" };
        let wireframe = picture.starts_with("Image");
        let surface = format!(
            r#"{model} texture: {picture}, wireframe: {wireframe}, bump: Normal(image: "q.png")"#
        );
        object
            .replace("sprite: Square", &format!("sprite: {picture}"))
            .replace("sprite: Circle", &format!("sprite: {picture}"))
            .replace("unlit: true", &surface)
            .replace("LOOK", &format!("blend: {blend}, {dissolve} shader: Shader({shader})"))
    })
}

fn dressed_folder(fields: &str, objects: &str) -> Folder {
    let atlases = r#"atlases: {"a": Grid(image: "q.png", columns: 2, rows: 2)}"#;
    let folder = Folder::with(scene(&format!("{fields} {atlases}"), objects));
    folder.paint_quarters("q.png");
    folder.write(
        "a.vert",
        "void place(inout Vertex v) { v.position += 0.1 * v.normal; }",
    );
    folder.write(
        "a.frag",
        "vec4 shade(Fragment f) { return f.color * sample_t(f.uv); }",
    );
    folder.write(
        "toy.frag",
        "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy); }",
    );
    folder
}

fn render_cleanly(fields: &str, objects: &str, flags: &str) -> TestCaseResult {
    let folder = dressed_folder(fields, objects);
    let every_pass = "-o a.png --id-out id.png --drag 0,0,9,9 --highlight";
    let run = folder.run(&format!("a.ron --size 64x64 --time 1 {flags} {every_pass}"));
    // A random scene may well show nothing. That warning is a line and its hint.
    let says_blank = run.stderr.starts_with("warning: a.ron: the picture is ");
    prop_assert_eq!(
        run.stderr.lines().count(),
        2 * usize::from(says_blank),
        "{}",
        run.stderr
    );
    prop_assert_eq!(run.code, 0);
    Ok(())
}

/// The fields of a `Shot` but for its name, and the flags that mean the same.
fn shot() -> impl Strategy<Value = (String, String)> {
    let option = |field: &'static str, flag: &'static str| {
        any::<bool>().prop_map(move |is_on| if is_on { [field, flag] } else { [""; 2] })
    };
    let options = [
        option(r#"camera: "side","#, "--camera side"),
        option("seed: 7,", "--seed 7"),
        option("transparent: true,", "--transparent"),
        option(
            r#"set: {"scene.exposure": 1, "use.scale": 2},"#,
            "--set scene.exposure=1 --set use.scale=2",
        ),
    ];

    (0..300, 1..48, 1..48, options).prop_map(|(hundredths, width, height, options)| {
        let time = f64::from(hundredths) / 100.0;
        let fields = options.map(|[field, _]| field).concat();
        let flags = options.map(|[_, flag]| flag).join(" ");
        (
            format!("time: {time}, size: ({width}, {height}), {fields}"),
            format!("--time {time} --size {width}x{height} {flags}"),
        )
    })
}

/// A shot is the picture of its flags, whatever its worker has drawn before it.
fn compare_shots_with_captures(
    fields: &str,
    used: &str,
    shots: &[(String, String)],
) -> TestCaseResult {
    let mut list = String::new();
    for (number, (shot, _)) in shots.iter().enumerate() {
        list += &format!("Shot(name: \"{number}\", {shot}),\n");
    }
    let cameras = r#"[Camera(position: (0, 0, 5)), Camera(name: "side", position: (5, 1, 0))]"#;
    let folder = Folder::with(scene(
        &format!("{fields} cameras: {cameras}, shots: [{list}]"),
        r#"Use(name: "use", file: "b.ron")"#,
    ));
    folder.write("b.ron", format!("(objects: [{used}])"));
    folder.run("test a.ron --update").exits(0);

    for (number, (_, flags)) in shots.iter().enumerate() {
        folder.run(&format!("a.ron {flags} -o a.png")).exits(0);
        let reference = folder.picture(&format!("references/a/{number}.png"));
        prop_assert!(reference == folder.picture("a.png"), "{}", flags);
    }
    Ok(())
}

const FLAGS: &[&str] = &[
    "--msaa 1",
    "--transparent",
    "--size 1x1",
    "--size 3x97 --msaa 2",
    "--time 99999",
    "--supersample 3",
    "--alpha srgb --supersample 2 --msaa 1",
    "--alpha premultiplied --size 1x1 --supersample 8",
    "--alpha srgb --frames 3 --sheet 2 --trim --padding 1",
    "--frames 2 --sheet 3 --padding 5",
];

/// Each frame of an `srgb` sheet, put back in its place and laid over black, is the opaque frame.
fn compare_sheet_with_frames(
    fields: &str,
    objects: &str,
    flags: &str,
    layout: &str,
) -> TestCaseResult {
    let folder = dressed_folder(&format!("{fields} {DEEP},"), objects);
    let export = |more: &str| {
        folder
            .run(&format!(
                "a.ron --size 48x40 --fps 2 --frames 3 {flags} {more}"
            ))
            .exits(0);
    };
    export("--resume -o {frame}.png");
    export(&format!("--alpha srgb {layout} -o s.png"));

    let sheet = folder.picture("s.png").over(BLACK);
    let json: Value = serde_json::from_slice(&folder.read("s.json")).unwrap();
    for number in 1..=3 {
        let frame = &json["frames"][format!("frame_000{number}")];
        let part = |rectangle: &str, key: &str| frame[rectangle][key].as_u64().unwrap() as u32;
        let [x, y, width, height] = ["x", "y", "w", "h"].map(|key| part("frame", key));
        let [left, top] = ["x", "y"].map(|key| part("spriteSourceSize", key).into());

        let cell = imageops::crop_imm(&sheet.0, x, y, width, height).to_image();
        let mut restored = RgbaImage::from_pixel(48, 40, Rgba(opaque(BLACK)));
        imageops::replace(&mut restored, &cell, left, top);

        let expected = folder.picture(&format!("{number}.png"));
        prop_assert!(Picture(restored).largest_difference(&expected) <= 1);
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_index_picture_agrees_with_the_visible_one(
        objects in colored_objects(),
        holder in proptest::option::of(use_of_b()),
        camera in camera(),
    ) {
        compare_index_with_picture(&objects, holder.as_deref(), &camera)?;
    }

    #[test]
    fn a_picture_depends_on_the_time_and_not_on_the_way_there(
        used in restless_emitter(),
        uses in proptest::collection::vec(use_of_b(), 2),
        loops in any::<[bool; 2]>(),
        fields in finish(),
        lights in shadow_lights(),
    ) {
        compare_ways_to_a_time(&fields, &used, &(uses.concat() + &lights), loops)?;
    }

    #[test]
    fn a_shot_is_the_picture_that_its_flags_would_give(
        used in restless_emitter(),
        shots in proptest::collection::vec(shot(), 1..4),
        fields in finish(),
        lights in shadow_lights(),
    ) {
        compare_shots_with_captures(&fields, &(used + &lights), &shots)?;
    }

    #[test]
    fn an_exported_sheet_over_black_is_the_opaque_frames(
        objects in proptest::collection::vec(dressed_object(), 0..4),
        // A sky would show in the opaque frames alone.
        fields in finish().prop_filter("no sky", |fields| !fields.contains("Sky")),
        flags in one_of(&["", "--msaa 1", "--supersample 2"]),
        (columns, padding, trim) in (1..5, 0..4, one_of(&["", "--trim"])),
    ) {
        let layout = format!("--sheet {columns} --padding {padding} {trim}");
        compare_sheet_with_frames(&fields, &objects.concat(), flags, &layout)?;
    }

    #[test]
    fn any_valid_scene_renders_without_a_gl_error(
        objects in proptest::collection::vec(dressed_object(), 0..7),
        flags in one_of(FLAGS),
        fields in finish(),
        lights in shadow_lights(),
    ) {
        render_cleanly(&fields, &(objects.concat() + &lights), flags)?;
    }
}
