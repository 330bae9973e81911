//! Clouds as text: a position on each line, and perhaps a colour. No crate reads their many
//! dialects.

mod cells;
mod colors;
mod header;
mod layout;

use cells::{Separator, filled_length, is_data, is_mistyped, is_numeric, value_of};
use glam::DVec3;
use layout::{Layout, count_in};
use rayon::prelude::*;

use super::{Model, recentered};
use crate::asset::mesh::{Mesh, Topology, check_memory};
use crate::asset::words::{chunks, lines, unexpected};
use crate::base::diagnostic::{DECIMAL_COMMA, Diagnostic, Result};
use crate::base::limits;
use crate::base::plural::counted;
use crate::io::files::{Files, Source, extension_of};

/// Why a row gives no point.
#[derive(Clone, Copy)]
enum Flaw<'a> {
    Length { line: &'a str, found: usize },
    Coordinate { cell: &'a str, axis: usize },
    Mistyped(&'a str),
    Summary(&'a str),
}

impl Flaw<'_> {
    /// This searches the text for the line's number, so it is too slow to call for every row.
    fn describe(self, source: &Source, layout: &Layout) -> Diagnostic {
        match self {
            Self::Length { line, found } => {
                let expected = found.clamp(layout.min_cells, layout.max_cells);
                source.error(line, format!("expected {expected} numbers, found {found}"))
            }
            Self::Coordinate { cell, axis } if cell.is_empty() => {
                source.error(cell, format!("{} is empty", ["x", "y", "z"][axis]))
            }
            Self::Summary(label) => source.error(label, format!("`{label}` is no point")),
            Self::Coordinate { cell, .. } | Self::Mistyped(cell) => {
                unexpected(source, cell, "a finite number")
            }
        }
    }
}

/// What a chunk of the text holds.
#[derive(Default)]
struct Piece<'a> {
    positions: Vec<DVec3>,
    /// Row by row, for each of `Layout::color_columns`.
    color_values: Vec<f32>,
    bad_rows: usize,
    first_flaw: Option<Flaw<'a>>,
}

pub(super) fn parse(files: &Files, source: &Source) -> Result<Model> {
    let layout = Layout::of(files, source);
    let count = memchr::memchr_iter(b'\n', layout.body.as_bytes()).count() as f64;
    limits::POINTS.check(count)?;
    check_memory(count, 0.0)?;

    // Collected whole, so that the error reported is the same on any number of threads.
    let pieces: Vec<_> = chunks(layout.body)
        .par_iter()
        .map(|text| parse_chunk(source, text, &layout))
        .collect();
    let mut positions = Vec::new();
    let mut color_values = Vec::new();
    let mut bad_rows = 0;
    let mut first_flaw = None;
    for piece in pieces {
        let piece = piece?;
        positions.push(piece.positions);
        color_values.extend(piece.color_values);
        bad_rows += piece.bad_rows;
        first_flaw = first_flaw.or(piece.first_flaw);
    }
    let (origin, positions) = recentered(positions);

    if let Some(flaw) = first_flaw {
        let mut problem = flaw.describe(source, &layout);
        if positions.is_empty() {
            return Err(problem);
        }
        let rows = counted(bad_rows, "bad row", "bad rows");
        problem.message = format!("left out {rows}, starting here: {}", problem.message);
        files.warn(problem);
    }
    check_count(files, source, &layout, positions.len() + bad_rows)?;

    let mut mesh = Mesh::unindexed(Topology::Points, positions);
    let warn = |warning: Diagnostic| files.warn(warning.in_file(&source.path));
    mesh.colors = colors::read(&layout, &color_values, warn);
    Ok(Model::single(origin, mesh))
}

/// Only in a PTS file is a lone number sure to be the count.
fn check_count(files: &Files, source: &Source, layout: &Layout, rows: usize) -> Result<()> {
    let Some(declared) = layout.declared_count.filter(|declared| *declared > rows) else {
        return Ok(());
    };

    let counts = format!("it declares {declared} points, and holds {rows}");
    if extension_of(&source.path) == "pts" {
        return Err(Diagnostic::error(format!("the file is cut off: {counts}")));
    }
    let warning = Diagnostic::warning(format!("the file may be cut off: {counts}"));
    files.warn(warning.in_file(&source.path));
    Ok(())
}

fn parse_chunk<'a>(source: &Source, text: &'a str, layout: &Layout) -> Result<Piece<'a>> {
    let mut piece = Piece::default();
    let mut cells = Vec::new();

    for line in lines(text).filter(|line| is_data(line)) {
        cells.clear();
        cells.extend(layout.separator.cells(line));
        if let Err(flaw) = piece.add_row(layout, line, &cells) {
            piece.add_odd_row(source, layout, line, flaw)?;
        }
    }
    Ok(piece)
}

/// Whether a row with this label is one that a spreadsheet has added below the points.
fn is_summary(label: &str) -> bool {
    let word = label.trim_end_matches(':');
    let summaries = ["total", "totals", "grand total", "sum", "average", "mean"];
    summaries
        .iter()
        .any(|summary| word.eq_ignore_ascii_case(summary))
}

impl<'a> Piece<'a> {
    fn add_row(
        &mut self,
        layout: &Layout,
        line: &'a str,
        cells: &[&'a str],
    ) -> std::result::Result<(), Flaw<'a>> {
        let found = filled_length(cells);
        if cells.len() < layout.min_cells || found > layout.max_cells {
            return Err(Flaw::Length { line, found });
        }

        if layout.position[0] > 0 && is_summary(cells[0]) {
            return Err(Flaw::Summary(cells[0]));
        }

        let coordinate = |axis: usize| {
            let cell = cells[layout.position[axis]];
            value_of(cell).ok_or(Flaw::Coordinate { cell, axis })
        };
        let position = DVec3::new(coordinate(0)?, coordinate(1)?, coordinate(2)?);

        let row_start = self.color_values.len();
        for &column in &layout.color_columns {
            let cell = cells.get(column).copied().unwrap_or_default();
            let value = value_of(cell);
            if value.is_none() && is_mistyped(cell) {
                self.color_values.truncate(row_start);
                return Err(Flaw::Mistyped(cell));
            }
            self.color_values.push(value.unwrap_or(f64::NAN) as f32);
        }
        self.positions.push(position);
        Ok(())
    }

    /// Reads, passes over or counts a line that is not like the others. Fails if it shows that the
    /// whole file cannot be trusted.
    #[cold]
    fn add_odd_row(
        &mut self,
        source: &Source,
        layout: &Layout,
        line: &'a str,
        flaw: Flaw<'a>,
    ) -> Result<()> {
        // Files that were joined repeat their header or count, and may differ in their separator.
        let is_last = source.range_of(line).end == source.text.len();
        let is_header = layout.header.as_ref().is_some_and(|own| own.line == line);
        let is_count = layout.declared_count.is_some() && count_in(line).is_some() && !is_last;
        if is_header || is_count {
            return Ok(());
        }
        let separator = match Separator::of(&[line]) {
            Separator::TAB if matches!(flaw, Flaw::Length { .. }) => Separator::Spaces,
            separator => separator,
        };
        let cells: Vec<&str> = separator.cells(line).collect();
        if separator != layout.separator && self.add_row(layout, line, &cells).is_ok() {
            return Ok(());
        }

        if let Some(cell) = cells.iter().copied().find(|cell| is_mistyped(cell)) {
            return Err(Flaw::Mistyped(cell).describe(source, layout));
        }
        let found = filled_length(&cells);
        let is_whole = |cell: &&str| cell.parse::<i64>().is_ok();
        if separator == Separator::COMMA && found > layout.max_cells && cells.iter().all(is_whole) {
            return Err(flaw.describe(source, layout).hint(DECIMAL_COMMA));
        }
        let starts_as_row = cells.iter().any(|cell| is_numeric(cell));
        if is_last && found < layout.min_cells && starts_as_row {
            let error = Flaw::Length { line, found }.describe(source, layout);
            return Err(error.hint("the file is cut off: it ends inside this row"));
        }

        self.bad_rows += 1;
        self.first_flaw.get_or_insert(flaw);
        Ok(())
    }
}
