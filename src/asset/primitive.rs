//! The built-in shapes. Each solid is centred, and shows a texture upright when seen from outside.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::mesh::Mesh;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Primitive {
    Box {
        size: Vec3,
    },
    Plane {
        size: Vec2,
    },
    Quad {
        size: Vec2,
    },
    Sphere {
        radius: f64,
        segments: u32,
    },
    Cylinder {
        radius: f64,
        height: f64,
        segments: u32,
    },
    Cone {
        radius: f64,
        height: f64,
        segments: u32,
    },
    Torus {
        radius: f64,
        tube: f64,
        segments: u32,
    },
    Band {
        /// The radius and the y of the inner circle, and of the outer. They differ.
        circles: [DVec2; 2],
        /// The share of a whole turn.
        turns: f64,
        segments: u32,
    },
}

/// Rows across a band. Two triangles put a kink into the texture of a piece that tapers, and
/// shorter pieces taper less.
fn band_rows([inner, outer]: [DVec2; 2]) -> u32 {
    if inner.x == outer.x { 1 } else { 4 }
}

/// Rows along the profile of a sphere or a torus; even, so that one lies on the equator.
fn rows(segments: u32) -> u32 {
    (segments.div_ceil(4) * 2).max(4)
}

impl Primitive {
    pub fn triangle_count(self) -> f64 {
        let (segments, per_segment) = match self {
            Self::Box { .. } => (6, 2),
            Self::Plane { .. } | Self::Quad { .. } => (1, 2),
            Self::Sphere { segments, .. } => (segments, 2 * u64::from(rows(segments)) - 2),
            Self::Cylinder { segments, .. } => (segments, 4),
            Self::Cone { segments, .. } => (segments, 2),
            Self::Torus { segments, .. } => (segments, 2 * u64::from(rows(segments))),
            Self::Band {
                circles, segments, ..
            } => {
                let tips = circles.iter().filter(|circle| circle.x == 0.0).count();
                (segments, 2 * u64::from(band_rows(circles)) - tips as u64)
            }
        };
        f64::from(segments) * per_segment as f64
    }

    pub fn mesh(self) -> Mesh {
        let mut mesh = Mesh::default();
        match self {
            Self::Box { size } => add_box(&mut mesh, size),
            Self::Plane { size } => {
                let size = Vec3::new(size.x, 0.0, size.y);
                add_rectangle(&mut mesh, Vec3::X, -Vec3::Z, size);
            }
            Self::Quad { size } => add_rectangle(&mut mesh, Vec3::X, Vec3::Y, size.extend(0.0)),
            Self::Sphere { radius, segments } => add_sphere(&mut mesh, radius, segments),
            Self::Cylinder {
                radius,
                height,
                segments,
            } => add_cylinder(&mut mesh, radius, height, segments),
            Self::Cone {
                radius,
                height,
                segments,
            } => add_cone(&mut mesh, radius, height, segments),
            Self::Torus {
                radius,
                tube,
                segments,
            } => add_torus(&mut mesh, radius, tube, segments),
            Self::Band {
                circles,
                turns,
                segments,
            } => add_band(&mut mesh, circles, turns, segments),
        }
        mesh
    }
}

fn add_box(mesh: &mut Mesh, size: Vec3) {
    // Front, right, back and left.
    for right in [Vec3::X, -Vec3::Z, -Vec3::X, Vec3::Z] {
        add_rectangle(mesh, right, Vec3::Y, size);
    }
    // Top and bottom.
    for up in [-Vec3::Z, Vec3::Z] {
        add_rectangle(mesh, Vec3::X, up, size);
    }
}

fn add_sphere(mesh: &mut Mesh, radius: f64, segments: u32) {
    add_lathed(mesh, segments, rows(segments), |v| {
        // The sine of pi is not quite zero, and a pole must lie on the axis.
        let is_pole = v == 0.0 || v == 1.0;
        let outwards = if is_pole { 0.0 } else { (v * PI).sin() };
        let normal = DVec2::new(outwards, (v * PI).cos());
        ProfilePoint {
            position: normal * radius,
            normal,
        }
    });
}

fn add_cylinder(mesh: &mut Mesh, radius: f64, height: f64, segments: u32) {
    add_lathed(mesh, segments, 1, |v| ProfilePoint {
        position: DVec2::new(radius, height * (0.5 - v)),
        normal: DVec2::X,
    });
    add_cap(mesh, segments, radius, height / 2.0);
    add_cap(mesh, segments, radius, -height / 2.0);
}

fn add_cone(mesh: &mut Mesh, radius: f64, height: f64, segments: u32) {
    add_lathed(mesh, segments, 1, |v| ProfilePoint {
        position: DVec2::new(radius * v, height * (0.5 - v)),
        normal: DVec2::new(height, radius).normalize(),
    });
    add_cap(mesh, segments, radius, -height / 2.0);
}

fn add_torus(mesh: &mut Mesh, radius: f64, tube: f64, segments: u32) {
    add_lathed(mesh, segments, rows(segments), |v| {
        let angle = v.fract() * TAU;
        let normal = DVec2::new(-angle.cos(), angle.sin());
        ProfilePoint {
            position: DVec2::X * radius + normal * tube,
            normal,
        }
    });
}

fn add_band(mesh: &mut Mesh, circles: [DVec2; 2], turns: f64, segments: u32) {
    let [inner, outer] = circles;
    let from_front = |u: f64| -outward(u * turns);
    add_swept(mesh, segments, band_rows(circles), from_front, |v| {
        ProfilePoint {
            position: inner.lerp(outer, v),
            normal: (outer - inner).perp().normalize(),
        }
    });
}

fn add_vertex(mesh: &mut Mesh, position: Vec3, normal: Vec3, uv: Vec2) {
    mesh.positions.push(position);
    mesh.normals.push(normal);
    mesh.uvs[0].push(uv);
}

/// One face of a box of `size`.
fn add_rectangle(mesh: &mut Mesh, right: Vec3, up: Vec3, size: Vec3) {
    let first = mesh.positions.len() as u32;
    let normal = right.cross(up);
    for uv in [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO] {
        let on_unit_box = normal * 0.5 + right * (uv.x - 0.5) + up * (0.5 - uv.y);
        add_vertex(mesh, on_unit_box * size, normal, uv);
    }

    mesh.indices
        .extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
}

/// The horizontal direction at `u`. The seam is at the back, so an image's middle faces +Z.
fn outward(u: f64) -> DVec3 {
    let (sin, cos) = (u.fract() * TAU).sin_cos();
    DVec3::new(-sin, 0.0, -cos)
}

/// A point on the outline of a round solid. Its x runs outwards and its y up.
struct ProfilePoint {
    position: DVec2,
    normal: DVec2,
}

impl ProfilePoint {
    fn is_on_axis(&self) -> bool {
        self.position.x == 0.0
    }
}

/// Turns a profile about Y. `profile` takes v, which runs from 0 to 1.
fn add_lathed(mesh: &mut Mesh, segments: u32, rows: u32, profile: impl Fn(f64) -> ProfilePoint) {
    add_swept(mesh, segments, rows, outward, profile);
}

/// As `add_lathed`, through the horizontal directions that `outward` gives for u from 0 to 1.
fn add_swept(
    mesh: &mut Mesh,
    segments: u32,
    rows: u32,
    outward: impl Fn(f64) -> DVec3,
    profile: impl Fn(f64) -> ProfilePoint,
) {
    let first = mesh.positions.len() as u32;
    let v_of = |row: u32| f64::from(row) / f64::from(rows);

    for row in 0..=rows {
        let v = v_of(row);
        let point = profile(v);
        for column in 0..=segments {
            // A vertex on the axis serves one triangle, and sits at the middle of its UVs.
            let is_apex = point.is_on_axis() && column < segments;
            let shift = if is_apex { 0.5 } else { 0.0 };
            let u = (f64::from(column) + shift) / f64::from(segments);

            let turn = |flat: DVec2| (outward(u) * flat.x + DVec3::Y * flat.y).as_vec3();
            let uv = DVec2::new(u, v).as_vec2();
            add_vertex(mesh, turn(point.position), turn(point.normal), uv);
        }
    }

    for row in 0..rows {
        let top_is_on_axis = profile(v_of(row)).is_on_axis();
        let bottom_is_on_axis = profile(v_of(row + 1)).is_on_axis();
        for column in 0..segments {
            let top = first + row * (segments + 1) + column;
            let bottom = top + segments + 1;
            if top_is_on_axis {
                mesh.indices.extend([top, bottom, bottom + 1]);
            } else if bottom_is_on_axis {
                mesh.indices.extend([top, bottom, top + 1]);
            } else {
                mesh.indices.extend([top, bottom, bottom + 1]);
                mesh.indices.extend([top, bottom + 1, top + 1]);
            }
        }
    }
}

/// A disc at height `y`, facing away from the centre.
fn add_cap(mesh: &mut Mesh, segments: u32, radius: f64, y: f64) {
    let center = mesh.positions.len() as u32;
    let side = y.signum();

    let rim = (0..segments).map(|column| outward(f64::from(column) / f64::from(segments)));
    for on_unit_disc in std::iter::once(DVec3::ZERO).chain(rim) {
        let position = (on_unit_disc * radius + DVec3::Y * y).as_vec3();
        let uv = DVec2::new(on_unit_disc.x, on_unit_disc.z * side) * 0.5 + 0.5;
        add_vertex(mesh, position, Vec3::Y * side as f32, uv.as_vec2());
    }

    for column in 0..segments {
        let this = center + 1 + column;
        let next = center + 1 + (column + 1) % segments;
        if side > 0.0 {
            mesh.indices.extend([center, this, next]);
        } else {
            mesh.indices.extend([center, next, this]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_solid(primitive: Primitive, expected_volume: f64) {
        let mesh = primitive.mesh();
        assert_eq!(mesh.triangle_count() as f64, primitive.triangle_count());

        let mut volume = 0.0;
        for &triangle in mesh.triangles() {
            let [a, b, c] = mesh.corners(triangle);
            let facing = (b - a).cross(c - a).normalize().as_vec3();
            assert!(facing.dot(mesh.normals[triangle[0] as usize]) > 0.99);
            volume += a.dot(b.cross(c)) / 6.0;
        }
        assert!((volume / expected_volume - 1.0).abs() < 2e-3, "{volume}");
    }

    #[test]
    fn a_band_has_the_area_of_a_frustum_and_faces_as_its_normals_do() {
        for (inner, outer, turns, expected_area) in [
            ((1.0, 0.0), (2.0, 0.0), 1.0, 3.0 * PI),
            ((0.0, 0.0), (2.0, 0.0), 0.25, PI),
            ((1.0, 0.0), (1.0, 3.0), 0.5, 3.0 * PI),
            ((3.0, 4.0), (0.0, 0.0), 1.0, 15.0 * PI),
        ] {
            let band = Primitive::Band {
                circles: [inner.into(), outer.into()],
                turns,
                segments: 200,
            };
            let mesh = band.mesh();
            assert_eq!(mesh.triangle_count() as f64, band.triangle_count());

            let mut area = 0.0;
            for &triangle in mesh.triangles() {
                let [a, b, c] = mesh.corners(triangle);
                let across = (b - a).cross(c - a);
                let facing = across.normalize().as_vec3();
                assert!(facing.dot(mesh.normals[triangle[0] as usize]) > 0.99);
                area += across.length() / 2.0;
            }
            assert!(
                (area / expected_area - 1.0).abs() < 1e-3,
                "{band:?}: {area}"
            );
        }
    }

    #[test]
    fn solids_face_outwards_and_have_their_volumes() {
        let size = Vec3::new(1.0, 2.0, 3.0);
        assert_solid(Primitive::Box { size }, 6.0);

        let radius = 0.5;
        let segments = 200;
        assert_solid(Primitive::Sphere { radius, segments }, PI / 6.0);

        let height = 2.0;
        let cylinder = Primitive::Cylinder {
            radius,
            height,
            segments,
        };
        assert_solid(cylinder, PI / 2.0);

        let cone = Primitive::Cone {
            radius,
            height,
            segments,
        };
        assert_solid(cone, PI / 6.0);

        let torus = Primitive::Torus {
            radius,
            tube: 0.2,
            segments,
        };
        assert_solid(torus, PI * PI * 0.04);
    }
}
