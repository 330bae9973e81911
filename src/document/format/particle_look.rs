//! How a particle looks.

use super::geometry::Geometry;
use super::material::MaterialUse;
use super::object::Facing;
use super::paint::has_hue;
use super::prelude::*;
use super::ribbon::ParticleTrail;
use super::sprite::Sprite;

record! {
    /// How a particle looks, beyond what every sprite has.
    ParticleLookFields {
        /// What each particle shows.
        sprite: Sprite = Soft, also_called: ["texture", "image", "map"];

        /// Multiplies the sprite: a colour, `Between(a, b)` or `OneOf([...])`.
        color: ParticleColor = "white",
            also_called: ["tint", "modulate", "start_color", "albedo", "opacity", "alpha"];

        /// Multiplies the colour, and may take it past white. Alpha stays as it is.
        intensity: Keyed<RandomRange> = 1, range: NotNegative,
            also_called: ["brightness", "energy", "emissive", "glow"];

        /// How each turns to the camera.
        facing: Facing = Screen, also_called: ["billboard", "billboard_mode"];

        /// Multiplies the width of each.
        aspect: Keyed<RandomRange> = 1, range: NotNegative, also_called: ["width"];

        /// The height of each, with the width in the picture's proportion. It scales a `geometry`.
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

        /// Keys that multiply `intensity`.
        intensity_over_life: LifeKeys<f64> = [], range: NotNegative;

        /// Keys that add to the `amount` of a `dissolve`, which may be left out.
        dissolve_over_life: LifeKeys<f64> = [], range: Between(0.0, 1.0);

        /// Points the sprite's top along its motion, and lengthens it by the way that it covers on
        /// screen in this time.
        stretch: f64 = 0, range: NotNegative, unit: "seconds",
            also_called: ["velocity_stretch", "motion_blur"];

        /// Fades it out over this distance in front of anything opaque.
        soft: f64 = 0, range: NotNegative,
            also_called: ["soft_particles", "proximity_fade", "depth_fade"];

        /// Makes each particle this mesh, tinted by its colour, in the place of a sprite.
        geometry: Option<Box<Geometry>>, also_called: ["mesh", "model"];

        /// Of that mesh: a name from `materials`, or a `Material(...)`.
        material: Option<MaterialUse>, refers_to: Referent::Material;

        /// How that mesh is turned.
        align: Align = Tumble, also_called: ["align_y", "alignment"];

        /// A ribbon behind each.
        trail: Option<Box<ParticleTrail>>, also_called: ["trails", "ribbon"];
    }
}

impl ParticleLookFields {
    fn check(&self, report: &Report) {
        if *self.stretch > 0.0 && matches!(*self.facing, Facing::Upright | Facing::Flat) {
            report.error(
                self.stretch.span,
                "`stretch` needs a sprite that faces the camera",
            );
        }
        for (name, is_asked_for, span) in [
            ("material", self.material.is_stated, self.material.span),
            ("align", *self.align != Align::Tumble, self.align.span),
        ] {
            if is_asked_for && self.geometry.is_none() {
                report.error(
                    span,
                    format!("`{name}` is for particles that have a `geometry`"),
                );
            }
        }
    }
}

choice! {
    /// How a particle that is a mesh is turned.
    Align {
        /// About an axis of its own, by `angle` and `angular_speed`.
        Tumble, also_called: ["Random", "Free"];
        /// With its +Y along its motion. `angle` and `angular_speed` roll it about that.
        Velocity, also_called: ["Motion", "Direction"];
    }
}

/// A colour, or a way for each particle to draw one.
#[derive(Clone, Debug)]
pub(crate) enum ParticleColor {
    Same(Keyed<Color>),
    Drawn(ColorChoice),
}

impl ParticleColor {
    pub(super) fn has_hue(&self) -> bool {
        match self {
            Self::Same(color) => has_hue(color),
            Self::Drawn(ColorChoice::Between(between)) => {
                let ends = [&between.a, &between.b];
                ends.iter().any(|end| end.get().is_ok_and(has_hue))
            }
            Self::Drawn(ColorChoice::OneOf(list)) => {
                list.colors.get().is_ok_and(|all| all.iter().any(has_hue))
            }
        }
    }
}

impl Value for ParticleColor {
    fn value_type() -> Type {
        Type::Keyed(Box::new(Type::Either(vec![
            Type::Color,
            ColorChoice::value_type(),
        ])))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if ColorChoice::value_type().has_form_of(node) {
            ColorChoice::read(node, reader).map(Self::Drawn)
        } else {
            Keyed::read(node, reader).map(Self::Same)
        }
    }
}

kinds! {
    /// A way for each particle to draw its colour.
    ColorChoice {
        Between(BetweenColors),
        OneOf(OneOf),
    }
}

record! {
    /// Any mix of two colours.
    BetweenColors as "Between" {
        /// One end.
        a: Required<Keyed<Color>>, also_called: ["from", "min"];

        /// The other.
        b: Required<Keyed<Color>>, also_called: ["to", "max"];
    }
    positional: ["a", "b"];
}

record! {
    /// One of a list, each as likely as the others.
    OneOf {
        /// At least one.
        colors: Required<Vec<Keyed<Color>>>;
    }
    positional: ["colors"];
}

impl OneOf {
    fn check(&self, report: &Report) {
        if self.colors.get().is_ok_and(Vec::is_empty) {
            report.error(self.colors.span, "this list has no colours");
        }
    }
}
