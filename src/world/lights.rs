//! The lights that are there at a time.

use glam::{DAffine3, DVec3, Vec3};

use super::{Stage, mean_scale};
use crate::asset::model::rig::{NodeLight, NodeLightKind};
use crate::base::diagnostic::Result;
use crate::base::limits;
use crate::document::{Direction, Keyed};
use crate::scene::light::{LightSource, LightSpec};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Light {
    pub kind: LightKind,
    /// Only a point light has one, which makes it a spot light.
    pub cone: Option<Cone>,
    /// Linear, times the intensity.
    pub color: Vec3,
    /// The distance at which a point light has faded to nothing.
    pub range: Option<f64>,
    pub has_shadows: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum LightKind {
    /// Shines along this unit vector.
    Directional(DVec3),
    /// As `Directional`, in the camera's axes.
    FollowsCamera(DVec3),
    Point(DVec3),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cone {
    /// The unit vector that it shines along.
    pub axis: DVec3,
    /// From the axis, in radians: where it starts to fade, and where it ends.
    pub inner: f64,
    pub outer: f64,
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

        let with_shadows = lights.iter().filter(|light| light.has_shadows).count();
        let counted = limits::LIGHTS.check(lights.len() as f64);
        if let Err(mut error) = counted.and(limits::SHADOW_LIGHTS.check(with_shadows as f64)) {
            error.message += &format!(", at {time} s");
            return Err(error);
        }

        lights.sort_by_key(|light| match light.kind {
            _ if !light.has_shadows => 2,
            LightKind::Point(_) => 1,
            _ => 0,
        });
        Ok(lights)
    }

    fn light(self, number: usize, spec: &LightSpec, time: f64) -> Light {
        let playhead = match spec.object {
            Some(object) => self.playhead(object, time),
            None => self.scene.own_playhead(time, number),
        };
        let place = |position: &Keyed<DVec3>| match spec.object {
            Some(object) => self.transform(object, time).translation,
            None => position.at(playhead),
        };
        let aim = |direction: &Keyed<Direction>| {
            let along = direction.at(playhead).0;
            let Some(object) = spec.object else {
                return along;
            };
            let turned = self.turn(object, time) * along;
            let in_world = self.parent_transform(object, time).matrix3 * turned;
            in_world.normalize_or(DVec3::NEG_Y)
        };

        let mut spot_cone = None;
        let kind = match &spec.source {
            LightSource::OfModel(own) => {
                return self.light_of_model(spec, own, playhead.time, time);
            }
            LightSource::FollowsCamera(along) => LightKind::FollowsCamera(*along),
            LightSource::Directional(direction) => LightKind::Directional(aim(direction)),
            LightSource::Point(position) => LightKind::Point(place(position)),
            LightSource::Spot {
                position,
                direction,
                cone,
            } => {
                let outer = cone.angle.at(playhead).to_radians();
                spot_cone = Some(Cone {
                    axis: aim(direction),
                    inner: outer * (1.0 - cone.softness.at(playhead)),
                    outer,
                });
                LightKind::Point(place(position))
            }
        };

        let mut intensity = spec.intensity.at(playhead);
        if let (LightKind::Point(_), Some(object)) = (kind, spec.object) {
            // In a scaled use all that it lights is so much farther off.
            intensity *= self.unit(object, time).powi(2);
        }
        Light {
            kind,
            cone: spot_cone,
            color: spec.color.at(playhead).0.truncate() * intensity as f32,
            range: None,
            has_shadows: spec.has_shadows,
        }
    }

    fn light_of_model(self, spec: &LightSpec, own: &NodeLight, own_time: f64, time: f64) -> Light {
        let object = spec.object.unwrap_or_default();
        let to_world = self.transform(object, time);
        let body = self.scene.objects[object].body.as_mesh();
        let node = to_world
            * body.map_or(DAffine3::IDENTITY, |body| {
                body.node_transform(own.node, own_time)
            });
        let axis = -node.matrix3.z_axis.normalize_or(DVec3::Y);

        // A model keeps its look at any scale.
        let scale = mean_scale(&to_world);
        let (kind, gain) = match own.kind {
            NodeLightKind::Directional => (LightKind::Directional(axis), 1.0),
            _ => (LightKind::Point(node.translation), scale * scale),
        };
        Light {
            kind,
            cone: match own.kind {
                NodeLightKind::Spot { inner, outer } => Some(Cone { axis, inner, outer }),
                _ => None,
            },
            color: own.color * (spec.intensity.greatest() * gain) as f32,
            range: own.range.map(|range| range * scale),
            has_shadows: false,
        }
    }
}
