//! Builds billboards, points, and the look that they share with particles.

use std::sync::Arc;

use glam::DVec3;

use super::Builder;
use super::picture::{Owner, PictureUse};
use crate::asset::mesh::{Mesh, Topology};
use crate::asset::model::{Model, recentered};
use crate::asset::surface::Blend;
use crate::base::color;
use crate::document::{self, Failure, Filter, ListedPoint, Read, Sprite, SpriteFields, Units};
use crate::scene::object::{Billboard, Extent, OwnLook, Points};
use crate::scene::picture::SpritePicture;
use crate::scene::shader::Shader;
use crate::scene::sprite::{Look, SpriteClass};

/// What sprites must agree in to share a draw call.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct ClassKey {
    /// Shaders that are written alike are one allocation.
    shader: Option<*const Shader>,
    blend: Blend,
    /// A `Data` texture is filtered by a sampler, which holds for the whole call. A picture is
    /// filtered by the shader, sprite by sprite.
    data_filter: Option<Filter>,
}

/// `height` is that of the sprite, in its units.
fn picture_use(fields: &SpriteFields, owner: Owner, height: f64) -> PictureUse {
    PictureUse {
        pixels: (*fields.units == Units::Pixels).then_some(height.round() as u16),
        ..PictureUse::new(owner, *fields.blend)
    }
}

impl Builder<'_> {
    pub(super) fn look(
        &mut self,
        fields: &SpriteFields,
        sprite: &Sprite,
        owner: Owner,
        height: f64,
    ) -> Read<Look> {
        let shader = self.shader(&fields.shader, owner);
        let picture = self.picture(sprite, picture_use(fields, owner, height))?;
        let class = self.sprite_class(fields, shader?);
        self.add_to_class(class, &picture);

        Ok(Look {
            picture,
            color: fields.color.value.clone(),
            intensity: fields.intensity.value.clone(),
            units: *fields.units,
            anchor: fields.anchor.map(|anchor| anchor.as_vec2()),
            blend: *fields.blend,
            nearest: *fields.filter == Filter::Nearest,
            class,
        })
    }

    /// A position in the scene's classes.
    fn sprite_class(&mut self, fields: &SpriteFields, shader: Option<Arc<Shader>>) -> usize {
        let blend = match *fields.blend {
            Blend::Additive => Blend::Alpha,
            other => other,
        };
        let samples_data = shader.as_deref().is_some_and(Shader::has_data_texture);
        let key = ClassKey {
            shader: shader.as_ref().map(Arc::as_ptr),
            blend,
            data_filter: samples_data.then_some(*fields.filter),
        };

        *self.classes.entry(key).or_insert_with(|| {
            self.sprite_classes.push(SpriteClass {
                shader,
                blend,
                kinds: 0,
                has_soft_edges: false,
            });
            self.sprite_classes.len() - 1
        })
    }

    fn add_to_class(&mut self, class: usize, picture: &SpritePicture) {
        self.sprite_classes[class].kinds |= picture.kind().bit();
    }

    pub(super) fn billboard(&mut self, stated: &document::Billboard, seed: u64) -> Read<Billboard> {
        let height = stated.size.greatest().height;
        Ok(Billboard {
            look: self.look(&stated.look, &stated.sprite, Owner::Other, height)?,
            size: stated.size.value.clone(),
            angle: stated.angle.value.clone(),
            facing: *stated.facing,
            on_top: *stated.on_top,
            seed,
        })
    }

    pub(super) fn points(&mut self, stated: &document::Points, seed: u64) -> Read<Points> {
        let look = self.look(
            &stated.look,
            &stated.sprite,
            Owner::Other,
            stated.size.greatest(),
        );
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
                let model = Model::load(self.files, &self.file(file)?, self.cloud_content);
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

        let usage = picture_use(
            &object.look,
            Owner::Other,
            point.size.unwrap_or_else(|| object.size.greatest()),
        );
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
