//! The scenes that ship, and those that the docs show.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::*;

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(project().join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension() == Some(extension.as_ref()))
        .collect()
}

#[test]
fn every_scene_matches_its_references() {
    let report = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gallery.html");
    let mut command = Folder::new().command("test scenes --report");
    command.arg(report).current_dir(project());

    let scenes = files_in("scenes", "ron").len();
    let run = Run::of(&mut command).exits(0);
    assert_eq!(run.stderr, "");
    run.prints(&format!(" passed ({scenes} scenes in "));
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();

    for entry in fs::read_dir(from).unwrap() {
        let path = entry.unwrap().path();
        let copy = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy_folder(&path, &copy);
        } else {
            fs::copy(path, copy).unwrap();
        }
    }
}

/// What follows `start` in each fenced block of a page that starts so.
fn blocks<'a>(page: &'a str, start: &'a str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(start))
}

/// A `ron` block is a whole scene beside those in `scenes/`. A `glsl` block that starts with
/// `// name` is a file for it to name.
#[test]
fn every_scene_in_the_docs_loads() {
    let mut pages = files_in("docs", "md");
    pages.push(project().join("README.md"));

    let mut loaded = 0;
    let mut fences = 0;
    for path in pages {
        let page = fs::read_to_string(&path).unwrap();
        let folder = Folder::new();
        for name in ["data", "scenes", "shaders"] {
            copy_folder(&project().join(name), &folder.path(name));
        }
        for block in blocks(&page, "glsl\n// ") {
            let (name, code) = block.split_once('\n').unwrap();
            folder.write(&format!("scenes/{name}"), code);
        }

        fences += page.matches("```ron").count();
        for block in blocks(&page, "ron\n") {
            folder.write("scenes/a.ron", block);
            let run = folder.run("scenes/a.ron --size 32x32 --time 1.5 -o a.png");
            let outcome = (run.code, run.stderr.as_str());
            assert_eq!(outcome, (0, ""), "in {}:\n{block}", path.display());
            loaded += 1;
        }
    }
    assert!(
        loaded > 0 && loaded == fences,
        "{loaded} of {fences} blocks were found"
    );
}
