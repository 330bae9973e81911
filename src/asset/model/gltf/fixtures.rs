//! glTF cameras, and the lights of `KHR_lights_punctual`. One that makes no sense is left out.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::Vec3;
use serde::Deserialize;
use serde_json::Value;

use super::accessor::GltfFile;
use super::animation::index;
use super::nodes::Tree;
use crate::asset::model::rig::{Lens, NodeCamera, NodeLight, NodeLightKind};

const LIGHTS: &str = "KHR_lights_punctual";

#[derive(Default)]
pub(super) struct Fixtures {
    pub cameras: Vec<NodeCamera>,
    pub lights: Vec<NodeLight>,
    pub left_out: usize,
}

impl Fixtures {
    pub fn of(file: &GltfFile, tree: &Tree) -> Self {
        let extensions = file.root.extensions.as_ref();
        let listing = extensions.and_then(|all| all.others.get(LIGHTS));
        let lights = listing.map_or(&Value::Null, |listing| &listing["lights"]);

        let mut found = Self::default();
        for (node, place) in file.root.nodes.iter().zip(&tree.places) {
            let Some(place) = place.as_ref().filter(|place| place.is_shown) else {
                continue;
            };

            if let Some(number) = node.camera {
                let stated = file.cameras.get(number.value());
                match stated.and_then(|stated| camera(stated, place.position)) {
                    Some(camera) => found.cameras.push(camera),
                    None => found.left_out += 1,
                }
            }

            let extensions = node.extensions.as_ref();
            if let Some(used) = extensions.and_then(|all| all.others.get(LIGHTS)) {
                let stated = index(&used["light"]).map(|number| &lights[number]);
                match stated.and_then(|stated| light(stated, place.position)) {
                    Some(light) => found.lights.push(light),
                    None => found.left_out += 1,
                }
            }
        }
        found
    }
}

/// None unless it is above zero, and small enough to work with in single precision.
fn positive(value: &Value) -> Option<f64> {
    value
        .as_f64()
        .filter(|number| (1e-15..=1e15).contains(number))
}

fn camera(stated: &Value, node: usize) -> Option<NodeCamera> {
    let kind = stated["type"].as_str()?;
    let numbers = &stated[kind];

    let (lens, near) = match kind {
        "perspective" => {
            let fov = positive(&numbers["yfov"]).filter(|fov| *fov < PI)?;
            let fov = fov.to_degrees();
            (Lens::Perspective { fov }, positive(&numbers["znear"])?)
        }
        "orthographic" => {
            let height = 2.0 * positive(&numbers["ymag"])?;
            let near = positive(&numbers["znear"]).unwrap_or(0.0);
            (Lens::Orthographic { height }, near)
        }
        _ => return None,
    };
    Some(NodeCamera {
        name: stated["name"].as_str().unwrap_or_default().to_owned(),
        node,
        lens,
        near,
        far: positive(&numbers["zfar"]).filter(|far| *far > near),
    })
}

fn light(stated: &Value, node: usize) -> Option<NodeLight> {
    let kind = match stated["type"].as_str()? {
        "directional" => NodeLightKind::Directional,
        "point" => NodeLightKind::Point,
        "spot" => {
            let angle = |name: &str| stated["spot"][name].as_f64();
            let outer = angle("outerConeAngle").map_or(FRAC_PI_4, |it| it.clamp(0.0, FRAC_PI_2));
            let inner = angle("innerConeAngle").map_or(0.0, |it| it.clamp(0.0, outer));
            NodeLightKind::Spot { inner, outer }
        }
        _ => return None,
    };

    let tint = Option::<[f32; 3]>::deserialize(&stated["color"]).ok()?;
    let intensity = Option::<f32>::deserialize(&stated["intensity"]).ok()?;
    let color = tint.map_or(Vec3::ONE, Vec3::from) * intensity.unwrap_or(1.0);
    (color.is_finite() && color.min_element() >= 0.0).then_some(NodeLight {
        node,
        kind,
        color,
        range: positive(&stated["range"]).filter(|_| kind != NodeLightKind::Directional),
    })
}
