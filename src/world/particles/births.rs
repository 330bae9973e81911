//! Which particles were born in a stretch of time. Each is known by its number alone, so none
//! depends on those before it.

use glam::{DVec3, Vec4};

use crate::base::random;
use crate::base::time::SLACK;
use crate::document::Integral;
use crate::scene::emitter::{Emitter, Rate, Spawn, Trigger};
use crate::world::plays::Play;

#[derive(Clone, Copy)]
pub(super) struct Birth<'a> {
    /// All of the particle's random draws come from it.
    pub seed: u64,
    pub index: u64,
    /// On the emitter's schedule.
    pub time: f64,
    /// For a child, what it is born of.
    pub parent: Option<&'a Event>,
}

/// A moment at which a particle leaves children.
#[derive(Clone, Copy)]
pub(super) struct Event {
    /// These two tell it from all other events of its spawn.
    pub seed: u64,
    pub index: u64,
    /// On the emitter's schedule.
    pub time: f64,
    /// These two are in the emitter's space if the particle is local, and else in the world's.
    pub position: DVec3,
    pub velocity: DVec3,
    /// What the particle drew at its birth.
    pub color: Vec4,
}

/// Groups of `each` particles, born one after another.
struct Series<'a> {
    seed: u64,
    /// Of group 0, or under a keyed rate the earliest that it can have.
    first_time: f64,
    pace: Pace<'a>,
    each: u64,
    /// Particle k of group n has the index `n * stride + offset + k`.
    stride: u64,
    offset: u64,
    /// Infinite if it repeats.
    groups: f64,
}

enum Pace<'a> {
    /// Groups a second.
    Even(f64),
    Keyed {
        integral: &'a Integral,
        /// How far the schedule is ahead of the keys.
        lead: f64,
        /// The integral at `first_time`.
        sum_before: f64,
    },
}

/// The groups of a series that were born in the stretch of time.
struct Run<'a> {
    series: Series<'a>,
    first_group: u64,
    /// Its first particle's position among all `Births`.
    start: usize,
}

pub(super) struct Births<'a> {
    origin: Origin<'a>,
    pub count: usize,
}

enum Origin<'a> {
    Scheduled(Vec<Run<'a>>),
    Spawned {
        events: Vec<Event>,
        each: usize,
        seed: u64,
    },
}

impl<'a> Births<'a> {
    /// Those of a play whose particles, or their descendants, may be alive.
    pub fn scheduled(emitter: &'a Emitter, play: &Play) -> Self {
        let after = play.now - emitter.spec.horizon();
        let until = play.now + SLACK;
        let stop = emitter.schedule.stop.min(play.births.end);

        let mut runs = Vec::new();
        let mut count = 0;
        for series in Series::all(emitter, play.lead, after) {
            let first = series
                .groups_by(after)
                .floor()
                .max(series.groups_before(play.births.start))
                .max(0.0);
            let mut end = (series.groups_by(until).floor() + 1.0)
                .min(series.groups_before(stop))
                .min(series.groups);
            // While a keyed rate is 0, the next birth is due and yet waits.
            if matches!(series.pace, Pace::Keyed { .. }) && series.time_of(end - 1.0) > until {
                end -= 1.0;
            }

            if end > first {
                let start = count;
                count += (end - first) as usize * series.each as usize;
                runs.push(Run {
                    series,
                    first_group: first as u64,
                    start,
                });
            }
        }

        Self {
            origin: Origin::Scheduled(runs),
            count,
        }
    }

    pub fn spawned(events: Vec<Event>, spawn: &Spawn) -> Self {
        let each = match spawn.trigger {
            Trigger::Death { count } | Trigger::Bounce { count } => count as usize,
            Trigger::Alive { .. } => 1,
        };
        Self {
            count: events.len() * each,
            origin: Origin::Spawned {
                events,
                each,
                seed: spawn.spec.seed,
            },
        }
    }

    /// `number` is below `count`.
    #[inline(always)]
    pub fn get(&self, number: usize) -> Birth<'_> {
        match &self.origin {
            Origin::Scheduled(runs) => {
                let run = &runs[runs.partition_point(|run| run.start <= number) - 1];
                run.birth((number - run.start) as u64)
            }
            Origin::Spawned { events, each, seed } => {
                let parent = &events[number / each];
                let member = (number % each) as u64;
                Birth {
                    seed: random::mix(parent.seed ^ seed, member),
                    index: parent.index.wrapping_mul(*each as u64).wrapping_add(member),
                    time: parent.time,
                    parent: Some(parent),
                }
            }
        }
    }
}

impl<'a> Series<'a> {
    /// How many intervals between groups have passed by a time, with a part of one.
    fn groups_by(&self, time: f64) -> f64 {
        match self.pace {
            Pace::Even(rate) => (time - self.first_time) * rate,
            Pace::Keyed { .. } if time.is_infinite() => time,
            Pace::Keyed {
                integral,
                lead,
                sum_before,
            } => integral.until(time - lead) - sum_before,
        }
    }

    /// A birth that falls on `time` does not count, however the product rounds.
    fn groups_before(&self, time: f64) -> f64 {
        (self.groups_by(time) - 1e-6).ceil()
    }

    #[inline(always)]
    fn time_of(&self, group: f64) -> f64 {
        match self.pace {
            Pace::Even(rate) => self.first_time + group / rate,
            Pace::Keyed {
                integral,
                lead,
                sum_before,
            } => (integral.last_time_at(sum_before + group) + lead).max(self.first_time),
        }
    }

    /// The steady stream, and each burst that is not over before `after`.
    fn all(emitter: &'a Emitter, lead: f64, after: f64) -> Vec<Self> {
        let schedule = &emitter.schedule;
        let seed = emitter.spec.seed;

        let mut all = Vec::new();
        if !schedule.rate.is_zero() {
            all.push(Self {
                seed: random::mix(seed, 0),
                first_time: schedule.start,
                pace: match &schedule.rate {
                    Rate::Steady(rate) => Pace::Even(*rate),
                    Rate::Keyed(integral) => Pace::Keyed {
                        integral,
                        lead,
                        sum_before: integral.until(schedule.start - lead),
                    },
                },
                each: 1,
                stride: 1,
                offset: 0,
                groups: f64::INFINITY,
            });
        }

        let counts = schedule.bursts.iter().map(|burst| burst.count);
        let stride = counts.fold(0, u64::wrapping_add);
        let mut offset = 0;
        for (burst, stream) in schedule.bursts.iter().zip(1..) {
            let first_time = schedule.start + burst.time;
            let repeats = burst.every.is_some();
            if repeats || first_time >= after {
                all.push(Self {
                    seed: random::mix(seed, stream),
                    first_time,
                    pace: Pace::Even(1.0 / burst.every.unwrap_or(1.0)),
                    each: burst.count,
                    stride,
                    offset,
                    groups: if repeats { f64::INFINITY } else { 1.0 },
                });
            }
            offset = offset.wrapping_add(burst.count);
        }
        all
    }
}

impl Run<'_> {
    #[inline(always)]
    fn birth(&self, number: u64) -> Birth<'static> {
        let series = &self.series;
        // The steady stream has the most particles, and is spared the division.
        let (group, member) = if series.each == 1 {
            (number, 0)
        } else {
            (number / series.each, number % series.each)
        };

        let group = self.first_group + group;
        Birth {
            seed: random::mix(random::mix(series.seed, group), member),
            index: group
                .wrapping_mul(series.stride)
                .wrapping_add(series.offset)
                .wrapping_add(member),
            time: series.time_of(group as f64),
            parent: None,
        }
    }
}
