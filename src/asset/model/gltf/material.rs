//! glTF materials, samplers and images.

use std::path::Path;

use glam::{Affine2, Vec3, Vec4};
use gltf::json::material::{AlphaMode, PbrBaseColorFactor, StrengthFactor};
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked;
use gltf::json::{self, Index};
use serde::Deserialize;
use serde_json::Value;

use super::accessor::{GltfFile, item, valid};
use super::container::Uri;
use super::extensions::{Extensions, extension};
use crate::asset::AssetId;
use crate::asset::model::material::{FileMaterial, ImageRef};
use crate::asset::surface::{Blend, Map, MinFilter, Role, Sampler, Shading, Surface, Wrap};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::Files;

/// `KHR_texture_transform`.
#[derive(Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct TextureTransform {
    offset: [f32; 2],
    rotation: f32,
    scale: [f32; 2],
    tex_coord: Option<u32>,
}

impl Default for TextureTransform {
    fn default() -> Self {
        Self {
            offset: [0.0; 2],
            rotation: 0.0,
            scale: [1.0; 2],
            tex_coord: None,
        }
    }
}

impl TextureTransform {
    fn to_affine(&self) -> Affine2 {
        // The rotation is counter-clockwise with v pointing down.
        Affine2::from_scale_angle_translation(self.scale.into(), -self.rotation, self.offset.into())
    }
}

/// `KHR_materials_pbrSpecularGlossiness`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SpecularGlossiness {
    diffuse_factor: Option<[f32; 4]>,
    diffuse_texture: Option<json::texture::Info>,
    specular_factor: Option<[f32; 3]>,
    glossiness_factor: Option<f32>,
    specular_glossiness_texture: Option<json::texture::Info>,
}

impl SpecularGlossiness {
    /// None also if the exporter has put a conversion of its own beside it.
    fn of(material: &json::Material) -> Result<Option<Self>> {
        let pbr = &material.pbr_metallic_roughness;
        if pbr.base_color_texture.is_some() || pbr.base_color_factor.0 != [1.0; 4] {
            return Ok(None);
        }
        extension(
            extensions_of(material),
            "KHR_materials_pbrSpecularGlossiness",
        )
    }

    /// A surface that is darker than this, and mirrors more, is a metal.
    const METAL: f32 = 0.1;

    fn specular(&self) -> Vec3 {
        self.specular_factor.map_or(Vec3::ONE, Vec3::from)
    }

    fn to_metallic_roughness(&self) -> json::material::PbrMetallicRoughness {
        let diffuse = self.diffuse_factor.map_or(Vec4::ONE, Vec4::from);
        // With a map, the shader decides for each texel.
        let is_metal = self.specular_glossiness_texture.is_none()
            && diffuse.truncate().max_element() < Self::METAL
            && self.specular().max_element() > Self::METAL;
        let color = if is_metal {
            self.specular().extend(diffuse.w)
        } else {
            diffuse
        };

        json::material::PbrMetallicRoughness {
            base_color_factor: PbrBaseColorFactor(color.into()),
            base_color_texture: self.diffuse_texture.clone().filter(|_| !is_metal),
            metallic_factor: StrengthFactor(is_metal.into()),
            roughness_factor: StrengthFactor(1.0 - self.glossiness_factor.unwrap_or(1.0)),
            ..Default::default()
        }
    }

    fn texture_use(&self) -> Option<TextureUse<'_>> {
        let info = self.specular_glossiness_texture.as_ref()?;
        Some(TextureUse {
            tint: self.specular(),
            ..TextureUse::new(Role::SpecularGlossiness, info)
        })
    }
}

/// `KHR_materials_transmission`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transmission {
    transmission_factor: f32,
    transmission_texture: Option<json::texture::Info>,
}

fn extensions_of(material: &json::Material) -> Option<&Extensions> {
    material.extensions.as_ref().map(|all| &all.others)
}

/// The file's materials, and then the default one.
pub(super) fn read_all(files: &Files, file: &GltfFile, path: &Path) -> Result<Vec<FileMaterial>> {
    let root = &file.root;
    let images: Vec<ImageRef> = root
        .images
        .iter()
        .map(|image| read_image(file, path, image))
        .collect::<Result<_>>()?;

    let stated = root.materials.iter().cloned();
    let mut materials: Vec<FileMaterial> = stated
        .chain([json::Material::default()])
        .map(|material| read_material(root, &images, material))
        .collect::<Result<_>>()?;

    let mut left_out = 0;
    for material in &mut materials {
        left_out += material.maps.extract_if(.., |map| map.uv_set > 1).count();
    }
    if left_out > 0 {
        let message = "left out: maps on a third or later UV set";
        files.warn(Diagnostic::warning(message).in_file(path));
    }
    Ok(materials)
}

fn read_material(
    root: &json::Root,
    images: &[ImageRef],
    mut material: json::Material,
) -> Result<FileMaterial> {
    let other_model = SpecularGlossiness::of(&material)?;
    if let Some(other_model) = &other_model {
        material.pbr_metallic_roughness = other_model.to_metallic_roughness();
    }
    let mut surface = read_surface(&material)?;
    let mut textures = texture_uses(&material);
    textures.extend(other_model.as_ref().and_then(|own| own.texture_use()));

    let glass: Transmission =
        extension(extensions_of(&material), "KHR_materials_transmission")?.unwrap_or_default();
    if glass.transmission_factor > 0.0 && surface.shading != Shading::Unlit {
        surface.transmission = Some(glass.transmission_factor.min(1.0));
        let info = glass.transmission_texture.as_ref();
        textures.extend(info.map(|info| TextureUse::new(Role::Transmission, info)));
    }

    let mut maps = Vec::new();
    for texture in textures {
        if texture.role == Role::Color || surface.shading != Shading::Unlit {
            maps.extend(read_map(root, images, texture)?);
        }
    }
    Ok(FileMaterial {
        name: String::new(),
        surface,
        maps,
        is_implicit: false,
    })
}

fn read_image(file: &GltfFile, path: &Path, image: &json::Image) -> Result<ImageRef> {
    let embedded = |bytes: &[u8]| ImageRef::Embedded {
        in_file: path.to_owned(),
        id: AssetId::default(),
        bytes: bytes.into(),
    };

    let uri = image.uri.as_deref().map(Uri::parse).transpose()?;
    match (image.buffer_view, uri) {
        (Some(view), _) => Ok(embedded(file.view(view)?)),
        (None, Some(Uri::Data(bytes))) => Ok(embedded(&bytes)),
        (None, Some(Uri::File(name))) => Ok(ImageRef::File {
            named_in: path.to_owned(),
            name,
        }),
        (None, None) => Err(Diagnostic::error(
            "an image has neither a URI nor a buffer view",
        )),
    }
}

fn read_surface(material: &json::Material) -> Result<Surface> {
    let pbr = &material.pbr_metallic_roughness;
    let mut surface = Surface {
        color: Vec4::from(pbr.base_color_factor.0),
        emissive: Vec3::from(material.emissive_factor.0),
        shading: Shading::MetallicRoughness {
            metallic: pbr.metallic_factor.0,
            roughness: pbr.roughness_factor.0,
        },
        transmission: None,
        blend: match valid(&material.alpha_mode, "an alpha mode")? {
            AlphaMode::Opaque => Blend::Opaque,
            AlphaMode::Mask => Blend::Cutout,
            AlphaMode::Blend => Blend::Alpha,
        },
        cutoff: material.alpha_cutoff.unwrap_or_default().0,
        double_sided: material.double_sided,
    };

    let extensions = extensions_of(material);
    if let Some(emission) = extension::<Value>(extensions, "KHR_materials_emissive_strength")?
        && let Some(strength) = emission["emissiveStrength"].as_f64()
    {
        surface.emissive *= strength as f32;
    }
    if extension::<Value>(extensions, "KHR_materials_unlit")?.is_some() {
        surface.shading = Shading::Unlit;
        surface.emissive = Vec3::ZERO;
    }
    Ok(surface)
}

/// What the three kinds of texture reference have in common. The crate gives them no common type.
struct TextureUse<'a> {
    role: Role,
    index: Index<json::Texture>,
    uv_set: u32,
    strength: f32,
    tint: Vec3,
    extensions: Option<&'a Extensions>,
}

impl<'a> TextureUse<'a> {
    fn new(role: Role, info: &'a json::texture::Info) -> Self {
        Self {
            role,
            index: info.index,
            uv_set: info.tex_coord,
            strength: 1.0,
            tint: Vec3::ONE,
            extensions: info.extensions.as_ref().map(|all| &all.others),
        }
    }
}

fn texture_uses(material: &json::Material) -> Vec<TextureUse<'_>> {
    let pbr = &material.pbr_metallic_roughness;
    let mut uses = Vec::new();

    for (role, info) in [
        (Role::Color, &pbr.base_color_texture),
        (Role::MetallicRoughness, &pbr.metallic_roughness_texture),
        (Role::Emissive, &material.emissive_texture),
    ] {
        uses.extend(info.as_ref().map(|info| TextureUse::new(role, info)));
    }

    if let Some(info) = &material.normal_texture {
        uses.push(TextureUse {
            role: Role::Normal,
            index: info.index,
            uv_set: info.tex_coord,
            strength: info.scale,
            tint: Vec3::ONE,
            extensions: info.extensions.as_ref().map(|all| &all.others),
        });
    }

    if let Some(info) = &material.occlusion_texture {
        uses.push(TextureUse {
            role: Role::Occlusion,
            index: info.index,
            uv_set: info.tex_coord,
            strength: info.strength.0,
            tint: Vec3::ONE,
            extensions: info.extensions.as_ref().map(|all| &all.others),
        });
    }
    uses
}

fn read_map(
    root: &json::Root,
    images: &[ImageRef],
    used: TextureUse,
) -> Result<Option<Map<ImageRef>>> {
    let texture = item(&root.textures, used.index, "texture")?;
    let Some(image) = image_of(texture)? else {
        return Ok(None);
    };
    item(&root.images, image, "image")?;
    let sampler = read_sampler(root, texture)?;

    let transform: TextureTransform =
        extension(used.extensions, "KHR_texture_transform")?.unwrap_or_default();
    let uv_set = transform.tex_coord.unwrap_or(used.uv_set) as usize;

    Ok(Some(Map {
        role: used.role,
        image: images[image.value()].clone(),
        strength: [used.strength; 2],
        tint: used.tint,
        uv_set,
        transform: transform.to_affine(),
        sampler,
    }))
}

/// None if its only image is in an extension that cannot be read.
fn image_of(texture: &json::Texture) -> Result<Option<Index<json::Image>>> {
    /// The crate's mark for a texture without `source`.
    const NO_SOURCE: usize = u32::MAX as usize;

    let extensions = texture.extensions.as_ref().map(|all| &all.others);
    let webp = extension::<Value>(extensions, "EXT_texture_webp")?;
    let image = match webp.and_then(|webp| webp["source"].as_u64()) {
        Some(number) => Index::new(number as u32),
        None => texture.source,
    };
    Ok((image.value() != NO_SOURCE).then_some(image))
}

fn read_sampler(root: &json::Root, texture: &json::Texture) -> Result<Sampler> {
    let Some(index) = texture.sampler else {
        return Ok(Sampler {
            wrap: [Wrap::Repeat; 2],
            ..Sampler::default()
        });
    };

    let stated = item(&root.samplers, index, "sampler")?;
    Ok(Sampler {
        wrap: [read_wrap(&stated.wrap_s)?, read_wrap(&stated.wrap_t)?],
        nearest: stated.mag_filter == Some(Checked::Valid(MagFilter::Nearest)),
        min_filter: stated.min_filter.and_then(read_min_filter),
    })
}

/// None for a number that is no filter, which is not worth the model.
fn read_min_filter(stated: Checked<json::texture::MinFilter>) -> Option<MinFilter> {
    use json::texture::MinFilter as Stated;

    let Checked::Valid(stated) = stated else {
        return None;
    };
    Some(match stated {
        Stated::Nearest => MinFilter::Nearest,
        Stated::Linear => MinFilter::Linear,
        Stated::NearestMipmapNearest => MinFilter::NearestMipmapNearest,
        Stated::LinearMipmapNearest => MinFilter::LinearMipmapNearest,
        Stated::NearestMipmapLinear => MinFilter::NearestMipmapLinear,
        Stated::LinearMipmapLinear => MinFilter::LinearMipmapLinear,
    })
}

fn read_wrap(mode: &Checked<WrappingMode>) -> Result<Wrap> {
    Ok(match valid(mode, "a wrap mode")? {
        WrappingMode::ClampToEdge => Wrap::Clamp,
        WrappingMode::MirroredRepeat => Wrap::Mirror,
        WrappingMode::Repeat => Wrap::Repeat,
    })
}
