//! From what the index pass found at a pixel to a pick.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use crate::asset::mesh::{Mesh, Topology};
use crate::asset::normals;
use crate::base::error::Outcome;
use crate::draws::{Ray, View};
use crate::render::{Intersection, Renderer};
use crate::scene::object::Body;
use crate::world::{Stage, World};

/// A pixel, and what lies under it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pick {
    pub pixel: [u32; 2],
    pub hit: Option<Intersection>,
}

/// Tells what is drawn at a pixel. It is all that the viewer needs of a renderer to take input.
pub(crate) trait Picker {
    fn pick(&self, world: &World, view: &View, pixel: [u32; 2]) -> Outcome<Option<Intersection>>;
}

impl Picker for Renderer {
    fn pick(&self, world: &World, view: &View, pixel: [u32; 2]) -> Outcome<Option<Intersection>> {
        self.intersection_at(world, view, pixel)
    }
}

/// Replaces the GPU's values for a mesh by exact ones. The index pass names the triangle that was
/// really drawn, holes and all, so the ray meets just that one, whatever the size of the mesh.
pub(super) fn refine(hit: Intersection, stage: Stage, time: f64, ray: Ray) -> Intersection {
    let drawn = Intersection {
        instance: None,
        ..hit
    };
    let Body::Mesh(body) = &stage.scene.objects[hit.object].body else {
        return drawn;
    };
    let Some(part) = body.part_with(hit.element) else {
        return drawn;
    };

    // Only the GPU knows where a vertex shader has put the triangle.
    let shader = part.material.shader.as_ref();
    if shader.is_some_and(|shader| shader.vertex.is_some()) {
        return hit;
    }

    let to_world = stage.transform(hit.object, time) * DAffine3::from_translation(body.origin);
    let to_mesh = to_world.inverse();
    let ray = Ray {
        origin: to_mesh.transform_point3(ray.origin),
        direction: to_mesh.transform_vector3(ray.direction),
    };
    let triangle = (hit.element - part.first_element) as usize;
    let pose = body.pose_at(stage.reading(hit.object, time).time);
    let point =
        match pose.zip(part.rigged.as_ref()) {
            Some((pose, rigged)) => part.mesh.triangles().get(triangle).and_then(|corners| {
                cast(ray, &pose.triangle(&rigged.moved, &part.mesh, *corners), 0)
            }),
            None => cast(ray, &part.mesh, triangle),
        };
    let Some(point) = point else {
        return drawn;
    };

    Intersection {
        position: to_world.transform_point3(point.position),
        normal: (normals::matrix(to_world.matrix3) * point.normal).normalize_or(hit.normal),
        uv: point.uv,
        ..drawn
    }
}

/// In the mesh's space.
struct SurfacePoint {
    position: DVec3,
    /// On the ray's side.
    normal: DVec3,
    uv: DVec2,
}

fn cast(ray: Ray, mesh: &Mesh, triangle: usize) -> Option<SurfacePoint> {
    if mesh.topology != Topology::Triangles {
        return None;
    }

    let vertices = *mesh.triangles().get(triangle)?;
    let corners = mesh.corners(vertices);
    let weights = barycentric_weights(ray, corners)?;
    let interpolate = |[a, b, c]: [DVec3; 3]| DMat3::from_cols(a, b, c) * weights;

    let normal = interpolate(vertices.map(|vertex| mesh.normals[vertex as usize].as_dvec3()));
    let face = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
    let is_from_behind = face.dot(ray.direction) * face.dot(normal) > 0.0;

    let uvs = vertices.map(|vertex| match mesh.uvs[0].get(vertex as usize) {
        Some(uv) => uv.as_dvec2().extend(0.0),
        None => DVec3::ZERO,
    });

    Some(SurfacePoint {
        position: interpolate(corners),
        normal: if is_from_behind { -normal } else { normal },
        uv: interpolate(uvs).truncate(),
    })
}

/// None if the triangle has no area as the ray sees it.
fn barycentric_weights(ray: Ray, [a, b, c]: [DVec3; 3]) -> Option<DVec3> {
    // Each corner weighs as much as the volume that the ray spans with the opposite edge.
    let volume = |from: DVec3, to: DVec3| (from - ray.origin).cross(to - from).dot(ray.direction);
    let volumes = DVec3::new(volume(b, c), volume(c, a), volume(a, b));

    // The rasteriser rounds, so a pixel's centre may lie a hair outside.
    let inside = (volumes / volumes.element_sum()).max(DVec3::ZERO);
    let weights = inside / inside.element_sum();
    weights.is_finite().then_some(weights)
}
