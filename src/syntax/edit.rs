//! Changes to RON text that keep its comments and layout, and follow the style of what is near.

use std::ops::Range;

use super::lexer::{Lexer, TokenKind};
use super::parser::parse;
use super::tree::{Item, Node, NodeKind};

const BLANKS: [char; 2] = [' ', '\t'];

/// Puts `text` in the place of the bytes of `range`.
#[derive(Clone, Debug)]
pub(crate) struct Splice {
    pub range: Range<usize>,
    pub text: String,
}

impl Splice {
    fn insert(position: usize, text: String) -> Self {
        Self {
            range: position..position,
            text,
        }
    }
}

/// `text` after all of `splices`, which count in `text` as it is and must not overlap.
pub(crate) fn apply(text: &str, mut splices: Vec<Splice>) -> String {
    splices.sort_by_key(|splice| splice.range.start);

    let mut edited = String::with_capacity(text.len());
    let mut copied = 0;
    for splice in splices {
        edited.push_str(&text[copied..splice.range.start]);
        edited.push_str(&splice.text);
        copied = splice.range.end;
    }
    edited.push_str(&text[copied..]);
    edited
}

/// One splice over all of `node`, with the effect of `splices`, which lie within it.
fn merge(node: Node, mut splices: Vec<Splice>) -> Splice {
    let range = node.range();
    for splice in &mut splices {
        splice.range = splice.range.start - range.start..splice.range.end - range.start;
    }
    Splice {
        range,
        text: apply(node.text(), splices),
    }
}

/// The items of `node`, if it is a sequence of numbers alone.
pub(crate) fn numbers_in(node: Node<'_>) -> Option<Vec<Node<'_>>> {
    let mut numbers = Vec::new();
    for item in node.items() {
        let is_number = item.key.is_none() && item.value().decode::<f64>().is_some();
        numbers.push(is_number.then(|| item.value())?);
    }
    (node.is_sequence() && !numbers.is_empty()).then_some(numbers)
}

/// `number`, with `.0` after it if `wants_point` and it is a plain whole number.
fn styled_number(number: &str, wants_point: bool) -> String {
    // A longer one may be a seed, which a float would round.
    const MOST_DIGITS: usize = 15;
    let digits = number.trim_start_matches('-');
    let is_whole = (1..=MOST_DIGITS).contains(&digits.len())
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    if wants_point && is_whole {
        format!("{number}.0")
    } else {
        number.to_owned()
    }
}

/// Replaces the value `old` by the RON text `new`. Numbers in brackets are replaced one by one, so
/// that the brackets, the spacing, any comments, and the digits of those that are equal stay.
pub(crate) fn replace(old: Node, new: &str) -> Splice {
    let follow = |old: Node, new: &str| Splice {
        range: old.range(),
        text: styled_number(new, old.text().ends_with(".0")),
    };

    let new_tree = parse(new);
    match (numbers_in(old), new_tree.root().and_then(numbers_in)) {
        (Some(olds), Some(news)) if olds.len() == news.len() => {
            let mut splices = Vec::new();
            for (old, new) in olds.into_iter().zip(news) {
                if old.decode::<f64>() != new.decode::<f64>() {
                    splices.push(follow(old, new.text()));
                }
            }
            merge(old, splices)
        }
        _ => follow(old, new),
    }
}

/// How an item is spaced, and how it writes its numbers.
struct Style {
    /// After a colon or a comma between items.
    space: &'static str,
    /// After a comma between numbers.
    number_space: &'static str,
    has_points: bool,
}

impl Style {
    const PLAIN: Self = Self {
        space: " ",
        number_space: " ",
        has_points: false,
    };

    fn of(item: Item) -> Self {
        let text = item.written.whole_text();
        let is_spaced = item
            .key
            .is_none_or(|key| text[key.range().end..].starts_with(": "));
        let space = if is_spaced { " " } else { "" };

        let value = item.value();
        let numbers = numbers_in(value).unwrap_or_default();
        let is_tight = numbers.len() > 1 && !value.text().contains(", ");
        Self {
            space,
            number_space: if is_tight { "" } else { space },
            has_points: numbers.iter().any(|number| number.text().ends_with(".0")),
        }
    }

    fn write(&self, key: Option<&str>, value: &str) -> String {
        let tree = parse(value);
        let tuple = tree.root().filter(|root| root.kind() == NodeKind::Tuple);
        let value = match tuple.and_then(numbers_in) {
            Some(numbers) => {
                let styled = |number: &Node| styled_number(number.text(), self.has_points);
                let numbers: Vec<String> = numbers.iter().map(styled).collect();
                format!("({})", numbers.join(&format!(",{}", self.number_space)))
            }
            None => value.to_owned(),
        };

        match key {
            Some(key) => format!("{key}:{}{value}", self.space),
            None => value,
        }
    }
}

/// Adds the first item to `list`: a pair of empty brackets, or a bare name that gets some.
pub(crate) fn insert_first(list: Node, key: Option<&str>, value: &str) -> Splice {
    let item = Style::PLAIN.write(key, value);
    let end = list.range().end;
    match list.brackets() {
        Some(_) => Splice::insert(end - 1, item),
        None => Splice::insert(end, format!("({item})")),
    }
}

/// Adds an item after `neighbour`, on a line of its own if that has one.
pub(crate) fn insert_after(neighbour: Item, key: Option<&str>, value: &str) -> Splice {
    let text = neighbour.written.whole_text();
    let Range { start, end } = neighbour.range();
    let style = Style::of(neighbour);
    let item = style.write(key, value);
    let on_same_line = Splice::insert(end, format!(",{}{item}", style.space));

    let before = text[..start].trim_end_matches(BLANKS);
    let Some(newline) = line_end_of(before) else {
        return on_same_line;
    };
    let new_line = format!("{newline}{}", &text[before.len()..start]);

    let next = Lexer::starting_at(text, end).next();
    let Some(comma) = next.filter(|token| token.kind == TokenKind::Comma) else {
        // The last item has no comma. A field can go before it and leave its line as it is.
        return match key {
            Some(_) => Splice::insert(start, format!("{item},{new_line}")),
            None => Splice::insert(end, format!(",{new_line}{item}")),
        };
    };

    let rest_of_line = text[comma.end()..].lines().next().unwrap_or_default();
    let remark = rest_of_line.trim();
    if remark.is_empty() || remark.starts_with("//") {
        Splice::insert(
            comma.end() + rest_of_line.len(),
            format!("{new_line}{item},"),
        )
    } else {
        on_same_line
    }
}

/// Adds an item before `neighbour`, on a line of its own if that has one.
pub(crate) fn insert_before(neighbour: Item, key: Option<&str>, value: &str) -> Splice {
    let text = neighbour.written.whole_text();
    let start = neighbour.range().start;
    let style = Style::of(neighbour);

    let before = text[..start].trim_end_matches(BLANKS);
    let gap = match line_end_of(before) {
        Some(line_end) => &text[before.len() - line_end.len()..start],
        None => style.space,
    };
    Splice::insert(start, format!("{},{gap}", style.write(key, value)))
}

/// Adds an item to `list`, so that it has this number. It goes last if there are fewer.
pub(crate) fn insert_at(list: Node, index: usize, key: Option<&str>, value: &str) -> Splice {
    match (list.items().take(index).last(), list.items().next()) {
        (Some(before), _) => insert_after(before, key, value),
        (None, Some(first)) => insert_before(first, key, value),
        (None, None) => insert_first(list, key, value),
    }
}

/// Takes an item out with its comma, and with its line if it has one to itself. Comments stay.
pub(crate) fn remove(item: Item) -> Splice {
    let text = item.written.whole_text();
    let Range { start, end } = item.range();
    let next = Lexer::starting_at(text, end).next();
    let comma = next.filter(|token| token.kind == TokenKind::Comma);
    let comment = comma.map_or("", |comma| text[end..comma.start].trim_start());
    let end = comma.map_or(end, |comma| comma.end());

    let before = text[..start].trim_end_matches(BLANKS);
    let after = text[end..].trim_start_matches(BLANKS);
    let ends_line = after.starts_with(['\r', '\n']);

    let range = match line_end_of(before) {
        _ if !comment.is_empty() => start..end,
        Some(line_end) if ends_line => before.len() - line_end.len()..text.len() - after.len(),
        Some(_) => start..text.len() - after.len(),
        None if comma.is_none() => before.strip_suffix(',').unwrap_or(before).len()..end,
        None if ends_line || after.starts_with([')', ']', '}']) => before.len()..end,
        None => start..text.len() - after.len(),
    };
    Splice {
        range,
        text: comment.to_owned(),
    }
}

fn line_end_of(text: &str) -> Option<&'static str> {
    ["\r\n", "\n"].into_iter().find(|end| text.ends_with(end))
}

/// Gives the unnamed items of `list` these `names`, and adds a field after the last of them.
pub(crate) fn name_items_and_append(list: Node, names: &[&str], key: &str, value: &str) -> Splice {
    let mut splices = Vec::new();
    for (item, name) in list.items().zip(names) {
        splices.push(Splice::insert(item.range().start, format!("{name}: ")));
    }
    if let Some(last) = list.items().last() {
        let field = Style::of(last).write(Some(key), value);
        splices.push(Splice::insert(last.range().end, format!(", {field}")));
    }
    merge(list, splices)
}
