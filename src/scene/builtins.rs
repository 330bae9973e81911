//! The program's own shaders, which an artist's plug into.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::asset::AssetId;
use crate::asset::glsl::Glsl;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::{Files, Source};

macro_rules! embed {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../shaders/builtin/", $name)))),*]
    };
}

/// The name and the text of each file.
const BUILT_IN: &[(&str, &str)] = embed![
    "bloom_down.frag",
    "bloom_extract.frag",
    "bloom_up.frag",
    "common.glsl",
    "details.glsl",
    "dissolve.glsl",
    "environment.glsl",
    "floor.frag",
    "floor.vert",
    "floor_shadow.frag",
    "grid.frag",
    "hooks.glsl",
    "lighting.glsl",
    "mesh.frag",
    "mesh.glsl",
    "mesh.vert",
    "noise.glsl",
    "outline.frag",
    "output.frag",
    "picture.glsl",
    "relay.glsl",
    "resolve.frag",
    "result.glsl",
    "ribbon.glsl",
    "samples.glsl",
    "screen.vert",
    "shadertoy.glsl",
    "shadows.glsl",
    "skin.glsl",
    "sky.frag",
    "sky.vert",
    "sprite.frag",
    "sprite.glsl",
    "sprite.vert",
    "tonemap.glsl"
];

/// The program's own shaders, with any replacements from `--shader-dir`.
pub(crate) struct Builtins {
    pub id: AssetId,
    /// What an artist's file is given.
    pub hooks: Arc<Glsl>,
    /// The `shade` of a file that has `mainImage` instead.
    pub shadertoy: Arc<Glsl>,
    /// Vertex and fragment.
    pub mesh: [Arc<Glsl>; 2],
    pub sprite: [Arc<Glsl>; 2],
    pub sky: [Arc<Glsl>; 2],
    pub floor: [Arc<Glsl>; 2],
    pub grid: [Arc<Glsl>; 2],
    pub floor_shadow: [Arc<Glsl>; 2],
    pub bloom_extract: [Arc<Glsl>; 2],
    pub bloom_down: [Arc<Glsl>; 2],
    pub bloom_up: [Arc<Glsl>; 2],
    pub resolve: [Arc<Glsl>; 2],
    pub output: [Arc<Glsl>; 2],
    pub outline: [Arc<Glsl>; 2],
    pub are_replaced: bool,
}

impl Builtins {
    pub fn load(files: &Files, folder: Option<&Path>) -> Result<Arc<Self>> {
        files.cached(folder, || Self::join_all(Library { files, folder }))
    }

    fn join_all(library: Library) -> Result<Self> {
        let names = || BUILT_IN.iter().map(|(name, _)| *name);
        let are_replaced = names().any(|name| library.replacement(name).is_some());
        if let Some(folder) = library.folder
            && !are_replaced
        {
            let warning = Diagnostic::warning("no file here replaces a built-in shader");
            library
                .files
                .warn(warning.suggest("", names()).in_file(folder));
        }

        let screen = library.join("screen.vert")?;
        let on_screen = |name| {
            library
                .join(name)
                .map(|fragment| [screen.clone(), fragment])
        };
        Ok(Self {
            id: AssetId::default(),
            hooks: library.join("hooks.glsl")?,
            shadertoy: library.join("shadertoy.glsl")?,
            mesh: [library.join("mesh.vert")?, library.join("mesh.frag")?],
            sprite: [library.join("sprite.vert")?, library.join("sprite.frag")?],
            sky: [library.join("sky.vert")?, library.join("sky.frag")?],
            floor: [library.join("floor.vert")?, library.join("floor.frag")?],
            grid: [library.join("floor.vert")?, library.join("grid.frag")?],
            floor_shadow: on_screen("floor_shadow.frag")?,
            bloom_extract: on_screen("bloom_extract.frag")?,
            bloom_down: on_screen("bloom_down.frag")?,
            bloom_up: on_screen("bloom_up.frag")?,
            resolve: on_screen("resolve.frag")?,
            output: on_screen("output.frag")?,
            outline: on_screen("outline.frag")?,
            are_replaced,
        })
    }
}

/// Finds each file in the folder of replacements, or else in the program.
#[derive(Clone, Copy)]
struct Library<'a> {
    files: &'a Files,
    folder: Option<&'a Path>,
}

impl Library<'_> {
    fn replacement(self, name: &str) -> Option<PathBuf> {
        self.files.locate(self.folder?.join(name)).ok()
    }

    fn open(self, name: &str) -> Result<Source> {
        if let Some(path) = self.replacement(name) {
            return self.files.text(&path);
        }
        match BUILT_IN.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => Ok(Source::new(Path::new("built-in").join(name), *text)),
            None => Err(Diagnostic::error(format!(
                "cannot find `{name}` among the built-in shaders"
            ))),
        }
    }

    /// With its includes.
    fn join(self, name: &str) -> Result<Arc<Glsl>> {
        Glsl::join(self.open(name)?, &|_, included| self.open(included)).map(Arc::new)
    }
}
