//! FBX cameras and lights. One that makes no sense is left out.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DQuat;
use ufbx::{LightType, ProjectionMode};

use super::flaws::Flaws;
use super::nodes::{UNMOVED, number_of};
use super::{affine, is_from_blender, vector};
use crate::asset::model::rig::{Lens, Node, NodeCamera, NodeLight, NodeLightKind, Rig, Trs};

/// Adds those of one node to a rig that has its nodes.
pub(super) fn add(scene: &ufbx::Scene, node: &ufbx::Node, rig: &mut Rig, flaws: &mut Flaws) {
    let Some(parent) = number_of(node.element.typed_id) else {
        return;
    };
    // A camera looks along +X and a light shines along -Y, so each gets a node that turns it.
    let add_turn = |rig: &mut Rig, rotation| {
        let trs = Trs {
            rotation,
            ..UNMOVED
        };
        rig.nodes.push(Node {
            name: format!("{} aim", node.element.name),
            parent: Some(parent),
            transform: trs.matrix(),
            trs,
        });
    };

    if let Some(stated) = &node.camera {
        let name = node.element.name.to_string();
        match camera(scene, stated, name, rig.nodes.len()) {
            Some(camera) => {
                rig.cameras.push(camera);
                add_turn(rig, DQuat::from_rotation_y(-FRAC_PI_2));
            }
            None => flaws.leave_out("bad camera"),
        }
    }

    if let Some(stated) = node.light.as_ref().filter(|light| light.cast_light) {
        let distance = affine(&node.node_to_world).translation.length();
        match light(scene, stated, distance, rig.nodes.len()) {
            Some(light) => {
                rig.lights.push(light);
                add_turn(rig, DQuat::from_rotation_x(-FRAC_PI_2));
            }
            None => flaws.leave_out("bad light"),
        }
    }
}

/// None unless it is above zero, and small enough to work with in single precision.
fn positive(number: f64) -> Option<f64> {
    (1e-15..=1e15).contains(&number).then_some(number)
}

fn camera(
    scene: &ufbx::Scene,
    stated: &ufbx::Camera,
    name: String,
    node: usize,
) -> Option<NodeCamera> {
    /// In metres, for a file that gives none.
    const DEFAULT_NEAR: f64 = 0.1;

    let lens = match stated.projection_mode {
        ProjectionMode::Perspective => Lens::Perspective {
            fov: positive(stated.field_of_view_deg.y).filter(|fov| *fov < 180.0)?,
        },
        ProjectionMode::Orthographic => Lens::Orthographic {
            height: positive(stated.orthographic_size.y)?,
        },
    };
    // Where the units went into the top nodes, these two are still in those of the file.
    let in_metres = |length: f64| positive(length * scene.metadata.root_scale);
    let near = in_metres(stated.near_plane).unwrap_or(DEFAULT_NEAR);
    Some(NodeCamera {
        name,
        node,
        lens,
        near,
        far: in_metres(stated.far_plane).filter(|far| *far > near),
    })
}

/// `distance` is from the origin, in metres.
fn light(
    scene: &ufbx::Scene,
    stated: &ufbx::Light,
    distance: f64,
    node: usize,
) -> Option<NodeLight> {
    let kind = match stated.type_ {
        LightType::Directional => NodeLightKind::Directional,
        LightType::Point | LightType::Area | LightType::Volume => NodeLightKind::Point,
        LightType::Spot => {
            // The file has the whole width of each cone.
            let outer = positive(stated.outer_angle.to_radians() / 2.0)?.min(FRAC_PI_2);
            let inner = positive(stated.inner_angle.to_radians() / 2.0).unwrap_or(0.0);
            let inner = inner.min(outer);
            NodeLightKind::Spot { inner, outer }
        }
    };

    // Blender writes watts. Elsewhere there is no unit and seldom any falloff, and full intensity
    // shows white as white: here it does so at the origin.
    let unit = match (is_from_blender(scene), kind) {
        (true, NodeLightKind::Directional) => 1.0,
        (true, _) => 1.0 / (4.0 * PI),
        (false, NodeLightKind::Directional) => PI,
        (false, _) => PI * distance.max(1.0).powi(2),
    };
    let color = (vector(stated.color) * stated.intensity * unit).as_vec3();
    (color.is_finite() && color.min_element() >= 0.0).then_some(NodeLight {
        node,
        kind,
        color,
        range: None,
    })
}
