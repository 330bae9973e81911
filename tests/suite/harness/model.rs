//! Small glTF files.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

pub struct Gltf {
    pub json: Value,
    bytes: Vec<u8>,
}

impl Gltf {
    /// Two white bars, 0.2 high, along X. The first is on the node `shoulder`, from 0 to 0.4. The
    /// second is on `elbow`, from there to `hand` at 0.8.
    ///
    /// The clip `Bend` turns the elbow a quarter about Z in 1 s. `Swell` lifts the top edge of both
    /// bars by 0.4 in 2 s, with a morph target.
    pub fn arm() -> Self {
        let mut file = Self {
            json: json!({
                "asset": {"version": "2.0"},
                "scenes": [{"nodes": [0, 1]}],
                "nodes": [
                    {"name": "skin", "mesh": 0, "skin": 0},
                    {"name": "shoulder", "children": [2]},
                    {"name": "elbow", "translation": [0.4, 0, 0], "children": [3]},
                    {"name": "hand", "translation": [0.4, 0, 0]},
                ],
                "materials": [{"extensions": {"KHR_materials_unlit": {}}}],
                "accessors": [],
                "animations": [],
            }),
            bytes: Vec::new(),
        };

        let mut corners = Vec::new();
        for left in [0.0, 0.4] {
            let square = [(0.0, -0.1), (0.4, -0.1), (0.4, 0.1), (0.0, 0.1)];
            corners.extend([0, 1, 2, 0, 2, 3].map(|at| [left + square[at].0, square[at].1, 0.0]));
        }
        let lifts = corners.iter().map(|[_, y, _]| [0.0, 2.0 * y + 0.2, 0.0]);
        let uvs = corners.iter().map(|[x, y, _]| [*x, 0.5 - y]);
        let joints = (0..12).map(|corner| [(corner / 6) as f32, 0.0, 0.0, 0.0]);

        let primitive = json!({
            "attributes": {
                "POSITION": file.add(corners.iter().copied()),
                "TEXCOORD_0": file.add(uvs),
                "JOINTS_0": file.add(joints),
                "WEIGHTS_0": file.add([[1.0, 0.0, 0.0, 0.0]; 12]),
            },
            "targets": [{"POSITION": file.add(lifts)}],
            "material": 0,
        });
        file.json["meshes"] = json!([{"primitives": [primitive]}]);

        let back_by = |x: f32| glam::Mat4::from_translation([-x, 0.0, 0.0].into()).to_cols_array();
        let inverse_binds = file.add([back_by(0.0), back_by(0.4)]);
        file.json["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": inverse_binds}]);

        let half = 0.5_f32.sqrt();
        let turns = [[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, half, half]];
        file.add_clip("Bend", 2, "rotation", 1.0, turns);
        file.add_clip("Swell", 0, "weights", 2.0, [[0.0], [1.0]]);
        file
    }

    /// Returns the number of a new accessor.
    pub fn add<const N: usize>(&mut self, elements: impl IntoIterator<Item = [f32; N]>) -> usize {
        let offset = self.bytes.len();
        let numbers = elements.into_iter().flatten();
        self.bytes.extend(numbers.flat_map(f32::to_le_bytes));

        let kind = match N {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{N}"),
        };
        let accessors = self.json["accessors"].as_array_mut().unwrap();
        accessors.push(json!({
            "bufferView": 0,
            "byteOffset": offset,
            "componentType": 5126,
            "count": (self.bytes.len() - offset) / (4 * N),
            "type": kind,
        }));
        accessors.len() - 1
    }

    /// One that takes a property of a node evenly from one value to another.
    pub fn add_clip<const N: usize>(
        &mut self,
        name: &str,
        node: usize,
        path: &str,
        duration: f32,
        ends: [[f32; N]; 2],
    ) {
        let sampler = json!({"input": self.add([[0.0], [duration]]), "output": self.add(ends)});
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        let clips = self.json["animations"].as_array_mut().unwrap();
        clips.push(json!({"name": name, "samplers": [sampler], "channels": [channel]}));
    }

    pub fn attributes(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]["attributes"]
    }

    pub fn text(&self) -> String {
        let uri = format!("data:;base64,{}", STANDARD.encode(&self.bytes));
        let mut json = self.json.clone();
        json["bufferViews"] = json!([{"buffer": 0, "byteLength": self.bytes.len()}]);
        json["buffers"] = json!([{"byteLength": self.bytes.len(), "uri": uri}]);
        json.to_string()
    }
}
