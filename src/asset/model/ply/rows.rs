//! The numbers after a PLY file's header.

use super::header::{ByteOrder, Element, NumberType};
use crate::asset::words::{Words, unexpected};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::Source;

/// The values of one vertex, face or edge, by column.
#[derive(Default)]
pub(super) struct Row {
    /// For a list, its length.
    pub scalars: Vec<f64>,
    pub lists: Vec<Vec<f64>>,
}

/// What is left to read.
pub(super) enum RowReader<'a> {
    Text {
        source: &'a Source,
        words: Words<'a>,
    },
    Binary {
        bytes: &'a [u8],
        order: ByteOrder,
    },
}

impl RowReader<'_> {
    /// Reads the next row of `element` into `row`, whose memory is used again.
    #[inline]
    pub fn read(&mut self, element: &Element, row: &mut Row) -> Result<()> {
        row.scalars.resize(element.columns.len(), 0.0);
        row.lists.resize(element.columns.len(), Vec::new());

        for (at, column) in element.columns.iter().enumerate() {
            row.scalars[at] = self.number(column.first_type())?;
            if column.length_type.is_some() {
                row.lists[at].clear();
                for _ in 0..row.scalars[at] as usize {
                    row.lists[at].push(self.number(column.value_type)?);
                }
            }
        }
        Ok(())
    }

    /// Takes all of `element` as pieces to read side by side, each with its number of rows. None,
    /// without moving, unless its rows have one length.
    pub fn split(&mut self, element: &Element) -> Result<Option<Vec<(Self, usize)>>> {
        const ROWS_PER_PIECE: usize = 1 << 15;

        let Self::Binary { bytes, order } = self else {
            return Ok(None);
        };
        let Some(row_bytes @ 1..) = element.row_bytes() else {
            return Ok(None);
        };

        let own = bytes
            .split_off(..row_bytes * element.count)
            .ok_or_else(cut_off)?;
        let order = *order;
        let pieces = own
            .chunks(row_bytes * ROWS_PER_PIECE)
            .map(|bytes| (Self::Binary { bytes, order }, bytes.len() / row_bytes));
        Ok(Some(pieces.collect()))
    }

    /// Numbers that are left over mean that the rows are not as the header says.
    pub fn finish(self) -> Result<()> {
        if let Self::Text { source, mut words } = self
            && let Some(word) = words.next()
            && word.parse::<f64>().is_ok()
        {
            return Err(source.error(word, "the file holds more numbers than its header declares"));
        }
        Ok(())
    }

    #[inline(always)]
    fn number(&mut self, number_type: NumberType) -> Result<f64> {
        match self {
            Self::Binary { bytes, order } => {
                take_number(bytes, *order, number_type).ok_or_else(cut_off)
            }
            Self::Text { source, words } => {
                let word = words.next().ok_or_else(cut_off)?;
                fast_float2::parse(word).or_else(|_| undefined_number(source, word))
            }
        }
    }
}

#[inline(always)]
fn take_number(bytes: &mut &[u8], order: ByteOrder, number_type: NumberType) -> Option<f64> {
    Some(match number_type {
        NumberType::I8 => i8::from_le_bytes(take_little_endian(bytes, order)?).into(),
        NumberType::U8 => u8::from_le_bytes(take_little_endian(bytes, order)?).into(),
        NumberType::I16 => i16::from_le_bytes(take_little_endian(bytes, order)?).into(),
        NumberType::U16 => u16::from_le_bytes(take_little_endian(bytes, order)?).into(),
        NumberType::I32 => i32::from_le_bytes(take_little_endian(bytes, order)?).into(),
        NumberType::U32 => u32::from_le_bytes(take_little_endian(bytes, order)?).into(),
        NumberType::I64 => i64::from_le_bytes(take_little_endian(bytes, order)?) as f64,
        NumberType::U64 => u64::from_le_bytes(take_little_endian(bytes, order)?) as f64,
        NumberType::F32 => f32::from_le_bytes(take_little_endian(bytes, order)?).into(),
        NumberType::F64 => f64::from_le_bytes(take_little_endian(bytes, order)?),
    })
}

#[inline(always)]
fn take_little_endian<const N: usize>(bytes: &mut &[u8], order: ByteOrder) -> Option<[u8; N]> {
    let (number, rest) = bytes.split_first_chunk()?;
    *bytes = rest;

    let mut number = *number;
    if let ByteOrder::BigEndian = order {
        number.reverse();
    }
    Some(number)
}

/// Microsoft's C library prints what is not finite as `-nan(ind)`, `1.#QNAN` or `1.#INF`.
#[cold]
fn undefined_number(source: &Source, word: &str) -> Result<f64> {
    let unsigned = word.trim_start_matches('-');
    if unsigned.starts_with("nan(") || unsigned.starts_with("1.#") {
        return Ok(f64::NAN);
    }
    Err(unexpected(source, word, "a number"))
}

#[cold]
fn cut_off() -> Diagnostic {
    Diagnostic::error("the file is cut off: it ends before all that its header declares")
}
