//! How one particle moves: along exact curves where the forces allow it, else by fixed steps.

use glam::DVec3;

use super::trajectory::Trajectory;
use super::turbulence::Turbulence;
use crate::base::random;
use crate::base::time::SLACK;
use crate::scene::emitter::{Floor, ForceField, ParticleSpec};

pub(super) const STEPS_PER_SECOND: f64 = 120.0;
const STEP: f64 = 1.0 / STEPS_PER_SECOND;
/// A particle whose next hop would be shorter than this many seconds stays on the floor.
const SHORTEST_HOP: f64 = 2.0 * STEP;

/// A particle at a bounce or a whole step. These lie at the same ages whatever times are asked
/// for, so carrying on from one gives the very result of starting at birth.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub age: f64,
    pub position: DVec3,
    pub velocity: DVec3,
    /// The age at which it first came to lie on the floor. Infinite until then.
    pub rest_age: f32,
    /// So far, up to 255. Coming to rest is the last.
    pub bounces: u8,
    /// The direction in which it last hit the floor, with a length of 127. Zero until then.
    pub impact: [i8; 3],
}

impl State {
    pub fn at_birth(position: DVec3, velocity: DVec3) -> Self {
        Self {
            age: 0.0,
            position,
            velocity,
            rest_age: f32::INFINITY,
            bounces: 0,
            impact: [0; 3],
        }
    }

    /// The way that it is going, or was when the floor stopped it dead. Of any length.
    pub fn heading(&self) -> DVec3 {
        if self.velocity == DVec3::ZERO {
            self.impact.map(f64::from).into()
        } else {
            self.velocity
        }
    }
}

/// What a particle has drawn that its motion depends on.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub lifetime: f64,
    pub mass: f64,
    pub drag: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Fate {
    Flying(State),
    /// At the floor.
    Killed(State),
}

pub(super) struct Motion<'a> {
    spec: &'a ParticleSpec,
    turbulence: Vec<Turbulence>,
}

impl<'a> Motion<'a> {
    pub fn new(spec: &'a ParticleSpec) -> Self {
        let mut turbulence = Vec::new();
        for (field, number) in spec.fields.iter().zip(0..) {
            if let ForceField::Turbulence { strength, scale } = *field {
                let seed = random::mix(!spec.seed, number);
                turbulence.push(Turbulence::new(seed, strength, scale));
            }
        }
        Self { spec, turbulence }
    }

    /// Whether a `State` is worth keeping for the next frame.
    pub fn has_history(&self) -> bool {
        !self.spec.fields.is_empty() || matches!(self.spec.floor, Some(Floor::Bounce { .. }))
    }

    /// Under gravity, drag and the constant forces.
    #[inline(always)]
    pub fn free_path(&self, Traits { mass, drag, .. }: Traits) -> Trajectory {
        Trajectory {
            acceleration: self.spec.gravity + self.spec.push / mass,
            damping: drag / mass,
        }
    }

    /// Moves `state` to the last bounce or step before `age`, and returns the particle at `age`.
    /// `on_bounce` is given the state just after each bounce on the way.
    pub fn advance(
        &self,
        state: &mut State,
        age: f64,
        traits: Traits,
        on_bounce: impl FnMut(&State),
    ) -> Fate {
        let Traits { lifetime, mass, .. } = traits;
        match self.spec.floor {
            Some(Floor::Kill { y }) if state.position.y < y => {
                return Fate::Killed(on_floor(*state, y));
            }
            Some(Floor::Bounce { y, .. }) if state.position.y < y => *state = on_floor(*state, y),
            _ => {}
        }

        let path = self.free_path(traits);
        let fate = if self.spec.fields.is_empty() {
            self.along_curves(state, age, lifetime, path, on_bounce)
        } else {
            self.by_steps(state, age, mass, path, on_bounce)
        };

        // Rounding, or a part of a step, can leave it a little under the floor.
        if let Fate::Flying(now) = fate
            && let Some(Floor::Kill { y } | Floor::Bounce { y, .. }) = self.spec.floor
            && now.position.y < y
        {
            return Fate::Flying(on_floor(now, y));
        }
        fate
    }

    fn along_curves(
        &self,
        state: &mut State,
        age: f64,
        lifetime: f64,
        mut path: Trajectory,
        mut on_bounce: impl FnMut(&State),
    ) -> Fate {
        match self.spec.floor {
            None => {}
            Some(Floor::Kill { y }) => {
                let seconds = age + SLACK - state.age;
                if let Some(flight) = path.landing(state, y, seconds, lifetime - state.age) {
                    return Fate::Killed(on_floor(path.after(state, flight), y));
                }
            }
            Some(Floor::Bounce {
                y,
                restitution,
                friction,
            }) => loop {
                let is_resting = state.position.y == y && state.velocity.y == 0.0;
                if is_resting && path.acceleration.y <= 0.0 {
                    path.acceleration.y = 0.0;
                    // One that is born lying there never lands.
                    state.rest_age = state.rest_age.min(state.age as f32);
                }

                let seconds = age - state.age;
                let Some(flight) = path.landing(state, y, seconds, lifetime - state.age) else {
                    break;
                };
                let landed = on_floor(path.after(state, flight), y);
                *state = bounced(landed, restitution, friction, path.acceleration.y);
                if state.bounces != landed.bounces {
                    on_bounce(state);
                }
            },
        }

        Fate::Flying(path.after(state, age - state.age))
    }

    fn by_steps(
        &self,
        state: &mut State,
        age: f64,
        mass: f64,
        path: Trajectory,
        mut on_bounce: impl FnMut(&State),
    ) -> Fate {
        let mut steps = (state.age * STEPS_PER_SECOND).round();
        loop {
            let acceleration = path.acceleration + self.field_force(state.position) / mass;
            let mut next = self.step(state, acceleration, path.damping, STEP);
            // Counted, since a sum of steps would drift.
            steps += 1.0;
            next.age = steps * STEP;

            if let Some(Floor::Kill { y }) = self.spec.floor
                && next.position.y < y
            {
                let share = (state.position.y - y) / (state.position.y - next.position.y);
                let crossing = State {
                    age: state.age + share * STEP,
                    position: state.position.lerp(next.position, share),
                    ..next
                };
                if crossing.age <= age + SLACK {
                    return Fate::Killed(on_floor(crossing, y));
                }
            }

            if next.age > age {
                return Fate::Flying(self.step(state, acceleration, path.damping, age - state.age));
            }
            if next.bounces != state.bounces {
                on_bounce(&next);
            }
            *state = next;
        }
    }

    /// One step of semi-implicit Euler, with a bounce if it ends under the floor.
    #[inline]
    fn step(&self, from: &State, acceleration: DVec3, damping: f64, seconds: f64) -> State {
        // Drag past this share would turn the particle round, and then blow up.
        let kept = 1.0 - (damping * seconds).min(1.0);
        let velocity = from.velocity * kept + acceleration * seconds;
        let next = State {
            age: from.age + seconds,
            position: from.position + velocity * seconds,
            velocity,
            ..*from
        };

        match self.spec.floor {
            Some(Floor::Bounce {
                y,
                restitution,
                friction,
            }) if next.position.y < y => {
                bounced(on_floor(next, y), restitution, friction, acceleration.y)
            }
            _ => next,
        }
    }

    fn field_force(&self, at: DVec3) -> DVec3 {
        let mut force = DVec3::ZERO;
        for field in &self.spec.fields {
            match *field {
                ForceField::Attractor {
                    position,
                    strength,
                    radius,
                } => {
                    force += fading_force(position - at, strength, radius);
                }
                ForceField::Vortex {
                    position,
                    axis,
                    strength,
                    radius,
                } => {
                    force += fading_force(axis.cross(at - position), strength, radius);
                }
                ForceField::Turbulence { .. } => {}
            }
        }
        for turbulence in &self.turbulence {
            force += turbulence.force(at);
        }
        force
    }
}

/// A force in the direction of `along`, which fades to nothing as that grows to `radius`.
fn fading_force(along: DVec3, strength: f64, radius: f64) -> DVec3 {
    let distance = along.length();
    if distance > 1e-9 {
        along * (strength * (1.0 - distance / radius).max(0.0) / distance)
    } else {
        DVec3::ZERO
    }
}

fn on_floor(state: State, y: f64) -> State {
    State {
        position: state.position.with_y(y),
        ..state
    }
}

/// `pull` is the vertical acceleration.
fn bounced(state: State, restitution: f64, friction: f64, pull: f64) -> State {
    let impact = -state.velocity.y;
    // A hair above the speed that gives the shortest hop.
    let slowest = (-pull * SHORTEST_HOP / 2.0).max(0.0) * 1.001;

    // Lying on the floor is no bounce, and costs no speed.
    let is_bounce = impact > slowest;
    let kept = if is_bounce { 1.0 - friction } else { 1.0 };
    let rebound = impact * restitution;
    let rise = if rebound > slowest { rebound } else { 0.0 };

    State {
        velocity: (state.velocity * kept).with_y(rise),
        rest_age: if rise == 0.0 {
            state.rest_age.min(state.age as f32)
        } else {
            state.rest_age
        },
        bounces: state.bounces.saturating_add(is_bounce.into()),
        impact: if is_bounce {
            (state.velocity.normalize() * 127.0)
                .round()
                .as_i8vec3()
                .into()
        } else {
            state.impact
        },
        ..state
    }
}
