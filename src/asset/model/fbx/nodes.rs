//! The nodes of an FBX scene, and which of them show.

use glam::{DQuat, DVec3};
use ufbx::ElementType;

use super::flaws::Flaws;
use super::{is_from_blender, vector};
use crate::asset::model::rig::{Node, Trs, unit_quaternion};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;

pub(super) const UNMOVED: Trs = Trs {
    translation: DVec3::ZERO,
    rotation: DQuat::IDENTITY,
    scale: DVec3::ONE,
};

pub(super) struct Tree<'a> {
    /// In the order of the scene's, without its root.
    pub nodes: Vec<Node>,
    pub shown: Vec<&'a ufbx::Node>,
    /// Whether the file hides all its meshes, in which case every node is in `shown`.
    pub is_all_hidden: bool,
}

/// Among a rig's nodes. `ufbx` lists the root first, which has no transform and is not kept.
pub(super) fn number_of(typed_id: u32) -> Option<usize> {
    (typed_id as usize).checked_sub(1)
}

impl<'a> Tree<'a> {
    pub fn of(scene: &'a ufbx::Scene, flaws: &mut Flaws) -> Result<Self> {
        limits::JOINTS.check(scene.nodes.len() as f64)?;

        let mut nodes = Vec::new();
        for stated in scene.nodes.iter().skip(1) {
            let parent = stated.parent.as_ref();
            let parent = parent.and_then(|parent| number_of(parent.element.typed_id));
            if parent >= Some(nodes.len()) {
                return Err(Diagnostic::error("the nodes form a cycle"));
            }

            let trs = trs_of(&stated.local_transform).unwrap_or_else(|| {
                flaws.add("reset", "bad transform");
                UNMOVED
            });
            nodes.push(Node {
                name: stated.element.name.to_string(),
                parent,
                transform: trs.matrix(),
                trs,
            });
        }

        let all = || (&scene.nodes).into_iter();
        let is_hidden = hidden_nodes(scene);
        let shows = |node: &&ufbx::Node| !is_hidden[node.element.typed_id as usize];
        let has_mesh = |node: &ufbx::Node| node.mesh.is_some();
        let is_all_hidden = all().any(has_mesh) && !all().filter(shows).any(has_mesh);

        let shown = Vec::from_iter(all().filter(|node| is_all_hidden || shows(node)));
        for node in &shown {
            count_unread(node, flaws);
        }
        Ok(Self {
            nodes,
            shown,
            is_all_hidden,
        })
    }
}

/// None unless all is finite.
fn trs_of(transform: &ufbx::Transform) -> Option<Trs> {
    let ufbx::Quat { x, y, z, w } = transform.rotation;
    let trs = Trs {
        translation: vector(transform.translation),
        rotation: unit_quaternion([x, y, z, w]),
        scale: vector(transform.scale),
    };
    ((x + y + z + w).is_finite() && trs.matrix().is_finite()).then_some(trs)
}

/// For each node of the scene, whose parents come before their children.
fn hidden_nodes(scene: &ufbx::Scene) -> Vec<bool> {
    let mut is_hidden = Vec::from_iter(scene.nodes.iter().map(|node| !node.visible));
    let id = |node: &ufbx::Node| node.element.typed_id as usize;

    for layer in scene.display_layers.iter().filter(|layer| !layer.visible) {
        for node in &layer.nodes {
            is_hidden[id(node)] = true;
        }
    }

    for node in &scene.nodes {
        // Of several levels of detail, the first is the finest.
        if node.attrib_type == ElementType::LodGroup {
            let levels = node.children.iter().filter(|child| !child.is_scale_helper);
            for coarser in levels.skip(1) {
                is_hidden[id(coarser)] = true;
            }
        }

        // In Blender, the mesh of a hidden armature shows.
        let stated = ufbx::find_prop(&node.element.props, "Visibility Inheritance");
        let inherits = !is_from_blender(scene) && stated.is_none_or(|prop| prop.value_int != 0);
        if let Some(parent) = &node.parent
            && (inherits || node.is_scale_helper)
        {
            is_hidden[id(node)] |= is_hidden[id(parent)];
        }
    }
    is_hidden
}

fn count_unread(node: &ufbx::Node, flaws: &mut Flaws) {
    for attribute in &node.all_attribs {
        match attribute.type_ {
            ElementType::NurbsSurface | ElementType::NurbsTrimSurface => {
                flaws.leave_out("NURBS surface");
            }
            ElementType::NurbsCurve | ElementType::LineCurve => flaws.leave_out("curve"),
            ElementType::ProceduralGeometry => flaws.leave_out("procedural shape"),
            _ => {}
        }
    }
}
