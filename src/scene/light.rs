//! Lights, as a scene states them.

use glam::DVec3;

use crate::document::{Color, ConeFields, Direction, Keyed};

pub(crate) struct LightSpec {
    /// None for one of the scene's list, which is in the world's space.
    pub object: Option<usize>,
    pub source: LightSource,
    pub color: Keyed<Color>,
    pub intensity: Keyed<f64>,
    pub has_shadows: bool,
}

pub(crate) enum LightSource {
    Directional(Keyed<Direction>),
    /// Shines along this unit vector, in the camera's axes.
    FollowsCamera(DVec3),
    /// An object's light is at zero of the object's own space.
    Point(Keyed<DVec3>),
    Spot {
        position: Keyed<DVec3>,
        direction: Keyed<Direction>,
        cone: ConeFields,
    },
}
