//! Lighter programs for those sprites of a class that need little of it.
//!
//! A class has one program with all that its members use. A GPU skips what a sprite does not need,
//! but a software renderer runs every branch, so that one puff of smoke slows a thousand sparks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::marks::{Mark, Marker};
use crate::scene::object::Facing;
use crate::scene::picture::PictureKind;
use crate::scene::sprite::{SpriteClass, SpriteFeatures};

/// In pixels times `cost`: about what building one more program takes.
const WORTHWHILE: f32 = 2e6;

/// The part of a class's program that some sprites need.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    /// `PictureKind::bit`s.
    pub kinds: u32,
    pub features: SpriteFeatures,
}

impl Variant {
    pub fn whole(class: &SpriteClass) -> Self {
        Self {
            kinds: class.kinds,
            features: class.features,
        }
    }

    fn of(mark: &Mark, class: &SpriteClass) -> Self {
        let kinds = mark.style.kind_bit();
        Self {
            kinds,
            features: SpriteFeatures {
                soft_edges: class.features.soft_edges && mark.is_soft(),
                flat: mark.style.faces(Facing::Flat),
                dissolve: class.features.dissolve && mark.has_details(),
                crossfade: class.features.crossfade && kinds == PictureKind::Cell.bit(),
                ribbons: mark.style.is_segment(),
            },
        }
    }

    /// Roughly, for a pixel. Fading against the depth is 1.
    fn cost(self) -> f32 {
        use PictureKind::{Cell, Flare, Polygon, Puff, Rose, Spiral, Star, Text};

        let has = |kind: PictureKind| self.kinds & kind.bit() != 0;
        let parts = [
            (has(Cell) || has(Text), 6.0),
            (self.features.crossfade, 6.0),
            (has(Puff), 4.0),
            (self.features.dissolve, 4.0),
            (self.features.soft_edges, 1.0),
            (self.features.ribbons, 1.0),
        ];
        let by_angle = [Flare, Polygon, Rose, Spiral, Star].map(|kind| (has(kind), 1.5));
        let used = parts.into_iter().chain(by_angle).filter(|part| part.0);
        used.map(|part| part.1).sum()
    }
}

/// Those that pay for a program of their own, each with its class.
#[derive(Default)]
pub(super) struct Variants(FxHashSet<(usize, Variant)>);

impl Variants {
    pub fn worthwhile(marks: &[Mark], marker: &Marker) -> Self {
        /// So many sprites stand for all.
        const SAMPLE: usize = 20_000;

        let step = marks.len().div_ceil(SAMPLE).max(1);
        let mut areas: FxHashMap<(usize, Variant), f32> = FxHashMap::default();
        for mark in marks.iter().step_by(step) {
            // Without blending, the kinds also decide how an outline is smoothed.
            let class = &marker.classes[mark.class()];
            if class.shader.is_none() && class.blend.is_blended() {
                let area = areas.entry((mark.class(), Variant::of(mark, class)));
                *area.or_default() += marker.screen.pixels_in(mark.footprint) * step as f32;
            }
        }

        areas.retain(|(class, variant), area| {
            let saved = Variant::whole(&marker.classes[*class]).cost() - variant.cost();
            saved * *area >= WORTHWHILE
        });
        Self(areas.into_keys().collect())
    }

    /// The one to draw a sprite with.
    #[inline]
    pub fn choose(&self, mark: &Mark, class: &SpriteClass) -> Variant {
        if self.0.is_empty() {
            return Variant::whole(class);
        }

        let own = Variant::of(mark, class);
        if self.0.contains(&(mark.class(), own)) {
            own
        } else {
            Variant::whole(class)
        }
    }
}
