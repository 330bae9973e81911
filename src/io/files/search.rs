//! Looking for a file whose name was typed on another system, or mistyped.

use std::fs;
use std::path::{Component, Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use image::ImageFormat;
use unicode_normalization::UnicodeNormalization;

use super::retry::with_retries;
use crate::base::suggest::nearest;

/// Links can make the matches multiply with each component, and two already mean "ambiguous".
const MAX_CASE_MATCHES: usize = 16;

/// One spelling for all the ways to a file. The file itself may be a link, and stays one, since
/// the paths in it start where it lies.
pub(crate) fn plain_path(path: &Path) -> PathBuf {
    match (fs::canonicalize(folder_of(path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => path.to_owned(),
    }
}

/// The folder that holds `path`, in a form that the system can open.
pub(crate) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// In lower case; empty if there is none.
pub(crate) fn extension_of(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// Sorted, and without those that are not Unicode. Empty if the folder cannot be read.
pub(crate) fn names_in(folder: &Path) -> Vec<String> {
    let folder = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    let Ok(entries) = with_retries(|| fs::read_dir(folder)) else {
        return Vec::new();
    };

    let mut names: Vec<String> = entries
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.sort();
    names
}

/// The existing paths that differ from `path` only in letter case, Unicode form or code page.
pub(super) fn other_cases(path: &Path) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];
    for component in path.components() {
        found = found
            .iter()
            .flat_map(|folder| join_in_any_case(folder, component))
            .take(MAX_CASE_MATCHES)
            .collect();
    }

    found.retain(|other| other.exists());
    found
}

/// The exact name if it exists, and otherwise each that is another spelling of it.
fn join_in_any_case(folder: &Path, component: Component) -> Vec<PathBuf> {
    let exact = folder.join(component);
    let Component::Normal(name) = component else {
        return vec![exact];
    };
    if exact.exists() {
        return vec![exact];
    }

    let wanted = readings(&name.to_string_lossy());
    names_in(folder)
        .into_iter()
        .filter(|name| wanted.contains(&folded(name)))
        .map(|name| folder.join(name))
        .filter(|path| path.exists())
        .collect()
}

/// The same for names that look the same but for letter case. A Mac stores an accent apart from its
/// letter.
fn folded(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// What `name` may stand for, folded. Text that is not Unicode is read as Windows-1252, which keeps
/// its bytes, so another code page can be tried here.
fn readings(name: &str) -> Vec<String> {
    let mut readings = vec![folded(name)];
    let (bytes, _, has_lost_any) = WINDOWS_1252.encode(name);
    if !has_lost_any {
        let others = [
            UTF_8,
            GBK,
            SHIFT_JIS,
            EUC_KR,
            BIG5,
            WINDOWS_1251,
            WINDOWS_1250,
        ]
        .into_iter()
        .filter_map(|page| page.decode_without_bom_handling_and_without_replacement(&bytes));
        readings.extend(others.map(|other| folded(&other)));
    }
    readings
}

/// How `found`, which is one of the `other_cases` of `path`, differs from it.
pub(super) fn difference(path: &Path, found: &Path) -> &'static str {
    let plain = |path: &Path| PathBuf::from(path.to_string_lossy().to_lowercase());
    if plain(path) == plain(found) {
        "letter case"
    } else {
        "Unicode form or code page"
    }
}

/// The name beside `path` that it is most likely a slip for.
pub(super) fn similar_name(path: &Path) -> Option<String> {
    let wanted = path.file_name()?.to_str()?;
    let names = names_in(folder_of(path));
    let mut names: Vec<&str> = names.iter().map(String::as_str).collect();
    names.retain(|name| may_stand_for(Path::new(name), Path::new(wanted)));

    let similar = nearest(wanted, &names)?;
    (similar != wanted).then(|| similar.to_owned())
}

/// Whether the file `found` may be of the kind that is `wanted`. A scene, its model and its texture
/// often differ only in their extensions, and none of them is a slip for another.
fn may_stand_for(found: &Path, wanted: &Path) -> bool {
    let found_extension = extension_of(found);
    let wanted_extension = extension_of(wanted);

    let is_left_off = wanted_extension.is_empty() || found.file_stem() == wanted.file_name();
    if is_left_off || nearest(&wanted_extension, &[&found_extension]).is_some() {
        return true;
    }

    // An image or a model may have been exported in another format.
    let is_image = |extension: &str| ImageFormat::from_extension(extension).is_some();
    let is_other_kind = matches!(found_extension.as_str(), "ron" | "mtl" | "bin");
    !is_other_kind && is_image(&found_extension) == is_image(&wanted_extension)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_another_kind_is_not_suggested() {
        for (wanted, on_disk, is_suggested) in [
            ("crate.png", "crate.ron", false),
            ("crate.png", "crate.mtl", false),
            ("crate.obj", "crate.ron", false),
            ("crate.obj", "crate.png", false),
            ("crate.obj", "crate.mtl", false),
            ("crate.gltf", "crate.bin", false),
            ("crate.png", "crate.jpg", true),
            ("crate.obj", "crate.glb", true),
            ("crate.pgn", "crate.png", true),
            ("crate.rn", "crate.ron", true),
            ("carte.ron", "crate.ron", true),
            ("crate", "crate.ron", true),
            ("crate.v2", "crate.v2.ron", true),
        ] {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join(on_disk), "").unwrap();
            let similar = similar_name(&folder.path().join(wanted));
            assert_eq!(
                similar.as_deref(),
                is_suggested.then_some(on_disk),
                "{wanted}"
            );
        }
    }
}
