use glam::{DVec2, DVec3};

use super::{GuideKind, Input, Picker, Viewer};
use crate::base::bounds::Bounds;
use crate::base::error::Outcome;
use crate::draws::View;
use crate::render::Intersection;
use crate::scene::Scene;
use crate::world::World;

pub(super) fn viewer(text: &str) -> Viewer {
    Viewer::new(Scene::parse(text).into(), [200, 200], 0.0)
}

/// Finds the same at every pixel.
struct Finds(Option<Intersection>);

impl Picker for Finds {
    fn pick(&self, _: &World, _: &View, _: [u32; 2]) -> Outcome<Option<Intersection>> {
        Ok(self.0)
    }
}

/// Drags with an index pass that finds `object`.
pub(super) fn drag(viewer: &mut Viewer, object: Option<usize>, by: [i64; 2]) {
    let hit = object.map(|object| Intersection {
        object,
        element: 0,
        instance: None,
        position: DVec3::ZERO,
        normal: DVec3::Z,
        uv: DVec2::ZERO,
    });
    for input in [
        Input::Press([100, 100]),
        Input::MoveTo([100 + by[0], 100 + by[1]]),
        Input::Release,
    ] {
        viewer.input(&Finds(hit), input).unwrap();
    }
}

pub(super) fn send(viewer: &mut Viewer, input: Input) {
    viewer.input(&Finds(None), input).unwrap();
}

#[test]
fn the_near_side_follows_the_pointer_under_any_parent() {
    for parent in [
        "rotation: (30, 70, -40)",
        "scale: (-1, 1, 1)",
        "scale: (3, 1, 0.4), rotation: (0, 50, 20)",
        "spin: (20, 33, 5)",
    ] {
        let child = "Billboard(rotation: (10, 20, 30), spin: (0, 0, 40))";
        let mut viewer = viewer(&format!(
            "(cameras: [(position: (4, 3, -5))], objects: [Group({parent}, children: [{child}])])"
        ));
        viewer.time = 1.3;
        let axes = viewer.current_camera().axes();
        let near_side = viewer
            .stage()
            .transform(1, 1.3)
            .inverse()
            .transform_point3(axes.z_axis);

        drag(&mut viewer, Some(1), [3, -4]);

        let moved = axes.transpose() * viewer.stage().transform(1, 1.3).transform_point3(near_side);
        assert!(
            moved
                .truncate()
                .normalize()
                .abs_diff_eq(DVec2::new(0.6, 0.8), 1e-3),
            "{parent}: {moved}"
        );
        assert_eq!(viewer.stage().transform(1, 1.3).translation, DVec3::ZERO);
    }
}

#[test]
fn the_camera_orbits_pans_zooms_and_returns() {
    let mut viewer = viewer(
        "(cameras: [
            (position: (0, 0, 5), projection: Perspective(fov: 90)),
            (position: (9, 0, 0)),
        ])",
    );
    let is_at = |viewer: &Viewer, expected: [f64; 3]| {
        viewer
            .current_camera()
            .position
            .abs_diff_eq(expected.into(), 1e-9)
    };

    drag(&mut viewer, None, [100, 0]);
    assert!(is_at(&viewer, [-5.0, 0.0, 0.0]));

    send(&mut viewer, Input::ResetCamera);
    send(&mut viewer, Input::PressToPan([0, 0]));
    send(&mut viewer, Input::MoveTo([20, 40]));
    send(&mut viewer, Input::Release);
    assert!(is_at(&viewer, [-1.0, 2.0, 5.0]));

    send(&mut viewer, Input::Wheel(1.0, [100, 100]));
    assert!(viewer.current_camera().distance() < 5.0);

    send(&mut viewer, Input::NextCamera);
    assert!(is_at(&viewer, [9.0, 0.0, 0.0]));
}

#[test]
fn framing_the_selection_looks_at_it() {
    let mut viewer = viewer(
        "(objects: [Mesh(geometry: Box()), Mesh(geometry: Sphere(), position: (40, 0, 0))])",
    );
    send(&mut viewer, Input::Select(Some(1)));
    send(&mut viewer, Input::FrameSelection);
    let camera = viewer.current_camera();
    assert!(camera.target.abs_diff_eq(DVec3::X * 40.0, 1e-6) && camera.distance() < 2.0);
}

#[test]
fn undo_takes_back_one_drag_at_a_time() {
    let mut viewer = viewer("(cameras: [(position: (0, 0, 5))], objects: [Billboard()])");
    drag(&mut viewer, Some(0), [50, 0]);
    drag(&mut viewer, Some(0), [100, 0]);
    assert_eq!(viewer.stage().rotation(0, 0.0), DVec3::Y * 135.0);

    send(&mut viewer, Input::Undo);
    assert_eq!(viewer.stage().rotation(0, 0.0), DVec3::Y * 45.0);

    send(&mut viewer, Input::Undo);
    assert!(!viewer.has_unsaved_rotations());
}

#[test]
fn a_reload_keeps_the_users_changes_unless_the_file_changes_the_same_thing() {
    let text = |camera: f64, rotation: f64, first: &str| {
        format!(
            "(cameras: [(position: (0, 0, {camera}))],
            objects: [{first} Billboard(name: \"a\", rotation: ({rotation}, 0, 0))])"
        )
    };
    let mut viewer = viewer(&text(5.0, 0.0, ""));
    drag(&mut viewer, Some(0), [50, 0]);
    send(&mut viewer, Input::Wheel(3.0, [100, 100]));
    let moved = viewer.current_camera();

    viewer.replace_scene(Scene::parse(&text(5.0, 0.0, "Group(),")).into());
    assert_eq!(viewer.selection(), Some(1));
    assert_eq!(viewer.stage().rotation(1, 0.0), DVec3::Y * 45.0);
    assert_eq!(viewer.current_camera(), moved);

    viewer.replace_scene(Scene::parse(&text(7.0, 10.0, "")).into());
    assert_eq!(viewer.stage().rotation(0, 0.0), DVec3::X * 10.0);
    assert_eq!(viewer.current_camera().position.z, 7.0);
    assert!(!viewer.has_unsaved_rotations());
}

#[test]
fn an_unnamed_object_keeps_its_rotation_when_lines_move_or_change() {
    let cube = "Mesh(geometry: Box()),";
    let cone = "Mesh(geometry: Cone()),";
    let ball = "Mesh(geometry: Sphere()),";
    let text = |objects: &[&str]| {
        format!(
            "(cameras: [(position: (0, 0, 5))], objects: [{}])",
            objects.concat()
        )
    };
    let mut viewer = viewer(&text(&[cube, cone]));
    drag(&mut viewer, Some(0), [50, 0]);

    for (objects, place) in [
        (&[cone, cube][..], 1),
        (&[ball, cone, cube], 2),
        (&["Mesh(geometry: Box(2)),", ball, cone], 0),
    ] {
        viewer.replace_scene(Scene::parse(&text(objects)).into());
        assert_eq!(viewer.selection(), Some(place));
        assert_eq!(viewer.rotations, [(place, DVec3::Y * 45.0)].into());
    }
}

#[test]
fn the_clipping_planes_keep_up_with_any_zoom() {
    let boxes = "Mesh(geometry: Box(0.001)), Mesh(geometry: Box(1000), position: (0, 0, -3000))";
    for notches in [-20.0, -5.0, 5.0, 20.0] {
        let mut viewer = viewer(&format!(
            "(cameras: [(position: (0, 0, 5))], objects: [{boxes}])"
        ));
        send(&mut viewer, Input::Wheel(notches, [100, 100]));
        send(&mut viewer, Input::Wheel(notches, [100, 100]));

        let camera = viewer.sight().unwrap().1.camera;
        assert!(camera.near < camera.position.z - 0.0005, "{camera:?}");
        assert!(camera.far > camera.position.z + 3500.0, "{camera:?}");
    }
}

#[test]
fn zooming_keeps_what_is_under_the_pointer() {
    for projection in ["Perspective(90)", "Orthographic(10)"] {
        let camera = format!("(position: (0, 0, 5), projection: {projection})");
        let mut viewer = viewer(&format!("(cameras: [{camera}])"));
        send(&mut viewer, Input::Wheel(4.0, [160, 80]));

        // A unit at the target was 20 pixels.
        let view = View::new(viewer.current_camera(), viewer.size);
        let pixel = view.pixel_of(DVec3::new(3.0, 1.0, 0.0)).unwrap();
        assert!(pixel.abs_diff_eq(DVec2::new(160.0, 80.0), 1e-9), "{pixel}");
        assert!(view.pixels_per_unit(view.camera.distance()) > 30.0);
    }
}

#[test]
fn framing_leaves_out_a_huge_floor_or_sky_but_no_large_subject() {
    let distance_with = |more: &str| {
        let mut viewer = viewer(&format!("(objects: [Mesh(geometry: Sphere(1)), {more}])"));
        send(&mut viewer, Input::FrameSelection);
        viewer.current_camera().distance()
    };
    let alone = distance_with("");

    let floor = "Mesh(geometry: Box(), scale: (100, 1, 100), position: (0, -2, 0))";
    assert!((distance_with(floor) - alone).abs() < 1e-9);
    let under_sky = distance_with(&format!("{floor}, Mesh(geometry: Sphere(500))"));
    assert!((under_sky - alone).abs() < 1e-9);
    assert!(distance_with("Mesh(geometry: Sphere(10), position: (11, 0, 0))") > 10.0 * alone);
}

#[test]
fn hiding_and_solo_leave_objects_out_and_follow_them_through_a_reload() {
    let objects = r#"Group(name: "a", children: [Emitter(name: "b")]), Billboard(name: "c"), Point(name: "d")"#;
    let mut viewer = viewer(&format!("(objects: [{objects}])"));
    let shown = |viewer: &mut Viewer| -> String {
        let (world, _) = viewer.sight().unwrap();
        world
            .shown()
            .map(|(_, object)| object.name.as_str())
            .collect()
    };

    send(&mut viewer, Input::ToggleHidden(0));
    assert_eq!(shown(&mut viewer), "cd");
    send(&mut viewer, Input::ToggleSolo(1));
    assert_eq!(shown(&mut viewer), "bd");

    viewer.replace_scene(
        Scene::parse(&format!(r#"(objects: [Group(name: "x"), {objects}])"#)).into(),
    );
    assert_eq!(shown(&mut viewer), "bd");
    send(&mut viewer, Input::ToggleSolo(2));
    assert_eq!(shown(&mut viewer), "xcd");
}

#[test]
fn guides_lie_where_the_shape_the_force_and_the_floor_are() {
    let emitter = "Emitter(position: (1, 2, 3), scale: 2, shape: Ring(0.5), speed: 0,
        forces: [Attractor((4, 0, 0), 1, 3)], floor: Kill(-1))";
    let mut viewer = viewer(&format!("(objects: [{emitter}])"));
    send(&mut viewer, Input::Select(Some(0)));

    let bounds_of = |kind| {
        let guides = viewer
            .guides()
            .into_iter()
            .filter(|guide| guide.kind == kind);
        Bounds::around(guides.flat_map(|guide| guide.points))
    };
    let ring = bounds_of(GuideKind::Shape);
    assert!(
        ring.min.abs_diff_eq([0.0, 2.0, 2.0].into(), 0.01)
            && ring.max.abs_diff_eq([2.0, 2.0, 4.0].into(), 0.01)
    );
    assert!(
        bounds_of(GuideKind::Force)
            .max
            .abs_diff_eq([7.0, 3.0, 3.0].into(), 0.01)
    );
    assert!(
        bounds_of(GuideKind::Floor)
            .center()
            .abs_diff_eq([1.0, -1.0, 3.0].into(), 1e-9)
    );
}

#[test]
fn an_edited_twin_stays_selected() {
    let text = |size: f64| format!("(objects: [Billboard(size: {size}), Billboard(size: 1)])");
    let mut viewer = viewer(&text(1.0));
    send(&mut viewer, Input::Select(Some(0)));

    for size in [2.0, 1.0] {
        viewer.replace_with_edited(Scene::parse(&text(size)).into());
        assert_eq!(viewer.selection(), Some(0));
    }
}
