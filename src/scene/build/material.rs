//! Builds materials.

use std::sync::Arc;

use glam::{Affine2, DVec2};

use super::picture::{Owner, PictureUse};
use super::{Builder, look_up};
use crate::asset::surface::{Blend, Map, Role};
use crate::asset::tangents::Method;
use crate::asset::texture::{Alpha, Texture};
use crate::document::{
    self, Bump, Filter, Green, ImagePath, MaterialUse, Playhead, Read, Record, Sprite, Tangents,
};
use crate::scene::material::{Material, MaterialFeatures, TiledPicture, surface};

fn tangent_method(tangents: Tangents) -> Option<Method> {
    match tangents {
        Tangents::Auto => None,
        Tangents::Lengyel => Some(Method::Lengyel),
        Tangents::MikkTSpace => Some(Method::MikkTSpace),
        Tangents::EdgeWeighted => Some(Method::EdgeWeighted),
        Tangents::Perpendicular => Some(Method::Perpendicular),
    }
}

impl Builder<'_> {
    pub(super) fn used_material(&mut self, used: &MaterialUse) -> Read<Arc<Material>> {
        match used {
            MaterialUse::Named(name) => look_up(&self.open.materials, "material", name),
            MaterialUse::Inline(material) => self.material(material),
        }
    }

    pub(super) fn material(&mut self, stated: &document::Material) -> Read<Arc<Material>> {
        let key = self.text(stated.span());
        if let Some(known) = self.open.known.materials.get(key) {
            return Ok(known.clone());
        }

        let varies = !self.open.part.tracks_in(stated.span()).is_empty();
        let features = MaterialFeatures::of(stated);
        let has_effects =
            features != MaterialFeatures::default() || stated.blend.mode == Blend::Distort;
        self.is_animated |= *stated.uv_scroll != DVec2::ZERO;

        let mut material = Material {
            surface: surface(stated, Playhead::default()),
            keyed: (varies || has_effects).then(|| Box::new(stated.clone())),
            features,
            double_sided: *stated.double_sided,
            wireframe: *stated.wireframe,
            nearest: *stated.filter == Filter::Nearest,
            tangents: tangent_method(*stated.tangents),
            ..Material::default()
        };
        let textured = self.add_texture(stated, &mut material);
        let bump = stated
            .bump
            .value
            .as_ref()
            .map(|bump| self.bump(bump))
            .transpose();
        let bump = self.placed(stated.bump.span, bump);
        material.shader = self.shader(&stated.shader, Owner::Other)?;
        textured?;
        material.maps.extend(bump?);

        for map in &mut material.maps {
            map.transform = Affine2::from_scale(stated.uv_scale.0.as_vec2());
        }
        let material = Arc::new(material);
        self.open.known.materials.insert(key, material.clone());
        Ok(material)
    }

    /// A whole image becomes a map, which the GPU filters and repeats. Any other sprite does not.
    fn add_texture(&mut self, stated: &document::Material, material: &mut Material) -> Read<()> {
        match &*stated.texture {
            None => {}
            Some(Sprite::Image(image)) => {
                let pixels = self.straight_image(image)?;
                let usage = Role::Color.usage(material.surface.alpha());
                let texture = Texture::of(self.files, &pixels, usage);
                let mut map = Map::new(Role::Color, self.placed(image.path.span, texture)?);
                map.sampler.nearest = material.nearest;
                material.maps.push(map);
            }
            Some(sprite) => {
                let usage = PictureUse::on_surface(Owner::Other, &material.surface);
                let picture = self.picture(sprite, usage)?;
                let uv_scale = stated.uv_scale.0.as_vec2();
                material.picture = Some(TiledPicture { picture, uv_scale });
            }
        }
        Ok(())
    }

    fn map(&mut self, role: Role, alpha: Alpha, path: &ImagePath) -> Read<Map<Arc<Texture>>> {
        let image = self.image(&path.0)?;
        let texture = Texture::of(self.files, &image, role.usage(alpha));
        Ok(Map::new(role, self.placed(path.0.span, texture)?))
    }

    fn bump(&mut self, bump: &Bump) -> Read<Map<Arc<Texture>>> {
        let (role, image, strength) = match bump {
            Bump::Height(height) => {
                let depth = if *height.invert {
                    -*height.depth
                } else {
                    *height.depth
                };
                (Role::Height, &height.image, [depth, depth])
            }
            Bump::Normal(normal) => {
                let along_u = *normal.strength;
                let along_v = if *normal.green == Green::Up {
                    along_u
                } else {
                    -along_u
                };
                (Role::Normal, &normal.image, [along_u, along_v])
            }
        };

        let map = self.map(role, Alpha::Ignored, image.get()?)?;
        Ok(Map {
            strength: strength.map(|slope| slope as f32),
            ..map
        })
    }
}
