//! The names within one atlas or model, found without the rest of its scene, which may be broken.

use std::path::Path;

use super::{Builder, CloudReading};
use crate::asset::model::{Content, Model};
use crate::document::schema::Allowed;
use crate::document::{Geometry, read_alone};
use crate::io::files::{Files, Source};
use crate::scene::parts::Parts;
use crate::syntax;

/// Each list is in the order of its file.
#[derive(Default)]
pub(crate) struct Contents {
    pub frames: Vec<String>,
    pub tags: Vec<String>,
    pub clips: Vec<String>,
    pub nodes: Vec<String>,
}

impl Contents {
    /// `atlas` is RON, as it is written in the file `scene`. None if it is at fault.
    pub fn of_atlas(files: &Files, scene: &Path, atlas: &str) -> Option<Self> {
        let source = Source::new(scene, format!("(atlases: {{\"\": {atlas}}})"));
        let parts = Parts::read(files, source, &[]).ok()?;
        let entry = parts.0.last()?.document.as_ref()?.atlases.first()?;

        let mut builder = Builder::new(&parts, files, CloudReading::OF_SCENES, None);
        let atlas = builder.atlas(entry.value.as_ref()?).ok()?;
        Some(Self {
            frames: atlas.frames.into_iter().map(|frame| frame.name).collect(),
            tags: atlas.tags.into_iter().map(|(tag, _)| tag).collect(),
            ..Self::default()
        })
    }

    /// Likewise for a geometry. None too if it is no model with nodes.
    pub fn of_geometry(files: &Files, scene: &Path, geometry: &str) -> Option<Self> {
        // The reader recurses, so it takes only what has passed this check.
        syntax::check(&Source::new(scene, geometry), &syntax::parse(geometry)).ok()?;
        let Geometry::File(file) = read_alone(geometry, Allowed::Any)? else {
            return None;
        };

        let path = files.find(scene, &file.path.get().ok()?.text).ok()?;
        let model = Model::load(files, &path, Content::Everything, *file.up).ok()?;
        let rig = model.rig.as_ref()?;
        Some(Self {
            clips: rig.clips.iter().map(|clip| clip.name.clone()).collect(),
            nodes: rig.nodes.iter().map(|node| node.name.clone()).collect(),
            ..Self::default()
        })
    }
}
