//! Following the particles of one `ParticleSpec` from their births to the present.

use glam::{DAffine3, DMat3, DVec3, Quat};

use super::births::{Birth, Event};
use super::dice::{Dice, Property, cone_axes};
use super::looks::Tint;
use super::motion::{Fate, Motion, State, Traits};
use super::{Memory, Particle, Simulation};
use crate::base::random;
use crate::base::time::SLACK;
use crate::document::{Aim, Playhead, Radial};
use crate::scene::emitter::{ParticleForm, ParticleSpec, Trigger};
use crate::scene::sprite::Units;
use crate::world::RibbonPoint;
use crate::world::plays::{Play, Pose, UseSpace};

/// What became of some births.
pub(super) struct Chunk {
    pub alive: Vec<Particle>,
    pub trails: Vec<RibbonPoint>,
    /// For each spawn, those whose children may be alive.
    pub events: Vec<Vec<Event>>,
    /// For the next `Memory`.
    pub states: Vec<(u64, State)>,
}

/// One generation in one play.
pub(super) struct Generation<'a> {
    pub simulation: &'a Simulation<'a>,
    play: &'a Play<'a>,
    /// Tells this play's particles from another's in a `Memory`.
    memory_key: u64,
    pub spec: &'a ParticleSpec,
    pub motion: Motion<'a>,
    parent_is_local: bool,
    /// How long what a particle leaves can outlast it, and the same for each of its spawns.
    afterlife: f64,
    horizons: Vec<f64>,
    /// How far back from the present its way matters, to its trail or to children along it.
    hindsight: f64,
    has_keys: bool,
    /// Whether its particles fly freely, outside any use, and neither have a parent nor leave anything.
    is_plain: bool,
    /// Of the spread, unless that is keyed.
    cone_cosine: Option<f64>,
    /// If all particles have the same direction: the `cone_axes` of that as it is stated, and as the
    /// emitter now has it in the world.
    stated_cone: Option<DMat3>,
    present_cone: Option<DMat3>,
}

/// A birth, with what held at its time.
#[derive(Clone, Copy)]
pub(super) struct Newborn<'a> {
    pub birth: Birth<'a>,
    playhead: Playhead,
    /// The space that it moves in, unless that is the world's or the emitter's.
    pub use_space: Option<UseSpace>,
}

/// A particle that has been followed to the present, or to its death.
#[derive(Clone, Copy)]
pub(super) struct Life<'a> {
    pub newborn: Newborn<'a>,
    pub traits: Traits,
    pub tint: Tint,
    /// Since its birth.
    pub elapsed: f64,
    pub last: State,
    pub is_alive: bool,
}

impl<'a> Generation<'a> {
    pub fn new(
        simulation: &'a Simulation<'a>,
        play: &'a Play<'a>,
        spec: &'a ParticleSpec,
        parent: Option<&ParticleSpec>,
    ) -> Self {
        let along_the_way = spec
            .spawns
            .iter()
            .filter(|spawn| !matches!(spawn.trigger, Trigger::Death { .. }));
        let direction = match &spec.direction {
            Aim::Along(direction) => direction.fixed(),
            Aim::Radial(_) => None,
        };

        Self {
            simulation,
            play,
            memory_key: play.identity(),
            spec,
            motion: Motion::new(spec),
            parent_is_local: parent.is_some_and(|parent| parent.is_local),
            afterlife: spec.afterlife(),
            horizons: spec
                .spawns
                .iter()
                .map(|spawn| spawn.spec.horizon())
                .collect(),
            hindsight: along_the_way
                .map(|spawn| spawn.spec.horizon())
                .fold(spec.trail_lifetime(), f64::max),
            has_keys: spec.has_keys(),
            is_plain: parent.is_none()
                && simulation.pose.use_space.is_none()
                && spec.fields.is_empty()
                && spec.floor.is_none()
                && spec.trail.is_none()
                && spec.spawns.is_empty(),
            cone_cosine: spec.spread.fixed().map(cosine),
            stated_cone: direction.map(|own| cone_axes(own.0)),
            present_cone: direction
                .map(|own| cone_axes(world_axis(&simulation.pose.transform, own.0))),
        }
    }

    pub fn follow<'b>(
        &self,
        births: impl ExactSizeIterator<Item = Birth<'b>>,
        memory: &Memory,
    ) -> Chunk {
        let mut chunk = Chunk {
            alive: Vec::with_capacity(births.len()),
            trails: Vec::new(),
            events: vec![Vec::new(); self.spec.spawns.len()],
            states: Vec::new(),
        };

        // Drawing these is a long chain of sums. In a loop of their own, many are under way at once.
        let births: Vec<Birth> = births.collect();
        let mut in_cones = vec![DVec3::Y; births.len()];
        if let Some(cosine) = self.cone_cosine.filter(|cosine| *cosine != 1.0) {
            for (in_cone, birth) in in_cones.iter_mut().zip(&births) {
                *in_cone = Dice(birth.seed).in_cone(cosine);
            }
        }

        let mut way = Vec::new();
        let births = births.into_iter().zip(in_cones);
        if self.is_plain {
            for (birth, in_cone) in births {
                self.follow_one::<true>(birth, in_cone, memory, &mut way, &mut chunk);
            }
        } else {
            for (birth, in_cone) in births {
                way.clear();
                self.follow_one::<false>(birth, in_cone, memory, &mut way, &mut chunk);
            }
        }
        for particle in &mut chunk.alive {
            particle.age_tint(self.spec);
        }
        chunk
    }

    /// `in_cone` counts unless the spread is keyed. `way` is empty room for the points of a trail.
    /// `IS_PLAIN` changes no result, but lets the compiler leave out what cannot happen.
    #[inline(always)]
    fn follow_one<const IS_PLAIN: bool>(
        &self,
        birth: Birth,
        in_cone: DVec3,
        memory: &Memory,
        way: &mut Vec<State>,
        chunk: &mut Chunk,
    ) {
        let spec = self.spec;
        let dice = Dice(birth.seed);
        let playhead = self.playhead_at(birth);
        let lifetime = dice.within(Property::Lifetime, spec.lifetime.at(playhead));
        let elapsed = (self.play.now - birth.time).max(0.0);
        if elapsed + SLACK >= lifetime + self.afterlife {
            return;
        }

        let mut newborn = Newborn {
            birth,
            playhead,
            use_space: None,
        };
        if IS_PLAIN {
            newborn.birth.parent = None;
        } else {
            newborn.use_space = self.use_space_at(birth);
        }
        // A use with a scale of zero has no room for a particle.
        if newborn.use_space.is_some_and(|space| space.unit == 0.0) {
            return;
        }

        let has_expired = elapsed + SLACK >= lifetime;
        let age = if has_expired { lifetime } else { elapsed };
        let traits = Traits {
            lifetime,
            mass: dice.within(Property::Mass, spec.mass),
            drag: dice.within(Property::Drag, spec.drag),
        };

        let mut tint = Tint::drawn(spec, dice, playhead);
        if IS_PLAIN {
            let first = self.first_state(&newborn, in_cone);
            let life = Life {
                newborn,
                traits,
                tint,
                elapsed,
                last: self.motion.free_path(traits).after(&first, age),
                is_alive: !has_expired,
            };
            if life.is_alive {
                chunk.alive.push(self.particle(&life));
            }
            return;
        }

        // What is remembered is the oldest state that is still needed.
        let oldest = age.min((elapsed - self.hindsight).max(0.0));
        let mut past = self.state_before(&newborn, in_cone, oldest, memory);
        let mut fate = self.motion.advance(&mut past, oldest, traits, |_| {});
        if past.age > 0.0 {
            chunk.states.push((birth.seed ^ self.memory_key, past));
        }
        if oldest < age {
            fate = self.walk(past, age, elapsed, traits, way);
        }

        if let Some(parent) = birth.parent.filter(|_| spec.inherits_color) {
            tint.color *= parent.color;
        }
        let (Fate::Flying(last) | Fate::Killed(last)) = fate;
        let life = Life {
            newborn,
            traits,
            tint,
            elapsed,
            last,
            is_alive: matches!(fate, Fate::Flying(_)) && !has_expired,
        };

        if life.is_alive {
            chunk.alive.push(self.particle(&life));
        }
        if let Some(trail) = &spec.trail {
            self.add_trail(&life, way, trail, &mut chunk.trails);
        }
        for (number, spawn) in spec.spawns.iter().enumerate() {
            self.add_events(
                &life,
                past,
                spawn,
                self.horizons[number],
                &mut chunk.events[number],
            );
        }
    }

    #[inline(always)]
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

    #[inline(always)]
    fn pose_at(&self, birth: Birth) -> Pose {
        if self.simulation.moves {
            self.play.pose(birth.time)
        } else {
            self.simulation.pose
        }
    }

    #[inline(always)]
    fn use_space_at(&self, birth: Birth) -> Option<UseSpace> {
        if self.spec.is_local || self.simulation.pose.use_space.is_none() {
            return None;
        }
        self.pose_at(birth).use_space
    }

    /// The latest state that is known from before `age`.
    #[inline(always)]
    fn state_before(&self, newborn: &Newborn, in_cone: DVec3, age: f64, memory: &Memory) -> State {
        if self.motion.has_history()
            && let Some(remembered) = memory.0.get(&(newborn.birth.seed ^ self.memory_key))
            && remembered.age < age
        {
            return *remembered;
        }
        self.first_state(newborn, in_cone)
    }

    /// In the emitter's space if the particles are local, and else in their use's or the world's.
    #[inline(always)]
    fn first_state(&self, newborn: &Newborn, mut in_cone: DVec3) -> State {
        let Newborn {
            birth, playhead, ..
        } = *newborn;
        let spec = self.spec;
        let dice = Dice(birth.seed);
        let (offset, outward) = dice.in_shape(&spec.shape);
        let direction = match &spec.direction {
            Aim::Along(direction) => direction.at(playhead).0,
            Aim::Radial(way) => {
                let outward = outward
                    .try_normalize()
                    .unwrap_or_else(|| dice.any_way(Property::Outward));
                if *way == Radial::Outward {
                    outward
                } else {
                    -outward
                }
            }
        };

        let as_stated = || self.stated_cone.unwrap_or_else(|| cone_axes(direction));
        let (position, cone) = match birth.parent {
            Some(parent) => {
                let place = newborn.within_use(
                    self.out_of_parents_space(birth)
                        .transform_point3(parent.position),
                );
                match newborn.use_space {
                    Some(UseSpace { axes, .. }) => (
                        place + axes * offset,
                        cone_axes((axes * direction).normalize_or(direction)),
                    ),
                    None => (place + offset, as_stated()),
                }
            }
            None if spec.is_local => (offset, as_stated()),
            None => {
                let now = &self.simulation.pose.transform;
                let then = self.simulation.moves.then(|| self.pose_at(birth).transform);
                let emitter = then.as_ref().unwrap_or(now);
                let is_as_now = then.is_none_or(|then| then.matrix3 == now.matrix3);
                let cone = self.present_cone.filter(|_| is_as_now);
                (
                    newborn.within_use(emitter.transform_point3(offset)),
                    cone.unwrap_or_else(|| cone_axes(world_axis(emitter, direction))),
                )
            }
        };

        if self.cone_cosine.is_none() {
            in_cone = dice.in_cone(cosine(spec.spread.at(playhead)));
        }
        let speed = dice.within(Property::Speed, spec.speed.at(playhead));
        let mut velocity = cone * in_cone * speed;

        let inherited = spec.inherit.at(playhead);
        if inherited != 0.0 {
            let unit = newborn.use_space.map_or(1.0, |space| space.unit);
            velocity += self.sources_velocity(birth) * inherited / unit;
        }
        State::at_birth(position, velocity)
    }

    /// Of the parent or the emitter: in the world, or in the emitter's space for a local child.
    fn sources_velocity(&self, birth: Birth) -> DVec3 {
        // In seconds. It looks ahead, since keys that start at a birth hold still before it.
        const INSTANT: f64 = 1e-4;

        match birth.parent {
            Some(parent) => self
                .out_of_parents_space(birth)
                .transform_vector3(parent.velocity),
            None if self.simulation.moves => {
                let [now, next, later] = [0.0, INSTANT, 2.0 * INSTANT]
                    .map(|ahead| self.play.pose(birth.time + ahead).transform.translation);

                // A jump is no velocity, and falls within only one of the two instants.
                let (way, way_after) = (next - now, later - next);
                let jumps = way.length() > 2.0 * way_after.length();
                (if jumps { way_after } else { way }) / INSTANT
            }
            None => DVec3::ZERO,
        }
    }

    /// From the space of a parent's events into the world, or into the emitter's space if this
    /// generation is local.
    fn out_of_parents_space(&self, birth: Birth) -> DAffine3 {
        if self.parent_is_local == self.spec.is_local {
            return DAffine3::IDENTITY;
        }

        let emitter = self.pose_at(birth).transform;
        if self.parent_is_local {
            return emitter;
        }
        // A scale of zero has no inverse.
        let inverse = emitter.inverse();
        if inverse.is_finite() {
            inverse
        } else {
            DAffine3::ZERO
        }
    }

    #[inline(always)]
    pub fn in_world(&self, newborn: &Newborn, state: State) -> State {
        if !self.spec.is_local {
            return newborn.out_of_use(state);
        }
        let now = &self.simulation.pose.transform;
        State {
            position: now.transform_point3(state.position),
            velocity: now.transform_vector3(state.velocity),
            ..state
        }
    }

    /// The scale of its use at its birth, over what that is now. It keeps the earlier one.
    #[inline(always)]
    pub fn unit_change(&self, newborn: &Newborn) -> f64 {
        match (newborn.use_space, self.simulation.pose.use_space) {
            (Some(then), Some(now)) => then.unit / now.unit,
            _ => 1.0,
        }
    }

    /// With the tint that it had at its birth.
    #[inline(always)]
    fn particle(&self, life: &Life) -> Particle {
        let Newborn {
            birth,
            playhead,
            use_space,
        } = life.newborn;
        let spec = self.spec;
        let dice = Dice(birth.seed);
        let state = self.in_world(&life.newborn, life.last);

        let age = life.elapsed;
        let share = age / life.traits.lifetime;
        let mut size = dice.within(Property::Size, spec.size.at(playhead));
        size *= spec.size_over_life.at(share).unwrap_or(1.0);
        if spec.look().is_none_or(|look| look.units == Units::World) {
            size *= self.unit_change(&life.newborn);
        }

        // A mesh stops turning where it lies. A sprite does not touch the floor with its corners.
        let turning = match spec.mesh() {
            Some(_) => age.min(state.rest_age.into()),
            None => age,
        };
        let turned = dice.within(Property::AngularSpeed, spec.angular_speed) * turning;

        let angle = dice.within(Property::Angle, spec.angle.at(playhead)) + turned;
        let turn = match spec.form {
            ParticleForm::Mesh(_, align) => self.mesh_turn(*life, align, angle),
            ParticleForm::Sprite(_) => Quat::IDENTITY,
        };

        let tint = life.tint;
        let space = use_space.or(self.simulation.pose.use_space);
        Particle {
            position: state.position,
            velocity: state.velocity,
            age,
            life: share,
            size,
            angle,
            turn,
            aspect: dice.within(Property::Aspect, spec.aspect.at(playhead)) as f32,
            color: tint.color,
            intensity: tint.intensity,
            unit: space.map_or(1.0, |space| space.unit as f32),
            seed: birth.seed,
            index: birth.index,
        }
    }
}

impl Newborn<'_> {
    #[inline(always)]
    fn within_use(&self, in_world: DVec3) -> DVec3 {
        match self.use_space {
            Some(UseSpace { origin, unit, .. }) => (in_world - origin) / unit,
            None => in_world,
        }
    }

    #[inline(always)]
    pub fn out_of_use(&self, state: State) -> State {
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
