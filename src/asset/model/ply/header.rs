//! The header of a PLY file.

use crate::asset::words::{Words, unexpected};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::Source;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NumberType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl NumberType {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return None,
        })
    }

    /// In a binary file.
    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

/// One of an element's properties.
pub(super) struct Column {
    /// In lower case.
    pub name: String,
    pub value_type: NumberType,
    /// Only a list has one.
    pub length_type: Option<NumberType>,
}

impl Column {
    /// Of the first number that a row has for it.
    pub fn first_type(&self) -> NumberType {
        self.length_type.unwrap_or(self.value_type)
    }
}

/// A table, such as that of the vertices.
pub(super) struct Element {
    /// In lower case.
    pub name: String,
    pub count: usize,
    pub columns: Vec<Column>,
}

impl Element {
    /// The first column that has one of these names.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.columns
            .iter()
            .position(|column| names.contains(&column.name.as_str()))
    }

    /// The columns of a vector's parts, if it has them all.
    pub fn find_all<const N: usize>(&self, names: [&[&str]; N]) -> Option<[usize; N]> {
        let mut found = [0; N];
        for (column, names) in found.iter_mut().zip(names) {
            *column = self.find(names)?;
        }
        Some(found)
    }

    /// The length of a binary row. None if a list makes it vary.
    pub fn row_bytes(&self) -> Option<usize> {
        let column_bytes = |column: &Column| {
            column
                .length_type
                .is_none()
                .then(|| column.value_type.bytes())
        };
        self.columns.iter().map(column_bytes).sum()
    }
}

#[derive(Clone, Copy)]
pub(super) enum ByteOrder {
    LittleEndian,
    BigEndian,
}

#[derive(Default)]
pub(super) struct Header {
    pub elements: Vec<Element>,
    /// From MeshLab's `comment TextureFile`.
    pub textures: Vec<String>,
    /// None for ASCII.
    pub byte_order: Option<ByteOrder>,
}

impl Header {
    /// `text` is a slice of the source, from `ply` up to `end_header`.
    pub fn parse(source: &Source, text: &str) -> Result<Self> {
        let mut header = Self::default();
        for line in text.lines().skip(1) {
            header.read_line(source, line)?;
        }
        Ok(header)
    }

    fn read_line(&mut self, source: &Source, line: &str) -> Result<()> {
        let type_named = |name: &str| {
            NumberType::named(name)
                .ok_or_else(|| unexpected(source, name, "a type such as `float`"))
        };
        let mut add_column = |name: &str, value_type, length_type| {
            let Some(element) = self.elements.last_mut() else {
                return Err(source.error(line, "a property needs an element"));
            };
            element.columns.push(Column {
                name: name.to_lowercase(),
                value_type,
                length_type,
            });
            Ok(())
        };

        let words: Vec<&str> = Words(line).collect();
        match words[..] {
            ["format", "ascii", ..] => self.byte_order = None,
            ["format", "binary_little_endian", ..] => {
                self.byte_order = Some(ByteOrder::LittleEndian)
            }
            ["format", "binary_big_endian", ..] => self.byte_order = Some(ByteOrder::BigEndian),
            ["element", name, count] => {
                let Ok(count) = count.parse() else {
                    return Err(unexpected(source, count, "a count"));
                };
                self.elements.push(Element {
                    name: name.to_lowercase(),
                    count,
                    columns: Vec::new(),
                });
            }
            ["property", "list", length, value, name] => {
                add_column(name, type_named(value)?, Some(type_named(length)?))?;
            }
            ["property", value, name, ..] => add_column(name, type_named(value)?, None)?,
            ["comment", "TextureFile", _, ..] => {
                // The name may hold spaces.
                if let Some((_, name)) = line.split_once("TextureFile") {
                    self.textures.push(name.trim().to_owned());
                }
            }
            ["format" | "element" | "property", ..] => {
                return Err(source.error(line, "this header line is malformed"));
            }
            _ => {}
        }
        Ok(())
    }

    /// Refuses counts that `available` bytes cannot hold, before memory is taken for them.
    pub fn check_counts(&self, mut available: usize) -> Result<()> {
        let min_bytes = |column: &Column| match self.byte_order {
            Some(_) => column.first_type().bytes(),
            None => "0 ".len(),
        };

        for element in &self.elements {
            let min_row_bytes: usize = element.columns.iter().map(min_bytes).sum();
            let needed = element.count.saturating_mul(min_row_bytes.max(1));
            if needed > available {
                return Err(Diagnostic::error(format!(
                    "the file is cut off or damaged: it is too short for {} of `{}`",
                    element.count, element.name
                )));
            }
            available -= needed;
        }
        Ok(())
    }
}
