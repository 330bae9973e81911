//! The worker's side: loading scenes and drawing their shots, with one context for them all.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Instant;

use image::RgbaImage;

use super::case::Case;
use super::options::passes_filter;
use super::protocol::{self, Reply, Task};
use super::trial::Trial;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Outcome, Status};
use crate::base::memory::WorkOn;
use crate::editor::Viewer;
use crate::gl::Headless;
use crate::io::files::Files;
use crate::io::output::to_stdout;
use crate::render::{Finish, Renderer};
use crate::scene::shot::{ShotLoader, ShotSpec, Variation};
use crate::scene::{self, Loaded, Request, Scene};

/// The default of `--msaa`, so that a shot is what `--out` would write.
const SAMPLES: u32 = 4;

pub(crate) fn work() -> Outcome<()> {
    let tasks = listen();
    let (context, renderer) = match start_graphics() {
        Ok(graphics) => graphics,
        Err(mut error) => {
            let Diagnostic { message, hint, .. } = error.diagnostics.swap_remove(0);
            let hint = hint.unwrap_or_else(|| "try another driver".into());
            return reply(&Reply::NoContext { message, hint });
        }
    };
    let mut worker = Worker {
        driver: context.gl.driver_name(),
        renderer,
        files: Files::default(),
        inputs: BTreeSet::new(),
    };
    reply(&Reply::Ready)?;

    for task in tasks {
        worker.test(&task)?;
        let inputs = std::mem::take(&mut worker.inputs).into_iter();
        reply(&Reply::Done(inputs.map(PathBuf::into_os_string).collect()))?;
    }
    Ok(())
}

fn start_graphics() -> Outcome<(Headless, Renderer)> {
    let context = Headless::new()?;
    let (renderer, _) = Renderer::new(context.gl.clone(), SAMPLES)?;
    Ok((context, renderer))
}

/// Standard input ends when the runner does, however that dies. The process then ends at once,
/// even if its main thread is stuck in the driver.
fn listen() -> Receiver<Task> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let lines = std::io::stdin().lines().map_while(Result::ok);
        for task in lines.filter_map(|line| protocol::decode(&line)) {
            let _ = sender.send(task);
        }
        signal_hook::low_level::exit(Status::Done as i32);
    });
    receiver
}

fn reply(reply: &Reply) -> Outcome<()> {
    to_stdout(protocol::encode(reply))
}

struct Worker {
    renderer: Renderer,
    driver: String,
    /// Its cache holds the built-in shaders, and the programs last as long as those.
    files: Files,
    /// Of the task under way.
    inputs: BTreeSet<PathBuf>,
}

/// The scene of a task.
struct Subject {
    plain: Arc<Scene>,
    loader: ShotLoader,
    /// What the renderer has last accepted, and the viewer of that, which remembers particles.
    variation: Variation,
    viewer: Viewer,
}

impl Worker {
    /// An error here is the runner's going away. Those of the scene are replies.
    fn test(&mut self, task: &Task) -> Outcome<()> {
        let path = Path::new(&task.scene);
        let _work = WorkOn::scene(path);

        let request = Request::new(path);
        let loaded = scene::load(&self.files, &request);
        let file = loaded.file.clone();
        let (scene, warnings) = match self.accept(loaded) {
            Ok(accepted) => accepted,
            Err(error) => {
                let case = Case::of_error(None, "it does not load", &error);
                return reply(&Reply::Judged(case));
            }
        };

        let shots = &scene.shots.list;
        reply(&Reply::Loaded {
            shot_names: shots.iter().map(|shot| shot.name.clone()).collect(),
            warnings: warnings.iter().map(Diagnostic::to_string).collect(),
        })?;

        let mut subject = Subject {
            plain: scene.clone(),
            loader: ShotLoader::new(&request, &scene, file, &warnings),
            variation: Variation::default(),
            viewer: viewer_of(scene.clone()),
        };
        for shot in shots {
            if passes_filter(task.filter.as_deref(), &task.label, &shot.name) {
                reply(&Reply::Judged(self.take(task, &mut subject, shot)))?;
            }
        }
        Ok(())
    }

    fn accept(&mut self, loaded: Loaded) -> Outcome<(Arc<Scene>, Vec<Diagnostic>)> {
        let read = loaded.records.iter().filter(|record| record.was_read());
        self.inputs.extend(read.map(|record| record.path.clone()));
        self.renderer.accept(loaded)
    }

    fn take(&mut self, task: &Task, subject: &mut Subject, shot: &ShotSpec) -> Case {
        let started = Instant::now();
        let judged = self.vary(subject, shot).and_then(|warnings| {
            let trial = Trial {
                picture: self.draw(&mut subject.viewer, shot)?,
                driver: &self.driver,
                task,
                shot,
            };
            let mut case = trial.judge()?;
            case.messages
                .extend(warnings.iter().map(Diagnostic::to_string));
            Ok(case)
        });

        let failed = |error| Case::of_error(Some(&shot.name), "it cannot be drawn", &error);
        Case {
            took: started.elapsed(),
            ..judged.unwrap_or_else(failed)
        }
    }

    /// Gets the scene ready as the shot has it, and returns any new warnings. After an error the
    /// renderer still has the scene that it had.
    fn vary(&mut self, subject: &mut Subject, shot: &ShotSpec) -> Outcome<Vec<Diagnostic>> {
        let variation = shot.variation();
        if variation == subject.variation {
            return Ok(Vec::new());
        }

        let (scene, warnings) = if variation == Variation::default() {
            self.renderer.prepare(&subject.plain, &mut Vec::new())?;
            (subject.plain.clone(), Vec::new())
        } else {
            self.accept(subject.loader.load(&self.files, shot))?
        };
        subject.variation = variation;
        subject.viewer = viewer_of(scene);
        Ok(subject.loader.untold(warnings))
    }

    fn draw(&mut self, viewer: &mut Viewer, shot: &ShotSpec) -> Outcome<RgbaImage> {
        viewer.time = shot.time;
        viewer.size = shot.size;
        viewer.camera = shot.find_camera(viewer.scene())?;
        viewer.stage().check_reachable(shot.time)?;

        let finish = Finish {
            transparent: shot.transparent,
            ..Finish::default()
        };
        viewer.draw(&mut self.renderer, finish)?;
        self.renderer.read_picture()
    }
}

/// Each shot gives it a size and a time.
fn viewer_of(scene: Arc<Scene>) -> Viewer {
    Viewer::new(scene, [1, 1], 0.0)
}
