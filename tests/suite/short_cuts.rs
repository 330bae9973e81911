//! What is done for speed must not show: culling, instances, batches and slices.

use crate::harness::*;

fn draw_calls(folder: &Folder) -> u64 {
    let run = folder.run("a.ron --size 200x200 --time 1 --stats -o a.png");
    run.exits(0).stats()["draw_calls"].as_u64().unwrap()
}

/// A wall of 10 by 10 turned boxes, of which every other is mirrored.
fn boxes(material_of: impl Fn(usize) -> String) -> Folder {
    let mut objects = String::new();
    for number in 0..100 {
        let [x, y] = [number % 10, number / 10].map(|at| (at as f64 - 4.5) / 5.0);
        let width = [0.05, -0.04][number % 2];
        objects += &format!(
            r#"Mesh(name: "{number}", geometry: Box(), position: ({x}, {y}, 0), material: {},
                scale: ({width}, 0.06, 0.03), rotation: ({number}, 30, 0)),"#,
            material_of(number)
        );
    }
    Folder::with(scene(FLAT, &objects))
}

#[test]
fn equal_meshes_are_one_draw_and_look_and_pick_as_they_do_apart() {
    let together = boxes(|_| r#"Material(color: "tan", specular: 0.5)"#.into());
    // Materials are one only if they are written alike.
    let apart = boxes(|number| format!(r#"Material(color: "tan", /* {number} */ specular: 0.5)"#));

    assert_eq!([&together, &apart].map(draw_calls), [2, 100]);
    assert_eq!(together.shoot("").largest_difference(&apart.shoot("")), 0);

    // The box in column 3 and row 2 from the bottom is at (-0.3, -0.5).
    let picks = together.dump("--pick 70,150");
    assert_eq!(picks["picks"][0]["object"], "23");
    assert_eq!(picks, apart.dump("--pick 70,150"));
}

#[test]
fn of_equal_meshes_at_one_depth_the_later_still_wins() {
    let quad = |color: &str, x: f64| {
        format!(
            r#"Mesh(geometry: Quad(), scale: 0.2, position: ({x}, 0, 0),
                material: Material(color: "{color}", unlit: true)),"#
        )
    };
    let reds = quad("red", -0.5).repeat(20);
    let objects = reds + &quad("blue", -0.5) + &quad("blue", 0.5) + &quad("red", 0.5);

    render(FLAT, &objects)
        .shows(50, 100, BLUE)
        .shows(150, 100, RED);
}

#[test]
fn copies_that_meet_keep_their_order_though_the_later_is_nearer() {
    // A red triangle, and 2 to its right and 1 behind it a blue one.
    let model = "v -1 -1 0 1 0 0\nv 1 -1 0 1 0 0\nv 0 1 0 1 0 0\nf 1 2 3
        v 1 -1 -1 0 0 1\nv 3 -1 -1 0 0 1\nv 2 1 -1 0 0 1\nf 4 5 6";
    let folder = Folder::new();
    folder.write("a.obj", model);
    let copy = |position: &str| {
        let material = "Material(unlit: true)";
        format!(r#"Mesh(geometry: File("a.obj"), position: {position}, material: {material}),"#)
    };

    // The blue of the nearer lies in the plane of the others' red.
    let [far, near] = [copy("(0, 0, 0)"), copy("(-2, 0, 1)")];
    let behind = String::from_iter((1..20).map(|z| copy(&format!("(0, 0, {})", -2 * z))));
    for (objects, color) in [(far.clone() + &near, BLUE), (near + &far, RED)] {
        let picture = folder.render(FLAT, &(objects + &behind));
        picture.shows(100, 100, color);
        assert_eq!(draw_calls(&folder), 1);
    }
}

#[test]
fn what_is_out_of_view_is_not_drawn_unless_a_shader_may_bring_it_back() {
    let far_left = |fields: &str| {
        format!(
            r#"Mesh(geometry: Quad(), position: (-50, 0.5, 0), material: Material(unlit: true, {fields})),
            Billboard(position: (-50, -0.5, 0), sprite: Square, size: 1, {fields})"#
        )
    };
    let folder = Folder::with(scene(FLAT, &far_left("")));
    assert_eq!(draw_calls(&folder), 0);

    folder.write(
        "a.vert",
        "void place(inout Vertex v) { v.position.x += 50.0; }",
    );
    let picture = folder.render(FLAT, &far_left(r#"shader: Shader(vertex: "a.vert")"#));
    assert_eq!(picture.extent(), [50, 0, 150, 200]);
}

#[test]
fn sprites_that_do_not_overlap_share_draws_however_they_mingle_in_depth() {
    let mut objects = String::new();
    for number in 0..100 {
        let [x, y] = [number % 10, number / 10].map(|at| (f64::from(at) - 4.5) / 5.0);
        let [z, is_lit] = [
            (f64::from(number) / 100.0).to_string(),
            (number % 2 == 0).to_string(),
        ];
        objects += &format!("Billboard(position: ({x}, {y}, {z}), size: 0.05, lit: {is_lit}),");
    }
    assert_eq!(draw_calls(&Folder::with(scene(FLAT, &objects))), 2);
}

#[test]
fn a_large_draw_loses_and_doubles_nothing() {
    // A point on each of the 160,000 pixels, at depths in no order.
    let mut cloud = String::new();
    for number in 0..160_000_u32 {
        let [x, y] = [number % 400, number / 400].map(|at| (f64::from(at) - 199.5) / 200.0);
        cloud += &format!("{x} {y} {}\n", f64::from(number * 7919 % 1009) / 1009.0);
    }
    let folder = Folder::new();
    folder.write("a.xyz", cloud);

    let points = |blend: &str| {
        format!(
            r#"Points(file: "a.xyz", sprite: Square, size: 1, units: Pixels, blend: {blend},
                color: (1, 1, 1, 0.25))"#
        )
    };
    let ball = r#"Mesh(geometry: Sphere(radius: 1.5, segments: 400),
        material: Material(unlit: true, blend: Additive, color: (1, 1, 1, 0.25)))"#;

    for (objects, light) in [
        (points("Opaque"), 1.0),
        (points("Alpha"), 0.25),
        (points("Additive"), 0.25),
        (ball.into(), 0.25),
    ] {
        folder.write("a.ron", scene(FLAT, &objects));
        let picture = folder.shoot("--size 400x400");
        for number in 0..160_000 {
            picture.shows(number % 400, number / 400, grey(light));
        }
        assert_eq!(draw_calls(&folder), 1);
    }
}
