//! Builds a mesh: its geometry, joined with a material.

use std::sync::Arc;

use super::Builder;
use super::geometry::{LoadedGeometry, Stance};
use crate::asset::convexity::Convexity;
use crate::asset::mesh::{Mesh, Topology};
use crate::asset::surface::Role;
use crate::asset::tangents::{Method, with_tangents};
use crate::base::diagnostic::Diagnostic;
use crate::base::span::Span;
use crate::document::{self, Field, Geometry, MaterialUse, Read};
use crate::scene::material::Material;
use crate::scene::object::{MeshBody, MeshPart};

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
            Some(known) => {
                self.check_material_fits(&mesh.material, &known.parts);
                known.clone()
            }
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
        let built = self.placed(material.span, built.transpose());

        let geometry = geometry?;
        let parts = self.placed(span, self.join(&geometry, built?))?;
        self.check_material_fits(material, &parts);
        Ok(MeshBody {
            origin: geometry.origin,
            extent: geometry.measures.extent,
            parts,
            instances: 1,
            rig: geometry.rig().cloned(),
            playback: None,
        })
    }

    /// Warns of the fields of a material that these parts cannot show. A named material may suit
    /// other meshes, so its warnings stand where it is named.
    fn check_material_fits(&self, used: &Field<Option<MaterialUse>>, parts: &[MeshPart]) {
        let has_uvs = parts.iter().any(|part| !part.mesh.uvs[0].is_empty());
        let has_faces = parts
            .iter()
            .any(|part| part.mesh.topology == Topology::Triangles);
        if has_uvs && has_faces {
            return;
        }

        let stated = match &**used {
            Some(MaterialUse::Inline(material)) => Some(&**material),
            Some(MaterialUse::Named(name)) => self.open.part.material(name),
            None => None,
        };
        let Some(stated) = stated else { return };

        let warn = |name: &str, span: Option<Span>, lack: &str| {
            let span = match &**used {
                Some(MaterialUse::Named(_)) => span.and(Some(used.span)),
                _ => span,
            };
            if let Some(span) = span {
                let message = format!("`{name}` needs {lack}, and this geometry has none");
                self.report().add(span, Diagnostic::warning(message));
            }
        };

        // A vertex shader may supply the UVs and the normals, but lines are unlit all the same.
        let is_placed = stated.shader.as_ref().is_some_and(|it| it.vertex.is_some());
        if !has_uvs && !is_placed {
            warn("reveal", stated.reveal.stated_span(), "UVs");
        }
        if !has_faces {
            warn(
                "rim",
                stated.rim.stated_span().filter(|_| !is_placed),
                "faces",
            );
            warn("metallic", stated.metallic.stated_span(), "faces");
            warn("roughness", stated.roughness.stated_span(), "faces");
            warn("transmission", stated.transmission.stated_span(), "faces");
        }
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
