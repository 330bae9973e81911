//! The handles that move, turn and scale the selection. Each changes only the numbers it is for.
//!
//! Places on screen are in pixels from the top left.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DQuat, DVec2, DVec3};

use super::{Edit, Owner, Viewer};
use crate::document::change::Change;
use crate::document::path::Step;
use crate::document::spelling::{self, rounded};
use crate::draws::View;
use crate::scene::placement::quaternion;

/// What a snapped drag comes to multiples of. A move goes by the power of ten that suits the view.
const ANGLE_STEP: f64 = 15.0;
const SCALE_STEP: f64 = 0.1;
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

    pub fn grab(self, pointer: DVec2) -> Option<HandleDrag> {
        Some(HandleDrag {
            grip: self.grip_at(pointer)?,
            start: pointer,
            swept: 0.0,
            value: self.value,
            handles: self,
        })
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

/// A handle that is held, with all as it was when it was taken.
pub(crate) struct HandleDrag {
    handles: Handles,
    pub grip: Grip,
    start: DVec2,
    /// Of a ring, in radians. It counts whole turns.
    swept: f64,
    /// What the field has come to.
    pub value: DVec3,
}

impl HandleDrag {
    /// None where the pointer means no place, as above the horizon of a plane.
    pub fn to(&mut self, pointer: DVec2, snaps: bool) -> Option<Edit> {
        let (field, value) = match self.handles.tool {
            Tool::Trackball => return None,
            Tool::Move => ("position", self.moved(pointer, snaps)?),
            Tool::Turn => ("rotation", self.turned(pointer, snaps)),
            Tool::Scale => ("scale", self.scaled(pointer, snaps)),
        };
        if !value.is_finite() {
            return None;
        }

        // A value between two keys has more digits than anyone would type.
        self.value = if self.handles.is_keyed {
            value.map(spelling::shortened)
        } else {
            value
        };
        let time = self.handles.time;
        let owner = Owner::Object(self.handles.object);
        if self.handles.has_noise {
            let set_part = |axis: usize| {
                let value = self.value[axis].to_string();
                (
                    vec![field.into(), Step::Index(axis)],
                    Change::SetAt { time, value },
                )
            };
            let changes = (0..3)
                .filter(|axis| self.grip.changes(*axis))
                .map(set_part)
                .collect();
            return Some(Edit { owner, changes });
        }

        let is_even = self.value == DVec3::splat(self.value.x);
        let value = match self.handles.tool {
            Tool::Scale if is_even => self.value.x.to_string(),
            _ => spelling::tuple(&self.value.to_array()),
        };
        Some(Edit::single(
            owner,
            vec![field.into()],
            Change::SetAt { time, value },
        ))
    }

    /// From where the handle was taken to the pointer, within a plane through the origin.
    fn shift_in_plane(&self, pointer: DVec2, normal: DVec3) -> Option<DVec3> {
        let Handles { view, origin, .. } = &self.handles;
        let [from, to] =
            [self.start, pointer].map(|at| view.ray_through(at).on_plane(*origin, normal));
        (!view.is_perspective() || view.depth(to - view.eye()) > 0.0).then_some(to - from)
    }

    fn moved(&self, pointer: DVec2, snaps: bool) -> Option<DVec3> {
        let Handles {
            view, axes, center, ..
        } = &self.handles;
        let normal = match self.grip {
            Grip::Axis(axis) => view
                .ray_through(*center)
                .direction
                .reject_from(axes.col(axis)),
            Grip::Plane(axis) => axes.col((axis + 1) % 3).cross(axes.col((axis + 2) % 3)),
            Grip::Center => view.axes.z_axis,
        };
        let mut shift = self.shift_in_plane(pointer, normal)?;
        if let Grip::Axis(axis) = self.grip {
            shift = shift.project_onto(axes.col(axis));
        }
        let shift = axes.inverse() * shift;

        let mut value = self.handles.value;
        for axis in 0..3 {
            // Snapped, a handle is 2 to 20 steps long. Else a step is finer than a pixel.
            let length = self.handles.length / axes.col(axis).length();
            let steps = if snaps { 2.0 } else { self.handles.pixels };
            let decimals = -(length / steps).log10().floor() as i32;
            if self.grip.changes(axis) && shift[axis].abs() > 1e-9 * length {
                value[axis] = rounded(value[axis] + shift[axis], decimals);
            }
        }
        Some(value)
    }

    fn turned(&mut self, pointer: DVec2, snaps: bool) -> DVec3 {
        let handles = &self.handles;
        let Grip::Axis(axis) = self.grip else {
            return handles.value;
        };
        let normal = handles.arm(axis).normalize_or_zero();

        // A ring that is seen edge on is rolled by its near side, and any other is circled.
        if handles.facing(axis).abs() < 0.25 {
            let to_eye = -handles.view.ray_through(handles.center).direction;
            let along = normal.cross(to_eye).normalize_or_zero();
            let shift = self.shift_in_plane(pointer, to_eye).unwrap_or_default();
            self.swept = shift.dot(along) / handles.length;
        } else {
            let spoke = |at| {
                handles
                    .view
                    .ray_through(at)
                    .on_plane(handles.origin, normal)
                    - handles.origin
            };
            let [from, to] = [self.start, pointer].map(spoke);
            let angle = from.cross(to).dot(normal).atan2(from.dot(to));
            if angle.is_finite() {
                self.swept = angle + ((self.swept - angle) / TAU).round() * TAU;
            }
        }

        let sign = if handles.is_mirrored { -1.0 } else { 1.0 };
        let mut value = handles.value;
        let angle = value[axis] + sign * self.swept.to_degrees();
        value[axis] = match snaps {
            true => (angle / ANGLE_STEP).round() * ANGLE_STEP + 0.0,
            false => rounded(angle, 1),
        };
        value
    }

    fn scaled(&self, pointer: DVec2, snaps: bool) -> DVec3 {
        let handles = &self.handles;
        let moved = pointer - self.start;
        let factor = match self.grip {
            Grip::Axis(axis) => {
                let tip = handles.view.pixel_of(handles.origin + handles.arm(axis));
                let arm = tip.unwrap_or(handles.center) - handles.center;
                1.0 + moved.dot(arm) / arm.length_squared()
            }
            // To the right or up doubles it with each length of a handle.
            _ => ((moved.x - moved.y) / handles.pixels).exp2(),
        };

        // A scale cannot be zero, and a drag does not mirror.
        let scale = |old: f64| {
            let size = old.abs() * factor.max(0.01);
            let size = match snaps {
                true => rounded((size / SCALE_STEP).round().max(1.0) * SCALE_STEP, 1),
                false if size > 0.0 => rounded(size, 2 - size.log10().floor() as i32),
                false => 0.0,
            };
            size.copysign(old)
        };
        let mut value = handles.value;
        match self.grip {
            Grip::Axis(axis) => value[axis] = scale(value[axis]),
            _ => value = value.map(scale),
        }
        value
    }
}

#[cfg(test)]
mod tests;
