//! The tree of nodes in a glTF file, and the primitives that its default scene shows.

use std::ops::Range;

use glam::{DAffine3, DMat4, DQuat, Vec3};
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::{Index, Mesh, Node, Root, Skin};
use rustc_hash::FxHashSet;

use super::accessor::{GltfFile, attribute, item};
use super::instances::Instances;
use crate::asset::mesh::check_memory;
use crate::asset::model::rig::{self, Trs, unit_quaternion};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;

/// A primitive, as one node shows it.
#[derive(Clone)]
pub(super) struct PlacedPrimitive<'a> {
    pub primitive: &'a Primitive,
    /// A position in `Tree::nodes`.
    pub node: Option<usize>,
    pub skin: Option<Index<Skin>>,
    /// In `Tree::weights`.
    pub weights: Range<usize>,
    pub instances: Option<Instances>,
    is_hidden: bool,
}

impl<'a> PlacedPrimitive<'a> {
    fn at_origin(primitive: &'a Primitive) -> Self {
        Self {
            primitive,
            node: None,
            skin: None,
            weights: 0..0,
            instances: None,
            is_hidden: false,
        }
    }
}

/// What has become of one of the file's nodes.
#[derive(Clone)]
pub(super) struct NodePlace {
    /// In `Tree::nodes`.
    pub position: usize,
    /// In `Tree::weights`.
    pub weights: Range<usize>,
    /// Whether it is in the scene, and not hidden.
    pub is_shown: bool,
}

#[derive(Default)]
pub(super) struct Tree<'a> {
    /// As a rig has them.
    pub nodes: Vec<rig::Node>,
    pub weights: Vec<f32>,
    /// By the file's numbers. None for a node in a cycle outside the scene.
    pub places: Vec<Option<NodePlace>>,
    /// In the file's order.
    pub primitives: Vec<PlacedPrimitive<'a>>,
    /// Why more is shown than the file asks for.
    pub warning: Option<&'static str>,
    /// As declared. Many nodes may show one mesh, so the file's length does not bound these.
    vertex_count: f64,
    triangle_count: f64,
}

impl<'a> Tree<'a> {
    pub fn of(file: &'a GltfFile) -> Result<Self> {
        let root = &file.root;
        let mut tree = Self {
            places: vec![None; root.nodes.len()],
            ..Self::default()
        };

        // A stack of its own, as a file may nest deeper than calls can.
        let mut waiting = Vec::new();
        for index in top_nodes(root)?.into_iter().rev() {
            waiting.push((index, None, false));
        }

        while let Some((index, parent, is_parent_hidden)) = waiting.pop() {
            let node = item(&root.nodes, index, "node")?;
            if tree.places[index.value()].is_some() {
                let message = format!("node {index} has two parents, or is in a cycle");
                return Err(Diagnostic::error(message));
            }

            let is_hidden = is_parent_hidden || is_switched_off(node);
            let position = tree.add_node(node, parent);
            let weights = tree.add_primitives(file, node, position, is_hidden)?;
            tree.places[index.value()] = Some(NodePlace {
                position,
                weights,
                is_shown: !is_hidden,
            });
            for &child in node.children.iter().flatten().rev() {
                waiting.push((child, Some(position), is_hidden));
            }
        }
        tree.add_other_nodes(root);

        let shows = |placed: &PlacedPrimitive| !placed.is_hidden;
        if tree.primitives.iter().any(shows) {
            tree.primitives.retain(shows);
        } else if !tree.primitives.is_empty() {
            tree.warning = Some("every mesh is hidden, so all are shown");
        } else {
            tree.warning = Some("no node of the scene has a mesh, so all meshes are shown");
            for mesh in &root.meshes {
                tree.add_mesh(file, mesh, PlacedPrimitive::at_origin)?;
            }
        }

        check_memory(tree.vertex_count, tree.triangle_count)?;
        Ok(tree)
    }

    /// By the file's number, which may be out of range.
    pub fn place(&self, node: usize) -> Option<&NodePlace> {
        self.places.get(node)?.as_ref()
    }

    /// Returns its position.
    fn add_node(&mut self, node: &Node, parent: Option<usize>) -> usize {
        let (transform, trs) = local_transform(node);
        self.nodes.push(rig::Node {
            name: node.name.clone().unwrap_or_default(),
            parent,
            transform,
            trs,
        });
        self.nodes.len() - 1
    }

    /// A skin's joints may lie outside the scene.
    fn add_other_nodes(&mut self, root: &Root) {
        let tops = parentless_nodes(root).into_iter().rev();
        let mut waiting = Vec::from_iter(tops.map(|index| (index, None)));
        while let Some((index, parent)) = waiting.pop() {
            if let Some(None) = self.places.get(index.value()) {
                let node = &root.nodes[index.value()];
                let position = self.add_node(node, parent);
                self.places[index.value()] = Some(NodePlace {
                    position,
                    weights: 0..0,
                    is_shown: false,
                });
                let children = node.children.iter().flatten().rev();
                waiting.extend(children.map(|child| (*child, Some(position))));
            }
        }
    }

    /// Returns the node's morph weights.
    fn add_primitives(
        &mut self,
        file: &'a GltfFile,
        node: &'a Node,
        position: usize,
        is_hidden: bool,
    ) -> Result<Range<usize>> {
        let Some(index) = node.mesh else {
            return Ok(0..0);
        };
        let mesh = item(&file.root.meshes, index, "mesh")?;
        let instances = Instances::of(node)?;
        let weights = self.add_weights(node, mesh)?;

        self.add_mesh(file, mesh, |primitive| PlacedPrimitive {
            primitive,
            node: Some(position),
            skin: node.skin,
            weights: weights.clone(),
            instances,
            is_hidden,
        })?;

        // Instances become one mesh, with the morph at rest in it.
        Ok(if instances.is_some() { 0..0 } else { weights })
    }

    /// One for each morph target, of which the file may leave any out.
    fn add_weights(&mut self, node: &Node, mesh: &Mesh) -> Result<Range<usize>> {
        let counts = mesh.primitives.iter().flat_map(|one| &one.targets);
        let count = counts.map(Vec::len).max().unwrap_or(0);
        let first = self.weights.len();
        limits::JOINTS.check((first + count) as f64)?;

        let stated = node.weights.as_deref().or(mesh.weights.as_deref());
        self.weights
            .extend(stated.unwrap_or_default().iter().take(count));
        self.weights.resize(first + count, 0.0);
        Ok(first..first + count)
    }

    fn add_mesh(
        &mut self,
        file: &'a GltfFile,
        mesh: &'a Mesh,
        place: impl Fn(&'a Primitive) -> PlacedPrimitive<'a>,
    ) -> Result<()> {
        for primitive in &mesh.primitives {
            let Some(positions) = attribute(primitive, Semantic::Positions) else {
                continue;
            };
            let placed = place(primitive);
            let copies = placed
                .instances
                .map_or(Ok(1), |all| all.count(file))?
                .max(1) as f64;
            let corners = file.count(primitive.indices.unwrap_or(positions))?;
            // A copy with no vertices still takes work.
            self.vertex_count += copies * file.count(positions)?.max(1) as f64;
            self.triangle_count += copies * corners as f64 / 3.0;
            limits::TRIANGLES.check(self.triangle_count.max(self.vertex_count / 3.0))?;

            self.primitives.push(placed);
            limits::OBJECTS.check(self.primitives.len() as f64)?;
        }
        Ok(())
    }
}

/// By `KHR_node_visibility`.
fn is_switched_off(node: &Node) -> bool {
    let extensions = node.extensions.as_ref();
    let visibility = extensions.and_then(|all| all.others.get("KHR_node_visibility"));
    visibility.is_some_and(|visibility| visibility["visible"] == false)
}

/// Those of the default scene, or in a file without scenes, those that have no parent.
fn top_nodes(root: &Root) -> Result<Vec<Index<Node>>> {
    if !root.scenes.is_empty() {
        let index = root.scene.unwrap_or(Index::new(0));
        return Ok(item(&root.scenes, index, "scene")?.nodes.clone());
    }
    Ok(parentless_nodes(root))
}

fn parentless_nodes(root: &Root) -> Vec<Index<Node>> {
    let children: FxHashSet<_> = root
        .nodes
        .iter()
        .flat_map(|node| node.children.iter().flatten())
        .collect();
    let all = (0..root.nodes.len() as u32).map(Index::new);
    all.filter(|index| !children.contains(index)).collect()
}

fn local_transform(node: &Node) -> (DAffine3, Trs) {
    if let Some(matrix) = node.matrix {
        // The specification has no clip move such a node, but some files do.
        let transform = DAffine3::from_mat4(DMat4::from_cols_array(&matrix.map(f64::from)));
        let (scale, rotation, translation) = transform.to_scale_rotation_translation();
        let trs = Trs {
            translation,
            rotation: unit_quaternion(rotation.to_array()),
            scale,
        };
        return (transform, trs);
    }

    let rotation = node.rotation.map(|rotation| rotation.0.map(f64::from));
    let trs = Trs {
        translation: node.translation.map_or(Vec3::ZERO, Vec3::from).as_dvec3(),
        rotation: rotation.map_or(DQuat::IDENTITY, unit_quaternion),
        scale: node.scale.map_or(Vec3::ONE, Vec3::from).as_dvec3(),
    };
    (trs.matrix(), trs)
}
