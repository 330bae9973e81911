//! `sceneview lsp`, as an editor drives it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::*;

/// It only ends a test that has failed.
const DEADLINE: Duration = Duration::from_secs(60);

struct Editor {
    folder: Folder,
    server: Child,
    /// An error for anything on standard output that is no message.
    messages: Receiver<Result<Value, String>>,
    /// The parameters of each `publishDiagnostics` that no test has taken.
    published: Vec<Value>,
}

fn read_message(output: &mut impl BufRead) -> Option<Result<Value, String>> {
    let header = output.lines().next()?.ok()?;
    let Some(length) = header.strip_prefix("Content-Length: ") else {
        return Some(Err(header));
    };
    let mut body = Vec::new();
    output
        .take(2 + length.parse::<u64>().ok()?)
        .read_to_end(&mut body)
        .ok()?;
    Some(serde_json::from_slice(&body).map_err(|error| error.to_string()))
}

impl Editor {
    fn launch() -> Self {
        let folder = Folder::new();
        let mut command = folder.command("lsp --stdio");
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();

        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            while let Some(message) = read_message(&mut output) {
                let _ = sender.send(message);
            }
        });
        Self {
            folder,
            server,
            messages,
            published: Vec::new(),
        }
    }

    fn start(capabilities: Value) -> Self {
        let mut editor = Self::launch();
        editor.request("initialize", json!({"capabilities": capabilities}));
        editor.notify("initialized", json!({}));
        editor
    }

    fn uri(&self, name: &str) -> String {
        if name.starts_with("untitled:") {
            return name.to_owned();
        }
        let path = self
            .folder
            .path(name)
            .display()
            .to_string()
            .replace('\\', "/");
        format!(
            "file:///{}",
            path.trim_start_matches('/').replace(' ', "%20")
        )
    }

    fn write(&mut self, bytes: &str) {
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes.as_bytes())
            .unwrap();
    }

    fn send(&mut self, body: &str) {
        self.write(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// None for diagnostics, which are kept.
    fn receive(&mut self) -> Option<Value> {
        let message = self.messages.recv_timeout(DEADLINE).unwrap().unwrap();
        if message["method"] != "textDocument/publishDiagnostics" {
            return Some(message);
        }
        self.published.push(message["params"].clone());
        None
    }

    fn response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive())
            .flatten()
            .next()
            .unwrap()
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(
            &json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).to_string(),
        );
        self.response()
    }

    fn ask(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        let at = json!({"line": line, "character": character});
        let params = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": at,
            "range": {"start": at, "end": at},
            "context": {"diagnostics": []},
        });
        let response = self.request(&format!("textDocument/{method}"), params);
        assert!(response["error"].is_null(), "{response}");
        response["result"].clone()
    }

    fn open(&mut self, name: &str, text: &str) {
        let item = json!({"uri": self.uri(name), "languageId": "ron", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    fn change(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "version": 2});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
    }

    fn close(&mut self, name: &str) {
        self.notify(
            "textDocument/didClose",
            json!({"textDocument": {"uri": self.uri(name)}}),
        );
    }

    /// Waits until a file has so many faults, and forgets what came before.
    fn faults(&mut self, name: &str, count: usize) -> Value {
        let uri = self.uri(name);
        loop {
            let has_them = |sent: &Value| {
                sent["uri"] == uri && sent["diagnostics"].as_array().unwrap().len() == count
            };
            if let Some(index) = self.published.iter().position(has_them) {
                return self.published.drain(..=index).next_back().unwrap()["diagnostics"].take();
            }
            assert_eq!(self.receive(), None);
        }
    }

    fn exit_code(&mut self) -> Option<i32> {
        wait_until("it exits", || self.server.try_wait().unwrap().is_some());
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}})
}

#[track_caller]
fn assert_says(text: &Value, words: &str) {
    assert!(
        text.as_str().is_some_and(|text| text.contains(words)),
        "{text}"
    );
}

#[test]
fn a_slip_is_marked_and_fixed_in_the_columns_that_were_agreed() {
    // The mark is 1 unit of UTF-16 and 3 bytes, and the face is 2 and 4.
    let text = "\u{feff}Scene(/*😀*/ sed: 1,\r\n  ambient: \"rde\")";
    for (encoding, column) in [("utf-16", 14), ("utf-8", 18)] {
        let mut editor = Editor::start(json!({"general": {"positionEncodings": [encoding]}}));
        editor.open("a b.ron", text);

        let faults = editor.faults("a b.ron", 2);
        assert_eq!(faults[0]["range"], range(0, column, column + 3));
        assert_eq!(faults[1]["range"], range(1, 11, 16));
        assert_says(&faults[0]["message"], "did you mean `seed`?");

        let fixes = editor.ask("codeAction", "a b.ron", 0, column);
        let edits = json!([{"range": range(0, column, column + 3), "newText": "seed"}]);
        assert_eq!(fixes[0]["edit"]["changes"][editor.uri("a b.ron")], edits);

        editor.change("a b.ron", "Scene(seed: 1)");
        assert_eq!(editor.ask("codeAction", "a b.ron", 0, 0), json!([]));
        editor.faults("a b.ron", 0);
    }
}

#[test]
fn each_request_is_answered_in_an_unfinished_text_without_a_file() {
    let snippets =
        json!({"textDocument": {"completion": {"completionItem": {"snippetSupport": true}}}});
    for (capabilities, inserted) in [(json!({}), "geometry: "), (snippets, "geometry: $1")] {
        let mut editor = Editor::start(capabilities);
        let name = "untitled:Untitled-1";
        editor.open(
            name,
            "Scene(materials: {\"m\": (color: \"red\")},\nobjects: [Mesh(material: \"m\", ge",
        );

        let first = &editor.ask("completion", name, 1, 32)["items"][0];
        assert_eq!(first["filterText"], "geometry");
        assert_eq!(
            first["textEdit"],
            json!({"range": range(1, 30, 32), "newText": inserted})
        );
        assert_says(
            &editor.ask("hover", name, 1, 11)["contents"]["value"],
            "A surface, or lines.",
        );
        assert_eq!(
            editor.ask("definition", name, 1, 26),
            json!({"uri": name, "range": range(0, 18, 21)})
        );
        assert_eq!(
            editor.ask("documentSymbol", name, 0, 0)[3]["name"],
            "mesh#1"
        );
        assert_eq!(
            editor.ask("documentColor", name, 0, 0)[0]["range"],
            range(0, 31, 36)
        );
        assert_eq!(editor.faults(name, 1)[0]["range"]["start"]["line"], 1);
    }
}

#[test]
fn a_used_scene_is_read_from_its_buffer_and_else_from_the_disk() {
    let mut editor = Editor::start(json!({}));
    editor.open("a.ron", "Scene(objects: [Use(file: \"b.ron\")])");
    assert_says(&editor.faults("a.ron", 1)[0]["message"], "no such file");

    editor.folder.write("b.ron", "Scene()");
    editor.faults("a.ron", 0);

    editor.open("b.ron", "Scene(\nsed: 1)");
    let fault = editor.faults("a.ron", 1)[0].take();
    assert_eq!(fault["range"], range(0, 26, 33));
    assert_says(&fault["message"], "b.ron:2:1: unknown field `sed`");
    assert_eq!(
        fault["relatedInformation"][0]["location"]["range"],
        range(1, 0, 3)
    );
    assert_eq!(editor.ask("codeAction", "a.ron", 0, 26), json!([]));
    assert_eq!(
        editor.ask("definition", "a.ron", 0, 28)["uri"],
        editor.uri("b.ron")
    );

    editor.close("b.ron");
    editor.faults("a.ron", 0);
}

#[test]
fn a_shader_is_read_from_its_buffer() {
    let mut editor = Editor::start(json!({}));
    editor
        .folder
        .write("a.frag", "vec4 shade(Fragment f) { return vec4(1); }");
    editor.open(
        "a.ron",
        "Scene(objects: [Billboard(shader: Shader(fragment: \"a.frag\"))])",
    );
    editor.faults("a.ron", 0);

    editor.open(
        "a.frag",
        "#include \"gone.glsl\"\nvec4 shade(Fragment f) { return vec4(1); }",
    );
    assert_says(&editor.faults("a.ron", 1)[0]["message"], "gone.glsl");
}

#[test]
fn a_warning_is_no_error_and_goes_when_its_file_is_closed() {
    let mut editor = Editor::start(json!({}));
    editor.open("a.ron", "Scene(objects: [Billboard(sprite: Text(\"木\"))])");
    assert_eq!(editor.faults("a.ron", 1)[0]["severity"], 2);

    editor.close("a.ron");
    editor.faults("a.ron", 0);
}

#[test]
fn the_ron_of_another_program_is_left_alone() {
    let mut editor = Editor::start(json!({}));
    editor.open("config.ron", "Config(background: \"red\", wide: tr");
    assert_eq!(
        editor.ask("completion", "config.ron", 0, 7)["items"],
        json!([])
    );
    assert_eq!(editor.ask("hover", "config.ron", 0, 9), Value::Null);
    assert_eq!(editor.ask("documentColor", "config.ron", 0, 0), json!([]));

    // By the second of these, a whole round of checks has passed over the other file.
    editor.open("a.ron", "Scene()");
    assert_eq!(editor.receive(), None);
    editor.change("a.ron", "Scene(seed: 1)");
    assert_eq!(editor.receive(), None);
    assert!(
        editor
            .published
            .iter()
            .all(|sent| sent["uri"] == editor.uri("a.ron"))
    );
}

#[test]
fn a_bad_message_gets_an_error_and_the_session_goes_on() {
    let mut editor = Editor::launch();
    let code = |response: Value| response["error"]["code"].as_i64();
    assert_eq!(
        code(editor.request("textDocument/hover", json!({}))),
        Some(-32002)
    );
    assert_eq!(code(editor.request("initialize", json!(7))), None);

    editor.send("{\"id\": ");
    assert_eq!(code(editor.response()), Some(-32700));
    editor.write("Hello: there\r\n\r\n");
    assert_eq!(code(editor.response()), Some(-32700));
    editor.notify("textDocument/didOpen", json!([]));
    editor.change("unopened.ron", "Scene()");
    assert_eq!(
        code(editor.request("textDocument/rename", json!({}))),
        Some(-32601)
    );
    assert_eq!(
        code(editor.request("textDocument/hover", json!({}))),
        Some(-32602)
    );
    assert_eq!(editor.ask("hover", "unopened.ron", 0, 0), Value::Null);

    assert_eq!(code(editor.request("shutdown", Value::Null)), None);
    assert_eq!(code(editor.request("shutdown", Value::Null)), Some(-32600));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_code(), Some(0));
}

#[test]
fn an_end_without_shutdown_has_the_exit_code_1() {
    let mut editor = Editor::start(json!({}));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_code(), Some(1));

    let mut editor = Editor::start(json!({}));
    editor.write("Content-Length: 18446744073709551615\r\n\r\n{");
    editor.server.stdin = None;
    assert_eq!(editor.exit_code(), Some(1));
}
