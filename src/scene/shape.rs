//! Where an emitter's particles are born.

use std::sync::Arc;

use glam::DVec3;

use crate::asset::mesh::Mesh;
use crate::base::bounds::Bounds;

#[derive(Clone)]
pub(crate) enum Shape {
    Point,
    Sphere(f64),
    Box(DVec3),
    Disc(f64),
    Ring(f64),
    Shell(f64),
    Line([DVec3; 2]),
    Surface(Arc<Surface>),
}

/// Triangles to choose among by their area.
pub(crate) struct Surface {
    origin: DVec3,
    /// With the origin added.
    pub bounds: Bounds,
    /// Each with the number of triangles in those before it.
    meshes: Vec<(usize, Arc<Mesh>)>,
    /// For each triangle, its area and that of all before it.
    areas: Vec<f64>,
}

impl Surface {
    /// None if the meshes have no area. `origin` is added to their positions.
    pub fn new(origin: DVec3, parts: impl Iterator<Item = Arc<Mesh>>) -> Option<Self> {
        let mut meshes = Vec::new();
        let mut areas = Vec::new();
        let mut total = 0.0;
        let mut bounds = Bounds::EMPTY;
        for mesh in parts.filter(|mesh| mesh.triangle_count() > 0) {
            let first = areas.len();
            for triangle in mesh.triangles() {
                let [a, b, c] = mesh.corners(*triangle);
                total += (b - a).cross(c - a).length() / 2.0;
                areas.push(total);
            }
            let corners = Bounds::of(&mesh.positions).corners();
            bounds = bounds.union(Bounds::around(corners.map(|corner| origin + corner)));
            meshes.push((first, mesh));
        }

        (total > 0.0 && total.is_finite()).then_some(Self {
            origin,
            bounds,
            meshes,
            areas,
        })
    }

    /// A point and its normal, from three even numbers from 0 to 1.
    pub fn point(&self, [choice, along, across]: [f64; 3]) -> (DVec3, DVec3) {
        let last = self.areas.len() - 1;
        let wanted = choice * self.areas[last];
        let number = self.areas.partition_point(|area| *area <= wanted).min(last);
        let (first, mesh) =
            &self.meshes[self.meshes.partition_point(|(first, _)| *first <= number) - 1];
        let triangle = mesh.triangles()[number - first];

        // The root makes up for the triangle being wider far from its first corner.
        let reach = along.sqrt();
        let mix = |[a, b, c]: [DVec3; 3]| a.lerp(b.lerp(c, across), reach);
        let normals = triangle.map(|vertex| mesh.normals[vertex as usize].as_dvec3());
        (self.origin + mix(mesh.corners(triangle)), mix(normals))
    }
}
