//! Meshes, materials, lights and cameras, against values known on paper.

use serde_json::{Value, json};

use crate::harness::*;

/// Falls on a quad at 60 degrees from its normal.
const SLANTING: &str = "Directional(direction: (-1.7320508, 0, -1))";
const HEAD_ON: &str = "Directional(direction: (0, 0, -1))";

/// Fills the picture.
fn quad(material: &str) -> String {
    format!("Mesh(geometry: Quad(size: (2, 2)), material: Material({material}))")
}

fn lit(light: &str) -> String {
    format!("{FLAT}, lights: [{light}]")
}

#[test]
fn an_unlit_colour_comes_out_as_typed() {
    for color in [
        "\"#3366cc\"",
        "\"#36c\"",
        "(0.2, 0.4, 0.8)",
        "\"#3366ccff\"",
    ] {
        let picture = render(FLAT, &quad(&format!("color: {color}, unlit: true")));
        assert_eq!(picture.middle(), [51, 102, 204], "{color}");
    }

    let empty_scene = Folder::with("()").shoot("");
    assert_eq!(empty_scene.0[(0, 0)].0, [0x20, 0x20, 0x24, 255]);
}

#[test]
fn every_level_of_a_texture_survives() {
    let folder = Folder::new();
    folder.paint("a.png", [256, 256], |x, y| [x as u8, y as u8, 0, 255]);
    let texture = folder.picture("a.png");

    let mesh = quad(r#"texture: Image("a.png"), unlit: true"#);
    let billboard = r#"Billboard(size: 2, sprite: Image("a.png"))"#;
    for object in [&mesh, billboard] {
        folder.write("a.ron", scene(FLAT, object));
        let picture = folder.shoot("--size 256x256");
        assert!(picture.largest_difference(&texture) <= 1, "{object}");
    }
}

#[test]
fn a_quad_lit_at_60_degrees_gives_188() {
    let picture = render(&lit(SLANTING), &quad("specular: 0"));
    assert_eq!(picture.middle(), [188; 3]);
}

#[test]
fn the_terms_of_the_formula_add_up() {
    // The half vector is 30 degrees from the normal, and cos(30)^4 is 0.5625.
    let glossy = quad(r#"color: "black", specular: 0.5, shininess: 4"#);
    render(&lit(SLANTING), &glossy).shows(100, 100, grey(0.5 * 0.5625));

    let glowing = quad(r##"emissive: "#bcbcbc", intensity: 0.5"##);
    render(&lit(""), &glowing).shows(100, 100, grey(linear(188) / 2.0));

    let lamp = lit("Point(position: (0, 0, 2), intensity: 2)");
    render(&lamp, &quad("specular: 0")).shows(100, 100, grey(0.5));

    let (no_lights, plain) = (lit(""), quad(""));
    let ambient = format!(r##"(ambient: "#804020", {no_lights}, objects: [{plain}])"##);
    assert_eq!(Folder::with(ambient).shoot("").middle(), [128, 64, 32]);
}

#[test]
fn a_light_behind_adds_no_highlight() {
    let behind = lit("Directional(direction: (-1, 0, 0.1))");
    let picture = render(&behind, &quad("specular: 1, shininess: 1"));
    assert_eq!(picture.middle(), BLACK);
}

#[test]
fn normals_stay_right_under_uneven_and_negative_scale() {
    let tilted = "Mesh(geometry: Quad(), rotation: (0, 45, 0), material: Material(specular: 0))";
    for scale in ["(2, 1, 1)", "(-2, 1, 1)"] {
        let stretched = format!("Group(scale: {scale}, children: [{tilted}])");
        render(&lit(HEAD_ON), &stretched).shows(100, 100, grey(2.0 / 5_f64.sqrt()));
    }
}

#[test]
fn the_back_shows_only_if_double_sided() {
    for (double_sided, expected) in [(false, BLACK), (true, WHITE)] {
        let material = format!("Material(specular: 0, double_sided: {double_sided})");
        let back = format!("Mesh(geometry: Quad(), rotation: (0, 180, 0), material: {material})");
        assert_eq!(render(&lit(HEAD_ON), &back).middle(), expected);
    }
}

#[test]
fn a_texture_is_upright_on_a_quad_and_on_an_obj() {
    let folder = Folder::new();
    folder.paint_quarters("a.png");
    let obj = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n\
               vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
               f 1/1 2/2 3/3 4/4\n";
    folder.write("a.obj", obj);

    let material = r#"texture: Image("a.png"), unlit: true"#;
    let model = format!(r#"Mesh(geometry: File("a.obj"), material: Material({material}))"#);
    for object in [quad(material), model] {
        let picture = folder.render(FLAT, &object);
        picture.shows(0, 0, RED);
        assert_eq!(picture.quarters(), [RED, GREEN, BLUE, WHITE]);
    }

    let tiled = quad(&format!("{material}, uv_scale: (2, 1), filter: Nearest"));
    folder
        .render(FLAT, &tiled)
        .shows(49, 9, RED)
        .shows(50, 9, GREEN)
        .shows(100, 9, RED);
}

#[test]
fn blending_is_linear_and_clamped_once() {
    let layer = |z: f64, fields: &str| {
        let material = format!("Material(unlit: true, {fields})");
        format!("Mesh(geometry: Quad(), position: (0, 0, {z}), material: {material}),")
    };

    let half_white = layer(0.0, "color: (1, 1, 1, 0.5), blend: Alpha");
    render(FLAT, &half_white).shows(100, 100, [188; 3]);

    let twice_white = layer(0.0, r#"emissive: "white", intensity: 1"#);
    let veil = layer(1.0, "color: (0, 0, 0, 0.75), blend: Alpha");
    render(FLAT, &(twice_white + &veil)).shows(100, 100, grey(0.5));

    let red_light = layer(1.0, r#"color: "red", blend: Additive"#);
    let blue = layer(0.0, r#"color: "blue""#);
    assert_eq!(render(FLAT, &(red_light + &blue)).middle(), [255, 0, 255]);

    for (alpha, expected) in [(0.49, BLACK), (0.51, WHITE)] {
        let cutout = layer(0.0, &format!("color: (1, 1, 1, {alpha}), blend: Cutout"));
        assert_eq!(render(FLAT, &cutout).middle(), expected);
    }
}

#[test]
fn a_blended_mesh_sorts_its_own_triangles() {
    let triangle = |z: u32| format!("(-2, -1, {z}), (2, -1, {z}), (0, 2, {z}),");
    let near_first = triangle(1) + &triangle(0);
    let colors = "\"#ff000080\",".repeat(3) + &"\"blue\",".repeat(3);
    let turned_by = |degrees: u32| {
        format!(
            "Mesh(
                geometry: Triangles(positions: [{near_first}], colors: [{colors}]),
                rotation: (0, {degrees}, 0),
                material: (unlit: true, blend: Alpha, double_sided: true),
            )"
        )
    };

    render(FLAT, &turned_by(0)).shows(100, 100, [188, 0, 187]);
    render(FLAT, &turned_by(180)).shows(100, 100, BLUE);
}

#[test]
fn triangles_lines_and_wireframe_are_drawn() {
    let triangle = r#"Mesh(
        geometry: Triangles(
            positions: [(-1, -1, 0), (1, -1, 0), (1, 1, 0)],
            colors: ["red", "red", "red"],
        ),
        material: Material(unlit: true),
    )"#;
    render(FLAT, triangle)
        .shows(150, 150, RED)
        .shows(50, 50, BLACK);

    let line = "Mesh(geometry: Lines([(-0.5, 0.005, 0), (0.5, 0.005, 0)]))";
    let picture = render(&lit(""), line);
    assert!((picture.area() - 100.0).abs() < 2.0);
    assert_eq!(picture.at(100, 99), WHITE);

    let wireframe = "Mesh(geometry: Quad(), material: Material(unlit: true, wireframe: true))";
    let picture = render(FLAT, wireframe);
    assert_eq!(picture.at(75, 75), BLACK);
    assert!((400.0..700.0).contains(&picture.area()));
}

#[test]
fn multisampling_smooths_an_edge_and_1_turns_it_off() {
    let half_a_pixel_over =
        "Mesh(geometry: Quad(), position: (0.005, 0, 0), material: Material(unlit: true))";
    let folder = Folder::with(scene(FLAT, half_a_pixel_over));
    folder.shoot("").shows(150, 100, [188; 3]);

    let aliased = folder.shoot("--msaa 1");
    assert!(aliased.0.iter().all(|level| [0, 255].contains(level)));
}

#[test]
fn cameras_project_as_stated() {
    let cameras = r#"cameras: [
        Camera(position: (0, 0, 5), projection: Perspective(fov: 90)),
        Camera(name: "top", position: (0, 9, 0), projection: Orthographic(height: 10)),
        Camera(
            name: "rolled",
            position: (0, 0, 5),
            up: (1, 0, 0),
            projection: Orthographic(height: 10),
        ),
        Camera(name: "short", position: (0, 0, 5), far: 3),
    ]"#;
    let block = "Mesh(
        geometry: Box(size: (2, 1, 2)),
        position: (1, 0.5, -1),
        material: Material(unlit: true),
    )";
    let folder = Folder::with(scene(cameras, block));

    assert_eq!(folder.shoot("").extent(), [100, 80, 140, 100]);
    assert_eq!(folder.shoot("--camera top").extent(), [100, 60, 140, 100]);
    assert_eq!(folder.shoot("--camera rolled").extent(), [80, 60, 100, 100]);
    assert_eq!(folder.shoot("--camera short").area(), 0.0);
}

#[test]
fn a_lone_model_is_framed_whatever_its_scale_or_distance() {
    let folder = Folder::new();
    let shot = |scale: f64, offset: f64| {
        let corners = [
            [0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.0, 0.0, 1.0],
        ];
        let vertices = corners
            .map(|corner| corner.map(|at| at * scale + offset))
            .map(|[x, y, z]| format!("v {x} {y} {z}\n"));
        folder.write("a.obj", vertices.concat() + "f 2 3 4\nf 1 2 4\nf 1 4 3\n");
        folder
            .run("a.obj --size 100x100 --msaa 1 -o shot.png")
            .exits(0);
        folder.picture("shot.png")
    };

    let plain = shot(1.0, 0.0);
    let [left, top, right, bottom] = plain.extent();
    assert!(left > 0 && top > 0 && right < 100 && bottom < 100);
    assert!(right - left > 40);

    for (scale, offset) in [(1e-7, 0.0), (1e9, 0.0), (0.01, 5e6)] {
        let difference = shot(scale, offset).largest_difference(&plain);
        assert!(difference <= 1, "{scale} {offset}");
    }
}

#[test]
fn the_framing_camera_does_not_move_with_time() {
    let objects = r#"
        Mesh(geometry: Sphere(), material: Material(color: "red", unlit: true)),
        Mesh(
            geometry: Box(),
            position: (0, 3, 0),
            path: [(0, (0, 0, 0)), (4, (9, 0, 0))],
            material: Material(color: "blue", unlit: true),
        ),
    "#;
    let folder = Folder::with(scene("seed: 0", objects));
    let early = folder.shoot("");
    let late = folder.shoot("--time 3.9");

    assert!(early != late);
    assert_eq!(early.area(), late.area());
    assert!(early.area() > 20.0);
    assert!(
        late.0.pixels().any(|pixel| pixel.0 == opaque(BLUE)),
        "the whole path is in view"
    );
}

/// An OBJ quad over the picture, in the material `a` of `a.mtl`.
pub const OBJ_QUAD: &str = "mtllib a.mtl\nusemtl a\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n\
                            vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";

/// A glTF quad over the picture, with two UV sets: the second is mirrored.
pub fn gltf_quad(folder: &Folder, fields: &str, material: Value) -> Picture {
    const FLOAT: u32 = 5126;
    const TRIANGLE_STRIP: u32 = 5;
    const NEAREST: u32 = 9728;
    const MIRRORED_REPEAT: u32 = 33648;

    let positions = [[-1, 1, 0], [-1, -1, 0], [1, 1, 0], [1, -1, 0]].concat();
    let uvs = [[0, 0], [0, 1], [1, 0], [1, 1]].concat();
    let mirrored_uvs = [[1, 0], [1, 1], [0, 0], [0, 1]].concat();
    let numbers: Vec<i8> = [positions, uvs, mirrored_uvs].concat();
    let bytes: Vec<u8> = numbers
        .into_iter()
        .map(f32::from)
        .flat_map(f32::to_le_bytes)
        .collect();
    folder.write("a b.bin", &bytes);

    let accessor = |offset: u32, kind: &str| {
        json!({
            "bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": 4, "type": kind,
        })
    };
    let attributes = json!({"POSITION": 0, "TEXCOORD_0": 1, "TEXCOORD_1": 2});
    let primitive = json!({"attributes": attributes, "mode": TRIANGLE_STRIP, "material": 0});
    let document = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "accessors": [accessor(0, "VEC3"), accessor(48, "VEC2"), accessor(80, "VEC2")],
        "bufferViews": [{"buffer": 0, "byteLength": bytes.len()}],
        "buffers": [{"byteLength": bytes.len(), "uri": "a%20b.bin"}],
        "materials": [material],
        "textures": [{"source": 0, "sampler": 0}],
        "images": [{"uri": "a.png"}],
        "samplers": [{"magFilter": NEAREST, "wrapS": MIRRORED_REPEAT}],
    });
    folder.write("a.gltf", document.to_string());

    let mesh = r#"Mesh(geometry: File("a.gltf"))"#;
    let text = format!(r#"({fields}, background: "black", objects: [{mesh}])"#);
    folder.write("a.ron", text);
    folder.shoot("")
}

#[test]
fn gltf_textures_follow_their_uv_set_transform_and_sampler() {
    let folder = Folder::new();
    folder.paint_quarters("a.png");
    let quarters = |texture: Value| {
        let unlit = json!({
            "pbrMetallicRoughness": {"baseColorTexture": texture},
            "extensions": {"KHR_materials_unlit": {}},
        });
        gltf_quad(&folder, FLAT, unlit).quarters()
    };
    let moved = |transform| json!({"index": 0, "extensions": {"KHR_texture_transform": transform}});

    assert_eq!(quarters(json!({"index": 0})), [RED, GREEN, BLUE, WHITE]);

    let second_set = json!({"index": 0, "texCoord": 1});
    assert_eq!(quarters(second_set), [GREEN, RED, WHITE, BLUE]);

    let shifted = moved(json!({"offset": [1, 0.5]}));
    assert_eq!(quarters(shifted), [WHITE, BLUE, GREEN, RED]);

    let turned = moved(json!({"rotation": std::f64::consts::FRAC_PI_2}));
    assert_eq!(quarters(turned), [BLUE, RED, WHITE, GREEN]);
}

#[test]
fn a_gltf_sampler_has_one_filter_to_shrink_and_another_to_enlarge() {
    let folder = Folder::new();
    let with_filters = |magnify: u32, minify: u32| {
        // A quarter of a texel of the large image.
        let transform = json!({"KHR_texture_transform": {"offset": [0.25 / 800.0, 0]}});
        let unlit = json!({
            "pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "extensions": transform}},
            "extensions": {"KHR_materials_unlit": {}},
        });
        gltf_quad(&folder, FLAT, unlit);
        let mut file: Value = serde_json::from_str(&folder.text("a.gltf")).unwrap();
        file["samplers"][0] = json!({"magFilter": magnify, "minFilter": minify});
        folder.write("a.gltf", file.to_string());
        folder.shoot("")
    };
    let [nearest, linear, nearest_mipmaps, linear_mipmaps] = [9728, 9729, 9984, 9987];

    // A pixel spans four texels, and its middle lies a quarter into the white one.
    folder.paint("a.png", [800, 800], |x, _| {
        opaque(if x % 4 == 2 { WHITE } else { BLACK })
    });
    with_filters(linear, nearest).shows(100, 100, WHITE);
    with_filters(linear, linear).shows(100, 100, grey(0.75));
    with_filters(nearest, nearest_mipmaps).shows(100, 100, grey(0.25));
    with_filters(nearest, linear_mipmaps).shows(100, 100, grey(0.25));

    // The middles of the two texels are at 50 and 150.
    folder.paint("a.png", [2, 1], |x, _| opaque([BLACK, WHITE][x as usize]));
    with_filters(nearest, linear_mipmaps).shows(124, 100, WHITE);
    with_filters(linear, nearest).shows(124, 100, grey(0.745));
}

#[test]
fn gltf_materials_follow_the_specification() {
    let folder = Folder::new();
    folder.paint_quarters("a.png");
    let head_on =
        lit("Directional(direction: (0, 0, -1), intensity: 0.5)") + ", ambient: \"black\"";
    let ambient = lit("") + ", ambient: \"white\"";
    let in_direct_light = |material| gltf_quad(&folder, &head_on, material);
    let in_ambient_light = |material| gltf_quad(&folder, &ambient, material);

    // At roughness 1, D is 1 / pi and V is 1 / 4.
    let dielectric = grey(0.5 * (0.96 + 0.04 / 4.0));
    let metal = grey(0.5 / 4.0);
    let not_metallic = json!({"pbrMetallicRoughness": {"metallicFactor": 0}});
    in_direct_light(not_metallic).shows(100, 100, dielectric);
    in_direct_light(json!({})).shows(100, 100, metal);

    let metal_where_blue = json!({
        "pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0}},
    });
    in_direct_light(metal_where_blue)
        .shows(150, 50, dielectric)
        .shows(150, 150, metal);

    let open_where_red = in_ambient_light(json!({"occlusionTexture": {"index": 0}}));
    assert_eq!(open_where_red.quarters(), [WHITE, BLACK, BLACK, WHITE]);

    let glowing = in_ambient_light(json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 0.6]},
        "emissiveFactor": [1, 1, 0],
        "emissiveTexture": {"index": 0},
    }));
    assert_eq!(glowing.quarters(), [RED, GREEN, BLACK, [255, 255, 0]]);

    for (mode, cutoff, light) in [
        ("OPAQUE", 0.5, 1.0),
        ("BLEND", 0.5, 0.25),
        ("MASK", 0.5, 0.0),
        ("MASK", 0.2, 1.0),
    ] {
        let faint = json!({
            "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.25]},
            "alphaMode": mode,
            "alphaCutoff": cutoff,
        });
        in_ambient_light(faint).shows(100, 100, grey(light));
    }
}

#[test]
fn gltf_glass_is_clear_where_its_map_is_red() {
    let folder = Folder::new();
    folder.paint_quarters("a.png");
    let glass = json!({"transmissionFactor": 0.5, "transmissionTexture": {"index": 0}});
    let material = json!({
        "pbrMetallicRoughness": {"metallicFactor": 0},
        "extensions": {"KHR_materials_transmission": glass},
    });

    // It mirrors 4% of the white around it, and what passes through shows the black behind.
    let half_clear = grey(0.04 + 0.96 * 0.5);
    gltf_quad(&folder, &(lit("") + ", ambient: \"white\""), material)
        .shows(50, 50, half_clear)
        .shows(150, 50, WHITE)
        .shows(50, 150, WHITE)
        .shows(150, 150, half_clear);
}

#[test]
fn a_gltf_map_of_specular_and_glossiness_gives_metal_and_roughness() {
    let folder = Folder::new();
    folder.paint("a.png", [2, 2], |x, y| {
        let specular = [0, 188][x as usize];
        [specular, specular, specular, [0, 102][y as usize]]
    });
    let fields = json!({
        "diffuseFactor": [0, 0, 0, 1],
        "specularFactor": [1, 1, 0.5],
        "glossinessFactor": 0.5,
        "specularGlossinessTexture": {"index": 0},
    });
    let material = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": fields}});
    let head_on = lit("Directional(direction: (0, 0, -1))") + ", ambient: \"black\"";

    // Head on, D times V times pi is a quarter over the fourth power of the roughness.
    let mirrored = |f0: f64, roughness: f64| grey(f0 / 4.0 / roughness.powi(4))[0];
    let metal = |roughness| {
        let excess = |share: f64| (share * linear(188) - 0.04) / 0.96;
        [1.0, 1.0, 0.5].map(|share| mirrored(excess(share), roughness))
    };
    gltf_quad(&folder, &head_on, material)
        .shows(50, 50, [mirrored(0.04, 1.0); 3])
        .shows(50, 150, [mirrored(0.04, 0.8); 3])
        .shows(150, 50, metal(1.0))
        .shows(150, 150, metal(0.8));
}

#[test]
fn an_obj_keeps_its_own_materials_and_mask() {
    let mtl = "newmtl top\nKd 1 0 0\nmap_d mask.png\n\
               newmtl bottom\nKd 0 0 1\nd 0.5\n";
    let obj = "mtllib a.mtl\n\
               v -1 -1 0\nv 1 -1 0\nv 1 0 0\nv -1 0 0\nv 1 1 0\nv -1 1 0\n\
               vt 0 0\nvt 1 0\n\
               usemtl top\nf 4/1 3/2 5/2 6/1\n\
               usemtl bottom\nf 4 3 2 1\n";
    let folder = Folder::new();
    folder.write("a.mtl", mtl);
    folder.write("a.obj", obj);
    folder.paint("mask.png", [64, 64], |x, _| {
        opaque(if x < 32 { WHITE } else { BLACK })
    });

    folder
        .render(&lit(HEAD_ON), r#"Mesh(geometry: File("a.obj"))"#)
        .shows(50, 50, RED)
        .shows(150, 50, BLACK)
        .shows(50, 150, [0, 0, 188]);
}

#[test]
fn images_are_read_by_content_in_every_format() {
    use image::ImageFormat::{Bmp, Gif, Jpeg, Png, Tga, WebP};

    let billboard = r#"Billboard(size: 2, sprite: Image("misnamed.png"))"#;
    let folder = Folder::with(scene(FLAT, billboard));
    folder.paint_quarters("a.png");
    let rgb = image::DynamicImage::from(folder.picture("a.png").0)
        .resize(64, 64, image::imageops::Nearest)
        .into_rgb8();
    // JPEG keeps colours only roughly.
    let rounded_quarters = || {
        let round = |level: u8| if level > 127 { 255 } else { 0 };
        folder.shoot("").quarters().map(|color| color.map(round))
    };

    for format in [Png, Tga, Bmp, WebP, Gif, Jpeg] {
        rgb.save_with_format(folder.path("misnamed.png"), format)
            .unwrap();
        assert_eq!(rounded_quarters(), [RED, GREEN, BLUE, WHITE], "{format:?}");
    }

    let jpeg = folder.read("misnamed.png");
    let exif_turning_clockwise =
        b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let turned = [&jpeg[..2], exif_turning_clockwise, &jpeg[2..]].concat();
    folder.write("misnamed.png", turned);
    assert_eq!(rounded_quarters(), [BLUE, RED, WHITE, GREEN]);

    folder.write("misnamed.png", &jpeg[..jpeg.len() - 20]);
    folder.run("check a.ron").exits(3).says("cut off");
}

#[test]
fn an_unused_alpha_byte_does_not_hide_an_image() {
    let one_pixel_of_32_bits = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 0];
    let red_as_bgra = [0, 0, 255, 0];
    let folder = Folder::new();
    folder.write("a.tga", [&one_pixel_of_32_bits[..], &red_as_bgra].concat());

    let picture = folder.render(FLAT, r#"Billboard(sprite: Image("a.tga"))"#);
    assert_eq!(picture.middle(), RED);
}

/// Turned by `tilt` about X: at 90, the picture shows it from above, with +Z down.
fn band(fields: &str, tilt: i32, material: &str) -> String {
    format!(
        "Mesh(geometry: Band({fields}), rotation: ({tilt}, 0, 0),
              material: Material(unlit: true, {material}))"
    )
}

#[test]
fn a_band_shows_both_sides_unless_its_material_says_otherwise() {
    // 48 pieces between radii of 25 and 50 pixels.
    let ring = 24.0 * 7.5_f64.to_radians().sin() * (2500.0 - 625.0);
    let one_side = "double_sided: false";
    for (tilt, material, expected) in [
        (90, "", ring),
        (-90, "", ring),
        (90, one_side, ring),
        (-90, one_side, 0.0),
    ] {
        let area = render(FLAT, &band("", tilt, material)).area();
        assert!(
            (area - expected).abs() <= 0.01 * expected,
            "{tilt} {material}: {area}"
        );
    }
}

#[test]
fn a_band_has_u_counter_clockwise_from_plus_z_and_v_outwards() {
    let folder = Folder::new();
    folder.paint_quarters("a.png");
    let texture = r#"texture: Image("a.png"), filter: Nearest"#;
    let picture = folder.render(FLAT, &band("(0.2, 0), (1, 0), 180", 90, texture));

    // Radii of 0.42 and 0.85, at 45 and 135 degrees.
    picture.shows(130, 130, RED).shows(130, 70, GREEN);
    picture.shows(160, 160, BLUE).shows(160, 40, WHITE);
    picture.shows(60, 100, BLACK).shows(110, 100, BLACK);
}

#[test]
fn a_band_with_no_area_or_too_many_pieces_is_refused() {
    for (fields, words) in [
        ("(1, 2), (1, 2)", "no width"),
        ("inner: (0.5, 0)", "no width"),
        ("(0, 0), (0, 1)", "only a line"),
        ("inner: (-1, 0)", "cannot be negative"),
        ("arc: 0", "no length"),
        ("arc: 361", "360"),
        ("segments: 99999999999", "too many triangles"),
    ] {
        let folder = Folder::with(scene(FLAT, &band(fields, 0, "")));
        folder.run("check a.ron").exits(3).says(words);
    }
}
