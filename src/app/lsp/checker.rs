//! Loads the open scenes on a thread of its own, and publishes their faults.

use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, thread};

use lsp_server::Notification;
use lsp_types::{PublishDiagnosticsParams, Uri};

use super::buffer::{Buffer, Encoding};
use super::diagnostics::Problem;
use super::transport;
use crate::base::diagnostic::Diagnostic;
use crate::ide::text::{AssetNames, Draft};
use crate::io::files::{Files, Overlay, Record};
use crate::io::output::lock;
use crate::scene::{self, Request};

/// A load waits for this pause in the typing, but no longer than the second.
const PAUSE: Duration = Duration::from_millis(120);
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// Between two comparisons of the files that the scenes have read.
const POLL_INTERVAL: Duration = Duration::from_millis(400);
/// As a main thread has, on which other commands load.
pub(super) const STACK_BYTES: usize = 8 << 20;

pub(super) type Buffers = HashMap<Uri, Arc<Buffer>>;
type Results = Arc<Mutex<HashMap<Uri, Arc<Checked>>>>;

/// What one load of a scene has found.
pub(super) struct Checked {
    /// The version that was loaded.
    pub buffer: Arc<Buffer>,
    pub problems: Vec<Problem>,
    pub assets: AssetNames,
}

impl Checked {
    /// Also returns every path that was read or looked for. `files` must have `buffer` in its overlay.
    pub fn new(files: &Files, buffer: &Arc<Buffer>, encoding: Encoding) -> (Self, Vec<Record>) {
        let loaded = scene::load(files, &Request::new(&buffer.source.path));
        let assets = Draft::ask(
            &buffer.source,
            files,
            &AssetNames::default(),
            AssetNames::gather,
        );

        let checked = Self {
            assets: assets.unwrap_or_default(),
            ..Self::of_faults(&loaded.diagnostics, buffer, encoding)
        };
        (checked, [loaded.records, files.finish_look()].concat())
    }

    fn of_faults(faults: &[Diagnostic], buffer: &Arc<Buffer>, encoding: Encoding) -> Self {
        Self {
            buffer: buffer.clone(),
            problems: faults
                .iter()
                .map(|fault| Problem::new(fault, buffer, encoding))
                .collect(),
            assets: AssetNames::default(),
        }
    }
}

pub(super) fn overlay_of(buffers: &Buffers) -> Overlay {
    Overlay::new(buffers.values().map(|buffer| buffer.source.clone()))
}

/// The thread ends when this is dropped, after any load that is under way.
pub(super) struct Checker {
    changes: Sender<Buffers>,
    results: Results,
}

impl Checker {
    pub fn start(encoding: Encoding) -> io::Result<Self> {
        let (changes, receiver) = mpsc::channel();
        let results = Results::default();

        let shared = results.clone();
        let work = move || {
            let worker = Worker {
                encoding,
                results: shared,
                buffers: Buffers::new(),
                scenes: HashMap::new(),
            };
            worker.run(&receiver);
        };
        thread::Builder::new().stack_size(STACK_BYTES).spawn(work)?;
        Ok(Self { changes, results })
    }

    /// `buffers` are all that are open.
    pub fn update(&self, buffers: &Buffers) {
        let _ = self.changes.send(buffers.clone());
    }

    /// It may be of an earlier version of the text.
    pub fn latest(&self, uri: &Uri) -> Option<Arc<Checked>> {
        lock(&self.results).get(uri).cloned()
    }
}

/// Each scene has its own cache, as a cache keeps only what its last load used.
struct OpenScene {
    files: Files,
    records: Vec<Record>,
    loaded: Option<Arc<Buffer>>,
}

impl OpenScene {
    fn new() -> Self {
        Self {
            files: Files::watched(),
            records: Vec::new(),
            loaded: None,
        }
    }

    fn is_current(&mut self, buffer: &Arc<Buffer>, overlay: &Overlay) -> bool {
        let old = self.files.overlay();
        let is_unchanged =
            |record: &mut Record| !old.differs_at(overlay, &record.path) && record.is_current();
        self.loaded
            .as_ref()
            .is_some_and(|loaded| Arc::ptr_eq(loaded, buffer))
            && self.records.iter_mut().all(is_unchanged)
    }

    fn load(&mut self, buffer: &Arc<Buffer>, overlay: &Overlay, encoding: Encoding) -> Checked {
        self.files.set_overlay(overlay.clone());
        let load = AssertUnwindSafe(|| Checked::new(&self.files, buffer, encoding));

        // A fault of the program must not end the checks for the rest of the day.
        let (checked, records) = panic::catch_unwind(load).unwrap_or_else(|_| {
            *self = Self::new();
            let fault = Diagnostic::error("sceneview failed while it checked this scene");
            (Checked::of_faults(&[fault], buffer, encoding), Vec::new())
        });
        self.records = records;
        self.loaded = Some(buffer.clone());
        checked
    }
}

struct Worker {
    encoding: Encoding,
    results: Results,
    buffers: Buffers,
    scenes: HashMap<Uri, OpenScene>,
}

impl Worker {
    fn run(mut self, changes: &Receiver<Buffers>) {
        loop {
            match changes.recv_timeout(POLL_INTERVAL) {
                Ok(buffers) => self.take(buffers),
                Err(RecvTimeoutError::Timeout) => {
                    self.check_scenes();
                    continue;
                }
                Err(RecvTimeoutError::Disconnected) => return,
            }

            let started = Instant::now();
            while started.elapsed() < LONGEST_WAIT
                && let Ok(buffers) = changes.recv_timeout(PAUSE)
            {
                self.take(buffers);
            }
            self.check_scenes();
        }
    }

    /// Takes the marks off each scene that is closed, or is no scene any more.
    fn take(&mut self, buffers: Buffers) {
        let is_gone =
            |uri: &Uri, _: &mut OpenScene| !buffers.get(uri).is_some_and(|buffer| buffer.is_scene);
        for (uri, _) in self.scenes.extract_if(is_gone) {
            lock(&self.results).remove(&uri);
            publish(uri, None, &[]);
        }
        self.buffers = buffers;
    }

    fn check_scenes(&mut self) {
        let overlay = overlay_of(&self.buffers);
        for (uri, buffer) in self.buffers.iter().filter(|(_, buffer)| buffer.is_scene) {
            let scene = self
                .scenes
                .entry(uri.clone())
                .or_insert_with(OpenScene::new);
            if scene.is_current(buffer, &overlay) {
                continue;
            }

            // It is stored first, as an editor asks for fixes as soon as it has the marks.
            let checked = Arc::new(scene.load(buffer, &overlay, self.encoding));
            lock(&self.results).insert(uri.clone(), checked.clone());
            publish(uri.clone(), Some(buffer.version), &checked.problems);
        }
    }
}

fn publish(uri: Uri, version: Option<i32>, problems: &[Problem]) {
    let diagnostics = problems
        .iter()
        .map(|problem| problem.shown.clone())
        .collect();
    let params = PublishDiagnosticsParams {
        uri,
        version,
        diagnostics,
    };
    transport::send(Notification::new(
        "textDocument/publishDiagnostics".into(),
        params,
    ));
}
