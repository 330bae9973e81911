//! Where and how a particle starts.

use super::geometry::Geometry;
use super::prelude::*;

record! {
    /// How a particle starts.
    LaunchFields {
        /// Combined with the scene's seed and the emitter's name. Two unnamed emitters draw alike
        /// unless it differs.
        seed: Seed = 0, also_called: ["random_seed"];

        /// Where particles are born.
        shape: Shape = Point, also_called: ["emission_shape", "volume"];

        /// The axis of the cone that they fly off in.
        direction: Aim = (0, 1, 0), also_called: ["dir"];

        /// Half the angle of that cone, which is filled evenly. 180 is a whole sphere.
        spread: Keyed<f64> = 0, range: Between(0.0, 180.0), unit: "degrees",
            also_called: ["cone", "cone_angle"];

        /// How fast each starts.
        speed: Keyed<RandomRange> = 1, unit: "units a second",
            also_called: ["velocity", "initial_velocity", "start_speed", "initial_speed"];

        /// How long each lives.
        lifetime: Keyed<RandomRange> = 2, range: Time, unit: "seconds",
            also_called: ["life", "lifespan", "start_lifetime", "ttl"];

        /// The share of the emitter's velocity, or of the parent particle's, that each starts with too.
        inherit: Keyed<f64> = 0, also_called: ["inherit_velocity"];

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

/// A direction, `Outward` or `Inward`.
#[derive(Clone, Debug)]
pub(crate) enum Aim {
    Along(Keyed<Direction>),
    Radial(Radial),
}

impl Value for Aim {
    fn value_type() -> Type {
        Type::Keyed(Box::new(Type::Either(vec![
            Type::Vector(3),
            Radial::value_type(),
        ])))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() == NodeKind::Word && node.name().is_some() {
            Radial::read(node, reader).map(Self::Radial)
        } else {
            Keyed::read(node, reader).map(Self::Along)
        }
    }
}

choice! {
    /// A direction that goes by where a particle is born.
    Radial {
        /// From the shape's centre, or along the normal of a `Surface`. At the centre it is any way.
        Outward, also_called: ["Out", "Radial", "Normal"];
        /// The other way.
        Inward, also_called: ["In"];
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
        Shell(ShellShape),
        Line(LineShape),
        Surface(Box<SurfaceShape>),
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

record! {
    /// On the skin of a ball.
    ShellShape as "Shell" {
        ..round: RoundShapeFields;
    }
    positional: ["radius"];
    also_called: ["SphereSurface"];
}

record! {
    /// On a straight line.
    LineShape as "Line" {
        /// One end.
        from: DVec3 = (-0.5, 0, 0), also_called: ["start"];

        /// The other.
        to: DVec3 = (0.5, 0, 0), also_called: ["end"];
    }
    positional: ["from", "to"];
    also_called: ["Edge"];
}

record! {
    /// On the triangles of a mesh, by their area.
    SurfaceShape as "Surface" {
        /// Any geometry that has triangles.
        geometry: Required<Geometry>, also_called: ["mesh"];
    }
    positional: ["geometry"];
    also_called: ["Mesh"];
}
