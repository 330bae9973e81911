//! Builds emitters.

use glam::DVec3;

use super::Builder;
use super::geometry::Stance;
use super::picture::Owner;
use super::sprites::StatedLook;
use crate::asset::surface::Blend;
use crate::base::diagnostic::Diagnostic;
use crate::base::{limits, random};
use crate::document::{
    self, BirthFields, ChildrenFields, Failure, Force, Integral, ParticleFields, Read, Record,
    Space,
};
use crate::scene::emitter::{
    Burst, Emitter, Floor, ForceField, ParticleForm, ParticleSpec, Peak, RandomRange, Rate,
    Schedule, Shape, Spawn, Trigger,
};
use crate::scene::ribbon::ParticleTrail;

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
        let counted = self.count(&emitter.peak(lap));
        let counted = counted.map_err(|error| error.hint("lower the rate, a lifetime or a count"));
        self.placed(births.rate.span_or(&births.bursts), counted)?;
        Ok(emitter)
    }

    fn count(&mut self, peak: &Peak) -> Result<(), Diagnostic> {
        let totals = &mut self.totals;
        totals.particles.add(peak.particles)?;
        totals.mesh_particles.add(peak.meshes)?;
        totals.triangles.add(peak.triangles)?;
        totals.segments.add(peak.segments)
    }

    fn shape(&mut self, shape: &document::Shape) -> Read<Shape> {
        Ok(match shape {
            document::Shape::Point(_) => Shape::Point,
            document::Shape::Sphere(sphere) => Shape::Sphere(*sphere.round.radius),
            document::Shape::Box(cuboid) => Shape::Box(cuboid.size.0),
            document::Shape::Disc(disc) => Shape::Disc(*disc.round.radius),
            document::Shape::Ring(ring) => Shape::Ring(*ring.round.radius),
            document::Shape::Shell(shell) => Shape::Shell(*shell.round.radius),
            document::Shape::Line(line) => Shape::Line([*line.from, *line.to]),
            document::Shape::Surface(stated) => {
                let surface = self.surface(stated.geometry.get()?);
                Shape::Surface(self.placed(stated.geometry.span, surface)?)
            }
        })
    }

    fn form(&mut self, stated: &ParticleFields) -> Read<ParticleForm> {
        let appearance = &stated.appearance;
        if let Some(geometry) = appearance.geometry.as_deref() {
            let body = self.new_mesh(
                Ok(geometry),
                appearance.geometry.span,
                &appearance.material,
                Stance::AtRest,
            )?;
            return Ok(ParticleForm::Mesh(body, *appearance.align));
        }

        let height = appearance.size.greatest().max;
        let look = self.look(StatedLook {
            facing: *appearance.facing,
            owner: Owner::Particles,
            ..StatedLook::of_sprite(&appearance.sprite, &stated.look, height)
        })?;
        let features = &mut self.sprite_classes[look.class].features;
        features.soft_edges |= *appearance.soft > 0.0;
        features.dissolve |= appearance.dissolve_over_life.0.is_some();
        Ok(ParticleForm::Sprite(look))
    }

    fn particle_trail(&mut self, particles: &ParticleFields) -> Read<Option<ParticleTrail>> {
        let Some(stated) = particles.appearance.trail.as_deref() else {
            return Ok(None);
        };

        // What glows leaves a glow, unless the trail says otherwise.
        let own = &stated.ribbon.paint.blend;
        let blend = match particles.look.paint.blend.mode {
            Blend::Additive if !own.is_stated => Blend::Additive,
            _ => own.mode,
        };
        Ok(Some(ParticleTrail {
            ribbon: self.ribbon(&stated.ribbon, blend)?,
            lifetime: *stated.trail.lifetime,
        }))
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

        let form = self.form(stated);
        let shape = self.shape(&launch.shape);
        let trail = self.particle_trail(stated);
        let spawns = self.spawns(&stated.children, seed)?;

        let (push, fields) = split_forces(&motion.forces)?;
        Ok(ParticleSpec {
            seed,
            shape: shape?,
            direction: launch.direction.value.clone(),
            spread: launch.spread.value.clone(),
            speed: launch.speed.value.clone(),
            lifetime: launch.lifetime.value.clone(),
            lifetimes: RandomRange {
                min: launch.lifetime.least().min,
                max: launch.lifetime.greatest().max,
            },
            inherit: launch.inherit.value.clone(),
            mass: *launch.mass,
            color: appearance.color.value.clone(),
            inherits_color: false,
            intensity: appearance.intensity.value.clone(),
            aspect: appearance.aspect.value.clone(),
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
            intensity_over_life: appearance.intensity_over_life.value.clone(),
            dissolve_over_life: appearance.dissolve_over_life.value.clone(),
            stretch: *appearance.stretch,
            soft: *appearance.soft,
            is_local: *launch.space == Space::Local,
            form: form?,
            trail: trail?,
            spawns,
        })
    }

    /// Without those of which none are born.
    fn spawns(&mut self, stated: &ChildrenFields, parent_seed: u64) -> Read<Vec<Spawn>> {
        let mut written = Vec::new();
        let lists = [&stated.on_death, &stated.on_bounce, &stated.while_alive];
        for (list, kind) in lists.into_iter().zip(0..) {
            for (spawn, number) in list.0.iter().zip(0..) {
                let count = spawn.count.unwrap_or(0);
                let rate = spawn.rate.unwrap_or(0.0);
                let trigger = [
                    Trigger::Death { count },
                    Trigger::Bounce { count },
                    Trigger::Alive { rate },
                ][kind];

                // Each has random numbers of its own, and the first of `on_death` the plain ones.
                let seed = match kind as u64 * limits::SPAWNS.most + number {
                    0 => parent_seed,
                    place => random::mix(!parent_seed, place),
                };
                written.push((spawn, (count > 0 || rate > 0.0).then_some(trigger), seed));
            }
        }

        let built = self.all(&written, |this, (spawn, trigger, seed)| {
            let child = spawn.emitter.get()?;
            let spec = ParticleSpec {
                inherits_color: *child.inherit_color,
                ..this.particle_spec(&child.particles, random::mix_text(*seed, &child.name))?
            };
            Ok(trigger.map(|trigger| Spawn { trigger, spec }))
        });
        Ok(built?.into_iter().flatten().collect())
    }
}
