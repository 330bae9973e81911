//! Paths as `file:` URIs, and back.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// None for any other scheme, such as `untitled:`.
pub(super) fn to_path(uri: &str) -> Option<PathBuf> {
    path_text(uri, cfg!(windows)).map(PathBuf::from)
}

/// `path` must be absolute.
pub(super) fn from_path(path: &Path) -> Uri {
    uri_text(&path.to_string_lossy(), cfg!(windows)).into()
}

fn path_text(uri: &str, is_windows: bool) -> Option<String> {
    let (scheme, rest) = uri.split_once(':')?;
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }

    let rest = percent_decode_str(rest).decode_utf8_lossy();
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", &*rest),
    };

    Some(match (host, path.as_bytes()) {
        ("" | "localhost", [b'/', _, b':', ..]) if is_windows => path[1..].to_owned(),
        ("" | "localhost", _) => path.to_owned(),
        // Some editors leave out the slash before a drive.
        (drive, _) if is_windows && drive.ends_with(':') => format!("{drive}{path}"),
        _ if is_windows => format!("//{host}{path}"),
        _ => return None,
    })
}

fn uri_text(path: &str, is_windows: bool) -> String {
    let mut path = path.to_owned();
    if is_windows {
        // A canonical path starts with `\\?\`.
        path = path
            .replace('\\', "/")
            .replace("//?/UNC/", "//")
            .replace("//?/", "");
    }

    let start = match path.as_bytes() {
        [b'/', b'/', ..] if is_windows => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{start}{}", utf8_percent_encode(&path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_and_its_uri_give_each_other() {
        for (path, uri, is_windows) in [
            ("/a b/é#%.ron", "file:///a%20b/%C3%A9%23%25.ron", false),
            ("C:/fx/a b.ron", "file:///C:/fx/a%20b.ron", true),
            ("//host/share/a.ron", "file://host/share/a.ron", true),
        ] {
            assert_eq!(uri_text(path, is_windows), uri);
            assert_eq!(path_text(uri, is_windows).unwrap(), path);
        }
    }

    #[test]
    fn other_spellings_are_read() {
        for uri in ["file:///c%3A/a.ron", "file://c:/a.ron", "FILE:/c:/a.ron"] {
            assert_eq!(path_text(uri, true).unwrap(), "c:/a.ron");
        }
        assert_eq!(path_text("file://localhost/a", false).unwrap(), "/a");
        assert_eq!(path_text("untitled:Untitled-1", false), None);
        assert_eq!(uri_text(r"\\?\C:\a.ron", true), "file:///C:/a.ron");
        assert_eq!(uri_text(r"\\?\UNC\host\a.ron", true), "file://host/a.ron");
    }
}
