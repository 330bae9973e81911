//! Finding the colour among the columns that are no position.

use glam::Vec3;

use super::cells::finite;
use super::layout::{Layout, NAME_THE_COLUMNS};
use crate::asset::model::decode_colors;
use crate::base::color::{Color16, WHITE16};
use crate::base::diagnostic::Diagnostic;
use crate::base::plural::counted;

/// The values of `Layout::color_columns`.
struct Table<'a> {
    width: usize,
    /// Row by row. A cell without a number is NaN.
    values: &'a [f32],
}

impl Table<'_> {
    fn triples(&self, start: usize) -> impl Iterator<Item = Vec3> {
        self.values
            .chunks(self.width)
            .map(move |row| Vec3::from_slice(&row[start..]))
    }

    fn whole_triples(&self, start: usize) -> impl Iterator<Item = Vec3> {
        self.triples(start).filter(|triple| !triple.is_nan())
    }

    /// Whether three columns hold whole numbers, as colours of 8 or 16 bits do.
    fn are_levels(&self, start: usize) -> bool {
        let triples = || self.whole_triples(start);
        triples().all(|triple| is_within(triple, 65535.0) && triple.fract() == Vec3::ZERO)
            && triples().any(|triple| triple.max_element() > 1.0)
    }

    /// Whether three columns run from 0 to 1, and are no normals.
    fn are_shares(&self, start: usize) -> bool {
        let triples = || self.whole_triples(start);
        // Pure red, green and blue are unit vectors too, but no scan has only such normals.
        let are_normals = triples().all(|triple| (triple.length() - 1.0).abs() < 0.01)
            && triples().any(|triple| triple.max_element() < 1.0);
        !are_normals && triples().next().is_some() && triples().all(|triple| is_within(triple, 1.0))
    }
}

fn is_within(triple: Vec3, max: f32) -> bool {
    triple.min_element() >= 0.0 && triple.max_element() <= max
}

/// Whether three columns of `rows`, from `start` on, hold numbers as a colour's do.
pub(super) fn look_like_color(rows: &[Vec<&str>], start: usize) -> bool {
    let cells = rows.iter().flat_map(|row| &row[start..start + 3]);
    let values = Vec::from_iter(cells.map(|cell| finite(cell).unwrap_or(f64::NAN) as f32));
    let table = Table {
        width: 3,
        values: &values,
    };
    table.are_levels(0) || table.are_shares(0)
}

/// A colour for each row of `values`, or none at all.
pub(super) fn read(layout: &Layout, values: &[f32], warn: impl Fn(Diagnostic)) -> Vec<Color16> {
    let table = Table {
        width: layout.color_columns.len(),
        values,
    };
    let Some(start) = find(layout, &table, &warn) else {
        return Vec::new();
    };

    let or_black = |triple: Vec3| if triple.is_nan() { Vec3::ZERO } else { triple };
    let stored: Vec<Vec3> = table.triples(start).map(or_black).collect();
    let mut colors = decode_colors(&stored);

    let mut missing = 0;
    for (color, triple) in colors.iter_mut().zip(table.triples(start)) {
        if triple.is_nan() {
            *color = WHITE16;
            missing += 1;
        }
    }
    if missing > 0 {
        let points = counted(missing, "point", "points");
        warn(Diagnostic::warning(format!(
            "white is used for {points} without a colour"
        )));
    }
    colors
}

/// The first of the three columns that the header calls R, G and B; else of the three that look
/// most like a colour.
fn find(layout: &Layout, table: &Table, warn: impl Fn(Diagnostic)) -> Option<usize> {
    let last_start = table.width.checked_sub(3)?;
    let header = layout.header.as_ref();
    if header.is_some_and(|header| header.color().is_some()) {
        return Some(0);
    }

    let columns = |start: usize| [0, 1, 2].map(|channel| layout.color_columns[start + channel]);
    let starts = (0..=last_start)
        .filter(|start| header.is_none_or(|header| header.are_one_family(columns(*start))));
    let mut candidates: Vec<usize> = starts.clone().filter(|at| table.are_levels(*at)).collect();
    if candidates.is_empty() {
        candidates.extend(starts.filter(|at| table.are_shares(*at)));
    }
    let start = match candidates[..] {
        [] => return None,
        [only] => return Some(only),
        // A PTS file has an intensity before the colour.
        [_, second, ..] if layout.declared_count.is_some() => second,
        [first, ..] => first,
    };

    let [first, _, last] = columns(start).map(|column| column + 1);
    let message = format!("columns {first} to {last} are taken as the colour, but others could be");
    warn(Diagnostic::warning(message).hint(NAME_THE_COLUMNS));
    Some(start)
}
