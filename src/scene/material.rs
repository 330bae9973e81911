//! Materials of meshes.

use std::sync::Arc;

use glam::{DVec2, Vec2, Vec3, Vec4};

use super::dissolve::Dissolve;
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
    /// The material as it is written, if any of it changes with time or it has `Effects`.
    pub keyed: Option<Box<document::Material>>,
    pub features: MaterialFeatures,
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

/// What a scene's material may have beyond a surface, at one time.
pub(crate) struct Effects {
    pub uv_offset: Vec2,
    pub reveal: f32,
    pub brightness: f32,
    /// The light that is added edge on, and its alpha.
    pub rim_color: Vec4,
    pub rim_power: f32,
    pub dissolve: Dissolve,
    /// In picture heights.
    pub distortion: f32,
}

/// Which of those a material uses. Its program leaves the rest out.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct MaterialFeatures {
    pub moves_uvs: bool,
    pub reveal: bool,
    pub brightness: bool,
    pub rim: bool,
    pub dissolve: bool,
}

impl MaterialFeatures {
    pub(super) fn of(stated: &document::Material) -> Self {
        Self {
            moves_uvs: stated.uv_offset.is_stated || stated.uv_scroll.is_stated,
            reveal: stated.reveal.is_stated,
            brightness: stated.brightness.is_stated,
            rim: stated.rim.is_some(),
            dissolve: stated.dissolve.is_some(),
        }
    }
}

impl Material {
    pub fn effects_at(&self, playhead: Playhead) -> Effects {
        let Some(stated) = &self.keyed else {
            return Effects {
                uv_offset: Vec2::ZERO,
                reveal: 1.0,
                brightness: 1.0,
                rim_color: Vec4::ZERO,
                rim_power: 1.0,
                dissolve: Dissolve::at(None, playhead),
                distortion: 0.0,
            };
        };

        let rim = stated.rim.as_deref();
        Effects {
            uv_offset: moved_uvs(stated.uv_offset.at(playhead), *stated.uv_scroll, playhead),
            reveal: stated.reveal.at(playhead) as f32,
            brightness: stated.brightness.at(playhead) as f32,
            rim_color: rim.map_or(Vec4::ZERO, |rim| rim.color.at(playhead).0),
            rim_power: rim.map_or(1.0, |rim| rim.power.at(playhead) as f32),
            dissolve: Dissolve::at(stated.dissolve.as_deref(), playhead),
            distortion: stated.blend.distortion.at(playhead) as f32,
        }
    }

    pub fn surface_at(&self, playhead: Playhead) -> Surface {
        match &self.keyed {
            Some(stated) => surface(stated, playhead),
            None => self.surface,
        }
    }
}

/// What is added to UVs that repeat. Whole repeats are dropped, so that it stays exact at any time.
pub(crate) fn moved_uvs(offset: DVec2, scroll: DVec2, playhead: Playhead) -> Vec2 {
    (offset + scroll * playhead.time)
        .rem_euclid(DVec2::ONE)
        .as_vec2()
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
        blend: material.blend.mode,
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
