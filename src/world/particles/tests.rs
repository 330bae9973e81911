use glam::DVec3;

use super::{Births, Memory, Particle, Simulation};
use crate::base::memory::append;
use crate::scene::Scene;
use crate::scene::object::Body;
use crate::world::{Rotations, Stage};

fn scene(fields: &str) -> Scene {
    Scene::parse(&format!("(objects: [Emitter({fields})])"))
}

fn simulate<T>(scene: &Scene, time: f64, run: impl FnOnce(Simulation) -> T) -> T {
    let number = scene.objects.len() - 1;
    let Body::Emitter(emitter) = &scene.objects[number].body else {
        panic!("not an emitter")
    };
    let rotations = &Rotations::new();
    run(Stage { scene, rotations }.simulation(number, emitter, time))
}

fn at(fields: &str, time: f64) -> Vec<Particle> {
    simulate(&scene(fields), time, |simulation| simulation.particles())
}

/// One particle, born at time 0.
fn one(fields: &str, time: f64) -> Particle {
    at(
        &format!("rate: 0, bursts: [Burst(count: 1)], lifetime: 100, {fields}"),
        time,
    )[0]
}

#[track_caller]
fn assert_near(found: DVec3, expected: [f64; 3], tolerance: f64) {
    assert!(
        found.abs_diff_eq(expected.into(), tolerance),
        "{found} is not {expected:?}"
    );
}

fn share(particles: &[Particle], is_counted: impl Fn(DVec3) -> bool) -> f64 {
    particles
        .iter()
        .filter(|particle| is_counted(particle.position))
        .count() as f64
        / particles.len() as f64
}

#[test]
fn gravity_gives_the_parabola() {
    assert_near(
        one("direction: (3, 4, 0), speed: 5, gravity: (0, -10, 0)", 2.0).position,
        [6.0, -12.0, 0.0],
        1e-9,
    );
}

#[test]
fn drag_and_mass_give_the_exact_curve() {
    let fields = "direction: (1, 0, 0), speed: 4, gravity: (0, -10, 0),
        drag: 1, mass: 2, forces: [Constant((0, 0, 6))]";
    let particle = one(fields, 3.0);

    let glide = (1.0 - (-1.5_f64).exp()) / 0.5;
    assert_near(
        particle.position,
        [4.0 * glide, -20.0 * (3.0 - glide), 6.0 * (3.0 - glide)],
        1e-9,
    );
}

#[test]
fn rate_times_lifetime_are_alive_at_any_time() {
    for time in [2.0, 3.0, 7.123, 3600.0, 999_999.0] {
        assert_eq!(at("rate: 300, lifetime: 2", time).len(), 600, "at {time}");
    }
    assert_eq!(
        at("rate: 10", 0.0).len(),
        1,
        "alive from the instant of birth"
    );
}

#[test]
fn start_stop_prewarm_and_bursts_decide_the_births() {
    let counts = |fields: &str, times: [f64; 3]| {
        times.map(|time| at(&format!("lifetime: 50, {fields}"), time).len())
    };
    assert_eq!(
        counts("rate: 10, start: 1, stop: 2", [0.99, 1.5, 9.0]),
        [0, 6, 10]
    );
    assert_eq!(
        counts("rate: 10, prewarm: 3", [0.0, 1.0, 2.0]),
        [31, 41, 51]
    );
    assert_eq!(
        counts(
            "rate: 0, start: 1, bursts: [Burst(time: 1, count: 7)]",
            [1.99, 2.0, 52.0]
        ),
        [0, 7, 0]
    );
    assert_eq!(
        counts(
            "rate: 0, stop: 0.3, bursts: [Burst(count: 5, every: 0.1)]",
            [0.0, 0.1, 9.0]
        ),
        [5, 10, 15]
    );
}

#[test]
fn the_cone_is_filled_evenly() {
    let particles = at(
        "rate: 0, bursts: [Burst(count: 20000)], direction: (1, 0, 0), spread: 60",
        1.0,
    );
    assert_eq!(
        share(&particles, |at| at.x >= 0.5 - 1e-9
            && (at.length() - 1.0).abs() < 1e-6),
        1.0
    );
    for half in [
        share(&particles, |at| at.x > 0.75),
        share(&particles, |at| at.y > 0.0),
        share(&particles, |at| at.y.abs() > at.z.abs()),
    ] {
        assert!((half - 0.5).abs() < 0.015, "{half}");
    }
}

#[test]
fn each_shape_is_filled_evenly() {
    /// All particles lie in `whole`, and the share `expected` of them in `part`.
    fn check(shape: &str, whole: fn(DVec3) -> bool, part: fn(DVec3) -> bool, expected: f64) {
        let fields = format!("rate: 0, bursts: [Burst(count: 20000)], shape: {shape}");
        let particles = at(&fields, 0.0);

        assert_eq!(share(&particles, whole), 1.0, "{shape}");
        assert!(
            (share(&particles, part) - expected).abs() < 0.012,
            "{shape}"
        );
    }

    check(
        "Sphere(radius: 2)",
        |at| at.length() <= 2.0 + 1e-6,
        |at| at.length() < 1.0,
        0.125,
    );
    check(
        "Box(size: (2, 4, 6))",
        |at| at.abs().cmple(DVec3::new(1.0, 2.0, 3.0)).all(),
        |at| at.y > 1.0 && at.z < 0.0,
        0.125,
    );
    check(
        "Disc(radius: 2)",
        |at| at.y == 0.0 && at.length() <= 2.0 + 1e-6,
        |at| at.length() < 1.0,
        0.25,
    );
    check(
        "Ring(radius: 2)",
        |at| at.y == 0.0 && (at.length() - 2.0).abs() < 1e-6,
        |at| at.x > 1.0,
        1.0 / 3.0,
    );
}

#[test]
fn a_bounce_rises_to_the_square_of_restitution_and_loses_friction() {
    let fields = "position: (0, 5, 0), direction: (1, 0, 0), speed: 2, gravity: (0, -10, 0),
        floor: Bounce(restitution: 0.5, friction: 0.25)";
    assert_near(one(fields, 1.5).position, [2.75, 1.25, 0.0], 1e-9);
    assert_eq!(one(fields, 50.0).position.y, 0.0, "it comes to rest");

    let stepped = one(&format!("{fields}, forces: [Attractor(strength: 0)]"), 1.5);
    assert_near(stepped.position, [2.75, 1.25, 0.0], 0.05);
}

#[test]
fn no_particle_is_under_the_floor() {
    for floor in [
        "Kill(y: 0.5)",
        "Bounce(y: 0.5)",
        "Bounce(y: 0.5, restitution: 1)",
        "Bounce(y: 0.5, restitution: 0)",
    ] {
        for forces in [
            "drag: 0",
            "drag: 2",
            "forces: [Turbulence(strength: 9)]",
            "forces: [Constant((0, 12, 0))]",
        ] {
            let fields = format!(
                "position: (0, 1, 0), shape: Sphere(1), spread: 180, speed: 0..9,
                gravity: (0, -9, 0), lifetime: 5, floor: {floor}, {forces}"
            );
            let particles = at(&fields, 6.003);
            assert!(
                !particles.is_empty() && share(&particles, |at| at.y >= 0.5) == 1.0,
                "{fields}"
            );
        }
    }
}

#[test]
fn children_are_born_where_and_when_the_parent_died() {
    let family = |death: &str, time| {
        let spawn =
            "on_death: Spawn(count: 3, emitter: Emitter(direction: (0, 0, 1), lifetime: 1))";
        at(
            &format!(
                "rate: 0, bursts: [Burst(count: 1)], position: (0, 5, 0),
                direction: (1, 0, 0), gravity: (0, -10, 0), {death}, {spawn}"
            ),
            time,
        )
    };
    assert_eq!(
        [0.99, 1.0, 1.99, 2.0].map(|time| family("floor: Kill()", time).len()),
        [1, 3, 3, 0]
    );
    assert_near(
        family("floor: Kill()", 1.25)[2].position,
        [1.0, 0.0, 0.25],
        1e-9,
    );
    assert_near(
        family("lifetime: 0.5", 1.25)[0].position,
        [0.5, 3.75, 0.75],
        1e-9,
    );
}

#[test]
fn fields_take_euler_steps_of_a_120th_of_a_second() {
    // Twelve steps of constant acceleration, and half of a thirteenth.
    let step = 1.0 / 120.0;
    let expected = 3.0 * step * step * (78.0 + 12.5 * 0.5);
    let pulled = one(
        "speed: 0, mass: 2, forces: [Attractor(position: (100, 0, 0), strength: 6)]",
        12.5 * step,
    );
    assert_near(pulled.position, [expected, 0.0, 0.0], 1e-9);

    let turned = one(
        "speed: 0, position: (1, 7, 0), forces: [Vortex(strength: 8, radius: 4)]",
        step,
    );
    assert_near(turned.velocity, [0.0, 0.0, -6.0 * step], 1e-9);
    assert_eq!(
        one(
            "speed: 0, forces: [Attractor(position: (3, 0, 0), radius: 2)]",
            1.0
        )
        .position,
        DVec3::ZERO
    );
}

#[test]
fn a_moving_emitter_leaves_a_line_or_carries_its_particles() {
    let fields = "rate: 1000, speed: 0, path: [(0, (0, 0, 0)), (2, (20, 0, 0))]";
    for particle in at(fields, 1.0) {
        assert_near(
            particle.position,
            [particle.index as f64 / 100.0, 0.0, 0.0],
            1e-9,
        );
    }
    assert_eq!(
        share(&at(&format!("{fields}, space: Local"), 1.0), |at| at.x
            == 10.0),
        1.0
    );
    assert_near(
        one("rotation: (0, 0, -90), scale: 3, gravity: (0, -2, 0)", 1.0).position,
        [1.0, -1.0, 0.0],
        1e-9,
    );
}

#[test]
fn size_and_angle_follow_life_and_age() {
    let particle = one(
        "size: 2, size_over_life: [(0, 1), (0.5, 3), (1, 0)], angle: 10, angular_speed: 2",
        25.0,
    );
    assert_eq!(
        (particle.size, particle.angle, particle.life),
        (4.0, 60.0, 0.25)
    );
}

#[test]
fn neither_history_nor_threads_change_a_particle() {
    for motion in [
        "forces: [Turbulence(), Vortex()], floor: Kill(y: -1)",
        "forces: [Attractor()], floor: Bounce()",
        "drag: 0.5, floor: Bounce(y: -1)",
    ] {
        let child = "on_death: Spawn(count: 2,
            emitter: Emitter(spread: 90, lifetime: 0.4, forces: [Turbulence()]))";
        let scene = scene(&format!(
            "rate: 2500, spread: 180, speed: 1..4, lifetime: 0.5..1, gravity: (0, -9, 0),
            spin: (0, 0, 99), {motion}, {child}"
        ));
        let direct = simulate(&scene, 2.0, |simulation| simulation.particles());

        let forwards = (0..=48).map(|frame| f64::from(frame) / 24.0).collect();
        for times in [forwards, vec![1.99, 2.3, 2.01, 2.0]] {
            let mut memory = Memory::default();
            let mut last = Vec::new();
            for time in times {
                last.clear();
                simulate(&scene, time, |simulation| {
                    simulation.run(
                        &mut memory,
                        |_, chunk, _| chunk.to_vec(),
                        |chunk| append(&mut last, chunk, "particles"),
                    )
                })
                .unwrap();
            }
            assert!(!memory.0.is_empty() && last == direct, "{motion}");
        }

        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(5)
            .build()
            .unwrap();
        assert!(
            pool.install(|| simulate(&scene, 2.0, |simulation| simulation.particles())) == direct
        );
    }
}

#[test]
fn a_late_time_follows_no_more_births_than_an_early_one() {
    let followed = |scene: Scene| {
        [3.0, 3603.0].map(|time| {
            simulate(&scene, time, |simulation| {
                let births = |play| Births::scheduled(simulation.emitter, play).count;
                simulation.plays.iter().map(births).sum::<usize>()
            })
        })
    };

    // Those of the last two seconds, with both ends.
    let bursts = "lifetime: 2, bursts: [Burst(count: 10, every: 0.5), Burst(count: 500)]";
    assert_eq!(followed(scene(&format!("rate: 1000, {bursts}"))), [2051; 2]);
    let keyed = "rate: Keys([(0, 0), (1, 2000, InOut)], PingPong)";
    assert_eq!(followed(scene(&format!("{keyed}, {bursts}"))), [2051; 2]);

    let looped = "(loop: true, duration: 0.8, objects: [Emitter(rate: 1000, lifetime: 2)])";
    assert_eq!(followed(Scene::parse(looped)), [2001; 2]);
}

#[test]
fn only_seeds_and_the_name_change_the_draws() {
    let positions = |text: &str| {
        simulate(&Scene::parse(text), 1.0, |simulation| {
            simulation.particles()
        })
    };
    let plain = positions("(objects: [Emitter(spread: 90)])");
    assert!(plain == positions("(objects: [Emitter(), Group(), Emitter(spread: 90)])"));
    for other in [
        "(seed: 1, objects: [Emitter(spread: 90)])",
        "(objects: [Emitter(spread: 90, seed: 1)])",
        "(objects: [Emitter(spread: 90, name: \"a\")])",
    ] {
        assert!(plain[0].position != positions(other)[0].position, "{other}");
    }
}
