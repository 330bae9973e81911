//! Loads a scene again whenever a file that it read or looked for changes. The system's events
//! only tell when to compare the files, and how closely; the comparison decides.

mod events;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use events::{FolderEvents, Names};

use crate::app::stats::TimedLoad;
use crate::io::files::{Files, Record, paths_read};
use crate::io::output::lock;
use crate::scene::Request;

/// Network drives send no events, and neither does the swap of a folder high above a file.
const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// Between two comparisons. It bounds the work that a busy folder causes.
const MIN_INTERVAL: Duration = Duration::from_millis(1);
/// A file that stays the same for this long is taken to be fully written.
const QUIET_TIME: Duration = Duration::from_millis(3);
/// How long an emptied, deleted or locked file may take to come back before that is an error.
const SLOWEST_SAVE: Duration = Duration::from_millis(350);

/// A load, and the request that it answers.
pub(crate) struct Answer {
    pub load: TimedLoad,
    /// As `Loader::load` returned it. The first request has 0.
    pub request_number: u64,
}

/// The request that is waiting, with its number.
type Wanted = Arc<Mutex<Option<(u64, Request)>>>;

/// Lets a window ask the thread that loads for something else.
pub(crate) struct Loader {
    wanted: Wanted,
    cues: SyncSender<()>,
    requests_made: u64,
}

impl Loader {
    /// It takes the place of any request that is still waiting. Returns its number.
    pub fn load(&mut self, request: Request) -> u64 {
        self.requests_made += 1;
        *lock(&self.wanted) = Some((self.requests_made, request));
        let _ = self.cues.try_send(());
        self.requests_made
    }
}

/// Loads on a thread of its own: at once, and after each change, until `deliver` returns false.
pub(crate) fn spawn(
    mut request: Request,
    mut deliver: impl FnMut(Answer) -> bool + Send + 'static,
) -> Loader {
    let events = FolderEvents::new();
    let wanted = Arc::default();
    let loader = Loader {
        wanted: Arc::clone(&wanted),
        cues: events.cue_sender(),
        requests_made: 0,
    };

    std::thread::spawn(move || {
        let files = Files::watched();
        let mut monitor = FileMonitor::new(&files, events, wanted);
        let mut request_number = 0;

        loop {
            if let Some(next) = lock(&monitor.wanted).take() {
                (request_number, request) = next;
            }
            let load = TimedLoad::new(&files, &request);
            let mut records = load.loaded.records.clone();

            // An error from the middle of a save is no error yet.
            let has_failed = load.loaded.scene.is_none();
            let is_premature = has_failed && monitor.is_save_under_way(&mut records);
            if !is_premature {
                if !deliver(Answer {
                    load,
                    request_number,
                }) {
                    return;
                }
                monitor.wait_for_change(&mut records, None);
            }

            monitor.wait_until_saved(&mut records);
        }
    });
    loader
}

struct FileMonitor<'a> {
    files: &'a Files,
    events: FolderEvents,
    /// A new request counts as a change.
    wanted: Wanted,
    working_folder: Option<PathBuf>,
}

impl<'a> FileMonitor<'a> {
    fn new(files: &'a Files, events: FolderEvents, wanted: Wanted) -> Self {
        Self {
            files,
            events,
            wanted,
            working_folder: std::env::current_dir().ok(),
        }
    }

    fn has_request(&self) -> bool {
        lock(&self.wanted).is_some()
    }

    /// Whether a file has changed since it was read. One that is empty, gone or locked is given
    /// time to.
    fn is_save_under_way(&mut self, records: &mut [Record]) -> bool {
        let is_any_empty = paths_read(records).any(|path| length_of(path) == 0);
        let timeout = if is_any_empty || records.iter().any(Record::was_unavailable) {
            SLOWEST_SAVE
        } else {
            Duration::ZERO
        };
        self.wait_for_change(records, Some(timeout))
    }

    /// Returns whether a record went out of date before the timeout.
    fn wait_for_change(&mut self, records: &mut [Record], timeout: Option<Duration>) -> bool {
        let started = Instant::now();
        loop {
            // Comparing after the watches are set leaves no gap for a save to fall into.
            self.reenter_working_folder();
            self.events.watch_folders_of(records);
            self.distrust_touched(records);
            if self.has_request() || !records.iter_mut().all(Record::is_current) {
                return true;
            }

            let longest_wait = match timeout {
                Some(timeout) => timeout.saturating_sub(started.elapsed()),
                None => POLL_INTERVAL,
            };
            if longest_wait.is_zero() {
                return false;
            }

            // With an event or without, the files are compared again.
            if cfg!(windows) {
                self.wait_for_event_about(records, longest_wait);
            } else {
                self.events.wait(longest_wait);
            }
            std::thread::sleep(MIN_INTERVAL);
        }
    }

    /// On Windows a file cannot be replaced while it is open, and even asking for its stamp opens
    /// it. To look whenever a draft appears beside it would be to look just as that is renamed.
    fn wait_for_event_about(&self, records: &[Record], timeout: Duration) {
        let started = Instant::now();
        let names = Names::along(records.iter().map(|record| record.path.as_path()));

        while !self.events.has_touched(&names)
            && !self.has_request()
            && let Some(time_left) = timeout.checked_sub(started.elapsed())
        {
            self.events.wait(time_left);
        }
    }

    /// A save may keep a file's length and time, which is all that its stamp has on Windows.
    fn distrust_touched(&self, records: &mut [Record]) {
        let touched = self.events.take_touched();

        self.files.distrust_stamps(|path| touched.includes(path));
        for record in records {
            if touched.includes(&record.path) {
                record.distrust_stamp();
            }
        }
    }

    /// Waits until the changed files have contents again, and these have stopped growing.
    fn wait_until_saved(&self, records: &mut [Record]) {
        let started = Instant::now();

        let mut changed: Vec<&Record> = Vec::new();
        for record in records {
            if !record.is_current() {
                changed.push(record);
            }
        }
        let measure = || -> Vec<u64> { changed.iter().map(|it| length_of(&it.path)).collect() };

        let mut earlier_lengths = measure();
        while started.elapsed() < SLOWEST_SAVE {
            std::thread::sleep(QUIET_TIME);
            self.reenter_working_folder();

            let lengths = measure();
            let is_any_emptied = std::iter::zip(&changed, &lengths)
                .any(|(record, &length)| record.was_read() && length == 0);
            if lengths == earlier_lengths && !is_any_emptied {
                return;
            }
            earlier_lengths = lengths;
        }
    }

    /// A checkout may delete the working folder and make it anew, and relative paths must follow.
    fn reenter_working_folder(&self) {
        if let Some(folder) = &self.working_folder {
            let _ = std::env::set_current_dir(folder);
        }
    }
}

/// 0 for a file that is gone.
fn length_of(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_that_leaves_the_same_stamp_is_noticed() {
        /// It only ends a test that has failed.
        const DEADLINE: Duration = Duration::from_secs(60);

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        fs::write(&path, "one").unwrap();

        let files = Files::watched();
        files.bytes(&path).unwrap();
        let mut records = files.finish_load(true);
        let mut monitor = FileMonitor::new(&files, FolderEvents::new(), Arc::default());
        assert!(!monitor.wait_for_change(&mut records, Some(Duration::ZERO)));

        fs::write(&path, "two").unwrap();
        records[0].forge_stamp();
        assert!(records[0].is_current());
        assert!(monitor.wait_for_change(&mut records, Some(DEADLINE)));
    }
}
