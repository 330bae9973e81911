//! The tree of nodes in a glTF file's default scene.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec4, Vec3};
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::{Index, Mesh, Node, Root, Skin};
use rustc_hash::FxHashSet;

use super::accessor::{GltfFile, attribute, item};
use super::instances::Instances;
use crate::asset::mesh::check_memory;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;

/// A primitive, as one node shows it.
pub(super) struct PlacedPrimitive<'a> {
    pub primitive: &'a Primitive,
    pub skin: Option<Index<Skin>>,
    pub morph_weights: &'a [f32],
    pub instances: Option<Instances>,
    /// To the model's space.
    pub transform: DAffine3,
    is_hidden: bool,
}

impl<'a> PlacedPrimitive<'a> {
    fn at_origin(primitive: &'a Primitive) -> Self {
        Self {
            primitive,
            skin: None,
            morph_weights: &[],
            instances: None,
            transform: DAffine3::IDENTITY,
            is_hidden: false,
        }
    }
}

#[derive(Default)]
pub(super) struct FlatScene<'a> {
    /// In the file's order.
    pub primitives: Vec<PlacedPrimitive<'a>>,
    /// To the model's space. None for a node in a cycle outside the scene.
    pub node_transforms: Vec<Option<DAffine3>>,
    /// Why more is shown than the file asks for.
    pub warning: Option<&'static str>,
    /// As declared. Many nodes may show one mesh, so the file's length does not bound these.
    vertex_count: f64,
    triangle_count: f64,
}

impl<'a> FlatScene<'a> {
    pub fn of(file: &'a GltfFile) -> Result<Self> {
        let root = &file.root;
        let mut scene = Self {
            node_transforms: vec![None; root.nodes.len()],
            ..Self::default()
        };

        // A stack of its own, as a file may nest deeper than calls can.
        let mut waiting = Vec::new();
        for index in top_nodes(root)?.into_iter().rev() {
            waiting.push((index, DAffine3::IDENTITY, false));
        }

        while let Some((index, parent_transform, is_parent_hidden)) = waiting.pop() {
            let node = item(&root.nodes, index, "node")?;
            if scene.node_transforms[index.value()].is_some() {
                let message = format!("node {index} has two parents, or is in a cycle");
                return Err(Diagnostic::error(message));
            }

            let transform = parent_transform * local_transform(node);
            let is_hidden = is_parent_hidden || is_switched_off(node);
            scene.node_transforms[index.value()] = Some(transform);
            scene.add_primitives(file, node, transform, is_hidden)?;
            for &child in node.children.iter().flatten().rev() {
                waiting.push((child, transform, is_hidden));
            }
        }
        scene.place_other_nodes(root);

        let shows = |placed: &PlacedPrimitive| !placed.is_hidden;
        if scene.primitives.iter().any(shows) {
            scene.primitives.retain(shows);
        } else if !scene.primitives.is_empty() {
            scene.warning = Some("every mesh is hidden, so all are shown");
        } else {
            scene.warning = Some("no node of the scene has a mesh, so all meshes are shown");
            for mesh in &root.meshes {
                scene.add_mesh(file, mesh, PlacedPrimitive::at_origin)?;
            }
        }

        check_memory(scene.vertex_count, scene.triangle_count)?;
        Ok(scene)
    }

    /// A skin's joints may lie outside the scene.
    fn place_other_nodes(&mut self, root: &Root) {
        let tops = parentless_nodes(root).into_iter();
        let mut waiting = Vec::from_iter(tops.map(|index| (index, DAffine3::IDENTITY)));
        while let Some((index, parent_transform)) = waiting.pop() {
            if let Some(place @ None) = self.node_transforms.get_mut(index.value()) {
                let node = &root.nodes[index.value()];
                let transform = *place.insert(parent_transform * local_transform(node));
                let children = node.children.iter().flatten();
                waiting.extend(children.map(|child| (*child, transform)));
            }
        }
    }

    fn add_primitives(
        &mut self,
        file: &'a GltfFile,
        node: &'a Node,
        transform: DAffine3,
        is_hidden: bool,
    ) -> Result<()> {
        let Some(index) = node.mesh else {
            return Ok(());
        };
        let mesh = item(&file.root.meshes, index, "mesh")?;
        let morph_weights = node.weights.as_deref().or(mesh.weights.as_deref());
        let instances = Instances::of(node)?;
        // A scale of zero is the usual way to hide a thing until an animation needs it.
        let is_collapsed = node.skin.is_none() && transform.matrix3 == DMat3::ZERO;

        self.add_mesh(file, mesh, |primitive| PlacedPrimitive {
            primitive,
            skin: node.skin,
            morph_weights: morph_weights.unwrap_or_default(),
            instances,
            transform,
            is_hidden: is_hidden || is_collapsed,
        })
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

fn local_transform(node: &Node) -> DAffine3 {
    if let Some(matrix) = node.matrix {
        return DAffine3::from_mat4(DMat4::from_cols_array(&matrix.map(f64::from)));
    }

    let scale = node.scale.map_or(Vec3::ONE, Vec3::from);
    let translation = node.translation.map_or(Vec3::ZERO, Vec3::from);
    let rotation = node
        .rotation
        .and_then(|rotation| DVec4::from(rotation.0.map(f64::from)).try_normalize())
        .map_or(DQuat::IDENTITY, DQuat::from_vec4);
    DAffine3::from_scale_rotation_translation(scale.as_dvec3(), rotation, translation.as_dvec3())
}
