//! FBX materials: Lambert and Phong, and the physical ones of Blender, Maya and 3ds Max.

use std::path::Path;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use ufbx::{MaterialMap, ShaderType};

use super::flaws::Flaws;
use super::is_from_blender;
use super::textures::{MapReader, Textures};
use crate::asset::model::material::{Channel, FileMaterial, ImageRef};
use crate::asset::surface::{Blend, DEFAULT_SHININESS, Map, Role, Shading};
use crate::base::color;
use crate::io::files::Files;

pub(super) struct Materials<'a> {
    scene: &'a ufbx::Scene,
    textures: Textures<'a>,
    pub list: Vec<FileMaterial>,
    /// In `list`, by the id of a material and the names of a mesh's UV sets, which textures name.
    known: FxHashMap<(Option<u32>, Vec<String>), usize>,
}

impl<'a> Materials<'a> {
    pub fn new(scene: &'a ufbx::Scene, files: &'a Files, path: &'a Path) -> Self {
        Self {
            scene,
            textures: Textures::new(scene, files, path),
            list: Vec::new(),
            known: FxHashMap::default(),
        }
    }

    /// Where in `list` a material is, as it lies on `mesh`. None is the plain one.
    pub fn number(
        &mut self,
        stated: Option<&ufbx::Material>,
        mesh: &ufbx::Mesh,
        flaws: &mut Flaws,
    ) -> usize {
        let uv_sets = Vec::from_iter(mesh.uv_sets.iter().map(|set| set.name.to_string()));
        let key = (stated.map(|it| it.element.typed_id), uv_sets);
        if let Some(known) = self.known.get(&key) {
            return *known;
        }

        self.list.push(match stated {
            None => FileMaterial::plain(""),
            Some(stated) => {
                let reader = MapReader::new(&mut self.textures, &key.1, flaws);
                read(stated, is_from_blender(self.scene), reader)
            }
        });
        self.known.insert(key, self.list.len() - 1);
        self.list.len() - 1
    }
}

/// None if the file gives none, or none that is finite. It is never below zero.
fn rgb(map: &MaterialMap) -> Option<Vec3> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    let value = match map.value_components {
        1 => DVec3::splat(x),
        _ => DVec3::new(x, y, z),
    };
    let value = Some(value.as_vec3()).filter(|value| map.has_value && value.is_finite())?;
    Some(value.max(Vec3::ZERO))
}

fn number(map: &MaterialMap) -> Option<f32> {
    rgb(map).map(|value| value.x)
}

fn read(stated: &ufbx::Material, is_from_blender: bool, mut reader: MapReader) -> FileMaterial {
    let is_physical = stated.features.pbr.enabled || stated.shader_type == ShaderType::BlenderPhong;
    let ufbx::Material { fbx, pbr, .. } = stated;
    let mut material = FileMaterial::plain("");
    let FileMaterial { surface, maps, .. } = &mut material;

    // A texture takes the place of its colour, and only the factor scales it.
    let mut tint = |role, color: &MaterialMap, factor: &MaterialMap, default: Vec3| {
        let factor = number(factor).unwrap_or(1.0);
        let map = reader.read(role, color).filter(|_| factor > 0.0);
        let tint = match rgb(color) {
            _ if map.is_some() => Vec3::ONE,
            Some(linear) if is_physical || is_from_blender => linear,
            Some(srgb) => color::decode_rgb(srgb),
            None => default,
        };
        maps.extend(map);
        (tint * factor).min(Vec3::MAX)
    };

    let (color, factor) = match stated.shader_type {
        ShaderType::Unknown => (&fbx.diffuse_color, &fbx.diffuse_factor),
        _ => (&pbr.base_color, &pbr.base_factor),
    };
    let base = tint(Role::Color, color, factor, Vec3::ONE);
    surface.emissive = tint(
        Role::Emissive,
        &pbr.emission_color,
        &pbr.emission_factor,
        Vec3::ZERO,
    );

    if is_physical {
        surface.shading = metallic_roughness(stated, &mut reader, maps);
        maps.extend(reader.read(Role::Occlusion, &pbr.ambient_occlusion));
        if stated.features.transmission.enabled {
            let share = number(&pbr.transmission_factor).filter(|share| *share > 0.0);
            surface.transmission = share.map(|share| share.min(1.0));
        }
    } else {
        let shininess = number(&fbx.specular_exponent).unwrap_or(DEFAULT_SHININESS);
        // An exponent under 1 would wash the whole surface white; exporters mean "no highlight".
        let is_matte = stated.shader_type == ShaderType::FbxLambert || shininess < 1.0;
        let (color, factor) = (&fbx.specular_color, &fbx.specular_factor);
        surface.shading = Shading::Phong {
            specular: match is_matte {
                true => Vec3::ZERO,
                false => tint(Role::Specular, color, factor, Vec3::ZERO),
            },
            shininess: shininess.max(1.0),
        };
    }

    maps.extend(bump(stated, &mut reader));
    let mask = opacity_map(stated, &mut reader);
    let alpha = match mask {
        Some(_) => 1.0,
        None => opacity(stated, is_physical),
    };
    surface.color = base.extend(alpha);
    if alpha < 1.0 {
        surface.blend = Blend::Alpha;
    }
    if alpha == 0.0 {
        reader.flaws.leave_out("fully transparent material");
    }

    // Blender says where it uses the alpha of an image.
    material.is_implicit = !is_from_blender || mask.is_some();
    material.maps.extend(mask);
    reader.count_unread(stated);
    material
}

fn metallic_roughness(
    stated: &ufbx::Material,
    reader: &mut MapReader,
    maps: &mut Vec<Map<ImageRef>>,
) -> Shading {
    const DEFAULT_ROUGHNESS: f32 = 0.5;

    let pbr = &stated.pbr;
    let is_glossiness = stated.features.roughness_as_glossiness.enabled;
    let finish = match is_glossiness {
        true => &pbr.glossiness,
        false => &pbr.roughness,
    };
    let metal = reader.read(Role::MetallicRoughness, &pbr.metalness);
    let rough = reader.read(Role::MetallicRoughness, finish);

    if let Some(either) = rough.as_ref().or(metal.as_ref()) {
        let image = |map: &Option<Map<ImageRef>>| map.as_ref().map(|it| it.image.clone().into());
        maps.push(either.with_image(ImageRef::MetallicRoughness {
            metallic: image(&metal),
            roughness: image(&rough),
            is_glossiness,
        }));
    }

    let factor = |map: Option<_>, value, default: f32| match map {
        Some(_) => 1.0,
        None => number(value).unwrap_or(default).min(1.0),
    };
    Shading::MetallicRoughness {
        metallic: factor(metal, &pbr.metalness, 0.0),
        roughness: factor(rough, &pbr.roughness, DEFAULT_ROUGHNESS),
    }
}

/// Exporters put either kind of image into either slot, so the image decides what it is.
fn bump(stated: &ufbx::Material, reader: &mut MapReader) -> Option<Map<ImageRef>> {
    let ufbx::Material { fbx, pbr, .. } = stated;
    let mut map = match stated.shader_type {
        ShaderType::BlenderPhong => reader.read(Role::Normal, &fbx.normal_map),
        _ => [&pbr.normal_map, &fbx.normal_map, &fbx.bump]
            .into_iter()
            .find_map(|slot| reader.read(Role::Height, slot)),
    }?;
    map.strength = [number(&fbx.bump_factor).unwrap_or(1.0); 2];
    Some(map)
}

fn opacity_map(stated: &ufbx::Material, reader: &mut MapReader) -> Option<Map<ImageRef>> {
    let ufbx::Material { fbx, pbr, .. } = stated;
    let slots = [
        &pbr.opacity,
        &fbx.transparency_color,
        &fbx.transparency_factor,
    ];
    let map = slots
        .into_iter()
        .find_map(|slot| reader.read(Role::Opacity, slot))?;
    Some(map.with_image(ImageRef::Channel {
        of: map.image.clone().into(),
        channel: Channel::Coverage,
    }))
}

fn opacity(stated: &ufbx::Material, is_physical: bool) -> f32 {
    let ufbx::Material { fbx, pbr, .. } = stated;
    let mean = |map| rgb(map).map(|value| value.element_sum() / 3.0);
    let mut own = stated.element.props.props.iter();

    // Exporters disagree on which of a colour and a factor holds the transparency, and most add
    // the outcome as `Opacity`.
    let opacity = if is_physical {
        mean(&pbr.opacity).unwrap_or(1.0)
    } else if let Some(outcome) = own.find(|prop| prop.name == "Opacity") {
        outcome.value_vec4.x as f32
    } else {
        let factor = number(&fbx.transparency_factor).unwrap_or(0.0);
        1.0 - factor * mean(&fbx.transparency_color).unwrap_or(1.0)
    };
    if opacity.is_nan() {
        1.0
    } else {
        opacity.clamp(0.0, 1.0)
    }
}
