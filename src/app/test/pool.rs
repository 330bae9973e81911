//! Dealing scenes out to workers, so that one which hangs, crashes or runs out of memory fails alone.
//!
//! A worker takes scene after scene, and keeps its context and programs. It is replaced only when
//! a scene has killed it or may have harmed it.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::Options;
use super::case::{Case, SceneRun, Verdict};
use super::process::{self, Process, Silence};
use super::protocol::{Reply, Task};
use super::scene_file::SceneFile;
use crate::app::interrupt;
use crate::base::error::{Error, Outcome, Status};
use crate::io::output::lock;

/// Each holds a scene in memory, and a software driver spreads its pixels over every core anyway.
const MOST_WORKERS: usize = 4;
/// For a worker to make its context, unless `--timeout` is longer. No scene is to blame for that.
const TIME_TO_START: Duration = Duration::from_secs(120);

/// Dropping it ends every worker.
pub(super) struct Pool {
    /// Each with its scene's position. An error is one that no scene could get past.
    runs: Receiver<Outcome<(usize, SceneRun)>>,
}

impl Pool {
    pub fn start(scenes: &[SceneFile], options: &Options, progress: &ProgressBar) -> Self {
        interrupt::on_interrupt(process::end_all);

        let cores = thread::available_parallelism().map_or(1, usize::from);
        let queue = Arc::new(Mutex::new(Vec::from(scenes).into_iter().enumerate()));
        let (sender, runs) = mpsc::sync_channel(0);

        for _ in 0..cores.min(MOST_WORKERS).min(scenes.len()) {
            let mut minder = Minder {
                options: options.clone(),
                progress: progress.clone(),
                idle: None,
            };
            let queue = queue.clone();
            let sender = sender.clone();

            thread::spawn(move || {
                let next = || lock(&queue).next();
                while let Some((index, scene)) = next() {
                    let outcome = minder.test(&scene).map(|run| (index, run));
                    let is_last = outcome.is_err();
                    if sender.send(outcome).is_err() || is_last {
                        break;
                    }
                }
            });
        }
        Self { runs }
    }

    /// Waits for a scene to end. There must be one left.
    pub fn next(&self) -> Outcome<(usize, SceneRun)> {
        self.runs.recv().expect("a thread has the scene")
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        process::end_all();
    }
}

/// Looks after one worker at a time.
struct Minder {
    options: Options,
    progress: ProgressBar,
    /// A worker that has come through its last scene well.
    idle: Option<Process>,
}

impl Minder {
    fn test(&mut self, scene: &SceneFile) -> Outcome<SceneRun> {
        if let Some(clash) = &scene.clash {
            let verdict = Verdict::Error(Status::Scene);
            return Ok(SceneRun {
                label: scene.label.clone(),
                cases: vec![Case::new(None, verdict, format!("rename it: {clash}"))],
                ..SceneRun::default()
            });
        }

        // What earlier scenes have left in a worker's memory must not fail this one.
        if let Some(used) = self.idle.take() {
            let attempt = self.attempt(used, scene);
            if !attempt.lacked_memory {
                return Ok(attempt.run);
            }
            self.progress.inc_length(attempt.run.cases.len() as u64);
        }

        let fresh = self.start_worker()?;
        Ok(self.attempt(fresh, scene).run)
    }

    fn start_worker(&self) -> Outcome<Process> {
        let failure = |why: String| {
            let message = format!("cannot start a process to draw in: {why}");
            Error::machine(message, "see if `sceneview SCENE --out a.png` works here")
        };
        let mut worker = Process::start().map_err(|error| failure(error.to_string()))?;

        let patience = TIME_TO_START.max(self.options.time_for_a_scene());
        match worker.receive(Instant::now() + patience) {
            Ok(Reply::NoContext { message, hint }) => Err(Error::machine(message, hint)),
            Ok(_) => Ok(worker),
            Err(silence) => {
                let printed = worker.take_printed().map(|text| format!(" ({text})"));
                Err(failure(
                    describe(&silence, patience) + &printed.unwrap_or_default(),
                ))
            }
        }
    }

    fn attempt(&mut self, mut worker: Process, scene: &SceneFile) -> Attempt {
        let options = &self.options;
        self.progress.set_message(scene.label.clone());
        worker.send(&Task {
            scene: scene.path.clone().into(),
            label: scene.label.clone(),
            filter: options.filter.clone(),
            wants_result: options.updates || options.report.is_some(),
            wants_comparison: options.report.is_some(),
        });

        let mut run = SceneRun {
            label: scene.label.clone(),
            ..SceneRun::default()
        };
        let started = Instant::now();
        let heard = self.listen(&mut worker, &mut run);
        let printed = worker.take_printed();

        let lacked_memory = if let Err(silence) = heard {
            self.note_silence(&silence, printed, started.elapsed(), &mut run);
            is_out_of_memory(&silence)
        } else {
            run.messages.extend(printed);

            // A context that has been refused memory may be in any state.
            let is_harmed = run.cases.iter().any(|it| it.status() == Status::Machine);
            if is_harmed {
                worker.end();
            } else {
                self.idle = Some(worker);
            }
            is_harmed
        };
        Attempt { run, lacked_memory }
    }

    /// Adds the replies to `run`, until the task is done.
    fn listen(&self, worker: &mut Process, run: &mut SceneRun) -> Result<(), Silence> {
        let deadline = Instant::now() + self.options.time_for_a_scene();
        loop {
            match worker.receive(deadline)? {
                Reply::Ready | Reply::NoContext { .. } => {}
                Reply::Loaded {
                    shot_names,
                    warnings,
                } => {
                    run.shot_names = Some(shot_names);
                    run.messages = warnings;
                }
                Reply::Judged(case) => {
                    run.cases.push(case);
                    self.progress.inc(1);
                }
                Reply::Done(inputs) => {
                    run.inputs = inputs;
                    return Ok(());
                }
            }
        }
    }

    /// Blames the shot that was under way, or the scene if none was.
    fn note_silence(
        &self,
        silence: &Silence,
        printed: Option<String>,
        took: Duration,
        run: &mut SceneRun,
    ) {
        let verdict = Verdict::Error(match silence {
            Silence::TimedOut => Status::Scene,
            Silence::Died(_) => Status::Machine,
        });
        let mut names = run.shot_names.take().unwrap_or_default();
        names.retain(|name| self.options.selects(&run.label, name));
        let mut left = names.iter().skip(run.cases.len()).map(String::as_str);

        let mut reason = describe(silence, self.options.time_for_a_scene());
        if matches!(silence, Silence::TimedOut) {
            reason += "; a longer --timeout gives the scene more time";
        }
        run.cases.push(Case {
            messages: printed.into_iter().collect(),
            took: took.saturating_sub(run.cases.iter().map(|case| case.took).sum()),
            ..Case::new(left.next(), verdict, reason)
        });
        for name in left {
            let reason = "not drawn, as the scene ended at an earlier shot";
            run.cases.push(Case::new(Some(name), verdict, reason));
        }
    }
}

struct Attempt {
    run: SceneRun,
    lacked_memory: bool,
}

/// That is the only cause for which a worker with a context ends itself with this code.
fn is_out_of_memory(silence: &Silence) -> bool {
    matches!(silence, Silence::Died(Some(status)) if status.code() == Some(Status::Machine as i32))
}

fn describe(silence: &Silence, limit: Duration) -> String {
    match silence {
        Silence::TimedOut => format!("timed out after {} s", limit.as_secs_f64()),
        _ if is_out_of_memory(silence) => "out of memory".into(),
        Silence::Died(Some(status)) => format!("crashed with {status}"),
        Silence::Died(None) => "crashed".into(),
    }
}
