//! A particle's colour, and how one that is a mesh is turned.

use glam::{DQuat, DVec3, Quat, Vec4};

use super::Particle;
use super::dice::{Dice, Property};
use crate::base::color;
use crate::document::{Align, Color, ColorChoice, Keyed, ParticleColor, Playhead};
use crate::scene::emitter::ParticleSpec;

/// What a particle draws at its birth. The colour is linear, with straight alpha.
#[derive(Clone, Copy)]
pub(super) struct Tint {
    pub color: Vec4,
    pub intensity: f32,
}

impl Tint {
    pub fn drawn(spec: &ParticleSpec, dice: Dice, playhead: Playhead) -> Self {
        Self {
            color: drawn_color(&spec.color, dice, playhead).unwrap_or(Vec4::ONE),
            intensity: dice.within(Property::Intensity, spec.intensity.at(playhead)) as f32,
        }
    }

    /// As it is at a share of the particle's life.
    pub fn aged(mut self, spec: &ParticleSpec, life: f64) -> Self {
        if let Some(over_life) = spec.color_over_life.at(life) {
            self.color *= over_life.0;
        }
        if let Some(over_life) = spec.intensity_over_life.at(life) {
            self.intensity *= over_life as f32;
        }
        self
    }
}

/// None only for a record with a fault, which no scene has.
fn drawn_color(stated: &ParticleColor, dice: Dice, playhead: Playhead) -> Option<Vec4> {
    let now = |color: &Keyed<Color>| color.at(playhead).0;
    let draw = || dice.unit(Property::Color, 0);

    Some(match stated {
        ParticleColor::Same(color) => now(color),
        ParticleColor::Drawn(ColorChoice::Between(ends)) => {
            let [a, b] =
                [ends.a.get().ok()?, ends.b.get().ok()?].map(|end| color::premultiply(now(end)));
            color::unpremultiply(a.lerp(b, draw() as f32))
        }
        ParticleColor::Drawn(ColorChoice::OneOf(list)) => {
            let colors = list.colors.get().ok()?;
            now(colors.get((draw() * colors.len() as f64) as usize)?)
        }
    })
}

impl Particle {
    /// In the world, for one that is a mesh. `space` is how the space that it lives in is turned.
    pub fn turn(&self, align: Align, space: DQuat) -> Quat {
        let angle = self.angle.to_radians();
        let turn = match align {
            Align::Tumble => {
                DQuat::from_axis_angle(Dice(self.seed).any_way(Property::Axis).normalize(), angle)
            }
            Align::Velocity => {
                let along = (space.inverse() * self.velocity).normalize_or(DVec3::Y);
                DQuat::from_rotation_arc(DVec3::Y, along) * DQuat::from_rotation_y(angle)
            }
        };
        (space * turn).as_quat()
    }
}
