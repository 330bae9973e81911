//! What was made from files, kept from one load to the next for as long as they are unchanged.

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use super::{Files, ReadLog, Record};
use crate::base::diagnostic::Result;

#[derive(Default)]
pub(super) struct Cache {
    entries: FxHashMap<CacheKey, CacheEntry>,
}

#[derive(PartialEq, Eq, Hash)]
struct CacheKey {
    value_type: TypeId,
    digest: u128,
}

struct CacheEntry {
    value: Result<Arc<dyn Any + Send + Sync>>,
    /// What making the value read and warned of. Each load that uses it gets a copy.
    log: ReadLog,
    is_used_by_this_load: bool,
    is_used_by_last_good_load: bool,
}

impl Files {
    /// The result of `make`, reused for as long as the files that it read are unchanged.
    /// `key` must hold all else that it depends on, and `make` must not call `cached`.
    pub fn cached<T: Any + Send + Sync>(
        &self,
        key: impl Hash,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = CacheKey::new::<T>(key);
        let known = self.cache.borrow_mut().take_current(&key);
        let mut entry = known.unwrap_or_else(|| self.make_entry(make));

        if !entry.is_used_by_this_load {
            entry.is_used_by_this_load = true;

            let mut log = self.log.borrow_mut();
            log.records.extend_from_slice(&entry.log.records);
            log.warnings.extend_from_slice(&entry.log.warnings);
        }

        let value = entry.value.clone();
        self.cache.borrow_mut().entries.insert(key, entry);
        Ok(value?.downcast().expect("the key holds the type"))
    }

    /// Has these files compared by their contents before a value made from them is used again.
    pub fn distrust_stamps(&self, is_suspect: impl Fn(&Path) -> bool) {
        for entry in self.cache.borrow_mut().entries.values_mut() {
            for record in &mut entry.log.records {
                if is_suspect(&record.path) {
                    record.distrust_stamp();
                }
            }
        }
    }

    /// Runs `make` with a log of its own.
    fn make_entry<T: Any + Send + Sync>(&self, make: impl FnOnce() -> Result<T>) -> CacheEntry {
        let outer_log = self.log.take();
        let value = make();
        let log = self.log.replace(outer_log);

        CacheEntry {
            value: value.map(|value| Arc::new(value) as Arc<dyn Any + Send + Sync>),
            log,
            is_used_by_this_load: false,
            is_used_by_last_good_load: false,
        }
    }
}

impl CacheKey {
    fn new<T: Any>(key: impl Hash) -> Self {
        let mut hasher = Xxh3::new();
        key.hash(&mut hasher);

        Self {
            value_type: TypeId::of::<T>(),
            digest: hasher.digest128(),
        }
    }
}

impl Cache {
    /// Removes the entry, and returns it unless it is out of date.
    fn take_current(&mut self, key: &CacheKey) -> Option<CacheEntry> {
        let mut entry = self.entries.remove(key)?;

        // Its files are compared once in a load, so that the whole scene sees one version.
        let is_current =
            entry.is_used_by_this_load || entry.log.records.iter_mut().all(Record::is_current);
        is_current.then_some(entry)
    }

    /// Forgets each value that was made from a file which `has_changed`.
    pub fn forget(&mut self, has_changed: impl Fn(&Path) -> bool) {
        let is_outdated = |record: &Record| has_changed(&record.path);
        self.entries
            .retain(|_, entry| !entry.log.records.iter().any(is_outdated));
    }

    pub fn finish_look(&mut self) {
        for entry in self.entries.values_mut() {
            entry.is_used_by_this_load = false;
        }
    }

    /// Forgets what neither this load nor the last good one has used.
    pub fn finish_load(&mut self, is_good: bool) {
        // A load that stopped at a slip of syntax says nothing of what the scene needs.
        let has_used_any = self
            .entries
            .values()
            .any(|entry| entry.is_used_by_this_load);
        if !is_good && !has_used_any {
            return;
        }

        self.entries.retain(|_, entry| {
            let was_used = std::mem::take(&mut entry.is_used_by_this_load);
            if is_good {
                entry.is_used_by_last_good_load = was_used;
            }
            was_used || entry.is_used_by_last_good_load
        });
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::base::diagnostic::Diagnostic;

    #[test]
    fn a_value_is_made_again_only_when_its_file_changes() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        let files = Files::watched();
        let save_and_load = |text: &str| {
            fs::write(&path, text).unwrap();
            let value = files.cached(&path, || files.bytes(&path)).unwrap();
            assert_eq!(files.finish_load(true).len(), 1);
            value
        };

        let first = save_and_load("one");
        assert!(Arc::ptr_eq(&first, &save_and_load("one")));

        // The length is the same, and likely the time stamp too.
        assert_eq!(*save_and_load("two"), b"two");
    }

    #[test]
    fn a_distrusted_stamp_hides_no_change() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        let files = Files::watched();
        let load = || {
            let value = files.cached(&path, || files.bytes(&path)).unwrap();
            files.finish_load(true);
            value
        };
        fs::write(&path, "one").unwrap();
        load();

        fs::write(&path, "two").unwrap();
        for entry in files.cache.borrow_mut().entries.values_mut() {
            entry.log.records[0].forge_stamp();
        }
        files.distrust_stamps(|_| false);
        assert_eq!(*load(), b"one");

        files.distrust_stamps(|suspect| suspect == path);
        assert_eq!(*load(), b"two");
    }

    #[test]
    fn a_read_that_failed_for_a_moment_is_not_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        fs::write(&path, "one").unwrap();
        let files = Files::watched();

        let failed = files.cached::<Vec<u8>>(&path, || {
            files.record(Record::unavailable(&path));
            Err(Diagnostic::error("cannot be read"))
        });
        assert!(failed.is_err());
        assert!(!files.finish_load(false)[0].is_current());

        assert_eq!(*files.cached(&path, || files.bytes(&path)).unwrap(), b"one");
    }

    #[test]
    fn a_failed_load_keeps_what_the_last_good_one_used() {
        let files = Files::default();
        let first = files.cached("key", || Ok(1)).unwrap();
        files.finish_load(true);

        files.finish_load(false);
        assert!(Arc::ptr_eq(&first, &files.cached("key", || Ok(1)).unwrap()));
        files.finish_load(true);

        // A good load that does not use it lets it go.
        files.finish_load(true);
        assert!(files.cache.borrow().entries.is_empty());
    }
}
