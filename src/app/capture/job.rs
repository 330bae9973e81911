//! The capture of one scene: picks and drags, then the frames, then every output.

use std::io::IsTerminal;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::mpsc::{self, SyncSender};
use std::time::Instant;

use image::RgbaImage;
use indicatif::{ProgressBar, ProgressStyle};

use super::encode::{self, Footage};
use super::guard::Guard;
use super::judge::Judge;
use super::resume::{self, Receipts};
use super::verdict::{Finding, Verdict};
use super::{Gesture, PathTemplate, Plan};
use crate::app::report::{SceneLabel, print_diagnostics, warn};
use crate::app::stats::{Stats, TimedLoad};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Outcome, Status};
use crate::base::memory::WorkOn;
use crate::editor::{Fullness, Input, Pick, Viewer};
use crate::io::output::{Transaction, to_stderr, to_stdout};
use crate::render::{Finish, Renderer};

struct Job<'a> {
    plan: &'a Plan,
    scene: &'a Path,
    label: SceneLabel<'a>,
    judge: Option<Judge<'a>>,
    /// With `--resume`.
    receipts: Option<&'a Receipts>,
    /// The frames that those have spared.
    skipped: usize,
    renderer: &'a mut Renderer,
    viewer: Viewer,
    footage: Footage,
    stats: Stats,
    status: Status,
    /// Of the fullest picture so far.
    fullness: Option<Fullness>,
    /// The line of `--dump-selection`, if that is for standard output.
    selection: String,
    /// The lines of the comparisons.
    verdicts: String,
    has_missed_reference: bool,
}

pub(super) fn run(
    plan: &Plan,
    scene_index: usize,
    mut load: TimedLoad,
    renderer: &mut Renderer,
    guard: &mut Guard,
) -> Outcome<Status> {
    let label = plan.label(scene_index);
    let _work = WorkOn::scene(label.path);

    let started = Instant::now();
    let records = std::mem::take(&mut load.loaded.records);
    let (scene, warnings) = renderer.accept(load.loaded)?;
    label.warn(warnings);

    let receipts = plan
        .resumes
        .then(|| Receipts::new(plan, label.path, &records, &renderer.gl().driver_name()));
    let mut stats = Stats::default();
    stats.load = load.took + started.elapsed();
    let mut job = Job {
        plan,
        scene: label.path,
        label,
        judge: None,
        receipts: receipts.as_ref(),
        skipped: 0,
        renderer,
        footage: plan.footage(scene.duration)?,
        viewer: plan.settings.viewer(scene)?,
        stats,
        status: Status::Done,
        fullness: None,
        selection: String::new(),
        verdicts: String::new(),
        has_missed_reference: false,
    };
    guard.admit(scene_index, job.footage, &records)?;
    job.check_times()?;
    job.check_trim()?;
    if let Some(comparison) = &plan.comparison {
        job.judge = Some(Judge::new(comparison, job.scene, job.footage, plan.sheet)?);
    }

    let transaction = Transaction::begin();
    let picks = job.make_gestures()?;
    job.dump_selection(&transaction, &picks)?;
    job.draw_frames(&transaction)?;
    job.tell_of_skipped();
    job.warn_of_later_frames();
    job.warn_if_blank();
    if plan.saves {
        job.save(&transaction)?;
    }

    // The selection is one of the outputs. The verdicts only tell of them, so the files stay even
    // if nothing reads those.
    print_results(plan, &job.selection)?;
    transaction.commit();
    print_results(plan, &job.verdicts)?;

    if plan.settings.stats {
        to_stderr(label.on_json(job.stats.json(job.renderer)));
    }
    Ok(job.status)
}

/// Gives a scene that has failed its line among the verdicts of the others.
pub(super) fn report_failure(plan: &Plan, scene: &Path) {
    if let Some(comparison) = &plan.comparison
        && comparison.reference.has_scene()
    {
        let verdict = Verdict {
            reference: comparison.reference.pattern(scene),
            finding: Finding::SceneFailed(scene.to_owned()),
        };
        // The scene's own error is the one to tell of.
        let _ = print_results(plan, &format!("{verdict}\n"));
    }
}

/// They go to standard error if the picture has taken standard output.
fn print_results(plan: &Plan, lines: &str) -> Outcome<()> {
    if !plan.out.as_ref().is_some_and(PathTemplate::is_stdout) {
        return to_stdout(lines);
    }

    for line in lines.lines() {
        to_stderr(line);
    }
    Ok(())
}

impl Job<'_> {
    fn frames(&self) -> RangeInclusive<u32> {
        self.plan.frames_to_draw(self.footage)
    }

    /// A path without `{frame}` is for the last frame.
    fn takes_frame(&self, template: &PathTemplate, frame: u32) -> bool {
        template.has_frame() || frame == self.footage.frames
    }

    /// Refuses times that the scene cannot be simulated to, before any frame is drawn.
    fn check_times(&self) -> Outcome<()> {
        let (first, last) = self.frames().into_inner();
        for frame in [first, last] {
            let time = self.plan.settings.time_of(frame.max(1));
            self.viewer.stage().check_reachable(time)?;
        }
        Ok(())
    }

    /// Refuses `--trim` if no frame can have a clear pixel.
    fn check_trim(&self) -> Outcome<()> {
        let settings = &self.plan.settings;
        let scene = self.viewer.scene();
        let is_clear = |frame| {
            let playhead = scene.own_playhead(settings.time_of(frame), 0);
            settings.transparent || scene.atmosphere.is_clear(playhead)
        };

        if self.plan.sheet.is_some_and(|sheet| sheet.trims) && !self.frames().any(is_clear) {
            let error =
                Diagnostic::error("--trim has nothing to cut, as the background covers all");
            return Err(Error::as_usage(
                error.hint("add --alpha srgb, or --transparent"),
            ));
        }
        Ok(())
    }

    /// Picks, selects and drags, at the time of the first picture.
    fn make_gestures(&mut self) -> Outcome<Vec<Pick>> {
        let plan = self.plan;

        // Every shard acts at frame 1, so that together they make the whole.
        let frame = if plan.is_sequence() {
            1
        } else {
            self.footage.frames
        };
        self.viewer.time = plan.settings.time_of(frame);

        let mut picks = Vec::new();
        for gesture in &plan.gestures {
            for input in self.inputs_of(gesture)? {
                picks.extend(self.viewer.input(self.renderer, input)?);
            }
        }

        if self.viewer.has_unsaved_rotations() {
            self.viewer.frame_afresh();
        }
        Ok(picks)
    }

    /// What the window would send for the same gesture.
    fn inputs_of(&self, gesture: &Gesture) -> Outcome<Vec<Input>> {
        Ok(match gesture {
            Gesture::Pick(pixel) => vec![Input::Press(*pixel), Input::Release],
            Gesture::Drag { from, to } => {
                vec![Input::Press(*from), Input::MoveTo(*to), Input::Release]
            }
            Gesture::Select(name) => {
                let scene = self.viewer.scene();
                let object = scene.find_object(name).map_err(Error::as_usage)?;
                vec![Input::Select(Some(object))]
            }
        })
    }

    fn dump_selection(&mut self, transaction: &Transaction, picks: &[Pick]) -> Outcome<()> {
        let Some(dump) = &self.plan.dump else {
            return Ok(());
        };

        let report = self.label.on_json(self.viewer.selection_report(picks));
        let line = format!("{report}\n");
        if dump.is_stdout() {
            self.selection = line;
            return Ok(());
        }
        transaction.write(&dump.path(self.scene, 1), line.as_bytes())
    }

    fn tell_of_skipped(&self) {
        if self.skipped > 0 {
            to_stderr(format_args!(
                "{}: {} of {} frames were up to date",
                self.scene.display(),
                self.skipped,
                self.frames().count()
            ));
        }
    }

    /// A video encoder that is given the pattern of the names would take them for part of the film.
    fn warn_of_later_frames(&self) {
        let Some(out) = self.plan.out.as_ref().filter(|_| self.plan.resumes) else {
            return;
        };

        let next = out.path(self.scene, self.footage.frames + 1);
        if resume::was_written(&next) {
            let warning = Diagnostic::warning("this frame is left from a longer run")
                .hint("delete it and those after it, unless they are still wanted");
            to_stderr(warning.in_file(&next));
        }
    }

    /// A blank stretch of a sequence is no fault, and a shard or what was left to draw may be just
    /// that.
    fn warn_if_blank(&mut self) {
        if let Some(fullness) = self.fullness
            && self.plan.shard.is_none()
            && self.skipped == 0
            && let Some(warning) = self.viewer.explain(fullness)
        {
            to_stderr(warning.in_file(self.scene));
        }
    }

    /// Draws on this thread, while another encodes the frame before.
    fn draw_frames(&mut self, transaction: &Transaction) -> Outcome<()> {
        let plan = self.plan;
        let mut encoder = None;
        if let Some(out) = &plan.out {
            encoder = Some(match self.receipts {
                Some(receipts) => receipts.encoder(transaction, out, self.scene),
                None => encode::open(transaction, plan, out, self.scene, self.footage)?,
            });
        }

        // The short queue bounds the memory.
        let (sender, receiver) = mpsc::sync_channel(1);
        let progress = progress_bar(self.frames().count(), self.scene);
        let outcome = std::thread::scope(|scope| {
            let encoding = scope.spawn(|| {
                if let Some(encoder) = &mut encoder {
                    for (frame, picture) in receiver {
                        encoder.add(frame, picture)?;
                    }
                }
                Ok(())
            });

            let drawn = self.send_frames(transaction, sender, &progress);
            match encoding.join() {
                Ok(encoded) => drawn.and(encoded),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        });
        progress.finish_and_clear();
        outcome?;

        match encoder {
            Some(encoder) => encoder.finish(),
            None => Ok(()),
        }
    }

    fn send_frames(
        &mut self,
        transaction: &Transaction,
        encoder: SyncSender<(u32, RgbaImage)>,
        progress: &ProgressBar,
    ) -> Outcome<()> {
        for frame in self.frames() {
            if self.is_up_to_date(frame) {
                self.skipped += 1;
            } else if let Some(picture) = self.draw_frame(transaction, frame)?
                && encoder.send((frame, picture)).is_err()
            {
                // The encoder has stopped, and will say why.
                break;
            }
            progress.inc(1);
        }
        Ok(())
    }

    /// Whether an earlier `--resume` has left every file of a frame as this run would write it.
    fn is_up_to_date(&self, frame: u32) -> bool {
        self.receipts.is_some_and(|receipts| {
            let mut paths = self.plan.pictures().map(|it| it.path(self.scene, frame));
            paths.all(|path| receipts.vouch_for(&path, frame))
        })
    }

    /// Returns the picture if `--out` takes it.
    fn draw_frame(&mut self, transaction: &Transaction, frame: u32) -> Outcome<Option<RgbaImage>> {
        let plan = self.plan;
        self.viewer.time = plan.settings.time_of(frame);

        if let Some(id_out) = &plan.id_out
            && self.takes_frame(id_out, frame)
        {
            let picture = self.viewer.index_picture(self.renderer)?;
            let path = id_out.path(self.scene, frame);
            match self.receipts {
                Some(receipts) => receipts.write(transaction, &path, frame, picture)?,
                None => encode::write_still(transaction, &path, &picture.into())?,
            }
        }

        let is_last = frame == self.footage.frames;
        let is_written = plan.out.is_some() && (is_last || plan.out_takes_every_frame());
        let is_judged = self.judge.as_ref().is_some_and(|it| it.takes_frame(frame));
        if !is_written && !is_judged && !plan.settings.stats {
            return Ok(None);
        }

        let finish = Finish {
            outlined: self.viewer.selection().filter(|_| plan.highlights),
            ..plan.settings.finish()
        };
        self.stats
            .draw(self.renderer, &mut self.viewer, finish, plan.settings.stats)?;
        let picture = self.renderer.read_picture()?;
        if self.fullness != Some(Fullness::Filled) {
            let fullness = self.viewer.fullness(&picture, finish);
            self.fullness = self.fullness.max(Some(fullness));
        }

        if is_judged
            && let Some(judge) = &mut self.judge
            && let Some(verdict) = judge.add(transaction, frame, &picture)?
        {
            self.note(&verdict);
        }
        Ok(is_written.then_some(picture))
    }

    fn note(&mut self, verdict: &Verdict) {
        // Of missing references, the first speaks for a whole sequence.
        let is_missing = matches!(verdict.finding, Finding::NoReference);
        if !(is_missing && self.has_missed_reference) {
            print_diagnostics(&verdict.advice());
        }
        self.has_missed_reference |= is_missing;

        self.status = self.status.max(verdict.status());
        self.verdicts += &format!("{verdict}\n");
    }

    fn save(&mut self, transaction: &Transaction) -> Outcome<()> {
        if self.status != Status::Done {
            warn("nothing is saved, as the picture does not match its reference");
            return Ok(());
        }
        if self.plan.settings.assignments.is_empty() && !self.viewer.has_unsaved_rotations() {
            return Ok(());
        }
        self.viewer.save_all(transaction)
    }
}

/// Hidden for a single picture, and in a log.
fn progress_bar(frames: usize, scene: &Path) -> ProgressBar {
    if frames < 2 || !std::io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }

    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} frames, {eta} left")
        .expect("a valid template");
    ProgressBar::new(frames as u64)
        .with_style(style)
        .with_message(scene.display().to_string())
}
