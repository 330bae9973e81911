//! Drawing billboards, points and particles, as GL points or as instanced quads.

use std::mem::offset_of;
use std::ops::Range;

use glam::{DAffine3, DMat4, Mat4};

use super::Painter;
use crate::base::error::Outcome;
use crate::draws::{Layer, SPRITES_AT_ONCE, Sprite, SpriteForm, Tuning, Variant};
use crate::gl::{
    Attribute, AttributeType, Attributes, Buffer, DrawCall, DrawMode, Limits, Pipeline, Step,
    Uniforms,
};
use crate::render::cloud::Cloud;
use crate::render::keys::{PassKind, ProgramKey, SpriteKey};
use crate::scene::object::Points;
use crate::scene::sprite::SpriteClass;

/// Pixels by which the viewport for points reaches past the picture, since GL drops a point whose
/// centre is outside.
const GUARD_BAND: u32 = 64;
/// The most pixels added to each side of a sprite for its soft edge.
const MOST_PADDING: f32 = 1.0;

pub(in crate::render) fn tuning(limits: &Limits, size: [u32; 2]) -> Tuning {
    Tuning {
        uses_footprints: true,
        largest_point: largest_point(limits, size),
        makes_variants: limits.is_software,
    }
}

/// The size up to which a GL point gives the same picture as a quad.
fn largest_point(limits: &Limits, [width, height]: [u32; 2]) -> f32 {
    let has_room_for_band = width.max(height) + 2 * GUARD_BAND <= limits.side;
    if has_room_for_band {
        limits.point_size.min(2.0 * GUARD_BAND as f32) - 2.0 * MOST_PADDING
    } else {
        0.0
    }
}

/// The stretch of a layer's sprites that the driver has. Many batches share one upload.
#[derive(Default)]
pub(super) struct Uploaded {
    /// In the order that they are drawn in.
    places: Range<usize>,
    sprites: Vec<Sprite>,
}

/// Sprites to draw in one call.
struct Batch<'a> {
    /// For a cloud it gives all but the positions, colours and numbers.
    first: &'a Sprite,
    /// What holds that, and how many sprites come before it there.
    buffer: &'a Buffer,
    skipped: usize,
    cloud: Option<PlacedCloud<'a>>,
    form: SpriteForm,
    variant: Variant,
    count: usize,
}

#[derive(Clone, Copy)]
struct PlacedCloud<'a> {
    points: &'a Cloud,
    /// From its positions to the world.
    transform: DAffine3,
}

impl Painter<'_> {
    /// `places` come after those of the call before with this `uploaded`.
    pub(super) fn draw_sprites(
        &mut self,
        layer: &Layer,
        uploaded: &mut Uploaded,
        mut places: Range<usize>,
        (form, variant): (SpriteForm, Variant),
        pipeline: Pipeline,
    ) -> Outcome<()> {
        let device = self.device;
        let calls_before = self.draw_calls;

        while !places.is_empty() {
            if !uploaded.places.contains(&places.start) {
                self.pacer.hand_over();
                let end = layer.sprite_count().min(places.start + SPRITES_AT_ONCE);
                uploaded.places = places.start..end;
                layer.fetch_sprites(places.start..end, &mut uploaded.sprites);
                device.sprites.replace(&uploaded.sprites);
            }

            let skipped = places.start - uploaded.places.start;
            let sprites = &uploaded.sprites[skipped..];
            let sprites = &sprites[..sprites.len().min(places.len())];
            places.start += sprites.len();

            if sprites.iter().any(|sprite| self.shows(sprite.object())) {
                let batch = Batch {
                    first: &sprites[0],
                    buffer: &device.sprites,
                    skipped,
                    cloud: None,
                    form,
                    variant,
                    count: sprites.len(),
                };
                self.draw_batch(&batch, pipeline)?;
            }
        }

        // The slices of a batch count as one.
        self.draw_calls = self.draw_calls.min(calls_before + 1);
        Ok(())
    }

    pub(super) fn draw_cloud(
        &mut self,
        points: &Points,
        first: &Sprite,
        form: SpriteForm,
        pipeline: Pipeline,
    ) -> Outcome<()> {
        let uploaded = self.device.resources.cloud(&points.cloud)?;
        let transform = self.list.world.transforms[first.object()];

        let device = self.device;
        device.stream.replace(&[*first]);

        let batch = Batch {
            first,
            buffer: &device.stream,
            skipped: 0,
            variant: Variant::whole(&self.scene().sprite_classes[first.class as usize]),
            cloud: Some(PlacedCloud {
                points: &uploaded,
                transform: transform * DAffine3::from_translation(points.origin),
            }),
            form,
            count: points.cloud.positions.len(),
        };
        self.draw_batch(&batch, pipeline)
    }

    fn draw_batch(&mut self, batch: &Batch, mut pipeline: Pipeline) -> Outcome<()> {
        let class = &self.scene().sprite_classes[batch.first.class as usize];
        // The other passes are too rare to pay for more programs.
        let variant = match self.pass {
            PassKind::Color { .. } => batch.variant,
            PassKind::Index | PassKind::Shadow => Variant::whole(class),
        };
        let key = ProgramKey::Sprite(SpriteKey::new(
            class,
            variant,
            batch.form,
            self.conditions,
            self.pass,
        ));
        let program = self.program(key, class.shader.as_deref())?;
        let uniforms = self.select(&program, key)?;
        self.set_batch_uniforms(&uniforms, batch, class)?;

        // The layer that ignores depth holds opaque sprites too.
        pipeline.blends &= class.blend.is_blended();
        let mut call = DrawCall {
            target: &self.canvas.framebuffer,
            pipeline,
            attributes: batch.attributes(),
            indices: None,
            mode: DrawMode::Strip,
            first_vertex: 0,
            vertices: 4,
            instances: batch.count,
        };
        if batch.form == SpriteForm::Points {
            call.mode = DrawMode::Points;
            call.vertices = batch.count;
            call.instances = 1;
            call.pipeline.viewport = with_guard_band(pipeline.viewport);
        }

        self.submit(&uniforms, key, call);
        Ok(())
    }

    fn set_batch_uniforms(
        &self,
        uniforms: &Uniforms,
        batch: &Batch,
        class: &SpriteClass,
    ) -> Outcome<()> {
        let list = self.list;
        let model = match batch.cloud {
            Some(cloud) => list.relative_to_eye(cloud.transform),
            None => Mat4::IDENTITY,
        };
        let guard_scale = |side: u32| side as f32 / (side + 2 * GUARD_BAND) as f32;
        uniforms
            .set("sv_model", model)
            .set("sv_padding", self.padding(class))
            .set("sv_guard_scale", list.view.size.map(guard_scale));

        let Some(shader) = &class.shader else {
            return Ok(());
        };

        let first = batch.first;
        let object_to_world = list.world.transforms[first.object()];
        let given_to_world = match batch.cloud {
            Some(cloud) => cloud.transform,
            None => DAffine3::from_translation(list.view.eye()),
        };
        let to_object = DMat4::from(object_to_world.inverse() * given_to_world);
        uniforms
            .set("sv_to_object", to_object.as_mat4())
            .set("sv_from_object", list.relative_to_eye(object_to_world))
            .set("sv_size_scale", list.size_scale(first));

        let playhead = list.world.playhead(first.object());
        self.set_artists_uniforms(uniforms, shader, playhead, None, first.is_nearest())
    }

    /// Pixels on each side: far enough for every sample of a pixel that a soft edge touches.
    fn padding(&self, class: &SpriteClass) -> f32 {
        if !class.blend.is_blended() {
            return 0.0;
        }
        match self.pass {
            PassKind::Color { is_multisampled } if is_multisampled => MOST_PADDING,
            _ => 0.5,
        }
    }
}

impl<'a> Batch<'a> {
    /// By location in `sprite.vert`.
    fn attributes(&self) -> Attributes<'a> {
        let per_sprite = match self.form {
            SpriteForm::Points => Step::Vertex,
            SpriteForm::Quads => Step::Instance,
        };
        let field = |offset: usize, kind, width| Attribute {
            buffer: self.buffer,
            kind,
            width,
            stride: size_of::<Sprite>(),
            offset: self.skipped * size_of::<Sprite>() + offset,
            step: if self.cloud.is_some() {
                Step::Never
            } else {
                per_sprite
            },
        };

        let mut position = field(offset_of!(Sprite, position), AttributeType::Float, 3);
        let mut color = field(offset_of!(Sprite, color), AttributeType::Fraction16, 4);
        let mut index = field(offset_of!(Sprite, index), AttributeType::Uint32, 1);
        if let Some(PlacedCloud { points, .. }) = self.cloud {
            position = points.positions(per_sprite);
            color = points.colors(per_sprite).unwrap_or(color);
            index = points.indices(per_sprite);
        }

        // Each of these, and `details`, runs on over the fields that follow its first.
        let shape = field(offset_of!(Sprite, size), AttributeType::Float, 4);
        let look = field(offset_of!(Sprite, anchor), AttributeType::Float, 4);
        let numbers = field(offset_of!(Sprite, picture), AttributeType::Uint32, 2);

        let choices = field(offset_of!(Sprite, choices), AttributeType::Uint16, 4);
        let details = field(offset_of!(Sprite, row), AttributeType::Uint32, 2);
        Attributes::default().with(
            0,
            [
                position, color, shape, look, numbers, choices, index, details,
            ]
            .map(Some),
        )
    }
}

fn with_guard_band([x, y, width, height]: [i32; 4]) -> [i32; 4] {
    let band = GUARD_BAND as i32;
    [x - band, y - band, width + 2 * band, height + 2 * band]
}
