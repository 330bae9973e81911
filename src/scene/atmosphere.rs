//! What holds for the whole picture: its surroundings, and its finish.

use std::sync::Arc;

use crate::asset::environment::Environment;
use crate::base::diagnostic::Place;
use crate::document::{self, Bloom, Color, Fog, Keyed, Playhead, Tonemap};

pub(crate) struct Atmosphere {
    pub background: Keyed<Color>,
    pub ambient: Keyed<Color>,
    /// As it is written, and its light.
    pub environment: Option<(document::Environment, Arc<Environment>)>,
    pub fog: Option<Fog>,
    /// In stops.
    pub exposure: Keyed<f64>,
    pub bloom: Option<Bloom>,
    pub tonemap: Tonemap,
    pub dither: bool,
    pub anisotropy: u32,
    /// Where that is written, for a driver that cannot do so much.
    pub anisotropy_place: Option<Place>,
    /// Whether the objects stand on an unseen floor that shows their soft shadow.
    pub has_studio_floor: bool,
}

impl Atmosphere {
    /// Whether the picture is clear where there is nothing else.
    pub fn is_clear(&self, playhead: Playhead) -> bool {
        let shows_environment = self.environment.as_ref().is_some_and(|(it, _)| *it.visible);
        !shows_environment && self.background.at(playhead).0.w == 0.0
    }
}
