use image::{Rgb, RgbImage, RgbaImage};

use super::{Finish, Renderer};
use crate::base::{color, random};
use crate::draws::{Draw, DrawList, SpriteForm, Tuning, View};
use crate::gl::Headless;
use crate::io::files::Files;
use crate::scene::{self, Request, Scene};
use crate::world::{Memories, Rotations, Stage, World};

static AS_IN_THE_FILE: Rotations = Rotations::new();

pub(super) fn world_at(scene: &Scene, time: f64) -> World<'_> {
    let stage = Stage {
        scene,
        rotations: &AS_IN_THE_FILE,
    };
    World::new(stage, time, &mut Memories::default()).unwrap()
}

pub(super) fn first_view(scene: &Scene, size: [u32; 2]) -> View {
    let stage = Stage {
        scene,
        rotations: &AS_IN_THE_FILE,
    };
    View::new(stage.camera(0, 0.0).unwrap(), size)
}

/// In linear light.
fn largest_difference(first: &RgbaImage, second: &RgbaImage) -> f32 {
    let difference = |(a, b): (&u8, &u8)| (color::decode_byte(*a) - color::decode_byte(*b)).abs();
    first
        .iter()
        .zip(second.iter())
        .map(difference)
        .fold(0.0, f32::max)
}

#[test]
fn points_and_quads_give_the_same_picture() {
    let context = Headless::new().unwrap();

    for (samples, blend) in [(1, "Alpha"), (4, "Additive"), (4, "Alpha")] {
        let emitter = |shape| {
            format!(
                "Emitter(name: \"{shape}\", sprite: {shape}, blend: {blend}, rate: 30,
                    shape: Box((7, 5, 2)), size: 0.01..0.9, color: \"#fc8a\"),"
            )
        };
        let shapes = ["Square", "Circle", "Soft", "Ring", "Rose", "Star", "Spiral"];
        let emitters = shapes.map(emitter).concat();
        let scene = Scene::parse(&format!(
            "(cameras: [(position: (0, 0, 6))], objects: [{emitters}])"
        ));
        let world = world_at(&scene, 0.7);
        let view = first_view(&scene, [160, 120]);

        let mut renderer = Renderer::new(context.gl.clone(), samples).unwrap().0;
        let mut picture = |largest_point, expected: SpriteForm| {
            let tuning = Tuning {
                largest_point,
                ..Tuning::default()
            };
            let list = DrawList::new(&world, &view, tuning);
            let draws = &list.blended[0].draws[..];
            assert!(matches!(draws, [Draw::Sprites { form, .. }] if *form == expected));

            renderer.draw_list(&list, Finish::default()).unwrap();
            renderer.read_picture().unwrap()
        };
        let points = picture(62.0, SpriteForm::Points);
        let quads = picture(0.0, SpriteForm::Quads);

        // A quad's corners snap to 1/256 of a pixel, which in sRGB would show most near black.
        let largest = largest_difference(&points, &quads);
        assert!(largest < 0.03, "{samples} samples, {blend}: {largest}");
    }
}

/// Chooses by a seed, and counts its throws.
pub(super) struct Dice(pub u64, pub u64);

impl Dice {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        self.1 += 1;
        choices[(random::mix(self.0, self.1) % choices.len() as u64) as usize]
    }

    pub fn flip(&mut self) -> bool {
        self.pick(&[false, true])
    }
}

/// Sprites and meshes of every sort, in view, out of it, and across its sides and the near plane.
fn crowded_scene(dice: &mut Dice) -> Scene {
    let mut objects = String::new();
    for number in 0..5 {
        let look = [
            dice.pick(&["Circle", "Glow", "Square", "Puff", "Star", "Soft"]),
            dice.pick(&[
                "size: 0.001..0.05",
                "size: 0.2..2",
                "size: 1..9, units: Pixels",
            ]),
            dice.pick(&["", "angle: 0..360,", "anchor: (3, -2),"]),
            dice.pick(&[
                "",
                "stretch: 0.4,",
                "facing: Camera,",
                "facing: Upright,",
                "facing: Flat,",
            ]),
            dice.pick(&[
                "",
                "lit: true,",
                "blend: Multiply,",
                "blend: Cutout,",
                "soft: 1,",
            ]),
            dice.pick(&["", "", "trail: Trail(lifetime: 0.3, width: 0.2),"]),
        ];
        let [sprite, size, rest @ ..] = look;
        objects += &format!(
            r##"Emitter(name: "{number}", rate: 150, shape: Box((12, 12, 12)), spread: 180,
                color: Between("#f20c", "#08f8"), sprite: {sprite}, {size}, {}),"##,
            rest.concat()
        );
    }
    for _ in 0..60 {
        let [x, y, z] = [0; 3].map(|_| dice.pick(&[-6, -4, -2, -1, 0, 1, 2, 4, 6]));
        let scale = dice.pick(&["1", "(-1, 1, 1)", "(3, 0.2, 1)"]);
        let angle = dice.pick(&[0, 0, 30]);
        let color = dice.pick(&["red", "red", "red", "green"]);
        objects += &format!(
            r#"Mesh(geometry: Box(), position: ({x}, {y}, {z}), rotation: ({angle}, {angle}, 0),
                scale: {scale}, material: (color: "{color}")),"#
        );
    }

    let projection = dice.pick(&["Perspective(fov: 70)", "Orthographic(height: 7)"]);
    let bloom = dice.pick(&["", "bloom: 0.1,"]);
    Scene::parse(&format!(
        "({bloom} cameras: [(position: (0.3, 1, 5), near: 0.5, projection: {projection})],
            objects: [{objects}])"
    ))
}

#[test]
fn culling_and_batching_change_no_pixel() {
    let context = Headless::new().unwrap();
    let mut renderer = Renderer::new(context.gl.clone(), 1).unwrap().0;

    let mut calls = [0, 0];
    for seed in 0..6 {
        let scene = crowded_scene(&mut Dice(seed, 0));
        let world = world_at(&scene, 0.9);
        let view = first_view(&scene, [200, 120]);
        renderer.prepare(&scene, &mut Vec::new()).unwrap();

        let [plain, tuned] = [false, true].map(|uses_footprints| {
            let tuning = Tuning {
                uses_footprints,
                ..Tuning::default()
            };
            let list = DrawList::new(&world, &view, tuning);
            let counts = renderer.draw_list(&list, Finish::default()).unwrap();
            calls[usize::from(uses_footprints)] += counts.draw_calls;
            renderer.read_picture().unwrap()
        });
        assert!(plain == tuned, "seed {seed}");
    }
    assert!(calls[1] < calls[0] / 2, "{calls:?}");
}

#[test]
fn a_variant_draws_as_its_whole_class_does() {
    let context = Headless::new().unwrap();
    let mut renderer = Renderer::new(context.gl.clone(), 4).unwrap().0;
    let scene = Scene::parse(
        r##"(cameras: [(position: (0, 0, 6))], objects: [
            Mesh(geometry: Box(size: 2)),
            Emitter(name: "many", rate: 900, shape: Box((4, 4, 4)), size: 1, color: "#f804"),
            Emitter(name: "few", rate: 9, shape: Box((4, 4, 4)), sprite: Puff, size: 2, soft: 1,
                dissolve: Dissolve(amount: 0.3), trail: Trail()),
        ])"##,
    );
    let world = world_at(&scene, 0.9);
    let view = first_view(&scene, [160, 120]);

    let [whole, lighter] = [false, true].map(|makes_variants| {
        let tuning = Tuning {
            uses_footprints: true,
            largest_point: 0.0,
            makes_variants,
        };
        let list = DrawList::new(&world, &view, tuning);
        assert_eq!(list.blended[0].draws.len() > 1, makes_variants);
        renderer.draw_list(&list, Finish::default()).unwrap();
        renderer.read_picture().unwrap()
    });
    let mut levels = whole.iter().zip(lighter.iter());
    assert!(levels.all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn a_thousand_reloads_leave_no_gl_object_behind() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let files = Files::watched();
    let context = Headless::new().unwrap();
    let mut renderer = Renderer::new(context.gl.clone(), 1).unwrap().0;

    let mut counts = Vec::new();
    for reload in 0..1000_u32 {
        let is_bad_shader = reload % 5 == 1;
        let gain = if is_bad_shader {
            "oops".into()
        } else {
            format!("0.{}", reload / 100 + 1)
        };
        let shader = format!("vec4 shade(Fragment f) {{ return f.color * {gain}; }}");
        std::fs::write(path("a.frag"), shader).unwrap();

        let image = RgbImage::from_pixel(4 + reload % 3, 4, Rgb([reload as u8; 3]));
        image.save(path("a.png")).unwrap();

        let is_bad_scene = reload % 5 == 3;
        let fault = if is_bad_scene { "Oops" } else { "" };
        let size = reload + 1;
        let text = format!(
            r#"(cameras: [(position: (0, 0, 2000))], objects: [
                Mesh(geometry: Box(size: {size}),
                    material: (texture: Image("a.png"), shader: (fragment: "a.frag"))),
                Billboard(sprite: Image("a.png")),
                {fault}
            ])"#
        );
        std::fs::write(path("a.ron"), text).unwrap();

        let accepted = renderer.accept(scene::load(&files, &Request::new(path("a.ron"))));
        assert_eq!(accepted.is_err(), is_bad_shader || is_bad_scene);
        if let Ok((scene, _)) = accepted {
            let view = first_view(&scene, [8, 8]);
            renderer
                .draw(&world_at(&scene, 0.0), &view, Finish::default())
                .unwrap();
        }
        counts.push(context.gl.live_objects());
    }

    assert!(
        counts.iter().all(|count| *count == counts[0]),
        "{:?}",
        &counts[..20]
    );
    drop(renderer);
    assert_eq!(context.gl.live_objects(), 0);
}
