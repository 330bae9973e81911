//! What the command line asks of a test run.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use crate::app::capture::{OutputFormat, Shard, check_output};
use crate::base::error::{Error, Outcome};
use crate::base::file_name;
use crate::io::files::{extension_of, real_path};
use crate::io::output::{behind_links, is_stdout};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub(crate) struct Options {
    /// Empty for the working folder.
    pub paths: Vec<PathBuf>,
    pub updates: bool,
    pub prunes: bool,
    pub filter: Option<String>,
    pub shard: Option<Shard>,
    pub report: Option<PathBuf>,
    pub junit: Option<PathBuf>,
    pub timeout: Option<Duration>,
}

/// Whether `--filter` lets a shot through. `scene` is the label of its scene.
pub(super) fn passes_filter(filter: Option<&str>, scene: &str, shot: &str) -> bool {
    // Labels have forward slashes on every system, and no shot's name has either kind.
    filter.is_none_or(|filter| {
        let label = format!("{scene}:{shot}");
        label.contains(filter) || label.contains(&filter.replace('\\', "/"))
    })
}

impl Options {
    pub(super) fn selects(&self, scene: &str, shot: &str) -> bool {
        passes_filter(self.filter.as_deref(), scene, shot)
    }

    /// Scenes are dealt out in turn, so that a folder of slow ones is spread over the shards.
    pub(super) fn has_turn(&self, scene_index: usize) -> bool {
        let is_dealt =
            |shard: Shard| scene_index % shard.count as usize + 1 == shard.number as usize;
        self.shard.is_none_or(is_dealt)
    }

    pub(super) fn time_for_a_scene(&self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_TIMEOUT)
    }

    /// Neither report may take the place of the other, of a scene, a reference, or any of `inputs`.
    pub(super) fn check_outputs(&self, inputs: &BTreeSet<PathBuf>) -> Outcome<()> {
        let mut places = BTreeSet::new();
        for path in self.report.iter().chain(&self.junit) {
            let refusal = |why| Error::usage(format!("will not write {}: {why}", path.display()));
            let target = behind_links(path);
            let place = std::path::absolute(real_path(&target)).unwrap_or_default();

            if is_stdout(path) {
                return Err(refusal("standard output has the lines of the shots"));
            }
            if OutputFormat::of(&target).is_some() {
                return Err(refusal("a report is no picture, so call it .html or .xml"));
            }
            // It may be an input of a scene that this run does not load.
            let is_markup = matches!(&*extension_of(&target), "html" | "htm" | "xml");
            if !is_markup
                && target
                    .metadata()
                    .is_ok_and(|it| it.is_file() && it.len() > 0)
            {
                return Err(refusal("a report replaces only an .html or .xml file"));
            }
            if !places.insert(file_name::folded(&place.to_string_lossy())) {
                return Err(refusal("--report and --junit need a file each"));
            }
            check_output(path, inputs.iter().map(PathBuf::as_path))?;
        }
        Ok(())
    }
}
