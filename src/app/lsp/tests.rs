//! Every request, at any position of any text.

use std::cell::RefCell;
use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::thread;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use super::buffer::{Buffer, Encoding};
use super::checker::{Buffers, Checked, STACK_BYTES, overlay_of};
use super::client::Client;
use super::requests::Question;
use crate::base::mutate;
use crate::io::files::Files;

const METHODS: [&str; 7] = [
    "completion",
    "hover",
    "definition",
    "documentSymbol",
    "documentColor",
    "colorPresentation",
    "codeAction",
];

/// Small, and with a name of each kind, some slips, wide letters and both ends of lines.
const DENSE: &str = "\u{feff}Scene(backgrond: (r: 1, g: 0, b: 0), // é😀\r
    atlases: {\"é\": Regions(\"../data/noise.png\", {\"😀\": (0, 0, 1, 1)})}, materials: {\"m\": (color: \"rde\")},\r
    objects: [Use(name: \"u\", file: \"starter.ron\", set: {\"ring.material.color\": \"red\", \"sprks.rate\": 1}),
        Mesh(geometry: Sphere(), radius: 2, material: \"m\"), Beam(to: \"u/ring\", color: Keys([(0, \"#fff\", In)])),
        Billboard(sprite: Frame(r#\"é\"#, \"😀\"), children: [Camera(look_at: (0, 0, 1), name: Some(\"c\"))])],
    shots: [Shot(name: \"s\", camera: \"c\", set: {\"u/ring.scale\": 2, \"scene.fog.color\": \"red\"})])";

fn texts() -> Vec<String> {
    let scenes = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes");
    let starter = fs::read_to_string(scenes.join("starter.ron")).unwrap();
    vec![DENSE.to_owned(), DENSE.to_owned(), starter]
}

/// Asks everything at each offset, and checks what editors insist on.
fn ask_everything(files: &mut Files, text: &str, encoding: Encoding, offsets: &[usize]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes/typed.ron");
    let buffer = Arc::new(Buffer::new("a".into(), path, 0, text, encoding));
    let buffers = Buffers::from([(buffer.uri.clone(), buffer.clone())]);
    files.set_overlay(overlay_of(&buffers));

    let client = Client {
        encoding,
        takes_snippets: true,
        takes_symbol_tree: true,
        ..Client::new(&Value::Null)
    };
    let question = Question {
        client: &client,
        buffers: &buffers,
        buffer: Some(&buffer),
        checked: Some(Arc::new(Checked::new(files, &buffer, encoding).0)),
    };

    let bytes = |range: &Value| buffer.bytes(serde_json::from_value(range.clone()).unwrap());
    for offset in offsets {
        let position = buffer.position(*offset);
        let params = json!({
            "textDocument": {"uri": "a"},
            "position": position,
            "range": {"start": position, "end": {"line": position.line, "character": position.character + 9}},
            "color": {"red": 0.2, "green": 2, "blue": -1, "alpha": 0.5},
            "context": {"diagnostics": []},
        });
        let [completions, _, _, sections, ..] = METHODS.map(|method| {
            question
                .answer(&format!("textDocument/{method}"), params.clone())
                .unwrap()
        });

        for item in completions["items"].as_array().unwrap() {
            let range = &item["textEdit"]["range"];
            let replaced = bytes(range);
            assert_eq!(range["start"]["line"], range["end"]["line"]);
            assert!((replaced.start..=replaced.end).contains(&buffer.offset(position)));
        }

        let mut symbols = Vec::from_iter(sections.as_array().unwrap());
        while let Some(symbol) = symbols.pop() {
            let [whole, heading] = ["range", "selectionRange"].map(|key| bytes(&symbol[key]));
            assert!(whole.start <= heading.start && heading.end <= whole.end);
            symbols.extend(symbol["children"].as_array().unwrap());
        }
    }
}

thread_local! {
    /// Kept from case to case, as the server keeps it from keystroke to keystroke.
    static FILES: RefCell<Files> = RefCell::new(Files::watched());
}

proptest! {
    #![proptest_config(mutate::seeded(150))]

    #[test]
    fn every_request_is_answered_anywhere_in_a_damaged_scene(
        text in select(texts()),
        mutation in mutate::any(),
        encoding in select(&[Encoding::Utf8, Encoding::Utf16][..]),
        positions in any::<[Index; 4]>(),
    ) {
        let damaged = mutation.apply_to(text.as_bytes());
        let damaged = String::from_utf8_lossy(&damaged);
        let offsets = positions.map(|position| position.index(damaged.len() + 1));
        FILES.with_borrow_mut(|files| ask_everything(files, &damaged, encoding, &offsets));
    }
}

#[test]
fn every_request_is_answered_in_absurdly_deep_brackets() {
    let ask = || {
        for opening in [
            "Group(children: [",
            "Mesh(geometry: File(",
            "Some(",
            "(",
            "{\"a\": ",
        ] {
            let text = format!("Scene(objects: [{}", opening.repeat(3000));
            ask_everything(&mut Files::default(), &text, Encoding::Utf16, &[text.len()]);
        }
    };
    let asker = thread::Builder::new().stack_size(STACK_BYTES).spawn(ask);
    asker.unwrap().join().unwrap();
}
