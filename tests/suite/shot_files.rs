//! What `sceneview test` writes and deletes, and what it never does.

use std::fs;

use crate::harness::*;
use crate::shots::{lines, named, shot, with_shots};

/// Each scene has had the shots `kept` and `old`, and now has only the first.
pub fn with_old_references(scenes: &[&str]) -> Folder {
    let folder = Folder::new();
    for name in scenes {
        folder.write(name, named("kept old"));
    }
    folder.run("test --update").exits(0);

    for name in scenes {
        folder.write(name, named("kept"));
    }
    folder
}

#[test]
fn references_without_a_shot_or_a_scene_are_listed_until_they_are_pruned() {
    let folder = with_old_references(&["a.ron", "fx/gone.ron"]);
    fs::remove_file(folder.path("fx/gone.ron")).unwrap();
    let expected = |word: &str| {
        let paths = [
            "fx/references/gone/kept",
            "fx/references/gone/old",
            "references/a/old",
        ];
        let mut lines = vec!["passed a.ron:kept".to_owned()];
        lines.extend(paths.map(|path| format!("{word} {path}.png")));
        lines
    };

    for command in ["test", "test --update"] {
        let run = folder.run(command).exits(0).prints(" test --prune\n");
        assert_eq!(lines(&run), expected("obsolete"));
    }

    assert_eq!(
        lines(&folder.run("test --prune").exits(0)),
        expected("pruned")
    );
    assert!(!folder.path("fx/references").exists() && folder.path("fx").exists());
    assert_eq!(lines(&folder.run("test").exits(0)), ["passed a.ron:kept"]);
}

#[test]
fn pruning_spares_the_scenes_that_were_not_tested_to_the_end() {
    let names = [
        "a.ron",
        "broken.ron",
        "empty.ron",
        "ignored.ron",
        "unset.ron",
    ];
    let folder = with_old_references(&names);
    folder.write("broken.ron", named("kept").replace("Quad", "Qaud"));
    folder.write("empty.ron", "");
    folder.write(".gitignore", "ignored.ron");
    folder.write(
        "unset.ron",
        with_shots(&shot("kept", r#"set: {"gone.scale": 2}"#)),
    );
    let has_old = |stem| folder.path(&format!("references/{stem}/old.png")).exists();

    for flags in [
        "--filter kept",
        "--filter broken",
        "--shard 2/2",
        "broken.ron",
    ] {
        folder.run(&format!("test --prune {flags}")).exits(3);
        assert!(has_old("a"), "{flags}");
    }

    folder.run("test --prune").exits(3).prints("1 pruned");
    assert!(!has_old("a"));
    assert_eq!(
        ["broken", "empty", "ignored", "unset"].map(has_old),
        [true; 4]
    );
}

#[test]
fn pruning_spares_files_that_are_no_references() {
    let folder = with_old_references(&["a.ron"]);
    let reference = folder.read("references/a/old.png");
    folder.paint_quarters("q.png");

    let spared = [
        ("references/a/notes.txt", b"notes".to_vec()),
        ("references/a/fake.png", b"text".to_vec()),
        ("references/a/sketch.png", folder.read("q.png")),
        ("references/moods/sunset.png", folder.read("q.png")),
        ("references/a/old.png.bak", reference.clone()),
        ("references/a/deeper.png/old.png", reference.clone()),
        ("references/loose.png", reference),
    ];
    for (name, bytes) in &spared {
        folder.write(name, bytes);
    }

    let run = folder.run("test --update --prune").exits(0);
    assert_eq!(
        lines(&run),
        ["passed a.ron:kept", "pruned references/a/old.png"]
    );
    run.says("references/a/sketch.png: no shot has this picture");
    for (name, bytes) in spared {
        assert!(folder.read(name) == bytes, "{name}");
    }
}

#[cfg(unix)]
#[test]
fn nothing_is_written_or_deleted_through_a_link() {
    for link in ["references", "references/a", "references/a/kept.png"] {
        let folder = with_old_references(&["a.ron"]);
        let before = folder.read("references/a/kept.png");
        folder.rename(link, ".elsewhere");
        std::os::unix::fs::symlink(folder.path(".elsewhere"), folder.path(link)).unwrap();

        folder.run("test --prune").exits(0).prints("1 passed");
        let is_behind_link = !link.ends_with(".png");
        assert_eq!(folder.path("references/a/old.png").exists(), is_behind_link);

        folder.write("a.ron", named("fresh kept").replace("red", "blue"));
        folder
            .run("test --update")
            .exits(4)
            .says("is a symbolic link");
        assert!(!folder.path("references/a/fresh.png").exists());

        fs::remove_file(folder.path("a.ron")).unwrap();
        folder.run("test --prune").exits(2);
        assert!(folder.read("references/a/kept.png") == before, "{link}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_scene_whose_name_gives_it_no_folder_of_its_own_is_refused() {
    let folder = with_old_references(&["a.ron"]);
    for name in ["A.ron", "...ron"] {
        folder.write(name, named("other"));
    }

    let run = folder.run("test a.ron ...ron --update --prune").exits(3);
    run.prints("A.ron and a.ron would share").prints("2 errors");
    assert_eq!(folder.names(), ["...ron", "A.ron", "a.ron", "references"]);
    assert!(folder.path("references/a/old.png").exists());
}

#[test]
fn obsolete_references_alone_are_no_success() {
    let folder = with_old_references(&["a.ron"]);
    folder.run("test --filter old").exits(2).prints("obsolete");

    fs::remove_file(folder.path("a.ron")).unwrap();
    let run = folder.run("test").exits(2).says("there is no scene");
    run.prints("obsolete references/a/kept.png");
    folder.run("test --prune").exits(0).prints("2 pruned");
}

#[test]
fn a_scene_with_references_is_never_left_out_in_silence() {
    let folder = with_old_references(&["a.ron", "b.ron"]);
    folder.write("b.ron", named("kept").replace("shots:", "shot:"));
    let run = folder.run("test --filter kept").exits(3);
    run.prints("b.ron: it does not load");

    folder.write(".gitignore", "b.ron");
    let run = folder.run("test").exits(0);
    run.says("b.ron").says("has references, but was not tested");
}

#[cfg(unix)]
#[test]
fn pruning_spares_references_that_a_scene_reads_through_a_link() {
    let folder = with_old_references(&["c.ron"]);
    folder.write("v/c.ron", named("kept"));
    fs::remove_file(folder.path("c.ron")).unwrap();
    std::os::unix::fs::symlink("../references", folder.path("v/references")).unwrap();

    let run = folder.run("test --prune").exits(0);
    assert_eq!(lines(&run), ["passed v/c.ron:kept"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_change_of_letter_case_leaves_no_second_reference() {
    let folder = with_old_references(&["a.ron", "b.ron"]);
    folder.write("a.ron", named("Kept"));
    folder.rename("b.ron", "B.ron");
    let exist = |names: [&str; 2]| names.map(|it| folder.path("references").join(it).exists());

    // Another system would still read them.
    folder.run("test --prune").exits(1);
    assert_eq!(exist(["a/kept.png", "b/kept.png"]), [true; 2]);

    folder.run("test --update").exits(0);
    folder.run("test --prune").exits(0);
    assert_eq!(exist(["a/kept.png", "b"]), [false; 2]);
    assert_eq!(exist(["a/Kept.png", "B/kept.png"]), [true; 2]);
}
