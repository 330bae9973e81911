//! `sceneview test`: the shots of many scenes, each held against its reference.
//!
//! This process, the runner, finds the scenes, prints, and alone writes or deletes files. It never
//! loads a scene or starts GL. Worker processes do that, and only read, so one can be killed at any
//! moment and leaves nothing behind.

mod case;
mod command;
mod console;
mod discover;
mod junit;
mod markup;
mod obsolete;
mod options;
mod pool;
mod process;
mod protocol;
mod reference;
mod report;
mod scene_file;
mod store;
mod summary;
mod trial;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::Instant;

use case::{Case, SceneRun};
use console::Console;
use obsolete::Obsolete;
pub(crate) use options::Options;
use pool::Pool;
pub(crate) use process::WORKER_COMMAND;
use scene_file::SceneFile;
use summary::Summary;
pub(crate) use worker::work;

use crate::app::report::{print_diagnostics, reported};
use crate::base::error::{Outcome, Status};
use crate::io::output::{Transaction, sweep_leftovers};

pub(crate) fn run(options: &Options) -> Outcome<Status> {
    let started = Instant::now();
    options.check_outputs(&BTreeSet::new())?;

    let found = discover::search(options)?;
    let mut obsolete = Obsolete::new(options);
    obsolete.add_of_deleted_scenes(&found.abandoned);
    print_diagnostics(&found.warnings);

    let console = Console::new(found.scenes.iter().map(|it| it.expected_shots).sum());
    let runs = test_all(&found.scenes, options, &console)?;
    console.finish();

    for (scene, run) in found.scenes.iter().zip(&runs) {
        obsolete.add_of_scene(scene, run);
    }
    let cases = runs.iter().flat_map(|run| &run.cases);
    let mut worst = cases.map(Case::status).max().unwrap_or(Status::Done);
    if options.prunes {
        worst = worst.max(obsolete.prune());
    }
    console.print_obsolete(&obsolete)?;
    print_diagnostics(&obsolete.warnings);

    let has_tested = runs.iter().any(|run| !run.cases.is_empty());
    if !has_tested && obsolete.pruned.is_empty() {
        found.check_is_something(options)?;
    }

    let summary = Summary {
        options,
        runs: &runs,
        obsolete: &obsolete,
        not_scenes: found.not_scenes,
        took: started.elapsed(),
    };
    let written = write_reports(&summary);
    let has_report = written.is_ok();
    worst = worst.max(reported(written.map(|()| Status::Done)));
    print_diagnostics(&sweep_leftovers());

    console.print_summary(&summary, has_report)?;
    Ok(worst)
}

/// The results are printed and returned in the order of `scenes`, whichever ends first.
fn test_all(scenes: &[SceneFile], options: &Options, console: &Console) -> Outcome<Vec<SceneRun>> {
    let pool = Pool::start(scenes, options, console.progress());
    let mut room = report::Room::new(options);

    let mut runs = Vec::new();
    let mut waiting = BTreeMap::new();
    while runs.len() < scenes.len() {
        let (index, mut run) = pool.next()?;
        if options.updates {
            store::accept(&scenes[index], &mut run);
        }
        room.keep_what_fits(&mut run);
        waiting.insert(index, run);

        while let Some(run) = waiting.remove(&runs.len()) {
            console.print_scene(&run)?;
            runs.push(run);
        }
    }
    Ok(runs)
}

fn write_reports(summary: &Summary) -> Outcome<()> {
    let options = summary.options;
    let inputs = summary.runs.iter().flat_map(|run| &run.inputs);
    options.check_outputs(&inputs.map(PathBuf::from).collect())?;

    Transaction::alone(|transaction| {
        if let Some(path) = &options.report {
            transaction.write(path, report::page(summary).as_bytes())?;
        }
        if let Some(path) = &options.junit {
            transaction.write(path, junit::document(summary).as_bytes())?;
        }
        Ok(())
    })
}
