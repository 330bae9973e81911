//! The lights that are there at a time.

use glam::{DVec3, Vec3};

use super::Stage;
use crate::base::diagnostic::Result;
use crate::base::limits;
use crate::scene::light::{LightSource, LightSpec};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Light {
    pub kind: LightKind,
    /// Linear, times the intensity.
    pub color: Vec3,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum LightKind {
    /// Shines along this unit vector.
    Directional(DVec3),
    /// As `Directional`, in the camera's axes.
    FollowsCamera(DVec3),
    Point(DVec3),
}

impl Stage<'_> {
    /// `is_shown` is by object. It fails if there are too many.
    pub(super) fn lights(self, time: f64, is_shown: &[bool]) -> Result<Vec<Light>> {
        let mut lights = Vec::new();
        for (number, spec) in self.scene.lights.iter().enumerate() {
            if spec.object.is_none_or(|object| is_shown[object]) {
                lights.push(self.light(number, spec, time));
            }
        }

        limits::LIGHTS
            .check(lights.len() as f64)
            .map_err(|mut error| {
                error.message += &format!(", at {time} s");
                error
            })?;
        Ok(lights)
    }

    fn light(self, number: usize, spec: &LightSpec, time: f64) -> Light {
        let playhead = match spec.object {
            Some(object) => self.playhead(object, time),
            None => self.scene.own_playhead(time, number),
        };
        let mut intensity = spec.intensity.at(playhead);

        let kind = match (&spec.source, spec.object) {
            (LightSource::FollowsCamera(along), _) => LightKind::FollowsCamera(*along),
            (LightSource::Directional(along), None) => LightKind::Directional(along.at(playhead).0),
            (LightSource::Directional(along), Some(object)) => {
                let turned = self.turn(object, time) * along.at(playhead).0;
                let in_world = self.parent_transform(object, time).matrix3 * turned;
                LightKind::Directional(in_world.normalize_or(DVec3::NEG_Y))
            }
            (LightSource::Point(position), None) => LightKind::Point(position.at(playhead)),
            (LightSource::Point(_), Some(object)) => {
                // In a scaled use all that it lights is so much farther off.
                intensity *= self.unit(object, time).powi(2);
                LightKind::Point(self.transform(object, time).translation)
            }
        };

        Light {
            kind,
            color: spec.color.at(playhead).0.truncate() * intensity as f32,
        }
    }
}
