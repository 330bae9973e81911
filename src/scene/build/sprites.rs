//! Builds billboards, points, and the look that they share with particles.

use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::picture::{Owner, PictureUse};
use super::{Builder, CloudReading};
use crate::asset::mesh::{Mesh, Topology};
use crate::asset::model::{Model, recentered};
use crate::asset::surface::Blend;
use crate::base::color;
use crate::document::{
    self, Color, Facing, Failure, Filter, Keyed, ListedPoint, PaintFields, Read, Sprite,
    SpriteFields, TintFields, Units, fail,
};
use crate::scene::object::{Billboard, Extent, OwnLook, Points};
use crate::scene::picture::SpritePicture;
use crate::scene::shader::Shader;
use crate::scene::sprite::{Look, SpriteClass, SpriteFeatures};

/// What sprites must agree in to share a draw call.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct ClassKey {
    /// Shaders that are written alike are one allocation.
    shader: Option<*const Shader>,
    blend: Blend,
    /// Lighting costs too much to do for those that have no use for it.
    is_lit: bool,
    /// A `Data` texture is filtered by a sampler, which holds for the whole call. A picture is
    /// filtered by the shader, sprite by sprite.
    data_filter: Option<Filter>,
}

/// What a `Look` is made from. Each kind of object states some of it, and leaves the rest.
#[derive(Clone, Copy)]
pub(super) struct StatedLook<'d> {
    pub sprite: &'d Sprite,
    pub paint: &'d PaintFields,
    pub blend: Blend,
    pub tint: Option<&'d TintFields>,
    pub placing: Option<&'d SpriteFields>,
    pub facing: Facing,
    pub owner: Owner,
    /// The greatest, in its units.
    pub height: f64,
}

impl<'d> StatedLook<'d> {
    pub fn painted(sprite: &'d Sprite, paint: &'d PaintFields) -> Self {
        Self {
            sprite,
            paint,
            blend: paint.blend.mode,
            tint: None,
            placing: None,
            facing: Facing::Screen,
            owner: Owner::Other,
            height: 0.0,
        }
    }

    pub fn of_sprite(sprite: &'d Sprite, fields: &'d SpriteFields, height: f64) -> Self {
        Self {
            placing: Some(fields),
            height,
            ..Self::painted(sprite, &fields.paint)
        }
    }

    fn units(self) -> Units {
        self.placing.map_or(Units::World, |fields| *fields.units)
    }

    fn is_lit(self) -> bool {
        self.placing.is_some_and(|fields| *fields.lit)
    }

    fn picture_use(self) -> PictureUse {
        PictureUse {
            pixels: (self.units() == Units::Pixels).then_some(self.height.round() as u16),
            ..PictureUse::new(self.owner, self.blend)
        }
    }
}

impl Builder<'_> {
    pub(super) fn look(&mut self, stated: StatedLook) -> Read<Look> {
        let StatedLook { paint, tint, .. } = stated;
        let shader = self.shader(&paint.shader, stated.owner);
        let picture = self.picture(stated.sprite, stated.picture_use())?;
        let class = self.sprite_class(stated, shader?);
        self.add_to_class(class, &picture);

        let features = &mut self.sprite_classes[class].features;
        features.flat |= stated.facing == Facing::Flat;
        features.dissolve |= paint.dissolve.is_some();

        let anchor = stated.placing.and_then(|fields| *fields.anchor);
        Ok(Look {
            picture,
            color: tint.map_or(Keyed::Fixed(Color(Vec4::ONE)), |tint| {
                tint.color.value.clone()
            }),
            intensity: tint.map_or(Keyed::Fixed(1.0), |tint| tint.intensity.value.clone()),
            units: stated.units(),
            anchor: anchor.map(|anchor| anchor.as_vec2()),
            blend: stated.blend,
            distortion: paint.blend.distortion.clone(),
            dissolve: paint.dissolve.value.clone(),
            facing: stated.facing,
            is_lit: stated.is_lit(),
            nearest: *paint.filter == Filter::Nearest,
            class,
        })
    }

    /// A position in the scene's classes.
    fn sprite_class(&mut self, stated: StatedLook, shader: Option<Arc<Shader>>) -> usize {
        let blend = match stated.blend {
            Blend::Additive => Blend::Alpha,
            other => other,
        };
        let is_lit = stated.is_lit();
        let samples_data = shader.as_deref().is_some_and(Shader::has_data_texture);
        let key = ClassKey {
            shader: shader.as_ref().map(Arc::as_ptr),
            blend,
            is_lit,
            data_filter: samples_data.then_some(*stated.paint.filter),
        };

        *self.classes.entry(key).or_insert_with(|| {
            self.sprite_classes.push(SpriteClass {
                shader,
                blend,
                kinds: 0,
                is_lit,
                features: SpriteFeatures::default(),
            });
            self.sprite_classes.len() - 1
        })
    }

    fn add_to_class(&mut self, class: usize, picture: &SpritePicture) {
        let class = &mut self.sprite_classes[class];
        class.kinds |= picture.kind().bit();
        class.features.crossfade |= picture.crossfades();
    }

    pub(super) fn billboard(&mut self, stated: &document::Billboard, seed: u64) -> Read<Billboard> {
        let height = stated.size.greatest().height;
        if *stated.on_top && stated.look.paint.blend.mode == Blend::Distort {
            return self.placed(
                stated.on_top.span,
                fail("`on_top` cannot go with `Distort`"),
            );
        }

        let look = self.look(StatedLook {
            tint: Some(&stated.tint),
            facing: *stated.facing,
            ..StatedLook::of_sprite(&stated.sprite, &stated.look, height)
        })?;
        self.sprite_classes[look.class].features.soft_edges |= *stated.soft > 0.0;

        Ok(Billboard {
            look,
            soft: *stated.soft,
            size: stated.size.value.clone(),
            angle: stated.angle.value.clone(),
            on_top: *stated.on_top,
            seed,
        })
    }

    pub(super) fn points(&mut self, stated: &document::Points, seed: u64) -> Read<Points> {
        let look = self.look(StatedLook {
            tint: Some(&stated.tint),
            ..StatedLook::of_sprite(&stated.sprite, &stated.look, stated.size.greatest())
        });
        let (origin, cloud, own) = match (&*stated.points, &*stated.file) {
            (Some(listed), _) => {
                let listed = self.all(listed, |this, point| this.point(point, stated))?;
                let (positions, mut own): (Vec<DVec3>, Vec<OwnLook>) = listed.into_iter().unzip();
                if own.iter().all(OwnLook::is_empty) {
                    own = Vec::new();
                }
                let (origin, positions) = recentered(vec![positions]);
                (
                    origin,
                    Arc::new(Mesh::unindexed(Topology::Points, positions)),
                    own,
                )
            }
            (None, Some(file)) => {
                let CloudReading { content, up } = self.cloud_reading;
                let model = Model::load(self.files, &self.file(file)?, content, up);
                let model = self.placed(file.span, model)?;
                (model.origin, model.parts[0].mesh.clone(), Vec::new())
            }
            (None, None) => return Err(Failure::Reported),
        };

        let look = look?;
        for picture in own.iter().filter_map(|own| own.picture.as_ref()) {
            self.add_to_class(look.class, picture);
        }
        self.totals.points.add(cloud.positions.len() as f64)?;
        let measure = || Ok(Extent::of(origin, cloud.positions.iter()));
        let extent = *self.files.cached(cloud.id, measure)?;

        Ok(Points {
            look,
            size: stated.size.value.clone(),
            angle: stated.angle.value.clone(),
            origin,
            extent,
            cloud,
            own,
            seed,
        })
    }

    fn point(&mut self, point: &ListedPoint, object: &document::Points) -> Read<(DVec3, OwnLook)> {
        let point = match point {
            ListedPoint::Bare(position) => return Ok((*position, OwnLook::default())),
            ListedPoint::Styled(point) => point,
        };

        let height = point.size.unwrap_or_else(|| object.size.greatest());
        let usage = StatedLook::of_sprite(&object.sprite, &object.look, height).picture_use();
        let picture = point
            .sprite
            .value
            .as_ref()
            .map(|sprite| self.picture(sprite, usage));
        let own = OwnLook {
            size: point.size.map(|size| size as f32),
            color: point.color.map(|own| color::pack(own.0)),
            picture: picture.transpose()?,
        };
        Ok((*point.position.get()?, own))
    }
}
