//! The shapes that a mesh can have. `Box` here is the shape, and not the pointer.

use super::prelude::*;

kinds! {
    /// The shape of a mesh. Every solid is centred, with its axis along Y.
    Geometry {
        Box(Box),
        Sphere(Sphere),
        Cylinder(Cylinder),
        Cone(Cone),
        Torus(Torus),
        Band(Band),
        Plane(Plane),
        Quad(Quad),
        Triangles(std::boxed::Box<Triangles>),
        Lines(Lines),
        File(File),
    }
}

record! {
    /// A cuboid.
    Box {
        /// The lengths of its sides.
        size: Size3 = (1, 1, 1), range: Positive, also_called: ["extents", "dimensions"];
    }
    positional: ["size"];
    also_called: ["Cube", "Cuboid"];
}

record! {
    /// The fields of every round solid.
    RoundFields {
        /// The distance from the axis; of a torus, to the middle of its tube.
        radius: f64 = 0.5, range: Positive;

        /// How many flat pieces go round it.
        segments: u64 = 48, range: AtLeast(3.0),
            also_called: ["radial_segments", "sides", "subdivisions", "resolution"];
    }
}

record! {
    /// A ball.
    Sphere {
        ..round: RoundFields;
    }
    positional: ["radius", "segments"];
    also_called: ["Ball", "UvSphere"];
}

record! {
    /// A cylinder with closed ends.
    Cylinder {
        ..round: RoundFields;

        /// From end to end.
        height: f64 = 1, range: Positive, also_called: ["length", "depth"];
    }
    positional: ["radius", "height", "segments"];
}

record! {
    /// A cone with its tip up.
    Cone {
        ..round: RoundFields;

        /// From the base to the tip.
        height: f64 = 1, range: Positive, also_called: ["length", "depth"];
    }
    positional: ["radius", "height", "segments"];
}

record! {
    /// A ring of tube.
    Torus {
        ..round: RoundFields;

        /// The radius of the tube.
        tube: f64 = 0.2, range: Positive, also_called: ["minor_radius", "thickness"];
    }
    positional: ["radius", "tube", "segments"];
    also_called: ["Donut"];
}

record! {
    /// The strip between two circles about Y: a flat ring, an arc, a funnel or an open cylinder.
    Band {
        /// The radius and the y of the circle at which v is 0.
        inner: DVec2 = (0.25, 0), also_called: ["inner_radius"];

        /// The radius and the y of the circle at which v is 1.
        outer: DVec2 = (0.5, 0), also_called: ["outer_radius", "radius"];

        /// How far it goes round, from +Z and counter-clockwise from above. u spans it.
        arc: f64 = 360, range: Between(0.0, 360.0), unit: "degrees",
            also_called: ["angle", "sweep"];

        /// How many flat pieces go along the arc.
        segments: u64 = 48, range: AtLeast(3.0),
            also_called: ["radial_segments", "sides", "subdivisions", "resolution"];
    }
    positional: ["inner", "outer", "arc", "segments"];
    also_called: ["Ring", "Annulus", "Arc"];
}

impl Band {
    fn check(&self, report: &Report) {
        for circle in [&self.inner, &self.outer] {
            if circle.x < 0.0 {
                report.error(circle.span, "the radius of a band cannot be negative");
            }
        }

        // Vertices have single precision.
        let (inner, outer) = (self.inner.as_vec2(), self.outer.as_vec2());
        let span = self.outer.span_or(&self.inner);
        if inner == outer {
            report.error(
                span,
                "this band has no width: `inner` and `outer` are the same circle",
            );
        } else if inner.x == 0.0 && outer.x == 0.0 {
            report.error(span, "this band is only a line: both of its radii are 0");
        }
        if *self.arc == 0.0 {
            report.error(self.arc.span, "this band has no length: its `arc` is 0");
        }
    }
}

record! {
    /// A rectangle that faces +Y.
    Plane {
        /// Along X and Z.
        size: Size2 = (1, 1), range: Positive;
    }
    positional: ["size"];
    also_called: ["Floor", "Ground"];
}

record! {
    /// A rectangle that faces +Z.
    Quad {
        /// Along X and Y.
        size: Size2 = (1, 1), range: Positive;
    }
    positional: ["size"];
    also_called: ["Rectangle"];
}

record! {
    /// Triangles that are listed in the scene. The front of each is counter-clockwise.
    Triangles {
        /// The vertices.
        positions: Required<Vec<DVec3>>, also_called: ["vertices", "points"];

        /// A flat list, with three for each triangle. Left out, the vertices are taken in order.
        indices: Option<Vec<Field<u64>>>, range: NotNegative, also_called: ["faces", "triangles"];

        /// One for each vertex. Left out, they are worked out.
        normals: Vec<DVec3> = [];

        /// One for each vertex.
        uvs: Vec<DVec2> = [], also_called: ["texcoords"];

        /// One for each vertex.
        colors: Vec<Color> = [], also_called: ["vertex_colors"];
    }
    positional: ["positions", "indices", "normals", "uvs", "colors"];
}

impl Triangles {
    fn check(&self, report: &Report) {
        let count = self.positions.get().map_or(0, Vec::len);

        for (name, length, span) in [
            ("normals", self.normals.len(), self.normals.span),
            ("uvs", self.uvs.len(), self.uvs.span),
            ("colors", self.colors.len(), self.colors.span),
        ] {
            if length != 0 && length != count {
                let message = format!("`{name}` has {length} entries, but `positions` has {count}");
                report.error(span, message);
            }
        }

        for Field {
            value: index, span, ..
        } in self.indices.iter().flatten()
        {
            if *index >= count as u64 {
                let message = format!("index {index} is out of range: there are {count} positions");
                report.error(*span, message);
            }
        }

        let corners = self.indices.value.as_ref().map_or(count, Vec::len);
        if !corners.is_multiple_of(3) {
            let message = format!("triangles take three corners each, but there are {corners}");
            report.error(self.indices.span_or(&self.positions), message);
        }
    }
}

record! {
    /// Unlit lines, one pixel wide.
    Lines {
        /// Pairs of ends: `[a, b, c, d]` is a to b, and c to d.
        points: Required<Vec<DVec3>>, also_called: ["positions", "vertices"];
    }
    positional: ["points"];
}

impl Lines {
    fn check(&self, report: &Report) {
        let count = self.points.get().map_or(0, Vec::len);
        if !count.is_multiple_of(2) {
            let message = format!("`Lines` takes pairs of end points, but {count} is odd");
            report.error(self.points.span, message);
        }
    }
}

record! {
    /// A model from a file.
    File {
        /// An OBJ, glTF, GLB, FBX, PLY, STL or XYZ file.
        path: Required<FilePath>, also_called: ["file", "src", "uri"];

        /// The axis of the file that is to point up.
        up: Up = Y, also_called: ["up_axis", "axis"];
    }
    positional: ["path", "up"];
    also_called: ["Model", "Obj", "Gltf", "Glb"];
}

choice! {
    /// The axis of a model's file that points up.
    Up {
        /// As in a scene, so nothing is turned.
        Y;
        /// As in most CAD, printing and scanning files. Their -Y becomes the front, +Z.
        Z;
    }
}
