//! A particle's colour, and how one that is a mesh is turned.

use glam::{DMat3, DQuat, DVec3, Quat, Vec4};

use super::Particle;
use super::dice::{Dice, Property};
use super::generation::{Generation, Life};
use super::motion::State;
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
    #[inline(always)]
    pub fn drawn(spec: &ParticleSpec, dice: Dice, playhead: Playhead) -> Self {
        Self {
            color: drawn_color(&spec.color, dice, playhead).unwrap_or(Vec4::ONE),
            intensity: dice.within(Property::Intensity, spec.intensity.at(playhead)) as f32,
        }
    }

    /// As it is at a share of the particle's life.
    #[inline(always)]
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
#[inline(always)]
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
    /// From its tint at birth to that of the present.
    #[inline(always)]
    pub(super) fn age_tint(&mut self, spec: &ParticleSpec) {
        let Self {
            color, intensity, ..
        } = *self;
        let tint = Tint { color, intensity }.aged(spec, self.life);
        (self.color, self.intensity) = (tint.color, tint.intensity);
    }
}

impl Generation<'_> {
    /// In the world, for a particle that is a mesh.
    pub(super) fn mesh_turn(&self, life: Life, align: Align, degrees: f64) -> Quat {
        let space = match life.newborn.use_space {
            _ if self.spec.is_local => rotation_of(self.simulation.pose.transform.matrix3),
            Some(use_space) => rotation_of(use_space.axes),
            None => DQuat::IDENTITY,
        };

        let angle = degrees.to_radians();
        let turn = match align {
            Align::Tumble => {
                let axis = Dice(life.newborn.birth.seed).any_way(Property::Axis);
                DQuat::from_axis_angle(axis.normalize(), angle)
            }
            Align::Velocity => {
                let heading = State {
                    velocity: life.last.heading(),
                    ..life.last
                };
                let heading = self.in_world(&life.newborn, heading).velocity;
                let along = (space.inverse() * heading).normalize_or(DVec3::Y);
                DQuat::from_rotation_arc(DVec3::Y, along) * DQuat::from_rotation_y(angle)
            }
        };
        (space * turn).as_quat()
    }
}

/// Without any scale, shear or mirroring. Y keeps its direction.
fn rotation_of(axes: DMat3) -> DQuat {
    let y = axes.y_axis.normalize_or(DVec3::Y);
    let z = axes.z_axis.reject_from_normalized(y);
    let z = z.normalize_or(y.any_orthonormal_vector());
    DQuat::from_mat3(&DMat3::from_cols(y.cross(z), y, z)).normalize()
}
