//! Deals what the objects draw into layers.

use glam::DAffine3;

use super::details::Details;
use super::footprint::Footprint;
use super::layer::{Arranger, UnsortedLayer};
use super::marks::Marker;
use super::sprite_builder::SpriteBuilder;
use super::sprite_list::Maker;
use super::{Draw, SpriteForm, View, is_uniform_cloud, mesh_particles, ribbon};
use crate::asset::surface::Blend;
use crate::scene::object::{Body, MeshBody, MeshPart, Points};
use crate::scene::sprite::Look;
use crate::world::{Swarm, World};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// With whether the blended layers will be sorted.
    Picture { needs_sorting: bool },
    /// Only what can cast a shadow, all in the opaque layer.
    Shadow,
}

pub(super) struct Collector<'a, 'b> {
    arranger: &'b Arranger<'a>,
    world: &'a World<'a>,
    view: &'a View,
    purpose: Purpose,
    /// From the world.
    to_view: DAffine3,
    /// Of each mesh and cloud in `opaque`.
    pub opaque_footprints: Vec<Footprint>,
    pub details: Details,
    pub opaque: UnsortedLayer<'a>,
    pub glass: UnsortedLayer<'a>,
    /// By rising order, each with that.
    pub blended: Vec<(f64, UnsortedLayer<'a>)>,
    pub distorting: UnsortedLayer<'a>,
    pub on_top: UnsortedLayer<'a>,
}

impl<'a, 'b> Collector<'a, 'b> {
    pub fn new(arranger: &'b Arranger<'a>, purpose: Purpose) -> Self {
        Self {
            arranger,
            world: arranger.world,
            view: arranger.marker.view,
            purpose,
            to_view: arranger.marker.view.to_view_space(),
            opaque_footprints: Vec::new(),
            details: Details::default(),
            opaque: UnsortedLayer::default(),
            glass: UnsortedLayer::default(),
            blended: Vec::new(),
            distorting: UnsortedLayer::default(),
            on_top: UnsortedLayer::default(),
        }
    }

    pub fn add_object(&mut self, object: usize) {
        let Self { world, view, .. } = *self;

        match &world.scene.objects[object].body {
            Body::Group | Body::Use | Body::Camera | Body::Light(_) => return,
            Body::Trail(_) | Body::Beam(_) => {}
            Body::Mesh(body) if body.instances == 0 => return,
            Body::Mesh(body) => {
                let footprint = self.footprint_of_mesh(object, body);
                if !footprint.is_seen() {
                    return;
                }
                if let Some(pose) = world.pose(object) {
                    self.details.add_pose(object, pose);
                }
                return self.add_parts(object, body, footprint, |part| Draw::Mesh {
                    object,
                    body,
                    part,
                    half: None,
                });
            }
            Body::Billboard(billboard) => {
                let builder = self.builder(object, &billboard.look, false);
                let sprite = builder.billboard(billboard);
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

    fn footprint_of_mesh(&self, object: usize, body: &MeshBody) -> Footprint {
        let Marker { screen, tuning, .. } = &self.arranger.marker;
        let mut shaders = body.parts.iter().flat_map(|part| &part.material.shader);
        let is_placed = body.playback.is_some() || shaders.any(|shader| shader.vertex.is_some());
        if is_placed || !tuning.uses_footprints {
            return screen.everywhere();
        }
        let to_view = self.to_view * self.world.transforms[object];
        screen.of_box(body.extent.bounds, to_view)
    }

    fn add_parts(
        &mut self,
        object: usize,
        body: &'a MeshBody,
        footprint: Footprint,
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
        self.note_footprint(footprint);
    }

    /// For whatever has just been added to `opaque`.
    fn note_footprint(&mut self, footprint: Footprint) {
        let count = self.opaque.others.len();
        self.opaque_footprints.resize(count, footprint);
    }

    fn add_swarm(&mut self, object: usize, swarm: &'a Swarm<'a>) {
        let Self { world, view, .. } = *self;

        if let Some(body) = swarm.spec.mesh() {
            let is_sorted = self.is_sorted();
            let details = &mut self.details;
            let footprint = self.arranger.marker.screen.everywhere();
            for instances in
                mesh_particles::add(world, view, object, swarm, body, is_sorted, details)
            {
                self.add_parts(object, body, footprint, |part| Draw::MeshParticles {
                    object,
                    body,
                    part,
                    instances,
                });
            }
        }

        if let Some(look) = swarm.spec.look()
            && (self.purpose != Purpose::Shadow || look.can_cast_shadow())
        {
            let dissolves = swarm.spec.dissolve_over_life.0.is_some();
            let maker = self.builder(object, look, dissolves).particles(swarm, look);
            self.layer_for(object, look.blend).sprites.add(maker);
        }
    }

    fn add_points(&mut self, object: usize, points: &'a Points) {
        let look = &points.look;
        let maker = self.builder(object, look, false).points(points);

        let is_sorted = look.blend.is_blended() && self.is_sorted();
        if is_sorted || !is_uniform_cloud(self.world.scene, points) {
            return self.layer_for(object, look.blend).sprites.add(maker);
        }

        let first = maker.sprite(0);
        let form = match self.purpose {
            Purpose::Picture { .. } => self.arranger.form_of_cloud(points, &first),
            Purpose::Shadow => SpriteForm::Quads,
        };
        self.layer_for(object, look.blend).add(Draw::Cloud {
            points,
            first,
            form,
        });
        self.note_footprint(self.arranger.marker.screen.everywhere());
    }

    /// Whether the blended layers will be.
    fn is_sorted(&self) -> bool {
        matches!(
            self.purpose,
            Purpose::Picture {
                needs_sorting: true
            }
        )
    }

    fn builder(&mut self, object: usize, look: &Look, dissolves: bool) -> SpriteBuilder<'a> {
        let Self { world, view, .. } = *self;
        let row = self.details.sprite_look(
            look,
            dissolves,
            &world.transforms[object],
            world.playhead(object),
        );
        SpriteBuilder::new(world, view, object).with(row, self.purpose == Purpose::Shadow)
    }

    fn layer_for(&mut self, object: usize, blend: Blend) -> &mut UnsortedLayer<'a> {
        if self.purpose == Purpose::Shadow || !blend.is_blended() {
            return &mut self.opaque;
        }
        if blend == Blend::Distort {
            return &mut self.distorting;
        }

        let order = self.world.scene.objects[object].order;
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
