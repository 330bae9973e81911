//! Emitters: when particles are born, how they start, move and look, and what they leave.

use super::forces::{Floor, Force};
use super::keys::Ease;
use super::object::ObjectFields;
use super::prelude::*;
use super::sprite::{Sprite, SpriteFields};
use crate::base::limits;
use crate::document::keys::Curve;

record! {
    /// A source of particles.
    Emitter {
        ..common: ObjectFields;
        ..schedule: BirthFields;
        ..particles: ParticleFields;
    }
    also_called: ["Particles", "ParticleSystem", "ParticleEmitter", "GPUParticles3D"];
}

impl Emitter {
    /// How many generations follow its own.
    fn spawn_depth(&self) -> usize {
        let generations = std::iter::successors(Some(&self.particles), |particles| {
            let spawn = particles.on_death.value.as_ref()?;
            Some(&spawn.emitter.get().ok()?.particles)
        });
        generations.count() - 1
    }

    fn check(&self, report: &Report) {
        if let Err(error) = limits::SPAWN_DEPTH.check(self.spawn_depth() as f64) {
            report.add(self.particles.on_death.span, error);
        }
    }
}

record! {
    /// When an emitter's particles are born.
    BirthFields {
        /// Particle i is born at `start + i / rate`, wherever the emitter is then. Use 0 for
        /// bursts alone.
        rate: Keyed<f64> = 100, range: Between(0.0, 1e9), unit: "particles a second",
            also_called: [
                "emission_rate", "amount", "spawn_rate", "birth_rate", "rate_over_time",
                "max_particles",
            ];

        /// Many births at one time.
        bursts: Vec<Burst> = [], also_called: ["count", "one_shot", "explosiveness"];

        /// Nothing is born before this time.
        start: f64 = 0, range: Time, unit: "seconds", also_called: ["start_delay", "start_time"];

        /// Nothing is born at or after this time. Left out, births never stop.
        stop: Option<f64>, range: Time, unit: "seconds", also_called: ["end", "end_time"];

        /// Sets the emitter's clock ahead by this much.
        prewarm: f64 = 0, range: Time, unit: "seconds", also_called: ["preprocess", "warmup"];
    }
}

impl BirthFields {
    fn check(&self, report: &Report) {
        let start = *self.start;
        if let Some(stop) = self.stop.filter(|stop| *stop < start) {
            let message = format!("`stop` ({stop}) comes before `start` ({start})");
            report.error(self.stop.span, message);
        }

        // Births come from the integral of the rate, which these two would not give exactly.
        let is_smooth = |curve: &Curve| curve.keys.iter().any(|key| key.ease == Ease::Smooth);
        if self.rate.varies() && self.rate.curve().is_none_or(is_smooth) {
            let error = Diagnostic::error("`rate` takes keys, but neither `Noise` nor `Smooth`");
            let hint = "`InOut` is as smooth, and `Keys([...], PingPong)` keeps it changing";
            report.add(self.rate.span, error.hint(hint));
        }
    }
}

record! {
    /// Many births at one time.
    Burst {
        /// How long after `start` it fires.
        time: f64 = 0, range: Time, unit: "seconds", also_called: ["delay", "at"];

        /// How many are born.
        count: Required<u64>, range: NotNegative, also_called: ["amount"];

        /// It fires again at this interval. Left out, it fires once.
        every: Option<f64>, range: Between(1e-6, limits::TIME.most as f64), unit: "seconds",
            also_called: ["interval", "repeat", "period", "loop"];
    }
}

record! {
    /// All about particles but the times of their births.
    ParticleFields {
        ..launch: LaunchFields;
        ..motion: MotionFields;
        ..look: SpriteFields;
        ..appearance: ParticleLookFields;

        /// Particles that are born where and when each one dies.
        on_death: Option<Box<Spawn>>, also_called: ["sub_emitter", "sub_emitters", "spawn"];
    }
}

impl ParticleFields {
    fn check(&self, report: &Report) {
        let soft = &self.appearance.soft;
        if **soft > 0.0 && !self.look.blend.is_blended() {
            report.error(
                soft.span,
                "`soft` needs `blend: Alpha` or `blend: Additive`",
            );
        }
    }
}

record! {
    /// How a particle starts.
    LaunchFields {
        /// Combined with the scene's seed and the emitter's name. Two unnamed emitters draw alike
        /// unless it differs.
        seed: Seed = 0, also_called: ["random_seed"];

        /// Where particles are born.
        shape: Shape = Point, also_called: ["emission_shape", "volume"];

        /// The axis of the cone that they fly off in.
        direction: Keyed<Direction> = (0, 1, 0), also_called: ["dir"];

        /// Half the angle of that cone, which is filled evenly. 180 is a whole sphere.
        spread: Keyed<f64> = 0, range: Between(0.0, 180.0), unit: "degrees",
            also_called: ["cone", "cone_angle"];

        /// How fast each starts.
        speed: Keyed<RandomRange> = 1, unit: "units a second",
            also_called: ["velocity", "initial_velocity", "start_speed", "initial_speed"];

        /// How long each lives.
        lifetime: Keyed<RandomRange> = 2, range: Time, unit: "seconds",
            also_called: ["life", "lifespan", "start_lifetime", "ttl"];

        /// Divides the forces and the drag.
        mass: RandomRange = 1, range: Positive, also_called: ["weight"];

        /// The space that particles, gravity, forces and the floor are in.
        space: Space = World, also_called: ["local_coords", "simulation_space", "local"];
    }
}

impl LaunchFields {
    fn check(&self, report: &Report) {
        // Times are told apart to the microsecond.
        if self.lifetime.greatest().max < 1e-6 {
            report.error(self.lifetime.span, "`lifetime` must be greater than 0");
        }
    }
}

choice! {
    /// The space that particles live in.
    Space {
        /// They stay behind when the emitter moves.
        World, also_called: ["Global"];
        /// They move with the emitter.
        Local, also_called: ["Object"];
    }
}

record! {
    /// How a particle moves.
    MotionFields {
        /// An acceleration that is the same for every mass.
        gravity: DVec3 = (0, 0, 0), unit: "units a second squared",
            also_called: ["acceleration", "accel", "gravity_modifier"];

        /// A force against the velocity, and in proportion to it.
        drag: f64 = 0, range: NotNegative,
            also_called: ["damping", "linear_damping", "air_resistance", "friction"];

        /// Further forces, which add up.
        forces: Vec<Force> = [], also_called: ["wind", "turbulence", "noise", "attractors"];

        /// A level plane that particles die or bounce on.
        floor: Option<Floor>, also_called: ["collision", "ground", "bounce"];
    }
}

record! {
    /// How a particle looks, beyond what every sprite has.
    ParticleLookFields {
        /// What each particle shows.
        sprite: Sprite = Soft, also_called: ["texture", "image", "map"];

        /// The height of each, with the width in the picture's proportion.
        size: Keyed<RandomRange> = 0.1, range: NotNegative,
            also_called: ["start_size", "particle_size", "scale_amount"];

        /// Turns each counter-clockwise.
        angle: Keyed<RandomRange> = 0, unit: "degrees", also_called: ["start_rotation", "roll"];

        /// Keeps turning each.
        angular_speed: RandomRange = 0, unit: "degrees a second",
            also_called: ["angular_velocity", "rotation_speed", "rotation_over_lifetime"];

        /// Keys such as `[(0, "white"), (1, "#0000")]`, which multiply `color`. They mix
        /// premultiplied, so a fade does not darken.
        color_over_life: LifeKeys<Color> = [],
            also_called: ["color_ramp", "color_over_lifetime", "gradient", "end_color", "fade"];

        /// Keys such as `[(0, 1), (1, 3)]`, which multiply `size`.
        size_over_life: LifeKeys<f64> = [], range: NotNegative,
            also_called: ["scale_curve", "size_over_lifetime", "end_size", "grow"];

        /// Points the sprite's top along its motion, and lengthens it by the way that it covers on
        /// screen in this time.
        stretch: f64 = 0, range: NotNegative, unit: "seconds",
            also_called: ["velocity_stretch", "motion_blur"];

        /// Fades it out over this distance in front of anything opaque.
        soft: f64 = 0, range: NotNegative,
            also_called: ["soft_particles", "proximity_fade", "depth_fade"];
    }
}

record! {
    /// The particles that one particle leaves.
    Spawn {
        /// How many each leaves.
        count: Required<u64>, range: NotNegative, also_called: ["amount"];

        /// How they start, move and look.
        emitter: Required<ChildEmitter>;
    }
}

record! {
    /// The emitter in a `Spawn`. It has no times of birth, and is not an object.
    ChildEmitter as "Emitter" {
        ..particles: ParticleFields;

        /// Goes into its seed.
        name: String = "";

        /// Can only be 0: the `count` of the `Spawn` says how many are born.
        rate: f64 = 0;
    }
}

impl ChildEmitter {
    fn check(&self, report: &Report) {
        if *self.rate != 0.0 {
            let message =
                "an `on_death` emitter has no `rate`: it makes `count` particles at each death";
            report.error(self.rate.span, message);
        }
    }
}

kinds! {
    /// Where an emitter's particles are born, evenly.
    Shape {
        Point(PointShape),
        Sphere(SphereShape),
        Box(BoxShape),
        Disc(DiscShape),
        Ring(RingShape),
    }
}

record! {
    /// At the emitter's position.
    PointShape as "Point" {}
}

record! {
    /// The field of every round shape.
    RoundShapeFields {
        /// The distance from the middle to the edge.
        radius: f64 = 0.5, range: NotNegative;
    }
}

record! {
    /// Within a ball.
    SphereShape as "Sphere" {
        ..round: RoundShapeFields;
    }
    positional: ["radius"];
    also_called: ["Ball"];
}

record! {
    /// Within a cuboid.
    BoxShape as "Box" {
        /// The lengths of its sides.
        size: Size3 = (1, 1, 1), range: NotNegative, also_called: ["extents"];
    }
    positional: ["size"];
    also_called: ["Cube"];
}

record! {
    /// Within a circle in XZ.
    DiscShape as "Disc" {
        ..round: RoundShapeFields;
    }
    positional: ["radius"];
    also_called: ["Circle"];
}

record! {
    /// On the line of a circle in XZ.
    RingShape as "Ring" {
        ..round: RoundShapeFields;
    }
    positional: ["radius"];
}
