//! Where each sprite goes among the pieces. A slot is a place in their order: a sprite in slot n is
//! drawn after n pieces.

use glam::DVec2;
use rayon::prelude::*;

use super::grid::Grid;
use super::meshes::Order;
use super::{Piece, TIE};
use crate::draws::layer::Sequence;
use crate::draws::sprite_list::{SPRITES_PER_TASK, SpriteList};
use crate::draws::{Sprite, View};

/// A sprite of fewer pixels than this from its middle to a corner is taken as a point.
const SMALL: f64 = 2.0;

/// What rays through one sprite have found of one mesh.
struct Finding {
    /// The mesh's first piece.
    first: usize,
    is_from_middle: bool,
    /// The slot of the last piece behind the sprite, and of the first before it.
    behind: Option<u32>,
    before: Option<u32>,
}

struct Placer<'a> {
    view: &'a View,
    grid: &'a Grid,
    pieces: &'a [Piece],
    order: &'a Order,
}

/// One for each of the layer's sprites.
pub(super) fn slots(
    layer: &Sequence,
    list: &SpriteList,
    view: &View,
    grid: &Grid,
    pieces: &[Piece],
    order: &Order,
) -> Vec<u32> {
    let placer = Placer {
        view,
        grid,
        pieces,
        order,
    };
    let starts: Vec<usize> = layer
        .others
        .iter()
        .map(|other| other.sprites_before)
        .collect();

    let sprites = layer
        .sprites
        .par_iter()
        .with_min_len(SPRITES_PER_TASK)
        .enumerate();
    let slots = sprites.map_init(Vec::new, |findings, (number, sprite)| {
        let meshes_before = starts.partition_point(|start| *start <= number);
        placer.look_through(&list.get(*sprite), findings);
        placer.slot(order.slot_after[meshes_before], findings)
    });
    slots.collect()
}

impl Placer<'_> {
    /// The ray through the middle decides. Rays further out speak for the meshes that it misses,
    /// so that a sprite which hangs over a pool's rim does not change sides as it moves.
    fn look_through(&self, sprite: &Sprite, findings: &mut Vec<Finding>) {
        const OUTWARDS: [[f64; 2]; 4] = [[0.0, -0.7], [0.0, 0.7], [-0.7, 0.0], [0.7, 0.0]];

        findings.clear();
        let position = self.view.seen(sprite.position.as_dvec3());
        let depth = position.z;
        if depth < self.view.camera.near {
            return;
        }

        let middle = self.view.on_screen(position);
        let pixels = sprite.radius(self.view, depth) * self.view.pixels_per_unit(depth);
        let radius = pixels / self.view.pixels_per_unit(1.0);
        let area = self.grid.area();
        if (middle + radius).cmplt(area.min).any() || (middle - radius).cmpgt(area.max).any() {
            return;
        }

        self.cast(middle, depth, true, findings);
        if pixels >= SMALL {
            for outwards in OUTWARDS {
                self.cast(
                    middle + DVec2::from(outwards) * radius,
                    depth,
                    false,
                    findings,
                );
            }
        }
    }

    fn cast(&self, place: DVec2, depth: f64, is_from_middle: bool, findings: &mut Vec<Finding>) {
        for crossing in self.grid.crossings(place) {
            let first = self.first_piece(crossing.piece);
            let known = findings.iter().position(|finding| finding.first == first);
            let position = known.unwrap_or_else(|| {
                findings.push(Finding {
                    first,
                    is_from_middle,
                    behind: None,
                    before: None,
                });
                findings.len() - 1
            });

            let finding = &mut findings[position];
            let is_tie = (crossing.depth - depth).abs() <= TIE * depth.abs();
            if is_tie || finding.is_from_middle != is_from_middle {
                continue;
            }
            let slot = self.order.slot_of[crossing.piece];
            if crossing.depth > depth {
                finding.behind = finding.behind.max(Some(slot));
            } else {
                finding.before = Some(finding.before.map_or(slot, |before| before.min(slot)));
            }
        }
    }

    fn first_piece(&self, piece: usize) -> usize {
        let is_second = piece > 0 && self.pieces[piece - 1].mesh == self.pieces[piece].mesh;
        piece - usize::from(is_second)
    }

    /// The slot nearest to `by_depth` that the findings allow. What is before the sprite wins.
    fn slot(&self, by_depth: u32, findings: &[Finding]) -> u32 {
        let mut earliest = 0;
        let mut latest = u32::MAX;
        for finding in findings {
            let first = finding.first;
            let last = first + usize::from(self.pieces[first].half.is_some());

            // A sprite is wider than a ray, so one that is clear of a mesh is clear of both halves.
            match (finding.behind, finding.before) {
                (Some(_), None) => earliest = earliest.max(self.order.slot_of[last] + 1),
                (None, Some(_)) => latest = latest.min(self.order.slot_of[first]),
                (Some(behind), Some(before)) if behind < before || finding.is_from_middle => {
                    earliest = earliest.max(behind + 1);
                    latest = latest.min(before);
                }
                _ => {}
            }
        }
        by_depth.max(earliest).min(latest)
    }
}
