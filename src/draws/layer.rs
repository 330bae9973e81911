//! Putting the contents of a layer in order, and its sprites into batches.

use std::ops::Range;

use rayon::prelude::*;

use super::{Draw, Sprite, SpriteForm, View, overlap, sort};
use crate::scene::object::Points;
use crate::scene::shader::Shader;
use crate::world::World;

/// Fewer sprites than this are not worth handing to another thread.
pub(super) const SPRITES_PER_TASK: usize = 1 << 13;

/// Draws in their order, and the sprites that they refer to.
#[derive(Default)]
pub(crate) struct Layer<'a> {
    pub draws: Vec<Draw<'a>>,
    pub sprites: Vec<Sprite>,
}

/// One sequence of sprites, meshes and clouds. The sprites are kept apart, as there are so many.
#[derive(Default)]
pub(super) struct UnsortedLayer<'a> {
    pub sprites: Vec<Sprite>,
    pub others: Vec<Other<'a>>,
}

/// A mesh or a cloud, with its place among the sprites.
pub(super) struct Other<'a> {
    pub draw: Draw<'a>,
    pub sprites_before: usize,
}

impl<'a> UnsortedLayer<'a> {
    pub fn add(&mut self, draw: Draw<'a>) {
        self.others.push(Other {
            draw,
            sprites_before: self.sprites.len(),
        });
    }

    /// Adds `sprite_of` each number below `count`.
    pub fn add_sprites(&mut self, count: usize, sprite_of: impl Fn(usize) -> Sprite + Sync) {
        let numbers = (0..count).into_par_iter().with_min_len(SPRITES_PER_TASK);
        self.sprites.par_extend(numbers.map(&sprite_of));
    }
}

/// Turns an `UnsortedLayer` into a `Layer`.
#[derive(Clone, Copy)]
pub(super) struct Arranger<'a> {
    pub world: &'a World<'a>,
    pub view: &'a View,
    /// The size in pixels up to which a sprite may be a GL point.
    pub largest_point: f32,
}

impl<'a> Arranger<'a> {
    pub fn in_file_order(self, layer: UnsortedLayer<'a>) -> Layer<'a> {
        let UnsortedLayer { sprites, others } = layer;
        let mut draws = Vec::new();

        let mut start = 0;
        for other in others {
            self.add_batches(&sprites, start..other.sprites_before, &mut draws);
            draws.push(other.draw);
            start = other.sprites_before;
        }
        self.add_batches(&sprites, start..sprites.len(), &mut draws);

        Layer { draws, sprites }
    }

    /// By depth, and then by what rays find of the meshes. Ties stay in the file's order.
    pub fn back_to_front(self, layer: UnsortedLayer<'a>) -> Layer<'a> {
        // Where the meshes and clouds stand in the whole sequence. Searching this for a place
        // gives either the one that stands there, or how many come before the sprite that does.
        let others = layer.others.iter().enumerate();
        let places: Vec<usize> = others
            .map(|(number, other)| other.sprites_before + number)
            .collect();
        let depth_at = |place: usize| match places.binary_search(&place) {
            Ok(other) => self.draw_depth(&layer.others[other].draw) as f32,
            Err(others) => self.sprite_depth(&layer.sprites[place - others]) as f32,
        };

        let mut sorted = UnsortedLayer::default();
        sorted.sprites.reserve_exact(layer.sprites.len());
        let length = layer.sprites.len() + layer.others.len();
        for place in sort::back_to_front((0..length).map(depth_at)) {
            match places.binary_search(&place) {
                Ok(other) => sorted.add(layer.others[other].draw.clone()),
                Err(others) => sorted.sprites.push(layer.sprites[place - others]),
            }
        }

        drop(layer);
        self.in_file_order(overlap::mend(sorted, self.world, self.view))
    }

    /// Orders each large batch by its place on screen. A software rasteriser then finds the
    /// sprites of each tile together in memory, and draws them faster.
    pub fn in_any_order(self, layer: UnsortedLayer<'a>) -> Layer<'a> {
        const MANY: usize = 20_000;

        let Layer { draws, mut sprites } = self.in_file_order(layer);
        for draw in &draws {
            if let Draw::Sprites { range, .. } = draw
                && range.len() >= MANY
            {
                let grouped = self.grouped_by_tile(&sprites[range.clone()]);
                if grouped.len() == sprites.len() {
                    sprites = grouped;
                } else {
                    sprites[range.clone()].copy_from_slice(&grouped);
                }
            }
        }
        Layer { draws, sprites }
    }

    fn grouped_by_tile(self, sprites: &[Sprite]) -> Vec<Sprite> {
        const TILE_PIXELS: f32 = 32.0;
        // The grid repeats after this many tiles each way.
        const TILES: u32 = 64;

        let to_camera = self.view.axes.transpose().as_mat3();
        let tiles_per_unit = self.view.pixels_per_unit(1.0) as f32 / TILE_PIXELS;
        let is_perspective = self.view.is_perspective();
        let tile_of = |sprite: &Sprite| {
            let seen = to_camera * sprite.position;
            let depth = if is_perspective { -seen.z } else { 1.0 };
            let from_middle = seen.truncate() * tiles_per_unit / depth;
            let tile = (from_middle + TILES as f32).as_uvec2() % TILES;
            (tile.y * TILES + tile.x) as u16
        };

        let tiles = sprites
            .par_iter()
            .with_min_len(SPRITES_PER_TASK)
            .map(tile_of);
        sort::by_bucket(&tiles.collect::<Vec<_>>(), |number| sprites[number])
    }

    /// Adds a draw for each run of sprites in `range` that can share one.
    fn add_batches(self, sprites: &[Sprite], range: Range<usize>, draws: &mut Vec<Draw<'a>>) {
        let mut start = range.start;
        for batch in sprites[range].chunk_by(|a, b| self.can_share_call(a, b)) {
            let end = start + batch.len();
            draws.push(Draw::Sprites {
                range: start..end,
                form: self.form_of_batch(batch),
            });
            start = end;
        }
    }

    fn can_share_call(self, a: &Sprite, b: &Sprite) -> bool {
        // A shader has one object's space, clock and uniforms for the whole call.
        let tells_objects_apart = |shader: &Shader| {
            let time_of = |sprite: &Sprite| self.world.playhead(sprite.object()).time;
            shader.vertex.is_some() || shader.has_keyed_uniform() || time_of(a) != time_of(b)
        };
        a.class == b.class
            && (a.object() == b.object() || !self.shader_of(a).is_some_and(tells_objects_apart))
    }

    fn form_of_batch(self, batch: &[Sprite]) -> SpriteForm {
        let fits_point = |sprite: &Sprite| {
            // One behind the near plane is not drawn, so its size does not count.
            let depth = self.sprite_depth(sprite);
            let is_drawn = depth >= self.view.camera.near;
            self.fits_point(sprite, if is_drawn { depth } else { f64::INFINITY })
        };

        if batch
            .par_iter()
            .with_min_len(SPRITES_PER_TASK)
            .all(fits_point)
        {
            SpriteForm::Points
        } else {
            SpriteForm::Quads
        }
    }

    /// `first` stands for every point, at the nearest depth that any can have.
    pub fn form_of_cloud(self, points: &Points, first: &Sprite) -> SpriteForm {
        let transform = &self.world.transforms[first.object()];
        let corners = points.extent.bounds.transformed(transform).corners();
        let depths = corners.map(|corner| self.view.depth(corner - self.view.eye()));
        let nearest = depths.fold(f64::INFINITY, f64::min);

        if self.fits_point(first, nearest.max(self.view.camera.near)) {
            SpriteForm::Points
        } else {
            SpriteForm::Quads
        }
    }

    fn fits_point(self, sprite: &Sprite, depth: f64) -> bool {
        self.largest_point > 0.0
            && self.shader_of(sprite).is_none()
            && !self.world.scene.sprite_classes[sprite.class as usize].is_lit
            && sprite.is_plain_square()
            && sprite.height_in_pixels(self.view, depth) <= self.largest_point
    }

    fn shader_of(self, sprite: &Sprite) -> Option<&'a Shader> {
        let class = &self.world.scene.sprite_classes[sprite.class as usize];
        class.shader.as_deref()
    }

    fn sprite_depth(self, sprite: &Sprite) -> f64 {
        self.view.depth(sprite.position.as_dvec3())
    }

    fn draw_depth(self, draw: &Draw) -> f64 {
        if let Draw::MeshParticles { instances, .. } = draw {
            return self.view.depth(instances.middle.as_dvec3());
        }

        // A sorted layer holds no clouds.
        let Draw::Mesh {
            object, body, part, ..
        } = draw
        else {
            return 0.0;
        };

        let center = body.origin + self.world.part_center(*object, part);
        let center = self.world.transforms[*object].transform_point3(center);
        // Rounded as a sprite's position is, so that the two tie where they lie together.
        let from_eye = (center - self.view.eye()).as_vec3();
        self.view.depth(from_eye.as_dvec3())
    }
}
