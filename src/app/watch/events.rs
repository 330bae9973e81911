//! What the system tells of the folders that a load's files are in. This is the only user of
//! notify.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use crate::io::files::{Record, folder_of};
use crate::io::output::{behind_links, lock};

/// Bounds the memory that a busy folder takes while nobody asks for its events.
const MAX_NAMES: usize = 4096;

pub(super) struct FolderEvents {
    cue_sender: SyncSender<()>,
    cues: Receiver<()>,
    touched: Arc<Mutex<Touched>>,
    /// None where the system has no watch to spare.
    watcher: Option<RecommendedWatcher>,
    folders: BTreeSet<WatchedFolder>,
}

impl FolderEvents {
    pub fn new() -> Self {
        let (cue_sender, cues) = mpsc::sync_channel(1);
        Self {
            cue_sender,
            cues,
            touched: Arc::default(),
            watcher: None,
            folders: BTreeSet::new(),
        }
    }

    /// What is sent to it ends a wait, as an event does.
    pub fn cue_sender(&self) -> SyncSender<()> {
        self.cue_sender.clone()
    }

    /// Returns at the first event since the last wait, or at the timeout.
    pub fn wait(&self, timeout: Duration) {
        let _ = self.cues.recv_timeout(timeout);
    }

    /// Whether an event since the last `take_touched` is about one of these.
    pub fn has_touched(&self, names: &Names) -> bool {
        lock(&self.touched).includes_any(names)
    }

    pub fn take_touched(&self) -> Touched {
        std::mem::take(&mut lock(&self.touched))
    }

    pub fn watch_folders_of(&mut self, records: &[Record]) {
        let folders = folders_to_watch(records);
        if folders == self.folders {
            return;
        }

        let cue_sender = self.cue_sender.clone();
        let touched = self.touched.clone();
        let on_event = move |event: notify::Result<Event>| {
            // Our own reads must not wake us, and one waiting cue is as good as many.
            let is_read = event.as_ref().is_ok_and(|event| event.kind.is_access());
            if !is_read {
                lock(&touched).add(event);
                let _ = cue_sender.try_send(());
            }
        };

        self.watcher = notify::recommended_watcher(on_event).ok();
        if let Some(watcher) = &mut self.watcher {
            for folder in &folders {
                let _ = watcher.watch(&folder.path, RecursiveMode::NonRecursive);
            }
        }
        self.folders = folders;

        // A save from before these watches has sent no event. On Unix its stamp gives it away.
        if !cfg!(unix) {
            *lock(&self.touched) = Touched::Unknown;
        }
    }
}

/// Of files and folders, in lower case. Whole paths have too many spellings to be compared, and
/// taking one file for another of the same name costs only a needless look at it.
#[derive(Default)]
pub(super) struct Names(BTreeSet<String>);

impl Names {
    /// Those on the way to each path, and to what it links to.
    pub fn along<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let mut names = Self::default();
        for path in paths {
            for name in path.iter().chain(&behind_links(path)) {
                names.insert(name);
            }
        }
        names
    }

    fn insert(&mut self, name: &OsStr) {
        self.0.insert(name.to_string_lossy().to_lowercase());
    }
}

/// What events have been about.
pub(super) enum Touched {
    Named(Names),
    /// Events have been lost, so it may be anything.
    Unknown,
}

impl Default for Touched {
    fn default() -> Self {
        Self::Named(Names::default())
    }
}

impl Touched {
    fn add(&mut self, event: notify::Result<Event>) {
        let Self::Named(names) = self else {
            return;
        };

        match event {
            Ok(event) if !event.need_rescan() && names.0.len() < MAX_NAMES => {
                for name in event.paths.iter().filter_map(|path| path.file_name()) {
                    names.insert(name);
                }
            }
            _ => *self = Self::Unknown,
        }
    }

    fn includes_any(&self, wanted: &Names) -> bool {
        match self {
            Self::Named(names) => !names.0.is_disjoint(&wanted.0),
            Self::Unknown => true,
        }
    }

    /// Whether the file itself may have been written or replaced.
    pub fn includes(&self, path: &Path) -> bool {
        if matches!(self, Self::Named(names) if names.0.is_empty()) {
            return false;
        }

        let mut own_names = Names::default();
        for path in [path, &behind_links(path)] {
            own_names.insert(path.file_name().unwrap_or_default());
        }
        self.includes_any(&own_names)
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct WatchedFolder {
    path: PathBuf,
    /// A folder that is made anew under the same name needs a new watch.
    created: Option<SystemTime>,
}

/// The nearest existing folder of each path, and of what it links to.
fn folders_to_watch(records: &[Record]) -> BTreeSet<WatchedFolder> {
    let mut wanted = BTreeSet::new();
    for record in records {
        wanted.insert(folder_of(&record.path).to_owned());
        wanted.insert(folder_of(&behind_links(&record.path)).to_owned());
    }

    wanted
        .iter()
        .filter_map(|folder| WatchedFolder::nearest_to(folder))
        .collect()
}

impl WatchedFolder {
    fn nearest_to(folder: &Path) -> Option<Self> {
        let mut candidates = folder.ancestors().chain([Path::new(".")]);
        let path = candidates.find_map(|candidate| candidate.canonicalize().ok())?;

        let created = fs::metadata(&path).and_then(|it| it.created()).ok();
        Some(Self { path, created })
    }
}

#[cfg(test)]
mod tests {
    use notify::EventKind;

    use super::*;

    fn touching(paths: impl IntoIterator<Item = String>) -> Touched {
        let mut touched = Touched::default();
        for path in paths {
            touched.add(Ok(Event::new(EventKind::Any).add_path(path.into())));
        }
        touched
    }

    #[test]
    fn an_event_is_about_a_file_if_it_names_that_or_a_folder_above_it() {
        let path = Path::new("art/a.png");
        let names = Names::along([path]);

        let file = touching(["/fx/art/A.PNG".into()]);
        assert!(file.includes_any(&names) && file.includes(path));

        let folder = touching(["/fx/art".into()]);
        assert!(folder.includes_any(&names) && !folder.includes(path));

        let draft = touching(["/fx/art/a.png.tmp".into()]);
        assert!(!draft.includes_any(&names) && !draft.includes(path));

        let flood = touching((0..=MAX_NAMES).map(|number| number.to_string()));
        assert!(flood.includes_any(&names) && flood.includes(path));
    }
}
