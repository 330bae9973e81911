//! The lights of a world, as one view sees them.

use glam::Vec4;

use super::View;
use crate::world::{Light, LightKind};

const HARDEST_RIM: f32 = 1e-5;

/// In the form that `lighting.glsl` takes, with an entry for each light in each list.
pub(crate) struct ViewLights {
    /// With w = 0 the direction towards the light, and with w = 1 its position from the eye.
    pub places: Vec<Vec4>,
    /// Linear, times the intensity. The w is 1 over the width of a cone's fading rim, as a chord.
    pub colors: Vec<Vec4>,
    /// A cone's axis, and the chord from there to its edge on the unit sphere.
    pub cones: Vec<Vec4>,
    /// The x is 1 over the square of its range, or 0 if it has none.
    pub ranges: Vec<Vec4>,
}

impl ViewLights {
    pub(super) fn new(lights: &[Light], view: &View) -> Self {
        let place = |light: &Light| match light.kind {
            LightKind::Directional(along) => (-along).extend(0.0),
            LightKind::FollowsCamera(along) => (view.axes * -along).extend(0.0),
            LightKind::Point(position) => (position - view.eye()).extend(1.0),
        };

        let color = |light: &Light| {
            let rim = light
                .cone
                .map_or(1.0, |cone| chord(cone.outer) - chord(cone.inner));
            light.color.extend(1.0 / rim.max(HARDEST_RIM))
        };
        let cone = |light: &Light| match light.cone {
            Some(cone) => cone.axis.as_vec3().extend(chord(cone.outer)),
            // No chord is so long, so this one holds all directions.
            None => Vec4::new(0.0, 0.0, 0.0, 4.0),
        };

        let range =
            |light: &Light| Vec4::X * light.range.map_or(0.0, |range| range.powi(-2)) as f32;

        Self {
            ranges: lights.iter().map(range).collect(),
            places: lights.iter().map(|light| place(light).as_vec4()).collect(),
            colors: lights.iter().map(color).collect(),
            cones: lights.iter().map(cone).collect(),
        }
    }
}

/// Unlike a cosine, it tells small angles apart in single precision.
fn chord(angle: f64) -> f32 {
    (2.0 * (angle / 2.0).sin()) as f32
}
