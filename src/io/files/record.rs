//! What a path held when it was looked at, and whether it still does.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::Xxh3;

use super::retry::{is_transient, with_retries};
use super::search::other_cases;

/// The longest tick of a file system's clock: of one that keeps whole seconds, as FAT keeps even
/// ones, and of any other.
const COARSE_TICK: Duration = Duration::from_millis(2100);
const FINE_TICK: Duration = Duration::from_millis(30);

/// What the file system tells of a file without reading it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// A tool that restores the modification time cannot forge these two. Where they are
    /// lacking, the watcher tells which stamps to distrust.
    #[cfg(unix)]
    inode: u64,
    #[cfg(unix)]
    changed: (i64, i64),
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        Self {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            inode: metadata.ino(),
            #[cfg(unix)]
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    /// Whether another write must change this stamp. Two writes in one tick of the file
    /// system's clock leave the same one, so a fresh stamp proves nothing.
    fn is_settled(&self) -> bool {
        let Some(modified) = self.modified else {
            return false;
        };

        let tick = match modified.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(since_epoch) if since_epoch.subsec_nanos() == 0 => COARSE_TICK,
            _ => FINE_TICK,
        };
        let distance_from_now = match modified.elapsed() {
            Ok(age) => age,
            Err(in_the_future) => in_the_future.duration(),
        };
        distance_from_now > tick
    }
}

/// A file's stamp at one moment, and whether it could be trusted then.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Snapshot {
    stamp: Stamp,
    is_settled: bool,
}

impl Snapshot {
    pub fn of(metadata: &Metadata) -> Self {
        let stamp = Stamp::of(metadata);
        Self {
            stamp,
            is_settled: stamp.is_settled(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum PathState {
    /// With the paths that differ from it in letter case alone.
    Missing(Vec<PathBuf>),
    /// Found, and not read or not readable.
    Unread(Stamp),
    /// Reading failed for a reason that may pass, and no stamp would show that it has.
    Unavailable,
    /// Taken from the overlay, so nothing on the disk can outdate it.
    Unsaved,
    Read {
        snapshot: Snapshot,
        hash: Option<u64>,
    },
}

/// One look at one path.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub path: PathBuf,
    state: PathState,
}

impl Record {
    fn new(path: &Path, state: PathState) -> Self {
        Self {
            path: path.to_owned(),
            state,
        }
    }

    /// For a path whose contents were not read.
    pub(super) fn looked_at(path: &Path) -> Self {
        match fs::metadata(path) {
            Ok(metadata) => Self::unread(path, &metadata),
            Err(_) => Self::missing(path, other_cases(path)),
        }
    }

    pub(super) fn missing(path: &Path, other_cases: Vec<PathBuf>) -> Self {
        Self::new(path, PathState::Missing(other_cases))
    }

    pub(super) fn unread(path: &Path, metadata: &Metadata) -> Self {
        Self::new(path, PathState::Unread(Stamp::of(metadata)))
    }

    pub(super) fn unavailable(path: &Path) -> Self {
        Self::new(path, PathState::Unavailable)
    }

    pub(super) fn unsaved(path: &Path) -> Self {
        Self::new(path, PathState::Unsaved)
    }

    /// `snapshot` must be from before the read, so that a write during it shows later. Without a
    /// `hash` of the contents to compare, any new stamp counts as a change.
    pub(super) fn read(path: &Path, snapshot: Snapshot, hash: Option<u64>) -> Self {
        Self::new(path, PathState::Read { snapshot, hash })
    }

    pub fn was_read(&self) -> bool {
        matches!(self.state, PathState::Read { .. })
    }

    /// Of the bytes that were read, if the reader compares contents.
    pub fn hash(&self) -> Option<u64> {
        match self.state {
            PathState::Read { hash, .. } => hash,
            _ => None,
        }
    }

    pub fn was_unavailable(&self) -> bool {
        self.state == PathState::Unavailable
    }

    /// Makes the next comparison go by the file's contents, whatever its stamp says.
    pub fn distrust_stamp(&mut self) {
        if let PathState::Read { snapshot, .. } = &mut self.state {
            snapshot.is_settled = false;
        }
    }

    /// Takes on the file's present stamp, as if a save had left the old one.
    #[cfg(test)]
    pub fn forge_stamp(&mut self) {
        if let PathState::Read { snapshot, .. } = &mut self.state {
            snapshot.stamp = Stamp::of(&fs::metadata(&self.path).unwrap());
            snapshot.is_settled = true;
        }
    }

    /// Whether looking again would give the same result. A file that was saved with the same
    /// bytes is current, and its new stamp is noted, so that it need not be read again.
    pub fn is_current(&mut self) -> bool {
        let (snapshot, hash) = match &mut self.state {
            PathState::Read { snapshot, hash } => (snapshot, hash),
            PathState::Unavailable => return is_unavailable(&self.path),
            PathState::Unsaved => return true,
            _ => return *self == Self::looked_at(&self.path),
        };
        let now = match with_retries(|| fs::metadata(&self.path)) {
            Ok(metadata) if metadata.is_file() => Snapshot::of(&metadata),
            _ => return false,
        };

        if snapshot.is_settled && now.stamp == snapshot.stamp {
            return true;
        }

        let has_same_bytes = now.stamp.length == snapshot.stamp.length
            && hash.is_some()
            && with_retries(|| hash_file(&self.path)).ok() == *hash;
        if has_same_bytes {
            *snapshot = now;
        }
        has_same_bytes
    }
}

fn is_unavailable(path: &Path) -> bool {
    let error = match fs::metadata(path) {
        Ok(metadata) if metadata.is_file() => hash_file(path).err(),
        other => other.err(),
    };
    error.is_some_and(|error| is_transient(&error))
}

fn hash_file(path: &Path) -> io::Result<u64> {
    let mut file = File::open(path)?;
    let mut hasher = Xxh3::new();
    let mut block = vec![0; 1 << 16];

    loop {
        match file.read(&mut block)? {
            0 => return Ok(hasher.digest()),
            count => hasher.update(&block[..count]),
        }
    }
}

/// The files that were read, without those that were only looked for.
pub(crate) fn paths_read(records: &[Record]) -> impl Iterator<Item = &Path> {
    records
        .iter()
        .filter(|record| record.was_read())
        .map(|record| record.path.as_path())
}
