use glam::{DVec3, Vec4};
use proptest::prelude::*;

use super::object::{Body, MeshBody};
use super::{Request, Scene, load};
use crate::base::mutate;
use crate::editor::Viewer;
use crate::io::files::Files;
use crate::world::{Rotations, Stage};

/// Of the last of `objects`, in the world.
fn position(objects: &str, time: f64) -> DVec3 {
    let scene = Scene::parse(&format!("(objects: [{objects}])"));
    let stage = Stage {
        scene: &scene,
        rotations: &Rotations::new(),
    };
    let world = stage.transform(scene.objects.len() - 1, time);
    (world.translation * 1e9).round() / 1e9
}

#[test]
fn a_child_lands_where_its_parents_put_it() {
    let nested = "Group(position: (1, 0, 0), rotation: (0, 90, 0), scale: 2, children: [
        Group(position: (0, 0, 1), scale: (3, 1, 1), children: [Group(position: (1, 1, 0))])])";
    assert_eq!(position(nested, 0.0), DVec3::new(3.0, 2.0, -6.0));

    // Z first, then X, then Y.
    let child = "children: [Group(position: (1, 0, 0))]";
    let turned = format!("Group(rotation: (90, 90, 90), {child})");
    assert_eq!(position(&turned, 0.0), DVec3::X);

    let spinning = format!("Group(rotation: (0, 0, 90), spin: (45, 0, 0), {child})");
    assert_eq!(position(&spinning, 2.0), DVec3::Z);
}

#[test]
fn a_path_loops_or_stays_at_its_end() {
    let path = "position: (0, 1, 0), path: [(1, (0, 0, 0)), (2, (4, 0, 0)), (4, (0, 0, 8))]";
    let looping = format!("Group({path})");
    assert_eq!(position(&looping, 0.5), DVec3::new(0.0, 1.0, 0.0));
    assert_eq!(position(&looping, 1.5), DVec3::new(2.0, 1.0, 0.0));
    assert_eq!(position(&looping, 7.0), DVec3::new(2.0, 1.0, 4.0));

    let once = format!("Group({path}, path_mode: Once)");
    assert_eq!(position(&once, 7.0), DVec3::new(0.0, 1.0, 8.0));
}

fn first_mesh(scene: &Scene) -> &MeshBody {
    match &scene.objects[0].body {
        Body::Mesh(mesh) => mesh,
        other => panic!("it is a {}", other.kind()),
    }
}

#[test]
fn the_short_and_the_long_way_of_writing_mean_the_same() {
    let long = r#"#![enable(implicit_some)]
        Scene(objects: [Mesh((
            name: Some("a"),
            geometry: Cone(radius: 2.0, height: Some(6.0), segments: 4,),
            material: Material(color: (1.0, 0.0, 0.0, 1.0), texture: None, unlit: false),
            position: (1.0, 2.0, 3.0),
            scale: (5.0, 5.0, 5.0),
        ))])"#;
    let short = r#"(objects: [Mesh(
        name: "a", geometry: Cone(2, 6, 4), material: (color: "red"), position: [1, 2, 3], scale: 5
    )])"#;

    for scene in [long, short].map(Scene::parse) {
        let object = &scene.objects[0];
        assert_eq!(object.name, "a");
        assert_eq!(
            object.placement.position.fixed(),
            Some(DVec3::new(1.0, 2.0, 3.0))
        );
        assert_eq!(object.placement.scale.greatest().0, DVec3::splat(5.0));

        // Four sides and a base of four, with corners on the axes.
        let mesh = first_mesh(&scene);
        assert_eq!(mesh.triangles(), 8);
        assert!(
            mesh.extent
                .bounds
                .max
                .abs_diff_eq(DVec3::new(2.0, 3.0, 2.0), 1e-6)
        );

        let material = &mesh.parts[0].material;
        assert!(
            material
                .surface
                .color
                .abs_diff_eq(Vec4::new(1.0, 0.0, 0.0, 1.0), 1e-6)
        );
        assert!(material.maps.is_empty() && material.picture.is_none());
    }
}

#[test]
fn a_bare_kind_has_its_defaults() {
    for geometry in ["Sphere", "Sphere()", "Sphere(None)", "Sphere(radius: 0.5)"] {
        let scene = Scene::parse(&format!("(objects: [Mesh(geometry: {geometry})])"));
        assert!(
            (first_mesh(&scene).extent.radius - 0.5).abs() < 1e-6,
            "{geometry}"
        );
    }
}

#[test]
fn generated_names_are_unique_and_hiding_reaches_the_children() {
    let scene = Scene::parse(
        r#"(objects: [Group(visible: false, children: [Billboard()]), Group(name: "group#1")])"#,
    );
    let objects = scene.objects.iter();
    let found: Vec<_> = objects
        .map(|object| (object.name.as_str(), object.visible))
        .collect();
    assert_eq!(
        found,
        [
            ("group#1+", false),
            ("billboard#2", false),
            ("group#1", true)
        ]
    );
}

const SCENE: &str = r##"Scene(
    cameras: [Camera(name: "c", position: (0, 1, 5), projection: Orthographic(height: 3))], /* a */
    atlases: {
        "j": Sheet("a.json"), "x": Sheet("a.xml"), "g": Sheet("a.atlas"),
        "r": Grid(image: "a.png", columns: 2, rows: 2),
    },
    materials: {"m": Material(color: "#fa0", texture: Frame("j", "b"),
        shader: Shader(fragment: "a.frag", uniforms: {"u": (1, 2)}))},
    objects: [
        Mesh(geometry: File("a.obj"), path: [(0, (0, 0, 0)), (1, (1, 0, 0))],
            children: [Billboard(sprite: Text("hi"))]),
        Mesh(geometry: Triangles(positions: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], indices: [0, 1, 2]),
            material: "m"),
        Points(points: [Point(position: (1, 2, 3), sprite: Frame("x", 0))], sprite: Random("g")),
        Emitter(rate: 9, speed: 1..2, floor: Bounce(y: 0), bursts: [Burst(count: 2, every: 1)],
            sprite: Flipbook(atlas: "j", frames: "t")),
    ],
)"##;

const SIDE_FILES: [(&str, &str); 7] = [
    (
        "a.json",
        r#"{"frames": {"b": {"frame": {"x": 1, "y": 1, "w": 2, "h": 3}, "rotated": true,
            "sourceSize": {"w": 4, "h": 4}, "duration": 5}},
        "meta": {"image": "a.png",
            "frameTags": [{"name": "t", "from": 0, "to": 0, "direction": "pingpong"}]}}"#,
    ),
    (
        "a.xml",
        r#"<TextureAtlas imagePath="a.png">
            <SubTexture name="b" x="1" y="1" width="2" height="3" frameX="-1" pivotX="1"/>
        </TextureAtlas>"#,
    ),
    (
        "a.atlas",
        "a.png\nsize: 8, 8\nb\n  rotate: true\n  xy: 1, 1\n  size: 2, 3\n  orig: 4, 4\n  \
         offset: 1, 0\n  index: 2\n",
    ),
    (
        "a.frag",
        "#include \"b.glsl\" /* c */\nuniform float u_time; // d\n\
         vec4 shade(Fragment f) { return f.color; }\n",
    ),
    ("b.glsl", "struct Vertex { float a; };\n"),
    (
        "a.obj",
        "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
    ),
    (
        "a.mtl",
        "newmtl m\nKd 1 0 0\nd 0.5\nmap_Kd -o 1 2 -clamp on a.png\nbump -bm 2 a.png\n",
    ),
];

thread_local! {
    /// Joining the built-in shaders is half of a small load, so the cases share a cache. Each has
    /// a folder of its own, so its files are still read.
    static SHARED_FILES: Files = Files::default();
}

proptest! {
    #![proptest_config(mutate::seeded(2500))]

    #[test]
    fn a_damaged_scene_or_side_file_loads_or_says_why(
        // Half of the time it is the scene.
        victim in proptest::option::of(proptest::sample::select(&SIDE_FILES[..])),
        mutation in mutate::any(),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes);
        image::RgbaImage::new(8, 8).save(folder.path().join("a.png")).unwrap();
        for (name, text) in SIDE_FILES.into_iter().chain([("a.ron", SCENE)]) {
            write(name, text.as_bytes()).unwrap();
        }
        let (name, text) = victim.unwrap_or(("a.ron", SCENE));
        write(name, &mutation.apply_to(text.as_bytes())).unwrap();

        let request = Request::new(folder.path().join("a.ron"));
        let loaded = SHARED_FILES.with(|files| load(files, &request));
        let says_why = loaded.diagnostics.iter().any(|found| found.to_string().contains("error: "));
        prop_assert_eq!(loaded.scene.is_none(), says_why);
        if let Some(scene) = loaded.scene {
            Viewer::new(scene.into(), [8, 8], 1.5).rehearse();
        }
    }
}
