//! The statements in one chunk of an OBJ file.

use glam::{DVec3, Vec2, Vec3};

use crate::asset::mesh::Topology;
use crate::asset::words::{Words, check_keyword, lines, number, unexpected};
use crate::diagnostic::Result;
use crate::files::Source;

/// Stands in a corner for a UV or normal that it does not give.
pub(super) const ABSENT: u32 = u32::MAX;

/// Position, UV and normal, from 0.
pub(super) type Corner = [u32; 3];

/// How many positions, UVs and normals there are.
pub(super) type Counts = [usize; 3];

#[derive(Clone, Copy)]
pub(super) enum Statement<'a> {
    /// Takes the next `corners` of the chunk's.
    Element {
        topology: Topology,
        corners: u32,
    },
    Material(&'a str),
    Smoothing(u32),
    Library(&'a str),
}

#[derive(Default)]
pub(super) struct Chunk<'a> {
    pub positions: Vec<DVec3>,
    /// As long as `positions` or shorter; the rest have none.
    pub colors: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub corners: Vec<Corner>,
    /// Each with the number of times that it stands in a row.
    pub statements: Vec<(Statement<'a>, u32)>,
}

/// Marks a vertex without a colour among vertices with one.
pub(super) const NO_COLOR: Vec3 = Vec3::NEG_ONE;

pub(super) fn count(text: &str) -> Counts {
    let mut counts = [0; 3];
    for line in lines(text) {
        match Words(line).next() {
            Some("v") => counts[0] += 1,
            Some("vt") => counts[1] += 1,
            Some("vn") => counts[2] += 1,
            _ => {}
        }
    }
    counts
}

impl<'a> Chunk<'a> {
    /// `before` counts what earlier chunks hold, and `total` the whole file.
    pub fn parse(source: &Source, text: &'a str, before: Counts, total: Counts) -> Result<Self> {
        let mut chunk = Self::default();
        for line in lines(text) {
            let mut words = Words(line);
            let Some(keyword) = words.next() else { continue };
            let topology = match keyword {
                "f" | "fo" => Topology::Triangles,
                "l" => Topology::Lines,
                "p" => Topology::Points,
                _ => {
                    chunk.read_data(source, line, keyword, words)?;
                    continue;
                }
            };
            let own = [chunk.positions.len(), chunk.uvs.len(), chunk.normals.len()];
            let so_far = [0, 1, 2].map(|kind| before[kind] + own[kind]);
            let first = chunk.corners.len();
            while let Some(word) = words.next_value() {
                chunk.corners.push(corner(source, word, so_far, total)?);
            }
            let corners = (chunk.corners.len() - first) as u32;
            if (corners as usize) < topology.corners() {
                let message = format!("`{keyword}` needs at least {} vertices", topology.corners());
                return Err(source.error(line, message).hint("the file may be cut off"));
            }
            match chunk.statements.last_mut() {
                Some((Statement::Element { topology: t, corners: c }, run)) if (*t, *c) == (topology, corners) => {
                    *run += 1
                }
                _ => chunk.statements.push((Statement::Element { topology, corners }, 1)),
            }
        }
        Ok(chunk)
    }

    fn read_data(&mut self, source: &Source, line: &str, keyword: &str, mut words: Words<'a>) -> Result<()> {
        let mut values = [0.0; 7];
        let mut read = |least: usize| {
            let mut count = 0;
            while let Some(word) = words.next_value().filter(|_| count < values.len()) {
                // Exporters write NaN for the normal of a degenerate face; a zero one is computed anew.
                let is_nan_normal = |_: &_| keyword == "vn" && word.contains(['n', 'N']);
                values[count] =
                    number(source, word).or_else(|error| if is_nan_normal(&error) { Ok(0.0) } else { Err(error) })?;
                count += 1;
            }
            if count < least {
                return Err(source
                    .error(line, format!("`{keyword}` needs {least} numbers"))
                    .hint("the file may be cut off"));
            }
            Ok(count)
        };
        match keyword {
            "v" => {
                if read(3)? >= 6 {
                    self.colors.resize(self.positions.len(), NO_COLOR);
                    self.colors.push(DVec3::from_slice(&values[3..]).as_vec3().max(Vec3::ZERO));
                }
                self.positions.push(DVec3::from_slice(&values));
            }
            "vt" => read(1).map(|_| self.uvs.push(Vec2::new(values[0] as f32, (1.0 - values[1]) as f32)))?,
            "vn" => read(3).map(|_| self.normals.push(DVec3::from_slice(&values).as_vec3()))?,
            "usemtl" => self.statements.push((Statement::Material(words.rest()), 1)),
            "mtllib" => self.statements.push((Statement::Library(words.rest()), 1)),
            "s" => {
                let group = words.next().map_or(0, |word| word.parse().unwrap_or(u32::from(word == "on")));
                self.statements.push((Statement::Smoothing(group), 1));
            }
            "surf" | "curv" => {
                let error = source.error(keyword, "free-form curves and surfaces cannot be read");
                return Err(error.hint("export the model as polygons"));
            }
            _ => check_keyword(source, keyword)?,
        }
        Ok(())
    }
}

/// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`. A negative index counts back from `so_far`.
fn corner(source: &Source, word: &str, so_far: Counts, total: Counts) -> Result<Corner> {
    let mut corner = [ABSENT; 3];
    let malformed = || unexpected(source, word, "a vertex such as 1, 1/2 or 1/2/3");
    for (kind, field) in word.as_bytes().split(|&byte| byte == b'/').enumerate() {
        if kind > 2 {
            return Err(malformed());
        }
        let digits = field.strip_prefix(b"-").unwrap_or(field);
        let magnitude = digits.iter().try_fold(0_usize, |sum, byte| {
            byte.is_ascii_digit().then(|| sum.saturating_mul(10).saturating_add(usize::from(byte - b'0')))
        });
        let magnitude = magnitude.ok_or_else(malformed)?;
        // Some exporters write 0 for "none".
        if kind > 0 && magnitude == 0 {
            continue;
        }
        let index =
            if digits.len() < field.len() { so_far[kind].checked_sub(magnitude) } else { magnitude.checked_sub(1) };
        corner[kind] = index.filter(|index| *index < total[kind] && magnitude > 0).ok_or_else(|| {
            let (index, name) = (String::from_utf8_lossy(field), ["vertices", "UVs", "normals"][kind]);
            source.error(word, format!("index {index} is out of range: the file has {} {name}", total[kind]))
        })? as u32;
    }
    Ok(corner)
}
