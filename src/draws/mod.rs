//! A `World` from one `View`: what to draw, sorted and batched.
//!
//! A `DrawList` is plain data, and making one changes and simulates nothing. Its positions are
//! relative to the eye, so that they stay exact in single precision.

mod batcher;
mod clipping;
mod collect;
mod copies;
mod cost;
mod details;
mod footprint;
mod frustum;
mod halves;
mod layer;
mod lights;
mod marks;
mod mesh_particles;
mod nearest_first;
mod overlap;
mod ribbon;
pub(crate) mod shadows;
pub(crate) mod sort;
mod sprite;
mod sprite_builder;
mod sprite_list;
mod variant;
mod view;

use std::ops::Range;

use collect::{Collector, Purpose};
pub(crate) use cost::check_memory;
pub(crate) use details::Details;
use footprint::Screen;
use glam::{DAffine3, DMat4, Mat4};
pub(crate) use halves::Half;
use halves::Halves;
use layer::Arranger;
pub(crate) use layer::Layer;
pub(crate) use lights::ViewLights;
use marks::Marker;
pub(crate) use mesh_particles::Instances;
pub(crate) use sprite::Sprite;
use sprite_builder::SpriteBuilder;
pub(crate) use variant::Variant;
pub(crate) use view::{Ray, View, Whereabouts};

use crate::asset::surface::Blend;
use crate::scene::Scene;
use crate::scene::object::{Body, MeshBody, MeshPart, Points};
use crate::scene::picture::SpritePicture;
use crate::world::World;

/// How many sprites to fetch from a layer at a time. So many stay in a core's own cache.
pub(crate) const SPRITES_AT_ONCE: usize = 1 << 14;

pub(crate) struct DrawList<'a> {
    pub world: &'a World<'a>,
    pub view: &'a View,
    pub lights: ViewLights,
    pub details: Details,
    /// The layers are drawn in this order.
    pub opaque: Layer<'a>,
    /// Meshes that are opaque too, but show what is in the first layer through themselves.
    pub glass: Layer<'a>,
    /// One for each `order`, from the lowest.
    pub blended: Vec<Layer<'a>>,
    /// It is drawn into shifts, and not into the picture.
    pub distorting: Layer<'a>,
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
    /// The same part of several objects, each with its body, which differ only in their transforms.
    Copies(Vec<(usize, &'a MeshBody, &'a MeshPart)>),
    /// A part of the mesh that each particle of a swarm is.
    MeshParticles {
        object: usize,
        body: &'a MeshBody,
        part: &'a MeshPart,
        instances: Instances,
    },
    /// Sprites of one class, and of one object if a vertex shader needs that object's space.
    Sprites {
        /// In the order that its layer's sprites are drawn in.
        range: Range<usize>,
        form: SpriteForm,
        variant: Variant,
    },
    /// Points that are all like `first` and need no sorting, drawn straight from their positions.
    Cloud {
        points: &'a Points,
        first: Sprite,
        form: SpriteForm,
    },
}

impl<'a> Draw<'a> {
    fn part(&self) -> Option<&'a MeshPart> {
        match self {
            Self::Mesh { part, .. } | Self::MeshParticles { part, .. } => Some(part),
            Self::Copies(copies) => Some(copies[0].2),
            Self::Sprites { .. } | Self::Cloud { .. } => None,
        }
    }

    /// Becomes both this and `next`, if one call can draw them.
    fn take_in(&mut self, next: &Self) -> bool {
        match (self, next) {
            (
                Self::MeshParticles {
                    object,
                    part,
                    instances,
                    ..
                },
                Self::MeshParticles {
                    object: next_object,
                    part: next_part,
                    instances: more,
                    ..
                },
            ) => object == next_object && std::ptr::eq(*part, *next_part) && instances.extend(more),
            _ => false,
        }
    }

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

/// The short cuts that a list may take. None changes the picture, and the default is none.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tuning {
    /// Leaves out what is out of view, and batches what does not overlap. It cannot go with a
    /// light's view, whose picture is shifted and has no near plane.
    pub uses_footprints: bool,
    /// The size in pixels up to which the driver's points are as good as quads.
    pub largest_point: f32,
    /// For a driver that runs every branch of a shader, so that a `Variant` can save time.
    pub makes_variants: bool,
}

impl<'a> DrawList<'a> {
    pub fn new(world: &'a World<'a>, view: &'a View, tuning: Tuning) -> Self {
        Self::of_some(world, view, tuning, |_| true)
    }

    /// Of just the objects that are `wanted`.
    pub fn of_some(
        world: &'a World<'a>,
        view: &'a View,
        tuning: Tuning,
        wanted: impl Fn(usize) -> bool,
    ) -> Self {
        let arranger = arranger(world, view, tuning);

        // Light adds up alike in any order.
        let mut blends = world
            .shown()
            .filter_map(|(_, object)| match &object.body {
                Body::Billboard(billboard) if billboard.on_top => None,
                body => Some(body.blends()),
            })
            .flatten();
        let needs_sorting = blends.any(Blend::needs_sorting);

        let mut collector = Collector::new(&arranger, Purpose::Picture { needs_sorting });
        for (number, _) in world.shown().filter(|(number, _)| wanted(*number)) {
            collector.add_object(number);
        }

        collector.opaque.others = copies::merge(
            collector.opaque.others,
            &collector.opaque_footprints,
            world,
            view,
            &arranger.marker.screen,
        );

        let arrange = |(_, layer)| {
            if needs_sorting {
                arranger.back_to_front(layer)
            } else {
                arranger.in_any_order(layer)
            }
        };
        Self {
            world,
            view,
            lights: ViewLights::new(&world.lights, view),
            details: collector.details,
            opaque: arranger.in_file_order(collector.opaque),
            glass: arranger.in_file_order(collector.glass),
            blended: collector.blended.into_iter().map(arrange).collect(),
            distorting: arranger.in_file_order(collector.distorting),
            on_top: arranger.back_to_front(collector.on_top),
        }
    }

    /// What `casters` put into a shadow map, all in the opaque layer. `view` is the light's, and
    /// sprites turn to it as they would to a camera, so that their shadows are whole from any side.
    pub fn of_casters(world: &'a World<'a>, view: &'a View, casters: &[usize]) -> Self {
        let arranger = arranger(world, view, Tuning::default());
        let mut collector = Collector::new(&arranger, Purpose::Shadow);
        for &object in casters {
            collector.add_object(object);
        }

        Self {
            world,
            view,
            lights: ViewLights::new(&[], view),
            details: collector.details,
            opaque: arranger.in_file_order(collector.opaque),
            glass: Layer::default(),
            blended: Vec::new(),
            distorting: Layer::default(),
            on_top: Layer::default(),
        }
    }

    /// Whether any mesh shows what is behind it.
    pub fn has_transmission(&self) -> bool {
        let layers = self.blended.iter().chain([&self.glass]);
        let mut parts = layers.flat_map(|layer| &layer.draws).filter_map(Draw::part);
        parts.any(|part| part.material.surface.transmission.is_some())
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
        Halves::new(self.world, self.view, object, body, part).back_to_front(half)
    }

    /// What the size of a sprite has been multiplied by, for its object's scale.
    pub fn size_scale(&self, sprite: &Sprite) -> f32 {
        let builder = SpriteBuilder::new(self.world, self.view, sprite.object());
        match &self.world.scene.objects[sprite.object()].body {
            Body::Billboard(billboard) => builder.billboard_scale(billboard).y,
            Body::Points(points) => builder.size_scale(&points.look),
            body @ Body::Emitter(_) => {
                let look = body
                    .looks()
                    .find(|look| look.class == sprite.class as usize);
                look.map_or(1.0, |look| builder.size_scale(look))
            }
            _ => 1.0,
        }
    }
}

fn arranger<'a>(world: &'a World, view: &'a View, tuning: Tuning) -> Arranger<'a> {
    Arranger {
        world,
        marker: Marker {
            view,
            screen: Screen::of(view),
            classes: &world.scene.sprite_classes,
            tuning,
        },
    }
}

/// Whether there are many points, and they differ in position and colour alone.
fn is_uniform_cloud(scene: &Scene, points: &Points) -> bool {
    // Fewer are better off sharing a draw call with their neighbours.
    const MANY: usize = 1000;

    let shader = scene.sprite_classes[points.look.class].shader.as_deref();
    let has_random_frames = points.look.picture.is_random()
        || shader.is_some_and(|shader| shader.pictures().any(SpritePicture::is_random));

    points.cloud.positions.len() >= MANY && points.own.is_empty() && !has_random_frames
}

#[cfg(test)]
mod tests;
