//! The settings of an emitter, and how many particles they lead to.

use glam::DVec3;

use super::object::MeshBody;
use super::ribbon::ParticleTrail;
pub(crate) use super::shape::Shape;
use super::sprite::Look;
pub(crate) use crate::document::RandomRange;
use crate::document::{Aim, Align, Color, Integral, Keyed, LifeKeys, ParticleColor};

pub(crate) struct Emitter {
    pub schedule: Schedule,
    pub spec: ParticleSpec,
}

/// When particles are born, on the emitter's own clock.
pub(crate) struct Schedule {
    pub rate: Rate,
    pub bursts: Vec<Burst>,
    pub start: f64,
    /// Infinite for never.
    pub stop: f64,
    pub prewarm: f64,
}

/// Births a second.
pub(crate) enum Rate {
    Steady(f64),
    Keyed(Integral),
}

impl Rate {
    pub fn is_zero(&self) -> bool {
        self.most_within(1.0, f64::NEG_INFINITY) == 0.0
    }

    /// The most births in any `span` of seconds from `earliest` on, with a part of one.
    fn most_within(&self, span: f64, earliest: f64) -> f64 {
        match self {
            Self::Steady(rate) => rate * span,
            Self::Keyed(integral) => integral.most_within(span, earliest),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Burst {
    /// From the schedule's start.
    pub time: f64,
    pub count: u64,
    pub every: Option<f64>,
}

/// How particles begin, move and look: all that a child emitter has too. A particle reads
/// what is keyed at its birth.
pub(crate) struct ParticleSpec {
    /// Already mixed with the scene's seed and the name.
    pub seed: u64,
    pub shape: Shape,
    pub direction: Aim,
    /// Half the cone's angle, in degrees.
    pub spread: Keyed<f64>,
    pub speed: Keyed<RandomRange>,
    pub lifetime: Keyed<RandomRange>,
    /// From the shortest that `lifetime` ever gives to the longest.
    pub lifetimes: RandomRange,
    pub inherit: Keyed<f64>,
    pub mass: RandomRange,
    pub color: ParticleColor,
    pub inherits_color: bool,
    pub intensity: Keyed<RandomRange>,
    pub aspect: Keyed<RandomRange>,
    pub size: Keyed<RandomRange>,
    pub angle: Keyed<RandomRange>,
    pub angular_speed: RandomRange,
    pub gravity: DVec3,
    pub drag: RandomRange,
    /// The sum of the constant forces.
    pub push: DVec3,
    pub fields: Vec<ForceField>,
    pub floor: Option<Floor>,
    pub color_over_life: LifeKeys<Color>,
    pub size_over_life: LifeKeys<f64>,
    pub intensity_over_life: LifeKeys<f64>,
    pub dissolve_over_life: LifeKeys<f64>,
    pub stretch: f64,
    pub soft: f64,
    pub is_local: bool,
    pub form: ParticleForm,
    pub trail: Option<ParticleTrail>,
    pub spawns: Vec<Spawn>,
}

pub(crate) enum ParticleForm {
    Sprite(Look),
    Mesh(MeshBody, Align),
}

pub(crate) struct Spawn {
    pub trigger: Trigger,
    pub spec: ParticleSpec,
}

/// When children are born. No count or rate is 0.
#[derive(Clone, Copy)]
pub(crate) enum Trigger {
    Death { count: u64 },
    Bounce { count: u64 },
    Alive { rate: f64 },
}

/// Of a particle's bounces, only so many leave children.
pub(crate) const COUNTED_BOUNCES: u8 = 8;

impl Spawn {
    /// The most that one particle of `parent` leaves.
    fn most_from(&self, parent: &ParticleSpec) -> f64 {
        match self.trigger {
            Trigger::Death { count } => count as f64,
            Trigger::Bounce { count } => count as f64 * f64::from(COUNTED_BOUNCES),
            Trigger::Alive { rate } => (rate * parent.lifetimes.max).ceil().max(1.0),
        }
    }
}

/// A force that varies from place to place. A `radius` may be infinite.
#[derive(Clone, Copy)]
pub(crate) enum ForceField {
    Attractor {
        position: DVec3,
        strength: f64,
        radius: f64,
    },
    Vortex {
        position: DVec3,
        axis: DVec3,
        strength: f64,
        radius: f64,
    },
    Turbulence {
        strength: f64,
        scale: f64,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Floor {
    Kill {
        y: f64,
    },
    Bounce {
        y: f64,
        restitution: f64,
        friction: f64,
    },
}

impl ParticleSpec {
    /// None if the particles are meshes.
    pub fn look(&self) -> Option<&Look> {
        match &self.form {
            ParticleForm::Sprite(look) => Some(look),
            ParticleForm::Mesh(..) => None,
        }
    }

    pub fn mesh(&self) -> Option<&MeshBody> {
        match &self.form {
            ParticleForm::Sprite(_) => None,
            ParticleForm::Mesh(body, _) => Some(body),
        }
    }

    /// This generation and then those of each spawn, with the most particles that each has for one
    /// of this generation's.
    pub fn generations(&self) -> impl Iterator<Item = (&ParticleSpec, f64)> {
        let mut waiting = vec![(self, 1.0)];
        std::iter::from_fn(move || {
            let (spec, each) = waiting.pop()?;
            let spawns = spec.spawns.iter().rev();
            waiting.extend(spawns.map(|spawn| (&spawn.spec, each * spawn.most_from(spec))));
            Some((spec, each))
        })
    }

    /// Whether any of what a particle reads at its birth may change with time.
    pub fn has_keys(&self) -> bool {
        let ranges = [
            &self.speed,
            &self.lifetime,
            &self.size,
            &self.angle,
            &self.aspect,
            &self.intensity,
        ];
        ranges.into_iter().any(Keyed::varies)
            || matches!(&self.direction, Aim::Along(direction) if direction.varies())
            || !matches!(&self.color, ParticleColor::Same(Keyed::Fixed(_)))
            || self.spread.varies()
            || self.inherit.varies()
    }

    /// The time of the last key that changes how far its particles reach.
    pub fn last_key(&self) -> Option<f64> {
        let ranges = [&self.speed, &self.lifetime, &self.size].map(Keyed::curve);
        let direction = match &self.direction {
            Aim::Along(direction) => direction.curve(),
            Aim::Radial(_) => None,
        };
        let curves = ranges.into_iter().chain([direction, self.spread.curve()]);
        curves.flatten().map(|curve| curve.end()).reduce(f64::max)
    }

    /// The longest time from a birth to the end of its trail, and of its last descendant.
    pub fn horizon(&self) -> f64 {
        self.lifetimes.max + self.afterlife()
    }

    /// How long what a particle leaves can outlast it.
    pub fn afterlife(&self) -> f64 {
        let of_children = self.spawns.iter().map(|spawn| spawn.spec.horizon());
        of_children.fold(self.trail_lifetime(), f64::max)
    }

    /// 0 without a trail.
    pub fn trail_lifetime(&self) -> f64 {
        self.trail.as_ref().map_or(0.0, |trail| trail.lifetime)
    }
}

/// The most that an emitter has at once, with its children.
#[derive(Default)]
pub(crate) struct Peak {
    pub particles: f64,
    /// Of those, the meshes, and their triangles.
    pub meshes: f64,
    pub triangles: f64,
    pub segments: f64,
}

impl Peak {
    /// `births` gives the most that `spec` has within a span of seconds, if each may be put off by
    /// up to a second number.
    fn add_generation(&mut self, spec: &ParticleSpec, births: &dyn Fn(f64, f64) -> f64) {
        let life = spec.lifetimes;
        let alive = births(life.max, 0.0);
        self.particles += alive;
        if let Some(body) = spec.mesh() {
            self.meshes += alive;
            self.triangles += alive * body.triangles() as f64;
        }
        if let Some(trail) = &spec.trail {
            let trails = births(life.max + trail.lifetime, 0.0);
            self.segments += trails * (ParticleTrail::SEGMENTS + 1.0);
        }

        for spawn in &spec.spawns {
            let earliest = match (spawn.trigger, spec.floor) {
                (Trigger::Death { .. }, None | Some(Floor::Bounce { .. })) => life.min,
                _ => 0.0,
            };
            self.add_generation(&spawn.spec, &|span, scatter| {
                let in_all = spawn.most_from(spec) * births(span, scatter + life.max - earliest);
                let Trigger::Alive { rate } = spawn.trigger else {
                    return in_all;
                };

                // A parent that lives long has only some of its children within the span.
                let stretch = span + scatter;
                in_all.min((rate * stretch).ceil().max(1.0) * births(stretch + life.max, 0.0))
            });
        }
    }
}

impl Emitter {
    /// Whether it is sure that nothing is left of its particles from this time of its clock on.
    pub fn is_over_by(&self, time: f64) -> bool {
        let Schedule {
            rate,
            bursts,
            start,
            stop,
            prewarm,
        } = &self.schedule;

        let mut last_birth = if rate.is_zero() {
            f64::NEG_INFINITY
        } else {
            *stop
        };
        for burst in bursts {
            let last = if burst.every.is_some() {
                *stop
            } else {
                start + burst.time
            };
            last_birth = last_birth.max(last);
        }

        // In a loop, `prewarm` may move the births to any part of the lap.
        *prewarm == 0.0 && last_birth + self.spec.horizon() <= time
    }

    /// `lap` is that of its loop.
    pub fn peak(&self, lap: Option<f64>) -> Peak {
        let mut peak = Peak::default();
        let births = |span, scatter| self.most_within(span, scatter, lap);
        peak.add_generation(&self.spec, &births);
        peak
    }

    /// The most births within `span` seconds, if each may be put off by up to `scatter`.
    fn most_within(&self, span: f64, scatter: f64, lap: Option<f64>) -> f64 {
        // In a loop a span may hold the end of one lap and the start of another, or many laps.
        let within = |births: &dyn Fn(f64) -> f64, span: f64| match lap {
            Some(lap) if span < lap => births(lap).min(2.0 * births(span)),
            Some(lap) => births(lap) * (span / lap).ceil(),
            None => births(span),
        };

        // An even stream stays even.
        let steady_span = match self.schedule.rate {
            Rate::Steady(_) => span,
            Rate::Keyed(_) => span + scatter,
        };
        within(&|span| self.schedule.steady_births(span), steady_span)
            + within(&|span| self.schedule.burst_births(span), span + scatter)
    }
}

impl Schedule {
    /// The time of the first birth from `rate`, counted from `start`. None if there is none.
    pub fn first_steady_birth(&self) -> Option<f64> {
        let wait = match &self.rate {
            _ if self.rate.is_zero() => return None,
            Rate::Steady(_) => 0.0,
            Rate::Keyed(integral) => {
                let start = self.start - self.prewarm;
                integral.last_time_at(integral.until(start)) - start
            }
        };
        wait.is_finite().then_some(wait.max(0.0))
    }

    /// The most births from `rate` within any `span` of seconds.
    pub fn steady_births(&self, span: f64) -> f64 {
        // A product that is whole but for its rounding must not count one more.
        const SLACK: f64 = 1e-6;
        let span = span.min(self.stop - self.start);
        let births = self.rate.most_within(span, self.start - self.prewarm);
        (births - SLACK).ceil().max(0.0)
    }

    /// The most births from bursts within any `span` of seconds.
    pub fn burst_births(&self, span: f64) -> f64 {
        let running = self.stop - self.start;
        let mut repeated = 0.0;
        // A single burst enters the span at its time, and leaves it `span` later.
        let mut changes = Vec::new();
        for burst in self.bursts.iter().filter(|burst| burst.time < running) {
            let count = burst.count as f64;
            match burst.every {
                Some(every) => repeated += count * (span.min(running - burst.time) / every).ceil(),
                None => changes.extend([(burst.time, count), (burst.time + span, -count)]),
            }
        }

        // At one time, those that leave go first.
        changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut within = 0.0;
        let mut most = 0.0_f64;
        for (_, change) in changes {
            within += change;
            most = most.max(within);
        }
        most + repeated
    }
}
