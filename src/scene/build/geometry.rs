//! Builds a mesh: its geometry, joined with a material.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::Builder;
use crate::asset::convexity::Convexity;
use crate::asset::mesh::{Mesh, Topology, check_memory};
use crate::asset::model::rig::{Rig, RigPart};
use crate::asset::model::{Content, Model, Part};
use crate::asset::normals::{self, Smoothing};
use crate::asset::primitive::Primitive;
use crate::asset::surface::Role;
use crate::asset::tangents::{Method, with_tangents};
use crate::base::bounds::Bounds;
use crate::base::color;
use crate::base::diagnostic::Diagnostic;
use crate::base::span::Span;
use crate::document::geometry::Triangles;
use crate::document::{self, Failure, Field, Geometry, Kinds, MaterialUse, Read, Record};
use crate::scene::material::Material;
use crate::scene::object::{Extent, MeshBody, MeshPart, RiggedPart};
use crate::scene::shape::Surface;

#[derive(Clone)]
pub(super) struct LoadedGeometry {
    /// Added to every position of the parts.
    origin: DVec3,
    parts: Arc<[Part]>,
    measures: Arc<Measures>,
    file: Option<(PathBuf, Arc<Model>)>,
    /// Unless a material says otherwise.
    is_double_sided: bool,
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
    fn rig(&self) -> Option<&Arc<Rig>> {
        self.file.as_ref()?.1.rig.as_ref()
    }

    /// One for each part, or none.
    fn rigged_parts(&self) -> Vec<RiggedPart> {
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
struct Measures {
    extent: Extent,
    parts: Vec<PartMeasures>,
}

/// As the fields of `MeshPart`.
struct PartMeasures {
    center: DVec3,
    uv_range: [[Vec2; 2]; 2],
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
    pub(super) fn mesh(&mut self, mesh: &document::Mesh) -> Read<MeshBody> {
        let instances = self.totals.instances.add(*mesh.instances as f64);
        let instances = self.placed(mesh.instances.span, instances);

        let material_text = mesh
            .material
            .is_stated
            .then(|| self.text(mesh.material.span));
        let stance = match *mesh.animation {
            Some(_) => Stance::Playing,
            None => Stance::AtRest,
        };
        let key = (self.text(mesh.geometry.span), material_text, stance);
        let mut body = match self.open.known.meshes.get(&key) {
            Some(known) => known.clone(),
            None => {
                let body = self.new_mesh(
                    mesh.geometry.get(),
                    mesh.geometry.span,
                    &mesh.material,
                    stance,
                )?;
                self.open.known.meshes.insert(key, body.clone());
                body
            }
        };

        if let Some(animation) = &*mesh.animation {
            let playing = self.play(&mut body, animation);
            self.placed(mesh.animation.span, playing)?;
        }

        instances?;
        body.instances = *mesh.instances as u32;
        self.totals.triangles.add(body.triangles() as f64)?;
        Ok(body)
    }

    /// With one instance. `span` is that of `geometry`.
    pub(super) fn new_mesh(
        &mut self,
        geometry: Read<&Geometry>,
        span: Span,
        material: &Field<Option<MaterialUse>>,
        stance: Stance,
    ) -> Read<MeshBody> {
        let geometry = geometry.and_then(|geometry| self.geometry(geometry));
        let geometry = geometry.and_then(|loaded| self.in_stance(loaded, stance));
        let geometry = self.placed(span, geometry);
        let built = material.value.as_ref().map(|used| self.used_material(used));
        let material = self.placed(material.span, built.transpose());

        let geometry = geometry?;
        let parts = self.join(&geometry, material?);
        Ok(MeshBody {
            origin: geometry.origin,
            extent: geometry.measures.extent,
            parts: self.placed(span, parts)?,
            instances: 1,
            rig: geometry.rig().cloned(),
            playback: None,
        })
    }

    fn in_stance(&self, at_rest: LoadedGeometry, stance: Stance) -> Read<LoadedGeometry> {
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

    fn geometry(&mut self, geometry: &Geometry) -> Read<LoadedGeometry> {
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

    fn join(
        &self,
        geometry: &LoadedGeometry,
        stated: Option<Arc<Material>>,
    ) -> Read<Arc<[MeshPart]>> {
        let own_materials: Vec<Arc<Material>> = match (&stated, &geometry.file) {
            (None, Some((path, model))) => {
                let materials = model.materials(self.files, path)?;
                materials
                    .into_iter()
                    .map(|material| Arc::new(material.into()))
                    .collect()
            }
            _ => vec![Arc::default()],
        };

        let mut parts = Vec::new();
        let mut first_element = 0;
        let mut rigged = geometry.rigged_parts().into_iter();
        for (part, measures) in geometry.parts.iter().zip(&geometry.measures.parts) {
            let material = stated
                .as_ref()
                .unwrap_or_else(|| &own_materials[part.material]);
            let by_default = geometry.is_double_sided || material.wireframe;
            parts.push(MeshPart {
                mesh: self.with_needed_tangents(&part.mesh, material)?,
                material: material.clone(),
                double_sided: material.double_sided.unwrap_or(by_default),
                first_element,
                center: measures.center,
                convexity: self.convexity(&part.mesh, material)?,
                uv_range: measures.uv_range,
                rigged: rigged.next().map(Box::new),
            });
            first_element += part.mesh.elements() as u32;
        }
        Ok(parts.into())
    }

    fn convexity(&self, mesh: &Mesh, material: &Material) -> Read<Option<Convexity>> {
        if !material.surface.blend.is_blended() || mesh.topology != Topology::Triangles {
            return Ok(None);
        }
        Ok(Some(
            *self.files.cached(mesh.id, || Ok(Convexity::of(mesh)))?,
        ))
    }

    fn with_needed_tangents(&self, mesh: &Arc<Mesh>, material: &Material) -> Read<Arc<Mesh>> {
        let Some(bump) = material.maps.iter().find(|map| map.role.is_bump()) else {
            return Ok(mesh.clone());
        };
        let keeps_own = material.tangents.is_none() && !mesh.tangents.is_empty();
        if keeps_own || mesh.topology != Topology::Triangles {
            return Ok(mesh.clone());
        }

        let method = material.tangents.unwrap_or(match bump.role {
            Role::Normal => Method::MikkTSpace,
            _ => Method::Lengyel,
        });
        let make = || Ok(with_tangents(mesh, method, bump.uv_set));
        Ok(self.files.cached((mesh.id, method, bump.uv_set), make)?)
    }
}
