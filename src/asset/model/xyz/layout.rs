//! Where the rows begin and which column is which, judged by the header and the first rows.

use std::cmp::Reverse;
use std::ops::Range;

use super::cells::{Separator, filled_length, is_data, is_numeric};
use super::colors::look_like_color;
use super::header::Header;
use crate::asset::words::lines;
use crate::base::diagnostic::Diagnostic;
use crate::io::files::{Files, Source};

const SAMPLE_ROWS: usize = 64;
/// A header is looked for in so many lines before the first row.
const MAX_HEAD_LINES: usize = 256;
/// A colour without a name is looked for in no more than so many columns after the position.
const MAX_GUESSED_COLUMNS: usize = 13;

pub(super) const NAME_THE_COLUMNS: &str =
    "name the columns in a first line, such as `X Y Z I R G B`";
const COLOR_NAMES: &str = "a colour is read from `R G B`, `Red Green Blue` or \
                           `Color_R Color_G Color_B`, in any letter case";

pub(super) struct Layout<'a> {
    /// The text from the first row on.
    pub body: &'a str,
    /// Only one that fits the rows.
    pub header: Option<Header<'a>>,
    /// A PTS file begins with the number of its points.
    pub declared_count: Option<usize>,
    pub separator: Separator,
    /// A row has at least so many cells,
    pub min_cells: usize,
    /// and after so many only empty ones.
    pub max_cells: usize,
    pub position: [usize; 3],
    /// Red, green and blue if the header names them; else all columns that could be these.
    pub color_columns: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub fn of(files: &Files, source: &'a Source) -> Self {
        let (head, body) = split_head(source);
        let mut sample: Vec<&str> = lines(body)
            .filter(|line| is_data(line))
            .take(SAMPLE_ROWS)
            .collect();

        // A title with numbers in it passes for a row, so the header may be the next line.
        let below_title = sample.iter().skip(1).take(2);
        let candidates = head.iter().rev().take(MAX_HEAD_LINES).chain(below_title);
        let named = candidates.copied().find_map(Header::with_axes);
        if let Some(header) = &named
            && let Some(at) = sample.iter().position(|line| *line == header.line)
            && !head.contains(&header.line)
        {
            sample.drain(..=at);
        }

        let separator = choose_separator(&sample, named.as_ref());
        let split = |line: &&'a str| separator.cells(line).collect();
        let mut rows: Vec<Vec<&str>> = sample.iter().map(split).collect();
        let width = usual_width(&rows, named.as_ref());
        rows.retain(|row| row.len() == width);
        let filled = rows.iter().map(|row| filled_length(row)).max().unwrap_or(0);

        let warn = |line: &str, message: String| {
            files.warn(source.error(line, message).hint(NAME_THE_COLUMNS));
        };
        let fits = |header: &Header| (filled..=width).contains(&header.names.len());
        let (header, misfit) = match named {
            Some(header) if fits(&header) && !header.may_be_prose() => (Some(header), None),
            Some(header) => (None, Some(header)),
            None => (other_header(&head, separator).filter(fits), None),
        };

        let has_numbers = |at: usize| rows.iter().any(|row| is_numeric(row[at]));
        let position = position_columns(header.as_ref(), width, has_numbers);
        let [x, y, z] = position.map(|column| column + 1);
        let taken = format!("so columns {x}, {y} and {z} are taken as the position");
        if let Some(misfit) = misfit {
            if is_data(misfit.line) || misfit.axis(0) != Some(position[0]) {
                warn(
                    misfit.line,
                    format!("this line does not match the columns, {taken}"),
                );
            }
        } else if let Some(header) = &header
            && filled > 3
            && (0..3).any(|axis| header.axis(axis).is_none())
        {
            warn(header.line, format!("the header lacks x, y or z, {taken}"));
        }

        let last_axis = x.max(y).max(z);
        let color_columns = color_columns(header.as_ref(), last_axis..width);
        if let Some(header) = &header
            && header.color().is_none()
        {
            if header.has_packed_color() {
                let warning = Diagnostic::warning("a colour in a single column is not read");
                files.warn(warning.hint(NAME_THE_COLUMNS).in_file(&source.path));
            } else if color_columns.is_empty()
                && let Some(message) = unread_color(header, &rows, last_axis..width)
            {
                files.warn(source.error(header.line, message).hint(COLOR_NAMES));
            }
        }

        // A label at the end of a row may have any number of words.
        let ends_in_text =
            separator == Separator::Spaces && width > last_axis && !has_numbers(width - 1);
        Self {
            body,
            header,
            declared_count: head.iter().find_map(|line| count_in(line)),
            separator,
            min_cells: filled.max(last_axis),
            max_cells: if ends_in_text {
                usize::MAX
            } else {
                width.max(last_axis)
            },
            position,
            color_columns,
        }
    }
}

pub(super) fn count_in(line: &str) -> Option<usize> {
    line.trim().parse().ok()
}

/// The titles, comments, header, units and count; and the text after them.
fn split_head(source: &Source) -> (Vec<&str>, &str) {
    let mut head = Vec::new();
    let mut is_below_header = false;
    for line in lines(&source.text).filter(|line| !line.trim().is_empty()) {
        if is_data(line) && count_in(line).is_none() {
            if is_row(line, is_below_header) {
                return (head, &source.text[source.range_of(line).start..]);
            }
            is_below_header |= head.len() < MAX_HEAD_LINES && Header::with_axes(line).is_some();
        }
        head.push(line);
    }
    (head, &source.text[source.text.len()..])
}

/// Whether a line is meant as a point, be it a faulty one.
fn is_row(line: &str, is_below_header: bool) -> bool {
    let separator = Separator::of(&[line]);
    let is_number = |cell: &&str| is_numeric(cell) && *cell != "-";
    match separator.cells(line).filter(is_number).count() {
        0 => false,
        3.. => true,
        2 if separator != Separator::Spaces => true,
        numbers => is_below_header || 2 * numbers > separator.cells(line).count(),
    }
}

/// Tabs may only line the numbers up. They do if no header counts them, and each row has as many
/// words as the next.
fn choose_separator(sample: &[&str], header: Option<&Header>) -> Separator {
    let separator = Separator::of(sample);
    let (Separator::TAB, Some(first)) = (separator, sample.first()) else {
        return separator;
    };

    let words = |line: &str| Separator::Spaces.cells(line).count();
    let cells = |line: &str| separator.cells(line).count();
    let is_counted = header.is_some_and(|header| header.names.len() == cells(first));
    let has_gaps = sample.iter().any(|line| cells(line) > words(line));
    if !is_counted && has_gaps && sample.iter().all(|line| words(line) == words(first)) {
        Separator::Spaces
    } else {
        separator
    }
}

/// The number of cells that most rows have. The header breaks a tie, or else the first row.
fn usual_width(rows: &[Vec<&str>], header: Option<&Header>) -> usize {
    let rank = |width: &usize| {
        let votes = rows.iter().filter(|row| row.len() == *width).count();
        let is_named = header.is_some_and(|header| header.names.len() == *width);
        Reverse((*width >= 3, votes, is_named))
    };
    rows.iter().map(Vec::len).min_by_key(rank).unwrap_or(0)
}

/// A header that has no known names for x and y. Words with only spaces between them are more
/// likely a title, unless they name a colour.
fn other_header<'a>(head: &[&'a str], separator: Separator) -> Option<Header<'a>> {
    let last_lines = head.iter().rev().take(2);
    let headers = || last_lines.clone().map(|line| Header::new(line, separator));
    let is_table_row = |header: &Header| {
        separator != Separator::Spaces && is_data(header.line) && header.names.len() >= 3
    };
    let with_color = headers().find(|header| header.color().is_some());
    with_color.or_else(|| headers().rfind(is_table_row))
}

fn color_columns(header: Option<&Header>, after_position: Range<usize>) -> Vec<usize> {
    if let Some(named) = header.and_then(Header::color) {
        return named.to_vec();
    }

    let columns: Vec<usize> = after_position.take(MAX_GUESSED_COLUMNS).collect();
    let may_be_color = |three: &[usize; 3]| header.is_none_or(|own| own.are_one_family(*three));
    if columns.array_windows().any(may_be_color) {
        columns
    } else {
        Vec::new()
    }
}

/// The warning for a colour that lacks a column, or whose three have names that are not known.
fn unread_color(
    header: &Header,
    rows: &[Vec<&str>],
    after_position: Range<usize>,
) -> Option<String> {
    if let Some(channel) = header.missing_channel() {
        return Some(format!(
            "the points are white: no column is named `{channel}`"
        ));
    }

    let columns: Vec<usize> = after_position.take(MAX_GUESSED_COLUMNS).collect();
    let three = columns.array_windows::<3>().find(|three| {
        three.iter().all(|column| header.is_unknown(*column)) && look_like_color(rows, three[0])
    })?;
    let [first, second, third] = three.map(|column| &header.names[column]);
    Some(format!(
        "the points are white: columns `{first}`, `{second}` and `{third}` look like a colour, \
         but their names are not known"
    ))
}

/// The columns that the header names; else the first three after any labels and serial numbers.
fn position_columns(
    header: Option<&Header>,
    width: usize,
    has_numbers: impl Fn(usize) -> bool,
) -> [usize; 3] {
    if let Some(header) = header
        && let (Some(x), Some(y)) = (header.axis(0), header.axis(1))
    {
        return [x, y, header.axis(2).unwrap_or(x.max(y) + 1)];
    }

    let color = header.and_then(Header::color);
    let is_other = |at: usize| {
        header.is_some_and(|header| header.is_serial_number(at))
            || color.is_some_and(|color| color.contains(&at))
    };
    let first = (0..width.saturating_sub(2)).find(|&at| has_numbers(at) && !is_other(at));
    [0, 1, 2].map(|axis| first.unwrap_or(0) + axis)
}
