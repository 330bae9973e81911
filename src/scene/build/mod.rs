//! From a document to a `Scene`: names are looked up, assets decoded, and totals held to limits.
//!
//! It runs on a document with faults too, so that all are reported together. So a function here
//! tries every part of its value before it gives up, and works nothing out from a record that is
//! not sound.

mod animation;
mod atlas;
mod atmosphere;
mod cameras;
mod cells;
pub(super) mod contents;
mod emitter;
mod frame_names;
mod geometry;
mod lights;
mod material;
mod mesh;
mod model_lights;
mod objects;
mod picture;
mod ribbons;
mod seams;
mod shader;
mod shots;
mod sprites;

use std::collections::BTreeMap;
use std::mem;
use std::path::PathBuf;
use std::sync::Arc;

pub(super) use animation::find_clip;
use atlas::LoadedAtlas;
use cells::Cells;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Scene;
use super::builtins::Builtins;
use super::material::Material;
use super::object::MeshBody;
use super::parts::{Part, Parts};
use super::picture::SpritePicture;
use super::shader::Shader;
use super::sprite::SpriteClass;
use crate::asset::image::Image;
use crate::asset::model::Content;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{self, Limit};
use crate::base::span::Span;
use crate::document::{Document, Entry, Failure, FilePath, Read, Report, Up};
use crate::io::files::Files;

/// A sum over the whole scene, which must stay within a limit.
struct Total {
    limit: Limit,
    sum: f64,
}

impl Total {
    fn new(limit: Limit) -> Self {
        Self { limit, sum: 0.0 }
    }

    fn check_room_for(&self, more: f64) -> Result<(), Diagnostic> {
        self.limit.check(self.sum + more)
    }

    fn add(&mut self, more: f64) -> Result<(), Diagnostic> {
        self.check_room_for(more)?;
        self.sum += more;
        Ok(())
    }
}

struct Totals {
    triangles: Total,
    instances: Total,
    points: Total,
    particles: Total,
    mesh_particles: Total,
    segments: Total,
    shaders: Total,
    joints: Total,
}

/// What has been built, by the text that asked for it: many objects say the same thing.
#[derive(Default)]
struct Known<'a> {
    images: FxHashMap<&'a str, Arc<Image>>,
    geometries: FxHashMap<&'a str, geometry::LoadedGeometry>,
    materials: FxHashMap<&'a str, Arc<Material>>,
    /// By geometry, material and stance.
    meshes: FxHashMap<(&'a str, Option<&'a str>, geometry::Stance), MeshBody>,
    pictures: FxHashMap<(&'a str, picture::PictureUse), SpritePicture>,
    shaders: FxHashMap<(&'a str, picture::Owner), Arc<Shader>>,
}

/// Entries at fault are None.
type Named<T> = BTreeMap<String, Option<Arc<T>>>;

/// What holds for one part alone: its names, and its paths, mean nothing in another.
struct OpenPart<'a> {
    part: &'a Part,
    atlases: Named<LoadedAtlas>,
    materials: Named<Material>,
    known: Known<'a>,
    /// The names that its objects state.
    object_names: FxHashMap<&'a str, Span>,
}

impl<'a> OpenPart<'a> {
    fn new(part: &'a Part) -> Self {
        Self {
            part,
            atlases: Named::new(),
            materials: Named::new(),
            known: Known::default(),
            object_names: FxHashMap::default(),
        }
    }
}

/// How `Points(file)` reads its file.
#[derive(Clone, Copy)]
pub(super) struct CloudReading {
    pub content: Content,
    pub up: Up,
}

impl CloudReading {
    pub const OF_SCENES: Self = Self {
        content: Content::Vertices,
        up: Up::Y,
    };
}

pub(super) struct Builder<'a> {
    parts: &'a Parts,
    files: &'a Files,
    cloud_reading: CloudReading,
    /// Replaces that of every file.
    seed: Option<u64>,
    /// The part that is being built.
    open: OpenPart<'a>,
    /// Those that have been open, by position, for their next use.
    closed: FxHashMap<usize, OpenPart<'a>>,
    totals: Totals,
    cells: Cells,
    sprite_classes: Vec<SpriteClass>,
    classes: FxHashMap<sprites::ClassKey, usize>,
    /// Of `shaders`.
    fingerprints: FxHashSet<u64>,
    is_animated: bool,
    /// Every sound one, even if the scene has errors.
    pub shaders: Vec<Arc<Shader>>,
}

impl<'a> Builder<'a> {
    pub fn new(
        parts: &'a Parts,
        files: &'a Files,
        cloud_reading: CloudReading,
        seed: Option<u64>,
    ) -> Self {
        Self {
            parts,
            files,
            cloud_reading,
            seed,
            open: OpenPart::new(&parts.0[parts.0.len() - 1]),
            closed: FxHashMap::default(),
            totals: Totals {
                triangles: Total::new(limits::TRIANGLES),
                instances: Total::new(limits::INSTANCES),
                points: Total::new(limits::POINTS),
                particles: Total::new(limits::PARTICLES),
                mesh_particles: Total::new(limits::MESH_PARTICLES),
                segments: Total::new(limits::RIBBON_SEGMENTS),
                shaders: Total::new(limits::SHADERS),
                joints: Total::new(limits::JOINTS),
            },
            cells: Cells::default(),
            sprite_classes: Vec::new(),
            classes: FxHashMap::default(),
            fingerprints: FxHashSet::default(),
            is_animated: false,
            shaders: Vec::new(),
        }
    }

    /// None if any part has errors, from here or from before.
    pub fn build(&mut self, builtins: Arc<Builtins>) -> Option<Scene> {
        let document = self.open.part.document.as_ref()?;
        self.fill_tables(document);
        let mut list = self.objects(document);
        ribbons::aim_beams(&mut list);
        let cameras = self.cameras(document, &list);
        let lights = self.lights(document, &list);
        let atmosphere = self.atmosphere(document);
        let shots = self.shots(document);
        if self.parts.has_errors() {
            return None;
        }
        let cells = self
            .placed(document.objects.span, self.cells.make(self.files))
            .ok()?;

        let listing = |(name, atlas): (&String, &Option<Arc<LoadedAtlas>>)| {
            Some(atlas.as_ref()?.listing(name))
        };
        let scene = Scene {
            source: Some(self.report().source.clone()),
            atmosphere: atmosphere.ok()?,
            cameras,
            lights,
            scopes: list.scopes,
            texts: list.texts,
            objects: list.objects,
            duration: *document.duration,
            shots,
            is_animated: self.is_animated,
            atlases: self.open.atlases.iter().filter_map(listing).collect(),
            cells,
            sprite_classes: mem::take(&mut self.sprite_classes),
            shaders: self.shaders.clone(),
            builtins,
        };

        lights::check_counts(&scene, &list.written);
        seams::warn(&scene, self.open.part, &list.written);
        (!self.parts.has_errors()).then_some(scene)
    }

    fn report(&self) -> &'a Report {
        &self.open.part.report
    }

    /// Builds what the objects of the open part refer to by name.
    fn fill_tables(&mut self, document: &'a Document) {
        self.is_animated |= !self.open.part.tracks.is_empty();
        self.open.atlases = self.named(&document.atlases, |this, atlas| {
            this.atlas(atlas).map(Arc::new)
        });
        self.open.materials = self.named(&document.materials, Self::material);
        self.claim_names(&document.objects);
    }

    /// Calls `build` with another part open, if that is a scene.
    fn within_part(&mut self, position: usize, build: impl FnOnce(&mut Self, &'a Document)) {
        let part = &self.parts.0[position];
        let Some(document) = &part.document else {
            return;
        };

        let reopened = self.closed.remove(&position);
        let is_new = reopened.is_none();
        let outer = mem::replace(&mut self.open, reopened.unwrap_or(OpenPart::new(part)));
        if is_new {
            self.fill_tables(document);
        }
        build(self, document);
        self.closed
            .insert(position, mem::replace(&mut self.open, outer));
    }

    fn named<D, T>(
        &mut self,
        entries: &[Entry<D>],
        build: impl Fn(&mut Self, &D) -> Read<Arc<T>>,
    ) -> Named<T> {
        let mut named = Named::new();
        for entry in entries {
            let built = self.entry(entry, &build);
            named.insert(entry.name.clone(), built.ok());
        }
        named
    }

    /// Builds the value of a map's entry, and reports a fault at it.
    fn entry<D, T>(
        &mut self,
        entry: &Entry<D>,
        build: impl FnOnce(&mut Self, &D) -> Read<T>,
    ) -> Read<T> {
        let value = entry.value.as_ref().filter(|_| !self.report().is_full());
        let built = build(self, value.ok_or(Failure::Reported)?);
        self.placed(entry.span, built)
    }

    /// Builds each of `items`, and fails at the end if any did.
    fn all<D, T>(
        &mut self,
        items: &[D],
        mut build: impl FnMut(&mut Self, &D) -> Read<T>,
    ) -> Read<Vec<T>> {
        let mut built = Vec::with_capacity(items.len());
        for item in items {
            if self.report().is_full() {
                break;
            }
            built.extend(build(self, item).ok());
        }
        if built.len() == items.len() {
            Ok(built)
        } else {
            Err(Failure::Reported)
        }
    }

    /// Reports a failure at `span`, and with it the warnings of the files that were read for it.
    fn placed<T>(&self, span: Span, result: Result<T, impl Into<Failure>>) -> Read<T> {
        for warning in self.files.take_warnings() {
            self.report().add(span, warning);
        }
        self.report().placed(span, result.map_err(Into::into))
    }

    /// What is written at `span`, which is not within a default, as a key of `Known`.
    fn text(&self, span: Span) -> &'a str {
        self.report().text(span).unwrap_or_default()
    }

    /// The file that a path in the scene names.
    fn file(&self, path: &FilePath) -> Read<PathBuf> {
        let found = self.files.find(&self.report().source.path, &path.text);
        self.placed(path.span, found)
    }

    fn image(&mut self, path: &FilePath) -> Read<Arc<Image>> {
        let key = self.text(path.span);
        if let Some(known) = self.open.known.images.get(key) {
            return Ok(known.clone());
        }

        let image = self.placed(path.span, Image::load(self.files, &self.file(path)?))?;
        self.open.known.images.insert(key, image.clone());
        Ok(image)
    }
}

/// The entry that a name in the scene refers to. `what` is its kind, for the message.
fn look_up<T>(table: &Named<T>, what: &str, name: &str) -> Read<Arc<T>> {
    match table.get(name) {
        Some(entry) => entry.clone().ok_or(Failure::Reported),
        None => {
            let error = Diagnostic::error(format!("there is no {what} named `{name}`"));
            Err(error.suggest(name, table.keys().map(String::as_str)).into())
        }
    }
}
