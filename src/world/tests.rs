//! Clocks, loops, cameras, lights and uses, by their numbers.

use std::fs;

use glam::DVec3;

use super::particles::Particle;
use super::{LightKind, Memories, Rotations, Stage, World};
use crate::io::files::Files;
use crate::scene::object::Body;
use crate::scene::{self, Request, Scene};

static AS_IN_FILE: Rotations = Rotations::new();

fn stage(scene: &Scene) -> Stage<'_> {
    Stage {
        scene,
        rotations: &AS_IN_FILE,
    }
}

fn world(scene: &Scene, time: f64) -> World<'_> {
    World::new(stage(scene), time, &mut Memories::default()).unwrap()
}

fn with_objects(objects: &str) -> Scene {
    Scene::parse(&format!("(objects: [{objects}])"))
}

/// A scene of `objects`, which may use `used` as `b.ron`.
fn using(used: &str, objects: &str) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ron");
    fs::write(&path, format!("(lights: [], objects: [{objects}])")).unwrap();
    fs::write(folder.path().join("b.ron"), used).unwrap();

    let loaded = scene::load(&Files::default(), &Request::new(path));
    assert_eq!(loaded.diagnostics, []);
    loaded.scene.unwrap()
}

/// Of the scene's last object.
fn particles(scene: &Scene, time: f64) -> Vec<Particle> {
    let number = scene.objects.len() - 1;
    let Body::Emitter(emitter) = &scene.objects[number].body else {
        panic!("not an emitter")
    };
    stage(scene).simulation(number, emitter, time).particles()
}

#[track_caller]
fn assert_near(found: DVec3, expected: impl Into<DVec3>) {
    let expected = expected.into();
    assert!(
        found.abs_diff_eq(expected, 1e-6),
        "{found} is not {expected}"
    );
}

#[test]
fn a_ramped_rate_gives_the_births_of_its_integral() {
    // The integral is 25 t^2, so particle i is born at sqrt(i) / 5.
    let scene = with_objects("Emitter(rate: [(0, 0), (2, 100), (2, 0)], lifetime: 50)");
    assert_eq!(particles(&scene, 1.0).len(), 26);

    let all = particles(&scene, 10.0);
    assert_eq!(all.len(), 100);
    for (number, particle) in all.iter().enumerate() {
        let birth = (number as f64).sqrt() / 5.0;
        assert!((10.0 - particle.age - birth).abs() < 1e-9, "{number}");
    }
}

#[test]
fn a_birth_waits_while_the_rate_is_zero() {
    let scene = with_objects(
        "Emitter(rate: [(0, 0), (1, 10, Step), (2, 0, Step), (5, 10, Step)], start: 0.5, lifetime: 9)",
    );
    for (time, count) in [
        (0.99, 0),
        (1.0, 1),
        (1.95, 10),
        (4.99, 10),
        (5.0, 11),
        (5.1, 12),
    ] {
        assert_eq!(particles(&scene, time).len(), count, "at {time}");
    }
}

#[test]
fn a_particle_reads_keys_at_its_birth_without_prewarm() {
    let ramp = "[(0, 1), (1, 3)]";
    let scene = with_objects(&format!(
        "Emitter(rate: 10, prewarm: 0.5, lifetime: 5, speed: {ramp}, size: {ramp}, intensity: {ramp},
            direction: [(0, (1, 0, 0)), (0.5, (0, 0, 1), Step)])"
    ));

    let all = particles(&scene, 2.0);
    assert_eq!(all.len(), 26);
    for particle in all {
        let birth = 2.0 - particle.age;
        let value = 1.0 + 2.0 * birth.clamp(0.0, 1.0);
        let direction = if birth < 0.45 { DVec3::X } else { DVec3::Z };
        assert_near(particle.position, direction * value * particle.age);
        assert_near(
            DVec3::new(particle.size, particle.intensity.into(), 0.0),
            [value, value, 0.0],
        );
    }
}

#[test]
fn a_child_reads_keys_at_its_own_birth() {
    let scene = with_objects(
        "Emitter(rate: 0, bursts: [Burst(count: 1)], lifetime: 1.5,
            on_death: Spawn(count: 1, emitter: Emitter(size: [(0, 0), (2, 4)])))",
    );
    assert!((particles(&scene, 3.0)[0].size - 3.0).abs() < 1e-9);
}

#[test]
fn a_delayed_group_plays_again_and_again() {
    let scene = with_objects(
        "Group(delay: 1, duration: 2, repeat: true, position: [(0, (0, 0, 0)), (2, (4, 0, 0))],
            children: [
                Billboard(delay: 0.5, duration: 1, position: [(0, (0, 0, 0)), (1, (0, 8, 0))]),
                Emitter(rate: 10, speed: 0, lifetime: 9),
            ])",
    );
    let billboard = |time| {
        let world = world(&scene, time);
        world.is_shown[1].then_some(world.transforms[1].translation)
    };

    for absent in [0.0, 0.75, 1.499999, 2.5, 3.25, 4.5] {
        assert_eq!(billboard(absent), None, "at {absent}");
    }
    assert!(particles(&scene, 0.999999).is_empty());

    for start in [1.0, 3.0, 3601.0] {
        assert_eq!(billboard(start + 0.5), Some(DVec3::X));
        assert_eq!(billboard(start + 0.75), Some(DVec3::new(1.5, 2.0, 0.0)));

        // Those of the play before are gone, and each of these stays where its parent was.
        let all = particles(&scene, start + 0.75);
        assert_eq!(all.len(), 8);
        for particle in &all {
            assert_near(particle.position, [0.2 * particle.index as f64, 0.0, 0.0]);
        }
        assert_eq!(all, particles(&scene, 1.75));
    }
}

#[test]
fn a_negative_delay_starts_part_way() {
    let ahead = with_objects("Emitter(delay: -1.5, spread: 90, spin: (40, 0, 0))");
    let plain = with_objects("Emitter(spread: 90, spin: (40, 0, 0))");
    assert_eq!(particles(&ahead, 0.25), particles(&plain, 1.75));
}

#[test]
fn nothing_is_there_at_a_scale_of_zero() {
    let scene = with_objects(
        "Group(scale: [(0, (1, 1, 1)), (2, (1, -1, 1))], children: [Billboard(), Point(), Emitter()])",
    );
    assert_eq!(world(&scene, 0.5).shown().count(), 4);
    assert_eq!(world(&scene, 1.0).shown().count(), 0);
}

const LOOPED: &str = "Emitter(rate: 20, lifetime: 1.2..2.6, spread: 40, forces: [Turbulence(3)],
    position: Keys([(0, (0, 0, 0)), (0.5, (1, 0, 0))], PingPong), size: Noise(1..2, 3),
    on_death: Spawn(count: 2, emitter: Emitter(spread: 180, lifetime: 0.7, size: Noise(1..2))), FIELDS)";

fn looped(fields: &str) -> Scene {
    let emitter = LOOPED.replace("FIELDS", fields);
    Scene::parse(&format!("(loop: true, duration: 1, objects: [{emitter}])"))
}

#[test]
fn a_loop_has_the_same_particles_in_every_lap() {
    let scene = looped("");
    for time in [0.0, 0.333333, 0.95] {
        let first = particles(&scene, time);
        assert!(first.len() > 40);
        assert_eq!(first, particles(&scene, time + 1.0));
        assert_eq!(first, particles(&scene, time + 3600.0));
    }
}

#[test]
fn particles_live_on_across_the_seam() {
    // These instants lie between two births, and one microsecond to each side of the seam.
    for fields in ["start: 0.01", "delay: 0.41", "start: 0.01, prewarm: 0.3"] {
        let scene = looped(fields);
        let before = particles(&scene, 0.999999);
        let after = particles(&scene, 1.000001);
        assert_eq!(before.len(), after.len(), "{fields}");

        for (early, late) in before.iter().zip(&after) {
            assert_eq!(early.seed, late.seed);
            assert!(early.position.distance(late.position) < 1e-4, "{fields}");
            assert!((early.size - late.size).abs() < 1e-9, "{fields}");
        }
    }
}

#[test]
fn prewarm_only_shifts_the_phase_of_a_loop() {
    let scene = |prewarm: f64| {
        Scene::parse(&format!(
            "(loop: true, duration: 2, objects: [
                Emitter(rate: 7, lifetime: 3, spread: 30, bursts: [Burst(count: 5)], prewarm: {prewarm})])"
        ))
    };
    assert_eq!(particles(&scene(4.5), 1.75), particles(&scene(0.0), 0.25));
}

#[test]
fn memory_changes_no_particle_of_a_loop_or_a_repeat() {
    let carried = format!(
        "Group(spin: (0, 50, 0), children: [Group(position: (1, 0, 0), duration: 0.7, repeat: true, children: [{}])])",
        LOOPED.replace("FIELDS", "")
    );
    for scene in [looped("prewarm: 0.3"), with_objects(&carried)] {
        let emitter = scene.objects.len() - 1;
        let positions = |world: World| -> Vec<DVec3> {
            let all = world
                .swarms(emitter)
                .iter()
                .flat_map(|swarm| &swarm.particles);
            all.map(|particle| particle.position).collect()
        };

        let mut memories = Memories::default();
        for time in [0.1, 0.6, 1.35, 1.9, 2.05, 0.4, 2.6] {
            let carried_on = World::new(stage(&scene), time, &mut memories).unwrap();
            assert_eq!(positions(carried_on), positions(world(&scene, time)));
        }
    }
}

#[test]
fn a_camera_is_carried_round_by_its_parent() {
    let scene = with_objects(
        "Group(position: (0, 1, 0), spin: (0, 90, 0), children: [
            Camera(position: (0, 0, 5), target: (1, 0, 0), projection: Perspective([(0, 30), (2, 50)])),
        ])",
    );
    let camera = stage(&scene).camera(0, 1.0).unwrap();
    assert_near(camera.position, [5.0, 1.0, 0.0]);
    assert_near(camera.target, [0.0, 1.0, -1.0]);
    assert_eq!(
        camera.projection,
        scene::camera::Projection::Perspective { fov: 40.0 }
    );
}

#[test]
fn a_camera_turns_about_its_own_position_or_looks_at_an_object() {
    let scene = with_objects(
        r#"Camera(position: (0, 0, 5), rotation: (0, 90, 90)),
        Camera(position: (0, 0, 5), look_at: "ball"),
        Group(name: "ball", path: [(0, (0, 0, 0)), (4, (8, 0, 0))])"#,
    );
    let turned = stage(&scene).camera(0, 0.0).unwrap();
    assert_near(turned.target, [-5.0, 0.0, 5.0]);
    assert_near(turned.up, [0.0, 0.0, 1.0]);
    assert_near(
        stage(&scene).camera(1, 1.0).unwrap().target,
        [2.0, 0.0, 0.0],
    );
}

#[test]
fn the_default_camera_is_the_first_that_is_there() {
    let scene = with_objects(
        "Camera(position: (0, 0, 1), duration: 1), Camera(position: (0, 0, 2), delay: 1, duration: 1)",
    );
    assert_eq!(
        [0.5, 1.0, 2.0].map(|time| stage(&scene).default_camera(time)),
        [0, 1, 0]
    );
}

#[test]
fn light_objects_add_to_the_default_lights_while_they_are_there() {
    let scene = with_objects(
        "Group(rotation: (0, 0, 90), children: [
            Point(position: (2, 0, 0), intensity: [(0, 4), (1, 0)], duration: 1),
            Directional(direction: (0, 0, -1), rotation: (0, 90, 0)),
        ])",
    );
    assert_eq!(world(&scene, 1.0).lights.len(), 3);

    let lights = world(&scene, 0.25).lights;
    let (LightKind::Point(at), LightKind::Directional(along)) = (lights[2].kind, lights[3].kind)
    else {
        panic!("{lights:?}")
    };
    assert_near(at, [0.0, 2.0, 0.0]);
    assert_near(along, [0.0, -1.0, 0.0]);
    assert_eq!(lights[2].color.x, 3.0);
}

const THROWN: &str = "(seed: 5, objects: [Point(position: (0, 2, 0), intensity: 8),
    Emitter(position: (0, 1, 0), rate: 9, lifetime: 3, direction: (1, 2, 0), spread: 20, speed: 4..5,
        gravity: (0, -10, 0), drag: 0.1, floor: Bounce(-1), soft: 0.2, FORCES
        on_death: Spawn(count: 2, emitter: Emitter(shape: Sphere(1), gravity: (0, -3, 0), floor: Kill(-1))))])";

#[test]
fn a_use_at_half_scale_is_the_original_halved() {
    for forces in ["", "forces: [Turbulence(2), Attractor((1, 0, 0), 3)],"] {
        let text = THROWN.replace("FORCES", forces);
        let halved = using(
            &text,
            r#"Use(file: "b.ron", position: (10, 20, 30), scale: 0.5)"#,
        );

        let originals = particles(&Scene::parse(&text), 4.0);
        let halves = particles(&halved, 4.0);
        assert!(originals.len() > 30 && halves.len() == originals.len());
        for (half, original) in halves.iter().zip(&originals) {
            assert_near(
                half.position,
                DVec3::new(10.0, 20.0, 30.0) + original.position / 2.0,
            );
        }

        let world = world(&halved, 4.0);
        assert_eq!(world.swarms(2)[0].softness(0), 0.1);
        assert_eq!(world.lights[0].color.x, 2.0);
    }
}

const ONE_THROW: &str =
    "(objects: [Emitter(rate: 0, bursts: [Burst(count: 1, every: 1)], lifetime: 1.9,
    direction: (3, 4, 0), speed: 5, gravity: (0, -10, 0), floor: Bounce(y: -2, restitution: 0))])";

#[test]
fn a_use_halves_the_parabola_and_the_floor() {
    let scene = using(
        ONE_THROW,
        r#"Use(file: "b.ron", position: (0, 7, 0), scale: (1, 0.5, 0.25))"#,
    );
    let uniform = using(
        ONE_THROW,
        r#"Use(file: "b.ron", position: (0, 7, 0), scale: 0.5)"#,
    );
    assert_near(
        particles(&uniform, 0.5)[0].position,
        [0.75, 7.0 + 0.375, 0.0],
    );
    for scene in [scene, uniform] {
        assert_eq!(particles(&scene, 1.8)[0].position.y, 6.0);
    }
}

#[test]
fn a_turned_use_turns_directions_and_not_gravity() {
    let scene = using(ONE_THROW, r#"Use(file: "b.ron", rotation: (0, 0, 90))"#);
    assert_near(particles(&scene, 0.5)[0].position, [-2.0, 1.5 - 1.25, 0.0]);
}

#[test]
fn a_particle_keeps_the_use_of_its_birth() {
    let scene = using(
        ONE_THROW,
        r#"Use(file: "b.ron", position: [(0, (0, 0, 0)), (2, (0, 0, 6))], scale: [(0, 1), (2, 3)])"#,
    );
    let all = particles(&scene, 1.5);
    assert_near(all[0].position, [4.5, -2.0, 0.0]);
    assert_near(all[1].position, [3.0, 1.5, 3.0]);

    // The use's scale is now 2.5, and drawing multiplies by that.
    assert_near(
        DVec3::new(all[0].size, all[1].size, 0.0) * 2.5,
        [0.1, 0.2, 0.0],
    );
}

#[test]
fn a_use_has_its_own_loop_and_seed() {
    let text = format!(
        "(loop: true, duration: 1, seed: 3, objects: [{}])",
        LOOPED.replace("FIELDS", "")
    );
    let alone = particles(&Scene::parse(&text), 0.25);

    let delayed = using(&text, r#"Use(file: "b.ron", delay: 2)"#);
    assert!(particles(&delayed, 1.9).is_empty());
    assert_eq!(particles(&delayed, 2.25), alone);
    assert_eq!(particles(&delayed, 7.25), alone);
    assert_ne!(
        particles(&using(&text, r#"Use(file: "b.ron", seed: 1)"#), 0.25),
        alone
    );
}

#[test]
fn a_rate_whose_period_is_next_to_nothing_holds_its_last_key() {
    let scene = with_objects("Emitter(rate: Keys([(0, 0), (1e-320, 50)], Loop), lifetime: 2)");
    assert_eq!(particles(&scene, 5.0).len(), 100);
}

#[test]
fn a_first_rate_counts_towards_the_limit_only_while_it_holds() {
    for (prewarm, births) in [(0.0, 5000), (0.01, 15_000)] {
        let scene = with_objects(&format!(
            "Emitter(rate: [(0, 1e6), (0.01, 0)], lifetime: 30, prewarm: {prewarm})"
        ));
        let Body::Emitter(emitter) = &scene.objects[0].body else {
            panic!("not an emitter")
        };
        assert_eq!(emitter.peak(None).particles, f64::from(births));
        assert_eq!(particles(&scene, 1.0).len(), births as usize);
    }
}
