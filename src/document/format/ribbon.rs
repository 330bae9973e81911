//! Ribbons: trails and beams.

use super::object::ObjectFields;
use super::paint::{PaintFields, TintFields, has_hue, warn_of_unseen_light};
use super::prelude::*;
use super::sprite::Sprite;
use crate::base::limits;
use crate::document::read::mismatch;

record! {
    /// The fields of every ribbon.
    RibbonFields {
        ..tint: TintFields;
        ..paint: PaintFields;

        /// What is stretched over it: u runs from its head to its tail, and v across it.
        sprite: Sprite = Square, also_called: ["texture", "image", "map"];

        /// From side to side.
        width: Keyed<f64> = 0.1, range: NotNegative, also_called: ["size", "thickness"];

        /// Keys that multiply `color`, from 0 at its head to 1 at its tail.
        color_over_life: LifeKeys<Color> = [], also_called: ["gradient", "color_ramp"];

        /// Keys that multiply `width`, likewise.
        width_over_life: LifeKeys<f64> = [], range: NotNegative,
            also_called: ["size_over_life", "width_curve", "taper"];

        /// Fades it out over this distance in front of anything opaque.
        soft: f64 = 0, range: NotNegative, also_called: ["depth_fade"];

        /// Repeats the sprite.
        uv_scale: Size2 = (1, 1), range: NotZero, also_called: ["tiling"];

        /// Is added to the UVs, after `uv_scale`.
        uv_offset: Keyed<DVec2> = (0, 0);

        /// Keeps adding to them.
        uv_scroll: DVec2 = (0, 0), unit: "repeats a second", also_called: ["scroll"];

        /// Draws only this share of it, from its head.
        reveal: Keyed<f64> = 1, range: Between(0.0, 1.0), also_called: ["progress"];
    }
}

impl RibbonFields {
    fn check(&self, report: &Report) {
        self.paint.check_soft(&self.soft, report);
        self.paint.check_tint(&self.tint, report);

        let over_life = &self.color_over_life;
        if self.paint.shows_only_alpha() && over_life.0.as_ref().is_some_and(has_hue) {
            warn_of_unseen_light(&[("color_over_life", Some(over_life.span))], report);
        }
    }
}

record! {
    /// The field of every trail.
    TrailFields {
        /// How far back in time it reaches.
        lifetime: f64 = 0.5, range: Between(1e-3, limits::TIME.most as f64), unit: "seconds",
            also_called: ["time", "life", "length"];
    }
}

record! {
    /// A ribbon along where its origin has been.
    Trail {
        ..common: ObjectFields;
        ..ribbon: RibbonFields;
        ..trail: TrailFields;

        /// `(a, b)`: a line in its own space. The trail is then the surface that this has swept, with
        /// v from a to b, and has no `width`.
        edge: Option<Edge>, also_called: ["blade"];

        /// Nothing is laid before this time.
        start: f64 = 0, range: Time, unit: "seconds";

        /// Nothing is laid after this time, and the trail runs out. Left out, it never stops.
        stop: Option<f64>, range: Time, unit: "seconds", also_called: ["end"];
    }
    also_called: ["Ribbon", "TrailRenderer", "Track"];
}

impl Trail {
    fn check(&self, report: &Report) {
        let start = *self.start;
        if let Some(stop) = self.stop.filter(|stop| *stop < start) {
            report.error(
                self.stop.span,
                format!("`stop` ({stop}) comes before `start` ({start})"),
            );
        }
        if self.edge.is_some() && self.ribbon.width.is_stated {
            report.error(
                self.ribbon.width.span,
                "a trail takes either `edge` or `width`",
            );
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge(pub [DVec3; 2]);

impl Value for Edge {
    fn value_type() -> Type {
        <Vec<DVec3>>::value_type()
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let ends: Vec<_> = node.items().take(3).collect();
        match ends[..] {
            [a, b]
                if node.is_sequence()
                    && a.key.is_none()
                    && a.value().text() != b.value().text() =>
            {
                Ok(Self([
                    DVec3::read(a.value(), reader)?,
                    DVec3::read(b.value(), reader)?,
                ]))
            }
            _ => mismatch("two different points such as ((0, 0, 0), (0, 1, 0))", node),
        }
    }
}

record! {
    /// A ribbon behind each particle, in that particle's colour.
    ParticleTrail as "Trail" {
        ..ribbon: RibbonFields;
        ..trail: TrailFields;
    }
}

record! {
    /// A ribbon from its origin to another place: a ray, or lightning.
    Beam {
        ..common: ObjectFields;
        ..ribbon: RibbonFields;

        /// A point in its own space, or the name of an object.
        to: Required<BeamEnd>, refers_to: Referent::Object, also_called: ["target", "end"];

        /// How far it strays from the straight line. Both ends stay where they are.
        jitter: Keyed<f64> = 0, range: NotNegative, also_called: ["noise", "amplitude"];

        /// It takes a new shape at this interval. Left out, it keeps one.
        every: Option<f64>, range: Between(1e-6, limits::TIME.most as f64), unit: "seconds",
            also_called: ["interval", "period"];

        /// How many thinner forks leave it.
        branches: u64 = 0, range: Between(0.0, 1000.0), also_called: ["forks"];
    }
    also_called: ["Line", "Lightning", "Laser", "LineRenderer"];
}

impl Beam {
    fn check(&self, report: &Report) {
        if self.every.is_some() && self.jitter.greatest() == 0.0 && *self.branches == 0 {
            let message =
                "`every` gives it a new shape, and without `jitter` or `branches` it has one";
            report.error(self.every.span, message);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum BeamEnd {
    Point(Keyed<DVec3>),
    Object(String),
}

impl Value for BeamEnd {
    fn value_type() -> Type {
        Type::Keyed(Box::new(Type::Either(vec![Type::Vector(3), Type::Text])))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() == NodeKind::String {
            String::read(node, reader).map(Self::Object)
        } else {
            Keyed::read(node, reader).map(Self::Point)
        }
    }
}
