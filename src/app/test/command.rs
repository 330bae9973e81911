//! Commands for the user to copy: this run again, with another flag.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::Options;

/// The same scenes and shots, with `flag` and without the reports.
pub(super) fn again_with(options: &Options, flag: &str) -> String {
    // As it was typed, since it need not be on the PATH.
    let program = std::env::args_os().next().unwrap_or("sceneview".into());
    let mut words: Vec<OsString> = vec![program, "test".into()];

    for path in &options.paths {
        let looks_like_flag = path.as_os_str().as_encoded_bytes().starts_with(b"-");
        let start = if looks_like_flag { "." } else { "" };
        words.push(Path::new(start).join(path).into());
    }
    match &options.filter {
        Some(filter) if filter.starts_with('-') => words.push(format!("--filter={filter}").into()),
        Some(filter) => words.extend(["--filter".into(), filter.into()]),
        None => {}
    }
    if let Some(shard) = options.shard {
        let share = format!("{}/{}", shard.number, shard.count);
        words.extend(["--shard".into(), share.into()]);
    }
    if let Some(timeout) = options.timeout {
        words.extend(["--timeout".into(), timeout.as_secs_f64().to_string().into()]);
    }
    words.push(flag.into());

    let quote = if cfg!(windows) { for_windows } else { for_sh };
    let quoted: Vec<String> = words.iter().map(|word| quote(word)).collect();
    quoted.join(" ")
}

fn is_plain(word: &str, punctuation: &str) -> bool {
    let is_safe = |c: char| c.is_alphanumeric() || punctuation.contains(c);
    !word.is_empty() && word.chars().all(is_safe)
}

fn for_sh(word: &OsStr) -> String {
    match word.to_str() {
        Some(text) if is_plain(text, "-_./:+,@") => text.to_owned(),
        Some(text) if !text.contains(char::is_control) => {
            format!("'{}'", text.replace('\'', r"'\''"))
        }
        // Such bytes cannot be copied from a terminal as they are.
        _ => format!("$'{}'", word.as_encoded_bytes().escape_ascii()),
    }
}

/// Double quotes are the only ones that cmd and PowerShell share.
fn for_windows(word: &OsStr) -> String {
    let text = word.to_string_lossy();
    if is_plain(&text, r"-_./:\") {
        return text.into_owned();
    }

    // A backslash just before the closing quote would escape it.
    let backslashes = &text[text.trim_end_matches('\\').len()..];
    format!("\"{}{backslashes}\"", text.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_quoted_only_where_a_shell_would_change_them() {
        for (word, sh, windows) in [
            ("fx/дым.ron:a", "fx/дым.ron:a", "fx/дым.ron:a"),
            ("", "''", r#""""#),
            ("it's a&b", r"'it'\''s a&b'", r#""it's a&b""#),
            (r"my fx\", r"'my fx\'", r#""my fx\\""#),
        ] {
            assert_eq!(for_sh(word.as_ref()), sh);
            assert_eq!(for_windows(word.as_ref()), windows);
        }
        assert_eq!(for_sh("a\n'\u{1b}".as_ref()), r"$'a\n\'\x1b'");
    }
}
