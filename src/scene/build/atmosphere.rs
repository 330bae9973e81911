//! Builds what holds for the whole picture.

use std::sync::Arc;

use super::Builder;
use crate::asset::environment::Environment;
use crate::document::{Document, EnvironmentSource, Read};
use crate::scene::atmosphere::Atmosphere;

impl Builder<'_> {
    pub(super) fn atmosphere(&self, document: &Document) -> Read<Atmosphere> {
        let mut environment = None;
        if let Some(stated) = &*document.environment {
            let light = self.environment(&stated.0.source);
            environment = Some((
                stated.0.clone(),
                self.placed(document.environment.span, light)?,
            ));
        }

        let anisotropy = &document.anisotropy;
        let anisotropy_span = anisotropy.is_stated.then_some(anisotropy.span);
        Ok(Atmosphere {
            background: document.background.value.clone(),
            ambient: document.ambient.value.clone(),
            environment,
            fog: document.fog.value.clone(),
            exposure: document.exposure.value.clone(),
            bloom: document.bloom.as_ref().map(|bloom| bloom.0.clone()),
            tonemap: *document.tonemap,
            dither: *document.dither,
            anisotropy: **anisotropy as u32,
            anisotropy_place: anisotropy_span.and_then(|span| self.report().place(span)),
            has_studio_floor: false,
        })
    }

    fn environment(&self, source: &EnvironmentSource) -> Read<Arc<Environment>> {
        match source {
            EnvironmentSource::Sky(_) => Ok(Environment::sky(self.files)?),
            EnvironmentSource::Studio(_) => Ok(Environment::studio(self.files)?),
            EnvironmentSource::Image(image) => {
                let path = &image.path.get()?.0;
                self.placed(path.span, Environment::load(self.files, &self.file(path)?))
            }
        }
    }
}
