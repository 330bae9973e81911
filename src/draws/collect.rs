//! Deals what the objects draw into layers.

use super::details::Details;
use super::layer::{Arranger, UnsortedLayer};
use super::sprite_builder::SpriteBuilder;
use super::{Draw, Sprite, SpriteForm, is_uniform_cloud, mesh_particles, ribbon};
use crate::asset::surface::Blend;
use crate::scene::object::{Body, MeshBody, MeshPart, Points};
use crate::scene::sprite::Look;
use crate::world::Swarm;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// With whether the blended layers will be sorted.
    Picture { needs_sorting: bool },
    /// Only what can cast a shadow, all in the opaque layer.
    Shadow,
}

pub(super) struct Collector<'a> {
    arranger: Arranger<'a>,
    purpose: Purpose,
    pub details: Details,
    pub opaque: UnsortedLayer<'a>,
    pub glass: UnsortedLayer<'a>,
    /// By rising order, each with that.
    pub blended: Vec<(f64, UnsortedLayer<'a>)>,
    pub distorting: UnsortedLayer<'a>,
    pub on_top: UnsortedLayer<'a>,
}

impl<'a> Collector<'a> {
    pub fn new(arranger: Arranger<'a>, purpose: Purpose) -> Self {
        Self {
            arranger,
            purpose,
            details: Details::default(),
            opaque: UnsortedLayer::default(),
            glass: UnsortedLayer::default(),
            blended: Vec::new(),
            distorting: UnsortedLayer::default(),
            on_top: UnsortedLayer::default(),
        }
    }

    pub fn add_object(&mut self, object: usize) {
        let Arranger { world, view, .. } = self.arranger;

        match &world.scene.objects[object].body {
            Body::Group | Body::Use | Body::Camera | Body::Light(_) => return,
            Body::Trail(_) | Body::Beam(_) => {}
            Body::Mesh(body) if body.instances == 0 => return,
            Body::Mesh(body) => {
                if let Some(pose) = world.pose(object) {
                    self.details.add_pose(object, pose);
                }
                return self.add_parts(object, body, |part| Draw::Mesh {
                    object,
                    body,
                    part,
                    half: None,
                });
            }
            Body::Billboard(billboard) => {
                let builder = self.builder(object, &billboard.look, false);
                let sprite = self.adapter(&billboard.look)(builder.billboard(billboard));
                let layer = if billboard.on_top {
                    &mut self.on_top
                } else {
                    self.layer_for(object, billboard.look.blend)
                };
                return layer.sprites.push(sprite);
            }
            Body::Points(points) => return self.add_points(object, points),
            Body::Emitter(_) => {}
        }

        // Trails come first, so that a particle wins a tie with its own.
        if self.purpose != Purpose::Shadow {
            for ribbon in world.ribbons(object) {
                let mut details = std::mem::take(&mut self.details);
                let layer = self.layer_for(object, ribbon.look.look.blend);
                ribbon::add_segments(
                    world,
                    view,
                    object,
                    ribbon,
                    &mut details,
                    &mut layer.sprites,
                );
                self.details = details;
            }
        }
        for swarm in world.swarms(object) {
            self.add_swarm(object, swarm);
        }
    }

    fn add_parts(
        &mut self,
        object: usize,
        body: &'a MeshBody,
        draw_of: impl Fn(&'a MeshPart) -> Draw<'a>,
    ) {
        for part in body
            .parts
            .iter()
            .filter(|part| !part.mesh.indices.is_empty())
        {
            let surface = &part.material.surface;
            let layer = match self.purpose {
                Purpose::Shadow if !part.can_cast_shadow() => continue,
                Purpose::Picture { .. }
                    if surface.transmission.is_some() && !surface.blend.is_blended() =>
                {
                    &mut self.glass
                }
                _ => self.layer_for(object, surface.blend),
            };
            layer.add(draw_of(part));
        }
    }

    fn add_swarm(&mut self, object: usize, swarm: &'a Swarm<'a>) {
        let Arranger { world, view, .. } = self.arranger;

        if let Some(body) = swarm.spec.mesh()
            && let Some(instances) =
                mesh_particles::add(world, view, object, swarm, &mut self.details)
        {
            self.add_parts(object, body, |part| Draw::MeshParticles {
                object,
                body,
                part,
                instances,
            });
        }

        if let Some(look) = swarm.spec.look()
            && (self.purpose != Purpose::Shadow || look.can_cast_shadow())
        {
            let dissolves = swarm.spec.dissolve_over_life.0.is_some();
            let sprite_of = self.builder(object, look, dissolves).particles(swarm, look);
            let adapt = self.adapter(look);
            self.layer_for(object, look.blend)
                .add_sprites(swarm.particles.len(), |number| adapt(sprite_of(number)));
        }
    }

    fn add_points(&mut self, object: usize, points: &'a Points) {
        let look = &points.look;
        let sprite_of = self.builder(object, look, false).points(points);
        let adapt = self.adapter(look);

        let is_sorted = look.blend.is_blended()
            && self.purpose
                == Purpose::Picture {
                    needs_sorting: true,
                };
        if is_sorted || !is_uniform_cloud(self.arranger.world.scene, points) {
            let count = points.cloud.positions.len();
            return self
                .layer_for(object, look.blend)
                .add_sprites(count, |number| adapt(sprite_of(number)));
        }

        let first = adapt(sprite_of(0));
        let form = match self.purpose {
            Purpose::Picture { .. } => self.arranger.form_of_cloud(points, &first),
            Purpose::Shadow => SpriteForm::Quads,
        };
        self.layer_for(object, look.blend).add(Draw::Cloud {
            points,
            first,
            form,
        });
    }

    fn builder(&mut self, object: usize, look: &Look, dissolves: bool) -> SpriteBuilder<'a> {
        let Arranger { world, view, .. } = self.arranger;
        let row = self.details.sprite_look(
            look,
            dissolves,
            &world.transforms[object],
            world.playhead(object),
        );
        SpriteBuilder::new(world, view, object).with_row(row)
    }

    /// What makes a sprite fit for a shadow map, and leaves any other as it is.
    fn adapter(&self, look: &Look) -> impl Fn(Sprite) -> Sprite + Sync + use<> {
        let Arranger { world, view, .. } = self.arranger;
        let is_shadow = self.purpose == Purpose::Shadow;
        let is_for_lamp = is_shadow && view.is_perspective();
        // Only a shader reads it, and a map must not be drawn again for it alone.
        let drops_life = is_shadow && world.scene.sprite_classes[look.class].shader.is_none();

        move |mut sprite| {
            if is_for_lamp {
                sprite.style = sprite.style.facing_lamp();
            }
            if drops_life {
                sprite.life = 0.0;
            }
            sprite
        }
    }

    fn layer_for(&mut self, object: usize, blend: Blend) -> &mut UnsortedLayer<'a> {
        if self.purpose == Purpose::Shadow || !blend.is_blended() {
            return &mut self.opaque;
        }
        if blend == Blend::Distort {
            return &mut self.distorting;
        }

        let order = self.arranger.world.scene.objects[object].order;
        let position = self.blended.partition_point(|(other, _)| *other < order);
        if self
            .blended
            .get(position)
            .is_none_or(|(other, _)| *other != order)
        {
            self.blended
                .insert(position, (order, UnsortedLayer::default()));
        }
        &mut self.blended[position].1
    }
}
