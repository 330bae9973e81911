//! Writing references, for `--update`.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::case::{Case, SceneRun, Verdict};
use super::scene_file::{SceneFile, reference_of};
use crate::base::error::{Error, Outcome};
use crate::io::output::{Transaction, not_writable};

/// Makes the new and changed pictures of a scene its references: all of them, or none.
pub(super) fn accept(scene: &SceneFile, run: &mut SceneRun) {
    let has_error = run.has_error();
    let cases = run.cases.iter_mut();
    let changed: Vec<&mut Case> = cases.filter(|it| it.verdict.can_be_accepted()).collect();
    if has_error {
        for case in changed {
            case.reason += "; not written, as the scene has an error";
        }
        return;
    }

    let written = Transaction::alone(|transaction| {
        let write = |case: &&mut Case| write(transaction, &scene.path, case);
        changed.iter().try_for_each(write)
    });

    for case in changed {
        match &written {
            Ok(()) if case.verdict == Verdict::New => {
                case.verdict = Verdict::Written;
                case.reason = "new".into();
            }
            Ok(()) => {
                case.verdict = Verdict::Written;
                case.reason = format!("changed: {}", case.reason);
            }
            Err(error) => {
                case.verdict = Verdict::Error(error.status);
                case.reason = "the scene's references cannot be written".into();
            }
        }
    }
    run.messages
        .extend(written.err().map(|error| error.to_string()));
}

fn write(transaction: &Transaction, scene: &Path, case: &Case) -> Outcome<()> {
    let (Some(shot), Some(pictures)) = (&case.shot, &case.pictures) else {
        unreachable!("a worker is asked for the picture of each shot that can be accepted");
    };
    let path = reference_of(scene, shot);

    if let Some(link) = link_on_the_way(&path) {
        let [path, link] = [&*path, link].map(Path::display);
        let message = format!("will not write {path}: {link} is a symbolic link");
        let hint = "it may lead anywhere, so put a real file or folder in its place";
        return Err(Error::machine(message, hint));
    }
    if path.exists() && !path.is_file() {
        return Err(not_writable(&path, "it is not a plain file"));
    }

    let bytes = BASE64_STANDARD.decode(&pictures.result.base64);
    transaction.write(&path, &bytes.map_err(|error| not_writable(&path, error))?)
}

/// Among a reference, its scene's folder, and `references`. The way to there is the user's choice.
pub(super) fn link_on_the_way(reference: &Path) -> Option<&Path> {
    reference.ancestors().take(3).find(|it| it.is_symlink())
}
