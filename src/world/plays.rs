//! The runs of an emitter's clock that have live particles, and where the emitter was in them.
//!
//! Outside a loop there is one play, or none. In a loop each earlier lap is a play of its own, whose
//! clock has run on past the seam, and which has only the births that fell within its lap. A
//! trail is played likewise: each of its points is a birth.

use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3};

use super::{Stage, mean_scale};
use crate::base::{random, time};
use crate::document::Playhead;
use crate::scene::clock::Reading;
use crate::scene::emitter::Emitter;

/// Its times are on the emitter's schedule, which counts `prewarm` in.
pub(crate) struct Play<'a> {
    pub now: f64,
    /// Births outside this belong to other laps.
    pub births: Range<f64>,
    /// How far the schedule is ahead of the keys of `rate`.
    pub lead: f64,
    laps_ago: usize,
    stage: Stage<'a>,
    /// From the topmost ancestor to the emitter.
    links: Vec<Link>,
}

/// One object's clock, as what to add to a time of the schedule. All clocks run at one speed, so
/// these stay the same to the last bit for as long as the play lasts.
#[derive(Clone, Copy)]
struct Link {
    object: usize,
    own: f64,
    /// If the object has a `Clock::lap`: the time within that.
    in_lap: f64,
}

/// How far back in time an emitter or a trail reaches, in seconds.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub prewarm: f64,
    /// From a birth to the end of all that comes of it.
    pub horizon: f64,
}

impl From<&Emitter> for Reach {
    fn from(emitter: &Emitter) -> Self {
        Self {
            prewarm: emitter.schedule.prewarm,
            horizon: emitter.spec.horizon(),
        }
    }
}

/// Where an emitter is.
#[derive(Clone, Copy)]
pub(crate) struct Pose {
    /// From its space to the world's.
    pub transform: DAffine3,
    /// None outside any use.
    pub use_space: Option<UseSpace>,
}

/// The space that the particles of a used scene take for the world. It is never turned, so that
/// they still fall down.
#[derive(Clone, Copy)]
pub(crate) struct UseSpace {
    pub origin: DVec3,
    pub unit: f64,
    /// How the use is turned, for shapes and directions.
    pub axes: DMat3,
}

impl UseSpace {
    fn of(transform: &DAffine3) -> Self {
        let DMat3 {
            x_axis,
            y_axis,
            z_axis,
        } = transform.matrix3;
        let [x, y, z] = [x_axis, y_axis, z_axis].map(DVec3::normalize_or_zero);
        Self {
            origin: transform.translation,
            unit: mean_scale(transform),
            axes: DMat3::from_cols(x, y, z),
        }
    }
}

impl<'a> Stage<'a> {
    /// Those of `object`, with the oldest first.
    pub fn plays(self, object: usize, reach: Reach, time: f64) -> Vec<Play<'a>> {
        let objects = &self.scene.objects;
        let mut chain: Vec<usize> = self.scene.lineage(object).collect();
        chain.reverse();

        let seam = chain
            .iter()
            .rposition(|link| objects[*link].clock.lap.is_some());
        let (outer, inner) = chain.split_at(seam.unwrap_or(chain.len()));
        let Some(outer) = self.read_chain(outer, time, true) else {
            return Vec::new();
        };
        let outer_time = outer.last().map_or(time, |link| link.own);

        let prewarm = reach.prewarm;
        if inner.is_empty() {
            return vec![Play {
                now: outer_time + prewarm,
                births: f64::NEG_INFINITY..f64::INFINITY,
                lead: prewarm,
                laps_ago: 0,
                stage: self,
                links: offsets(&outer, outer_time, prewarm).collect(),
            }];
        }
        self.laps(reach, &outer, outer_time, inner)
    }

    /// `inner` runs from a topmost object of the nearest loop to the emitter.
    fn laps(self, reach: Reach, outer: &[Link], outer_time: f64, inner: &[usize]) -> Vec<Play<'a>> {
        let clock = |object: &usize| self.scene.objects[*object].clock;
        let lap = clock(&inner[0]).lap.unwrap_or(f64::INFINITY);

        // What goes on for ever has no start to warm up, so its `prewarm` only shifts the phase.
        let prewarm = reach.prewarm;
        let mut durations = inner.iter().filter_map(|object| clock(object).duration);
        let lead = if durations.any(|duration| duration <= lap) {
            prewarm
        } else {
            0.0
        };
        let phase = time::wrapped(outer_time + (prewarm - lead), lap);

        let mut plays = Vec::new();
        let earlier_laps = ((reach.horizon + lap - phase) / lap) as usize;
        for laps_ago in (0..=earlier_laps).rev() {
            let in_lap = time::rounded(phase + laps_ago as f64 * lap);
            let Some(links) = self.read_chain(inner, in_lap, false) else {
                continue;
            };
            let own = links[links.len() - 1].own;
            let began = time::rounded(in_lap - own);
            if began >= lap {
                continue;
            }

            let first = if began < 0.0 {
                lead - began
            } else {
                f64::NEG_INFINITY
            };
            plays.push(Play {
                now: own + lead,
                births: first..lead + lap - began - time::SLACK,
                lead,
                laps_ago,
                stage: self,
                links: offsets(outer, own, lead)
                    .chain(offsets(&links, own, prewarm))
                    .collect(),
            });
        }
        plays
    }

    /// What each clock of `chain` reads. None if any of the objects is not there.
    fn read_chain(self, chain: &[usize], time: f64, wraps: bool) -> Option<Vec<Link>> {
        let mut reading = Reading::at(time);
        let mut links = Vec::with_capacity(chain.len());
        for &object in chain {
            let clock = &self.scene.objects[object].clock;
            if wraps {
                reading.time = clock.within_lap(reading.time);
            }
            let in_lap = reading.time;

            reading = clock.read_past_seam(reading);
            links.push(Link {
                object,
                own: reading.time,
                in_lap,
            });
        }
        reading.is_present.then_some(links)
    }
}

/// Makes readings relative to a schedule that is `lead` ahead of `own`.
fn offsets(readings: &[Link], own: f64, lead: f64) -> impl Iterator<Item = Link> {
    readings.iter().map(move |link| Link {
        object: link.object,
        own: time::rounded(link.own - own) - lead,
        in_lap: time::rounded(link.in_lap - own) - lead,
    })
}

impl Play<'_> {
    /// Differs between two plays that are under way at once, or in which a particle of one seed
    /// might start differently.
    pub fn identity(&self) -> u64 {
        let offsets = self.links.iter().flat_map(|link| [link.own, link.in_lap]);
        offsets
            .map(f64::to_bits)
            .fold(self.laps_ago as u64, random::mix)
    }

    /// Each link's object with what its clock read at a time of the schedule.
    fn readings(&self, at: f64) -> impl Iterator<Item = (usize, f64)> {
        // Once a time lies in another lap, the offsets below that loop no longer hold.
        let mut rewound: Option<Reading> = None;
        self.links.iter().map(move |link| {
            let clock = &self.stage.scene.objects[link.object].clock;
            if let Some(lap) = clock.lap {
                let in_lap = at + link.in_lap;
                let is_in_this_lap = (0.0..lap).contains(&(in_lap + time::SLACK));
                rewound = (!is_in_this_lap).then_some(Reading::at(in_lap));
            }

            rewound = rewound.map(|parent| clock.read(parent));
            (link.object, rewound.map_or(at + link.own, |own| own.time))
        })
    }

    /// Of the emitter, at a time of the schedule.
    pub fn playhead(&self, at: f64) -> Playhead {
        let (emitter, time) = self.readings(at).last().unwrap_or_default();
        self.stage.scene.playhead(emitter, time)
    }

    /// At a time of the schedule.
    pub fn pose(&self, at: f64) -> Pose {
        let scene = self.stage.scene;
        let emitter = &scene.objects[self.links[self.links.len() - 1].object];
        let holder = scene.scopes[emitter.scope].holder;

        let mut transform = None;
        let mut use_space = None;
        let mut parent_time = 0.0;
        for (object, time) in self.readings(at) {
            let local = self.stage.local_transform(object, time, parent_time);
            parent_time = time;
            let placed = transform.map_or(local, |parent: DAffine3| parent * local);
            if holder == Some(object) {
                use_space = Some(UseSpace::of(&placed));
            }
            transform = Some(placed);
        }
        Pose {
            transform: transform.unwrap_or_default(),
            use_space,
        }
    }
}

impl Stage<'_> {
    pub fn pose(self, object: usize, time: f64) -> Pose {
        let holder = self.scene.scopes[self.scene.objects[object].scope].holder;
        Pose {
            transform: self.transform(object, time),
            use_space: holder.map(|holder| UseSpace::of(&self.transform(holder, time))),
        }
    }
}
