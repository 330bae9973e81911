//! A document with its uses expanded, its names looked up, its assets decoded and its limits checked.
//!
//! A `Scene` is only made if nothing is wrong, never changes after that, and is free of GL.

pub(crate) mod atmosphere;
mod build;
pub(crate) mod builtins;
pub(crate) mod camera;
pub(crate) mod clock;
pub(crate) mod dissolve;
pub(crate) mod emitter;
pub(crate) mod light;
mod load;
mod lone;
mod matching;
pub(crate) mod material;
pub(crate) mod object;
mod parts;
pub(crate) mod picture;
pub(crate) mod placement;
pub(crate) mod playback;
pub(crate) mod ribbon;
pub(crate) mod shader;
pub(crate) mod shape;
pub(crate) mod shot;
pub(crate) mod sprite;

use std::sync::Arc;

pub(crate) use build::contents::Contents;
pub(crate) use load::{Loaded, Request, Unsaved, load};
pub(crate) use lone::ModelFlags;
pub(crate) use matching::match_objects;
pub(crate) use parts::USED_FIELDS;

use crate::asset::texture::Texture;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::{random, time};
use crate::document::Playhead;
use crate::io::files::Source;
use atmosphere::Atmosphere;
use builtins::Builtins;
use camera::CameraSpec;
use light::LightSpec;
use object::{MeshBody, Object};
use shader::Shader;
use shot::Shots;
use sprite::SpriteClass;

pub(crate) struct Scene {
    /// None for a mesh, an image or a shader that was opened without a scene file.
    pub source: Option<Arc<Source>>,
    pub atmosphere: Atmosphere,
    /// Those of the scene's list, then the objects. Empty if only the framing camera serves.
    pub cameras: Vec<CameraSpec>,
    /// Likewise.
    pub lights: Vec<LightSpec>,
    /// The first is the scene's own file.
    pub scopes: Vec<Scope>,
    /// For each scope, the text that it was read from, with any `set` in it.
    pub texts: Vec<Arc<Source>>,
    /// In the file's order, so each comes straight before its descendants.
    pub objects: Vec<Object>,
    pub duration: f64,
    pub shots: Shots,
    /// Whether time changes the picture.
    pub is_animated: bool,
    pub atlases: Vec<AtlasListing>,
    /// The pictures that sprites show; `Frames::first_cell` counts in it.
    pub cells: Vec<Arc<Texture>>,
    pub sprite_classes: Vec<SpriteClass>,
    pub shaders: Vec<Arc<Shader>>,
    pub builtins: Arc<Builtins>,
}

/// The scene's own file, or one use of another.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    /// The `Use` that holds it.
    pub holder: Option<usize>,
    /// All that is random in it starts from this.
    pub seed: u64,
    /// The length of its loop, or else of the nearest loop around it.
    pub lap: Option<f64>,
}

impl Scope {
    fn playhead(self, time: f64, own_seed: u64) -> Playhead {
        Playhead {
            time,
            lap: self.lap,
            file_seed: self.seed,
            own_seed,
        }
    }
}

pub(crate) struct AtlasListing {
    pub name: String,
    /// Names and untrimmed sizes.
    pub frames: Vec<(String, [u32; 2])>,
}

impl Scene {
    /// What the scene's own clock reads at a time.
    pub fn clock_at(&self, time: f64) -> f64 {
        match self.scopes[0].lap {
            Some(lap) => time::wrapped(time, lap),
            None => time::rounded(time),
        }
    }

    /// For the values of an object whose own clock reads `time`.
    pub fn playhead(&self, object: usize, time: f64) -> Playhead {
        let object = &self.objects[object];
        self.scopes[object.scope].playhead(time, object.noise_seed)
    }

    /// For the scene's own values. `number` tells the entries of a list apart.
    pub fn own_playhead(&self, time: f64, number: usize) -> Playhead {
        let scope = self.scopes[0];
        let own_seed = random::mix(scope.seed, number as u64);
        scope.playhead(self.clock_at(time), own_seed)
    }

    /// The time at which an object's clock first reads 0.
    pub fn start(&self, object: usize) -> f64 {
        let delays = self
            .lineage(object)
            .map(|link| self.objects[link].clock.delay);
        delays.sum()
    }

    /// The object, then its parent, and so on up.
    pub fn lineage(&self, object: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(object), |object| self.objects[*object].parent)
    }

    /// The body of the mesh whose model an object is attached to, and the node that it is on.
    pub fn attachment(&self, object: usize) -> Option<(&MeshBody, usize)> {
        let object = &self.objects[object];
        let node = object.attached_to?;
        Some((self.objects[object.parent?].body.as_mesh()?, node))
    }

    /// That of a model that was opened by itself.
    pub fn lone_mesh(&self) -> Option<&MeshBody> {
        let object = self.objects.first().filter(|_| self.source.is_none())?;
        object.body.as_mesh()
    }

    pub fn find_object(&self, name: &str) -> Result<usize> {
        let found = self.objects.iter().position(|object| object.name == name);
        found.ok_or_else(|| {
            let names = self.objects.iter().map(|object| object.name.as_str());
            Diagnostic::error(format!("there is no object named `{name}`")).suggest(name, names)
        })
    }

    pub fn find_camera(&self, name: &str) -> Result<usize> {
        let names = || self.cameras.iter().map(|camera| camera.name.as_deref());
        names().position(|own| own == Some(name)).ok_or_else(|| {
            let error = Diagnostic::error(format!("there is no camera named `{name}`"));
            error.suggest(name, names().flatten())
        })
    }

    /// Loads text that names no files, and panics on an error.
    #[cfg(test)]
    pub fn parse(text: &str) -> Self {
        let files = crate::io::files::Files::default();
        let source = Source::new("test.ron", text);
        let request = Request::new("test.ron");
        let loaded = load::load_source(&files, source, &request, build::CloudReading::OF_SCENES);
        loaded
            .scene
            .unwrap_or_else(|| panic!("{}", loaded.diagnostics[0]))
    }
}

#[cfg(test)]
mod tests;
