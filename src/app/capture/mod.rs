//! Pictures, picks and comparisons with no window.
//!
//! Each scene is one job, which writes all of its files or none, but for the frames that `--resume`
//! keeps. No job writes over a scene, over a file that the run reads, or over another job's output.

mod compare;
mod encode;
mod guard;
mod job;
mod judge;
mod names;
mod plan;
mod resume;
mod template;
mod verdict;

use std::sync::mpsc::{self, Receiver};

pub(crate) use compare::{Comparison, Strictness, difference};
pub(crate) use encode::{OutputFormat, SheetLayout, write_still};
use guard::Guard;
pub(crate) use guard::check_output;
pub(crate) use plan::{Gesture, Plan, Shard};
pub(crate) use template::PathTemplate;
pub(crate) use verdict::Finding;

use crate::app::report::{SceneLabel, print_diagnostics, reported};
use crate::app::stats::TimedLoad;
use crate::app::watch;
use crate::base::error::{Error, Outcome, Status};
use crate::base::memory::WorkOn;
use crate::gl::Headless;
use crate::io::files::Files;
use crate::io::output::{sweep_leftovers, to_stderr};
use crate::render::Renderer;

/// A load of one of the plan's scenes, on its way from the thread that made it.
struct Delivery {
    /// In `Plan::scenes`.
    scene_index: usize,
    load: TimedLoad,
}

/// Ends the process, unless there is no GL or the outputs collide.
pub(crate) fn run(plan: &Plan) -> Outcome<Status> {
    let mut guard = Guard::new(plan)?;

    // Files are parsed while the context is made, and while the scene before is drawn.
    let deliveries = if plan.watches {
        watch_all(plan)
    } else {
        load_all(plan)
    };
    let first_scene = WorkOn::scene(&plan.scenes[0]);
    let mut graphics = start_graphics(plan);
    drop(first_scene);

    let mut worst = Status::Done;
    let mut delivered = 0;
    for Delivery { scene_index, load } in deliveries {
        let scene = &plan.scenes[scene_index];
        let outcome = match &mut graphics {
            Ok((renderer, _)) => job::run(plan, scene_index, load, renderer, &mut guard),
            // The faults of a scene can be told without GL.
            Err(_) if load.loaded.scene.is_none() && !plan.watches => {
                Err(Error::from(load.loaded.diagnostics))
            }
            Err(error) => {
                let diagnostics = std::mem::take(&mut error.diagnostics);
                let label = SceneLabel {
                    is_one_of_several: false,
                    ..plan.label(scene_index)
                };
                return Err(label.on_error(Error {
                    diagnostics,
                    ..*error
                }));
            }
        };

        let outcome = outcome.map_err(|error| plan.label(scene_index).on_error(error));
        if outcome.is_err() {
            job::report_failure(plan, scene);
        }
        if plan.watches {
            print_diagnostics(&sweep_leftovers());
        }
        if plan.watches && matches!(outcome, Ok(Status::Done)) {
            to_stderr(format_args!("{}: up to date", scene.display()));
        }
        worst = worst.max(reported(outcome));
        delivered += 1;
    }
    assert_eq!(
        delivered,
        plan.scenes.len(),
        "the loading thread has ended early"
    );
    print_diagnostics(&sweep_leftovers());

    // Everything is written, and taking the driver down piece by piece only costs time.
    signal_hook::low_level::exit(worst as i32)
}

/// The renderer comes first, as it must be dropped before its context.
fn start_graphics(plan: &Plan) -> Outcome<(Renderer, Headless)> {
    let context = Headless::new()?;
    let (mut renderer, warning) = Renderer::new(context.gl.clone(), plan.settings.samples)?;
    print_diagnostics(&warning);
    print_diagnostics(&renderer.supersample(plan.settings.supersample));

    if plan.has_picture() {
        renderer.reserve(plan.settings.size)?;
    }
    Ok((renderer, context))
}

/// Loads each scene once, in order, and at most one ahead of the receiver.
fn load_all(plan: &Plan) -> Receiver<Delivery> {
    let (sender, receiver) = mpsc::sync_channel(0);
    let requests: Vec<_> = plan
        .scenes
        .iter()
        .map(|scene| plan.settings.request(scene))
        .collect();

    let resumes = plan.resumes;
    std::thread::spawn(move || {
        // Receipts go by the contents of files.
        let mut files = if resumes {
            Files::watched()
        } else {
            Files::default()
        };
        for (scene_index, request) in requests.iter().enumerate() {
            let load = TimedLoad::new(&files, request);
            if scene_index + 1 == requests.len() {
                // The decoded images make room before the driver takes its copy of the textures.
                files = Files::default();
            }

            if sender.send(Delivery { scene_index, load }).is_err() {
                break;
            }
        }
    });
    receiver
}

/// Loads each scene now, and again after each change to it.
fn watch_all(plan: &Plan) -> Receiver<Delivery> {
    let (sender, receiver) = mpsc::sync_channel(0);

    for (scene_index, scene) in plan.scenes.iter().enumerate() {
        let sender = sender.clone();
        watch::spawn(plan.settings.request(scene), move |answer| {
            let load = answer.load;
            sender.send(Delivery { scene_index, load }).is_ok()
        });
    }
    receiver
}
