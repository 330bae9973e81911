//! Cameras, in the scene's list and as objects.

use super::object::ObjectFields;
use super::prelude::*;
use crate::base::diagnostic::Fix;
use crate::base::span::Span;
use crate::document::Failure;
use crate::document::read::expected;

/// No distance can be told from zero below this.
const SMALLEST: f64 = 1e-15;

record! {
    /// A point of view.
    Camera {
        ..view: CameraFields;

        /// What `--camera` calls it.
        name: Option<String>;

        /// Where the eye is.
        position: Required<Keyed<DVec3>>, also_called: ["eye", "location", "translation", "pos"];
    }
}

impl Camera {
    fn check(&self, report: &Report) {
        if let Ok(position) = self.position.get() {
            self.view.check_aim(position, self.position.span, report);
        }
    }
}

record! {
    /// A point of view in its parent's space.
    CameraObject as "Camera" {
        ..common: ObjectFields;
        ..view: CameraFields;
    }
    also_called: ["Camera3D", "PerspectiveCamera"];
}

impl CameraObject {
    fn check(&self, report: &Report) {
        let position = &self.common.position;
        if self.common.path.0.is_none() {
            self.view.check_aim(position, position.span, report);
        }
    }
}

record! {
    /// The fields of every camera.
    CameraFields {
        /// The point that it looks at.
        target: Keyed<DVec3> = (0, 0, 0), also_called: ["center", "focal_point"];

        /// The name of an object to keep looking at, in the place of `target`.
        look_at: Option<ObjectName>, refers_to: Referent::Object, also_called: ["follow", "track"];

        /// What points to the top of the picture. The camera may look straight along it.
        up: Keyed<Direction> = (0, 1, 0), also_called: ["view_up"];

        /// How depth is shown.
        projection: Projection = Perspective();

        /// Nothing nearer is drawn. Under `Orthographic` it may be 0 or less. Left out, it is
        /// fitted to what is in view.
        near: Option<Keyed<f64>>, also_called: ["znear", "near_clip", "clip_start"];

        /// Nothing farther is drawn. Left out, it is fitted to what is in view.
        far: Option<Keyed<f64>>, range: Positive, also_called: ["zfar", "far_clip", "clip_end"];
    }
}

impl CameraFields {
    fn check(&self, report: &Report) {
        if self.look_at.is_some() && self.target.is_stated {
            let message = "a camera takes either `target` or `look_at`";
            report.error(self.look_at.span, message);
        }

        let Some(near) = &*self.near else { return };
        let nearest = near.least();
        if matches!(*self.projection, Projection::Perspective(_)) && nearest < SMALLEST {
            let message = format!("`near` ({nearest}) must be greater than 0 in perspective");
            report.error(self.near.span, message);
        } else if let Some(far) = &*self.far
            && let Some((near, far)) = crossing(near, far)
        {
            let message = format!("`near` ({near}) must be less than `far` ({far})");
            report.error(self.near.span, message);
        }
    }

    /// `span` is that of the position.
    fn check_aim(&self, position: &Keyed<DVec3>, span: Span, report: &Report) {
        if let (Some(eye), Some(target)) = (position.fixed(), self.target.fixed())
            && eye.distance(target) < SMALLEST
            && self.look_at.is_none()
        {
            let message = "the camera's `position` is its `target`, so it looks nowhere";
            let hint = "move one of them; `target` is (0, 0, 0) if left out";
            report.add(span, Diagnostic::error(message).hint(hint));
        }
    }
}

/// Their values at the start or at a key of either, if `near` is not less than `far` there.
fn crossing(near: &Keyed<f64>, far: &Keyed<f64>) -> Option<(f64, f64)> {
    let keys = [near, far].into_iter().filter_map(Keyed::curve);
    let times = keys.flat_map(|curve| &curve.keys).map(|key| key.time);

    let values_at = |time| {
        let playhead = Playhead {
            time,
            ..Playhead::default()
        };
        (near.at(playhead), far.at(playhead))
    };
    let mut pairs = times.chain([0.0]).map(values_at);
    pairs.find(|(near, far)| near >= far)
}

/// The name of the object that a camera looks at.
#[derive(Clone, Debug)]
pub(crate) struct ObjectName(pub String);

impl Value for ObjectName {
    fn value_type() -> Type {
        Type::Text
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.is_sequence() {
            let error = expected("the name of an object", node);
            let fix = Fix::RenameField("target");
            return Err(Failure::Mismatch(error.did_you_mean(fix)));
        }
        String::read(node, reader).map(Self)
    }
}

kinds! {
    /// How a camera shows depth.
    Projection {
        Perspective(Perspective),
        Orthographic(Orthographic),
    }
}

record! {
    /// What is farther looks smaller.
    Perspective {
        /// The vertical angle of view.
        fov: Keyed<f64> = 45, range: Between(0.001, 179.9), unit: "degrees",
            also_called: ["yfov", "fovy", "field_of_view", "view_angle"];
    }
    positional: ["fov"];
}

record! {
    /// Sizes do not change with depth.
    Orthographic {
        /// How much of the world the picture spans from top to bottom.
        height: Keyed<f64> = 10, range: Positive, also_called: ["size", "ortho_scale"];
    }
    positional: ["height"];
    also_called: ["Ortho", "Orthogonal", "Parallel"];
}
