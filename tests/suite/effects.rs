//! Emitters: their children, their shapes, and particles that are meshes.

use serde_json::Value;

use crate::harness::*;
use crate::limits::assert_refused_early;

/// One particle, born at time 0.
const LONE: &str = "rate: 0, bursts: [Burst(count: 1)]";
/// One that stays where it is born.
const STILL: &str = "Emitter(speed: 0, lifetime: 100)";

fn flat(objects: &str) -> Folder {
    Folder::with(scene(FLAT, objects))
}

/// What `info` says of the first object.
fn info(folder: &Folder, time: f64) -> Value {
    let info = folder.run(&format!("info a.ron --time {time}")).exits(0);
    info.json()["objects"][0].clone()
}

#[track_caller]
fn assert_counts(emitter: &str, counts: &[(f64, u64)]) {
    let folder = flat(emitter);
    for (time, count) in counts {
        assert_eq!(info(&folder, *time)["particles"], *count, "at {time}");
    }
}

#[track_caller]
fn assert_bounds(emitter: &str, time: f64, low: [f64; 3], high: [f64; 3]) {
    let found = &info(&flat(emitter), time)["bounds"];
    assert_numbers(&found[0], &low);
    assert_numbers(&found[1], &high);
}

#[test]
fn each_spawn_of_a_list_leaves_its_count_at_a_death() {
    let spawns = "Spawn(count: 3, emitter: Emitter(lifetime: 1)),
        Spawn(count: 7, emitter: Emitter(lifetime: 2))";
    assert_counts(
        &format!("Emitter(rate: 0, bursts: [Burst(count: 5)], lifetime: 1, on_death: [{spawns}])"),
        &[(0.9, 5), (1.0, 50), (2.5, 35), (3.0, 0)],
    );
}

#[test]
fn spawns_that_are_written_alike_draw_different_numbers() {
    let spawn = "Spawn(count: 1, emitter: Emitter(spread: 180))";
    let folder = flat(&format!(
        "Emitter({LONE}, lifetime: 1, on_death: [{spawn}, {spawn}])"
    ));
    let found = &info(&folder, 2.0)["bounds"];
    assert_ne!(found[0], found[1]);
}

#[test]
fn only_the_first_eight_bounces_leave_children() {
    // It lands at 0.5 s, and then once a second, a unit farther on each time.
    let ball = format!(
        "{LONE}, lifetime: 20, direction: (1, 0, 0), gravity: (0, -8, 0),
        floor: Bounce(y: -1, restitution: 1, friction: 0),
        on_bounce: Spawn(count: 3, emitter: {STILL})"
    );
    let exact = format!("Emitter({ball})");
    assert_counts(
        &exact,
        &[
            (0.4, 1),
            (0.6, 4),
            (3.0, 10),
            (7.6, 25),
            (15.0, 25),
            (21.0, 24),
        ],
    );
    assert_bounds(&exact, 21.0, [0.5, -1.0, 0.0], [7.5, -1.0, 0.0]);

    // A force that varies makes it move by steps.
    let stepped = format!("Emitter({ball}, forces: [Turbulence(0.001)])");
    assert_counts(&stepped, &[(0.4, 1), (0.6, 4), (3.0, 10), (21.0, 24)]);
}

#[test]
fn lying_on_the_floor_is_no_bounce() {
    for forces in ["", "Turbulence(0.001)"] {
        let dropped = format!(
            "Emitter({LONE}, lifetime: 9, speed: 0, gravity: (0, -8, 0), forces: [{forces}],
            floor: Bounce(y: -1, restitution: 0), on_bounce: Spawn(count: 3, emitter: {STILL}))"
        );
        assert_counts(&dropped, &[(0.6, 4), (8.0, 4)]);
    }
}

#[test]
fn children_along_the_way_are_born_at_their_rate_where_the_parent_is() {
    let emitter =
        format!("Emitter({LONE}, lifetime: 1, while_alive: Spawn(rate: 10, emitter: {STILL}))");
    assert_counts(
        &emitter,
        &[(0.09, 1), (0.1, 2), (0.3, 4), (0.95, 10), (5.0, 9)],
    );
    assert_bounds(&emitter, 5.0, [0.0, 0.1, 0.0], [0.0, 0.9, 0.0]);

    // Each of 20 parents has those of the last half second.
    assert_counts(
        "Emitter(rate: 0, bursts: [Burst(count: 20)], lifetime: 9000, spread: 90,
            while_alive: Spawn(rate: 1000, emitter: Emitter(lifetime: 0.5)))",
        &[(4000.0, 20 + 20 * 500)],
    );
}

#[test]
fn the_three_kinds_of_child_nest() {
    let last = format!("on_death: Spawn(count: 5, emitter: {STILL})");
    let along = format!("while_alive: Spawn(rate: 4, emitter: Emitter(lifetime: 1, {last}))");
    let emitter = format!(
        "Emitter({LONE}, lifetime: 1, direction: (0, -1, 0), floor: Bounce(-0.5),
            on_bounce: Spawn(count: 2, emitter: Emitter(lifetime: 0.9, {along})))"
    );
    assert_counts(&emitter, &[(10.0, 2 * 3 * 5)]);
}

#[test]
fn a_particle_inherits_a_share_of_its_emitters_velocity() {
    let moving = "position: [(0, (0, 0, 0)), (1, (4, 0, 0))]";
    let emitter = format!("Emitter({LONE}, {moving}, inherit: 0.25)");
    assert_bounds(&emitter, 1.5, [1.5, 1.5, 0.0], [1.5, 1.5, 0.0]);
}

#[test]
fn a_jump_of_the_emitter_is_no_velocity() {
    let emitter = "Emitter(rate: 50000, speed: 0, inherit: 1,
        position: [(0, (0, 0, 0)), (0.1, (1, 0, 0), Step)])";
    assert_bounds(emitter, 0.2, [0.0; 3], [1.0, 0.0, 0.0]);
}

#[test]
fn a_child_inherits_a_share_of_its_parents_velocity() {
    let child = "emitter: Emitter(speed: 0, inherit: 0.5, lifetime: 9)";
    let thrown = format!("{LONE}, direction: (1, 0, 0), speed: 2, gravity: (0, -2, 0)");

    // At 1 s the parent is at (2, -1), with a velocity of (2, -2), or (2, 2) after a bounce.
    let floor = "floor: Bounce(y: -1, restitution: 1, friction: 0)";
    for (fields, y) in [
        (
            format!("lifetime: 1, on_death: Spawn(count: 1, {child})"),
            -3.0,
        ),
        (
            format!("lifetime: 1.5, while_alive: Spawn(rate: 1, {child})"),
            -3.0,
        ),
        (
            format!("lifetime: 1.5, {floor}, on_bounce: Spawn(count: 1, {child})"),
            1.0,
        ),
    ] {
        let place = [4.0, y, 0.0];
        assert_bounds(&format!("Emitter({thrown}, {fields})"), 3.0, place, place);
    }
}

#[test]
fn a_child_inherits_the_colour_that_its_parent_drew() {
    for (inherits, expected) in [(true, GREEN), (false, [0, 255, 255])] {
        let folder = flat(&format!(
            r##"Emitter({LONE}, speed: 0, lifetime: 1, color: OneOf(["#ff0"]),
                color_over_life: [(0, "white"), (1, "black")],
                on_death: Spawn(count: 1, emitter: Emitter(
                    speed: 0, sprite: Square, color: "#0ff", inherit_color: {inherits})))"##
        ));
        folder.shoot("--time 1.5").shows(100, 100, expected);
    }
}

/// Checks the share of particles that are born above `height`, which a floor there leaves alive.
#[track_caller]
fn assert_share_above(folder: &Folder, fields: &str, height: f64, share: f64) {
    const COUNT: f64 = 40_000.0;

    let births = format!("rate: 0, bursts: [Burst(count: {COUNT})], speed: 0");
    let emitter = format!("Emitter({births}, {fields}, floor: Kill({height}))");
    folder.write("a.ron", scene(FLAT, &emitter));

    // Four standard deviations of the binomial distribution.
    let margin = 4.0 * (share * (1.0 - share) / COUNT).sqrt();
    let found = info(folder, 0.1)["particles"].as_f64().unwrap() / COUNT;
    assert!(
        (found - share).abs() <= margin,
        "{fields}: {found} is not {share}"
    );
}

#[test]
fn births_are_even_over_a_line_and_a_shell() {
    let folder = Folder::new();
    for height in [-0.8, -0.3, 0.0, 0.6] {
        // Equal heights of a sphere have equal areas, along any axis.
        for fields in [
            "shape: Line((3, -1, 0), (0, 1, 2))",
            "shape: Shell(1)",
            "shape: Shell(1), rotation: (90, 0, 0)",
        ] {
            assert_share_above(&folder, fields, height, (1.0 - height) / 2.0);
        }
    }
}

#[test]
fn births_are_even_by_area_over_a_surface() {
    let folder = Folder::new();

    // The top has 3 of the 22 square units, and the sides 16.
    let cuboid = "shape: Surface(Box((1, 2, 3)))";
    assert_share_above(&folder, cuboid, 0.999, (3.0 + 0.008) / 22.0);
    assert_share_above(&folder, cuboid, -0.5, (3.0 + 12.0) / 22.0);

    // Triangles with areas of 2 and 1/2. A quarter of the first lies above half its height.
    let corners = "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 -2 0\nv 1 -2 0\nv 0 -1 0\n";
    folder.write("two.obj", format!("{corners}f 1 2 3\nf 4 5 6\n"));
    let pair = r#"shape: Surface(File("two.obj"))"#;
    assert_share_above(&folder, pair, -0.5, 0.8);
    assert_share_above(&folder, pair, 1.0, 0.2);
}

#[test]
fn particles_fly_outward_or_inward() {
    let burst = |fields: &str| format!("Emitter(rate: 0, bursts: [Burst(count: 40000)], {fields})");

    let gathering = burst("shape: Shell(1.5), direction: Inward, position: (1, 2, 3)");
    assert_bounds(&gathering, 1.5, [1.0, 2.0, 3.0], [1.0, 2.0, 3.0]);

    // From the centre itself they go any way.
    assert_bounds(&burst("direction: Outward"), 1.0, [-1.0; 3], [1.0; 3]);
    assert_bounds(
        &burst("shape: Shell(0.5), direction: Outward"),
        0.5,
        [-1.0; 3],
        [1.0; 3],
    );

    let line = burst("shape: Line((1, 1, 0), (2, 1, 0)), direction: Outward");
    assert_bounds(&line, 1.0, [0.0, 1.0, 0.0], [3.0, 1.0, 0.0]);

    // A quad faces +Z.
    for (direction, z) in [("Outward", 1.0), ("Inward", -1.0)] {
        let quad = burst(&format!("shape: Surface(Quad(1)), direction: {direction}"));
        assert_bounds(&quad, 1.0, [-0.5, -0.5, z], [0.5, 0.5, z]);
    }
}

/// An emitter of one cube, 0.4 wide, that stays at its origin.
fn cube(fields: &str) -> String {
    format!(r#"Emitter(name: "it", {LONE}, speed: 0, geometry: Box(), size: 0.4, {fields}),"#)
}

const UNLIT: &str = "material: Material(unlit: true)";

#[test]
fn blended_mesh_particles_sort_one_by_one_among_other_things() {
    // At 1 s the first is at z = -3, and the second at z = 2. Their mean is behind the card.
    let objects = r#"Billboard(sprite: Square, size: 1, color: "lime"),
        Emitter(position: (0, 0, 2), direction: (0, 0, -1), speed: 5, geometry: Box(), size: 0.4,
            rate: 0, bursts: [Burst(count: 1), Burst(time: 1, count: 1)],
            material: Material(unlit: true, color: "red", blend: Alpha))"#;
    let folder = flat(objects);
    folder.shoot("--time 1").shows(100, 100, RED);
    folder.shoot("--time 0.9").shows(100, 100, GREEN);
}

/// One that is wide at the bottom and comes to a point along its +Y.
fn cone(fields: &str) -> String {
    format!("Emitter({LONE}, lifetime: 9, geometry: Cone(0.5, 1), size: 1, {UNLIT}, {fields})")
}

fn points_down(picture: &Picture) -> bool {
    match [60, 140].map(|y| picture.at(130, y)) {
        [WHITE, BLACK] => true,
        [BLACK, WHITE] => false,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_mesh_particle_is_turned_with_its_use() {
    let folder = flat(r#"Use(name: "it", file: "b.ron")"#);
    folder.write("b.ron", format!("(objects: [{}])", cone("speed: 0")));

    assert!(!points_down(&folder.shoot("")));
    assert!(points_down(&folder.shoot("--set it.rotation=(180,0,0)")));
}

#[test]
fn a_mesh_particle_that_the_floor_stops_dead_keeps_its_heading() {
    let motion = "position: (0, 1, 0), speed: 0, gravity: (0, -9, 0), align: Velocity,
        floor: Bounce(y: 0, friction: 1, restitution: 0)";
    for forces in ["", "forces: [Attractor(strength: 0.1)]"] {
        let folder = flat(&cone(&format!("{motion}, {forces}")));
        assert!(points_down(&folder.shoot("--time 3")), "{forces}");
    }
}

#[test]
fn five_hundred_mesh_particles_are_one_draw() {
    let folder = flat(
        "Emitter(rate: 0, bursts: [Burst(count: 500)], spread: 180, geometry: Box(), angle: 0..360)",
    );
    let run = folder.run("a.ron --size 64x64 --time 0.5 --stats -o a.png");
    let stats = run.exits(0).stats();

    assert_eq!(stats["draw_calls"], 1);
    assert_eq!(stats["particles"], 500);
    assert_eq!(stats["triangles"], 500 * 12);
}

#[test]
fn a_mesh_particle_is_scaled_tinted_and_lit() {
    // The light meets the front face at a cosine of 0.6.
    let fields = format!("{FLAT}, lights: [Directional(direction: (0, -4, -3))]");
    let matte = r##"color: "#f00", material: Material(color: "white", specular: 0)"##;
    let picture = render(&fields, &cube(matte));

    assert_eq!(picture.extent(), [80, 80, 120, 120]);
    picture.shows(100, 100, [grey(0.6)[0], 0, 0]);
}

#[test]
fn a_mesh_particle_casts_a_shadow_that_follows_it() {
    let fields = format!("{FLAT}, lights: [Directional(direction: (1, 0, -1), shadows: true)]");
    let card = format!(
        "Emitter({LONE}, geometry: Quad(), size: 0.4, position: (-0.5, -0.5, 1), CASTS),
        Mesh(geometry: Quad(100))"
    );

    // Over two frames it rises from y = -0.5 to 0.5.
    let folder = Folder::with(scene(&fields, &card.replace("CASTS", "")));
    folder
        .run("a.ron --size 200x200 --fps 1 --frames 2 -o {frame}.png")
        .exits(0);
    for (frame, dark, lit) in [("1.png", 150, 50), ("2.png", 50, 150)] {
        let picture = folder.picture(frame);
        picture
            .shows(133, dark - 17, BLACK)
            .shows(166, dark + 16, BLACK);
        assert_ne!(picture.at(150, lit), BLACK);
        assert_ne!(picture.at(174, dark), BLACK);
    }

    let picture = render(&fields, &card.replace("CASTS", "casts_shadow: false"));
    assert_ne!(picture.at(150, 150), BLACK);
}

#[test]
fn a_mesh_particle_tumbles_until_it_lies_on_the_floor() {
    let tumbling = format!("{UNLIT}, lifetime: 9, angular_speed: 100, gravity: (0, -4, 0)");
    for forces in ["", "Attractor(position: (0, -9, 0), strength: 0.001)"] {
        // One lands at 0.5 s, and one is born on the floor.
        for floor in [-0.5, 0.0] {
            let floor = format!("floor: Bounce(y: {floor}, restitution: 0, friction: 1)");
            let folder = flat(&cube(&format!("{tumbling}, {floor}, forces: [{forces}]")));
            assert!(
                folder.shoot("--time 1") == folder.shoot("--time 1.3"),
                "{floor}"
            );
        }
    }

    let folder = flat(&cube(&format!("{UNLIT}, angular_speed: 100")));
    assert!(folder.shoot("--time 1") != folder.shoot("--time 1.3"));
}

#[test]
fn a_mesh_particle_points_along_its_motion_or_turns_with_its_space() {
    let rod = format!("{LONE}, geometry: Box((0.1, 1, 0.1)), size: 1, {UNLIT}");
    for (fields, expected) in [
        ("direction: (1, 0, 0), align: Velocity", [70, 95, 170, 105]),
        ("rotation: (0, 0, -90)", [115, 50, 125, 150]),
        ("rotation: (0, 0, -90), space: Local", [70, 95, 170, 105]),
        (
            "rotation: (0, 0, -90), space: Local, align: Velocity",
            [70, 95, 170, 105],
        ),
    ] {
        let folder = flat(&format!("Emitter({rod}, {fields})"));
        assert_eq!(folder.shoot("--time 0.2").extent(), expected, "{fields}");
    }
}

#[test]
fn a_mesh_particle_is_picked_outlined_and_fogged() {
    let folder = flat(&cube(UNLIT));
    let dump = folder.dump("--pick 110,100 --pick 121,100");
    assert_eq!(dump["picks"][0]["object"], "it");
    assert_numbers(&dump["picks"][0]["position"], &[0.105, -0.005, 0.2]);
    assert_numbers(&dump["picks"][0]["normal"], &[0.0, 0.0, 1.0]);
    assert_eq!(dump["picks"][1]["object"], Value::Null);

    let outlined = folder.shoot("--select it --highlight");
    outlined
        .shows(78, 100, [255, 161, 41])
        .shows(70, 100, BLACK);

    // Its front is 4.8 from the eye.
    let fields = format!(r#"{FLAT}, fog: Fog(color: "black", start: 4, end: 6)"#);
    let white = r#"material: Material(unlit: true, color: "white")"#;
    render(&fields, &cube(white)).shows(100, 100, grey(0.6));
}

#[test]
fn hooks_move_and_shade_mesh_particles_by_their_life_and_index() {
    let folder = flat(
        r#"Emitter(rate: 1, lifetime: 4, geometry: Box(), size: 0.2, speed: 0.5, material:
            Material(unlit: true, shader: Shader(vertex: "a.vert", fragment: "a.frag")))"#,
    );
    folder.write(
        "a.vert",
        "void place(inout Vertex v) { v.position.x *= 3.0; }",
    );
    folder.write(
        "a.frag",
        "vec4 shade(Fragment f) { return vec4(1.0, f.life, f.index, 1.0); }",
    );

    let picture = folder.shoot("--time 1.6");
    assert_eq!(picture.extent(), [70, 10, 130, 80]);
    picture.shows(100, 20, [255, grey(0.4)[0], 0]);
    picture.shows(100, 70, [255, grey(0.15)[0], 255]);
    assert_eq!(
        folder.dump("--time 1.6 --pick 125,70")["picks"][0]["element"],
        1
    );
}

#[test]
fn limits_count_mesh_particles_and_every_kind_of_child() {
    let many = "rate: 0, bursts: [Burst(count: 1000)], floor: Bounce(0)";
    let spawn = |amount: &str| format!("Spawn({amount}, emitter: Emitter())");
    let [count, rate] = ["count: 15000", "rate: 15000"].map(spawn);

    for (fields, expected) in [
        (
            format!("on_death: [{count}, {count}]"),
            "particles: 30001000,",
        ),
        (format!("on_bounce: {count}"), "particles: 120001000,"),
        (format!("while_alive: {rate}"), "particles: 30001000,"),
        (
            "on_death: Spawn(count: 2001, emitter: Emitter(geometry: Quad()))".to_owned(),
            "meshes: 2001000, and the limit is 2000000",
        ),
        (
            "on_bounce: Spawn(count: 100, emitter: Emitter(geometry: Torus(segments: 100)))"
                .to_owned(),
            "triangles: 8000000000,",
        ),
        (
            format!(
                "on_death: [{}]",
                format!("{},", spawn("count: 1")).repeat(17)
            ),
            "spawns in a list: 17, and the limit is 16",
        ),
        (
            "while_alive: Spawn(rate: 1, emitter: Emitter(".repeat(4) + &"))".repeat(4),
            "on_death: 4, and the limit is 3",
        ),
    ] {
        assert_refused_early(
            &Folder::new(),
            &format!("Emitter({many}, {fields})"),
            expected,
        );
    }

    // Each parent is followed for as long as a child might live, even if it has next to none.
    let rare = "Emitter(rate: 1e9, lifetime: 1e-6,
        while_alive: Spawn(rate: 5e-324, emitter: Emitter(lifetime: 1000)))";
    assert_refused_early(&Folder::new(), rare, "too many live particles");

    let surface = "Emitter(shape: Surface(Torus(segments: 100000)))";
    assert_refused_early(&Folder::new(), surface, "triangles: 10000000000,");
}
