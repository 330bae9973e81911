//! Following the particles of one `ParticleSpec` from their births to the present.

use glam::{DAffine3, DVec3};

use super::births::Birth;
use super::dice::{Dice, Property};
use super::motion::{Fate, Motion, State};
use super::{Memory, Particle, Simulation};
use crate::base::random;
use crate::base::time::SLACK;
use crate::document::Playhead;
use crate::scene::emitter::ParticleSpec;
use crate::scene::sprite::Units;
use crate::world::plays::{Play, Pose, UseSpace};

/// What became of some births.
pub(super) struct Chunk {
    pub alive: Vec<Particle>,
    /// Those whose children may be alive, each with its last time and place.
    pub deaths: Vec<Birth>,
    /// For the next `Memory`.
    pub states: Vec<(u64, State)>,
}

/// One generation in one play.
pub(super) struct Generation<'a> {
    simulation: &'a Simulation<'a>,
    play: &'a Play<'a>,
    /// Tells this play's particles from another's in a `Memory`.
    memory_key: u64,
    spec: &'a ParticleSpec,
    motion: Motion<'a>,
    parent_is_local: bool,
    /// How long a particle's descendants can outlive it. None if it has none.
    afterlife: Option<f64>,
    has_keys: bool,
    /// Of the spread, unless that is keyed.
    cone_cosine: Option<f64>,
    /// The emitter's direction now, in world space, unless that is keyed.
    axis: Option<DVec3>,
}

/// A birth, with what held at its time.
#[derive(Clone, Copy)]
struct Newborn {
    birth: Birth,
    playhead: Playhead,
    /// The space that it moves in, unless that is the world's or the emitter's.
    use_space: Option<UseSpace>,
}

impl<'a> Generation<'a> {
    pub fn new(
        simulation: &'a Simulation<'a>,
        play: &'a Play<'a>,
        spec: &'a ParticleSpec,
        parent: Option<&ParticleSpec>,
    ) -> Self {
        let now = &simulation.pose.transform;
        Self {
            simulation,
            play,
            memory_key: play.identity(),
            spec,
            motion: Motion::new(spec),
            parent_is_local: parent.is_some_and(|parent| parent.is_local),
            afterlife: spec.on_death.as_ref().map(|spawn| spawn.spec.horizon()),
            has_keys: spec.has_keys(),
            cone_cosine: spec.spread.fixed().map(cosine),
            axis: spec.direction.fixed().map(|own| world_axis(now, own.0)),
        }
    }

    pub fn follow(&self, births: impl ExactSizeIterator<Item = Birth>, memory: &Memory) -> Chunk {
        let mut chunk = Chunk {
            alive: Vec::with_capacity(births.len()),
            deaths: Vec::new(),
            states: Vec::new(),
        };
        for birth in births {
            self.follow_one(birth, memory, &mut chunk);
        }
        chunk
    }

    fn follow_one(&self, birth: Birth, memory: &Memory, chunk: &mut Chunk) {
        let spec = self.spec;
        let dice = Dice(birth.seed);
        let playhead = self.playhead_at(birth);
        let lifetime = dice.within(Property::Lifetime, spec.lifetime.at(playhead));
        let elapsed = (self.play.now - birth.time).max(0.0);
        if elapsed + SLACK >= lifetime + self.afterlife.unwrap_or(0.0) {
            return;
        }

        let newborn = Newborn {
            birth,
            playhead,
            use_space: self.use_space_at(birth),
        };
        // A use with a scale of zero has no room for a particle.
        if newborn.use_space.is_some_and(|space| space.unit == 0.0) {
            return;
        }

        let has_expired = elapsed + SLACK >= lifetime;
        let age = if has_expired { lifetime } else { elapsed };
        let mass = dice.within(Property::Mass, spec.mass);
        let mut state = self.state_before(&newborn, age, memory);
        let fate = self.motion.advance(&mut state, age, lifetime, mass);
        if state.age > 0.0 {
            chunk.states.push((birth.seed ^ self.memory_key, state));
        }

        match fate {
            Fate::Flying(now) if !has_expired => {
                chunk
                    .alive
                    .push(self.particle(&newborn, now, age, lifetime));
            }
            Fate::Flying(last) | Fate::Killed(last) => {
                if self
                    .afterlife
                    .is_some_and(|afterlife| elapsed < last.age + afterlife)
                {
                    chunk.deaths.push(Birth {
                        time: birth.time + last.age,
                        place: Some(newborn.out_of_use(last).position),
                        ..birth
                    });
                }
            }
        }
    }

    fn playhead_at(&self, birth: Birth) -> Playhead {
        if !self.has_keys {
            return Playhead::default();
        }

        // Each generation has noise of its own.
        let playhead = self.play.playhead(birth.time);
        Playhead {
            own_seed: random::mix(playhead.own_seed, self.spec.seed),
            ..playhead
        }
    }

    fn pose_at(&self, birth: Birth) -> Pose {
        if self.simulation.moves {
            self.play.pose(birth.time)
        } else {
            self.simulation.pose
        }
    }

    fn use_space_at(&self, birth: Birth) -> Option<UseSpace> {
        if self.spec.is_local || self.simulation.pose.use_space.is_none() {
            return None;
        }
        self.pose_at(birth).use_space
    }

    /// The latest state that is known from before `age`.
    fn state_before(&self, newborn: &Newborn, age: f64, memory: &Memory) -> State {
        if self.motion.has_history()
            && let Some(remembered) = memory.0.get(&(newborn.birth.seed ^ self.memory_key))
            && remembered.age < age
        {
            return *remembered;
        }
        self.first_state(newborn)
    }

    /// In the emitter's space if the particles are local, and else in their use's or the world's.
    fn first_state(&self, newborn: &Newborn) -> State {
        let Newborn {
            birth, playhead, ..
        } = *newborn;
        let spec = self.spec;
        let dice = Dice(birth.seed);
        let offset = dice.in_shape(spec.shape);
        let direction = spec.direction.at(playhead).0;

        let (position, axis) = match birth.place {
            Some(place) => {
                let place = newborn.within_use(self.in_own_space(place, birth));
                match newborn.use_space {
                    Some(UseSpace { axes, .. }) => (
                        place + axes * offset,
                        (axes * direction).normalize_or(direction),
                    ),
                    None => (place + offset, direction),
                }
            }
            None if spec.is_local => (offset, direction),
            None => {
                let emitter = self.pose_at(birth).transform;
                let is_as_now = emitter.matrix3 == self.simulation.pose.transform.matrix3;
                let axis = self.axis.filter(|_| is_as_now);
                (
                    newborn.within_use(emitter.transform_point3(offset)),
                    axis.unwrap_or_else(|| world_axis(&emitter, direction)),
                )
            }
        };

        let cone_cosine = self
            .cone_cosine
            .unwrap_or_else(|| cosine(spec.spread.at(playhead)));
        let speed = dice.within(Property::Speed, spec.speed.at(playhead));
        State {
            age: 0.0,
            position,
            velocity: dice.in_cone(axis, cone_cosine) * speed,
        }
    }

    /// Carries the place of a parent's death into the world, or into the emitter's space if this
    /// generation is local.
    fn in_own_space(&self, place: DVec3, birth: Birth) -> DVec3 {
        if self.parent_is_local == self.spec.is_local {
            return place;
        }

        let emitter = self.pose_at(birth).transform;
        if self.parent_is_local {
            return emitter.transform_point3(place);
        }
        // A scale of zero has no inverse.
        let local = emitter.inverse().transform_point3(place);
        if local.is_finite() {
            local
        } else {
            DVec3::ZERO
        }
    }

    fn particle(&self, newborn: &Newborn, state: State, age: f64, lifetime: f64) -> Particle {
        let Newborn {
            birth, playhead, ..
        } = *newborn;
        let spec = self.spec;
        let dice = Dice(birth.seed);
        let now = &self.simulation.pose;

        let mut state = newborn.out_of_use(state);
        if spec.is_local {
            state.position = now.transform.transform_point3(state.position);
            state.velocity = now.transform.transform_vector3(state.velocity);
        }

        let life = age / lifetime;
        let mut size = dice.within(Property::Size, spec.size.at(playhead));
        size *= spec.size_over_life.at(life).unwrap_or(1.0);

        // It keeps the size that its use had at its birth, whatever the emitter's scale is now.
        let unit_now = now.use_space.map_or(1.0, |space| space.unit);
        let unit = newborn.use_space.map_or(unit_now, |space| space.unit);
        if unit != unit_now && spec.look.units == Units::World {
            size *= unit / unit_now;
        }

        let turned = dice.within(Property::AngularSpeed, spec.angular_speed) * age;
        Particle {
            position: state.position,
            velocity: state.velocity,
            age,
            life,
            size,
            angle: dice.within(Property::Angle, spec.angle.at(playhead)) + turned,
            color: spec.look.color.at(playhead).0,
            intensity: spec.look.intensity.at(playhead) as f32,
            unit: unit as f32,
            seed: birth.seed,
            index: birth.index,
        }
    }
}

impl Newborn {
    fn within_use(&self, in_world: DVec3) -> DVec3 {
        match self.use_space {
            Some(UseSpace { origin, unit, .. }) => (in_world - origin) / unit,
            None => in_world,
        }
    }

    fn out_of_use(&self, state: State) -> State {
        match self.use_space {
            Some(UseSpace { origin, unit, .. }) => State {
                position: origin + state.position * unit,
                velocity: state.velocity * unit,
                ..state
            },
            None => state,
        }
    }
}

fn cosine(degrees: f64) -> f64 {
    degrees.to_radians().cos()
}

fn world_axis(transform: &DAffine3, direction: DVec3) -> DVec3 {
    transform
        .transform_vector3(direction)
        .normalize_or(DVec3::Y)
}
