//! The shadow maps of a point or a spot light: the faces of a cube, each cut down to what it needs.
//!
//! The cube is square to the world, so that shadows stay still while a spot light sweeps over them.

use glam::{DMat3, DVec2, DVec3, Vec4};

use super::members::Members;
use super::sun::{looking, texel_per_depth};
use super::window::{Rect, USABLE, Window};
use super::{ShadowMap, ShadowPlan, level_for};
use crate::draws::View;
use crate::scene::camera::{Camera, Projection};
use crate::world::Cone;

/// What each face looks along, and its up. `shadows.glsl` has the same.
const FACES: [[DVec3; 2]; 6] = [
    [DVec3::X, DVec3::Y],
    [DVec3::NEG_X, DVec3::Y],
    [DVec3::Y, DVec3::Z],
    [DVec3::NEG_Y, DVec3::Z],
    [DVec3::Z, DVec3::Y],
    [DVec3::NEG_Z, DVec3::Y],
];

/// A face, on the plane at a depth of 1.
const WHOLE_FACE: Rect = Rect {
    min: DVec2::NEG_ONE,
    max: DVec2::ONE,
};

/// On that plane. However near the light is to the subject, a face has 256 texels across.
const COARSEST_TEXEL: f64 = 1.0 / 192.0;
const FINEST_TEXEL: f64 = 1e-7;

/// `near` over the distance to the farthest member, and `far` over `near`. Depth is told apart
/// more finely than a texel's width up to ten times that distance.
const NEAR_SHARE: f64 = 1.0 / 1024.0;
const FAR_RATIO: f64 = 1e12;

impl ShadowPlan {
    pub(super) fn add_lamp(
        &mut self,
        members: &Members,
        view: &View,
        position: DVec3,
        cone: Option<Cone>,
    ) {
        let near = near_plane(members, view, position);

        // No finer than a directional light's at the camera's target, so that edges stay soft.
        let at_target = if view.is_perspective() {
            texel_per_depth(view) * view.camera.distance()
        } else {
            view.camera.height_at(1.0) / USABLE
        };
        let range = position.distance(view.camera.target).max(f64::MIN_POSITIVE);
        let finest = (at_target / range).clamp(FINEST_TEXEL, COARSEST_TEXEL);

        for (face, [along, up]) in FACES.into_iter().enumerate() {
            let to_face = DMat3::from_cols(along.cross(up), up, along).transpose();
            let rects: Vec<Rect> = members
                .others
                .iter()
                .map(|member| match member.corners {
                    Some(corners) => {
                        projected(&corners.map(|corner| to_face * (corner - position)))
                    }
                    None => Rect::EVERYTHING,
                })
                .collect();

            let lit = cone.map_or(WHOLE_FACE, |cone| lit_part(cone, to_face));
            let needed = rects
                .iter()
                .map(|rect| rect.within(lit))
                .fold(Rect::EMPTY, Rect::union);
            if needed.is_empty() {
                continue;
            }

            let texel = (needed.longer_side() / USABLE).max(finest);
            let (level, mixed_share) = level_for(texel.log2());
            for step in 0..1 + usize::from(mixed_share > 0.0) {
                let window = Window::over(needed, level + step as i32);
                let camera = Camera {
                    projection: Projection::Perspective {
                        fov: 2.0 * (window.width() / 2.0).atan().to_degrees(),
                    },
                    near,
                    far: near * FAR_RATIO,
                    ..looking(position, along, up)
                };
                self.maps.push(ShadowMap {
                    slot: self.first_slot() + 2 * face + step,
                    view: View::new(camera, [window.side; 2]).shifted(window.middle()),
                    casters: members.casters(|at| !rects[at].within(window.rect()).is_empty()),
                    to_texels: (-window.corner).extend(1.0 / window.texel).as_vec3(),
                    mixed_share: mixed_share as f32,
                    smooth_texel: texel as f32,
                });
            }
        }
        self.values.push(Vec4::new(near as f32, 0.0, 0.0, 0.0));
    }
}

/// A power of two, so that a small move changes no map but its own.
fn near_plane(members: &Members, view: &View, position: DVec3) -> f64 {
    // Of the way from the light to the subject. Something far beyond that must not push the plane
    // past the subject, as nothing nearer than the plane is shadowed.
    const FARTHEST_THAT_COUNTS: f64 = 4.0;

    let camera = &view.camera;
    let subject = position.distance(camera.target) + camera.distance();

    let mut farthest = f64::from(f32::MIN_POSITIVE);
    for member in &members.others {
        farthest = match member.corners {
            Some(corners) => corners
                .iter()
                .fold(farthest, |most, at| most.max(at.distance(position))),
            None => farthest.max(view.eye().distance(position) + view.camera.distance()),
        };
    }
    let farthest = farthest.min(FARTHEST_THAT_COUNTS * subject);
    (farthest * NEAR_SHARE).log2().floor().exp2()
}

/// The part of a face that a cone may reach.
fn lit_part(cone: Cone, to_face: DMat3) -> Rect {
    // In radians. No pyramid holds a cone that is half of all directions.
    const WIDEST: f64 = 1.5;

    if cone.outer > WIDEST {
        return WHOLE_FACE;
    }
    let (right, up) = cone.axis.any_orthonormal_pair();
    let edges = [right + up, right - up, up - right, -right - up];
    projected(&edges.map(|edge| to_face * (cone.axis + edge * cone.outer.tan()))).within(WHOLE_FACE)
}

/// About all that lies between `points`, on the plane z = 1 as it is seen from zero.
fn projected(points: &[DVec3]) -> Rect {
    let ahead = points.iter().filter(|point| point.z > 0.0);
    let mut rect = Rect::around(ahead.clone().map(|point| point.truncate() / point.z));

    // What passes the light runs off the plane, on the side on which it passes.
    for front in ahead {
        for back in points.iter().filter(|point| point.z <= 0.0) {
            let passing = front.lerp(*back, front.z / (front.z - back.z)).truncate();
            rect.min = DVec2::select(passing.cmple(DVec2::ZERO), DVec2::NEG_INFINITY, rect.min);
            rect.max = DVec2::select(passing.cmpge(DVec2::ZERO), DVec2::INFINITY, rect.max);
        }
    }
    rect
}
