//! Names of files that mean the same on Linux, Windows and macOS.

use unicode_normalization::UnicodeNormalization;

/// The separators of paths, and what else Windows refuses.
const FORBIDDEN: [char; 9] = ['/', '\\', ':', '*', '?', '"', '<', '>', '|'];

/// What keeps `name` from being that of one visible file everywhere. It follows "cannot".
pub(crate) fn flaw(name: &str) -> Option<String> {
    if name.is_empty() {
        return Some("be empty".into());
    }
    if name.contains(char::is_control) {
        return Some("hold a control character".into());
    }
    if let Some(forbidden) = name.chars().find(|c| FORBIDDEN.contains(c)) {
        return Some(format!("hold `{forbidden}`"));
    }
    if name.starts_with(['.', ' ']) || name.ends_with(['.', ' ']) {
        return Some("start or end with a dot or a space".into());
    }
    is_device(name).then(|| format!("be `{name}`, which Windows keeps for a device"))
}

/// Windows looks only at what stands before the first dot.
fn is_device(name: &str) -> bool {
    let head = name.split('.').next().unwrap_or_default();
    // The folding also makes plain digits of raised ones, which count too.
    let head = folded(head.trim_end());

    let port = head.strip_prefix("com").or(head.strip_prefix("lpt"));
    port.is_some_and(|number| matches!(number.as_bytes(), [b'0'..=b'9']))
        || ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&head.as_str())
}

/// Equal for two names that some file system takes for one.
pub(crate) fn folded(name: &str) -> String {
    // HFS+ passes over these marks of joining and direction.
    let is_unseen = |c: &char| matches!(c, '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{206a}'..='\u{206f}' | '\u{feff}');

    // Through the capitals, since some letters have two small forms, as sigma has.
    let letters = name.nfkd().filter(|c| !is_unseen(c));
    let small = letters.flat_map(char::to_lowercase);
    let capitals = small.flat_map(char::to_uppercase);
    capitals.flat_map(char::to_lowercase).nfkd().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_names_pass() {
        for name in ["a", "0.5 s", "R&D's", "дым", "console", "com10", "a.nul"] {
            assert_eq!(flaw(name), None, "{name}");
        }
        for name in [
            "", ".", "..", "../a", "/a", "a\\b", "c:a", "a?", "<a>", "a\0", "a\n", ".a", "a.",
            "a ", "NUL", "nul.a", "Con .b", "COM1", "lpt²", "CONOUT$",
        ] {
            assert!(flaw(name).is_some(), "{name}");
        }
    }

    #[test]
    fn case_and_form_are_folded_away() {
        for (a, b) in [
            ("Flash", "fLASH"),
            ("caf\u{e9}", "CAFE\u{301}"),
            ("σ", "ς"),
            ("ẞ", "ss"),
            ("a\u{200d}b", "ab"),
        ] {
            assert_eq!(folded(a), folded(b));
        }
        assert_ne!(folded("cafe"), folded("caf\u{e9}"));
    }
}
