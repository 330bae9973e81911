//! The shadow maps of a directional light: one for each doubling of the distance from the eye.

use std::ops::Range;

use glam::{DMat3, DVec2, DVec3, Vec4};

use super::members::{Member, Members};
use super::prism::part_in_view;
use super::window::{Rect, USABLE, Window};
use super::{MIXED, ShadowMap, ShadowPlan, level_for};
use crate::base::bounds::Bounds;
use crate::draws::View;
use crate::draws::frustum::Frustum;
use crate::scene::camera::{Camera, FittedPlanes, Projection};

/// Shadows get sharper towards the eye until this share of the distance to the camera's target.
const NEAREST: f64 = 0.3;
/// From there they reach through so many doublings, and fade in the last. So has `shadows.glsl`.
const DOUBLINGS: f64 = 9.0;
/// A lens is long if half the diagonal of its view is less than this at a depth of 1. In a picture
/// of 16:9 that is a `fov` below 16 degrees.
const LONG_LENS: f64 = 0.28;

/// A member, as the light and the eye see it.
struct Sighted {
    /// On the light's plane.
    rect: Rect,
    /// From the eye, of the member and of its shadow. It is empty if neither is in view.
    depths: Range<f64>,
}

struct Sun<'a> {
    members: &'a Members,
    view: &'a View,
    /// Right, up, and the way that the light travels.
    axes: DMat3,
    /// One for each of the members but the ground.
    sighted: Vec<Sighted>,
    /// From the eye, of all that may be seen in shadow.
    depths: Range<f64>,
    /// Along the light. What lies beyond them is taken to lie on them.
    planes: Range<f64>,
}

impl ShadowPlan {
    pub(super) fn add_sun(&mut self, members: &Members, view: &View, along: DVec3) {
        let sun = Sun::new(members, view, along);

        // The width of a texel that a point needs is its depth times the first, or else the second.
        let (per_depth, finest) = if view.is_perspective() {
            let per_depth = sun.fitting_texel_per_depth();
            (per_depth, per_depth * NEAREST * view.camera.distance())
        } else {
            let needed = sun.needed(sun.depths.clone()).longer_side();
            (0.0, needed.max(view.camera.height_at(1.0)) / USABLE)
        };
        let finest = finest.max(f64::from(f32::MIN_POSITIVE));

        let (first, mixed_share) = level_for(finest.log2());
        let last = if view.is_perspective() {
            level_for(finest.log2() + DOUBLINGS).0 + 1
        } else {
            first + i32::from(mixed_share > 0.0)
        };
        for (slot, level) in (self.first_slot()..).zip(first..=last) {
            let far = f64::from(level).exp2() / per_depth;
            let depths = match level == first {
                _ if !view.is_perspective() => sun.depths.clone(),
                true => 0.0..far,
                false => far * nearest_share()..far,
            };
            self.maps.extend(sun.map(slot, level, depths));
        }

        let length = sun.planes.end - sun.planes.start;
        let eye_depth = (view.eye().dot(along) - sun.planes.start) / length;
        self.sun_axes.push(sun.axes.as_mat3());
        self.values.push(Vec4::from(
            [per_depth, finest, 1.0 / length, eye_depth].map(|it| it as f32),
        ));
    }
}

/// A map serves from this share of its greatest depth, with the part in which it is mixed in.
fn nearest_share() -> f64 {
    (-1.0 - MIXED).exp2()
}

/// The width of a texel that keeps a shadow's edge a few pixels wide, over its depth. Through a long
/// lens it shrinks with the pixels.
pub(super) fn texel_per_depth(view: &View) -> f64 {
    // Finer texels would be lost in the rounding of positions, which are single floats.
    const LEAST_SHARE: f64 = 1.0 / 256.0;

    let half_diagonal = half_size(view, 1.0).length();
    let share = (half_diagonal / LONG_LENS).clamp(LEAST_SHARE, 1.0);
    share * whole_view_texel(half_diagonal.max(LONG_LENS))
}

/// The width of a texel at which all of the view that a map serves fits into it, over its greatest
/// depth. `half_diagonal` is that of the view at a depth of 1.
fn whole_view_texel(half_diagonal: f64) -> f64 {
    let longest_slant = (1.0 - nearest_share()).hypot((1.0 + nearest_share()) * half_diagonal);
    longest_slant.max(2.0 * half_diagonal) / USABLE
}

/// Of what the view sees at a depth.
fn half_size(view: &View, depth: f64) -> DVec2 {
    DVec2::from(view.size.map(f64::from)) / view.pixels_per_unit(depth) / 2.0
}

/// A camera that looks along the light, for its axes.
pub(super) fn looking(position: DVec3, along: DVec3, up: DVec3) -> Camera {
    Camera {
        name: None,
        position,
        // So far off that rounding does not turn the camera.
        target: position + along * position.length().max(1.0),
        up,
        projection: Projection::Orthographic { height: 1.0 },
        near: 0.0,
        far: 1.0,
        fitted: FittedPlanes {
            near: false,
            far: false,
        },
    }
}

impl<'a> Sun<'a> {
    fn new(members: &'a Members, view: &'a View, along: DVec3) -> Self {
        let mut axes = looking(DVec3::ZERO, along, DVec3::Y).axes();
        axes.z_axis = along;

        let frustum = Frustum::of(view);
        let sight = |member: &Member| {
            let Some(corners) = member.corners else {
                return Sighted {
                    rect: Rect::EVERYTHING,
                    depths: f64::NEG_INFINITY..f64::INFINITY,
                };
            };

            let length = match members.receivers {
                _ if !member.casts => 0.0,
                Some(receivers) => shadow_length(Bounds::around(corners), along, receivers),
                None => view.camera.distance() * DOUBLINGS.exp2(),
            };
            let ends = [corners, corners.map(|corner| corner + along * length)];
            let seen = ends.map(|end| end.map(|corner| view.seen(corner - view.eye())));
            let Bounds { min, max } = Bounds::around(seen.into_iter().flatten());
            Sighted {
                rect: Rect::around(corners.map(|corner| (axes.transpose() * corner).truncate())),
                depths: if frustum.excludes(seen.as_flattened()) {
                    f64::INFINITY..f64::NEG_INFINITY
                } else {
                    min.z..max.z
                },
            }
        };

        let sighted: Vec<Sighted> = members.others.iter().map(sight).collect();
        let depths = if view.is_perspective() {
            0.0..view.camera.distance() * NEAREST * DOUBLINGS.exp2()
        } else {
            depths_in_view(members, &sighted, view)
        };

        Self {
            members,
            view,
            axes,
            sighted,
            planes: planes(members, view, &depths, along),
            depths,
        }
    }

    /// As `texel_per_depth`, or as much wider as it takes for every shadow in view to fit its map.
    /// The view of a long lens is far deeper than it is wide, so a map cannot hold all of it.
    fn fitting_texel_per_depth(&self) -> f64 {
        let sharp = texel_per_depth(self.view);
        let whole = whole_view_texel(half_size(self.view, 1.0).length());
        if sharp >= whole {
            return whole;
        }

        let mut near = f64::INFINITY;
        let mut far = 0.0_f64;
        for one in &self.sighted {
            near = near.min(one.depths.start.max(0.0));
            far = far.max(one.depths.end);
        }
        if near > far || far.is_infinite() {
            return whole;
        }

        // No map needs more than this part of the plane, and none that is used is for a smaller depth.
        let side = self.needed(near..far).longer_side();
        let least_depth = near.max(NEAREST * self.view.camera.distance());
        (side / USABLE / least_depth).max(sharp).min(whole)
    }

    /// The part of the light's plane in which something may be shadowed at these depths of the view.
    fn needed(&self, depths: Range<f64>) -> Rect {
        let is_within =
            |one: &&Sighted| one.depths.start <= depths.end && one.depths.end >= depths.start;
        let rects = self.sighted.iter().filter(is_within).map(|one| one.rect);
        let occupied = rects.fold(Rect::EMPTY, Rect::union);
        if occupied.is_empty() || !(0.0..f64::INFINITY).contains(&(depths.end - depths.start)) {
            return Rect::EMPTY;
        }

        let view = self.view;
        let mut corners = Vec::new();
        for depth in [depths.start, depths.end] {
            for sign in [
                DVec2::ONE,
                DVec2::NEG_ONE,
                DVec2::new(1.0, -1.0),
                DVec2::new(-1.0, 1.0),
            ] {
                let corner =
                    view.eye() + view.axes * (sign * half_size(view, depth)).extend(-depth);
                corners.push((self.axes.transpose() * corner).truncate());
            }
        }
        occupied.within(Rect::around(corners))
    }

    /// None if nothing can be shadowed at these depths of the view.
    fn map(&self, slot: usize, level: i32, depths: Range<f64>) -> Option<ShadowMap> {
        let needed = self.needed(depths);
        if needed.is_empty() {
            return None;
        }
        let window = Window::over(needed, level);
        let casters = self
            .members
            .casters(|at| !self.sighted[at].rect.within(window.rect()).is_empty());
        if casters.is_empty() {
            return None;
        }

        let position = self.axes * (window.middle() * window.texel).extend(self.planes.start);
        let camera = Camera {
            projection: Projection::Orthographic {
                height: window.width(),
            },
            far: self.planes.end - self.planes.start,
            ..looking(position, self.axes.z_axis, self.axes.y_axis)
        };

        let eye = (self.axes.transpose() * self.view.eye()).truncate();
        Some(ShadowMap {
            slot,
            view: View::new(camera, [window.side; 2]),
            casters,
            to_texels: (eye / window.texel - window.corner)
                .extend(1.0 / window.texel)
                .as_vec3(),
            mixed_share: 0.0,
            smooth_texel: 0.0,
        })
    }
}

/// For a view without perspective: the depths at which both a shadow and something to take it are.
fn depths_in_view(members: &Members, sighted: &[Sighted], view: &View) -> Range<f64> {
    const NONE: Range<f64> = f64::INFINITY..f64::NEG_INFINITY;

    // What may be anywhere is taken to be near the target.
    let half_size = half_size(view, 1.0);
    let target = view.camera.distance();
    let near_target = target - 2.0 * half_size.length()..target + 2.0 * half_size.length();
    let union = |all: Range<f64>, one: Range<f64>| all.start.min(one.start)..all.end.max(one.end);

    let shadows = sighted.iter().map(|one| match one.depths.start {
        f64::NEG_INFINITY => near_target.clone(),
        _ => one.depths.clone(),
    });
    let shadows = shadows.fold(NONE, union);

    // A huge wall lies at all depths, but only a little of it is in view.
    let all = members.others.iter().chain(&members.ground);
    let receivers = all.filter(|one| one.receives).map(|one| {
        one.corners.map_or(near_target.clone(), |corners| {
            let seen = corners.map(|corner| view.seen(corner - view.eye()));
            let Bounds { min, max } = part_in_view(seen, half_size);
            min.z..max.z
        })
    });
    let receivers = receivers.fold(NONE, union);

    // The slack keeps what lies flat at one depth from being lost to rounding.
    let slack = half_size.y / USABLE;
    shadows.start.max(receivers.start - slack)..shadows.end.min(receivers.end + slack)
}

/// How far along the light the shadow of `caster` can still be among `receivers`.
fn shadow_length(caster: Bounds, along: DVec3, receivers: Bounds) -> f64 {
    let is_rising = along.cmpgt(DVec3::ZERO);
    let room = DVec3::select(
        is_rising,
        receivers.max - caster.min,
        caster.max - receivers.min,
    );
    // An axis that the light does not move along gives an infinity or a NaN, which `min` passes over.
    let [x, y, z] = (room / along.abs()).to_array();
    x.min(y).min(z).max(0.0)
}

/// The depths along the light that hold all members but the ground, as far as they may be seen at
/// `depths` of the view. They are rounded outwards, so that a small move changes no map but its own.
fn planes(members: &Members, view: &View, depths: &Range<f64>, along: DVec3) -> Range<f64> {
    // Of the distance to the camera's target, for what may be anywhere.
    const UNKNOWN_REACH: f64 = 16.0;

    let mut near = f64::INFINITY;
    let mut far = f64::NEG_INFINITY;
    let mut size = 0.0_f64;
    for member in &members.others {
        let Some(corners) = member.corners else {
            let reach = UNKNOWN_REACH * view.camera.distance().max(view.camera.height_at(1.0));
            near = near.min(view.eye().dot(along) - reach);
            far = far.max(view.eye().dot(along) + reach);
            continue;
        };
        for corner in corners {
            near = near.min(corner.dot(along));
            far = far.max(corner.dot(along));
        }
        size = size.max(corners[0].distance(corners[7]));
    }

    // What is far out of sight would use up the precision of depth, and casts as well from a plane.
    // With perspective the limit is the same all round the eye, so that turning does not move it.
    let middle = match view.is_perspective() {
        true => 0.0,
        false => depths.start.midpoint(depths.end),
    };
    let reach = half_size(view, depths.end)
        .length()
        .hypot(depths.end - middle);
    if reach.is_finite() {
        let middle = (view.eye() - view.axes.z_axis * middle).dot(along);
        [near, far] = [near, far].map(|depth| depth.max(middle - reach).min(middle + reach));
        size = size.min(reach);
    }

    let step = (far - near).max(size).log2().ceil().exp2();
    if !step.is_normal() {
        return 0.0..1.0;
    }
    ((near / step).floor() - 1.0) * step..((far / step).ceil() + 1.0) * step
}
