//! What effects do to surfaces and sprites: shapes, blends, dissolves, rims and order.

use std::f64::consts::PI;

use crate::harness::*;

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found / expected - 1.0).abs() <= share,
        "{found} is not {expected}"
    );
}

/// Fills the picture of `FLAT`.
fn quad(material: &str) -> String {
    format!("Mesh(geometry: Quad(2), material: Material(unlit: true, {material})),")
}

/// Of the centre of a pixel in the middle row, where 1 is the edge of the picture.
fn radius_at(x: u32) -> f64 {
    (f64::from(x) - 99.5).hypot(0.5) / 100.0
}

#[test]
fn a_glow_follows_its_formula_and_has_no_rim() {
    let picture = render(FLAT, "Billboard(size: 2, sprite: Glow)");
    for x in [100, 110, 130, 160] {
        let r = radius_at(x);
        let alpha = (1.0 - r * r).powi(2) * (0.6 - 6.0 * r.hypot(0.1)).exp();
        picture.shows(x, 100, grey(alpha));
    }

    let bright = "Billboard(size: 2, sprite: Glow, intensity: 100, blend: Additive)";
    render(FLAT, bright).shows(199, 100, BLACK);
}

#[test]
fn a_flare_has_as_many_rays_as_it_says() {
    for rays in [3, 4, 7] {
        let flare = format!("Billboard(size: 2, sprite: Flare({rays}), intensity: 8)");
        let picture = render(FLAT, &flare);
        let is_lit = |degrees: i32| {
            let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
            picture.at((100.0 - 50.0 * sine) as u32, (100.0 - 50.0 * cosine) as u32)[0] > 60
        };
        let crossed = (0..360)
            .step_by(3)
            .filter(|at| is_lit(*at) && !is_lit(at + 3));
        assert_eq!(crossed.count(), rays);
        assert!(is_lit(0));
    }
}

#[test]
fn polygons_and_feathered_rings_have_their_areas() {
    let area = |sprite: &str| render(FLAT, &format!("Billboard(size: 2, sprite: {sprite})")).area();
    for (sides, inner) in [(3.0, 0.0), (6.0, 0.0), (5.0, 0.6)] {
        let whole = 0.5 * sides * (2.0 * PI / sides).sin() * 1e4;
        let found = area(&format!("Polygon({sides}, {inner})"));
        assert_near(found, whole * (1.0 - inner * inner), 0.005);
    }

    // A smooth step covers half of its width.
    let ring = PI * (1.0 - 0.25) * 1e4;
    assert_near(area("Ring(0.5, 1)"), ring * 0.5, 0.01);
    assert_near(area("Ring(0.5, 0.4)"), ring * 0.8, 0.01);
}

#[test]
fn each_particle_has_a_puff_of_its_own() {
    let folder = Folder::with(scene(
        FLAT,
        "Emitter(rate: 1, lifetime: 0.9, speed: 0, size: 2, sprite: Puff)",
    ));
    let first = folder.shoot("--time 0.2");
    assert!(first == folder.shoot("--time 0.6"));
    assert!(first.largest_difference(&folder.shoot("--time 1.2")) > 50);
}

#[test]
fn reveal_draws_that_share_of_u() {
    assert_eq!(render(FLAT, &quad("reveal: 0.3")).extent(), [0, 0, 60, 200]);

    let ring =
        "Mesh(rotation: (90, 0, 0), geometry: Band(inner: (0.5, 0), outer: (1, 0), segments: 256),
        material: Material(unlit: true, reveal: 0.25))";
    let picture = render(FLAT, ring);
    assert_near(picture.area(), PI * 0.75e4 / 4.0, 0.01);
    assert_eq!(picture.extent(), [100, 100, 200, 200]);
}

#[test]
fn uvs_move_by_their_offset_and_with_time() {
    let folder = Folder::new();
    folder.paint_quarters("q.png");
    let texture = r#"texture: Image("q.png"), filter: Nearest"#;

    let shifted = folder.render(FLAT, &quad(&format!("{texture}, uv_offset: (0.5, 0)")));
    assert_eq!(shifted.quarters(), [GREEN, RED, WHITE, BLUE]);

    let still = folder.render(FLAT, &quad(&format!("{texture}, uv_scroll: (0, 0.25)")));
    assert_eq!(still.quarters(), [RED, GREEN, BLUE, WHITE]);
    for time in [2, 999_998] {
        let later = folder.shoot(&format!("--time {time}"));
        assert_eq!(later.quarters(), [BLUE, WHITE, RED, GREEN]);
    }
}

#[test]
fn brightness_multiplies_the_shaded_colour() {
    let picture = render(FLAT, &quad(r##"color: "#404040", brightness: 6"##));
    picture.shows(100, 100, grey(6.0 * linear(0x40)));
}

#[test]
fn a_rim_follows_its_formula() {
    for look in [r#"color: "black""#, r##"color: "#0000", blend: Alpha"##] {
        let ball = format!(
            "Mesh(geometry: Sphere(radius: 1, segments: 256), material: Material(unlit: true, {look}, rim: Rim(power: 2)))"
        );
        let picture = render(FLAT, &ball);
        picture.shows(100, 100, BLACK);

        let rim = (1.0 - (1.0 - radius_at(190).powi(2)).sqrt()).powi(2);
        let found = linear(picture.at(190, 100)[0]);
        // Where it is blended, it is both the colour and the alpha.
        let expected = if look.contains("Alpha") {
            rim * rim
        } else {
            rim
        };
        assert_near(found, expected, 0.03);
    }
}

#[test]
fn a_dissolve_eats_its_share() {
    for amount in [0.0, 0.2, 0.5, 0.8, 1.0] {
        let dissolve = format!("dissolve: Dissolve(amount: {amount}, scale: 24)");
        for object in [quad(&dissolve), format!("Billboard(size: 2, {dissolve})")] {
            let left = render(FLAT, &object).area() / 4e4;
            assert!((left - (1.0 - amount)).abs() < 0.05, "{left}: {object}");
        }
    }

    let edged = r#"color: "black", dissolve: Dissolve(0.3, 24, 0.2, "white")"#;
    assert_near(render(FLAT, &quad(edged)).area(), 0.2 * 4e4, 0.15);
}

#[test]
fn a_particle_dissolves_and_dims_over_its_life() {
    let after_half = |fields: &str| {
        let one = format!(
            "Emitter(rate: 0, bursts: [Burst(count: 1)], speed: 0, lifetime: 2, size: 2, sprite: Square, {fields})"
        );
        Folder::with(scene(FLAT, &one)).shoot("--time 1").area() / 4e4
    };
    let dissolving = "dissolve: Dissolve(scale: 24), dissolve_over_life: [(0, 0), (1, 0.6)]";
    assert_near(after_half(dissolving), 0.7, 0.07);
    assert_near(
        after_half("intensity_over_life: [(0, 0), (1, 0.6)]"),
        0.3,
        0.01,
    );
    assert_near(after_half("aspect: 0.25"), 0.25, 0.01);
}

#[test]
fn what_is_eaten_away_is_not_picked() {
    let folder = Folder::with(scene(FLAT, &quad("reveal: 0.5")));
    let picks = &folder.dump("--pick 50,100 --pick 150,100")["picks"];
    assert_eq!(picks[0]["object"], "mesh#1");
    assert!(picks[1]["object"].is_null());
}

#[test]
fn multiply_darkens_what_is_behind_and_leaves_its_alpha() {
    let wall = r##"Mesh(position: (0, 0, -1), geometry: Quad((1, 2)), material: Material(unlit: true, color: "#c0c0c0")),"##;
    let look = r##"color: "#80808080", blend: Multiply"##;
    for stain in [quad(look), format!("Billboard(size: 2, {look})")] {
        let folder = Folder::with(scene(FLAT, &format!("{wall} {stain}")));
        let factor = 1.0 + (linear(0x80) - 1.0) * 128.0 / 255.0;
        let picture = folder.shoot("--transparent");
        picture.shows(100, 100, grey(linear(0xc0) * factor));
        assert_eq!([100, 10].map(|x| picture.0[(x, 100)][3]), [255, 0]);
    }
}

#[test]
fn distortions_shift_the_picture_by_strength_times_alpha_and_add_up() {
    let bar = "Billboard(position: (0.5, 0, -1), size: (0.1, 0.02)),";
    let columns = |haze: &str| {
        let [left, _, right, _] = render(FLAT, &format!("{bar} {haze}")).extent();
        [left, right]
    };
    assert_eq!(columns(""), [145, 155]);

    let haze = "Billboard(size: 2, blend: Distort(0.05)),";
    assert_eq!(columns(haze), [155, 165]);
    assert_eq!(columns(&haze.repeat(2)), [165, 175]);
    assert_eq!(columns(&quad("blend: Distort(-0.05)")), [135, 145]);

    let faint = r##"Billboard(size: 2, color: "#fff3", blend: Distort(0.05))"##;
    assert_eq!(columns(faint), [147, 157]);
    let hidden = "Billboard(position: (0, 0, -3), size: 2, blend: Distort(0.05)),";
    let wall = r#"Billboard(position: (0, 0, -2), size: 3, color: "black", blend: Opaque)"#;
    assert_eq!(columns(&format!("{hidden} {wall}")), [145, 155]);
}

#[test]
fn what_is_in_front_of_a_distortion_is_neither_moved_nor_copied() {
    // Its edges run through pixels, so that their samples lie on both sides of the haze.
    let pole = "Mesh(geometry: Quad((0.05, 1)), position: (0.5, 0, 1), rotation: (0, 0, 10),
        material: Material(unlit: true)),";
    let haze = "Billboard(size: 2, blend: Distort(0.05)),";

    for (fields, flags) in [
        ("", ""),
        ("", "--msaa 1"),
        ("bloom: (1, 0.5),", "--supersample 2"),
    ] {
        let shoot =
            |objects: &str| Folder::with(scene(&[fields, FLAT].concat(), objects)).shoot(flags);
        assert!(
            shoot(&[pole, haze].concat()) == shoot(pole),
            "{fields} {flags}"
        );
    }
}

#[test]
fn a_distortion_that_lies_on_a_floor_moves_the_nearer_parts_of_it() {
    // From 30 degrees above, the stripe is 30 pixels over the middle and 4 high. The haze starts at
    // 35 pixels, and pushes by 20.
    let camera = "cameras: [Camera(position: (0, 5, 8.66), projection: Orthographic(2))]";
    let stripe = "Mesh(geometry: Plane((0.1, 0.08)), position: (0, 0, -0.6), material: Material(unlit: true)),";
    let wave = "Mesh(geometry: Band(inner: (0.7, 0), outer: (1.8, 0)),
        material: Material(blend: Distort(0.1)))";
    render(camera, &[stripe, wave].concat()).shows(100, 50, WHITE);
}

/// What `check` says of a scene that it accepts.
fn warnings(fields: &str, objects: &str) -> String {
    let folder = Folder::with(scene(fields, objects));
    folder.write("a.frag", "vec4 shade(Fragment f) { return f.color.rrrr; }");
    folder.run("check a.ron").exits(0).stderr
}

#[track_caller]
fn assert_warns_once(fields: &str, objects: &str, words: &str) {
    let found = warnings(fields, objects);
    assert!(
        found.contains(words) && found.matches("warning").count() == 1,
        "{objects}: {found}"
    );
}

#[test]
fn what_a_distortion_has_no_use_for_gets_a_warning() {
    for kind in [
        "Emitter(",
        "Billboard(",
        "Points(points: [(0, 0, 0)],",
        "Trail(",
    ] {
        let object = |more: &str| format!("{kind} blend: Distort(0.1), {more})");
        assert_warns_once(
            FLAT,
            &object(r#"color: "red""#),
            "only the alpha of `color`",
        );
        assert_warns_once(FLAT, &object("intensity: 3"), "`intensity` does nothing");
        assert_warns_once(FLAT, &object("order: 2"), "`order` does nothing");

        for used in [
            r##"color: [(0, "#fff8"), (1, "#0000")]"##,
            r#"color: "red", intensity: 3, shader: Shader(fragment: "a.frag")"#,
        ] {
            assert_eq!(warnings(FLAT, &object(used)), "");
        }
    }

    let glowing = quad("blend: Distort(0.1), brightness: 2");
    assert_warns_once(FLAT, &glowing, "`brightness` does nothing");
    let with_trail = r#"Emitter(blend: Distort(0.1), color: "red", order: 1, trail: Trail())"#;
    assert_eq!(warnings(FLAT, with_trail), "");
}

#[test]
fn a_field_that_the_geometry_cannot_show_gets_a_warning() {
    const LINES: &str = "Lines([(0, 0, 0), (1, 0, 0)])";
    const CORNERS: &str = "positions: [(0, 0, 0), (1, 0, 0), (0, 1, 0)]";
    let mesh = |geometry: &str, field: &str| {
        format!("Mesh(geometry: {geometry}, material: Material({field}))")
    };

    for (field, words) in [
        ("reveal: 0.5", "`reveal` needs UVs"),
        ("rim: Rim()", "`rim` needs faces"),
        ("metallic: 1", "`metallic` needs faces"),
        ("roughness: 1", "`roughness` needs faces"),
        ("transmission: 1", "`transmission` needs faces"),
    ] {
        assert_warns_once(FLAT, &mesh(LINES, field), words);
        assert_eq!(warnings(FLAT, &mesh("Box()", field)), "");
    }

    let bare = mesh(&format!("Triangles({CORNERS})"), "reveal: 0.5");
    assert_warns_once(FLAT, &bare, "`reveal` needs UVs");
    assert_warns_once(FLAT, &bare.replace("Mesh", "Emitter"), "`reveal` needs UVs");
    let mapped = format!("Triangles({CORNERS}, uvs: [(0, 0), (1, 0), (0, 1)])");
    assert_eq!(warnings(FLAT, &mesh(&mapped, "reveal: 0.5")), "");

    let named = r#"materials: {"m": Material(metallic: 1)}"#;
    let both =
        format!(r#"Mesh(geometry: Box(), material: "m"), Mesh(geometry: {LINES}, material: "m")"#);
    assert_warns_once(named, &both, "`metallic` needs faces");
}

#[test]
fn a_lit_sprite_takes_light_and_shadow() {
    let sun = |direction: &str| {
        format!(
            "{FLAT}, lights: [Directional(direction: {direction}, intensity: 0.5, shadows: true)]"
        )
    };
    let puff = "Billboard(size: 1, sprite: Circle, lit: true),";
    render(&sun("(0, 0, -1)"), puff).shows(100, 100, grey(0.5));

    let from_left = render(&sun("(1, 0, 0)"), puff);
    assert!(linear(from_left.at(55, 100)[0]) > 0.4);
    from_left.shows(145, 100, BLACK);

    let wall = "Mesh(position: (-3, 0, 0), geometry: Box((0.1, 4, 4)))";
    render(&sun("(1, 0, 0)"), &format!("{puff} {wall}")).shows(55, 100, BLACK);
}

#[test]
fn a_higher_order_is_drawn_later_whatever_the_depth() {
    let near = r#"Billboard(position: (0, 0, 1), color: "red"),"#;
    let far = r#"Billboard(color: "blue")"#;
    let far_mesh = quad(r#"color: "blue", blend: Alpha"#);
    for far in [far, &far_mesh] {
        for (order, shown) in [(-1, RED), (0, RED), (1, BLUE)] {
            let objects = format!("{near} Group(order: {order}, children: [{far}])");
            assert_eq!(render(FLAT, &objects).middle(), shown);
        }
    }
}

#[test]
fn a_flat_sprite_has_its_top_towards_minus_z_and_wins_against_the_floor() {
    let folder = Folder::new();
    folder.paint_quarters("q.png");
    let floor =
        r#"Mesh(geometry: Plane((50, 50)), material: Material(unlit: true, color: "black")),"#;
    let decal = r#"Billboard(size: 2, facing: Flat, sprite: Image("q.png"), filter: Nearest)"#;
    let above =
        "cameras: [Camera(position: (0, 5, 0), up: (0, 0, -1), projection: Orthographic(2))]";
    let picture = folder.render(above, &format!("{floor} {decal}"));
    assert_eq!(picture.quarters(), [RED, GREEN, BLUE, WHITE]);

    let aslant = "cameras: [Camera(position: (3, 1, 4))]";
    for blend in ["Alpha", "Opaque"] {
        let decal = format!("Billboard(size: 3, facing: Flat, blend: {blend})");
        let alone = render(aslant, &decal).area();
        assert_near(
            render(aslant, &format!("{floor} {decal}")).area(),
            alone,
            0.001,
        );
    }
}

#[test]
fn a_flipbook_crossfades_and_starts_at_random() {
    let folder = Folder::new();
    folder.paint_quarters("q.png");
    let fields = format!(r#"{FLAT}, atlases: {{"q": Grid(image: "q.png", columns: 2, rows: 2)}}"#);

    let fading = r#"Flipbook(atlas: "q", fps: 1, crossfade: true)"#;
    for object in [
        format!("Billboard(size: 2, sprite: {fading})"),
        quad(&format!("texture: {fading}")),
    ] {
        folder.render(&fields, &object);
        let [less, more] = [grey(0.25)[0], grey(0.75)[0]];
        folder.shoot("--time 0.25").shows(100, 100, [more, less, 0]);
        // From the last frame, which is white, round to the first.
        folder
            .shoot("--time 3.75")
            .shows(100, 100, [255, less, less]);
    }

    let crowd = r#"Emitter(rate: 0, bursts: [Burst(count: 4000)], shape: Box((2, 2, 0)), speed: 0,
        sprite: Flipbook(atlas: "q", start: Random))"#;
    let picture = folder.render(&fields, crowd);
    // Two of the four frames have red in them.
    assert_near(picture.area(), 2e4, 0.1);
}

#[test]
fn a_soft_billboard_fades_as_it_nears_a_surface() {
    let wall = quad(r#"color: "black""#);
    for (gap, alpha) in [(0.5, 0.25), (3.0, 1.0)] {
        let near = format!("{wall} Billboard(position: (0, 0, {gap}), soft: 2)");
        render(FLAT, &near).shows(100, 100, grey(alpha));
    }
}

#[test]
fn a_ribbons_picture_repeats_shifts_and_scrolls() {
    let folder = Folder::new();
    folder.paint("halves.png", [2, 1], |x, _| {
        opaque([RED, GREEN][x as usize])
    });
    for (fields, time, expected) in [
        ("", 0, [RED, RED, GREEN, GREEN]),
        ("uv_scale: (2, 1)", 0, [RED, GREEN, RED, GREEN]),
        ("uv_offset: (0.25, 0)", 0, [RED, GREEN, GREEN, RED]),
        ("uv_scroll: (0.25, 0)", 2, [GREEN, GREEN, RED, RED]),
    ] {
        let beam = format!(
            r#"Beam(position: (-1, 0, 0), to: (2, 0, 0), width: 1, sprite: Image("halves.png"), filter: Nearest, {fields})"#
        );
        folder.write("a.ron", scene(FLAT, &beam));
        let picture = folder.shoot(&format!("--time {time}"));
        assert_eq!(
            [25, 75, 125, 175].map(|x| picture.at(x, 100)),
            expected,
            "{fields}"
        );
    }
}

#[test]
fn each_particle_draws_its_own_colour_intensity_and_drag() {
    let crowd = |fields: &str| {
        let emitter = format!(
            "Emitter(rate: 0, bursts: [Burst(count: 4000)], lifetime: 99, sprite: Square, {fields})"
        );
        Folder::with(scene(FLAT, &emitter)).shoot("--time 20")
    };

    // The light is even from 0 to 1, so a quarter of the picture lies below a quarter.
    for fields in [r#"color: Between("black", "white")"#, "intensity: 0..1"] {
        let picture = crowd(&format!("shape: Box((2.1, 2.1, 0)), speed: 0, {fields}"));
        let dark = picture.0.pixels().filter(|pixel| linear(pixel[0]) < 0.25);
        assert_near(dark.count() as f64, 1e4, 0.2);
        assert_near(picture.area(), 2e4, 0.1);
    }

    // Each comes to rest at speed / drag: from 0.4 to 0.8, and half a size more at both ends.
    let stopped = crowd("direction: (1, 0, 0), speed: 0.8, drag: 1..2");
    assert_eq!(stopped.extent(), [135, 95, 185, 105]);
}
