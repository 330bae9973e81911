//! Builds emitters.

use glam::DVec3;

use super::Builder;
use super::picture::Owner;
use crate::base::{limits, random};
use crate::document::{
    self, BirthFields, Failure, Force, Integral, ParticleFields, Read, Record, Space,
};
use crate::scene::emitter::{
    Burst, Emitter, Floor, ForceField, ParticleSpec, RandomRange, Rate, Schedule, Shape, Spawn,
};

/// `duration` is the emitter's.
fn schedule(births: &BirthFields, duration: Option<f64>) -> Read<Schedule> {
    let mut bursts = Vec::new();
    for burst in &*births.bursts {
        let count = *burst.count.get()?;
        if count > 0 {
            bursts.push(Burst {
                time: *burst.time,
                count,
                every: *burst.every,
            });
        }
    }

    let stop = births.stop.unwrap_or(f64::INFINITY);
    let gone = duration.unwrap_or(f64::INFINITY) + *births.prewarm;
    Ok(Schedule {
        rate: match births.rate.curve() {
            Some(curve) => Rate::Keyed(Integral::of(curve)),
            None => Rate::Steady(births.rate.greatest()),
        },
        bursts,
        start: *births.start,
        stop: stop.min(gone).max(*births.start),
        prewarm: *births.prewarm,
    })
}

fn shape(shape: &document::Shape) -> Shape {
    match shape {
        document::Shape::Point(_) => Shape::Point,
        document::Shape::Sphere(sphere) => Shape::Sphere(*sphere.round.radius),
        document::Shape::Box(cuboid) => Shape::Box(cuboid.size.0),
        document::Shape::Disc(disc) => Shape::Disc(*disc.round.radius),
        document::Shape::Ring(ring) => Shape::Ring(*ring.round.radius),
    }
}

fn floor(floor: &document::Floor) -> Floor {
    match floor {
        document::Floor::Kill(kill) => Floor::Kill { y: *kill.y },
        document::Floor::Bounce(bounce) => Floor::Bounce {
            y: *bounce.y,
            restitution: *bounce.restitution,
            friction: *bounce.friction,
        },
    }
}

/// The sum of the constant forces, and the others.
fn split_forces(forces: &[Force]) -> Read<(DVec3, Vec<ForceField>)> {
    let mut push = DVec3::ZERO;
    let mut fields = Vec::new();
    for force in forces {
        match force {
            Force::Constant(constant) => push += *constant.force.get()?,
            Force::Attractor(document::Attractor { center, .. }) => {
                fields.push(ForceField::Attractor {
                    position: *center.position,
                    strength: *center.strength,
                    radius: center.radius.unwrap_or(f64::INFINITY),
                });
            }
            Force::Vortex(document::Vortex { center, axis, .. }) => {
                fields.push(ForceField::Vortex {
                    position: *center.position,
                    axis: axis.0,
                    strength: *center.strength,
                    radius: center.radius.unwrap_or(f64::INFINITY),
                })
            }
            Force::Turbulence(turbulence) => fields.push(ForceField::Turbulence {
                strength: *turbulence.strength,
                scale: *turbulence.scale,
            }),
        }
    }
    Ok((push, fields))
}

impl Builder<'_> {
    /// `lap` is that of the loop that it is in.
    pub(super) fn emitter(
        &mut self,
        stated: &document::Emitter,
        seed: u64,
        lap: Option<f64>,
    ) -> Read<Emitter> {
        let spec = self.particle_spec(&stated.particles, seed)?;
        let births = &stated.schedule;
        if !births.is_sound() || !stated.particles.is_sound() {
            return Err(Failure::Reported);
        }

        let emitter = Emitter {
            schedule: schedule(births, *stated.common.duration)?,
            spec,
        };
        if let Some(lap) = lap {
            let laps = limits::LAPS.check(emitter.spec.horizon() / lap);
            let hint = "shorten a lifetime, or lengthen the scene's `duration`";
            let lifetime = &stated.particles.launch.lifetime;
            self.placed(lifetime.span, laps.map_err(|error| error.hint(hint)))?;
        }
        let counted = self.totals.particles.add(emitter.peak(lap));
        let counted = counted.map_err(|error| error.hint("lower the rate, a lifetime or a count"));
        self.placed(births.rate.span_or(&births.bursts), counted)?;
        Ok(emitter)
    }

    /// `seed` already has the scene's seed and the emitter's name in it.
    fn particle_spec(&mut self, stated: &ParticleFields, seed: u64) -> Read<ParticleSpec> {
        let ParticleFields {
            launch,
            motion,
            appearance,
            ..
        } = stated;
        let seed = random::mix(seed, launch.seed.0);

        let look = self.look(
            &stated.look,
            &appearance.sprite,
            Owner::Particles,
            appearance.size.greatest().max,
        );
        let on_death = match stated.on_death.as_deref() {
            Some(spawn) => self.spawn(spawn, seed)?,
            None => None,
        };
        let look = look?;
        self.sprite_classes[look.class].has_soft_edges |= *appearance.soft > 0.0;

        let (push, fields) = split_forces(&motion.forces)?;
        Ok(ParticleSpec {
            seed,
            shape: shape(&launch.shape),
            direction: launch.direction.value.clone(),
            spread: launch.spread.value.clone(),
            speed: launch.speed.value.clone(),
            lifetime: launch.lifetime.value.clone(),
            lifetimes: RandomRange {
                min: launch.lifetime.least().min,
                max: launch.lifetime.greatest().max,
            },
            mass: *launch.mass,
            size: appearance.size.value.clone(),
            angle: appearance.angle.value.clone(),
            angular_speed: *appearance.angular_speed,
            gravity: *motion.gravity,
            drag: *motion.drag,
            push,
            fields,
            floor: motion.floor.value.as_ref().map(floor),
            color_over_life: appearance.color_over_life.value.clone(),
            size_over_life: appearance.size_over_life.value.clone(),
            stretch: *appearance.stretch,
            soft: *appearance.soft,
            is_local: *launch.space == Space::Local,
            look,
            on_death,
        })
    }

    /// None for a count of 0.
    fn spawn(&mut self, spawn: &document::Spawn, parent_seed: u64) -> Read<Option<Box<Spawn>>> {
        let child = spawn.emitter.get()?;
        let seed = random::mix_text(parent_seed, &child.name);
        let spec = self.particle_spec(&child.particles, seed)?;
        let count = *spawn.count.get()?;
        Ok((count > 0).then(|| Box::new(Spawn { count, spec })))
    }
}
