//! A `World` from one `View`: what to draw, sorted and batched.
//!
//! A `DrawList` is plain data, and making one changes and simulates nothing. Its positions are
//! relative to the eye, so that they stay exact in single precision.

mod clipping;
mod cost;
mod frustum;
mod halves;
mod layer;
mod lights;
mod overlap;
pub(crate) mod shadows;
pub(crate) mod sort;
mod sprite;
mod sprite_builder;
mod view;

use std::ops::Range;

pub(crate) use cost::check_memory;
use glam::{DAffine3, DMat4, Mat4};
pub(crate) use halves::Half;
use halves::Halves;
pub(crate) use layer::Layer;
use layer::{Arranger, UnsortedLayer};
pub(crate) use lights::ViewLights;
pub(crate) use sprite::Sprite;
use sprite_builder::SpriteBuilder;
pub(crate) use view::{Ray, View, Whereabouts};

use crate::asset::surface::Blend;
use crate::scene::Scene;
use crate::scene::object::{Body, MeshBody, MeshPart, Points};
use crate::scene::picture::{Choice, SpritePicture};
use crate::world::World;

pub(crate) struct DrawList<'a> {
    pub world: &'a World<'a>,
    pub view: &'a View,
    pub lights: ViewLights,
    /// The layers are drawn in this order.
    pub opaque: Layer<'a>,
    /// Meshes that are opaque too, but show what is in the first layer through themselves.
    pub glass: Layer<'a>,
    pub blended: Layer<'a>,
    pub on_top: Layer<'a>,
}

#[derive(Clone)]
pub(crate) enum Draw<'a> {
    Mesh {
        object: usize,
        body: &'a MeshBody,
        part: &'a MeshPart,
        /// None for the whole. Both halves of a part are draws of the same layer.
        half: Option<Half>,
    },
    /// Sprites of one class, and of one object if a vertex shader needs that object's space.
    Sprites {
        /// In its layer's sprites.
        range: Range<usize>,
        form: SpriteForm,
    },
    /// Points that are all like `first` and need no sorting, drawn straight from their positions.
    Cloud {
        points: &'a Points,
        first: Sprite,
        form: SpriteForm,
    },
}

impl Draw<'_> {
    fn only(mut self, wanted: Option<Half>) -> Self {
        if let Self::Mesh { half, .. } = &mut self {
            *half = wanted;
        }
        self
    }
}

/// What sprites are drawn as. Points are quicker, and are taken where they look the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SpriteForm {
    Points,
    Quads,
}

impl<'a> DrawList<'a> {
    /// `largest_point` is the size in pixels up to which the driver's points are as good as quads.
    pub fn new(world: &'a World<'a>, view: &'a View, largest_point: f32) -> Self {
        let arranger = Arranger {
            world,
            view,
            largest_point,
        };

        // Light adds up alike in any order.
        let needs_sorting = world.shown().any(|(_, object)| blends_over(&object.body));

        let mut collector = Collector {
            arranger,
            needs_sorting,
            opaque: UnsortedLayer::default(),
            glass: UnsortedLayer::default(),
            blended: UnsortedLayer::default(),
            on_top: UnsortedLayer::default(),
        };
        for (number, _) in world.shown() {
            collector.add_object(number);
        }

        Self {
            world,
            view,
            lights: ViewLights::new(&world.lights, view),
            opaque: arranger.in_file_order(collector.opaque),
            glass: arranger.in_file_order(collector.glass),
            blended: if needs_sorting {
                arranger.back_to_front(collector.blended)
            } else {
                arranger.in_any_order(collector.blended)
            },
            on_top: arranger.back_to_front(collector.on_top),
        }
    }

    /// What `casters` put into a shadow map, all in the opaque layer. `view` is the light's.
    pub fn of_casters(world: &'a World<'a>, view: &'a View, casters: &[usize]) -> Self {
        let arranger = Arranger {
            world,
            view,
            largest_point: 0.0,
        };
        let mut layer = UnsortedLayer::default();
        for &object in casters {
            shadows::add_caster(&mut layer, arranger, object);
        }

        Self {
            world,
            view,
            lights: ViewLights::new(&[], view),
            opaque: arranger.in_file_order(layer),
            glass: Layer::default(),
            blended: Layer::default(),
            on_top: Layer::default(),
        }
    }

    /// Whether any mesh shows what is behind it.
    pub fn has_transmission(&self) -> bool {
        let mut draws = self.glass.draws.iter().chain(&self.blended.draws);
        draws.any(|draw| matches!(draw, Draw::Mesh { part, .. } if part.material.surface.transmission.is_some()))
    }

    /// `transform`, followed by the move of the eye to zero.
    pub fn relative_to_eye(&self, transform: DAffine3) -> Mat4 {
        DMat4::from(DAffine3::from_translation(-self.view.eye()) * transform).as_mat4()
    }

    /// The triangles of an object's part, or of one half of it, in the order to blend them in.
    pub fn triangles_back_to_front(
        &self,
        object: usize,
        body: &MeshBody,
        part: &MeshPart,
        half: Option<Half>,
    ) -> Vec<[u32; 3]> {
        Halves::new(self.view, self.world.transforms[object], body, part).back_to_front(half)
    }

    /// What the size of a sprite has been multiplied by, for its object's scale.
    pub fn size_scale(&self, sprite: &Sprite) -> f32 {
        let builder = SpriteBuilder::new(self.world, self.view, sprite.object());
        match &self.world.scene.objects[sprite.object()].body {
            Body::Billboard(billboard) => builder.billboard_scale(billboard).y,
            Body::Points(points) => builder.size_scale(&points.look),
            Body::Emitter(emitter) => {
                let mut looks = emitter.spec.generations().map(|(spec, _)| &spec.look);
                let look = looks.find(|look| look.class == sprite.class as usize);
                look.map_or(1.0, |look| builder.size_scale(look))
            }
            _ => 1.0,
        }
    }
}

/// Deals objects into the layers.
struct Collector<'a> {
    arranger: Arranger<'a>,
    /// Whether the blended layer will be sorted.
    needs_sorting: bool,
    opaque: UnsortedLayer<'a>,
    glass: UnsortedLayer<'a>,
    blended: UnsortedLayer<'a>,
    on_top: UnsortedLayer<'a>,
}

impl<'a> Collector<'a> {
    fn add_object(&mut self, object: usize) {
        let Arranger { world, view, .. } = self.arranger;
        let builder = SpriteBuilder::new(world, view, object);

        match &world.scene.objects[object].body {
            Body::Group | Body::Use | Body::Camera | Body::Light(_) => {}
            Body::Mesh(body) => {
                for part in body.parts.iter() {
                    if body.instances > 0 && !part.mesh.indices.is_empty() {
                        let surface = &part.material.surface;
                        let layer = match surface.transmission {
                            Some(_) if !surface.blend.is_blended() => &mut self.glass,
                            _ => self.layer_for(surface.blend),
                        };
                        layer.add(Draw::Mesh {
                            object,
                            body,
                            part,
                            half: None,
                        });
                    }
                }
            }
            Body::Billboard(billboard) => {
                let layer = if billboard.on_top {
                    &mut self.on_top
                } else {
                    self.layer_for(billboard.look.blend)
                };
                layer.sprites.push(builder.billboard(billboard));
            }
            Body::Points(points) => self.add_points(points, builder),
            Body::Emitter(_) => {
                for swarm in world.swarms(object) {
                    let layer = self.layer_for(swarm.spec.look.blend);
                    layer.add_sprites(swarm.particles.len(), builder.particles(swarm));
                }
            }
        }
    }

    fn add_points(&mut self, points: &'a Points, builder: SpriteBuilder<'a>) {
        let blend = points.look.blend;
        let sprite_of = builder.points(points);

        let is_sorted = self.needs_sorting && blend.is_blended();
        if is_sorted || !is_uniform_cloud(self.arranger.world.scene, points) {
            self.layer_for(blend)
                .add_sprites(points.cloud.positions.len(), sprite_of);
            return;
        }

        let first = sprite_of(0);
        let form = self.arranger.form_of_cloud(points, &first);
        self.layer_for(blend).add(Draw::Cloud {
            points,
            first,
            form,
        });
    }

    fn layer_for(&mut self, blend: Blend) -> &mut UnsortedLayer<'a> {
        if blend.is_blended() {
            &mut self.blended
        } else {
            &mut self.opaque
        }
    }
}

/// Whether there are many points, and they differ in position and colour alone.
fn is_uniform_cloud(scene: &Scene, points: &Points) -> bool {
    // Fewer are better off sharing a draw call with their neighbours.
    const MANY: usize = 1000;

    let is_random = |picture: &SpritePicture| match picture {
        SpritePicture::Frames(frames) => matches!(frames.choice, Choice::Random),
        SpritePicture::Shape(..) => false,
    };
    let shader = scene.sprite_classes[points.look.class].shader.as_deref();
    let has_random_frames = is_random(&points.look.picture)
        || shader.is_some_and(|shader| shader.varying_pictures().any(is_random));

    points.cloud.positions.len() >= MANY && points.own.is_empty() && !has_random_frames
}

/// Whether any of it covers what is behind it in part, which makes the order matter.
fn blends_over(body: &Body) -> bool {
    match body {
        Body::Group | Body::Use | Body::Camera | Body::Light(_) => false,
        Body::Mesh(mesh) => mesh
            .parts
            .iter()
            .any(|part| part.material.surface.blend == Blend::Alpha),
        Body::Billboard(billboard) => billboard.look.blend == Blend::Alpha && !billboard.on_top,
        Body::Points(points) => points.look.blend == Blend::Alpha,
        Body::Emitter(emitter) => emitter
            .spec
            .generations()
            .any(|(spec, _)| spec.look.blend == Blend::Alpha),
    }
}

#[cfg(test)]
mod tests;
