//! The far and the near half of a blended mesh, between which other things can be drawn, and the
//! order of its own triangles.

use glam::{DAffine3, DVec3, DVec4, Vec3};

use super::{View, sort};
use crate::asset::convexity::Convexity;
use crate::asset::mesh::Mesh;
use crate::scene::object::{MeshBody, MeshPart};
use crate::world::World;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Half {
    Far,
    Near,
}

/// A part as one view sees it. All of it is among the positions of its body.
pub(super) struct Halves<'a> {
    mesh: &'a Mesh,
    /// None if it is not worth dividing.
    shape: Option<Convexity>,
    /// The way in which depth grows, at unit length.
    away: Vec3,
    /// Homogeneous: without perspective, it is infinitely far back.
    eye: DVec4,
}

impl<'a> Halves<'a> {
    pub fn new(
        world: &'a World,
        view: &View,
        object: usize,
        body: &MeshBody,
        part: &'a MeshPart,
    ) -> Self {
        let transform = world.transforms[object];
        let inward = (transform * DAffine3::from_translation(body.origin)).inverse();
        let eye = if view.is_perspective() {
            inward.transform_point3(view.eye()).extend(1.0)
        } else {
            inward.transform_vector3(view.axes.z_axis).extend(0.0)
        };

        // A pose may give it any shape.
        let convexity = match part.rigged {
            Some(_) => part.convexity.and(Some(Convexity::Neither {
                center: world.part_center(object, part),
            })),
            None => part.convexity,
        };

        // No ray meets a flat shape twice, nor the fronts of a convex one.
        let shape = convexity.filter(|shape| match shape {
            Convexity::Flat => false,
            Convexity::Convex { .. } => part.double_sided,
            Convexity::Neither { .. } => true,
        });

        let away = transform.matrix3.transpose() * -view.axes.z_axis;
        Self {
            mesh: world.part_shape(object, body, part),
            shape,
            away: away.normalize_or_zero().as_vec3(),
            eye,
        }
    }

    pub fn is_divided(&self) -> bool {
        self.shape.is_some()
    }

    /// Three times that of its middle, up to a shift and a scale.
    fn depth(&self, triangle: [u32; 3]) -> f32 {
        let corners = triangle.map(|vertex| self.mesh.positions[vertex as usize]);
        corners
            .into_iter()
            .map(|corner| corner.dot(self.away))
            .sum()
    }

    /// All of a part that is not divided is far.
    pub fn half_of(&self, triangle: [u32; 3]) -> Half {
        let is_far = match self.shape {
            // The eye looks at the hollow side of the far wall, and at the outside of the near one.
            Some(Convexity::Convex { inside }) => {
                let [a, b, c] = self.mesh.corners(triangle);
                let normal = (b - a).cross(c - a);
                let to_eye: DVec3 = self.eye.truncate() - a * self.eye.w;
                normal.dot(inside - a) * normal.dot(to_eye) > 0.0
            }
            Some(Convexity::Neither { center }) => {
                self.depth(triangle) > 3.0 * center.as_vec3().dot(self.away)
            }
            Some(Convexity::Flat) | None => true,
        };
        if is_far { Half::Far } else { Half::Near }
    }

    /// The triangles of one half or of both, in the order to draw them in.
    pub fn back_to_front(&self, only: Option<Half>) -> Vec<[u32; 3]> {
        let triangles = self.mesh.triangles();
        let order = sort::back_to_front(triangles.len(), |at| Some(self.depth(triangles[at])));
        let by_depth = order.into_iter().map(|number| triangles[number as usize]);

        let (mut far, near): (Vec<_>, Vec<_>) =
            by_depth.partition(|triangle| self.half_of(*triangle) == Half::Far);
        match only {
            Some(Half::Far) => far,
            Some(Half::Near) => near,
            None => {
                far.extend(near);
                far
            }
        }
    }
}
