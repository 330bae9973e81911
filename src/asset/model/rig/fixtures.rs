//! The cameras and lights of a model. Each looks or shines along the -Z of its node, with +Y up.

use glam::Vec3;

#[derive(Debug)]
pub(crate) struct NodeCamera {
    /// Unique and not empty, in a loaded model.
    pub name: String,
    pub node: usize,
    pub lens: Lens,
    /// Above zero in perspective, and below `far`.
    pub near: f64,
    pub far: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Lens {
    /// Vertical, in degrees, between 0 and 180.
    Perspective { fov: f64 },
    /// Above zero.
    Orthographic { height: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeLight {
    pub node: usize,
    pub kind: NodeLightKind,
    /// Linear, times the intensity: in lux for a directional light, and else in candela.
    pub color: Vec3,
    /// The distance at which it has faded to nothing.
    pub range: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NodeLightKind {
    Directional,
    Point,
    /// From the axis, in radians: where it starts to fade, and where it ends.
    Spot {
        inner: f64,
        outer: f64,
    },
}
