//! Live particles, kept with only what drawing them takes. There may be millions.

use glam::{DVec3, Quat};

use super::particles::{Memory, Particle, Simulation};
use super::{FrameChoice, Ribbon, RibbonPoint};
use crate::base::color::{self, Color16};
use crate::base::diagnostic::Result;
use crate::base::memory;
use crate::scene::Scene;
use crate::scene::emitter::ParticleSpec;
use crate::scene::picture::Moment;

/// What every particle needs. Whatever only some emitters need has a list of its own in `Swarm`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct PackedParticle {
    /// In world space.
    pub position: DVec3,
    /// Before the emitter's scale.
    pub size: f32,
    /// Radians.
    pub angle: f32,
    /// Age over lifetime.
    pub life: f32,
    /// At most `i32::MAX`, as it reaches a shader as an `int`.
    pub index: u32,
    pub color: Color16,
}

/// The live particles of one generation of an emitter.
pub(crate) struct Swarm<'a> {
    pub spec: &'a ParticleSpec,
    pub particles: Vec<PackedParticle>,
    /// One for each particle, or none if they all show the same.
    frames: Vec<FrameChoice>,
    /// One for each particle, or none without `stretch`.
    streaks: Vec<DVec3>,
    /// One for each particle, or none unless they are meshes.
    turns: Vec<Quat>,
    /// Those of particles that have died too, until they have run out.
    pub trails: Option<Ribbon<'a>>,
    aspects: Varied,
    intensities: Varied,
    /// The distance over which each fades, in the world.
    softness: Varied,
}

/// A number for each particle, which takes no memory for as long as they are all the same.
#[derive(Default)]
struct Varied {
    count: usize,
    first: f32,
    /// One for each particle, or none.
    all: Vec<f32>,
}

impl Varied {
    fn of(numbers: impl ExactSizeIterator<Item = f32> + Clone) -> Self {
        let first = numbers.clone().next().unwrap_or_default();
        let count = numbers.len();
        let all = if numbers.clone().all(|number| number == first) {
            Vec::new()
        } else {
            numbers.collect()
        };
        Self { count, first, all }
    }

    #[inline(always)]
    fn get(&self, particle: usize) -> f32 {
        self.all.get(particle).copied().unwrap_or(self.first)
    }

    fn append(&mut self, mut other: Self) -> Result<()> {
        if self.count == 0 {
            *self = other;
            return Ok(());
        }

        let are_alike = self.all.is_empty() && other.all.is_empty() && self.first == other.first;
        if !are_alike && other.count > 0 {
            self.all.resize(self.count, self.first);
            other.all.resize(other.count, other.first);
            memory::append(&mut self.all, other.all, "particles")?;
        }
        self.count += other.count;
        Ok(())
    }
}

impl<'a> Swarm<'a> {
    /// One for each generation that has had births.
    pub(super) fn gather(
        scene: &Scene,
        simulation: &Simulation<'a>,
        memory: &mut Memory,
    ) -> Result<Vec<Self>> {
        let mut swarms: Vec<Self> = Vec::new();
        simulation.run(
            memory,
            |spec, chunk, trails| Self::pack(scene, spec, chunk, trails),
            |chunk| match swarms.last_mut() {
                Some(swarm) if std::ptr::eq(swarm.spec, chunk.spec) => swarm.append(chunk),
                _ => {
                    swarms.push(chunk);
                    Ok(())
                }
            },
        )?;
        Ok(swarms)
    }

    #[inline(always)]
    pub fn frames(&self, particle: usize) -> FrameChoice {
        self.frames.get(particle).copied().unwrap_or_default()
    }

    /// The velocity times `stretch`, in world space.
    #[inline(always)]
    pub fn streak(&self, particle: usize) -> Option<DVec3> {
        self.streaks.get(particle).copied()
    }

    #[inline(always)]
    pub fn intensity(&self, particle: usize) -> f32 {
        self.intensities.get(particle)
    }

    #[inline(always)]
    pub fn softness(&self, particle: usize) -> f32 {
        self.softness.get(particle)
    }

    /// What its width is multiplied by.
    #[inline(always)]
    pub fn aspect(&self, particle: usize) -> f32 {
        self.aspects.get(particle)
    }

    /// What is added to the amount of its dissolve.
    pub fn dissolved(&self, particle: usize) -> f32 {
        let life = self.particles[particle].life.into();
        self.spec.dissolve_over_life.at(life).unwrap_or(0.0) as f32
    }

    /// How a particle that is a mesh is turned in the world.
    pub fn turn(&self, particle: usize) -> Quat {
        self.turns.get(particle).copied().unwrap_or_default()
    }

    fn pack(
        scene: &Scene,
        spec: &'a ParticleSpec,
        particles: &[Particle],
        trails: Vec<RibbonPoint>,
    ) -> Self {
        let pack = |particle: &Particle| PackedParticle {
            position: particle.position,
            size: particle.size as f32,
            angle: radians(particle.angle),
            life: particle.life as f32,
            index: particle.index as u32 & i32::MAX as u32,
            color: color::pack(particle.color),
        };

        let mut frames = Vec::new();
        if let Some(look) = spec.look().filter(|look| FrameChoice::varies(scene, look)) {
            frames.extend(particles.iter().map(|particle| {
                let moment = Moment {
                    time: particle.age,
                    life: particle.life,
                    seed: particle.seed,
                };
                FrameChoice::at(moment, scene, look, &look.picture)
            }));
        }

        let mut streaks = Vec::new();
        if spec.stretch > 0.0 {
            streaks.extend(
                particles
                    .iter()
                    .map(|particle| particle.velocity * spec.stretch),
            );
        }

        let mut turns = Vec::new();
        if spec.mesh().is_some() {
            turns.extend(particles.iter().map(|particle| particle.turn));
        }

        Self {
            spec,
            trails: spec.trail.as_ref().map(|trail| Ribbon {
                look: &trail.ribbon,
                points: trails,
                is_jagged: false,
            }),
            turns,
            aspects: Varied::of(particles.iter().map(|one| one.aspect)),
            particles: particles.iter().map(pack).collect(),
            frames,
            streaks,
            intensities: Varied::of(particles.iter().map(|one| one.intensity)),
            softness: Varied::of(particles.iter().map(|one| one.unit * spec.soft as f32)),
        }
    }

    fn append(&mut self, other: Self) -> Result<()> {
        memory::append(&mut self.particles, other.particles, "particles")?;
        if let (Some(trails), Some(more)) = (&mut self.trails, other.trails) {
            memory::append(&mut trails.points, more.points, "trails")?;
        }
        memory::append(&mut self.turns, other.turns, "particles")?;
        self.aspects.append(other.aspects)?;
        self.intensities.append(other.intensities)?;
        self.softness.append(other.softness)?;
        memory::append(&mut self.frames, other.frames, "particles")?;
        memory::append(&mut self.streaks, other.streaks, "particles")
    }
}

/// Whole turns are dropped first, so that a large angle keeps its precision.
pub(crate) fn radians(mut degrees: f64) -> f32 {
    if degrees.abs() > 360.0 {
        degrees %= 360.0;
    }
    degrees.to_radians() as f32
}
