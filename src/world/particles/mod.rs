//! An emitter and a time in, particles out. A particle is a function of its seed, number and age,
//! so any time costs what its live particles cost, and no thread or earlier frame can change it.

mod births;
mod dice;
mod generation;
mod looks;
mod motion;
mod past;
mod trajectory;
mod turbulence;

use births::{Births, Event};
use generation::Generation;
use glam::{DVec3, Quat, Vec4};
use motion::{STEPS_PER_SECOND, State};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::RibbonPoint;
use super::plays::{Play, Pose};
use crate::base::diagnostic::Result;
use crate::base::memory::{self, append};
use crate::scene::emitter::{Emitter, Floor, ParticleSpec};

/// Births in one piece of parallel work.
const CHUNK: usize = 512;
/// Chunks whose results are held at once, so that they never add up to a second copy of everything.
const CHUNKS_PER_ROUND: usize = 64;

/// All that is known of a live particle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Particle {
    /// In world space.
    pub position: DVec3,
    /// In world space.
    pub velocity: DVec3,
    pub age: f64,
    /// Age over lifetime.
    pub life: f64,
    /// Before the emitter's present scale.
    pub size: f64,
    /// Degrees.
    pub angle: f64,
    /// In world space, if it is a mesh.
    pub turn: Quat,
    /// What its width is multiplied by.
    pub aspect: f32,
    /// Linear, with straight alpha.
    pub color: Vec4,
    pub intensity: f32,
    /// The scale of the use that it was born in, or else 1.
    pub unit: f32,
    pub seed: u64,
    pub index: u64,
}

/// Where an emitter's stepped and bouncing particles had got to, by seed and play. It only saves work.
#[derive(Default)]
pub(crate) struct Memory(FxHashMap<u64, State>);

impl Memory {
    fn reserve(&mut self, more: usize) -> Result<()> {
        let needed = self.0.len() + more;
        if needed > self.0.capacity() {
            // A table has a power of two of places, and fills seven eighths of them.
            let places = (needed * 8 / 7).next_power_of_two();
            memory::check(places * size_of::<(u64, State)>(), "particles")?;
            self.0.reserve(more);
        }
        Ok(())
    }
}

/// What is kept of a chunk: its packed particles, the events of each spawn, and states to remember.
type Followed<T> = (T, Vec<Vec<Event>>, Vec<(u64, State)>);

/// One emitter, at one time.
pub(crate) struct Simulation<'a> {
    pub emitter: &'a Emitter,
    /// With the oldest first.
    pub plays: Vec<Play<'a>>,
    /// Where the emitter is now.
    pub pose: Pose,
    /// False if it is there at every time.
    pub moves: bool,
    /// Follow about this many of each generation and no more, for an estimate.
    pub sample: Option<usize>,
}

impl<'a> Simulation<'a> {
    /// Works out the live particles a chunk at a time.
    ///
    /// `pack` reduces a chunk and its trails to what the caller keeps of them, on any thread. `take`
    /// receives the results in order: by generation, then by play, and then by number. It fails only
    /// if memory runs out, or `take` does.
    pub fn run<T: Send>(
        &self,
        memory: &mut Memory,
        pack: impl Fn(&'a ParticleSpec, &[Particle], Vec<RibbonPoint>) -> T + Sync,
        mut take: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let emitter = self.emitter;
        let mut states = Memory::default();
        states.reserve(memory.0.len())?;

        // Each generation that is still to come, with its parent's and its births in each play.
        let scheduled = self
            .plays
            .iter()
            .map(|play| Births::scheduled(emitter, play));
        let mut waiting = vec![(&emitter.spec, None, scheduled.collect::<Vec<_>>())];

        while let Some((spec, parent, births_by_play)) = waiting.pop() {
            let count: usize = births_by_play.iter().map(|births| births.count).sum();
            let stride = self
                .sample
                .map_or(1, |sample| count.div_ceil(sample).max(1));
            let mut children = Vec::from_iter(
                spec.spawns
                    .iter()
                    .map(|spawn| (&spawn.spec, Some(spec), Vec::new())),
            );

            for (play, births) in self.plays.iter().zip(&births_by_play) {
                let generation = Generation::new(self, play, spec, parent);
                let follow_chunk = |&start: &usize| {
                    let numbers = (start..births.count).step_by(stride).take(CHUNK);
                    let chunk = generation.follow(numbers.map(|number| births.get(number)), memory);
                    (
                        pack(spec, &chunk.alive, chunk.trails),
                        chunk.events,
                        chunk.states,
                    )
                };

                let starts: Vec<usize> = (0..births.count).step_by(CHUNK * stride).collect();
                let mut events = vec![Vec::new(); spec.spawns.len()];
                let mut take_round = |chunks: Vec<Followed<T>>| {
                    for (packed, new_events, new_states) in chunks {
                        take(packed)?;
                        for (all, new) in events.iter_mut().zip(new_events) {
                            append(all, new, "particles")?;
                        }
                        states.reserve(new_states.len())?;
                        states.0.extend(new_states);
                    }
                    Result::Ok(())
                };

                // Each round is worked out while the one before is taken.
                let follow_round = |round: &[usize]| round.par_iter().map(follow_chunk).collect();
                let mut rounds = starts.chunks(CHUNKS_PER_ROUND);
                let mut done = follow_round(rounds.next().unwrap_or_default());
                for round in rounds {
                    let taken;
                    (taken, done) = rayon::join(|| take_round(done), || follow_round(round));
                    taken?;
                }
                take_round(done)?;

                for ((spawn, events), (.., births)) in
                    spec.spawns.iter().zip(events).zip(&mut children)
                {
                    births.push(Births::spawned(events, spawn));
                }
            }
            waiting.extend(children.into_iter().rev());
        }

        *memory = states;
        Ok(())
    }

    /// The live particles of every generation.
    #[cfg(test)]
    pub fn particles(&self) -> Vec<Particle> {
        let mut particles = Vec::new();
        self.run(
            &mut Memory::default(),
            |_, chunk, _| chunk.to_vec(),
            |chunk| append(&mut particles, chunk, "particles"),
        )
        .unwrap();
        particles
    }
}

/// About how many steps or bounces it takes to reach the present of a play with no `Memory`.
pub(crate) fn steps_to_reach(emitter: &Emitter, play: &Play) -> f64 {
    let schedule = &emitter.schedule;
    if play.now > schedule.stop.min(play.births.end) + emitter.spec.horizon() {
        return 0.0;
    }

    let running = (play.now - schedule.start).max(0.0);
    let bearing = (play.births.end - schedule.start).clamp(0.0, running);
    let mut steps = 0.0;
    for (spec, per_birth) in emitter.spec.generations() {
        let keeps_bouncing =
            matches!(spec.floor, Some(Floor::Bounce { restitution, .. }) if restitution > 0.99);
        if !keeps_bouncing && spec.fields.is_empty() {
            continue;
        }

        // The particles of a steady stream are on average half way through their lives.
        let span = spec.horizon().min(bearing);
        let count = per_birth * (schedule.steady_births(span) / 2.0 + schedule.burst_births(span));
        steps += count * spec.lifetimes.max.min(running) * STEPS_PER_SECOND;
    }
    steps
}

#[cfg(test)]
mod tests;
