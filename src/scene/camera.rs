//! Cameras.

use glam::{DMat3, DVec3};

use crate::document::{CameraFields, Keyed};

pub(crate) struct CameraSpec {
    pub name: Option<String>,
    pub source: CameraSource,
}

pub(crate) enum CameraSource {
    Stated(Box<StatedCamera>),
    /// These two are for a model that is opened by itself, and has cameras.
    Framing,
    /// A position among the cameras of that model.
    OfModel(usize),
}

impl CameraSpec {
    pub fn new(name: Option<String>, stated: StatedCamera) -> Self {
        let source = CameraSource::Stated(Box::new(stated));
        Self { name, source }
    }

    pub fn stated(&self) -> Option<&StatedCamera> {
        match &self.source {
            CameraSource::Stated(stated) => Some(stated),
            CameraSource::Framing | CameraSource::OfModel(_) => None,
        }
    }
}

/// A camera as the scene states it.
pub(crate) struct StatedCamera {
    pub mount: Mount,
    pub view: CameraFields,
    /// The object that stands in for its target.
    pub looks_at: Option<usize>,
}

/// What carries a camera.
pub(crate) enum Mount {
    /// It is one of the scene's list, with this position.
    World(Keyed<DVec3>),
    Object(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// Vertical, in degrees.
    Perspective {
        fov: f64,
    },
    Orthographic {
        height: f64,
    },
}

/// A camera at one time, in world space.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Camera {
    pub name: Option<String>,
    pub position: DVec3,
    pub target: DVec3,
    pub up: DVec3,
    pub projection: Projection,
    pub near: f64,
    pub far: f64,
    pub fitted: FittedPlanes,
}

/// Which of `near` and `far` are only a start, and give way to what is in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FittedPlanes {
    pub near: bool,
    pub far: bool,
}

/// Of the framing camera, in degrees.
pub(crate) const DEFAULT_FOV: f64 = 45.0;

impl Camera {
    /// Right, up and backwards, in world space.
    pub fn axes(&self) -> DMat3 {
        let back = (self.position - self.target).normalize_or(DVec3::Z);

        // Looking along `up` is the limit of coming there from the front: from above, +X is right.
        let ups = [
            self.up.normalize_or(DVec3::Y),
            DVec3::NEG_Z * back.y.signum(),
            DVec3::Y,
        ];
        let mut rights = ups.into_iter().map(|up| up.cross(back));
        let right = rights
            .find(|right| right.length() > 1e-9)
            .map_or(DVec3::X, DVec3::normalize);

        DMat3::from_cols(right, back.cross(right), back)
    }

    /// The height of the picture in world units, at `depth` in front of the eye.
    pub fn height_at(&self, depth: f64) -> f64 {
        match self.projection {
            Projection::Perspective { fov } => 2.0 * depth * (fov.to_radians() / 2.0).tan(),
            Projection::Orthographic { height } => height,
        }
    }

    pub fn distance(&self) -> f64 {
        self.position.distance(self.target)
    }
}
