//! `--resume`: a receipt for each finished frame, by which a later run knows that it is up to date.
//!
//! A receipt is one hash, of the frame's bytes and of all that they were drawn from. It is written
//! after its frame, so a run that is killed at any moment can only cause a frame to be drawn twice.
//! Each is a file of its own, so shards share nothing that they would have to lock.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use image::RgbaImage;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::encode::{Encoder, still_bytes};
use super::{PathTemplate, Plan};
use crate::app::settings::Settings;
use crate::base::error::Outcome;
use crate::io::files::{Files, Record, folder_of};
use crate::io::output::Transaction;
use crate::scene::ModelFlags;

/// Beside the frames.
const FOLDER: &str = ".sceneview-resume";

/// The hash of this program's file, as two builds of one version may draw differently.
static PROGRAM: LazyLock<Option<u64>> = LazyLock::new(|| {
    let bytes = std::fs::read(std::env::current_exe().ok()?).ok()?;
    Some(xxh3_64(&bytes))
});

/// Whether `--resume` has written a frame of this name, whatever from.
pub(super) fn was_written(frame: &Path) -> bool {
    frame.is_file() && receipt_path(frame).is_file()
}

/// Writes and checks the receipts of one scene's frames.
pub(super) struct Receipts {
    /// The hash of all that decides a frame, but for its number.
    origin: u64,
}

impl Receipts {
    /// `records` are those of the scene's load, by a reader that compares contents.
    pub fn new(plan: &Plan, scene: &Path, records: &[Record], driver: &str) -> Self {
        let mut hasher = Xxh3Default::new();
        (env!("CARGO_PKG_VERSION"), *PROGRAM, driver).hash(&mut hasher);
        hash_settings(&plan.settings, &mut hasher);
        (&plan.gestures, plan.highlights).hash(&mut hasher);
        // These tell a picture from an index picture of the same name.
        [&plan.out, &plan.id_out]
            .map(|template| template.as_ref().map(|it| below(scene, &it.pattern(scene))))
            .hash(&mut hasher);

        // What the cache answers may come in another order.
        let mut files: Vec<_> = records
            .iter()
            .filter(|record| record.was_read())
            .map(|record| (below(scene, &record.path), record.hash()))
            .collect();
        files.sort_unstable();
        files.hash(&mut hasher);

        Self {
            origin: hasher.finish(),
        }
    }

    /// Whether the file is there, and is what this run would write.
    pub fn vouch_for(&self, path: &Path, frame: u32) -> bool {
        let files = Files::default();
        let Ok(receipt) = files.bytes(&receipt_path(path)) else {
            return false;
        };
        let bytes = files.bytes(path);
        bytes.is_ok_and(|bytes| self.receipt(frame, &bytes).as_bytes() == receipt)
    }

    /// Writes a still and its receipt, which both stay whatever becomes of the job.
    pub fn write(
        &self,
        transaction: &Transaction,
        path: &Path,
        frame: u32,
        picture: RgbaImage,
    ) -> Outcome<()> {
        let bytes = still_bytes(path, &picture.into())?;
        transaction.write_for_good(path, &bytes)?;
        transaction.write_for_good(&receipt_path(path), self.receipt(frame, &bytes).as_bytes())
    }

    /// Writes the frames of `out` in that way.
    pub fn encoder<'a>(
        &'a self,
        transaction: &'a Transaction,
        out: &'a PathTemplate,
        scene: &'a Path,
    ) -> Box<dyn Encoder + 'a> {
        Box::new(ReceiptEncoder {
            receipts: self,
            transaction,
            out,
            scene,
        })
    }

    fn receipt(&self, frame: u32, bytes: &[u8]) -> String {
        let mut hasher = Xxh3Default::new();
        (self.origin, frame, bytes).hash(&mut hasher);
        format!("{:032x}\n", hasher.digest128())
    }
}

/// Every field is named, so that a new one cannot be forgotten.
fn hash_settings(settings: &Settings, hasher: &mut impl Hasher) {
    let Settings {
        time,
        fps,
        size,
        camera,
        seed,
        assignments,
        model: ModelFlags {
            in_studio,
            animation,
            up,
        },
        samples,
        supersample,
        transparent,
        alpha,
        // It counts by the files that were read from it.
        shader_dir: _,
        // These change no picture.
        frames: _,
        stats: _,
    } = settings;

    (time.to_bits(), fps.to_bits(), size, camera, seed).hash(hasher);
    (in_studio, animation, up.map(|axis| axis as u8)).hash(hasher);
    (samples, supersample, transparent, alpha).hash(hasher);

    assignments.len().hash(hasher);
    for assignment in assignments {
        (assignment.path.text(), assignment.value.text()).hash(hasher);
    }
}

/// From the scene's folder where it can be, so that a project may move with its frames.
fn below(scene: &Path, path: &Path) -> PathBuf {
    path.strip_prefix(folder_of(scene)).unwrap_or(path).into()
}

/// It is named by a hash, so that a search for pictures does not find it.
fn receipt_path(frame: &Path) -> PathBuf {
    let name = frame.file_name().unwrap_or_default().as_encoded_bytes();
    folder_of(frame)
        .join(FOLDER)
        .join(format!("{:016x}", xxh3_64(name)))
}

struct ReceiptEncoder<'a> {
    receipts: &'a Receipts,
    transaction: &'a Transaction,
    out: &'a PathTemplate,
    scene: &'a Path,
}

impl Encoder for ReceiptEncoder<'_> {
    fn add(&mut self, frame: u32, picture: RgbaImage) -> Outcome<()> {
        let path = self.out.path(self.scene, frame);
        self.receipts.write(self.transaction, &path, frame, picture)
    }
}
