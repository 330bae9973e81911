//! The handles that move, turn and scale the selection. Each changes only the numbers it is for.
//!
//! Places on screen are in pixels from the top left.

mod drag;

use std::f64::consts::{PI, TAU};

pub(crate) use drag::HandleDrag;
use glam::{DMat3, DQuat, DVec2, DVec3};

use super::Viewer;
use crate::draws::View;
use crate::scene::placement::quaternion;

/// These are in lengths of a handle.
const GRIP_WIDTH: f64 = 0.11;
const CENTER_RADIUS: f64 = 0.13;
const PLANE_CORNERS: [f64; 2] = [0.3, 0.5];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Tool {
    /// Has no handles: a drag on the object turns it.
    #[default]
    Trackball,
    Move,
    Turn,
    Scale,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Grip {
    /// 0 is X.
    Axis(usize),
    /// Moves along the other two axes.
    Plane(usize),
    /// Moves across the picture, or scales evenly.
    Center,
}

impl Grip {
    fn changes(self, axis: usize) -> bool {
        match self {
            Self::Axis(own) => axis == own,
            Self::Plane(own) => axis != own,
            Self::Center => true,
        }
    }
}

/// One handle on screen. That of an axis ends in its tip, unless it is a ring.
pub(crate) struct Handle {
    pub grip: Grip,
    pub points: Vec<DVec2>,
}

/// Those of one object, at one time and in one view.
#[derive(Clone)]
pub(crate) struct Handles {
    pub tool: Tool,
    object: usize,
    view: View,
    /// In the world, and on screen.
    origin: DVec3,
    center: DVec2,
    /// For each of the value's three numbers, the way along or about which it acts, in the world.
    axes: DMat3,
    /// Of the space that the object stands in.
    is_mirrored: bool,
    /// Of a handle, in pixels and in the world.
    pixels: f64,
    length: f64,
    value: DVec3,
    is_keyed: bool,
    /// Whether some of its numbers are `Noise`, so that the others must be set one by one.
    has_noise: bool,
    /// On the object's own clock.
    time: f64,
}

impl Handles {
    /// None without a selection in front of the eye. `pixels` is how long a handle is.
    pub fn of(viewer: &Viewer, tool: Tool, pixels: f64) -> Option<Self> {
        let object = viewer.selection()?;
        let stage = viewer.stage();
        let time = viewer.scene_time();
        let placement = &viewer.scene().objects[object].placement;
        let playhead = stage.playhead(object, time);

        let outer = stage.parent_transform(object, time).matrix3;
        let spun = outer * DMat3::from_quat(placement.spin_at(playhead.time));
        let rotation = stage.rotation(object, time);
        let (axes, value, varies, has_keys) = match tool {
            Tool::Trackball => return None,
            Tool::Move => {
                let keyed = &placement.position;
                (
                    outer,
                    keyed.at(playhead),
                    keyed.varies(),
                    keyed.curve().is_some(),
                )
            }
            Tool::Turn => {
                let keyed = &placement.rotation;
                (
                    spun * gimbal(rotation),
                    rotation,
                    keyed.varies(),
                    keyed.curve().is_some(),
                )
            }
            Tool::Scale => {
                let keyed = &placement.scale;
                let turned = spun * DMat3::from_quat(quaternion(rotation));
                (
                    turned,
                    keyed.at(playhead).0,
                    keyed.varies(),
                    keyed.curve().is_some(),
                )
            }
        };

        let view = View::new(viewer.current_camera(), viewer.size);
        let origin = stage.transform(object, time).translation;
        let center = view.pixel_of(origin)?;
        (outer.determinant() != 0.0).then(|| Self {
            tool,
            object,
            length: pixels / view.pixels_per_unit(view.depth(origin - view.eye())),
            view,
            origin,
            center,
            axes,
            is_mirrored: outer.determinant() < 0.0,
            pixels,
            value,
            is_keyed: has_keys,
            has_noise: varies && !has_keys,
            time: playhead.time,
        })
    }

    /// In the world, and as long as a handle.
    fn arm(&self, axis: usize) -> DVec3 {
        self.axes.col(axis).normalize_or_zero() * self.length
    }

    /// How squarely an axis points at the eye or away from it, from -1 to 1.
    fn facing(&self, axis: usize) -> f64 {
        let to_eye = -self.view.ray_through(self.center).direction.normalize();
        self.axes.col(axis).normalize_or_zero().dot(to_eye)
    }

    /// One that is seen end on or edge on could not be aimed, and is left out.
    pub fn all(&self) -> Vec<Handle> {
        let mut grips = Vec::new();
        for axis in 0..3 {
            let facing = self.facing(axis).abs();
            if self.tool == Tool::Turn || facing < 0.98 {
                grips.push(Grip::Axis(axis));
            }
            if self.tool == Tool::Move && facing > 0.2 {
                grips.push(Grip::Plane(axis));
            }
        }
        if self.tool != Tool::Turn {
            grips.push(Grip::Center);
        }

        let on_screen = |grip| {
            let offsets = self.outline(grip).into_iter();
            let points = offsets.map(|offset| self.view.pixel_of(self.origin + offset));
            let points = points.collect::<Option<_>>()?;
            Some(Handle { grip, points })
        };
        grips.into_iter().filter_map(on_screen).collect()
    }

    /// From the origin, in the world.
    fn outline(&self, grip: Grip) -> Vec<DVec3> {
        match grip {
            Grip::Axis(axis) if self.tool == Tool::Turn => self.ring(axis),
            Grip::Axis(axis) => vec![self.arm(axis) * 1.5 * CENTER_RADIUS, self.arm(axis)],
            Grip::Plane(axis) => {
                let [u, v] = [1, 2].map(|next| self.arm((axis + next) % 3));
                let [near, far] = PLANE_CORNERS;
                let corners = [
                    (near, near),
                    (far, near),
                    (far, far),
                    (near, far),
                    (near, near),
                ];
                corners.map(|(a, b)| u * a + v * b).to_vec()
            }
            Grip::Center => circle(self.view.axes.z_axis, CENTER_RADIUS * self.length),
        }
    }

    /// The half that is nearer to the eye, or all of one that faces it.
    fn ring(&self, axis: usize) -> Vec<DVec3> {
        const STEPS: u32 = 32;

        let normal = self.arm(axis).normalize_or_zero();
        if self.facing(axis).abs() > 0.85 {
            return circle(normal, self.length);
        }

        let to_eye = -self.view.ray_through(self.center).direction;
        let near = to_eye.reject_from(normal).normalize_or_zero();
        let point = |step: u32| {
            let (sin, cos) = (PI * f64::from(step) / f64::from(STEPS)).sin_cos();
            (near.cross(normal) * cos + near * sin) * self.length
        };
        (0..=STEPS).map(point).collect()
    }

    pub fn grip_at(&self, pointer: DVec2) -> Option<Grip> {
        let distance = |handle: &Handle| match handle.grip {
            Grip::Center => pointer.distance(self.center) - CENTER_RADIUS * self.pixels,
            _ => {
                let edges = handle.points.array_windows();
                let to_edges = edges.map(|&[a, b]| distance_to_line(pointer, a, b));
                to_edges.fold(f64::INFINITY, f64::min)
            }
        };

        let handles = self
            .all()
            .into_iter()
            .map(|handle| (distance(&handle), handle.grip));
        let (distance, grip) = handles.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance <= GRIP_WIDTH * self.pixels).then_some(grip)
    }
}

/// The axes that the three angles turn about. Y is applied last, so the others do not move it.
fn gimbal(degrees: DVec3) -> DMat3 {
    let yaw = DQuat::from_rotation_y(degrees.y.to_radians());
    let pitch = DQuat::from_rotation_x(degrees.x.to_radians());
    DMat3::from_cols(yaw * DVec3::X, DVec3::Y, yaw * pitch * DVec3::Z)
}

/// Closed, and counter-clockwise about `axis`.
pub(super) fn circle(axis: DVec3, radius: f64) -> Vec<DVec3> {
    const SIDES: u32 = 64;

    let (u, v) = axis.normalize_or(DVec3::Y).any_orthonormal_pair();
    let point = |corner: u32| {
        let (sin, cos) = (TAU * f64::from(corner) / f64::from(SIDES)).sin_cos();
        (u * cos + v * sin) * radius
    };
    (0..=SIDES).map(point).collect()
}

fn distance_to_line(point: DVec2, a: DVec2, b: DVec2) -> f64 {
    let share = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    point.distance(a.lerp(b, share.clamp(0.0, 1.0)))
}

#[cfg(test)]
mod tests;
