//! The only reader of inputs. It finds paths, decodes text, and keeps what was made from files
//! that have not changed.
//!
//! Every path that a load reads or looks for leaves a `Record`, also when the cache answers. So
//! while all of a load's records are current, loading again would give the same result.

mod cache;
mod overlay;
mod pieces;
mod record;
mod retry;
mod search;
mod text;

use std::cell::RefCell;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use cache::Cache;
pub(crate) use overlay::{Overlay, real_path};
use record::Snapshot;
pub(crate) use record::{Record, paths_read};
use retry::is_transient;
pub(crate) use retry::{with_rename_retries, with_retries};
use rustc_hash::FxHashSet;
pub(crate) use search::{extension_of, folder_of, names_in, plain_path};
pub(crate) use text::{Excerpt, Source};
use xxhash_rust::xxh3::xxh3_64;

use crate::base::diagnostic::{Diagnostic, Fix, Result};
use crate::base::limits::Limit;
use crate::base::memory;

const GIT_LFS_POINTER: &[u8] = b"version https://git-lfs.";

/// What a load, or the making of one cached value, has met.
#[derive(Default)]
struct ReadLog {
    records: Vec<Record>,
    warnings: Vec<Diagnostic>,
}

#[derive(Default)]
pub(crate) struct Files {
    log: RefCell<ReadLog>,
    cache: RefCell<Cache>,
    compares_contents: bool,
    overlay: Overlay,
}

impl Files {
    /// For files that will be saved again. One that is saved with the same bytes is unchanged.
    pub fn watched() -> Self {
        Self {
            compares_contents: true,
            ..Self::default()
        }
    }

    pub fn bytes(&self, path: &Path) -> Result<Vec<u8>> {
        self.read(path, None)
    }

    pub fn text(&self, path: &Path) -> Result<Source> {
        Ok(Source::decode(path, self.bytes(path)?))
    }

    /// `limit` is on the file's length, which is checked before anything is read.
    pub fn read(&self, path: &Path, limit: Option<Limit>) -> Result<Vec<u8>> {
        if let Some(bytes) = self.unsaved(path) {
            check_length(path, bytes.len() as u64, limit)?;
            return Ok(bytes.to_vec());
        }

        let metadata = self.metadata(path)?;
        let snapshot = Snapshot::of(&metadata);

        check_plain_file(path, &metadata, limit)
            .inspect_err(|_| self.record(Record::unread(path, &metadata)))?;
        let bytes = with_retries(|| fs::read(path)).map_err(|error| {
            if is_transient(&error) {
                self.record(Record::unavailable(path));
            } else {
                self.record(Record::unread(path, &metadata));
            }
            unreadable(path, &error)
        })?;

        let hash = self.compares_contents.then(|| xxh3_64(&bytes));
        self.record(Record::read(path, snapshot, hash));

        if bytes.starts_with(GIT_LFS_POINTER) {
            let error = Diagnostic::error("this is a Git LFS pointer, not the file itself");
            return Err(error.in_file(path).hint("run `git lfs pull`"));
        }
        Ok(bytes)
    }

    /// At most `length` bytes, to tell what a file is. Why there are none is for its reader to say.
    pub fn first_bytes(&self, path: &Path, length: u64) -> Option<Vec<u8>> {
        if let Some(bytes) = self.unsaved(path) {
            return Some(bytes[..bytes.len().min(length as usize)].to_vec());
        }

        let metadata = self.metadata(path).ok()?;
        self.record(Record::unread(path, &metadata));
        if !metadata.is_file() {
            return None;
        }

        let read = || {
            let mut bytes = Vec::new();
            File::open(path)?.take(length).read_to_end(&mut bytes)?;
            Ok(bytes)
        };
        with_retries(read).ok()
    }

    /// Records the path only if this fails.
    fn metadata(&self, path: &Path) -> Result<Metadata> {
        match with_retries(|| fs::metadata(path)) {
            Ok(metadata) => Ok(metadata),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.record(Record::missing(path, search::other_cases(path)));
                Err(not_found(path))
            }
            Err(error) if is_transient(&error) => {
                self.record(Record::unavailable(path));
                Err(unreadable(path, &error))
            }
            Err(error) => {
                self.record(Record::looked_at(path));
                Err(unreadable(path, &error))
            }
        }
    }

    /// Resolves `name`, as written in the file `named_in`.
    pub fn find(&self, named_in: &Path, name: &str) -> Result<PathBuf> {
        self.find_any(named_in, &[name.to_owned()])
    }

    /// Resolves the first of `names` that exists; the error is about the first.
    pub fn find_any(&self, named_in: &Path, names: &[String]) -> Result<PathBuf> {
        // A name in a linked file may be relative to the link or to its target.
        let mut bases = vec![named_in.to_owned()];
        if named_in.is_symlink() {
            bases.extend(fs::canonicalize(named_in));
        }

        let mut first_error = None;
        for name in names {
            for base in &bases {
                let folder = base.parent().unwrap_or(Path::new(""));
                match self.locate(folder.join(name.replace('\\', "/"))) {
                    Ok(path) => return Ok(path),
                    Err(error) => first_error = first_error.or(Some(error)),
                }
            }
        }
        Err(first_error.unwrap_or_else(|| Diagnostic::error("no file is named")))
    }

    /// `path` itself, or else the one path that is another spelling of it.
    pub fn locate(&self, path: PathBuf) -> Result<PathBuf> {
        match with_retries(|| fs::metadata(&path)) {
            Ok(_) => return Ok(path),
            Err(_) if self.unsaved(&path).is_some() => return Ok(path),
            Err(error) if is_transient(&error) => {
                self.record(Record::unavailable(&path));
                return Err(unreadable(&path, &error));
            }
            Err(_) => {}
        }

        let others = search::other_cases(&path);
        self.record(Record::missing(&path, others.clone()));

        match &others[..] {
            [] => Err(not_found(&path)),
            [only] => {
                let message = format!(
                    "{} differs in {} from {}",
                    path.display(),
                    search::difference(&path, only),
                    only.display()
                );
                self.warn(Diagnostic::warning(message).hint("that file is used; correct the name"));
                Ok(only.clone())
            }
            [first, second, ..] => {
                let hint = format!(
                    "{} and {} both differ from it in {} alone",
                    first.display(),
                    second.display(),
                    search::difference(&path, first)
                );
                Err(not_found(&path).hint(hint))
            }
        }
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.log.borrow_mut().warnings.push(warning.into_warning());
    }

    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.log.borrow_mut().warnings)
    }

    fn record(&self, record: Record) {
        self.log.borrow_mut().records.push(record);
    }

    /// Ends a load and returns every path that it read or looked for. The cache keeps what this
    /// load used and, after a failed one, what the last good one did.
    pub fn finish_load(&self, is_good: bool) -> Vec<Record> {
        self.cache.borrow_mut().finish_load(is_good);
        self.take_records()
    }

    /// As `finish_load`, for reading that was no load: the cache forgets nothing.
    pub fn finish_look(&self) -> Vec<Record> {
        self.cache.borrow_mut().finish_look();
        self.take_records()
    }

    fn take_records(&self) -> Vec<Record> {
        // The first look at a path is the oldest, so it is the one that a change outdates.
        let mut records = self.log.take().records;
        let mut seen = FxHashSet::default();
        records.retain(|record| seen.insert((record.path.clone(), record.was_read())));
        records
    }
}

fn check_plain_file(path: &Path, metadata: &Metadata, limit: Option<Limit>) -> Result<()> {
    if metadata.is_dir() {
        return Err(Diagnostic::error("this is a folder, not a file").in_file(path));
    }
    // Reading a pipe or a device may never end.
    if !metadata.is_file() {
        return Err(Diagnostic::error("this is a device or a pipe, not a file").in_file(path));
    }
    check_length(path, metadata.len(), limit)
}

fn check_length(path: &Path, length: u64, limit: Option<Limit>) -> Result<()> {
    if let Some(limit) = limit {
        limit
            .check(length as f64)
            .map_err(|error| error.in_file(path))?;
    }
    memory::check(length as usize, "file").map_err(|error| error.in_file(path))
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot be read: {error}")).in_file(path)
}

fn not_found(path: &Path) -> Diagnostic {
    let error = Diagnostic::error(format!("cannot find {}: no such file", path.display()));
    match search::similar_name(path) {
        Some(meant) => {
            let wrong = path.file_name().unwrap_or_default().display().to_string();
            error.did_you_mean(Fix::RespellFile { wrong, meant })
        }
        None => error,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_in_another_unicode_form_or_code_page() {
        // The second is in GBK, and the third in Windows-1251.
        for (on_disk, written) in [
            ("cafe\u{301}.png", "caf\u{e9}.png"),
            ("木纹.png", "Ä¾ÎÆ.png"),
            ("дуб.png", "äóá.png"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join(on_disk), "found").unwrap();
            let files = Files::default();
            let path = files.find(&folder.path().join("a.mtl"), written).unwrap();
            assert_eq!(fs::read(path).unwrap(), b"found");
        }
    }

    #[test]
    fn a_look_at_the_first_bytes_is_outdated_by_a_change() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        fs::write(&path, "1 2 3").unwrap();
        let files = Files::default();
        assert_eq!(files.first_bytes(&path, 3).unwrap(), b"1 2");

        let mut records = files.finish_load(true);
        assert!(records[0].is_current());
        fs::write(&path, "Scene()").unwrap();
        assert!(!records[0].is_current());
    }

    #[test]
    fn a_missing_file_is_recorded_and_outdated_by_its_arrival() {
        let folder = tempfile::tempdir().unwrap();
        let scene = folder.path().join("scene.ron");
        let files = Files::default();
        assert!(files.find(&scene, "art\\a.png").is_err());

        let mut records = files.finish_load(false);
        assert!(records[0].is_current());

        fs::create_dir(folder.path().join("Art")).unwrap();
        fs::write(folder.path().join("Art/A.png"), "").unwrap();
        assert!(!records[0].is_current());
    }
}
