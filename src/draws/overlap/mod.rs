//! Mends the order of a blended layer where one depth is too little to describe a mesh.
//!
//! A pool is behind some sprites and before others, whatever the depth of its middle, and a glass
//! ball is both behind and before what it holds. So each mesh becomes one or two pieces, and rays
//! from the eye find out what lies before what. Only what a ray shows to be in the wrong place is
//! moved. All else keeps its place by depth, and so do things that pass through each other.

mod grid;
mod meshes;
mod sprites;

use glam::DAffine3;
use grid::{Grid, GridBuilder};

use super::halves::{Half, Halves};
use super::layer::{Other, Sequence};
use super::sprite_list::SpriteList;
use super::{Draw, View};
use crate::base::limits;
use crate::world::World;

/// Two depths that differ by less than this share are a tie, which the file's order settles.
const TIE: f64 = 1e-4;

/// A mesh's draw, or one half of it.
#[derive(Clone, Copy)]
struct Piece {
    /// Its position among the layer's meshes.
    mesh: usize,
    /// None for the whole.
    half: Option<Half>,
}

/// `layer` holds only sprites and meshes, each sorted by its one depth.
pub(super) fn mend<'a>(
    layer: Sequence<'a>,
    list: &SpriteList,
    world: &World,
    view: &View,
) -> Sequence<'a> {
    let is_alone = layer.others.len() + layer.sprites.len() < 2;
    if is_alone || layer.others.is_empty() {
        return layer;
    }
    let (pieces, Some(grid)) = cut_up(&layer, world, view) else {
        return layer;
    };

    let order = meshes::Order::new(&pieces, &grid);
    let slots = sprites::slots(&layer, list, view, &grid, &pieces, &order);
    reassemble(layer, &pieces, &order.pieces, &slots)
}

/// The pieces in the layer's order, far halves first. The grid is None if it would be empty.
fn cut_up(layer: &Sequence, world: &World, view: &View) -> (Vec<Piece>, Option<Grid>) {
    let mut pieces = Vec::new();
    let mut grid = GridBuilder::new(view);
    let mut triangles_left = limits::ORDERED_TRIANGLES;

    for (mesh, other) in layer.others.iter().enumerate() {
        let first = pieces.len();
        pieces.push(Piece { mesh, half: None });

        // Where instances are is known only to their shader, and a wireframe covers little.
        let Draw::Mesh {
            object, body, part, ..
        } = other.draw
        else {
            continue;
        };
        let count = part.mesh.triangle_count();
        if body.instances > 1 || part.material.wireframe || !(1..=triangles_left).contains(&count) {
            continue;
        }
        triangles_left -= count;

        let transform = world.transforms[object];
        let halves = Halves::new(world, view, object, body, part);
        if halves.is_divided() {
            pieces[first].half = Some(Half::Far);
            pieces.push(Piece {
                mesh,
                half: Some(Half::Near),
            });
        }

        let to_view = view.to_view_space() * transform * DAffine3::from_translation(body.origin);
        let is_mirrored =
            (transform.matrix3.determinant() < 0.0) != world.is_part_mirrored(object, part);
        let shape = world.part_shape(object, body, part);
        for &triangle in shape.triangles() {
            let mut corners = shape
                .corners(triangle)
                .map(|at| to_view.transform_point3(at));
            if is_mirrored {
                corners.reverse();
            }
            let piece = first + usize::from(halves.half_of(triangle) == Half::Near);
            grid.add(corners, part.double_sided, piece);
        }
    }
    (pieces, grid.finish())
}

/// `order` holds positions in `pieces`. Each sprite goes before the piece at its slot of `order`,
/// and those of one slot stay in their order.
fn reassemble<'a>(
    mut layer: Sequence<'a>,
    pieces: &[Piece],
    order: &[usize],
    slots: &[u32],
) -> Sequence<'a> {
    let mut counts = vec![0; order.len() + 1];
    for &slot in slots {
        counts[slot as usize] += 1;
    }
    if !slots.is_sorted() {
        let sprites = &layer.sprites;
        layer.sprites = super::sort::by_bucket(slots, |number| sprites[number]);
    }

    let mut others: Vec<Other> = Vec::with_capacity(order.len());
    let mut sprites_before = 0;
    for (slot, &number) in order.iter().enumerate() {
        sprites_before += counts[slot];
        let Piece { mesh, mut half } = pieces[number];

        // Two halves with nothing between them are one draw again.
        if slot > 0 && counts[slot] == 0 && pieces[order[slot - 1]].mesh == mesh {
            others.pop();
            half = None;
        }
        let draw = layer.others[mesh].draw.clone().only(half);
        others.push(Other {
            draw,
            sprites_before,
        });
    }
    Sequence { others, ..layer }
}
