use image::{Rgb, RgbImage, RgbaImage};

use super::{Finish, Renderer};
use crate::base::color;
use crate::draws::{Draw, DrawList, SpriteForm, View};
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
            let list = DrawList::new(&world, &view, largest_point);
            let draws = &list.blended[0].draws[..];
            assert!(matches!(draws, [Draw::Sprites { form, .. }] if *form == expected));

            renderer.draw_list(&list, Finish::default()).unwrap();
            renderer.read_picture()
        };
        let points = picture(62.0, SpriteForm::Points);
        let quads = picture(0.0, SpriteForm::Quads);

        // A quad's corners snap to 1/256 of a pixel, which in sRGB would show most near black.
        let largest = largest_difference(&points, &quads);
        assert!(largest < 0.03, "{samples} samples, {blend}: {largest}");
    }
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
