//! FBX textures: their images, embedded or named, and how they lie on a mesh.

use std::path::Path;

use glam::{Affine2, DAffine2, DVec2};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flaws::Flaws;
use crate::asset::model::material::{ImageRef, find_texture};
use crate::asset::surface::{Map, Role, Wrap};
use crate::asset::{AssetId, image};
use crate::io::files::{Files, Source};

pub(super) struct Textures<'a> {
    scene: &'a ufbx::Scene,
    files: &'a Files,
    path: &'a Path,
    /// By the address of their bytes in the scene, so that each is decoded once.
    embedded: FxHashMap<*const u8, ImageRef>,
}

impl<'a> Textures<'a> {
    pub fn new(scene: &'a ufbx::Scene, files: &'a Files, path: &'a Path) -> Self {
        Self {
            scene,
            files,
            path,
            embedded: FxHashMap::default(),
        }
    }

    /// None, with a warning, if it is not to be had. The material then keeps its plain value.
    fn image(&mut self, texture: &ufbx::Texture, flaws: &mut Flaws) -> Option<ImageRef> {
        // Of several textures with one image, only one holds its bytes.
        let file = self.scene.texture_files.get(texture.file_index as usize);
        let content = match file {
            Some(file) if texture.content.is_empty() => &file.content[..],
            _ => &texture.content[..],
        };

        if image::format_of(content).is_some_and(|format| format.reading_enabled())
            && !image::holds_light(content)
        {
            let entry = self.embedded.entry(content.as_ptr());
            let image = entry.or_insert_with(|| ImageRef::Embedded {
                in_file: self.path.to_owned(),
                id: AssetId::default(),
                bytes: content.into(),
            });
            return Some(image.clone());
        }
        if !content.is_empty() {
            flaws.add("could not decode", "embedded image");
        }

        // As bytes, since a name may be in the code page of the artist's machine.
        let names = [
            &texture.raw_relative_filename,
            &texture.raw_absolute_filename,
        ];
        let Some(name) = names.into_iter().find(|name| !name.is_empty()) else {
            flaws.leave_out("empty texture");
            return None;
        };
        let name = Source::decode(self.path, name.to_vec()).text;
        find_texture(self.files, self.path, &name)?;
        Some(ImageRef::File {
            named_in: self.path.to_owned(),
            name,
        })
    }
}

/// Reads the maps of one material, for one mesh.
pub(super) struct MapReader<'a, 'scene> {
    textures: &'a mut Textures<'scene>,
    /// The names of the mesh's.
    uv_sets: &'a [String],
    pub flaws: &'a mut Flaws,
    /// The ids of the textures that were asked for.
    seen: FxHashSet<u32>,
}

impl<'a, 'scene> MapReader<'a, 'scene> {
    pub fn new(
        textures: &'a mut Textures<'scene>,
        uv_sets: &'a [String],
        flaws: &'a mut Flaws,
    ) -> Self {
        Self {
            textures,
            uv_sets,
            flaws,
            seen: FxHashSet::default(),
        }
    }

    pub fn read(&mut self, role: Role, slot: &ufbx::MaterialMap) -> Option<Map<ImageRef>> {
        let outer = slot.texture.as_ref()?;
        self.seen.insert(outer.element.typed_id);
        if !slot.texture_enabled {
            return None;
        }

        // Layers and shader graphs have their images further in.
        let [texture, further @ ..] = &*outer.file_textures else {
            self.flaws.leave_out("procedural texture");
            return None;
        };
        for _ in further {
            self.flaws.leave_out("texture layer");
        }

        let named = self.uv_sets.iter().position(|it| *it == *texture.uv_set);
        let uv_set = named.unwrap_or(0);
        if uv_set > 1 {
            self.flaws.leave_out("third-UV-set texture");
            return None;
        }

        let mut map = Map::new(role, self.textures.image(texture, self.flaws)?);
        map.uv_set = uv_set;
        map.sampler.wrap = [texture.wrap_u, texture.wrap_v].map(|mode| match mode {
            ufbx::WrapMode::Repeat => Wrap::Repeat,
            ufbx::WrapMode::Clamp => Wrap::Clamp,
        });
        match transform(texture) {
            Some(transform) => map.transform = transform,
            None => self.flaws.add("reset", "bad transform"),
        }
        Some(map)
    }

    /// Counts the textures in slots that have no counterpart here, such as displacement.
    pub fn count_unread(mut self, stated: &ufbx::Material) {
        for used in &stated.textures {
            if self.seen.insert(used.texture.element.typed_id) {
                self.flaws.leave_out("other texture");
            }
        }
    }
}

/// From a mesh's UVs to the image, both from the top left. None unless it is finite.
fn transform(texture: &ufbx::Texture) -> Option<Affine2> {
    // Whatever its name, exporters mean this one to be applied to the UVs.
    let m = &texture.texture_to_uv;
    let stated = DAffine2::from_cols_array(&[m.m00, m.m10, m.m01, m.m11, m.m03, m.m13]);
    let flip = DAffine2::from_translation(DVec2::Y) * DAffine2::from_scale(DVec2::new(1.0, -1.0));
    Some((flip * stated * flip).as_affine2()).filter(Affine2::is_finite)
}
