//! The command line.
//!
//! Flags that do not go together are refused here, before a scene is loaded or a file written.

mod args;
mod commands;
mod conflicts;
mod info;
mod plan;
mod values;
#[cfg(any(windows, test))]
mod wildcards;

use args::{Cli, CliCommand};
use clap::{ArgMatches, CommandFactory, FromArgMatches};

use crate::app::report::{SceneLabel, reported};
use crate::app::window::{self, WindowOptions};
use crate::app::{capture, interrupt, lsp, out_of_memory, test};
use crate::base::error::{Outcome, Status};
use crate::base::memory::WorkOn;
use crate::ide;
use crate::io::output;
use crate::scene::Request;

pub(crate) fn run() -> Status {
    // The matches are kept, because only they know the order of different flags.
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    #[cfg(windows)]
    let cli = wildcards::expand_scenes(cli);
    interrupt::clean_up_on_interrupt();
    out_of_memory::clean_up_when_out_of_memory();

    let outcome = match &cli.command {
        Some(command) => run_subcommand(command),
        None => view(&cli, &matches),
    };
    reported(outcome)
}

fn run_subcommand(command: &CliCommand) -> Outcome<Status> {
    match command {
        CliCommand::Check {
            scenes,
            shader_dir,
            set,
        } => {
            let request = |scene| Request {
                shader_dir: shader_dir.clone(),
                assignments: set.assignments.clone(),
                ..Request::new(scene)
            };
            return Ok(commands::check(scenes.iter().map(request)));
        }
        CliCommand::Test(flags) => return test::run(&flags.options()),
        CliCommand::TestWorker => test::work()?,
        CliCommand::Info {
            scene,
            time,
            seed,
            set,
            model,
        } => {
            let request = Request {
                seed: *seed,
                model: model.flags(),
                assignments: set.assignments.clone(),
                ..Request::new(scene)
            };
            let label = SceneLabel {
                path: scene,
                is_one_of_several: false,
            };
            let _work = WorkOn::scene(scene);
            info::run(&request, *time).map_err(|error| label.on_error(error))?;
        }
        CliCommand::Schema => output::to_stdout(format!("{:#}\n", ide::schema_json()))?,
        CliCommand::Lsp { stdio: _ } => return Ok(lsp::run()),
        CliCommand::New { file } => commands::new(file)?,
        CliCommand::BakeNormal {
            height,
            normal,
            depth,
        } => commands::bake_normal(height, normal, *depth)?,
        CliCommand::Completions { shell } => commands::completions(*shell)?,
    }
    Ok(Status::Done)
}

/// Captures the scenes if a flag asks for a result, and otherwise opens a window.
fn view(cli: &Cli, matches: &ArgMatches) -> Outcome<Status> {
    conflicts::check_scene_list(cli)?;

    let Some(plan) = plan::from_flags(cli, matches)? else {
        return if cli.picking.save {
            save_assignments(cli)
        } else {
            open_window(cli)
        };
    };
    conflicts::check_capture(cli, &plan)?;
    conflicts::warn_of_idle_flags(cli, &plan);
    capture::run(&plan)
}

/// `--save` with no picture and no gesture.
fn save_assignments(cli: &Cli) -> Outcome<Status> {
    conflicts::check_lone_save(cli)?;

    let settings = cli.picture.settings();
    let requests = cli.scenes.iter().map(|scene| settings.request(scene));
    Ok(commands::save_assignments(requests))
}

fn open_window(cli: &Cli) -> Outcome<Status> {
    conflicts::check_window(cli)?;

    let scene = &cli.scenes[0];
    let dump = cli.picking.dump_selection.as_ref();
    let dump = dump.map(|template| template.path(scene, 1));
    if let Some(dump) = &dump {
        capture::check_output(dump, [scene.as_path()])?;
    }

    let _work = WorkOn::scene(scene);
    window::run(WindowOptions {
        scene: scene.clone(),
        settings: cli.picture.settings(),
        shows_panels: !cli.no_ui,
        is_paused: cli.paused,
        dump,
    })
}
