//! Emitters: when particles are born, and how they move.

use super::forces::{Floor, Force};
use super::keys::Ease;
use super::launch::{LaunchFields, Space};
use super::object::ObjectFields;
use super::paint::{SpriteFields, has_hue, warn_of_unseen_light};
use super::particle_look::ParticleLookFields;
use super::prelude::*;
use super::spawn::ChildrenFields;
use crate::base::limits;
use crate::base::span::Span;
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
    fn check(&self, report: &Report) {
        let children = &self.particles.children;
        if let Err(error) = limits::SPAWN_DEPTH.check(children.depth() as f64) {
            let mut stated = [
                &children.on_death,
                &children.on_bounce,
                &children.while_alive,
            ]
            .into_iter();
            let first = stated.find(|field| field.is_stated);
            report.add(first.map_or(self.span(), |field| field.span), error);
        }

        let launch = &self.particles.launch;
        if launch.inherit.is_stated && *launch.space == Space::Local {
            let message =
                "`inherit` cannot go with `space: Local`, where particles move with the emitter";
            report.error(launch.inherit.span, message);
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
        ..children: ChildrenFields;
    }
}

impl ParticleFields {
    fn check(&self, report: &Report) {
        let Self {
            look, appearance, ..
        } = self;
        look.paint.check_soft(&appearance.soft, report);
        self.check_distortion(report);

        let on_bounce = &self.children.on_bounce;
        if !on_bounce.0.is_empty() && !matches!(*self.motion.floor, Some(Floor::Bounce(_))) {
            report.error(on_bounce.span, "`on_bounce` needs `floor: Bounce(...)`");
        }

        if appearance.geometry.is_some() {
            for span in self.stated_for_sprites() {
                let error =
                    Diagnostic::error("this is for sprites, and these particles have a `geometry`");
                report.add(
                    span,
                    error.hint("a mesh takes its look from its `material`"),
                );
            }
        }
    }

    fn check_distortion(&self, report: &Report) {
        // A trail takes its particle's light, and a child may take its colour.
        let appearance = &self.appearance;
        if !self.look.paint.shows_only_alpha() || appearance.trail.is_some() {
            return;
        }
        let is_inherited = self.children.emitters().any(|child| *child.inherit_color);

        let ParticleLookFields {
            color,
            color_over_life,
            intensity,
            intensity_over_life,
            ..
        } = appearance;
        let is_tinted = color.has_hue() && !is_inherited;
        let is_tinted_over_life = color_over_life.0.as_ref().is_some_and(has_hue);
        let fields = [
            ("color", is_tinted.then_some(color.span)),
            (
                "color_over_life",
                is_tinted_over_life.then_some(color_over_life.span),
            ),
            ("intensity", intensity.stated_span()),
            ("intensity_over_life", intensity_over_life.stated_span()),
        ];
        warn_of_unseen_light(&fields, report);
    }

    fn stated_for_sprites(&self) -> impl Iterator<Item = Span> {
        let Self {
            look, appearance, ..
        } = self;
        let spans = [
            look.paint.blend.stated_span(),
            look.paint.filter.stated_span(),
            look.paint.dissolve.stated_span(),
            look.paint.shader.stated_span(),
            look.units.stated_span(),
            look.anchor.stated_span(),
            look.lit.stated_span(),
            appearance.sprite.stated_span(),
            appearance.facing.stated_span(),
            appearance.aspect.stated_span(),
            appearance.stretch.stated_span(),
            appearance.soft.stated_span(),
        ];
        spans.into_iter().flatten()
    }
}

record! {
    /// How a particle moves.
    MotionFields {
        /// An acceleration that is the same for every mass.
        gravity: DVec3 = (0, 0, 0), unit: "units a second squared",
            also_called: ["acceleration", "accel", "gravity_modifier"];

        /// A force against the velocity, and in proportion to it.
        drag: RandomRange = 0, range: NotNegative,
            also_called: ["damping", "linear_damping", "air_resistance", "friction"];

        /// Further forces, which add up.
        forces: Vec<Force> = [], also_called: ["wind", "turbulence", "noise", "attractors"];

        /// A level plane that particles die or bounce on.
        floor: Option<Floor>, also_called: ["collision", "ground", "bounce"];
    }
}
