//! Packs the dancer as binary glTF. The nodes are the bones, and then one for each part.

use bytemuck::Pod;
use glam::{Mat4, Quat, Vec3};
use serde_json::{Value, json};

use super::body::Part;
use super::clips::Clip;
use super::loft::Vertex;
use super::pose::Pose;
use super::skeleton::Bone;

// glTF's component types.
const U8: u32 = 5121;
const I16: u32 = 5122;
const U16: u32 = 5123;
const F32: u32 = 5126;

// What a buffer view is for.
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

pub fn encode(parts: &[Part], clips: &[Clip]) -> Vec<u8> {
    let mut buffer = Buffer::default();
    let meshes: Vec<_> = parts.iter().map(|part| mesh(part, &mut buffer)).collect();
    let animations: Vec<_> = clips
        .iter()
        .map(|clip| animation(clip, parts, &mut buffer))
        .collect();
    let skin = skin(&mut buffer);

    let mut nodes: Vec<_> = Bone::all().map(bone_node).collect();
    let mut roots = vec![Bone::Hips.index()];
    for (index, part) in parts.iter().enumerate() {
        roots.push(nodes.len());
        nodes.push(json!({"name": part.name, "mesh": index, "skin": 0}));
    }

    let matt = json!({"metallicFactor": 0, "roughnessFactor": 0.8});
    let document = json!({
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": roots}],
        "nodes": nodes,
        "meshes": meshes,
        "materials": [
            {"name": "Cloth", "pbrMetallicRoughness": matt, "doubleSided": true},
            {"name": "Ember", "pbrMetallicRoughness": matt, "emissiveFactor": [1, 0.8, 0.35]},
        ],
        "skins": [skin],
        "animations": animations,
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{"byteLength": buffer.bytes.len()}],
    });
    container(document.to_string().into_bytes(), &buffer.bytes)
}

fn container(mut json: Vec<u8>, binary: &[u8]) -> Vec<u8> {
    json.resize(json.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    let chunk = |kind: &[u8], data: &[u8]| [&word(data.len()), kind, data].concat();
    let chunks = [chunk(b"JSON", &json), chunk(b"BIN\0", binary)].concat();
    [b"glTF", &word(2)[..], &word(12 + chunks.len()), &chunks].concat()
}

fn bone_node(bone: Bone) -> Value {
    let offset = bone.joint() - bone.parent().map_or(Vec3::ZERO, Bone::joint);
    let mut node = json!({"name": bone.name(), "translation": offset.to_array()});
    let children = Bone::all().filter(|child| child.parent() == Some(bone));
    let children: Vec<_> = children.map(Bone::index).collect();
    if !children.is_empty() {
        node["children"] = json!(children);
    }
    node
}

fn skin(buffer: &mut Buffer) -> Value {
    let joints: Vec<_> = Bone::all().map(Bone::index).collect();
    let unbind: Vec<_> = Bone::all()
        .map(|bone| Mat4::from_translation(-bone.joint()))
        .collect();
    json!({"joints": joints, "inverseBindMatrices": buffer.add(&unbind, "MAT4", F32, None)})
}

fn mesh(part: &Part, buffer: &mut Buffer) -> Value {
    let surface = &part.surface;
    let positions = surface.positions();
    let normals = surface.normals(&positions);
    let colors: Vec<_> = surface.vertices.iter().map(color).collect();
    let (joints, weights): (Vec<_>, Vec<_>) = surface.vertices.iter().map(influences).unzip();

    let mut primitive = json!({
        "attributes": {
            "POSITION": buffer.add_positions(&positions),
            "NORMAL": buffer.add(&normals, "VEC3", F32, Some(VERTICES)),
            "COLOR_0": buffer.add_normalized(&colors, U8, Some(VERTICES)),
            "JOINTS_0": buffer.add(&joints, "VEC4", U8, Some(VERTICES)),
            "WEIGHTS_0": buffer.add_normalized(&weights, U8, Some(VERTICES)),
        },
        "indices": buffer.add(surface.triangles.as_flattened(), "SCALAR", U16, Some(INDICES)),
        "material": usize::from(part.glows),
    });
    let Some(flare) = part.flare else {
        return json!({"name": part.name, "primitives": [primitive]});
    };

    let flared: Vec<_> = positions.iter().copied().map(flare).collect();
    let turns = changes(&normals, &surface.normals(&flared));
    primitive["targets"] = json!([{
        "POSITION": buffer.add_positions(&changes(&positions, &flared)),
        "NORMAL": buffer.add(&turns, "VEC3", F32, Some(VERTICES)),
    }]);
    json!({"name": part.name, "primitives": [primitive], "extras": {"targetNames": ["Flare"]}})
}

fn changes(from: &[Vec3], to: &[Vec3]) -> Vec<Vec3> {
    from.iter().zip(to).map(|(from, to)| to - from).collect()
}

fn color(vertex: &Vertex) -> [u8; 4] {
    vertex.color.extend(1.0).to_array().map(byte)
}

/// Joints and weights. glTF wants no joint twice, and joint 0 wherever the weight is 0.
fn influences(vertex: &Vertex) -> ([u8; 4], [u8; 4]) {
    let [first, second] = vertex.bones.map(|bone| bone.index() as u8);
    match byte(vertex.weight) {
        weight if weight == 0 || first == second => ([first, 0, 0, 0], [255, 0, 0, 0]),
        255 => ([second, 0, 0, 0], [255, 0, 0, 0]),
        weight => ([first, second, 0, 0], [255 - weight, weight, 0, 0]),
    }
}

fn byte(share: f32) -> u8 {
    (share * 255.0).round() as u8
}

fn animation(clip: &Clip, parts: &[Part], buffer: &mut Buffer) -> Value {
    let time_of = |key| clip.seconds * f32::from(key) / f32::from(clip.steps);
    let times: Vec<_> = (0..=clip.steps).map(time_of).collect();
    let poses = || {
        times.iter().map(|&time| Pose {
            motion: clip.motion,
            time,
        })
    };
    let input = buffer.add(&times, "SCALAR", F32, None);
    buffer.set_range(input, &[0.0], &[clip.seconds]);

    let (mut samplers, mut channels) = (Vec::new(), Vec::new());
    let mut animate = |node: usize, path: &str, output: usize| {
        channels.push(json!({"sampler": samplers.len(), "target": {"node": node, "path": path}}));
        samplers.push(json!({"input": input, "output": output}));
    };

    let hips: Vec<_> = poses().map(|pose| pose.hips()).collect();
    animate(
        Bone::Hips.index(),
        "translation",
        buffer.add(&hips, "VEC3", F32, None),
    );
    for bone in Bone::all() {
        let keys: Vec<_> = poses().map(|pose| shorts(pose.rotation(bone))).collect();
        animate(
            bone.index(),
            "rotation",
            buffer.add_normalized(&keys, I16, None),
        );
    }
    let flares: Vec<_> = poses().map(|pose| pose.flare()).collect();
    for (node, part) in (Bone::all().count()..).zip(parts) {
        if part.flare.is_some() {
            animate(node, "weights", buffer.add(&flares, "SCALAR", F32, None));
        }
    }
    json!({"name": clip.name, "samplers": samplers, "channels": channels})
}

fn shorts(rotation: Quat) -> [i16; 4] {
    rotation
        .to_array()
        .map(|part| (part * 32767.0).round() as i16)
}

/// The binary chunk. Each accessor has a view of its own, with the same index.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Returns the index of the new accessor.
    fn add<T: Pod>(
        &mut self,
        items: &[T],
        kind: &str,
        component: u32,
        target: Option<u32>,
    ) -> usize {
        let index = self.accessors.len();
        let bytes: &[u8] = bytemuck::cast_slice(items);
        let mut view =
            json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len()});
        if let Some(target) = target {
            view["target"] = json!(target);
        }
        self.views.push(view);
        self.accessors.push(json!({
            "bufferView": index, "type": kind, "componentType": component, "count": items.len(),
        }));
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        index
    }

    /// For whole numbers whose full range stands for 1.
    fn add_normalized<T: Pod>(
        &mut self,
        items: &[[T; 4]],
        component: u32,
        target: Option<u32>,
    ) -> usize {
        let index = self.add(items, "VEC4", component, target);
        self.accessors[index]["normalized"] = json!(true);
        index
    }

    fn add_positions(&mut self, positions: &[Vec3]) -> usize {
        let index = self.add(positions, "VEC3", F32, Some(VERTICES));
        let min = positions.iter().copied().fold(Vec3::MAX, Vec3::min);
        let max = positions.iter().copied().fold(Vec3::MIN, Vec3::max);
        self.set_range(index, &min.to_array(), &max.to_array());
        index
    }

    fn set_range(&mut self, accessor: usize, min: &[f32], max: &[f32]) {
        self.accessors[accessor]["min"] = json!(min);
        self.accessors[accessor]["max"] = json!(max);
    }
}
