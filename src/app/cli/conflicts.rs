//! The rules between flags that clap cannot state.

use std::path::PathBuf;

use clap::CommandFactory;
use rustc_hash::FxHashMap;

use super::args::Cli;
use crate::app::capture::{Comparison, OutputFormat, PathTemplate, Plan};
use crate::app::report::warn;
use crate::base::error::{Error, Outcome};
use crate::base::limits;
use crate::base::suggest::nearest;
use crate::render::Alpha;

const SHARD_NEEDS_FILES: &str =
    r#"--shard splits a sequence of files, such as --out "f_{frame:4}.png""#;
const RESUME_NEEDS_FILES: &str =
    r#"--resume goes on with a sequence of files, such as --out "f_{frame:4}.png""#;

fn refuse(why: impl Into<String>) -> Outcome<()> {
    Err(Error::usage(why))
}

/// Catches two slips that make a word look like one scene too many.
pub(super) fn check_scene_list(cli: &Cli) -> Outcome<()> {
    let [first, .., last] = &cli.scenes[..] else {
        return Ok(());
    };

    let is_json = last.extension() == Some("json".as_ref());
    if is_json && cli.picking.dump_selection.is_some() {
        let file = last.display();
        return refuse(format!("write --dump-selection={file}, with `=`"));
    }

    if first.extension().is_none() && !first.exists() {
        let command = Cli::command();
        let names: Vec<&str> = command.get_subcommands().map(|it| it.get_name()).collect();
        let word = first.to_string_lossy();
        if let Some(meant) = nearest(&word, &names) {
            return refuse(format!(
                "unknown subcommand `{word}`: did you mean `{meant}`?"
            ));
        }
    }
    Ok(())
}

pub(super) fn check_window(cli: &Cli) -> Outcome<()> {
    if cli.scenes.len() > 1 {
        return refuse(r#"a window shows one scene; to capture several, add --out "{scene}.png""#);
    }
    if cli.capture.shard.is_some() {
        return refuse(SHARD_NEEDS_FILES);
    }
    if cli.capture.resume {
        return refuse(RESUME_NEEDS_FILES);
    }
    if cli.picture.supersample.is_some() {
        return refuse("--supersample is for a capture: add --out, or in a window use --msaa");
    }
    Ok(())
}

pub(super) fn check_lone_save(cli: &Cli) -> Outcome<()> {
    if cli.picture.set.assignments.is_empty() {
        return refuse("--save writes a --set or a --drag; in the window, press Ctrl+S");
    }
    if cli.capture.shard.is_some() {
        return refuse(SHARD_NEEDS_FILES);
    }
    if cli.picking.dump_selection.is_some() {
        return refuse("--dump-selection needs a window, or a --pick, --select or --drag");
    }
    if cli.capture.resume {
        return refuse(RESUME_NEEDS_FILES);
    }
    check_without_picture(cli)
}

/// For a run that neither writes nor compares a colour picture.
fn check_without_picture(cli: &Cli) -> Outcome<()> {
    if cli.picture.alpha.is_some() {
        return refuse("--alpha needs a picture: add --out or --reference");
    }
    if cli.picture.supersample.is_some() {
        return refuse("--supersample needs a picture: add --out or --reference");
    }
    Ok(())
}

pub(super) fn check_capture(cli: &Cli, plan: &Plan) -> Outcome<()> {
    if !plan.has_picture() {
        check_without_picture(cli)?;
    }
    check_drawn_size(plan)?;
    if plan.resumes {
        check_resume(plan)?;
    }
    if let Some(id_out) = &plan.id_out {
        check_lossless("--id-out", id_out)?;
    }
    if let Some(comparison) = &plan.comparison {
        check_comparison(comparison)?;
    }
    if let Some(out) = &plan.out {
        check_out(plan, out)?;
    }
    check_placeholders(plan)?;

    if plan.saves && plan.gestures.is_empty() && plan.settings.assignments.is_empty() {
        return refuse("--save writes a --set or a --drag, and there is none");
    }
    if plan.saves && plan.shard.is_some() {
        return refuse(
            "--save cannot go with --shard: each shard would change the scene that the next reads",
        );
    }
    Ok(())
}

fn check_drawn_size(plan: &Plan) -> Outcome<()> {
    let factor = plan.settings.supersample;
    let [width, height] = plan.settings.size.map(|side| side * factor);

    let checked = limits::IMAGE_SIDE.check(width.max(height).into());
    checked.map_err(|error| {
        Error::as_usage(error.hint(format!(
            "--supersample {factor} would draw {width}x{height}: lower it, or use a smaller --size"
        )))
    })
}

fn check_resume(plan: &Plan) -> Outcome<()> {
    if plan.comparison.is_some() {
        return refuse(
            "--resume cannot go with --reference: a frame that it skips is not compared",
        );
    }
    if plan.saves {
        return refuse("--resume cannot go with --save: the next run would find the scene changed");
    }
    if !plan.is_file_per_frame() {
        return refuse(RESUME_NEEDS_FILES);
    }
    Ok(())
}

fn check_lossless(flag: &str, template: &PathTemplate) -> Outcome<()> {
    match template.format() {
        Some(OutputFormat::Png | OutputFormat::WebP) => Ok(()),
        _ => refuse(format!(
            "{flag} cannot write {template}: it needs exact colours, so use .png or .webp"
        )),
    }
}

fn check_comparison(comparison: &Comparison) -> Outcome<()> {
    if comparison.updates {
        check_lossless("--update-reference", &comparison.reference)?;
    }

    if let Some(diff) = &comparison.diff {
        if diff.format().is_none_or(OutputFormat::is_animation) {
            return refuse("--diff writes a .png, .jpg or .webp");
        }
        if diff.has_frame() != comparison.reference.has_frame() {
            return refuse("--diff needs {frame} if and only if --reference has it");
        }
    }
    Ok(())
}

fn check_out(plan: &Plan, out: &PathTemplate) -> Outcome<()> {
    let format = match out.format() {
        Some(format) => format,
        None if out.is_stdout() => OutputFormat::Png,
        None => {
            return refuse(format!(
                "will not write {out}: the formats are .png, .jpg, .webp, .gif, .apng, .mp4, \
                 .mov, .mkv and .webm"
            ));
        }
    };

    if plan.settings.transparent && !format.has_alpha() {
        return refuse(
            "this format has no alpha for --transparent or --alpha: \
             use .png, .webp, .apng, .gif, .webm or .mov",
        );
    }
    if plan.settings.alpha == Alpha::Premultiplied && format == OutputFormat::Gif {
        return refuse(
            "a GIF has no colour where it is clear, which --alpha premultiplied needs: \
             use --alpha srgb, or .apng",
        );
    }
    if plan.sheet.is_some_and(|sheet| sheet.trims) && format == OutputFormat::Jpeg {
        return refuse("a JPEG has no alpha for --trim: use .png or .webp");
    }
    if format.is_animation() && out.has_frame() {
        return refuse("an animation holds every frame, so its name takes no {frame}");
    }

    let is_one_still = !format.is_animation() && !out.has_frame() && !out.is_stdout();
    if plan.sheet.is_some() && !is_one_still {
        return refuse("--sheet needs --out to name one .png, .jpg or .webp file");
    }

    if out.is_stdout() && plan.watches {
        return refuse("--watch cannot write to standard output: name a file");
    }
    if out.is_stdout() && plan.dump.as_ref().is_some_and(PathTemplate::is_stdout) {
        return refuse(
            "the picture and the selection cannot both go to standard output: \
             add --dump-selection=FILE",
        );
    }
    Ok(())
}

/// Checks that `{frame}` and `{scene}` stand wherever they are needed to keep files apart.
fn check_placeholders(plan: &Plan) -> Outcome<()> {
    if plan.shard.is_some() && !plan.is_file_per_frame() {
        return refuse(SHARD_NEEDS_FILES);
    }
    if plan.dump.as_ref().is_some_and(PathTemplate::has_frame) {
        return refuse("--dump-selection writes one file, so its name takes no {frame}");
    }

    if plan.scenes.len() > 1 {
        let dump_file = plan.dump.iter().filter(|dump| !dump.is_stdout());
        for path in plan.pictures().chain(dump_file) {
            if !path.has_scene() {
                return refuse(format!(
                    "with several scenes, {path} needs {{scene}} in its name"
                ));
            }
        }
    }
    check_stems_differ(&plan.scenes)
}

fn check_stems_differ(scenes: &[PathBuf]) -> Outcome<()> {
    let mut by_stem = FxHashMap::default();
    for scene in scenes {
        if let Some(other) = by_stem.insert(scene.file_stem(), scene) {
            return refuse(format!(
                "{} and {} would have the same {{scene}}",
                other.display(),
                scene.display()
            ));
        }
    }
    Ok(())
}

/// Warns of flags that are allowed in this capture, but cannot do what was meant by them.
pub(super) fn warn_of_idle_flags(cli: &Cli, plan: &Plan) {
    if let Some(out) = &plan.out
        && out.to_string().contains("%0")
    {
        warn("`%` is part of the name; a sequence is written as f_{frame:4}.png");
    }
    if cli.no_ui {
        warn("--no-ui does nothing without a window");
    }
    if cli.paused {
        warn("--paused does nothing without a window");
    }
    if plan.highlights && (plan.gestures.is_empty() || !plan.has_picture()) {
        warn("--highlight needs a selection, and a picture to draw it in");
    }
    if plan.saves && cli.picking.drag.is_empty() && plan.settings.assignments.is_empty() {
        warn("--save has nothing to write without a --drag or a --set");
    }
}
