//! Opaque meshes that differ only in where they are, as instances of one draw.

use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::batcher::Batcher;
use super::footprint::{Footprint, Screen};
use super::layer::Other;
use super::nearest_first::{self, Volume};
use super::{Draw, View};
use crate::asset::AssetId;
use crate::base::bounds::Bounds;
use crate::scene::material::Material;
use crate::scene::object::MeshPart;
use crate::world::World;

/// Fewer copies than this do not pay for the program that instances need.
const FEWEST: usize = 16;

/// All that copies have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Likeness {
    Shared {
        mesh: AssetId,
        material: *const Material,
        double_sided: bool,
        is_mirrored: bool,
    },
    /// With its position, so that it is like no other.
    Unique(usize),
}

/// Merges the copies among `others`, which have these `footprints`. Nothing passes a sprite, or
/// anything that it may overlap, since the later of two at one depth wins.
pub(super) fn merge<'a>(
    others: Vec<Other<'a>>,
    footprints: &[Footprint],
    world: &World,
    view: &View,
    screen: &Screen,
) -> Vec<Other<'a>> {
    if others.len() < FEWEST {
        return others;
    }

    let mut batcher = Batcher::new(screen);
    let mut batches: Vec<Vec<(Other, Footprint)>> = Vec::new();
    let mut sprites_before = 0;
    for (position, (other, footprint)) in others.into_iter().zip(footprints).enumerate() {
        if other.sprites_before != sprites_before {
            sprites_before = other.sprites_before;
            batcher.close();
        }

        let likeness = likeness_of(&other.draw, world).unwrap_or(Likeness::Unique(position));
        let batch = batcher.add(likeness, *footprint) as usize;
        batches.resize_with(batcher.kinds.len(), Vec::new);
        batches[batch].push((other, *footprint));
    }

    let draws = batches.into_iter();
    draws
        .flat_map(|batch| as_one_draw(batch, world, view))
        .collect()
}

fn as_one_draw<'a>(
    batch: Vec<(Other<'a>, Footprint)>,
    world: &World,
    view: &View,
) -> Vec<Other<'a>> {
    if batch.len() < FEWEST {
        return batch.into_iter().map(|(other, _)| other).collect();
    }

    let (to_view, projection) = (view.to_view_space(), view.projection());
    let mut copies = Vec::new();
    let mut volumes = Vec::new();
    for (other, footprint) in &batch {
        if let Draw::Mesh {
            object, body, part, ..
        } = other.draw
        {
            let to_view = to_view * world.transforms[object];
            let bounds = body.extent.bounds.transformed(&to_view);
            copies.push((object, body, part));
            volumes.push(Volume {
                footprint: *footprint,
                depths: depths_of(bounds, projection, view.camera.near),
            });
        }
    }

    let order = nearest_first::order(&volumes);
    vec![Other {
        draw: Draw::Copies(order.into_iter().map(|at| copies[at]).collect()),
        sprites_before: batch[0].0.sprites_before,
    }]
}

/// Of a box in view space, in normalised device coordinates.
fn depths_of(bounds: Bounds, projection: DMat4, near: f64) -> RangeInclusive<f64> {
    /// About 64 steps of the depth buffer.
    const ROUNDING: f64 = 1.0 / (1 << 17) as f64;

    let projected = |depth: f64| projection.project_point3(DVec3::NEG_Z * depth.max(near)).z;
    projected(bounds.min.z) - ROUNDING..=projected(bounds.max.z) + ROUNDING
}

fn likeness_of(draw: &Draw, world: &World) -> Option<Likeness> {
    let Draw::Mesh {
        object, body, part, ..
    } = draw
    else {
        return None;
    };

    (body.instances == 1 && looks_alike_anywhere(part)).then(|| Likeness::Shared {
        mesh: part.mesh.id,
        material: Arc::as_ptr(&part.material),
        double_sided: part.double_sided,
        is_mirrored: world.transforms[*object].matrix3.determinant() < 0.0,
    })
}

/// Whether nothing of its look depends on its object's clock, seed, origin or place on screen.
fn looks_alike_anywhere(part: &MeshPart) -> bool {
    let material = &part.material;
    let is_pixel_art = material.nearest || material.maps.iter().any(|map| map.sampler.nearest);
    let picture = material.picture.as_ref();

    part.rigged.is_none()
        && material.shader.is_none()
        && material.keyed.is_none()
        && !picture.is_some_and(|tiled| tiled.picture.varies())
        && !is_pixel_art
}
