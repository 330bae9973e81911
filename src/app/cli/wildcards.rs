//! `*` and `?` in the names of scenes, which the shells of Windows leave to the program. No file
//! there has either in its name, so they can mean nothing else.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, glob_with};

#[cfg(windows)]
use super::args::{Cli, CliCommand};

/// The values of flags stay as they were typed.
#[cfg(windows)]
pub(super) fn expand_scenes(mut cli: Cli) -> Cli {
    cli.scenes = expand(&cli.scenes);
    match &mut cli.command {
        Some(CliCommand::Check { scenes, .. }) => *scenes = expand(scenes),
        Some(CliCommand::Test(flags)) => flags.paths = expand(&flags.paths),
        _ => {}
    }
    cli
}

/// As in sh, the matches are sorted, and a pattern without any stays, to be reported as missing.
fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut expanded = Vec::new();
    for path in paths {
        let matches = matches_of(path).unwrap_or_default();
        if matches.is_empty() {
            expanded.push(path.clone());
        }
        expanded.extend(matches);
    }
    expanded
}

/// None if `path` is no pattern.
fn matches_of(path: &Path) -> Option<Vec<PathBuf>> {
    let text = path.to_str()?;

    // The mark in the prefix of a verbatim path is no wildcard.
    let names = text.strip_prefix(r"\\?\").unwrap_or(text);
    if !names.contains(['*', '?']) {
        return None;
    }

    // Brackets are common in names, and are no wildcards to cmd.
    let pattern = text.replace('[', "[[]");
    let options = MatchOptions {
        case_sensitive: false,
        ..MatchOptions::new()
    };
    let mut matches: Vec<PathBuf> = glob_with(&pattern, options).ok()?.flatten().collect();

    // Such as the `._a.ron` that macOS leaves beside `a.ron`. glob has an option for this, with
    // which it panics at a name that is not Unicode.
    if !is_hidden(path) {
        matches.retain(|found| !is_hidden(found));
    }
    Some(matches)
}

fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn patterns_give_their_matches_in_order_and_all_else_stays() {
        let folder = tempfile::tempdir().unwrap();
        let inside = |names: &str| -> Vec<PathBuf> {
            let names = names.split(' ');
            names.map(|name| folder.path().join(name)).collect()
        };
        for path in inside("b.ron a.ron c.RON ._a.ron a.png ab.ron fx[1]/d.ron fx1/e.ron") {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }

        for (typed, expected) in [
            ("*.ron", "a.ron ab.ron b.ron c.RON"),
            ("z.ron ?.ron a.png", "z.ron a.ron b.ron c.RON a.png"),
            ("fx[1]/*.ron", "fx[1]/d.ron"),
            ("*/e.ron", "fx1/e.ron"),
            (".*.ron", "._a.ron"),
            ("*.obj [ab].ron a***", "*.obj [ab].ron a***"),
        ] {
            assert_eq!(expand(&inside(typed)), inside(expected), "{typed}");
        }
    }
}
