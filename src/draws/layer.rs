//! Putting the contents of a layer in order, and its sprites into batches.

use std::ops::Range;

use rayon::prelude::*;

use super::batcher::Batcher;
use super::marks::{Mark, Marker};
use super::sprite_list::{SPRITES_PER_TASK, SpriteList};
use super::variant::{Variant, Variants};
use super::{Draw, Sprite, SpriteForm, overlap, sort};
use crate::scene::object::Points;
use crate::world::World;

/// Draws in their order, and the sprites that they refer to.
#[derive(Default)]
pub(crate) struct Layer<'a> {
    pub draws: Vec<Draw<'a>>,
    sprites: SpriteList<'a>,
    /// The numbers of those that are drawn, in the order of that.
    order: Vec<u32>,
}

impl Layer<'_> {
    pub fn sprite_count(&self) -> usize {
        self.order.len()
    }

    /// Puts the sprites at `places` in the order of drawing in the place of those in `sprites`.
    pub fn fetch_sprites(&self, places: Range<usize>, sprites: &mut Vec<Sprite>) {
        self.sprites.fetch(&self.order[places], sprites);
    }
}

/// Sprites, meshes and clouds in the file's order. The sprites are kept apart, as there are so many.
#[derive(Default)]
pub(super) struct UnsortedLayer<'a> {
    pub sprites: SpriteList<'a>,
    pub others: Vec<Other<'a>>,
}

impl<'a> UnsortedLayer<'a> {
    pub fn add(&mut self, draw: Draw<'a>) {
        self.others.push(Other {
            draw,
            sprites_before: self.sprites.len(),
        });
    }
}

/// What can be seen of a layer, in an order that gives the right picture.
pub(super) struct Sequence<'a> {
    /// Numbers in the layer's `SpriteList`.
    pub sprites: Vec<u32>,
    pub others: Vec<Other<'a>>,
}

/// A mesh or a cloud, with its place among the sprites.
pub(super) struct Other<'a> {
    pub draw: Draw<'a>,
    pub sprites_before: usize,
}

/// What sprites must agree in to share a draw call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BatchKey {
    class: usize,
    variant: Variant,
    /// A shader has one object's space, clock and uniforms for the whole call. This is that object,
    /// or the bits of its time where nothing else of it counts.
    owner: u64,
}

/// Turns an `UnsortedLayer` into a `Layer`.
pub(super) struct Arranger<'a> {
    pub world: &'a World<'a>,
    pub marker: Marker<'a>,
}

impl<'a> Arranger<'a> {
    pub fn in_file_order(&self, layer: UnsortedLayer<'a>) -> Layer<'a> {
        let marks = layer.sprites.marks(&self.marker);
        self.as_it_stands(layer, &marks)
    }

    fn as_it_stands(&self, layer: UnsortedLayer<'a>, marks: &[Mark]) -> Layer<'a> {
        let UnsortedLayer {
            sprites,
            mut others,
        } = layer;

        let numbers = (0..).zip(marks);
        let seen = numbers.filter(|(_, mark)| mark.footprint.is_seen());
        let seen: Vec<u32> = seen.map(|(number, _)| number).collect();
        for other in &mut others {
            let before = other.sprites_before;
            other.sprites_before = seen.partition_point(|number| (*number as usize) < before);
        }

        let sequence = Sequence {
            sprites: seen,
            others,
        };
        self.in_batches(sequence, sprites, marks)
    }

    /// Orders each large batch by its place on screen. A software rasteriser then finds the sprites
    /// of each tile together in memory, and draws them faster.
    pub fn in_any_order(&self, layer: UnsortedLayer<'a>) -> Layer<'a> {
        const MANY: usize = 20_000;

        let marks = layer.sprites.marks(&self.marker);
        let mut layer = self.as_it_stands(layer, &marks);
        for draw in &layer.draws {
            if let Draw::Sprites { range, .. } = draw
                && range.len() >= MANY
            {
                let numbers = &mut layer.order[range.clone()];
                let cell_of =
                    |number: &u32| u16::from_le_bytes(marks[*number as usize].footprint.min);
                let cells: Vec<u16> = numbers.iter().map(cell_of).collect();
                let grouped = sort::by_bucket(&cells, |place| numbers[place]);
                numbers.copy_from_slice(&grouped);
            }
        }
        layer
    }

    /// By depth, and then by what rays find of the meshes. Ties stay in the file's order.
    pub fn back_to_front(&self, layer: UnsortedLayer<'a>) -> Layer<'a> {
        let UnsortedLayer { sprites, others } = layer;
        let marks = sprites.marks(&self.marker);
        let sorted = sort::back_to_front(marks.len(), |number| {
            let mark = &marks[number];
            mark.footprint.is_seen().then_some(mark.depth)
        });

        let depths = others.iter().map(|other| self.draw_depth(&other.draw));
        let depths: Vec<f32> = depths.map(|depth| depth as f32).collect();
        let place_other = |number: u32| {
            let other = &others[number as usize];
            let rank = sort::rank(depths[number as usize], other.sprites_before as u32);
            let is_before =
                |sprite: &u32| sort::rank(marks[*sprite as usize].depth, *sprite) < rank;
            Other {
                draw: other.draw.clone(),
                sprites_before: sorted.partition_point(is_before),
            }
        };
        let others = sort::back_to_front(others.len(), |number| Some(depths[number]));

        let sequence = Sequence {
            others: others.into_iter().map(place_other).collect(),
            sprites: sorted,
        };
        let sequence = overlap::mend(sequence, &sprites, self.world, self.marker.view);
        self.in_batches(sequence, sprites, &marks)
    }

    fn in_batches(
        &self,
        sequence: Sequence<'a>,
        sprites: SpriteList<'a>,
        marks: &[Mark],
    ) -> Layer<'a> {
        let variants = if self.marker.tuning.makes_variants {
            Variants::worthwhile(marks, &self.marker)
        } else {
            Variants::default()
        };
        let mut batching = Batching {
            arranger: self,
            marks,
            variants,
            batcher: None,
            draws: Vec::new(),
        };

        let mut order = sequence.sprites;
        if sequence.others.is_empty() && batching.add_if_uniform(order.len()) {
            let draws = batching.draws;
            return Layer {
                draws,
                sprites,
                order,
            };
        }

        let mut start = 0;
        for other in sequence.others {
            batching.add(&mut order[start..other.sprites_before], start);
            if !batching
                .draws
                .last_mut()
                .is_some_and(|last| last.take_in(&other.draw))
            {
                batching.draws.push(other.draw);
            }
            start = other.sprites_before;
        }
        batching.add(&mut order[start..], start);

        Layer {
            draws: batching.draws,
            sprites,
            order,
        }
    }

    /// `first` stands for every point, at the nearest depth that any can have.
    pub fn form_of_cloud(&self, points: &Points, first: &Sprite) -> SpriteForm {
        let view = self.marker.view;
        let transform = &self.world.transforms[first.object()];
        let corners = points.extent.bounds.transformed(transform).corners();
        let depths = corners.map(|corner| view.depth(corner - view.eye()));
        let nearest = depths.fold(f64::INFINITY, f64::min);

        form_for(self.marker.fits_point(first, nearest.max(view.camera.near)))
    }

    fn draw_depth(&self, draw: &Draw) -> f64 {
        let view = self.marker.view;
        if let Draw::MeshParticles { instances, .. } = draw {
            return view.depth(instances.middle.as_dvec3());
        }

        // A sorted layer holds no clouds or copies.
        let Draw::Mesh {
            object, body, part, ..
        } = draw
        else {
            return 0.0;
        };

        let center = body.origin + self.world.part_center(*object, part);
        let center = self.world.transforms[*object].transform_point3(center);
        // Rounded as a sprite's position is, so that the two tie where they lie together.
        let from_eye = (center - view.eye()).as_vec3();
        view.depth(from_eye.as_dvec3())
    }
}

/// Makes the draws of one layer.
struct Batching<'a, 'b> {
    arranger: &'b Arranger<'a>,
    marks: &'b [Mark],
    variants: Variants,
    /// It is made when it is first needed.
    batcher: Option<Batcher<BatchKey>>,
    draws: Vec<Draw<'a>>,
}

impl Batching<'_, '_> {
    /// Adds one draw for all `count` sprites that are seen, if they can share it. Their order does
    /// not matter here, so this reads the marks as they lie in memory.
    fn add_if_uniform(&mut self, count: usize) -> bool {
        let Some(first) = self.marks.iter().find(|mark| mark.footprint.is_seen()) else {
            return true;
        };
        let key = self.key_of(first);

        let tasks = self.marks.par_chunks(SPRITES_PER_TASK);
        let fit_points = tasks.map(|marks| {
            let mut seen = marks.iter().filter(|mark| mark.footprint.is_seen());
            seen.try_fold(true, |all_fit, mark| {
                (self.key_of(mark) == key).then_some(all_fit && mark.fits_point())
            })
        });
        let Some(all_fit) = fit_points.try_reduce(|| true, |a, b| Some(a && b)) else {
            return false;
        };

        self.draws.push(Draw::Sprites {
            range: 0..count,
            form: form_for(all_fit),
            variant: key.variant,
        });
        true
    }

    /// Puts `numbers` into batches, and adds a draw for each. They are at `start` in the layer.
    fn add(&mut self, numbers: &mut [u32], start: usize) {
        if numbers.is_empty() {
            return;
        }
        let screen = &self.arranger.marker.screen;
        let mut batcher = self.batcher.take().unwrap_or_else(|| Batcher::new(screen));
        batcher.close();
        let first_batch = batcher.kinds.len();

        // For each new batch: how many it has, and whether they all fit points.
        let mut tallies: Vec<(usize, bool)> = Vec::new();
        let mut batches = Vec::with_capacity(numbers.len());
        for number in &*numbers {
            let mark = &self.marks[*number as usize];
            let batch = batcher.add(self.key_of(mark), mark.footprint) - first_batch as u32;
            batches.push(batch);

            tallies.resize(batcher.kinds.len() - first_batch, (0, true));
            let (count, all_fit) = &mut tallies[batch as usize];
            *count += 1;
            *all_fit &= mark.fits_point();
        }
        let grouped = sort::by_bucket(&batches, |place| numbers[place]);
        numbers.copy_from_slice(&grouped);

        let mut start = start;
        for ((count, all_fit), key) in tallies.into_iter().zip(&batcher.kinds[first_batch..]) {
            self.draws.push(Draw::Sprites {
                range: start..start + count,
                form: form_for(all_fit),
                variant: key.variant,
            });
            start += count;
        }
        self.batcher = Some(batcher);
    }

    #[inline(always)]
    fn key_of(&self, mark: &Mark) -> BatchKey {
        let class = &self.arranger.marker.classes[mark.class()];
        let object = mark.style.object();
        let owner = match &class.shader {
            None => 0,
            Some(shader) if shader.vertex.is_some() || shader.has_keyed_uniform() => object as u64,
            Some(_) => self.arranger.world.playhead(object).time.to_bits(),
        };
        BatchKey {
            class: mark.class(),
            variant: self.variants.choose(mark, class),
            owner,
        }
    }
}

fn form_for(all_fit_points: bool) -> SpriteForm {
    if all_fit_points {
        SpriteForm::Points
    } else {
        SpriteForm::Quads
    }
}
