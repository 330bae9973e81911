//! Whether a shadow map would come out as before.

use std::hash::Hash;

use bytemuck::{bytes_of, cast_slice};
use xxhash_rust::xxh3::Xxh3;

use crate::asset::surface::Blend;
use crate::draws::{Draw, DrawList, SPRITES_AT_ONCE, Sprite};
use crate::scene::picture::SpritePicture;
use crate::scene::shader::Shader;

/// Equal for two lists of casters that give the same map. `load` tells one loaded scene from
/// another, and counts only for what depends on more than a mesh and its place.
pub(crate) fn signature(list: &DrawList, load: u64) -> u128 {
    let DrawList { world, view, .. } = list;
    let mut hasher = Xxh3::new();
    hasher.update(bytes_of(&view.projection()));
    hasher.update(bytes_of(&view.axes));
    hasher.update(bytes_of(&view.eye()));
    hasher.update(cast_slice(&list.details.texels));
    (view.size, world.scene.builtins.id).hash(&mut hasher);

    let add_shader = |hasher: &mut Xxh3, shader: Option<&Shader>, object: usize| {
        if let Some(shader) = shader {
            hasher.update(bytes_of(&world.transforms[object]));
            if shader.changes_with_time() {
                hasher.update(bytes_of(&world.playhead(object).time));
            }
        }
    };
    let add_sprites = |hasher: &mut Xxh3, sprites: &[Sprite]| {
        load.hash(hasher);
        hasher.update(cast_slice(sprites));
        let class = &world.scene.sprite_classes[sprites[0].class as usize];
        add_shader(hasher, class.shader.as_deref(), sprites[0].object());
    };

    let mut sprites = Vec::new();
    for draw in &list.opaque.draws {
        match draw {
            Draw::Sprites { range, .. } => {
                for start in range.clone().step_by(SPRITES_AT_ONCE) {
                    let end = range.end.min(start + SPRITES_AT_ONCE);
                    list.opaque.fetch_sprites(start..end, &mut sprites);
                    add_sprites(&mut hasher, &sprites);
                }
            }
            Draw::Copies(_) => unreachable!("a list of casters has each mesh by itself"),
            Draw::Cloud { first, .. } => {
                hasher.update(bytes_of(&world.transforms[first.object()]));
                add_sprites(&mut hasher, &[*first]);
            }
            Draw::Mesh {
                object, body, part, ..
            }
            | Draw::MeshParticles {
                object, body, part, ..
            } => {
                hasher.update(bytes_of(&world.transforms[*object]));
                hasher.update(bytes_of(&body.origin));
                (part.mesh.id, part.double_sided, body.instances).hash(&mut hasher);

                let material = &part.material;
                let surface = &material.surface;
                let picture = material.picture.as_ref().map(|tiled| &tiled.picture);
                let has_holes = surface.blend != Blend::Opaque
                    || material.features.dissolve
                    || material.features.reveal
                    || surface.transmission.is_some();
                if has_holes || picture.is_some() || material.shader.is_some() {
                    load.hash(&mut hasher);
                    if material.keyed.is_some() || picture.is_some_and(SpritePicture::varies) {
                        hasher.update(bytes_of(&world.playhead(*object).time));
                    }
                    add_shader(&mut hasher, material.shader.as_deref(), *object);
                }
            }
        }
    }
    hasher.digest128()
}
