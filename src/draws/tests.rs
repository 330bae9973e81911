use glam::{Vec3, Vec4};

use super::{DrawList, Tuning, View};
use crate::scene::Scene;
use crate::world::{Memories, Rotations, Stage, World};

/// Calls `check` with the lists of one world at time 0, from five units along +Z and along -Z.
fn from_both_sides(objects: &str, check: impl FnOnce(&DrawList, &DrawList)) {
    let scene = Scene::parse(&format!(
        "(cameras: [(position: (0, 0, 5)), (position: (0, 0, -5))], objects: [{objects}])"
    ));
    let stage = Stage {
        scene: &scene,
        rotations: &Rotations::new(),
    };
    let world = World::new(stage, 0.0, &mut Memories::default()).unwrap();

    let [front, back] =
        [0, 1].map(|camera| View::new(stage.camera(camera, 0.0).unwrap(), [64, 64]));
    check(
        &DrawList::new(&world, &front, Tuning::default()),
        &DrawList::new(&world, &back, Tuning::default()),
    );
}

#[test]
fn each_view_of_a_world_has_its_particles_from_its_own_eye_and_in_its_own_order() {
    let positions = |list: &DrawList| -> Vec<Vec3> {
        let layer = &list.blended[0];
        let mut sprites = Vec::new();
        layer.fetch_sprites(0..layer.sprite_count(), &mut sprites);
        sprites.iter().map(|sprite| sprite.position).collect()
    };

    let emitters = "Emitter(position: (0, 0, 1)), Emitter(position: (0, 0, -2))";
    from_both_sides(emitters, |front, back| {
        assert_eq!(positions(front), [Vec3::Z * -7.0, Vec3::Z * -4.0]);
        assert_eq!(positions(back), [Vec3::Z * 6.0, Vec3::Z * 3.0]);
    });
}

#[test]
fn the_default_lights_turn_with_each_view() {
    let half_turn = Vec4::new(-1.0, 1.0, -1.0, 1.0);

    from_both_sides("", |front, back| {
        assert!(!front.lights.places.is_empty());
        for (front, back) in front.lights.places.iter().zip(&back.lights.places) {
            assert!(
                back.abs_diff_eq(*front * half_turn, 1e-6),
                "{front} and {back}"
            );
        }
    });
}
