//! The statements in one chunk of an OBJ file.

use glam::{DVec3, Vec2, Vec3};

use super::cursor::Cursor;
use super::flaws::{Flaw, Flaws};
use crate::asset::mesh::Topology;
use crate::asset::words::{Words, check_keyword, is_retyped, mismatch, unexpected};
use crate::base::diagnostic::Result;
use crate::io::files::Source;

/// Stands in a corner for a UV or normal that it does not give.
pub(super) const ABSENT: u32 = u32::MAX;

/// The lists that a corner points into, as positions in `CornerIndices` and `ListLengths`.
pub(super) const POSITIONS: usize = 0;
pub(super) const UVS: usize = 1;
pub(super) const NORMALS: usize = 2;
const LISTS: [usize; 3] = [POSITIONS, UVS, NORMALS];
const LIST_NAMES: [&str; 3] = ["vertices", "UVs", "normals"];
/// What an index past the end of each list is.
const STRAY_FLAWS: [Flaw; 3] = [Flaw::Element, Flaw::UvIndex, Flaw::NormalIndex];

/// An index into each list, from 0.
pub(super) type CornerIndices = [u32; 3];

pub(super) type ListLengths = [usize; 3];

pub(super) enum Statement {
    Elements(ElementRun),
    Material(String),
    Smoothing(u32),
    Library(String),
}

/// Faces, lines or points of one size that stand in a row. They take the chunk's next corners.
#[derive(Clone, Copy)]
pub(super) struct ElementRun {
    pub topology: Topology,
    pub corners_each: u32,
    pub count: u32,
}

#[derive(Default)]
pub(super) struct Chunk {
    /// One that cannot be read is NaN, and keeps its place so that later ones keep their numbers.
    pub positions: Vec<DVec3>,
    /// As long as `positions` or shorter; the rest have none.
    pub colors: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub corners: Vec<CornerIndices>,
    pub statements: Vec<Statement>,
    pub flaws: Flaws,
    /// How long the file's lists must be for these corners. Without a `ChunkContext`, a negative
    /// index makes that endless.
    needed: ListLengths,
}

/// Marks a vertex without a colour among vertices with one.
pub(super) const NO_COLOR: Vec3 = Vec3::NEG_ONE;

/// What the file holds before a chunk, and in all.
pub(super) struct ChunkContext {
    pub before: ListLengths,
    pub total: ListLengths,
}

impl Chunk {
    /// `text` is a slice of the source. Without a `context`, indices are not checked: see `fits`.
    pub fn parse(source: &Source, text: &str, context: Option<&ChunkContext>) -> Result<Self> {
        let mut chunk = Self::default();
        let mut cursor = Cursor::new(text);
        while !cursor.is_at_end() {
            if cursor.has_value() {
                chunk.read_statement(source, &mut cursor, context)?;
            }
            cursor.next_line();
        }
        Ok(chunk)
    }

    /// Whether every index is settled, and in range for a file with lists of these lengths.
    pub fn fits(&self, total: ListLengths) -> bool {
        LISTS.iter().all(|&list| self.needed[list] <= total[list])
    }

    /// The lengths of the file's lists after this chunk.
    pub fn lengths_after(&self, before: ListLengths) -> ListLengths {
        let own = [self.positions.len(), self.uvs.len(), self.normals.len()];
        LISTS.map(|list| before[list] + own[list])
    }

    pub fn has_elements(&self) -> bool {
        self.statements
            .iter()
            .any(|statement| matches!(statement, Statement::Elements(_)))
    }

    /// Keeps the elements whose corners all name a position that `is_sound`.
    pub fn retain_elements(&mut self, is_sound: &[bool]) {
        let corners = std::mem::take(&mut self.corners);
        let mut rest = &corners[..];
        self.statements.retain_mut(|statement| {
            let Statement::Elements(run) = statement else {
                return true;
            };
            for _ in 0..run.count {
                let (element, after) = rest.split_at(run.corners_each as usize);
                rest = after;
                if element
                    .iter()
                    .all(|corner| is_sound[corner[POSITIONS] as usize])
                {
                    self.corners.extend(element);
                } else {
                    run.count -= 1;
                }
            }
            run.count > 0
        });
    }

    #[inline(always)]
    fn read_statement(
        &mut self,
        source: &Source,
        cursor: &mut Cursor,
        context: Option<&ChunkContext>,
    ) -> Result<()> {
        let keyword = cursor.word();
        let topology = match keyword {
            "f" | "fo" => Topology::Triangles,
            "l" => Topology::Lines,
            "p" => Topology::Points,
            "v" | "vt" | "vn" => return self.read_vertex(source, keyword, cursor),
            _ => return self.read_setting(source, keyword, cursor.rest_of_line()),
        };
        self.read_element(source, keyword, topology, cursor, context)
    }

    fn read_vertex(&mut self, source: &Source, keyword: &str, cursor: &mut Cursor) -> Result<()> {
        // A position may be followed by a colour.
        let mut values = [0.0; 6];
        let mut count = 0;
        while count < values.len()
            && cursor.has_value()
            && let Some(value) = cursor.number()
        {
            values[count] = value;
            count += 1;
        }
        let has_odd_word = count < values.len() && cursor.has_value();

        let [x, y, z, red, green, blue] = values;
        match (keyword, count, has_odd_word) {
            // Nothing uses a UV's third number.
            ("vt", 1, false) | ("vt", 2.., _) => {
                self.uvs.push(Vec2::new(x as f32, (1.0 - y) as f32));
            }
            ("vn", 3.., false) => self.normals.push(DVec3::new(x, y, z).as_vec3()),
            ("v", 3..6, false) => self.positions.push(DVec3::new(x, y, z)),
            ("v", 6, _) => {
                let color = DVec3::new(red, green, blue).as_vec3().max(Vec3::ZERO);
                self.colors.resize(self.positions.len(), NO_COLOR);
                self.colors.push(color);
                self.positions.push(DVec3::new(x, y, z));
            }
            _ => {
                let position = (count >= 3).then_some(DVec3::new(x, y, z));
                return self.mend_vertex(source, keyword, position, cursor);
            }
        }
        Ok(())
    }

    /// Fills the place of a `v`, `vt` or `vn` whose numbers give out at the cursor.
    #[cold]
    fn mend_vertex(
        &mut self,
        source: &Source,
        keyword: &str,
        position: Option<DVec3>,
        cursor: &mut Cursor,
    ) -> Result<()> {
        /// (0, 0) as a file counts it, from the bottom.
        const ZERO_UV: Vec2 = Vec2::Y;

        let flaw = match keyword {
            "vt" => {
                self.uvs.push(ZERO_UV);
                Flaw::Uv
            }
            // A zero normal is computed anew.
            "vn" => {
                self.normals.push(Vec3::ZERO);
                Flaw::Normal
            }
            _ => {
                self.positions.push(position.unwrap_or(DVec3::NAN));
                position.map_or(Flaw::Vertex, |_| Flaw::Color)
            }
        };

        if cursor.has_value() {
            return self.note_odd_word(flaw, source, "a finite number", cursor);
        }
        let cause = format!("`{keyword}` has too few numbers");
        self.note_unless_cut_off(flaw, source, keyword, cause, cursor)
    }

    /// For the word at the cursor, which is not what is `expected`.
    #[cold]
    fn note_odd_word(
        &mut self,
        flaw: Flaw,
        source: &Source,
        expected: &str,
        cursor: &mut Cursor,
    ) -> Result<()> {
        let word = cursor.word();
        if is_retyped(word) {
            return Err(unexpected(source, word, expected));
        }
        self.note_unless_cut_off(flaw, source, word, mismatch(word, expected), cursor)
    }

    /// A statement that breaks off where the text does is an error: there is no telling how much
    /// is lost. Only a file's last chunk can end without a line end.
    #[cold]
    fn note_unless_cut_off(
        &mut self,
        flaw: Flaw,
        source: &Source,
        word: &str,
        cause: String,
        cursor: &mut Cursor,
    ) -> Result<()> {
        if !cursor.has_value() && cursor.is_at_end() {
            return Err(source.error(word, cause).hint("the file may be cut off"));
        }
        self.flaws.note(flaw, source, word, cause);
        Ok(())
    }

    fn read_element(
        &mut self,
        source: &Source,
        keyword: &str,
        topology: Topology,
        cursor: &mut Cursor,
        context: Option<&ChunkContext>,
    ) -> Result<()> {
        let start = self.corners.len();
        // For each list, the first index that it is too short for, and where that stands.
        let mut strays = [None; 3];
        while cursor.has_value() {
            let word_start = *cursor;
            let Some(written) = cursor.indices() else {
                self.corners.truncate(start);
                let expected = "a vertex such as 1, 1/2 or 1/2/3";
                return self.note_odd_word(Flaw::Element, source, expected, cursor);
            };
            let corner = self.resolve(written, context, |list| {
                strays[list].get_or_insert((written[list], word_start));
            });
            self.corners.push(corner);
        }

        let corners = (self.corners.len() - start) as u32;
        if (corners as usize) < topology.corners() {
            self.corners.truncate(start);
            let cause = format!("`{keyword}` needs at least {} vertices", topology.corners());
            return self.note_unless_cut_off(Flaw::Element, source, keyword, cause, cursor);
        }

        if let Some(context) = context {
            for list in LISTS {
                let Some((index, mut word_start)) = strays[list] else {
                    continue;
                };
                let (length, name) = (context.total[list], LIST_NAMES[list]);
                let cause = format!("index {index} is out of range: the file has {length} {name}");
                self.flaws
                    .note(STRAY_FLAWS[list], source, word_start.word(), cause);

                if list == POSITIONS {
                    self.corners.truncate(start);
                    return Ok(());
                }
                // With only some of its UVs, a face would be smeared with the whole texture.
                for corner in &mut self.corners[start..] {
                    corner[list] = ABSENT;
                }
            }
        }

        if let Some(Statement::Elements(run)) = self.statements.last_mut()
            && run.topology == topology
            && run.corners_each == corners
        {
            run.count += 1;
        } else {
            self.statements.push(Statement::Elements(ElementRun {
                topology,
                corners_each: corners,
                count: 1,
            }));
        }
        Ok(())
    }

    /// A written index counts from 1, or if it is negative, back from the end of its list so far.
    /// `on_stray` is told of each list that is known to be too short.
    #[inline(always)]
    fn resolve(
        &mut self,
        written: [i64; 3],
        context: Option<&ChunkContext>,
        mut on_stray: impl FnMut(usize),
    ) -> CornerIndices {
        let mut corner = [ABSENT; 3];
        for list in LISTS {
            let index = written[list];
            // Some exporters write 0 for "no UV" or "no normal".
            if index == 0 && list != POSITIONS {
                continue;
            }

            let from_one = match context {
                Some(context) if index < 0 => {
                    self.lengths_after(context.before)[list] as i64 + index + 1
                }
                _ => index,
            };
            let needed = match usize::try_from(from_one) {
                Ok(needed @ 1..) => needed,
                _ => usize::MAX,
            };
            if let Some(context) = context
                && needed > context.total[list]
            {
                on_stray(list);
                continue;
            }

            self.needed[list] = self.needed[list].max(needed);
            corner[list] = (needed - 1) as u32;
        }
        corner
    }

    fn read_setting(&mut self, source: &Source, keyword: &str, mut words: Words) -> Result<()> {
        let statement = match keyword {
            "usemtl" => Statement::Material(words.rest().to_owned()),
            "mtllib" => Statement::Library(words.rest().to_owned()),
            "s" => Statement::Smoothing(match words.next() {
                Some("on") => 1,
                Some(word) => word.parse().unwrap_or(0),
                None => 0,
            }),
            "surf" | "curv" => {
                let cause = "free-form curves and surfaces cannot be read".to_owned();
                self.flaws.note(Flaw::FreeForm, source, keyword, cause);
                return Ok(());
            }
            _ => return check_keyword(source, keyword),
        };
        self.statements.push(statement);
        Ok(())
    }
}
