//! Materials of meshes.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::picture::SpritePicture;
use super::shader::Shader;
use crate::asset::model;
use crate::asset::surface::{Map, Shading, Surface};
use crate::asset::tangents::Method;
use crate::asset::texture::Texture;
use crate::document::{self, Keyed, Playhead};

#[derive(Clone, Default)]
pub(crate) struct Material {
    /// At time 0.
    pub surface: Surface,
    /// The material as it is written, if any of it changes with time.
    pub keyed: Option<Box<document::Material>>,
    pub maps: Vec<Map<Arc<Texture>>>,
    /// A texture that is a frame or a shape. A whole image is among the maps.
    pub picture: Option<TiledPicture>,
    /// None leaves it to the geometry.
    pub double_sided: Option<bool>,
    pub wireframe: bool,
    pub nearest: bool,
    /// None is `Auto`.
    pub tangents: Option<Method>,
    pub shader: Option<Arc<Shader>>,
}

#[derive(Clone)]
pub(crate) struct TiledPicture {
    pub picture: SpritePicture,
    pub uv_scale: Vec2,
}

impl Material {
    pub fn surface_at(&self, playhead: Playhead) -> Surface {
        match &self.keyed {
            Some(stated) => surface(stated, playhead),
            None => self.surface,
        }
    }
}

pub(super) fn surface(material: &document::Material, playhead: Playhead) -> Surface {
    let shading = if *material.unlit {
        Shading::Unlit
    } else if material.is_physical() {
        let or = |stated: &Option<Keyed<f64>>, default| {
            stated
                .as_ref()
                .map_or(default, |one| one.at(playhead) as f32)
        };
        Shading::MetallicRoughness {
            metallic: or(&material.metallic, 0.0),
            roughness: or(&material.roughness, 0.5),
        }
    } else {
        Shading::Phong {
            specular: Vec3::splat(material.specular.at(playhead) as f32),
            shininess: material.shininess.at(playhead) as f32,
        }
    };
    let emissive = material.emissive.at(playhead).0.truncate();
    let transmission = &material.transmission;

    Surface {
        color: material.color.at(playhead).0,
        emissive: emissive * material.intensity.at(playhead) as f32,
        shading,
        transmission: (transmission.greatest() > 0.0).then(|| transmission.at(playhead) as f32),
        blend: *material.blend,
        ..Surface::default()
    }
}

impl From<model::Material> for Material {
    fn from(model::Material { surface, maps }: model::Material) -> Self {
        Self {
            surface,
            maps,
            double_sided: Some(surface.double_sided),
            ..Self::default()
        }
    }
}
