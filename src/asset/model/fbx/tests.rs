use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::io::Cursor;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{DVec3, Vec2, Vec3, Vec4};
use image::{ImageFormat, Rgb, RgbImage};

use super::{binary_sample, text_sample};
use crate::asset::mesh::Topology;
use crate::asset::model::rig::{Lens, NodeLightKind};
use crate::asset::model::{Content, Model};
use crate::asset::surface::{Blend, Role, Shading};
use crate::base::color;
use crate::base::diagnostic::Result;
use crate::document::Up;
use crate::io::files::Files;

const AT_REST: [[f64; 3]; 4] = [[0., 0., 0.], [2., 0., 0.], [2., 2., 0.], [0., 2., 0.]];
/// sRGB 0.5.
const HALF: f32 = 0.214_041_14;
const BY_BLENDER: (&str, &str) = ("by a test", "Blender (stable FBX IO) - 4.2.0 - 5.12.0");
const UNSKINNED: (&str, &str) = ("C: \"OO\", 30, 10", "");

/// The model and its warnings.
fn parse(bytes: impl Into<Vec<u8>>) -> Result<(Model, Vec<String>)> {
    let files = Files::default();
    let model = Model::parse(&files, Path::new("a"), bytes.into(), Content::Everything)?;
    let warnings = files.take_warnings().into_iter().map(|one| one.message);
    Ok((model.checked()?, warnings.collect()))
}

/// The text sample, with the first of each pair replaced by the second.
fn changed(changes: &[(&str, &str)]) -> (Model, Vec<String>) {
    let mut text = text_sample();
    for (old, new) in changes {
        assert!(text.contains(old), "{old}");
        text = text.replacen(old, new, 1);
    }
    parse(text).unwrap()
}

#[track_caller]
fn open(changes: &[(&str, &str)]) -> Model {
    let (model, warnings) = changed(changes);
    assert_eq!(warnings, [""; 0]);
    model
}

#[track_caller]
fn assert_near(found: &[Vec3], expected: &[[f64; 3]]) {
    let is_near = |(a, b): (&Vec3, &[f64; 3])| a.as_dvec3().abs_diff_eq(DVec3::from(*b), 1e-5);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?}"
    );
}

/// Those of the first part, in the first clip.
fn positions_at(model: &Model, time: f64) -> Vec<Vec3> {
    let rig = model.rig.as_ref().unwrap();
    let pose = rig.pose(Some((&rig.clips[0], time)));
    let positions = pose.positions(&rig.parts[0], 1);
    positions.map(|position| position.as_vec3()).collect()
}

/// The objects and connections that give `Paint` a texture in each slot. `more` goes into each of them.
fn textured(slots: &[(&str, [u8; 3])], more: &str) -> [String; 2] {
    let [mut objects, mut connections] = [String::new(), String::new()];
    for (id, (slot, texel)) in (100..).step_by(2).zip(slots) {
        let mut png = Cursor::new(Vec::new());
        let image = RgbImage::from_pixel(1, 1, Rgb(*texel));
        image.write_to(&mut png, ImageFormat::Png).unwrap();
        let (video, content) = (id + 1, STANDARD.encode(png.get_ref()));

        objects += &format!(
            r#"Texture: {id}, "Texture::t", "" {{
                RelativeFilename: "{id}.png"
                Properties70: {{ {more} }}
            }}
            Video: {video}, "Video::v", "Clip" {{
                RelativeFilename: "{id}.png"
                Content: , "{content}"
            }}
            "#
        );
        connections += &format!("C: \"OO\", {video}, {id}\nC: \"OP\", {id}, 20, \"{slot}\"\n");
    }
    [objects, connections]
}

#[test]
fn text_and_binary_are_in_metres_with_y_up_and_play_alike() {
    let utf16 = text_sample()
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [text_sample().into(), binary_sample(), utf16] {
        let (model, warnings) = parse(bytes).unwrap();
        assert!(warnings.is_empty(), "{warnings:?}");
        let mesh = &model.parts[0].mesh;
        assert_near(&mesh.positions, &AT_REST);
        assert_near(&mesh.normals, &[[0.0, 0.0, 1.0]; 4]);
        assert_eq!(mesh.uvs[0][1], Vec2::new(1.0, 0.75));

        let clip = &model.rig.as_ref().unwrap().clips[0];
        assert_eq!((clip.name.as_str(), clip.duration), ("Bend", 2.0));

        // The file's Y is our -Z, so the top edge turns clockwise about (0, 1, 0).
        let s = FRAC_1_SQRT_2;
        let halfway = [
            [0., 0., 0.5],
            [2., 0., 0.],
            [3. * s, 1. - s, 0.],
            [s, 1. + s, 0.],
        ];
        let at_end = [[0., 0., 1.], [2., 0., 0.], [1., -1., 0.], [1., 1., 0.]];
        assert_near(&positions_at(&model, 0.0), &AT_REST);
        assert_near(&positions_at(&model, 1.0), &halfway);
        assert_near(&positions_at(&model, 2.0), &at_end);
    }
}

#[test]
fn a_left_handed_file_keeps_its_fronts_and_its_motion() {
    let model = open(&[("\"Integer\", \"\", -1", "\"Integer\", \"\", 1")]);
    let at_end = [[0., 0., -1.], [2., 0., 0.], [1., -1., 0.], [1., 1., 0.]];
    let mut found = positions_at(&model, 2.0);
    found.sort_by(|a, b| a.x.total_cmp(&b.x));
    assert_near(&[found[0], found[3]], &at_end[..2]);
    assert_near(&model.parts[0].mesh.normals, &[[0.0, 0.0, -1.0]; 4]);
}

#[test]
fn a_node_has_the_scale_that_its_artist_saw() {
    let scale_of_tip = |model: Model| {
        let rig = model.rig.unwrap();
        let tip = rig.nodes.iter().position(|node| node.name == "Tip");
        rig.node_transform(tip.unwrap(), None).x_axis.length()
    };
    let in_metres = r#"P: "Lcl Scaling", "Lcl Scaling", "", "A", 100, 100, 100"#;
    assert!((scale_of_tip(open(&[])) - 1.0).abs() < 1e-9);
    assert!((scale_of_tip(open(&[BY_BLENDER, ("; armature", in_metres)])) - 1.0).abs() < 1e-9);
}

#[test]
fn a_clip_is_the_stretch_that_its_stack_names() {
    let model = open(&[("\"\", 46186158000", "\"\", 92372316000")]);
    assert_eq!(model.rig.as_ref().unwrap().clips[0].duration, 1.0);
    assert_near(&positions_at(&model, 0.0)[..1], &[[0.0, 0.0, 0.5]]);
}

#[test]
fn clips_keep_the_objects_that_tell_them_apart() {
    let stacks = r#"AnimationStack: 60, "AnimStack::Body|Bend", "" { }
        AnimationStack: 61, "AnimStack::Left|Right", "" { }
        AnimationStack: 62, "AnimStack::Empty", "" { }"#;
    let layers = "C: \"OO\", 51, 60\nC: \"OO\", 51, 61";
    let model = open(&[("; objects", stacks), ("; connections", layers)]);
    let rig = model.rig.unwrap();
    let names = Vec::from_iter(rig.clips.iter().map(|clip| clip.name.as_str()));
    assert_eq!(names, ["Armature|Bend", "Body|Bend", "Left|Right"]);
}

#[test]
fn a_slider_passes_through_its_shapes() {
    let last_shape = r#"Geometry: 43, "Geometry::Last", "Shape" {
        Indexes: *1 { a: 0 }
        Vertices: *3 { a: -300, 0, 0 }
    }"#;
    let model = open(&[
        ("*1 {\n            a: 100.0", "*2 { a: 25, 100"),
        ("; objects", last_shape),
        ("; connections", "C: \"OO\", 43, 41"),
    ]);
    let corner = [0.25, 0.5, 1.25, 2.0].map(|time| positions_at(&model, time)[0]);
    assert_near(
        &corner,
        &[[0., 0., 0.5], [0., 0., 1.], [-1.5, 0., 0.5], [-3., 0., 0.]],
    );
}

#[test]
fn a_blend_shape_turns_the_normals_and_shows_at_rest() {
    let model = open(&[
        ("a: 0, 1, 2, -4", "a: 0, 1, -4"),
        ("PolygonVertexIndex: *4", "PolygonVertexIndex: *3"),
        ("DeformPercent: 0.0", "DeformPercent: 100.0"),
    ]);
    // The plane through (0, 0, 1), (2, 0, 0) and (0, 2, 0).
    let normal = DVec3::new(1.0, 1.0, 2.0).normalize().to_array();
    assert_near(&model.parts[0].mesh.normals, &[normal; 3]);
}

#[test]
fn constraints_and_subdivision_are_counted_where_they_would_act() {
    let warnings = |is_active: u8, smoothness: u8| {
        let constraint = format!(
            r#"Constraint: 70, "Constraint::Look", "Aim" {{
                Type: "Aim"
                Properties70: {{ P: "Active", "bool", "", "", {is_active} }}
            }}"#
        );
        let subdivision = format!("Smoothness: {smoothness}\nPreviewDivisionLevels: 2");
        changed(&[("; objects", &constraint), ("; layers", &subdivision)]).1
    };
    assert_eq!(warnings(0, 0), [""; 0]);
    assert_eq!(
        warnings(1, 3),
        ["a: left out 1 constraint, left out 1 subdivision"]
    );
}

#[test]
fn a_vertex_follows_any_number_of_bones() {
    let [mut objects, mut connections] = [String::new(), String::new()];
    for metres in 1..=7 {
        let (bone, cluster, x) = (100 + metres, 200 + metres, 100 * metres);
        objects += &format!(
            r#"Model: {bone}, "Model::", "LimbNode" {{
                Properties70: {{ P: "Lcl Translation", "Lcl Translation", "", "A", {x}, 0, 0 }}
            }}
            Deformer: {cluster}, "SubDeformer::", "Cluster" {{
                Indexes: *1 {{ a: 0 }}
                Weights: *1 {{ a: 0.5 }}
                Transform: *16 {{ a: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1 }}
                TransformLink: *16 {{ a: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1 }}
            }}
            "#
        );
        connections += &format!("C: \"OO\", {bone}, {cluster}\nC: \"OO\", {cluster}, 30\n");
    }
    let model = open(&[("; objects", &objects), ("; connections", &connections)]);
    assert_near(&model.parts[0].mesh.positions[..1], &[[4.0, 0.0, 0.0]]);
}

#[test]
fn each_shown_node_places_its_mesh_by_its_geometry_transform() {
    let nodes = r#"Model: 60, "Model::Copy", "Mesh" {
        Properties70: {
            P: "Lcl Translation", "Lcl Translation", "", "A", 500, 0, 0
            P: "GeometricScaling", "Vector3D", "Vector", "", 2, 1, 1
        }
    }
    Model: 61, "Model::Under the hidden armature", "Mesh" { }"#;
    let connections = "C: \"OO\", 10, 60\nC: \"OO\", 10, 61\nC: \"OO\", 61, 12";
    let hidden = r#"P: "Visibility", "Visibility", "", "A", 0"#;
    let changes = [
        UNSKINNED,
        ("; objects", nodes),
        ("; connections", connections),
        ("; armature", hidden),
        BY_BLENDER,
    ];

    let model = open(&changes[..4]);
    assert_eq!(model.parts.len(), 2);
    let stretched = AT_REST.map(|[x, y, z]| [5.0 + 2.0 * x, y, z]);
    assert_near(&model.parts[1].mesh.positions, &stretched);
    assert_eq!(open(&changes).parts.len(), 3);

    let (model, warnings) = changed(&[("; body", hidden)]);
    assert_eq!(model.parts.len(), 1);
    assert_eq!(warnings, ["a: every mesh is hidden, so all are shown"]);
}

#[test]
fn faces_have_their_own_materials_colours_and_second_uvs() {
    let layers = r#"LayerElementMaterial: 0 {
        MappingInformationType: "ByPolygon"
        ReferenceInformationType: "IndexToDirect"
        Materials: *3 { a: 1, 0, 0 }
    }
    LayerElementColor: 0 {
        MappingInformationType: "AllSame"
        ReferenceInformationType: "Direct"
        Colors: *4 { a: 0.5, 0, 1, 1 }
    }
    LayerElementUV: 1 {
        Name: "second"
        MappingInformationType: "ByVertice"
        ReferenceInformationType: "Direct"
        UV: *8 { a: 3, 1, 4, 1, 5, 1, 6, 1 }
    }"#;
    let model = open(&[
        (
            "*4 {\n            a: 0, 1, 2, -4",
            "*8 { a: 0, 1, -3, 0, 2, -4, 1, -4",
        ),
        ("ByPolygonVertex", "ByVertice"),
        ("; layers", layers),
        ("; objects", r#"Material: 21, "Material::White", "" { }"#),
        ("; connections", "C: \"OO\", 21, 11"),
    ]);

    let [line, painted, white] = &model.parts[..] else {
        panic!("{} parts", model.parts.len());
    };
    assert_eq!(line.mesh.topology, Topology::Lines);
    assert_near(&line.mesh.positions, &[AT_REST[1], AT_REST[3]]);
    assert_near(&white.mesh.positions, &AT_REST[..3]);
    assert_eq!(model.materials[white.material].surface.color, Vec4::ONE);
    assert_eq!(model.materials[painted.material].surface.color.z, 0.0);
    assert_eq!(white.mesh.uvs[1][2], Vec2::new(5.0, 0.0));
    let color = color::unpack(white.mesh.colors[0]);
    assert!(color.abs_diff_eq(Vec4::new(HALF, 0.0, 1.0, 1.0), 1e-4));
}

#[test]
fn a_material_is_phong_in_srgb_and_from_blender_physical_and_linear() {
    let properties = r#"P: "TransparentColor", "Color", "", "A", 1, 1, 1
        P: "TransparencyFactor", "Number", "", "A", 0.25
        P: "EmissiveColor", "Color", "", "A", 0, 0, 1
        P: "EmissiveFactor", "Number", "", "A", 3
        P: "SpecularColor", "Color", "", "A", 1, 1, 1
        P: "SpecularFactor", "Number", "", "A", 0.5
        P: "ShininessExponent", "Number", "", "A", 25
        P: "ReflectionFactor", "Number", "", "A", 0.75"#;
    let phong = Shading::Phong {
        specular: Vec3::splat(0.5),
        shininess: 25.0,
    };
    let physical = Shading::MetallicRoughness {
        metallic: 0.75,
        roughness: 0.5,
    };

    let changes = [("; paint", properties), BY_BLENDER];
    for (changes, green, shading) in [(&changes[..1], HALF, phong), (&changes, 0.5, physical)] {
        let surface = open(changes).materials[0].surface;
        assert!(
            surface
                .color
                .abs_diff_eq(Vec4::new(1.0, green, 0.0, 0.75), 1e-6)
        );
        assert_eq!(surface.emissive, 3.0 * Vec3::Z);
        assert_eq!((surface.shading, surface.blend), (shading, Blend::Alpha));
    }
}

#[test]
fn embedded_textures_replace_their_values_and_keep_their_transform() {
    let slots = [
        ("DiffuseColor", [255, 0, 0]),
        ("ShininessExponent", [51; 3]),
        ("ReflectionFactor", [204; 3]),
        ("NormalMap", [128, 128, 255]),
    ];
    let scaled = r#"P: "Scaling", "Vector", "", "A", 2, 4, 1"#;
    let [objects, connections] = textured(&slots, scaled);
    let model = open(&[
        BY_BLENDER,
        ("; objects", &objects),
        ("; connections", &connections),
    ]);

    let material = &model.materials(&Files::default(), Path::new("a")).unwrap()[0];
    assert_eq!(material.surface.color, Vec4::ONE);
    let roles = Vec::from_iter(material.maps.iter().map(|map| map.role));
    assert_eq!(roles, [Role::Color, Role::MetallicRoughness, Role::Normal]);
    assert_eq!(material.maps[0].image.levels[0].bytes[..3], [255, 0, 0]);
    assert_eq!(material.maps[1].image.levels[0].bytes[1..3], [51, 204]);

    // It grows from the bottom left.
    let moved = material.maps[0]
        .transform
        .transform_point2(Vec2::new(0.5, 0.75));
    assert_eq!(moved, Vec2::new(1.0, 0.0));
}

#[test]
fn an_external_texture_is_found_beside_the_model() {
    let texture = r#"Texture: 60, "Texture::t", "" { RelativeFilename: "..\art\wood.png" }"#;
    let connection = r#"C: "OP", 60, 20, "DiffuseColor""#;
    let text = text_sample().replace("; objects", texture);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.fbx");
    std::fs::write(&path, text.replace("; connections", connection)).unwrap();
    let image = RgbImage::from_pixel(1, 1, Rgb([0, 255, 0]));
    image.save(folder.path().join("wood.png")).unwrap();

    let files = Files::default();
    let model = Model::load(&files, &path, Content::Everything, Up::Y).unwrap();
    let material = &model.materials(&files, &path).unwrap()[0];
    assert_eq!(material.maps[0].image.levels[0].bytes[..3], [0, 255, 0]);

    // Without it, the material's own colour serves.
    let (model, warnings) = changed(&[("; objects", texture), ("; connections", connection)]);
    assert_eq!(model.materials[0].surface.color.z, 0.0);
    assert!(warnings[0].contains("wood.png"), "{warnings:?}");
}

#[test]
fn a_camera_looks_along_x_and_a_light_shines_along_minus_y() {
    let objects = r#"NodeAttribute: 60, "NodeAttribute::", "Camera" {
        Properties70: {
            P: "ApertureMode", "enum", "", "", 0
            P: "FieldOfViewX", "FieldOfViewX", "", "A", 60
            P: "FieldOfViewY", "FieldOfViewY", "", "A", 40
            P: "NearPlane", "double", "Number", "", 50
        }
    }
    NodeAttribute: 61, "NodeAttribute::", "Light" {
        Properties70: {
            P: "LightType", "enum", "", "", 1
            P: "Intensity", "Number", "", "A", 50
        }
    }
    Model: 62, "Model::Eye", "Camera" { }
    Model: 63, "Model::Sun", "Light" { }"#;
    let connections = "C: \"OO\", 60, 62\nC: \"OO\", 61, 63";
    let changes = [
        ("; objects", objects),
        ("; connections", connections),
        BY_BLENDER,
    ];

    for (changes, lux) in [(&changes[..2], PI / 2.0), (&changes, 0.5)] {
        let rig = open(changes).rig.unwrap();
        let (camera, light) = (&rig.cameras[0], rig.lights[0]);
        let forward = |node| -rig.node_transform(node, None).z_axis.normalize().as_vec3();
        assert_near(
            &[camera.node, light.node].map(forward),
            &[[1., 0., 0.], [0., 0., 1.]],
        );

        assert_eq!(camera.name, "Eye");
        assert!(matches!(camera.lens, Lens::Perspective { fov } if (fov - 40.0).abs() < 1e-9));
        assert!((camera.near - 0.5).abs() < 1e-9);
        assert_eq!(light.kind, NodeLightKind::Directional);
        assert_near(&[light.color], &[[lux; 3]]);
    }
}

#[test]
fn flaws_are_counted_and_the_rest_opens() {
    let [objects, connections] = textured(&[("DisplacementColor", [0; 3])], "");
    let (model, warnings) = changed(&[
        (
            "*4 {\n            a: 0, 1, 2, -4",
            "*7 { a: 0, 1, 2, -4, 0, 4, -2",
        ),
        ("ByPolygonVertex", "ByVertice"),
        ("Vertices: *12", "Vertices: *15"),
        (
            "200.0, 0.0, 0.0, 200.0\n",
            "200.0, 0.0, 0.0, 200.0, 1e999, 0, 0\n",
        ),
        ("UV: *8", "UV: *10"),
        ("1.0, 1.0, 0.0, 1.0\n", "1.0, 1.0, 0.0, 1.0, 0, 0\n"),
        ("a: 0.0, 0.25,", "a: 1e99, 0.25,"),
        ("a: 2, 3", "a: 2, 30"),
        ("; objects", &objects),
        ("; connections", &connections),
    ]);
    assert_near(&model.parts[0].mesh.positions, &AT_REST);
    let expected = "a: left out 1 bad face, left out 1 bad joint weight, \
                    left out 1 other texture, reset 1 bad UV";
    assert_eq!(warnings, [expected]);
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_refused() {
    // The rest of the last record of a binary file is zeros, and a text ends in a line break.
    for (bytes, spare) in [(binary_sample(), 9), (text_sample().into(), 1)] {
        for length in 0..bytes.len() - spare {
            assert!(parse(&bytes[..length]).is_err(), "{length}");
        }
    }
}

#[test]
fn nodes_may_be_only_so_deep() {
    let [mut objects, mut connections] = [String::new(), String::new()];
    for id in 100..1200 {
        objects += &format!("Model: {id}, \"Model::\", \"Null\" {{ }}\n");
        connections += &format!("C: \"OO\", {}, {id}\n", id + 1);
    }
    let text = text_sample().replace("; objects", &objects);
    let error = parse(text.replace("; connections", &connections)).unwrap_err();
    assert!(error.message.contains("levels of nodes"), "{error}");
}
