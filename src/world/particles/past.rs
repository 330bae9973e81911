//! What a particle has left along its recent way: children and a trail.
//!
//! Each of these walks forwards from a copy of one remembered state, so none costs more than the
//! stretch of time that it shows.

use super::births::Event;
use super::generation::{Generation, Life};
use super::motion::{Fate, State, Traits};
use crate::base::random;
use crate::base::time::SLACK;
use crate::scene::emitter::{COUNTED_BOUNCES, Spawn, Trigger};
use crate::scene::ribbon::ParticleTrail;
use crate::world::ribbons::{close_strip, sample_times};
use crate::world::{RibbonPoint, mean_scale};

impl Generation<'_> {
    /// Adds the events of one spawn whose children may be alive. `past` is from before the first.
    pub(super) fn add_events(
        &self,
        life: &Life,
        mut past: State,
        spawn: &Spawn,
        horizon: f64,
        events: &mut Vec<Event>,
    ) {
        let last = life.last;
        let mut add = |state: &State, seed: u64, index: u64| {
            if life.elapsed < state.age + horizon {
                let moved = life.newborn.out_of_use(*state);
                events.push(Event {
                    seed,
                    index,
                    time: life.newborn.birth.time + state.age,
                    position: moved.position,
                    velocity: moved.velocity,
                    color: life.tint.color,
                });
            }
        };

        // Event `number` of as many as `most` that each particle can have.
        let birth = life.newborn.birth;
        let seed_of = |number: u64| random::mix(!birth.seed, number);
        let index_of = |number: u64, most: u64| birth.index.wrapping_mul(most).wrapping_add(number);

        match spawn.trigger {
            Trigger::Death { .. } if life.is_alive => {}
            Trigger::Death { .. } => add(&last, birth.seed, birth.index),
            Trigger::Bounce { .. } if past.bounces >= COUNTED_BOUNCES => {}
            Trigger::Bounce { .. } => {
                self.motion
                    .advance(&mut past, last.age, life.traits, |state| {
                        if state.bounces <= COUNTED_BOUNCES {
                            let number = u64::from(state.bounces - 1);
                            add(
                                state,
                                seed_of(number),
                                index_of(number, COUNTED_BOUNCES.into()),
                            );
                        }
                    });
            }
            Trigger::Alive { rate } => {
                // A child that falls on its parent's death is not born.
                let slack = if life.is_alive { SLACK } else { -SLACK };
                let first = ((life.elapsed - horizon) * rate).ceil().max(1.0) as u64;
                let most = (rate * self.spec.lifetimes.max).ceil() as u64;

                for number in first..=((last.age + slack) * rate) as u64 {
                    let state = self.state_at(life, &mut past, number as f64 / rate);
                    add(&state, seed_of(number), index_of(number - 1, most));
                }
            }
        }
    }

    /// Follows a particle from `past` to `age`, and on that one walk notes its trail in `way`.
    pub(super) fn walk(
        &self,
        mut past: State,
        age: f64,
        elapsed: f64,
        traits: Traits,
        way: &mut Vec<State>,
    ) -> Fate {
        if let Some(trail) = &self.spec.trail {
            let tail = (elapsed - trail.lifetime).max(0.0);
            for laid in sample_times(tail, age, trail.step(traits.lifetime)) {
                let fate = self.motion.advance(&mut past, laid, traits, |_| {});
                let (Fate::Flying(state) | Fate::Killed(state)) = fate;
                way.push(state);
                if laid == age || matches!(fate, Fate::Killed(_)) {
                    return fate;
                }
            }
        }
        self.motion.advance(&mut past, age, traits, |_| {})
    }

    /// `way` runs from the trail's tail to its head.
    pub(super) fn add_trail(
        &self,
        life: &Life,
        way: &[State],
        trail: &ParticleTrail,
        points: &mut Vec<RibbonPoint>,
    ) {
        let now = &self.simulation.pose.transform;
        let width = mean_scale(now) * self.unit_change(&life.newborn);

        let start = points.len();
        for state in way {
            let age = state.age;
            let state = self.in_world(&life.newborn, *state);
            let tint = life.tint.aged(self.spec, age / life.traits.lifetime);
            points.push(RibbonPoint {
                color: (tint.color.truncate() * tint.intensity).extend(tint.color.w),
                index: life.newborn.birth.index as u32 & i32::MAX as u32,
                ..RibbonPoint::new(state.position, width, (life.elapsed - age) / trail.lifetime)
            });
        }
        close_strip(points, start);
    }

    /// Moves `past` on to just before `age`.
    fn state_at(&self, life: &Life, past: &mut State, age: f64) -> State {
        let (Fate::Flying(state) | Fate::Killed(state)) =
            self.motion.advance(past, age, life.traits, |_| {});
        state
    }
}
