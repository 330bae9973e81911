//! Lights, as a scene states them.

use glam::DVec3;

use crate::asset::model::rig::{NodeLight, NodeLightKind};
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
    /// On a node of its object's model.
    OfModel(NodeLight),
}

impl LightSource {
    pub fn is_spot(&self) -> bool {
        match self {
            Self::Spot { .. } => true,
            Self::OfModel(light) => matches!(light.kind, NodeLightKind::Spot { .. }),
            _ => false,
        }
    }

    pub fn has_range(&self) -> bool {
        matches!(self, Self::OfModel(light) if light.range.is_some())
    }
}
