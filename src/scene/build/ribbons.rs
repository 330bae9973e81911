//! Builds trails and beams.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::Builder;
use super::objects::{ObjectList, find_object};
use super::sprites::StatedLook;
use crate::asset::surface::Blend;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::document::{self, Keyed, Read, RibbonFields};
use crate::scene::object::Body;
use crate::scene::ribbon::{BEAM_SEGMENTS, Beam, BeamEnd, RibbonLook, Trail};

impl Builder<'_> {
    /// `blend` stands in for the stated one.
    pub(super) fn ribbon(&mut self, stated: &RibbonFields, blend: Blend) -> Read<RibbonLook> {
        let look = self.look(StatedLook {
            tint: Some(&stated.tint),
            blend,
            ..StatedLook::painted(&stated.sprite, &stated.paint)
        })?;
        let features = &mut self.sprite_classes[look.class].features;
        features.ribbons = true;
        features.soft_edges |= *stated.soft > 0.0;
        self.is_animated |= *stated.uv_scroll != DVec2::ZERO;

        Ok(RibbonLook {
            look,
            width: stated.width.value.clone(),
            color_over_life: stated.color_over_life.value.clone(),
            width_over_life: stated.width_over_life.value.clone(),
            soft: *stated.soft,
            uv_scale: stated.uv_scale.0,
            uv_offset: stated.uv_offset.value.clone(),
            uv_scroll: *stated.uv_scroll,
            reveal: stated.reveal.value.clone(),
        })
    }

    /// `lap` is that of the loop that it is in.
    pub(super) fn trail(&mut self, stated: &document::Trail, lap: Option<f64>) -> Read<Trail> {
        let trail = Trail {
            ribbon: self.ribbon(&stated.ribbon, stated.ribbon.paint.blend.mode)?,
            lifetime: *stated.trail.lifetime,
            edge: stated.edge.map(|edge| edge.0),
            start: *stated.start,
            stop: stated.stop.unwrap_or(f64::INFINITY),
        };

        // Each lap's piece has ends of its own.
        let laps = lap.map_or(0.0, |lap| trail.lifetime / lap);
        self.placed(stated.trail.lifetime.span, limits::LAPS.check(laps))?;
        let shown = match lap {
            Some(_) => trail.lifetime.min(trail.span() * (laps + 2.0)),
            None => trail.span(),
        };
        self.totals
            .segments
            .add(shown / trail.step() + 2.0 * (laps + 2.0))?;
        self.is_animated = true;
        Ok(trail)
    }

    /// One that ends at an object gets that from `aim_beams`.
    pub(super) fn beam(&mut self, stated: &document::Beam) -> Read<Beam> {
        let ribbon = self.ribbon(&stated.ribbon, stated.ribbon.paint.blend.mode)?;
        let branches = *stated.branches as usize;
        self.totals
            .segments
            .add((BEAM_SEGMENTS + branches * BEAM_SEGMENTS / 2) as f64)?;
        self.is_animated |= stated.every.is_some();

        Ok(Beam {
            ribbon,
            end: BeamEnd::Point(match stated.to.get()? {
                document::BeamEnd::Point(point) => point.clone(),
                document::BeamEnd::Object(_) => Keyed::Fixed(Default::default()),
            }),
            jitter: stated.jitter.value.clone(),
            every: *stated.every,
            branches,
        })
    }
}

/// Finds the objects that beams name, once all objects are known.
pub(super) fn aim_beams(list: &mut ObjectList) {
    let mut aims = Vec::new();
    let mut names = FxHashMap::default();
    for (number, written) in list.written.iter().enumerate() {
        let document::Object::Beam(beam) = written.object else {
            continue;
        };
        let Ok(document::BeamEnd::Object(name)) = beam.to.get() else {
            continue;
        };
        if names.is_empty() {
            names = list.by_name();
        }

        let report = &written.part.report;
        if report.is_full() {
            continue;
        }
        match find_object(&names, &list.prefix_of(number), name) {
            Ok(end) if end == number => report.add(
                beam.to.span,
                Diagnostic::error("a beam cannot end at itself"),
            ),
            Ok(end) => aims.push((number, end)),
            Err(error) => report.add(beam.to.span, error),
        }
    }

    for (number, end) in aims {
        if let Body::Beam(beam) = &mut list.objects[number].body {
            beam.end = BeamEnd::Object(end);
        }
    }
}
