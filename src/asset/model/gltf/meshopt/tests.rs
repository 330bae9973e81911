use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytemuck::pod_collect_to_vec;
use glam::{Vec3, Vec4};
use meshopt::{EncodeExpMode, encode_vertex_buffer_level};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::super::container;
use super::NAMES;
use crate::asset::model::{Content, Model};
use crate::base::diagnostic::Result;
use crate::base::mutate;
use crate::io::files::Files;

const CORNERS: [[f32; 3]; 3] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 0.5, -3.0]];

/// A compressed buffer view.
#[derive(Clone, Debug)]
struct View {
    stream: Vec<u8>,
    mode: &'static str,
    filter: &'static str,
    stride: usize,
    count: usize,
}

fn attributes<T>(values: &[T], filter: &'static str, version: i32) -> View {
    View {
        stream: encode_vertex_buffer_level(values, 2, Some(version)).unwrap(),
        mode: "ATTRIBUTES",
        filter,
        stride: size_of::<T>(),
        count: values.len(),
    }
}

fn indices(values: &[u32], mode: &'static str, stride: usize) -> View {
    let stream = match mode {
        "TRIANGLES" => meshopt::encode_index_buffer(values, 1 << 16),
        _ => meshopt::encode_index_sequence(values, 1 << 16),
    };
    View {
        stream: stream.unwrap(),
        mode,
        filter: "NONE",
        stride,
        count: values.len(),
    }
}

/// Buffer 0 is the fallback, and each view has one more. The first two views make a triangle.
fn document(name: &str, views: &[View]) -> Value {
    let mut buffers = vec![json!({"byteLength": 1000, "extensions": {name: {"fallback": true}}})];
    let mut listed = Vec::new();
    for view in views {
        let length = view.stream.len();
        listed.push(json!({"buffer": 0, "byteOffset": 8, "byteLength": 36, "extensions": {name: {
            "buffer": buffers.len(), "byteOffset": 3, "byteLength": length,
            "byteStride": view.stride, "count": view.count, "mode": view.mode, "filter": view.filter,
        }}}));
        let uri = format!("data:;base64,AAAA{}", STANDARD.encode(&view.stream));
        buffers.push(json!({"byteLength": 3 + length, "uri": uri}));
    }

    json!({
        "asset": {"version": "2.0"},
        "extensionsRequired": [name],
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5123, "count": 3, "type": "SCALAR"},
        ],
        "bufferViews": listed,
        "buffers": buffers,
    })
}

fn decoded<T: bytemuck::Pod>(view: View) -> Result<Vec<T>> {
    let text = document(NAMES[0], &[view]).to_string();
    let mut file = container::read(&Files::default(), Path::new("a.gltf"), text.into())?;
    super::decompress(&mut file)?;
    Ok(pod_collect_to_vec(file.view(gltf::json::Index::new(0))?))
}

#[test]
fn a_model_opens_under_both_names_without_its_fallback() {
    for (name, version) in NAMES.into_iter().zip([1, 0]) {
        let views = [
            attributes(&CORNERS, "NONE", version),
            indices(&[0, 1, 2], "TRIANGLES", 2),
        ];
        let plain = document(name, &views);
        let mut with_uri = plain.clone();
        with_uri["buffers"][0]["uri"] = json!("not-there.bin");

        for file in [plain, with_uri] {
            let files = Files::default();
            let bytes = file.to_string().into();
            let model = Model::parse(&files, Path::new("a.gltf"), bytes, Content::Everything);
            let mesh = &model.unwrap().parts[0].mesh;
            let corners = mesh.indices.iter().map(|at| mesh.positions[*at as usize]);
            assert_eq!(Vec::from_iter(corners), CORNERS.map(Vec3::from));
            assert!(files.take_warnings().is_empty());
        }
    }
}

#[test]
fn every_mode_gives_back_what_was_encoded() {
    let list = [0, 1, 2, 2, 1, 3, 4, 600, 5];
    for mode in ["TRIANGLES", "INDICES"] {
        let short: Vec<u16> = decoded(indices(&list, mode, 2)).unwrap();
        assert_eq!(short, list.map(|index| index as u16));
        assert_eq!(decoded::<u32>(indices(&list, mode, 4)).unwrap(), list);
    }

    let widest = [[7_u32; 64], std::array::from_fn(|at| at as u32)];
    let words: Vec<u32> = decoded(attributes(&widest, "NONE", 0)).unwrap();
    assert_eq!(words, widest.as_flattened());

    // Nothing packs better than this.
    let zeros = vec![0_u32; 1 << 18];
    assert!(decoded::<u32>(attributes(&zeros, "NONE", 1)).unwrap() == zeros);
}

#[test]
fn every_filter_is_undone() {
    #[track_caller]
    fn assert_near<C: bytemuck::Pod + Into<f32>>(view: View, full_scale: f32, expected: [f32; 4]) {
        let parts: Vec<C> = decoded(view).unwrap();
        let value = Vec4::from([0, 1, 2, 3].map(|at| parts[at].into() / full_scale));
        assert!(value.abs_diff_eq(expected.into(), 0.02), "{value}");
    }

    let normal = [0.6, 0.0, -0.8, 1.0];
    let bytes = meshopt::encode_filter_oct::<i8>(&[normal], 8);
    assert_near::<i8>(attributes(&bytes, "OCTAHEDRAL", 0), 127.0, normal);
    let shorts = meshopt::encode_filter_oct::<i16>(&[normal], 12);
    assert_near::<i16>(attributes(&shorts, "OCTAHEDRAL", 0), 32767.0, normal);

    let rotation = [0.0, 0.8, 0.0, -0.6];
    let shorts = meshopt::encode_filter_quat(&[rotation], 12);
    assert_near::<i16>(attributes(&shorts, "QUATERNION", 0), 32767.0, rotation);

    let numbers = [1.5, -20.0, 0.25, 300.0];
    let words = meshopt::encode_filter_exp(&[numbers], 15, EncodeExpMode::Separate);
    assert_near::<f32>(attributes(&words, "EXPONENTIAL", 0), 1.0, numbers);

    let color = [1.0, 0.2, 0.6, 0.5];
    let bytes = meshopt::encode_filter_color::<u8>(&[color], 8);
    assert_near::<u8>(attributes(&bytes, "COLOR", 1), 255.0, color);
    let shorts = meshopt::encode_filter_color::<u16>(&[color], 12);
    assert_near::<u16>(attributes(&shorts, "COLOR", 1), 65535.0, color);
}

#[test]
fn what_the_decoder_cannot_take_is_refused() {
    let refusal = |change: fn(&mut View)| {
        let mut view = attributes(&CORNERS, "NONE", 0);
        change(&mut view);
        decoded::<u8>(view).unwrap_err().message
    };
    assert!(refusal(|view| view.stride = 6).contains("does not allow"));
    assert!(refusal(|view| view.filter = "QUATERNION").contains("does not allow"));
    assert!(refusal(|view| view.mode = "STRIPS").contains("STRIPS"));
    assert!(refusal(|view| view.count = 1 << 20).contains("too short"));
    assert!(refusal(|view| view.count = 1 << 40).contains("too many"));
    assert!(refusal(|view| view.stream.truncate(40)).contains("damaged"));
}

proptest! {
    #![proptest_config(mutate::seeded(2000))]

    #[test]
    fn a_damaged_view_is_refused_or_whole(
        mut view in prop::sample::select(vec![
            attributes(&[[1_i16, 2, 3, 4], [900, -7, 3, 0]], "NONE", 0),
            attributes(&[[1_i16, 2, 3, 4], [900, -7, 3, 0]], "NONE", 1),
            indices(&[0, 1, 2, 2, 1, 900], "TRIANGLES", 2),
            indices(&[0, 1, 2, 2, 1, 900], "INDICES", 4),
        ]),
        filter in prop::sample::select(&["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"][..]),
        layout in prop::option::of((0..300_usize, 0..10_usize)),
        mutation in prop::option::of(mutate::any()),
    ) {
        if view.mode == "ATTRIBUTES" {
            view.filter = filter;
        }
        (view.stride, view.count) = layout.unwrap_or((view.stride, view.count));
        if let Some(mutation) = mutation {
            view.stream = mutation.apply_to(&view.stream);
        }

        let size = view.stride * view.count;
        if let Ok(bytes) = decoded::<u8>(view) {
            prop_assert_eq!(bytes.len(), size);
        }
    }
}
