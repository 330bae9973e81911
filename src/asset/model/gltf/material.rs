//! glTF materials, samplers and images.

use std::collections::BTreeSet;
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
    specular_glossiness_texture: Option<Value>,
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

    fn into_metallic_roughness(self) -> json::material::PbrMetallicRoughness {
        let diffuse = self.diffuse_factor.map_or(Vec4::ONE, Vec4::from);
        let specular = self.specular_factor.map_or(Vec3::ONE, Vec3::from);
        let is_metal =
            diffuse.truncate().max_element() < Self::METAL && specular.max_element() > Self::METAL;
        let color = if is_metal {
            specular.extend(diffuse.w)
        } else {
            diffuse
        };

        // The map is left out, and a middling value stands in for it.
        let share = if self.specular_glossiness_texture.is_some() {
            0.5
        } else {
            1.0
        };
        let glossiness = share * self.glossiness_factor.unwrap_or(1.0);

        json::material::PbrMetallicRoughness {
            base_color_factor: PbrBaseColorFactor(color.into()),
            base_color_texture: self.diffuse_texture.filter(|_| !is_metal),
            metallic_factor: StrengthFactor(is_metal.into()),
            roughness_factor: StrengthFactor(1.0 - glossiness),
            ..Default::default()
        }
    }
}

/// `KHR_materials_transmission`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transmission {
    transmission_factor: f32,
    transmission_texture: Option<Value>,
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

    let mut materials = Vec::new();
    let mut left_out = BTreeSet::new();
    for mut material in root
        .materials
        .iter()
        .cloned()
        .chain([json::Material::default()])
    {
        if let Some(other_model) = SpecularGlossiness::of(&material)? {
            if other_model.specular_glossiness_texture.is_some() {
                left_out.insert("maps of specular and glossiness");
            }
            material.pbr_metallic_roughness = other_model.into_metallic_roughness();
        }

        let mut surface = read_surface(&material)?;
        let glass: Transmission =
            extension(extensions_of(&material), "KHR_materials_transmission")?.unwrap_or_default();
        if glass.transmission_texture.is_some() {
            left_out.insert("maps of transmission");
        }
        if glass.transmission_factor > 0.0 && surface.shading != Shading::Unlit {
            surface.transmission = Some(glass.transmission_factor.min(1.0));
        }

        let mut maps = Vec::new();
        for texture in texture_uses(&material) {
            if texture.role == Role::Color || surface.shading != Shading::Unlit {
                maps.extend(read_map(root, &images, texture)?);
            }
        }
        if maps.extract_if(.., |map| map.uv_set > 1).count() > 0 {
            left_out.insert("maps on a third or later UV set");
        }

        materials.push(FileMaterial {
            name: String::new(),
            surface,
            maps,
            is_implicit: false,
        });
    }

    if !left_out.is_empty() {
        let message = format!("left out: {}", Vec::from_iter(left_out).join("; "));
        files.warn(Diagnostic::warning(message).in_file(path));
    }
    Ok(materials)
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
    extensions: Option<&'a Extensions>,
}

fn texture_uses(material: &json::Material) -> Vec<TextureUse<'_>> {
    let pbr = &material.pbr_metallic_roughness;
    let mut uses = Vec::new();

    for (role, info) in [
        (Role::Color, &pbr.base_color_texture),
        (Role::MetallicRoughness, &pbr.metallic_roughness_texture),
        (Role::Emissive, &material.emissive_texture),
    ] {
        if let Some(info) = info {
            uses.push(TextureUse {
                role,
                index: info.index,
                uv_set: info.tex_coord,
                strength: 1.0,
                extensions: info.extensions.as_ref().map(|all| &all.others),
            });
        }
    }

    if let Some(info) = &material.normal_texture {
        uses.push(TextureUse {
            role: Role::Normal,
            index: info.index,
            uv_set: info.tex_coord,
            strength: info.scale,
            extensions: info.extensions.as_ref().map(|all| &all.others),
        });
    }

    if let Some(info) = &material.occlusion_texture {
        uses.push(TextureUse {
            role: Role::Occlusion,
            index: info.index,
            uv_set: info.tex_coord,
            strength: info.strength.0,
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
