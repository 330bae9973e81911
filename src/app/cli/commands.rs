//! The small subcommands.

use std::path::Path;
use std::sync::Arc;

use clap::CommandFactory;
use clap_complete::Shell;

use super::args::Cli;
use crate::app::capture::{OutputFormat, check_output, write_still};
use crate::app::report::{SceneLabel, print_diagnostics, reported};
use crate::asset::image::Image;
use crate::asset::texture::bake_normals;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Outcome, Status};
use crate::base::memory::WorkOn;
use crate::editor::Viewer;
use crate::gl::Headless;
use crate::io::files::Files;
use crate::io::output::{Transaction, to_stderr, to_stdout};
use crate::render::Renderer;
use crate::scene::shot::ShotLoader;
use crate::scene::{self, Loaded, Request, Scene};

const STARTER: &str = include_str!("../../../scenes/starter.ron");

pub(super) fn check(requests: impl ExactSizeIterator<Item = Request>) -> Status {
    check_each(requests, |_| Ok(()))
}

/// Writes the values of `--set` into each scene that has no errors with them.
pub(super) fn save_assignments(requests: impl ExactSizeIterator<Item = Request>) -> Status {
    check_each(requests, |scene| {
        // Nothing is drawn, so any size and time will do.
        let viewer = Viewer::new(scene, [1, 1], 0.0);
        Transaction::alone(|transaction| viewer.save_all(transaction))
    })
}

/// Reports on every scene, gives the sound ones to `then`, and returns the worst status.
fn check_each(
    requests: impl ExactSizeIterator<Item = Request>,
    then: impl Fn(Arc<Scene>) -> Outcome<()>,
) -> Status {
    let mut checker = Checker::default();
    let mut worst = Status::Done;

    let is_one_of_several = requests.len() > 1;
    for request in requests {
        let _work = WorkOn::scene(&request.path);
        let label = SceneLabel {
            path: &request.path,
            is_one_of_several,
        };
        let outcome = checker.check(&request).and_then(|(scene, warnings)| {
            label.warn(warnings);
            then(scene)
        });
        let outcome = outcome.map_err(|error| label.on_error(error));
        worst = worst.max(reported(outcome.map(|()| Status::Done)));
    }
    worst
}

#[derive(Default)]
struct Checker {
    files: Files,
    /// Made for the first scene that has GLSL. The renderer must be dropped before its context.
    graphics: Option<(Renderer, Headless)>,
}

impl Checker {
    /// Returns a scene that has no errors, also as its shots have it, with its warnings.
    fn check(&mut self, request: &Request) -> Outcome<(Arc<Scene>, Vec<Diagnostic>)> {
        let loaded = scene::load(&self.files, request);
        let file = loaded.file.clone();
        let (scene, mut diagnostics) = self.accept(request, loaded)?;

        let mut loader = ShotLoader::new(request, &scene, file, &diagnostics);
        for shot in &scene.shots.list {
            let mut varied = Ok((scene.clone(), Vec::new()));
            if !shot.assignments.is_empty() {
                varied = self.accept(request, loader.load(&self.files, shot));
            }

            let found = match varied {
                Ok((varied, mut found)) => {
                    found.extend(shot.find_camera(&varied).err());
                    found
                }
                Err(error) if error.status == Status::Machine => return Err(error),
                Err(error) => error.diagnostics,
            };
            diagnostics.extend(loader.untold(found));
        }

        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics.into());
        }
        Ok((scene, diagnostics))
    }

    fn accept(
        &mut self,
        request: &Request,
        loaded: Loaded,
    ) -> Outcome<(Arc<Scene>, Vec<Diagnostic>)> {
        // Only a driver can judge GLSL, and nothing else needs one.
        let has_glsl = !loaded.shaders.is_empty() || request.shader_dir.is_some();
        if !has_glsl {
            return match loaded.scene {
                Some(scene) => Ok((Arc::new(scene), loaded.diagnostics)),
                None => Err(loaded.diagnostics.into()),
            };
        }

        let (renderer, _) = match &mut self.graphics {
            Some(graphics) => graphics,
            None => {
                // Without GL, what has been found so far is still worth telling.
                let context =
                    Headless::new().inspect_err(|_| print_diagnostics(&loaded.diagnostics))?;
                let (renderer, _) = Renderer::new(context.gl.clone(), 1)?;
                self.graphics.insert((renderer, context))
            }
        };
        renderer.accept(loaded)
    }
}

pub(super) fn new(path: &Path) -> Outcome<()> {
    let name = path.display();

    // Unlike `exists`, this also sees a link that leads nowhere.
    if path.symlink_metadata().is_ok() {
        let message = format!("{name} exists already, and `new` never overwrites");
        return Err(Error::usage(message));
    }

    Transaction::alone(|transaction| transaction.write(path, STARTER.as_bytes()))?;

    // Double quotes are the only ones that sh and cmd share.
    let has_space = name.to_string().contains(' ');
    let quote = if has_space { "\"" } else { "" };
    to_stderr(format_args!(
        "wrote {name}; open it with: sceneview {quote}{name}{quote}"
    ));
    Ok(())
}

pub(super) fn bake_normal(height: &Path, normal: &Path, depth: f64) -> Outcome<()> {
    check_output(normal, [height])?;
    let format = OutputFormat::of(normal);
    if format.is_none_or(OutputFormat::is_animation) {
        return Err(Error::usage(format!(
            "will not write {}: a normal map is a .png, .webp or .jpg",
            normal.display()
        )));
    }

    let heights = Image::load(&Files::default(), height)?;
    let mut normals = bake_normals(&heights.pixels, depth as f32);

    // Only PNG holds 16 bits a channel.
    if format != Some(OutputFormat::Png) {
        normals = normals.into_rgb8().into();
    }
    Transaction::alone(|transaction| write_still(transaction, normal, &normals))
}

pub(super) fn completions(shell: Shell) -> Outcome<()> {
    // Through a buffer, because the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "sceneview", &mut script);
    to_stdout(script)
}
