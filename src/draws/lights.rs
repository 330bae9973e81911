//! The lights of a world, as one view sees them.

use glam::Vec4;

use super::View;
use crate::world::{Light, LightKind};

/// In the form that `lighting.glsl` takes, with an entry for each light in both lists.
pub(crate) struct ViewLights {
    /// With w = 0 the direction towards the light, and with w = 1 its position from the eye.
    pub places: Vec<Vec4>,
    /// Linear, times the intensity.
    pub colors: Vec<Vec4>,
}

impl ViewLights {
    pub(super) fn new(lights: &[Light], view: &View) -> Self {
        let place = |light: &Light| match light.kind {
            LightKind::Directional(along) => (-along).extend(0.0),
            LightKind::FollowsCamera(along) => (view.axes * -along).extend(0.0),
            LightKind::Point(position) => (position - view.eye()).extend(1.0),
        };

        Self {
            places: lights.iter().map(|light| place(light).as_vec4()).collect(),
            colors: lights.iter().map(|light| light.color.extend(0.0)).collect(),
        }
    }
}
