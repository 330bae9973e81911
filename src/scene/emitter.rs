//! The settings of an emitter, and how many particles they lead to.

use glam::DVec3;

use super::sprite::Look;
pub(crate) use crate::document::RandomRange;
use crate::document::{Color, Direction, Integral, Keyed, LifeKeys};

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

/// How particles begin, move and look: all that an `on_death` emitter has too. A particle reads
/// what is keyed at its birth.
pub(crate) struct ParticleSpec {
    /// Already mixed with the scene's seed and the name.
    pub seed: u64,
    pub shape: Shape,
    pub direction: Keyed<Direction>,
    /// Half the cone's angle, in degrees.
    pub spread: Keyed<f64>,
    pub speed: Keyed<RandomRange>,
    pub lifetime: Keyed<RandomRange>,
    /// From the shortest that `lifetime` ever gives to the longest.
    pub lifetimes: RandomRange,
    pub mass: RandomRange,
    pub size: Keyed<RandomRange>,
    pub angle: Keyed<RandomRange>,
    pub angular_speed: RandomRange,
    pub gravity: DVec3,
    pub drag: f64,
    /// The sum of the constant forces.
    pub push: DVec3,
    pub fields: Vec<ForceField>,
    pub floor: Option<Floor>,
    pub color_over_life: LifeKeys<Color>,
    pub size_over_life: LifeKeys<f64>,
    pub stretch: f64,
    pub soft: f64,
    pub is_local: bool,
    pub look: Look,
    pub on_death: Option<Box<Spawn>>,
}

pub(crate) struct Spawn {
    /// At least 1.
    pub count: u64,
    pub spec: ParticleSpec,
}

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Point,
    Sphere(f64),
    Box(DVec3),
    Disc(f64),
    Ring(f64),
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
    /// This generation and those that follow, each with its particles for one of this generation's.
    pub fn generations(&self) -> impl Iterator<Item = (&ParticleSpec, f64)> {
        std::iter::successors(Some((self, 1.0)), |(spec, each)| {
            let spawn = spec.on_death.as_ref()?;
            Some((&spawn.spec, each * spawn.count as f64))
        })
    }

    /// Whether any of what a particle reads at its birth changes with time.
    pub fn has_keys(&self) -> bool {
        let ranges = [&self.speed, &self.lifetime, &self.size, &self.angle];
        ranges.into_iter().any(Keyed::varies)
            || self.direction.varies()
            || self.spread.varies()
            || self.look.color.varies()
            || self.look.intensity.varies()
    }

    /// The time of the last key that changes how far its particles reach.
    pub fn last_key(&self) -> Option<f64> {
        let ranges = [&self.speed, &self.lifetime, &self.size].map(Keyed::curve);
        let curves = ranges
            .into_iter()
            .chain([self.direction.curve(), self.spread.curve()]);
        curves.flatten().map(|curve| curve.end()).reduce(f64::max)
    }

    /// The longest time from a birth to the death of its last descendant.
    pub fn horizon(&self) -> f64 {
        self.generations().map(|(spec, _)| spec.lifetimes.max).sum()
    }
}

impl Emitter {
    /// The most particles that are alive at once, with children. `lap` is that of its loop.
    pub fn peak(&self, lap: Option<f64>) -> f64 {
        // In a loop a span may hold the end of one lap and the start of another, or many laps.
        let within = |births: &dyn Fn(f64) -> f64, span: f64| match lap {
            Some(lap) if span < lap => births(lap).min(2.0 * births(span)),
            Some(lap) => births(lap) * (span / lap).ceil(),
            None => births(span),
        };

        // How far apart the deaths of particles that were born together can lie.
        let mut scatter = 0.0;
        let mut peak = 0.0;
        for (spec, each) in self.spec.generations() {
            let life = spec.lifetimes;
            let mut steady_span = life.max;
            if matches!(self.schedule.rate, Rate::Keyed(_)) {
                steady_span += scatter;
            }
            let steady = within(&|span| self.schedule.steady_births(span), steady_span);
            let in_bursts = within(&|span| self.schedule.burst_births(span), life.max + scatter);
            peak += each * (steady + in_bursts);

            let shortest_life = match spec.floor {
                Some(Floor::Kill { .. }) => 0.0,
                _ => life.min,
            };
            scatter += life.max - shortest_life;
        }
        peak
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
