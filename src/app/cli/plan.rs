//! From the flags to a capture's plan.

use clap::ArgMatches;

use super::args::{Cli, CompareFlags};
use crate::app::capture::{Comparison, Gesture, PathTemplate, Plan, SheetLayout, Strictness};
use crate::base::error::{Error, Outcome};
use crate::render::Alpha;

/// None if nothing is asked for that means "no window".
pub(super) fn from_flags(cli: &Cli, matches: &ArgMatches) -> Outcome<Option<Plan>> {
    let gestures = gestures(cli, matches)?;
    let is_capture = cli.capture.out.is_some()
        || cli.picking.id_out.is_some()
        || cli.compare.reference.is_some()
        || !gestures.is_empty();
    if !is_capture {
        return Ok(None);
    }

    let mut dump = cli.picking.dump_selection.clone();
    if dump.is_none() && !gestures.is_empty() {
        dump = Some(PathTemplate::stdout());
    }

    let settings = cli.picture.settings();
    let sheet = cli.capture.sheet.map(|columns| SheetLayout {
        columns,
        padding: cli.capture.padding,
        trims: cli.capture.trim,
    });

    Ok(Some(Plan {
        scenes: cli.scenes.clone(),
        out: cli.capture.out.clone(),
        sheet,
        shard: cli.capture.shard,
        id_out: cli.picking.id_out.clone(),
        comparison: comparison(&cli.compare, settings.alpha),
        settings,
        gestures,
        dump,
        highlights: cli.picking.highlight,
        saves: cli.picking.save,
        resumes: cli.capture.resume,
        watches: cli.capture.watch,
    }))
}

fn comparison(flags: &CompareFlags, alpha: Alpha) -> Option<Comparison> {
    Some(Comparison {
        reference: flags.reference.clone()?,
        strictness: Strictness {
            tolerance: flags.tolerance,
            max_diff_pixels: flags.max_diff_pixels,
            alpha,
        },
        diff: flags.diff.clone(),
        updates: flags.update_reference,
    })
}

/// The picks, selections and drags, in the order in which they were typed.
fn gestures(cli: &Cli, matches: &ArgMatches) -> Outcome<Vec<Gesture>> {
    let size = cli.picture.size;
    let positions = |flag| matches.indices_of(flag).into_iter().flatten();

    // A pixel outside the picture stays an `Err` until sorted, so that the first one is reported.
    let mut typed = Vec::new();
    for (position, &pixel) in positions("pick").zip(&cli.picking.pick) {
        typed.push((position, pixel_inside(pixel, size).map(Gesture::Pick)));
    }
    for (position, name) in positions("select").zip(&cli.picking.select) {
        typed.push((position, Ok(Gesture::Select(name.clone()))));
    }
    for (position, &[x0, y0, x1, y1]) in positions("drag").zip(&cli.picking.drag) {
        let drag = pixel_inside([x0, y0], size).map(|from| Gesture::Drag { from, to: [x1, y1] });
        typed.push((position, drag));
    }

    typed.sort_by_key(|(position, _)| *position);
    typed.into_iter().map(|(_, gesture)| gesture).collect()
}

fn pixel_inside([x, y]: [i64; 2], [width, height]: [u32; 2]) -> Outcome<[u32; 2]> {
    let is_inside = (0..width.into()).contains(&x) && (0..height.into()).contains(&y);
    if !is_inside {
        let message = format!("the pixel {x},{y} is outside the {width}x{height} picture");
        return Err(Error::usage(message));
    }
    Ok([x as u32, y as u32])
}
