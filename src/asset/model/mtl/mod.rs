//! Wavefront MTL. Written here because the usual crates misread texture options and names with
//! spaces.

mod arguments;
mod draft;

use std::path::Path;
use std::sync::Arc;

use arguments::{Arguments, Flaw};
use draft::{Encoding, MaterialDraft};

use super::fallback_names;
use super::material::FileMaterial;
use crate::asset::words::{Words, check_keyword, is_retyped, lines};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::plural::counted;
use crate::io::files::{Files, Source};

/// Reads the files of an OBJ's `mtllib` statements. A missing one is a warning, and so is an empty
/// one if its materials `are_needed`.
pub(super) fn load_libraries(
    files: &Files,
    obj: &Path,
    statements: &[String],
    are_needed: bool,
) -> Result<Vec<Arc<Vec<FileMaterial>>>> {
    let mut libraries = Vec::new();
    for name in statements.iter().flat_map(|text| library_names(text)) {
        // A model that was renamed often still names its old library.
        let mut names = fallback_names(name);
        names.extend(namesake(obj));

        let path = match files.find_any(obj, &names) {
            Ok(path) => path,
            Err(mut missing) => {
                missing.message = format!("materials left out: {}", missing.message);
                files.warn(missing);
                continue;
            }
        };

        let library = files.cached(&path, || parse(files, &files.text(&path)?))?;
        if !library.is_empty() {
            libraries.push(library);
        } else if are_needed {
            let warning = Diagnostic::warning("the file is empty, or defines no material");
            files.warn(warning.in_file(&path));
        }
    }
    Ok(libraries)
}

/// The name of the library that is called like its model.
pub(super) fn namesake(obj: &Path) -> Option<String> {
    let path = obj.with_extension("mtl");
    Some(path.file_name()?.to_string_lossy().into_owned())
}

/// A `#` may be part of a name, so what follows one is a comment only if no name matches whole.
pub(super) fn find<'a>(
    libraries: &'a [Arc<Vec<FileMaterial>>],
    name: &str,
) -> Option<&'a FileMaterial> {
    let all = || libraries.iter().flat_map(|library| library.iter());
    let bare_name = without_comment(name);
    all()
        .find(|material| material.name == name)
        .or_else(|| all().find(|material| without_comment(&material.name) == bare_name))
}

/// 3ds Max calls its materials `Material #25`, so a `#` before a digit starts no comment.
fn without_comment(name: &str) -> &str {
    let start = name.match_indices('#').map(|(at, _)| at).find(|&at| {
        name[..at].ends_with([' ', '\t'])
            && !name[at + 1..].starts_with(|next: char| next.is_ascii_digit())
    });
    start.map_or(name, |at| name[..at].trim_end())
}

/// Whether this may be the last word of a file's name. A `#` after it starts a comment.
fn has_extension(word: &str) -> bool {
    word.rsplit_once('.').is_some_and(|(_, extension)| {
        extension.starts_with(|first: char| first.is_ascii_alphabetic())
            && !extension.contains(['/', '\\'])
    })
}

/// One statement holds several names, or one name with spaces.
fn library_names(statement: &str) -> Vec<&str> {
    let statement = statement
        .split_once(" #")
        .filter(|(before, _)| has_extension(before))
        .map_or(statement, |(before, _)| before.trim_end());

    let words: Vec<&str> = statement.split_whitespace().collect();
    let is_list = words
        .iter()
        .all(|word| word.to_lowercase().ends_with(".mtl"));
    if is_list {
        words
    } else {
        vec![statement.trim_matches('"')]
    }
}

fn parse(files: &Files, source: &Source) -> Result<Vec<FileMaterial>> {
    let mut drafts = read_drafts(files, source)?;

    // Some exporters write `d 0` for opaque, and nobody exports a model that is all invisible.
    let dissolved = drafts.iter().filter(|draft| draft.is_dissolved()).count();
    if dissolved == drafts.len() {
        for draft in &mut drafts {
            draft.dissolve = Some(1.0);
        }
    } else if let Some(first) = drafts.iter().find(|draft| draft.is_dissolved()) {
        let name = &first.material.name;
        let message = match dissolved - 1 {
            0 => format!("`d 0` makes material `{name}` invisible"),
            others => format!("`d 0` makes material `{name}` and {others} more invisible"),
        };
        let warning = Diagnostic::warning(message).hint("`d 1` is opaque");
        files.warn(warning.in_file(&source.path));
    }

    let encoding = Encoding::of(source, &drafts);
    Ok(drafts
        .into_iter()
        .map(|draft| draft.finish(encoding))
        .collect())
}

/// Statements with a bad number are left out, with one warning.
fn read_drafts(files: &Files, source: &Source) -> Result<Vec<MaterialDraft>> {
    let mut drafts: Vec<MaterialDraft> = Vec::new();
    let mut first_flaw = None;
    let mut flaws = 0;
    for line in lines(&source.text) {
        let mut words = Words(line);
        let Some(keyword) = words.next() else {
            continue;
        };
        check_keyword(source, keyword)?;

        if keyword == "newmtl" {
            drafts.push(MaterialDraft::new(words.rest()));
        } else if let Some(draft) = drafts.last_mut()
            && let Err(flaw) = draft.read(Arguments {
                source,
                keyword,
                words,
            })
        {
            if matches!(flaw, Flaw::NotANumber(word) if is_retyped(word)) {
                return Err(flaw.error(source));
            }
            if source.range_of(line).end == source.text.len() {
                return Err(flaw.error(source).hint("the file may be cut off"));
            }
            first_flaw.get_or_insert(flaw);
            flaws += 1;
        }
    }

    if let Some(flaw) = first_flaw {
        let mut warning = flaw.error(source);
        let statements = counted(flaws, "statement is", "statements are");
        warning.message = format!("{}; {statements} left out", warning.message);
        files.warn(warning);
    }
    Ok(drafts)
}
