//! How joints and morph targets move the vertices of one mesh. `skin.glsl` does the same.

use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rustc_hash::FxHashMap;

use crate::asset::AssetId;
use crate::asset::mesh::Mesh;
use crate::asset::normals;
use crate::base::bounds::Bounds;

/// Its lists count vertices as the file does, and `Mesh::sources` leads to them.
#[derive(Debug, Default)]
pub(crate) struct Deformation {
    pub id: AssetId,
    /// The weights of a vertex are above zero, and add up to 1.
    pub influences: PerVertex<Influence>,
    pub shifts: PerVertex<Shift>,
    /// About the vertices that each joint moves.
    reaches: Vec<(usize, Bounds)>,
    /// About zero and the shifts of each target.
    shift_bounds: Vec<Bounds>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Influence {
    /// Among the joints of its part.
    pub joint: u32,
    pub weight: f32,
}

/// What a morph target of weight 1 adds to a vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shift {
    /// Among the weights of its part.
    pub target: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

/// Any number of items for each vertex.
#[derive(Debug)]
pub(crate) struct PerVertex<T> {
    /// Where the items of each vertex start, and where the last end. Empty if there are no items.
    starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for PerVertex<T> {
    fn default() -> Self {
        Self {
            starts: Vec::new(),
            items: Vec::new(),
        }
    }
}

impl<T> PerVertex<T> {
    /// Each item comes with its vertex, which is below `vertices`.
    pub fn new(vertices: usize, mut items: Vec<(u32, T)>) -> Self {
        if items.is_empty() {
            return Self::default();
        }
        items.sort_by_key(|(vertex, _)| *vertex);

        let mut starts = vec![0; vertices + 1];
        for (vertex, _) in &items {
            starts[*vertex as usize + 1] += 1;
        }
        for vertex in 0..vertices {
            starts[vertex + 1] += starts[vertex];
        }
        Self {
            starts,
            items: items.into_iter().map(|(_, item)| item).collect(),
        }
    }

    /// How many vertices it has lists for.
    pub fn vertex_count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// In `items`.
    pub fn range(&self, vertex: usize) -> Range<usize> {
        match self.starts.get(vertex..vertex + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        }
    }

    pub fn of(&self, vertex: usize) -> &[T] {
        &self.items[self.range(vertex)]
    }
}

impl Deformation {
    /// Numbers the vertices of `mesh` in its `sources`, if any of them is skinned or morphed.
    /// Weights must be finite and above zero, and need not add up to 1.
    pub fn new(
        mesh: &mut Mesh,
        mut influences: PerVertex<Influence>,
        shifts: PerVertex<Shift>,
    ) -> Self {
        if !influences.items.is_empty() || !shifts.items.is_empty() {
            mesh.sources = (0..mesh.positions.len() as u32).collect();
        }

        for vertex in 0..influences.vertex_count() {
            let range = influences.range(vertex);
            let own = &mut influences.items[range];
            let total: f64 = own.iter().map(|one| f64::from(one.weight)).sum();
            for influence in own {
                influence.weight = (f64::from(influence.weight) / total) as f32;
            }
        }

        let mut shift_bounds = Vec::new();
        for shift in &shifts.items {
            let target = shift.target as usize;
            if target >= shift_bounds.len() {
                shift_bounds.resize(target + 1, Bounds::around([DVec3::ZERO]));
            }
            shift_bounds[target] = shift_bounds[target].union(Bounds::of(&[shift.position]));
        }

        Self {
            id: AssetId::default(),
            reaches: reaches(&mesh.positions, &influences),
            influences,
            shifts,
            shift_bounds,
        }
    }

    /// For a mesh that only follows its first joint.
    pub fn rigid(mesh: &mut Mesh) -> Self {
        Self::new(mesh, PerVertex::default(), PerVertex::default())
    }

    pub fn is_skinned(&self) -> bool {
        !self.influences.items.is_empty()
    }

    /// Whether the whole mesh follows its first joint.
    pub fn is_rigid(&self) -> bool {
        !self.is_skinned() && self.shifts.items.is_empty()
    }

    /// How many entries it has, for the limit on them.
    pub fn size(&self) -> usize {
        self.vertex_count() + self.influences.items.len() + 2 * self.shifts.items.len()
    }

    pub fn vertex_count(&self) -> usize {
        self.influences
            .vertex_count()
            .max(self.shifts.vertex_count())
    }

    /// Whether a pose turns the front of each triangle into its back. A skin never counts as
    /// mirrored, as its joints may disagree.
    pub fn is_mirrored(&self, joints: &[DAffine3]) -> bool {
        !self.is_skinned() && joints[0].matrix3.determinant() < 0.0
    }

    /// A box that holds the posed mesh, found without looking at a vertex. A skinned vertex is a
    /// mean of places that lie in its joints' boxes, so it lies in the box about those.
    pub fn bounds(&self, joints: &[DAffine3], weights: &[f32]) -> Bounds {
        let mut least = DVec3::ZERO;
        let mut most = DVec3::ZERO;
        for (bounds, &weight) in self.shift_bounds.iter().zip(weights) {
            let [a, b] = [bounds.min, bounds.max].map(|end| end * f64::from(weight));
            least += a.min(b);
            most += a.max(b);
        }

        let moved = |&(joint, bounds): &(usize, Bounds)| {
            let morphed = Bounds {
                min: bounds.min + least,
                max: bounds.max + most,
            };
            morphed.transformed(&joints[joint])
        };
        let boxes = self.reaches.iter().map(moved);
        boxes.fold(Bounds::EMPTY, Bounds::union)
    }

    pub fn position(
        &self,
        mesh: &Mesh,
        vertex: usize,
        joints: &[DAffine3],
        weights: &[f32],
    ) -> DVec3 {
        let source = source_of(mesh, vertex);
        let mut position = mesh.positions[vertex];
        for shift in self.shifts.of(source) {
            position += shift.position * weights[shift.target as usize];
        }
        self.blended(source, joints)
            .transform_point3(position.as_dvec3())
    }

    /// Morphs `mesh` and then skins it. The order of its corners stays.
    pub fn apply(&self, mesh: &mut Mesh, joints: &[DAffine3], weights: &[f32]) {
        let rigid = VertexTransform::new(joints[0]);
        for vertex in 0..mesh.positions.len() {
            let source = source_of(mesh, vertex);
            for shift in self.shifts.of(source) {
                let weight = weights[shift.target as usize];
                mesh.positions[vertex] += shift.position * weight;
                if let Some(normal) = mesh.normals.get_mut(vertex) {
                    *normal += shift.normal * weight;
                }
            }

            if self.is_skinned() {
                VertexTransform::new(self.blended(source, joints)).apply(mesh, vertex);
            } else {
                rigid.apply(mesh, vertex);
            }
        }
        mesh.sources = Vec::new();
    }

    /// Linear blend skinning.
    fn blended(&self, source: usize, joints: &[DAffine3]) -> DAffine3 {
        let influences = self.influences.of(source);
        if influences.is_empty() {
            return joints[0];
        }

        let mut sum = DAffine3::ZERO;
        for influence in influences {
            let joint = &joints[influence.joint as usize];
            let weight = f64::from(influence.weight);
            sum.matrix3 += joint.matrix3 * weight;
            sum.translation += joint.translation * weight;
        }
        sum
    }
}

fn source_of(mesh: &Mesh, vertex: usize) -> usize {
    mesh.sources
        .get(vertex)
        .map_or(0, |source| *source as usize)
}

fn reaches(positions: &[Vec3], influences: &PerVertex<Influence>) -> Vec<(usize, Bounds)> {
    if influences.items.is_empty() {
        return vec![(0, Bounds::of(positions))];
    }

    let mut boxes = FxHashMap::default();
    for (vertex, position) in positions.iter().enumerate() {
        let own = influences.of(vertex);
        let joints = own.iter().map(|influence| influence.joint as usize);
        for joint in joints.chain(own.is_empty().then_some(0)) {
            let bounds = boxes.entry(joint).or_insert(Bounds::EMPTY);
            *bounds = bounds.union(Bounds::of(&[*position]));
        }
    }
    boxes.into_iter().collect()
}

struct VertexTransform {
    affine: DAffine3,
    normal_matrix: DMat3,
    /// -1 if it mirrors, else 1.
    handedness: f32,
}

impl VertexTransform {
    fn new(affine: DAffine3) -> Self {
        Self {
            affine,
            normal_matrix: normals::matrix(affine.matrix3),
            handedness: affine.matrix3.determinant().signum() as f32,
        }
    }

    fn apply(&self, mesh: &mut Mesh, vertex: usize) {
        let position = &mut mesh.positions[vertex];
        *position = self.affine.transform_point3(position.as_dvec3()).as_vec3();

        if let Some(normal) = mesh.normals.get_mut(vertex) {
            let turned = self.normal_matrix * normal.as_dvec3();
            *normal = turned.normalize_or_zero().as_vec3();
        }

        if let Some(tangent) = mesh.tangents.get_mut(vertex) {
            let [x, y, z, sign] = *tangent;
            let turned = self.affine.transform_vector3(Vec3::new(x, y, z).as_dvec3());
            let direction = turned.normalize_or_zero().as_vec3();
            *tangent = direction.extend(sign * self.handedness).into();
        }
    }
}
