use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{DVec3, Vec4};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::asset::model::{Content, Model};
use crate::asset::surface::Shading;
use crate::base::bounds::Bounds;
use crate::base::diagnostic::Result;
use crate::io::files::Files;

const FLOAT: u32 = 5126;

/// One triangle, from (0, 0, 0) to (1, 1, 0). Accessor 1 holds two vectors, and 2 two rotations.
fn document(change: impl FnOnce(&mut Value)) -> Value {
    let half = 0.5_f32.sqrt();
    let corners = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];
    let vectors = [2.0, 1.0, 1.0, 6.0, 3.0, 1.0];
    let rotations = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, half, half];
    let numbers = [&corners[..], &vectors, &rotations].concat();
    let bytes = Vec::from_iter(numbers.into_iter().flat_map(f32::to_le_bytes));
    let encoded = STANDARD.encode(&bytes);

    let accessor = |offset: u32, count: u32, kind: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": count, "type": kind});
    let mut file = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{}],
        "images": [{"uri": "a.png"}],
        "textures": [{"source": 0}],
        "accessors": [accessor(0, 3, "VEC3"), accessor(36, 2, "VEC3"), accessor(60, 2, "VEC4")],
        "bufferViews": [{"buffer": 0, "byteLength": bytes.len()}],
        "buffers": [{"byteLength": bytes.len(), "uri": format!("data:;base64,{encoded}")}],
    });
    change(&mut file);
    file
}

/// The model and its warnings.
fn parse(bytes: impl Into<Vec<u8>>) -> Result<(Model, Vec<String>)> {
    let files = Files::default();
    let model = Model::parse(
        &files,
        Path::new("a.gltf"),
        bytes.into(),
        Content::Everything,
    )?;
    let warnings = files.take_warnings().into_iter().map(|one| one.message);
    Ok((model.checked()?, warnings.collect()))
}

fn open(change: impl FnOnce(&mut Value)) -> (Model, Vec<String>) {
    parse(document(change).to_string()).unwrap()
}

fn refusal(change: impl FnOnce(&mut Value)) -> String {
    parse(document(change).to_string()).unwrap_err().message
}

#[track_caller]
fn assert_spans(model: &Model, triangles: usize, min: [f64; 3], max: [f64; 3]) {
    let meshes = || model.parts.iter().map(|part| &part.mesh);
    assert_eq!(
        meshes().map(|mesh| mesh.triangle_count()).sum::<usize>(),
        triangles
    );

    let positions = meshes().flat_map(|mesh| &mesh.positions);
    let bounds = Bounds::around(positions.map(|at| model.origin + at.as_dvec3()));
    assert!(
        bounds.min.abs_diff_eq(DVec3::from(min), 1e-5),
        "{}",
        bounds.min
    );
    assert!(
        bounds.max.abs_diff_eq(DVec3::from(max), 1e-5),
        "{}",
        bounds.max
    );
}

fn instanced(attributes: Value) -> impl FnOnce(&mut Value) {
    move |file| {
        file["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
        file["nodes"][0]["translation"] = json!([0, 0, 10]);
        file["nodes"][0]["extensions"] =
            json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    }
}

#[test]
fn instances_are_scaled_turned_and_moved_within_their_node() {
    let (moved, warnings) = open(instanced(json!({"TRANSLATION": 1})));
    assert_spans(&moved, 2, [2.0, 1.0, 11.0], [7.0, 4.0, 11.0]);
    assert!(warnings.is_empty());

    // The second is 6 by 3, and makes a quarter turn about Z.
    let (turned, _) = open(instanced(json!({"SCALE": 1, "ROTATION": 2})));
    assert_spans(&turned, 2, [-3.0, 0.0, 10.0], [2.0, 6.0, 10.0]);

    let uneven = refusal(instanced(json!({"TRANSLATION": 0, "SCALE": 1})));
    assert!(uneven.contains("differ in length"));

    let countless = refusal(|file| {
        instanced(json!({"TRANSLATION": 1}))(file);
        file["accessors"][1]["count"] = json!(1_u64 << 40);
    });
    assert!(countless.contains("triangles"), "{countless}");
}

#[test]
fn hidden_and_collapsed_nodes_are_left_out_with_their_children() {
    for mut hiding in [
        json!({"extensions": {"KHR_node_visibility": {"visible": false}}}),
        json!({"scale": [0, 0, 0]}),
    ] {
        hiding["translation"] = json!([0, -1000, 0]);
        hiding["children"] = json!([2]);
        let with_tops = |tops: Value| {
            open(|file| {
                file["nodes"] = json!([{"mesh": 0}, hiding, {"mesh": 0}]);
                file["scenes"][0]["nodes"] = tops;
            })
        };
        assert_spans(&with_tops(json!([0, 1])).0, 1, [0.0; 3], [1.0, 1.0, 0.0]);
        assert!(with_tops(json!([1])).1[0].contains("every mesh is hidden"));
    }
}

#[test]
fn meshes_that_no_node_has_are_shown_if_nothing_else_is() {
    let (model, warnings) = open(|file| file["nodes"] = json!([{}]));
    assert_spans(&model, 1, [0.0; 3], [1.0, 1.0, 0.0]);
    assert!(warnings[0].contains("all meshes are shown"));
}

#[test]
fn joints_outside_the_scene_carry_their_skin() {
    let (model, _) = open(|file| {
        let all_joint_0 = json!({"componentType": FLOAT, "count": 3, "type": "VEC4"});
        // Any weights will do, as long as each vertex has some.
        let weights = json!({"bufferView": 0, "componentType": FLOAT, "count": 3, "type": "VEC4"});
        file["accessors"] = json!([file["accessors"][0], all_joint_0, weights]);
        file["meshes"][0]["primitives"][0]["attributes"] =
            json!({"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2});
        file["nodes"] = json!([
            {"mesh": 0, "skin": 0},
            {"translation": [0, 5, 0], "children": [2]},
            {"translation": [3, 0, 0]},
        ]);
        file["skins"] = json!([{"joints": [2]}]);
    });
    assert_spans(&model, 1, [3.0, 5.0, 0.0], [4.0, 6.0, 0.0]);
}

#[test]
fn extensions_that_are_not_read_are_named_in_one_warning() {
    let (_, warnings) = open(|file| {
        file["extensionsUsed"] = json!(["KHR_materials_unlit", "X_own", "KHR_materials_clearcoat"]);
        file["extensionsRequired"] = json!(["KHR_materials_clearcoat", "EXT_lights_ies"]);
    });
    assert_eq!(warnings.len(), 1);
    assert!(warnings[0].ends_with(": EXT_lights_ies, KHR_materials_clearcoat, X_own"));
}

#[test]
fn specular_glossiness_becomes_metal_or_not() {
    let surface_of = |fields: Value| {
        let extensions = json!({"KHR_materials_pbrSpecularGlossiness": fields});
        let (model, _) = open(|file| file["materials"][0]["extensions"] = extensions);
        let material = &model.materials[0];
        let Shading::MetallicRoughness {
            metallic,
            roughness,
        } = material.surface.shading
        else {
            panic!("it is of another model")
        };
        (
            material.surface.color,
            metallic,
            roughness,
            material.maps.len(),
        )
    };

    let paint = json!({"diffuseFactor": [1, 0, 0, 1], "glossinessFactor": 0.25, "diffuseTexture": {"index": 0}});
    assert_eq!(
        surface_of(paint),
        (Vec4::new(1.0, 0.0, 0.0, 1.0), 0.0, 0.75, 1)
    );
    let gold = json!({"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.75, 0.25]});
    assert_eq!(
        surface_of(gold),
        (Vec4::new(1.0, 0.75, 0.25, 1.0), 1.0, 0.0, 0)
    );
}

#[test]
fn glass_is_read_and_maps_that_cannot_be_are_named() {
    let (model, warnings) = open(|file| {
        file["materials"][0] = json!({
            "extensions": {"KHR_materials_transmission": {
                "transmissionFactor": 0.75, "transmissionTexture": {"index": 0},
            }},
            "emissiveTexture": {"index": 0},
            "occlusionTexture": {"index": 0, "texCoord": 2},
        });
    });
    assert_eq!(model.materials[0].surface.transmission, Some(0.75));
    assert_eq!(model.materials[0].maps.len(), 2);
    assert_eq!(
        warnings,
        ["a.gltf: left out: maps on a third or later UV set"]
    );
}

#[test]
fn a_cloud_keeps_the_colour_of_its_material() {
    let (model, _) = open(|file| {
        file["meshes"][0]["primitives"][0]["mode"] = json!(0);
        file["materials"][0]["pbrMetallicRoughness"] = json!({"baseColorFactor": [1, 0, 0, 1]});
    });
    assert_eq!(model.parts[0].mesh.colors, [[65535, 0, 0, 65535]; 3]);
    assert_eq!(model.materials[0].surface.color, Vec4::ONE);
}

#[test]
fn the_habits_of_exporters_are_known() {
    let with_fraction = document(|file| file["accessors"][0]["count"] = json!(3.0));
    let mut text = with_fraction.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4) + 4, 0);
    let length = text.len() as u32;
    let words = [2, 20 + length, length].map(u32::to_le_bytes);
    let (model, _) = parse([b"glTF", words.as_flattened(), b"JSON", &text].concat()).unwrap();
    assert_spans(&model, 1, [0.0; 3], [1.0, 1.0, 0.0]);

    assert!(refusal(|file| file["asset"]["version"] = json!(0.8)).contains("version 0.8"));
}

/// The triangle of `document`, as Google's encoder writes it.
fn draco_stream() -> Vec<u8> {
    let halves = [
        "RFJBQ08CAgEBAAAAAwEAAQAAAQf/AREB/wAAAQAJAwAAAgEBAQAD",
        "A1UVrSoDBHCBMRAAAAAA/z8AAAAAAAAAAAAAAAAAAAAAgD8O",
    ];
    STANDARD.decode(halves.concat()).unwrap()
}

fn compressed(stream: &[u8], declared_corners: u64) -> String {
    let file = document(|file| {
        let name = "KHR_draco_mesh_compression";
        let uri = format!("data:;base64,{}", STANDARD.encode(stream));
        file["extensionsRequired"] = json!([name]);
        file["buffers"] = json!([{"byteLength": stream.len(), "uri": uri}]);
        file["bufferViews"][0]["byteLength"] = json!(stream.len());
        file["accessors"] =
            json!([{"componentType": FLOAT, "count": declared_corners, "type": "VEC3"}]);
        file["meshes"][0]["primitives"][0]["extensions"] =
            json!({name: {"bufferView": 0, "attributes": {"POSITION": 0}}});
    });
    file.to_string()
}

#[test]
fn draco_is_decoded_within_the_limits() {
    let stream = draco_stream();
    let (model, warnings) = parse(compressed(&stream, 3)).unwrap();
    assert_spans(&model, 1, [0.0; 3], [1.0, 1.0, 0.0]);
    assert!(warnings.is_empty());

    let cut_off = parse(compressed(&stream[..40], 3)).unwrap_err();
    assert!(cut_off.message.contains("Draco data"));
    let boastful = parse(compressed(&stream, 1 << 40)).unwrap_err();
    assert!(boastful.message.contains("triangles"));
}

/// The triangle with a skin, a morph target, a camera, a light, and a clip that moves them all.
fn rigged(file: &mut Value) {
    let accessor = |offset: u32, count: u32, kind: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": count, "type": kind});
    let zeros = json!({"componentType": FLOAT, "count": 3, "type": "VEC4"});
    let more = [zeros, accessor(0, 3, "VEC4"), accessor(8, 2, "SCALAR")];
    file["accessors"].as_array_mut().unwrap().extend(more);

    let primitive = &mut file["meshes"][0]["primitives"][0];
    primitive["attributes"] = json!({"POSITION": 0, "JOINTS_0": 3, "WEIGHTS_0": 4});
    primitive["targets"] = json!([{"POSITION": 0}]);
    file["skins"] = json!([{"joints": [1]}]);
    file["nodes"] = json!([
        {"mesh": 0, "skin": 0, "children": [1]},
        {"camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}},
    ]);
    file["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]);
    file["extensions"] =
        json!({"KHR_lights_punctual": {"lights": [{"type": "point", "range": 1}]}});

    let channel = |sampler: u32, node: u32, path: &str| json!({"sampler": sampler, "target": {"node": node, "path": path}});
    file["animations"] = json!([{
        "samplers": [{"input": 5, "output": 1}, {"input": 5, "output": 2}, {"input": 5, "output": 5}],
        "channels": [channel(0, 1, "scale"), channel(1, 1, "rotation"), channel(2, 0, "weights")],
    }]);
}

#[test]
fn a_bad_channel_camera_or_light_is_left_out_with_one_warning() {
    let (whole, warnings) = open(rigged);
    let rig = whole.rig.unwrap();
    assert_eq!(warnings, [""; 0]);
    assert_eq!(
        (rig.clips[0].duration, &*rig.clips[0].name),
        (1.0, "clip#0")
    );
    assert_eq!((rig.cameras.len(), rig.lights.len()), (1, 1));

    let (flawed, warnings) = open(|file| {
        rigged(file);
        file["animations"][0]["samplers"][0]["output"] = json!(2);
        file["animations"][0]["samplers"][1]["input"] = json!(1);
        file["cameras"][0]["perspective"]["yfov"] = json!(4);
    });
    let expected = "a.gltf: left out 2 of the animation channels and 1 of the cameras and lights";
    assert_eq!(warnings, [expected]);
    assert_spans(&flawed, 1, [0.0; 3], [1.0, 1.0, 0.0]);
}

/// Sets one of the numbers in `value`, if `countdown` reaches 0 within it.
fn replace_number(value: &mut Value, countdown: &mut usize, new: &Value) {
    let inner: Vec<&mut Value> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        Value::Number(_) => {
            if *countdown == 0 {
                *value = new.clone();
            }
            *countdown = countdown.wrapping_sub(1);
            return;
        }
        _ => return,
    };
    for one in inner {
        replace_number(one, countdown, new);
    }
}

proptest! {
    #[test]
    fn a_damaged_rig_gives_an_error_or_poses_within_their_bounds(
        changes in prop::collection::vec(
            (0..62_usize, prop_oneof![(0..7_i64).boxed(), any::<i32>().prop_map(i64::from).boxed()]),
            1..4,
        ),
        time in 0.0..2.0,
    ) {
        let mut file = document(rigged);
        for (mut place, number) in changes {
            replace_number(&mut file, &mut place, &json!(number));
        }

        if let Ok((Model { rig: Some(rig), .. }, _)) = parse(file.to_string()) {
            let pose = rig.pose(Some((&rig.clips[0], time)));
            for part in &rig.parts {
                let bounds = pose.bounds(part);
                let roomy = bounds.grown(1e-5 * (1.0 + bounds.radius()));
                prop_assert_eq!(roomy.union(Bounds::around(pose.positions(part, 1))), roomy);
            }
        }
    }

    #[test]
    fn damaged_draco_gives_an_error_or_a_whole_mesh(
        changes in prop::collection::vec((5..75_usize, any::<u8>()), 1..4),
    ) {
        let mut stream = draco_stream();
        for (at, byte) in changes {
            stream[at] = byte;
        }
        if let Ok((model, _)) = parse(compressed(&stream, 3)) {
            let mesh = &model.parts[0].mesh;
            prop_assert!(mesh.indices.iter().all(|at| (*at as usize) < mesh.positions.len()));
        }
    }

    #[test]
    fn damaged_instances_give_an_error_or_a_whole_mesh(
        accessors in [0..4_u32, 0..4, 0..4],
        count in prop_oneof![0..5_u64, any::<u64>()],
        offset in 0..100_u32,
    ) {
        let [translation, rotation, scale] = accessors;
        let file = document(|file| {
            instanced(json!({"TRANSLATION": translation, "ROTATION": rotation, "SCALE": scale}))(file);
            for damaged in 1..3 {
                file["accessors"][damaged]["count"] = json!(count);
            }
            file["accessors"][1]["byteOffset"] = json!(offset);
        });
        if let Ok((model, _)) = parse(file.to_string()) {
            let mesh = &model.parts[0].mesh;
            prop_assert_eq!(mesh.normals.len(), mesh.positions.len());
            prop_assert!(mesh.indices.iter().all(|at| (*at as usize) < mesh.positions.len()));
        }
    }
}
