//! A camera and a picture size.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

use super::frustum::Frustum;
use crate::scene::camera::{Camera, Projection};

#[derive(Clone, Debug)]
pub(crate) struct View {
    pub camera: Camera,
    /// Of what is drawn. All pixels here are those.
    pub size: [u32; 2],
    /// How many of them lie along one of the finished picture.
    pub pixel_scale: u32,
    /// Right, up and backwards.
    pub axes: DMat3,
    /// From the line of sight to the middle of the picture, in pixels. Only a light's view has one,
    /// and it only counts in `projection`.
    shift: DVec2,
    /// At a depth of 1.
    pixels_per_unit: f64,
}

impl View {
    pub fn new(camera: Camera, size: [u32; 2]) -> Self {
        Self {
            axes: camera.axes(),
            pixels_per_unit: f64::from(size[1]) / camera.height_at(1.0),
            camera,
            size,
            pixel_scale: 1,
            shift: DVec2::ZERO,
        }
    }

    /// The same view, with `factor` times as many pixels on a side.
    pub fn supersampled(&self, factor: u32) -> Self {
        Self {
            size: self.size.map(|side| side * factor),
            pixel_scale: self.pixel_scale * factor,
            pixels_per_unit: self.pixels_per_unit * f64::from(factor),
            ..self.clone()
        }
    }

    /// Of the finished picture.
    pub fn picture_size(&self) -> [u32; 2] {
        self.size.map(|side| side / self.pixel_scale)
    }

    pub(super) fn shifted(self, shift: DVec2) -> Self {
        Self { shift, ..self }
    }

    pub fn eye(&self) -> DVec3 {
        self.camera.position
    }

    pub fn is_perspective(&self) -> bool {
        matches!(self.camera.projection, Projection::Perspective { .. })
    }

    /// How far in front of the eye a point is, given relative to the eye.
    pub fn depth(&self, from_eye: DVec3) -> f64 {
        -from_eye.dot(self.axes.z_axis)
    }

    /// A point that is given relative to the eye, in view space: right, up and depth.
    pub(super) fn seen(&self, from_eye: DVec3) -> DVec3 {
        (self.axes.transpose() * from_eye).with_z(self.depth(from_eye))
    }

    /// From the world.
    pub(super) fn to_view_space(&self) -> DAffine3 {
        let axes = DMat3::from_cols(self.axes.x_axis, self.axes.y_axis, -self.axes.z_axis);
        DAffine3::from_mat3(axes.transpose()) * DAffine3::from_translation(-self.eye())
    }

    /// A point in view space as a place on screen, before that is divided by its third part.
    pub(super) fn homogeneous(&self, point: DVec3) -> DVec3 {
        if self.is_perspective() {
            point
        } else {
            point.with_z(1.0)
        }
    }

    /// Where a point in view space shows, from the picture's middle and in units at a depth of 1.
    pub(super) fn on_screen(&self, point: DVec3) -> DVec2 {
        let place = self.homogeneous(point);
        place.truncate() / place.z
    }

    /// Of what lies between `points` in the world.
    pub fn whereabouts(&self, points: &[DVec3]) -> Whereabouts {
        let seen: Vec<DVec3> = points
            .iter()
            .map(|point| self.seen(point - self.eye()))
            .collect();
        let all = |holds: &dyn Fn(f64) -> bool| seen.iter().all(|point| holds(point.z));
        let Camera { near, far, .. } = self.camera;

        if all(&|depth| depth < near.min(0.0)) {
            Whereabouts::Behind
        } else if Frustum::of(self).excludes(&seen) {
            Whereabouts::Beside
        } else if all(&|depth| depth < near) || all(&|depth| depth > far) {
            Whereabouts::Clipped
        } else {
            Whereabouts::InView
        }
    }

    pub fn pixels_per_unit(&self, depth: f64) -> f64 {
        if self.is_perspective() {
            self.pixels_per_unit / depth
        } else {
            self.pixels_per_unit
        }
    }

    /// In pixels of the finished picture, which are those that a scene's sizes mean.
    pub fn picture_pixels_per_unit(&self, depth: f64) -> f64 {
        self.pixels_per_unit(depth) / f64::from(self.pixel_scale)
    }

    /// From the world's axes, with zero at the eye, to clip space.
    pub fn eye_to_clip(&self) -> DMat4 {
        self.projection() * DMat4::from_mat3(self.axes.transpose())
    }

    /// From the camera's axes to clip space.
    pub fn projection(&self) -> DMat4 {
        let Camera { near, far, .. } = self.camera;
        let [x, y] = self
            .size
            .map(|side| 2.0 * self.pixels_per_unit / f64::from(side));

        let depth_shift = (far + near) / (near - far);
        let (z, w);
        if self.is_perspective() {
            let skew = 2.0 * self.shift / DVec2::from(self.size.map(f64::from));
            z = DVec4::new(skew.x, skew.y, depth_shift, -1.0);
            w = DVec4::Z * 2.0 * far * near / (near - far);
        } else {
            z = DVec4::Z * 2.0 / (near - far);
            w = DVec4::new(0.0, 0.0, depth_shift, 1.0);
        }

        DMat4::from_cols(DVec4::X * x, DVec4::Y * y, z, w)
    }

    /// The ray through a pixel's centre.
    pub fn ray(&self, pixel: [u32; 2]) -> Ray {
        self.ray_through(DVec2::from(pixel.map(f64::from)) + 0.5)
    }

    /// Where a line in the world shows, in pixels from the top left. What lies at or behind the
    /// eye is cut off.
    pub fn line_on_screen(&self, ends: [DVec3; 2]) -> Option<[DVec2; 2]> {
        let [mut a, mut b] = ends.map(|end| self.seen(end - self.eye()));
        if self.is_perspective() {
            let nearest = 1e-3 * a.z.max(b.z);
            if nearest <= 0.0 {
                return None;
            }
            let cut = a.lerp(b, (nearest - a.z) / (b.z - a.z));
            a = if a.z < nearest { cut } else { a };
            b = if b.z < nearest { cut } else { b };
        }

        let scale = DVec2::new(1.0, -1.0) * self.pixels_per_unit;
        let pixels = [a, b].map(|end| self.middle() + self.on_screen(end) * scale);
        pixels
            .iter()
            .all(|pixel| pixel.is_finite())
            .then_some(pixels)
    }

    /// As `line_on_screen`, for a point.
    pub fn pixel_of(&self, point: DVec3) -> Option<DVec2> {
        self.line_on_screen([point; 2]).map(|[pixel, _]| pixel)
    }

    fn middle(&self) -> DVec2 {
        DVec2::from(self.size.map(f64::from)) / 2.0
    }

    /// `place` is in pixels from the top left corner.
    pub fn ray_through(&self, place: DVec2) -> Ray {
        let offset = place - self.middle();
        let across =
            (self.axes.x_axis * offset.x - self.axes.y_axis * offset.y) / self.pixels_per_unit;

        if self.is_perspective() {
            Ray {
                origin: self.eye(),
                direction: across - self.axes.z_axis,
            }
        } else {
            Ray {
                origin: self.eye() + across,
                direction: -self.axes.z_axis,
            }
        }
    }
}

/// Where something is for a view, from the furthest from being seen to the closest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Whereabouts {
    Behind,
    Beside,
    /// By `near` or `far`.
    Clipped,
    InView,
}

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub origin: DVec3,
    /// Of any length.
    pub direction: DVec3,
}

impl Ray {
    /// Where it meets the plane through `point`. Not finite if it runs along that.
    pub fn on_plane(self, point: DVec3, normal: DVec3) -> DVec3 {
        let along = (point - self.origin).dot(normal) / self.direction.dot(normal);
        self.origin + self.direction * along
    }
}
