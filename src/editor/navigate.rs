//! What a drag or the wheel does to a camera or an object.
//! Drags are in picture heights, with y down.

use std::f64::consts::PI;

use glam::{DMat3, DQuat, DVec2};

use crate::draws::View;
use crate::scene::camera::{Camera, Projection};

/// Radians for each picture height.
const TURN: f64 = PI;
/// What one notch of the wheel multiplies the distance by.
const ZOOM_PER_NOTCH: f64 = 0.88;
/// Zooming keeps a distance or a height between these.
const SMALLEST: f64 = 1e-15;
const LARGEST: f64 = 1e15;

/// The turn after which an object's near side has followed `drag`, in the space that `outer` maps
/// to the world.
pub(super) fn trackball(camera: &Camera, outer: DMat3, drag: DVec2) -> DQuat {
    let axes = camera.axes();
    let inward = outer.inverse();

    // Carrying these two in, and not their cross product, keeps it right under a mirror or stretch.
    let near = inward * axes.z_axis;
    let along = inward * (axes.x_axis * drag.x - axes.y_axis * drag.y);

    match near.cross(along).try_normalize() {
        Some(axis) => DQuat::from_axis_angle(axis, drag.length() * TURN),
        None => DQuat::IDENTITY,
    }
}

/// Circles the target like a turntable, so the horizon stays level.
pub(super) fn orbit(camera: &Camera, drag: DVec2) -> Camera {
    // Radians. At a pole itself, left and right would have no meaning.
    const OFF_POLE: f64 = 1e-4;

    let axes = camera.axes();
    let from_pole = camera.up.angle_between(axes.z_axis);
    let tilt = (from_pole - drag.y * TURN).clamp(OFF_POLE, PI - OFF_POLE) - from_pole;
    let turn = DQuat::from_axis_angle(camera.up, -drag.x * TURN)
        * DQuat::from_axis_angle(axes.x_axis, tilt);

    Camera {
        position: camera.target + turn * (camera.position - camera.target),
        ..camera.clone()
    }
}

/// Keeps what is at the target's depth under the pointer.
pub(super) fn pan(camera: &Camera, drag: DVec2) -> Camera {
    let axes = camera.axes();
    let shift = (axes.y_axis * drag.y - axes.x_axis * drag.x) * camera.height_at(camera.distance());
    Camera {
        position: camera.position + shift,
        target: camera.target + shift,
        ..camera.clone()
    }
}

/// What is under `pixel` at the target's depth stays there.
pub(super) fn zoom_on(view: &View, notches: f64, pixel: [u32; 2]) -> Camera {
    let camera = &view.camera;
    let mut zoomed = zoom(camera, notches);

    let ray = view.ray_through(DVec2::from(pixel.map(f64::from)));
    let aside = ray.on_plane(camera.target, view.axes.z_axis) - camera.target;
    let factor = zoomed.height_at(zoomed.distance()) / camera.height_at(camera.distance());
    let shift = aside * (1.0 - factor);
    if shift.is_finite() {
        zoomed.position += shift;
        zoomed.target += shift;
    }
    zoomed
}

/// Positive `notches` move in. The clipping planes follow, so the target never leaves them.
fn zoom(camera: &Camera, notches: f64) -> Camera {
    let factor = ZOOM_PER_NOTCH.powf(notches.clamp(-20.0, 20.0));
    let mut zoomed = camera.clone();

    if let Projection::Orthographic { height } = &mut zoomed.projection {
        *height = (*height * factor).clamp(SMALLEST, LARGEST);
        return zoomed;
    }

    // Any nearer, and rounding would put the eye on a target that is far from zero.
    let nearest = SMALLEST.max(camera.target.length() * 1e-11);
    let distance = (camera.distance() * factor).clamp(nearest, LARGEST);
    zoomed.position = camera.target + camera.axes().z_axis * distance;
    zoomed.near = (camera.near * factor).min(distance / 2.0);
    zoomed.far = camera.far.max(distance * 4.0);
    zoomed
}
