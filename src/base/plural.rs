//! Counts in messages.

/// A number with the words that suit it, as in "1 vertex is" and "2 vertices are".
pub(crate) fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}
