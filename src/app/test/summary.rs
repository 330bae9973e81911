//! A whole run in a few words: the counts, and what to do next.

use std::time::Duration;

use super::Options;
use super::case::{Case, SceneRun, Verdict};
use super::command::again_with;
use super::obsolete::Obsolete;
use crate::base::plural::counted;

pub(super) struct Summary<'a> {
    pub options: &'a Options,
    pub runs: &'a [SceneRun],
    pub obsolete: &'a Obsolete<'a>,
    /// The `.ron` files of other programs.
    pub not_scenes: usize,
    pub took: Duration,
}

impl Summary<'_> {
    pub fn cases(&self) -> impl Iterator<Item = (&SceneRun, &Case)> {
        let runs = self.runs.iter();
        runs.flat_map(|run| run.cases.iter().map(move |case| (run, case)))
    }

    fn count(&self, is_counted: impl Fn(Verdict) -> bool) -> usize {
        self.cases()
            .filter(|(_, case)| is_counted(case.verdict))
            .count()
    }

    /// For each kind of line that there is, the worst first: its word, and its count in words.
    pub fn counts(&self) -> Vec<(&'static str, String)> {
        let of_cases = ["failed", "error", "new", "written", "passed"]
            .map(|word| (word, self.count(|verdict| verdict.word() == word)));
        let of_files = [
            ("obsolete", self.obsolete.references.len()),
            ("pruned", self.obsolete.pruned.len()),
        ];

        let mut counts = Vec::new();
        for (word, count) in of_cases.into_iter().chain(of_files) {
            let several = if word == "error" { "errors" } else { word };
            if count > 0 {
                counts.push((word, counted(count, word, several)));
            }
        }
        if counts.is_empty() {
            counts.push(("passed", "no shots".into()));
        }
        counts
    }

    /// What was tested and what was not.
    pub fn extent(&self) -> String {
        let scenes = counted(self.runs.len(), "scene", "scenes");
        let mut extent = format!("{scenes} in {:.1} s", self.took.as_secs_f64());
        if self.not_scenes > 0 {
            let (one, several) = (
                ".ron file that is not a scene",
                ".ron files that are not scenes",
            );
            extent += &format!("; skipped {}", counted(self.not_scenes, one, several));
        }
        extent
    }

    /// Each as what it is for, and the command.
    pub fn next_steps(&self) -> Vec<(&'static str, String)> {
        let options = self.options;
        let mut steps = Vec::new();

        let has_change = |run: &SceneRun| run.cases.iter().any(|it| it.verdict.can_be_accepted());

        if options.report.is_none() && self.runs.iter().any(has_change) {
            let command = again_with(options, "--report") + " report.html";
            steps.push(("To see the pictures", command));
        }
        // A scene with an error gets no references.
        if self
            .runs
            .iter()
            .any(|run| has_change(run) && !run.has_error())
        {
            steps.push(("To accept them", again_with(options, "--update")));
        }
        if !options.prunes && !self.obsolete.references.is_empty() {
            steps.push(("To delete what is obsolete", again_with(options, "--prune")));
        }
        steps
    }
}
