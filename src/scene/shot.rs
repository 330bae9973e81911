//! A scene's picture tests, and loading the scene as each of them has it.

use std::ops::Range;
use std::sync::Arc;

use super::{Loaded, Request, Scene, Unsaved, load};
use crate::base::diagnostic::{Cause, Diagnostic, Result};
use crate::document::path::Assignment;
use crate::io::files::{Excerpt, Files, Source};

pub(crate) struct Shots {
    /// The default ones if the scene lists none.
    pub list: Vec<ShotSpec>,
    /// Where the scene's text has the list.
    pub(super) written: Option<Range<usize>>,
}

#[derive(Clone)]
pub(crate) struct ShotSpec {
    /// One plain file name, and unlike the scene's others on any file system.
    pub name: String,
    pub time: f64,
    /// Its name, and where that is written.
    pub camera: Option<(String, Excerpt)>,
    pub size: [u32; 2],
    pub seed: Option<u64>,
    pub assignments: Vec<Assignment>,
    pub transparent: bool,
    /// In levels.
    pub tolerance: u8,
    /// The stricter of the shot's two limits.
    pub max_diff_pixels: u64,
}

/// Equal for shots that show the same scene: the seed, and the text of each path and value.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variation(Option<u64>, Vec<[String; 2]>);

impl ShotSpec {
    /// The default stands for the scene as it is.
    pub fn variation(&self) -> Variation {
        let texts = |one: &Assignment| [&one.path, &one.value].map(|part| part.text().to_owned());
        Variation(self.seed, self.assignments.iter().map(texts).collect())
    }

    /// `scene` is as this shot has it, since a `set` can add a camera.
    pub fn find_camera(&self, scene: &Scene) -> Result<Option<usize>> {
        let Some((name, written)) = &self.camera else {
            return Ok(None);
        };
        let found = scene.find_camera(name);
        found.map(Some).map_err(|error| error.at(written.place()))
    }
}

/// Loads one scene again with the `set` and `seed` of a shot.
pub(crate) struct ShotLoader {
    request: Request,
    /// The scene's own warnings, and all else that a load has found.
    told: Vec<Diagnostic>,
}

impl ShotLoader {
    /// `request` has given `scene`, `file` and `warnings`.
    pub fn new(
        request: &Request,
        scene: &Scene,
        file: Option<Arc<Source>>,
        warnings: &[Diagnostic],
    ) -> Self {
        let mut request = request.clone();

        // Were the list read again for each of its shots, the time would grow with its square.
        if let (Some(file), Some(source), Some(list)) = (file, &scene.source, &scene.shots.written)
        {
            let text = with_list_emptied(&source.text, list.clone()).into();
            request.unsaved = Some(Unsaved { file, text });
            // The text has them already.
            request.assignments.clear();
        }

        let told = warnings.to_vec();
        Self { request, told }
    }

    pub fn load(&self, files: &Files, shot: &ShotSpec) -> Loaded {
        let mut request = self.request.clone();
        request.seed = shot.seed.or(request.seed);
        request.assignments.extend_from_slice(&shot.assignments);

        // A path that leads nowhere is in the scene here, and not on the command line.
        let mut loaded = load(files, &request);
        for diagnostic in &mut loaded.diagnostics {
            if diagnostic.cause == Cause::Misuse {
                diagnostic.cause = Cause::Scene;
            }
        }
        loaded
    }

    /// Those that no earlier load of the scene has given.
    pub fn untold(&mut self, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        // The excerpts of one place differ if its line holds some of the list.
        let position = |one: &Diagnostic| one.place.as_ref().map(|place| place.position());
        diagnostics.retain(|new| {
            let is_same =
                |old: &Diagnostic| old.message == new.message && position(old) == position(new);
            !self.told.iter().any(is_same)
        });

        self.told.extend_from_slice(&diagnostics);
        diagnostics
    }
}

/// All that follows the list keeps its line and column.
fn with_list_emptied(text: &str, list: Range<usize>) -> String {
    let inside = &text[list.start + 1..list.end - 1];
    let last_line = inside.rfind(['\n', '\r']).map_or(0, |end| end + 1);

    let line_ends = inside.replace("\r\n", "\n").matches(['\n', '\r']).count();
    let indent = inside[last_line..].chars().count();
    format!(
        "{}[{}{}]{}",
        &text[..list.start],
        "\n".repeat(line_ends),
        " ".repeat(indent),
        &text[list.end..]
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scene_without_a_list_has_three_shots_along_its_duration() {
        let scene = Scene::parse("Scene(duration: 20)");
        let shots = scene.shots.list.iter();
        let found: Vec<_> = shots.map(|it| (&*it.name, it.time, it.size)).collect();

        let size = [640, 360];
        let expected = [
            ("early", 2.0, size),
            ("middle", 10.0, size),
            ("late", 18.0, size),
        ];
        assert_eq!(found, expected);
        assert!(Scene::parse("Scene(shots: [])").shots.list.is_empty());
    }

    #[test]
    fn the_stricter_limit_on_pixels_counts() {
        for (limits, expected) in [
            ("", 0),
            ("max_diff_pixels: 7", 7),
            ("max_diff_share: 0.29", 29),
            ("max_diff_share: 0.299, max_diff_pixels: 50", 29),
            ("max_diff_share: 1, max_diff_pixels: 50", 50),
        ] {
            let text = format!(r#"Scene(shots: [Shot(name: "a", size: (10, 10), {limits})])"#);
            let shots = Scene::parse(&text).shots;
            assert_eq!(shots.list[0].max_diff_pixels, expected, "{limits}");
        }
    }

    #[test]
    fn emptying_the_list_moves_nothing() {
        assert_eq!(with_list_emptied("a[é, b]c", 1..8), "a[    ]c");
        assert_eq!(with_list_emptied("a(b,\r\nc,\n d)e", 1..12), "a[\n\n  ]e");
    }
}
