//! Loading what the command line names: a scene file, or another file by itself.

use std::path::PathBuf;
use std::sync::Arc;

use super::Scene;
use super::build::{Builder, CloudReading};
use super::builtins::Builtins;
use super::lone::{self, ModelFlags};
use super::parts::Parts;
use super::shader::Shader;
use crate::asset::format::{self, Format};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::base::memory::WorkOn;
use crate::document::path::Assignment;
use crate::io::files::{Files, Record, Source};

#[derive(Clone)]
pub(crate) struct Request {
    pub path: PathBuf,
    /// Replaces the scene's, and that of each scene that it uses.
    pub seed: Option<u64>,
    pub shader_dir: Option<PathBuf>,
    /// Made in this order, before the scene is read.
    pub assignments: Vec<Assignment>,
    pub model: ModelFlags,
    pub unsaved: Option<Unsaved>,
}

/// Edits to the scene's file that are not in it.
#[derive(Clone)]
pub(crate) struct Unsaved {
    /// What they were made to. Once the file holds anything else, that is loaded.
    pub file: Arc<Source>,
    pub text: Arc<str>,
}

impl Request {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            seed: None,
            shader_dir: None,
            assignments: Vec::new(),
            model: ModelFlags::default(),
            unsaved: None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Loaded {
    /// None if there are errors.
    pub scene: Option<Scene>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every sound `Shader(...)`, also of a scene with errors, so that GLSL errors come with the
    /// rest.
    pub shaders: Vec<Arc<Shader>>,
    pub builtins: Option<Arc<Builtins>>,
    /// The scene's own file as it was read, if it is a scene file.
    pub file: Option<Arc<Source>>,
    /// Every path that was read or looked for.
    pub records: Vec<Record>,
}

impl From<Diagnostic> for Loaded {
    fn from(error: Diagnostic) -> Self {
        Self {
            diagnostics: vec![error],
            ..Self::default()
        }
    }
}

pub(crate) fn load(files: &Files, request: &Request) -> Loaded {
    let _work = WorkOn::scene(&request.path);
    let mut loaded = open(files, request).unwrap_or_else(Loaded::from);
    loaded.diagnostics.extend(files.take_warnings());
    loaded.records = files.finish_load(loaded.scene.is_some());
    loaded
}

fn open(files: &Files, request: &Request) -> Result<Loaded> {
    let path = files.locate(request.path.clone())?;

    let format = match Format::by_name(files, &path) {
        Some(format) => format,
        None => {
            let bytes = files.read(&path, Some(limits::SCENE_BYTES))?;
            match format::recognize(&bytes).map_err(|error| error.in_file(&path))? {
                Some(format) => format,
                None => {
                    format::check_is_not_library(files, &path)?;
                    request.model.check_unused(&path)?;
                    return Ok(load_file(files, Source::decode(&path, bytes), request));
                }
            }
        }
    };

    lone::load(files, &path, format, request)
}

fn load_file(files: &Files, file: Source, request: &Request) -> Loaded {
    let unsaved = request.unsaved.as_ref();
    let text = unsaved.filter(|unsaved| unsaved.file.text == file.text);
    let source = file.with_text(text.map_or(&file.text, |unsaved| &unsaved.text));

    Loaded {
        file: Some(Arc::new(file)),
        ..load_source(files, source, request, CloudReading::OF_SCENES)
    }
}

pub(super) fn load_source(
    files: &Files,
    source: Source,
    request: &Request,
    cloud_reading: CloudReading,
) -> Loaded {
    let builtins = Builtins::load(files, request.shader_dir.as_deref());
    // These are about no line of the scene.
    let warnings = files.take_warnings();
    let parts = Parts::read(files, source, &request.assignments);
    let (builtins, parts) = match (builtins, parts) {
        (Ok(builtins), Ok(parts)) => (builtins, parts),
        (builtins, parts) => {
            let errors = builtins.err().into_iter().chain(parts.err());
            return Loaded {
                diagnostics: warnings.into_iter().chain(errors).collect(),
                ..Loaded::default()
            };
        }
    };

    let mut builder = Builder::new(&parts, files, cloud_reading, request.seed);
    let scene = builder.build(builtins.clone());

    // A flag that replaces the cameras has nothing to do with the shots.
    if let Some(scene) = scene.as_ref().filter(|_| request.assignments.is_empty()) {
        builder.check_cameras_of_shots(scene);
    }
    Loaded {
        scene: scene.filter(|_| !parts.has_errors()),
        shaders: builder.shaders,
        diagnostics: [warnings, parts.into_diagnostics()].concat(),
        builtins: Some(builtins),
        ..Loaded::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_material_library_is_named_as_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("crate.MTL");
        std::fs::write(&path, "# Blender 4.0\nnewmtl wood\nKd 1 0 0\n").unwrap();

        let loaded = load(&Files::default(), &Request::new(path));
        assert!(loaded.scene.is_none());
        let message = loaded.diagnostics[0].to_string();
        assert!(message.contains("material library"), "{message}");
        assert!(message.contains("open the OBJ file"), "{message}");
    }
}
