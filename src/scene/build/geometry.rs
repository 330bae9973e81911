//! Makes or loads a geometry, and measures it.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::Builder;
use crate::asset::mesh::{Mesh, Topology, check_memory};
use crate::asset::model::rig::{Rig, RigPart};
use crate::asset::model::{Content, Model, Part};
use crate::asset::normals::{self, Smoothing};
use crate::asset::primitive::Primitive;
use crate::base::bounds::Bounds;
use crate::base::color;
use crate::base::diagnostic::Diagnostic;
use crate::document::geometry::Triangles;
use crate::document::{self, Failure, Geometry, Kinds, Read, Record};
use crate::scene::object::{Extent, RiggedPart};
use crate::scene::shape::Surface;

#[derive(Clone)]
pub(super) struct LoadedGeometry {
    /// Added to every position of the parts.
    pub origin: DVec3,
    pub parts: Arc<[Part]>,
    pub measures: Arc<Measures>,
    pub file: Option<(PathBuf, Arc<Model>)>,
    /// Unless a material says otherwise.
    pub is_double_sided: bool,
    /// Whether the parts are those of the model's rig, and not those at rest.
    is_rigged: bool,
}

/// Which of a model's two sets of parts is wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Stance {
    AtRest,
    /// Falls back on the other, for a geometry without clips.
    Playing,
}

impl LoadedGeometry {
    pub fn rig(&self) -> Option<&Arc<Rig>> {
        self.file.as_ref()?.1.rig.as_ref()
    }

    /// One for each part, or none.
    pub fn rigged_parts(&self) -> Vec<RiggedPart> {
        let Some(rig) = self.rig().filter(|_| self.is_rigged) else {
            return Vec::new();
        };

        let pose = rig.pose(None);
        let rigged = |part: &RigPart| {
            // A skin's joints agree where it rests as it was bound, so any of them serves.
            let (joints, _) = pose.of(part);
            let has_size = |joint: &&DAffine3| joint.matrix3.determinant() != 0.0;
            RiggedPart {
                moved: part.clone(),
                to_rest: joints.iter().rfind(has_size).copied().unwrap_or_default(),
            }
        };
        rig.parts.iter().map(rigged).collect()
    }
}

/// What takes a pass over every vertex, and so is kept from one load to the next.
pub(super) struct Measures {
    pub extent: Extent,
    pub parts: Vec<PartMeasures>,
}

/// As the fields of `MeshPart`.
pub(super) struct PartMeasures {
    pub center: DVec3,
    pub uv_range: [[Vec2; 2]; 2],
}

impl Measures {
    fn of(origin: DVec3, parts: &[Part]) -> Self {
        let measure = |Part { mesh, .. }: &Part| PartMeasures {
            center: match parts {
                [_] => DVec3::ZERO,
                _ => Bounds::of(&mesh.positions).center(),
            },
            uv_range: mesh.uvs.each_ref().map(|uvs| {
                let min = uvs.iter().copied().fold(Vec2::ZERO, Vec2::min);
                let max = uvs.iter().copied().fold(Vec2::ZERO, Vec2::max);
                [min, max]
            }),
        };
        Self {
            extent: Extent::of(origin, parts.iter().flat_map(|part| &part.mesh.positions)),
            parts: parts.iter().map(measure).collect(),
        }
    }
}

fn segments(stated: u64) -> u32 {
    // So many are past the limit on triangles anyway.
    u32::try_from(stated).unwrap_or(u32::MAX)
}

fn single_precision(vectors: &[DVec3]) -> Vec<Vec3> {
    vectors.iter().map(|vector| vector.as_vec3()).collect()
}

impl Builder<'_> {
    pub(super) fn in_stance(
        &self,
        at_rest: LoadedGeometry,
        stance: Stance,
    ) -> Read<LoadedGeometry> {
        let plays = |rig: &&Arc<Rig>| stance == Stance::Playing && !rig.parts.is_empty();
        let Some(rig) = at_rest.rig().filter(plays) else {
            return Ok(at_rest);
        };

        let parts = rig.parts.iter().map(|one| one.part.clone()).collect();
        let LoadedGeometry {
            parts, measures, ..
        } = self.measured(at_rest.origin, parts)?;
        Ok(LoadedGeometry {
            parts,
            measures,
            is_rigged: true,
            ..at_rest
        })
    }

    /// For particles to be born on.
    pub(super) fn surface(&mut self, geometry: &Geometry) -> Read<Arc<Surface>> {
        let loaded = self.geometry(geometry)?;
        Ok(self.files.cached(loaded.parts[0].mesh.id, || {
            let meshes = loaded.parts.iter().map(|part| part.mesh.clone());
            Surface::new(loaded.origin, meshes).ok_or_else(|| {
                Diagnostic::error("this geometry has no area for particles to be born on")
            })
        })?)
    }

    pub(super) fn geometry(&mut self, geometry: &Geometry) -> Read<LoadedGeometry> {
        let key = self.text(geometry.origin().span);
        if let Some(known) = self.open.known.geometries.get(key) {
            return Ok(known.clone());
        }

        let loaded = self.new_geometry(geometry)?;
        self.open.known.geometries.insert(key, loaded.clone());
        Ok(loaded)
    }

    fn new_geometry(&self, geometry: &Geometry) -> Read<LoadedGeometry> {
        let primitive = match geometry {
            Geometry::File(file) => return self.model(file),
            Geometry::Triangles(triangles) => return self.lone_mesh(self.triangles(triangles)?),
            Geometry::Lines(lines) if lines.is_sound() => {
                let ends = single_precision(lines.points.get()?);
                return self.lone_mesh(Mesh::unindexed(Topology::Lines, ends).into());
            }
            Geometry::Lines(_) => return Err(Failure::Reported),
            Geometry::Band(band) if band.is_sound() => Primitive::Band {
                circles: [*band.inner, *band.outer],
                turns: *band.arc / 360.0,
                segments: segments(*band.segments),
            },
            Geometry::Band(_) => return Err(Failure::Reported),
            Geometry::Box(cuboid) => Primitive::Box {
                size: cuboid.size.0.as_vec3(),
            },
            Geometry::Plane(plane) => Primitive::Plane {
                size: plane.size.0.as_vec2(),
            },
            Geometry::Quad(quad) => Primitive::Quad {
                size: quad.size.0.as_vec2(),
            },
            Geometry::Sphere(sphere) => Primitive::Sphere {
                radius: *sphere.round.radius,
                segments: segments(*sphere.round.segments),
            },
            Geometry::Cylinder(cylinder) => Primitive::Cylinder {
                radius: *cylinder.round.radius,
                height: *cylinder.height,
                segments: segments(*cylinder.round.segments),
            },
            Geometry::Cone(cone) => Primitive::Cone {
                radius: *cone.round.radius,
                height: *cone.height,
                segments: segments(*cone.round.segments),
            },
            Geometry::Torus(torus) => Primitive::Torus {
                radius: *torus.round.radius,
                tube: *torus.tube,
                segments: segments(*torus.round.segments),
            },
        };

        self.totals
            .triangles
            .check_room_for(primitive.triangle_count())?;
        let mesh = self.files.cached(format!("{primitive:?}"), || {
            let triangles = primitive.triangle_count();
            check_memory(triangles / 2.0, triangles)?;
            Ok(primitive.mesh())
        })?;
        Ok(LoadedGeometry {
            is_double_sided: matches!(primitive, Primitive::Band { .. }),
            ..self.lone_mesh(mesh)?
        })
    }

    fn measured(&self, origin: DVec3, parts: Arc<[Part]>) -> Read<LoadedGeometry> {
        let measures = self
            .files
            .cached(parts[0].mesh.id, || Ok(Measures::of(origin, &parts)))?;
        Ok(LoadedGeometry {
            origin,
            parts,
            measures,
            file: None,
            is_double_sided: false,
            is_rigged: false,
        })
    }

    fn lone_mesh(&self, mesh: Arc<Mesh>) -> Read<LoadedGeometry> {
        self.measured(DVec3::ZERO, [Part { mesh, material: 0 }].into())
    }

    fn model(&self, file: &document::geometry::File) -> Read<LoadedGeometry> {
        let path = self.file(file.path.get()?)?;
        let model = Model::load(self.files, &path, Content::Everything, *file.up)?;
        let measured = self.measured(model.origin, model.parts.as_slice().into())?;
        Ok(LoadedGeometry {
            is_double_sided: model.is_double_sided(),
            file: Some((path, model)),
            ..measured
        })
    }

    fn triangles(&self, triangles: &Triangles) -> Read<Arc<Mesh>> {
        if !triangles.is_sound() {
            return Err(Failure::Reported);
        }
        let positions = triangles.positions.get()?;

        let make = || {
            let indices = match &*triangles.indices {
                Some(indices) => indices.iter().map(|index| **index as u32).collect(),
                None => (0..positions.len() as u32).collect(),
            };
            let mut mesh = Mesh {
                positions: single_precision(positions),
                normals: single_precision(&triangles.normals),
                uvs: [
                    triangles.uvs.iter().map(|uv| uv.as_vec2()).collect(),
                    Vec::new(),
                ],
                colors: triangles
                    .colors
                    .iter()
                    .map(|own| color::pack(own.0))
                    .collect(),
                indices,
                ..Mesh::default()
            };
            normals::complete(&mut mesh, Smoothing::Creased);
            Ok(mesh)
        };
        Ok(self.files.cached(self.text(triangles.span()), make)?)
    }
}
