//! Smooth skinned surfaces, stretched over rows of ellipses.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::skeleton::{Bone, Side};

/// The most that two rows of vertices lie apart.
const ROW_GAP: f32 = 0.1;

/// An ellipse that the surface passes through.
#[derive(Clone, Copy)]
pub struct Ring {
    pub centre: Vec3,
    /// Along the loft's two `axes`.
    pub radii: Vec2,
    /// The share of the radius by which folds stand out.
    pub fold_depth: f32,
    /// Linear light.
    pub color: Vec3,
    pub bone: Bone,
}

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Vec3,
    pub color: Vec3,
    pub bones: [Bone; 2],
    /// The weight of the second bone. The first has the rest.
    pub weight: f32,
}

#[derive(Clone, Default)]
pub struct Surface {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u16; 3]>,
}

pub struct Loft<'a> {
    /// They span each ring. The surface faces out where the rings advance along their cross product.
    pub axes: [Vec3; 2],
    pub columns: u16,
    /// How many go round it. The first stands out along the first axis.
    pub folds: u16,
    /// How far a fold's crest reaches along the loft, for each unit that it stands out.
    pub scallop: f32,
    pub rings: &'a [Ring],
}

impl Loft<'_> {
    pub fn surface(&self) -> Surface {
        let mut vertices = Vec::new();
        for (span, pair) in self.rings.windows(2).enumerate() {
            let rows = (distance(&pair[0], &pair[1]) / ROW_GAP).ceil() as usize;
            for row in usize::from(span > 0)..=rows {
                vertices.extend(self.row(span, row as f32 / rows as f32));
            }
        }

        let mut triangles = Vec::new();
        for here in 0..vertices.len() as u16 - self.columns {
            let next = here - here % self.columns + (here + 1) % self.columns;
            triangles.push([here, next, next + self.columns]);
            triangles.push([here, next + self.columns, here + self.columns]);
        }
        Surface {
            vertices,
            triangles,
        }
    }

    /// The vertices at a `share` of the way from ring `span` to the next.
    fn row(&self, span: usize, share: f32) -> impl Iterator<Item = Vertex> {
        let (from, to) = (self.rings[span], self.rings[span + 1]);
        let centre = self.spline(span, share, |ring| ring.centre);
        let radii = self.spline(span, share, |ring| ring.radii.extend(0.0));
        let depth = crate::mix(from.fold_depth, to.fold_depth, share);
        let [u, v] = self.axes;

        (0..self.columns).map(move |column| {
            let angle = TAU * f32::from(column) / f32::from(self.columns);
            let fold = depth * (angle * f32::from(self.folds)).cos();
            let spoke = u * radii.x * angle.cos() + v * radii.y * angle.sin();
            let reach = u.cross(v) * radii.x * fold * self.scallop;
            Vertex {
                position: centre + spoke * (1.0 + fold) + reach,
                color: from.color.lerp(to.color, share),
                bones: [from.bone, to.bone],
                weight: share,
            }
        })
    }

    /// A Hermite spline whose slopes go by distance, so that close rings cause no overshoot.
    fn spline(&self, span: usize, share: f32, value: fn(&Ring) -> Vec3) -> Vec3 {
        let (from, to) = (&self.rings[span], &self.rings[span + 1]);
        let before = &self.rings[span.saturating_sub(1)];
        let after = self.rings.get(span + 2).unwrap_or(to);
        let length = distance(from, to);
        let leaving = (value(to) - value(before)) * length / (distance(before, from) + length);
        let arriving = (value(after) - value(from)) * length / (length + distance(to, after));

        let rest = 1.0 - share;
        let bulge = (leaving * rest - arriving * share) * share * rest;
        value(from).lerp(value(to), crate::ramp(0.0, 1.0, share)) + bulge
    }
}

fn distance(a: &Ring, b: &Ring) -> f32 {
    let widening = (a.radii - b.radii).abs().max_element();
    a.centre.distance(b.centre).hypot(widening)
}

impl Surface {
    pub fn join(pieces: impl IntoIterator<Item = Surface>) -> Surface {
        let mut whole = Surface::default();
        for piece in pieces {
            let first = whole.vertices.len() as u16;
            let renumbered = piece
                .triangles
                .iter()
                .map(|corners| corners.map(|i| first + i));
            whole.triangles.extend(renumbered);
            whole.vertices.extend(piece.vertices);
        }
        whole
    }

    /// Brings a surface of the left side to `side`.
    pub fn on(mut self, side: Side) -> Surface {
        for vertex in &mut self.vertices {
            vertex.position = side.mirror(vertex.position);
        }
        if side == Side::Right {
            self.triangles
                .iter_mut()
                .for_each(|corners| corners.reverse());
        }
        self
    }

    pub fn positions(&self) -> Vec<Vec3> {
        self.vertices.iter().map(|vertex| vertex.position).collect()
    }

    /// The normals that it has with its vertices at `positions`. Triangles count by their area.
    pub fn normals(&self, positions: &[Vec3]) -> Vec<Vec3> {
        let mut sums = vec![Vec3::ZERO; positions.len()];
        for corners in &self.triangles {
            let [a, b, c] = corners.map(|corner| positions[usize::from(corner)]);
            for &corner in corners {
                sums[usize::from(corner)] += (b - a).cross(c - a);
            }
        }
        sums.into_iter().map(Vec3::normalize).collect()
    }
}
