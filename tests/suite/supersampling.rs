//! `--supersample`: finer edges, and everything else as it was.

use crate::harness::*;

/// With a pixel to a unit, at 200x200.
const IN_PIXELS: &str = "cameras: [Camera(position: (0, 0, 50), projection: Orthographic(200))]";

/// Checks that no pixel moves by more than a level.
#[track_caller]
fn assert_unchanged(folder: &Folder, flags: &str) {
    let plain = folder.shoot(flags);
    assert!(plain.area() > 1.0);

    for factor in [2, 3] {
        let fine = folder.shoot(&format!("{flags} --supersample {factor}"));
        let largest = fine.largest_difference(&plain);
        assert!(
            largest <= 1,
            "{largest} at {factor}: {}",
            folder.text("a.ron")
        );
    }
}

#[test]
fn an_edge_is_averaged_in_linear_light_and_what_is_clear_lends_no_colour() {
    // It covers a quarter of column 100.
    let quad =
        "Mesh(geometry: Quad(100), position: (-49.75, 0, 0), material: Material(unlit: true))";
    let folder = Folder::with(scene(IN_PIXELS, quad));

    let picture = folder.shoot("--msaa 1 --supersample 4");
    picture
        .shows(99, 100, WHITE)
        .shows(100, 100, grey(0.25))
        .shows(101, 100, BLACK);

    let clear = folder.shoot("--msaa 1 --supersample 4 --transparent");
    assert_eq!(clear.0[(100, 100)].0, [255, 255, 255, 64]);
}

#[test]
fn it_is_the_mean_of_the_larger_picture_through_every_pass() {
    let objects = r#"
        Mesh(geometry: Torus(), rotation: (60, 0, 20), material: Material(emissive: "red", intensity: 3)),
        Mesh(geometry: Sphere(0.4), position: (0.4, 0, 1), material: Material(transmission: 1, roughness: 0.4)),
        Billboard(sprite: Soft, size: 1.5, position: (0, 0, 0.1), soft: 0.5, color: "cyan"),
        Billboard(sprite: Ring(), size: 1.4, position: (0, 0, 2), blend: Distort(0.05)),
    "#;
    let fields = format!("{FLAT}, bloom: 0.5, tonemap: Filmic, environment: Sky()");
    let folder = Folder::with(scene(&fields, objects));
    let large = folder.shoot("--size 120x90");
    let fine = folder.shoot("--size 40x30 --supersample 3");

    for (x, y, _) in fine.0.enumerate_pixels() {
        let mean = [0, 1, 2].map(|channel| {
            let block = (0..9).map(|at| large.at(3 * x + at % 3, 3 * y + at / 3)[channel]);
            grey(block.map(linear).sum::<f64>() / 9.0)[0]
        });
        fine.shows(x, y, mean);
    }
}

#[test]
fn what_is_measured_in_pixels_keeps_its_area() {
    let hook = r#"shader: Shader(vertex: "a.vert")"#;
    let streak = "rate: 0, bursts: [Burst(count: 1)], speed: 30, stretch: 1, sprite: Square";
    let wires = "position: (0.5, 0.5, 0), material: Material(unlit: true, wireframe: true)";

    for (object, area, slack) in [
        ("Billboard(size: 20, units: Pixels)".to_owned(), 400.0, 4.0),
        (
            format!("Billboard(size: 20, units: Pixels, {hook})"),
            100.0,
            1.0,
        ),
        (
            "Points(points: [(0, 0, 0)], sprite: Square, size: 70, units: Pixels)".to_owned(),
            4900.0,
            20.0,
        ),
        // Its centre is outside the picture.
        (
            "Points(points: [(110, 0, 0)], sprite: Square, size: 30, units: Pixels)".to_owned(),
            150.0,
            2.0,
        ),
        // No opaque point is smaller than a pixel.
        (
            "Points(points: [(0, 0, 0)], sprite: Square, size: 0.1, blend: Opaque)".to_owned(),
            1.0,
            0.05,
        ),
        (
            format!("Emitter({streak}, size: 10, units: Pixels)"),
            400.0,
            4.0,
        ),
        (
            "Mesh(geometry: Lines([(-50, 0.5, 0), (50, 0.5, 0)]))".to_owned(),
            100.0,
            2.0,
        ),
        // Four sides, and a diagonal of 130 that does not run along the samples.
        (
            format!("Mesh(geometry: Quad((120, 50)), {wires})"),
            470.0,
            10.0,
        ),
    ] {
        let folder = Folder::with(scene(IN_PIXELS, &object));
        folder.write("a.vert", "void place(inout Vertex v) { v.size = 10.0; }");

        let found = folder.shoot("--supersample 3").area();
        assert!((found - area).abs() <= slack, "{found} for {object}");
    }
}

#[test]
fn text_and_images_that_are_made_for_pixels_stay_sharp() {
    for object in [
        r#"Billboard(sprite: Text("Fill 1"), size: 14, units: Pixels, position: (0.3, 0.4, 0))"#,
        r#"Billboard(sprite: Image("q.png"), size: 8, units: Pixels)"#,
        r#"Billboard(sprite: Image("q.png"), size: 16, units: Pixels, filter: Nearest, position: (0.3, 0.4, 0))"#,
    ] {
        let folder = Folder::with(scene(IN_PIXELS, object));
        folder.paint_quarters("q.png");
        assert_unchanged(&folder, "");
    }
}

#[test]
fn the_dither_is_that_of_the_finished_picture() {
    let fields = format!("{FLAT}, dither: true");
    let folder = Folder::with(scene(&fields, "Billboard(size: 3, intensity: 0.3)"));
    assert!(folder.shoot("--supersample 2") == folder.shoot(""));
}

#[test]
fn a_shader_counts_in_pixels_of_the_finished_picture() {
    let billboard = r#"Billboard(size: 3, blend: Opaque, shader: Shader(fragment: "a.frag"))"#;
    let folder = Folder::with(scene(FLAT, billboard));

    folder.write(
        "a.frag",
        "vec4 shade(Fragment f) {
            float stripes = step(4.0, mod(gl_FragCoord.x, 8.0));
            return vec4(stripes, u_resolution.y / 800.0, 150.0 * fwidth(f.uv.x), 1.0);
        }",
    );
    let picture = folder.shoot("--supersample 3");
    for x in 0..200 {
        let stripe = if x % 8 < 4 { 0 } else { 255 };
        picture.shows(x, 70, [stripe, grey(0.25)[0], grey(0.5)[0]]);
    }

    folder.write(
        "a.frag",
        "void mainImage(out vec4 c, vec2 p) { c = vec4(floor(p) / iResolution.xy, mod(floor(p.y), 2.0), 1.0); }",
    );
    assert_unchanged(&folder, "");
}

#[test]
fn picks_drags_the_index_picture_and_the_outline_are_as_without_it() {
    let objects =
        r#"Mesh(geometry: Box()), Billboard(size: 20, units: Pixels, position: (0.8, 0.8, 0))"#;
    let folder = Folder::with(scene(FLAT, objects));
    let is_outline = |pixel: &image::Rgba<u8>| pixel.0 == [255, 161, 41, 255];

    let [plain, fine] = ["", "--supersample 3"].map(|flags| {
        let gestures = "--pick 180,20 --drag 100,100,120,110 --highlight";
        let dump = folder.dump(&format!("{gestures} --id-out id.png -o a.png {flags}"));
        let outline: Vec<bool> = folder.picture("a.png").0.pixels().map(is_outline).collect();
        (dump, folder.read("id.png"), outline)
    });
    assert!(plain.2.contains(&true));
    assert!(plain == fine);
}

#[cfg(target_os = "linux")]
#[test]
fn a_size_past_the_drivers_is_refused_in_plain_words() {
    // The textures of softpipe have at most a gigabyte.
    let folder = Folder::with(filled(RED));
    let mut command = folder.command("a.ron --size 2048x2048 --supersample 8 --msaa 1 -o a.png");
    command
        .env("LIBGL_ALWAYS_SOFTWARE", "1")
        .env("GALLIUM_DRIVER", "softpipe");

    Run::of(&mut command).exits(4).says("--supersample");
    assert_eq!(folder.names(), ["a.ron"]);
}
