//! What a run prints: a line for each shot, the progress bar, and the summary.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressStyle};

use super::case::{Case, SceneRun};
use super::obsolete::Obsolete;
use super::scene_file::label_of;
use super::summary::Summary;
use crate::base::error::{Outcome, Status};
use crate::io::output::{to_stderr, to_stdout};

/// After more lines than this a failure may have scrolled away, so the summary repeats so many.
const SCREENFUL: usize = 20;
/// That of the longest word that starts a line.
const WORD_WIDTH: usize = 8;

pub(super) struct Console {
    /// Hidden in a log.
    progress: ProgressBar,
    has_color: bool,
}

impl Console {
    pub fn new(shots: usize) -> Self {
        let mut progress = ProgressBar::hidden();
        if io::stderr().is_terminal() {
            let template = "{bar:30} {pos}/{len} shots, {eta} left  {wide_msg}";
            progress = ProgressBar::new(shots as u64)
                .with_style(ProgressStyle::with_template(template).expect("a valid template"));
        }

        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        // Of the consoles of Windows, only Windows Terminal takes colours without being asked to.
        let takes_color = match variable("TERM") {
            Some(terminal) => terminal != "dumb",
            None => variable("WT_SESSION").is_some(),
        };
        Self {
            progress,
            has_color: takes_color && io::stdout().is_terminal() && variable("NO_COLOR").is_none(),
        }
    }

    pub fn progress(&self) -> &ProgressBar {
        &self.progress
    }

    pub fn finish(&self) {
        self.progress.finish_and_clear();
    }

    pub fn print_scene(&self, run: &SceneRun) -> Outcome<()> {
        self.progress.suspend(|| {
            for case in &run.cases {
                to_stdout(self.line_of(run, case))?;
                case.messages.iter().for_each(|text| print_message(text));
            }
            run.messages.iter().for_each(|text| print_message(text));
            Ok(())
        })
    }

    pub fn print_obsolete(&self, obsolete: &Obsolete) -> Outcome<()> {
        for (word, paths) in [
            ("pruned", &obsolete.pruned),
            ("obsolete", &obsolete.references),
        ] {
            for path in paths {
                to_stdout(self.line(word, &label_of(path)))?;
            }
        }
        Ok(())
    }

    pub fn print_summary(&self, summary: &Summary, has_report: bool) -> Outcome<()> {
        let mut text = "\n".to_owned();

        let counts = summary.counts().into_iter();
        let counts: Vec<String> = counts
            .map(|(word, count)| self.paint(word, &count))
            .collect();
        text += &format!("{} ({})\n", counts.join(", "), summary.extent());

        if summary.cases().count() > SCREENFUL {
            let mut failures = summary
                .cases()
                .filter(|(_, it)| it.status() != Status::Done);
            // Indented, so that a script which counts lines by their first word is not misled.
            for (run, case) in failures.by_ref().take(SCREENFUL) {
                text += &format!("  {}", self.line(case.verdict.word(), &run.label_of(case)));
            }
            if let more @ 1.. = failures.count() {
                text += &format!("  and {more} more\n");
            }
        }

        if let Some(report) = summary.options.report.as_ref().filter(|_| has_report) {
            text += &format!("Report: {}\n", label_of(report));
        }
        for (purpose, command) in summary.next_steps() {
            text += &format!("{purpose}: {command}\n");
        }
        to_stdout(text)
    }

    fn line_of(&self, run: &SceneRun, case: &Case) -> String {
        let mut text = run.label_of(case);
        if !case.reason.is_empty() {
            text += &format!(": {}", case.reason);
        }
        self.line(case.verdict.word(), &text)
    }

    fn line(&self, word: &str, text: &str) -> String {
        let padded = format!("{word:WORD_WIDTH$}");
        format!("{} {text}\n", self.paint(word, &padded))
    }

    /// In the colour of the lines that start with `word`.
    fn paint(&self, word: &str, text: &str) -> String {
        const RED: u8 = 31;
        const GREEN: u8 = 32;
        const YELLOW: u8 = 33;
        const CYAN: u8 = 36;

        if !self.has_color {
            return text.to_owned();
        }
        let color = match word {
            "failed" | "error" => RED,
            "passed" => GREEN,
            "new" | "obsolete" => YELLOW,
            _ => CYAN,
        };
        format!("\u{1b}[{color}m{text}\u{1b}[0m")
    }
}

/// It may hold the name of any file that the search has met, which must not command the terminal.
fn print_message(text: &str) {
    let is_harmful = |c: char| c.is_control() && c != '\n';
    to_stderr(text.replace(is_harmful, " "));
}

impl Drop for Console {
    fn drop(&mut self) {
        // After an error, the threads that mind the workers still hold the bar.
        self.finish();
    }
}
