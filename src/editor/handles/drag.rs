//! From the moves of a pointer that holds a handle to edits of its field.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::{Grip, Handles, Tool};
use crate::document::change::Change;
use crate::document::path::Step;
use crate::document::spelling::{self, rounded};
use crate::editor::{Edit, Owner};

/// What a snapped drag comes to multiples of. A move goes by the power of ten that suits the view.
const ANGLE_STEP: f64 = 15.0;
const SCALE_STEP: f64 = 0.1;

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

impl Handles {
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
