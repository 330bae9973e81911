//! The line that names the columns.

use super::cells::{Separator, filled_length, is_data, is_numeric};

/// The names of x, y and z as `plain_name` gives them, the surest first. `*` is the axis's letter.
const AXIS_PATTERNS: &str = "* pos* position* point* coord* location* *pos *position *coord \
                             *coordinate *m *cm *mm *ft";
const AXIS_WORDS: [&str; 3] = [
    "points0 easting east longitude lon long lng",
    "points1 northing north latitude lat",
    "points2 elevation elev altitude alt height up",
];
const CHANNELS: [&str; 3] = ["red", "green", "blue"];
/// `*` is a channel's name or its first letter.
const CHANNEL_PATTERNS: &str = "* *f color* colour* col* rgb* diffuse* *color *colour";
const SERIAL_NUMBERS: &str = "id index no nr point pointid";
/// What else a header is known to list before the position.
const OTHER_NAMES: &str = "r g b red green blue i intensity t time label name class";
/// Parts of the names of a scanner's other columns, whose numbers can look like a colour's.
const MEASURE_WORDS: &str = "intens return class scan time normal label flag source user";

pub(super) struct Header<'a> {
    pub line: &'a str,
    /// In lower case, without units or punctuation.
    pub names: Vec<String>,
}

impl<'a> Header<'a> {
    pub fn new(line: &'a str, separator: Separator) -> Self {
        let text = line.trim_start_matches([' ', '/', '#', '%']);
        // As in `Columns: x y z`.
        let text = text.split_once(": ").map_or(text, |(_, names)| names);

        let is_unit = |cell: &str| separator == Separator::Spaces && cell.starts_with(['(', '[']);
        let mut cells: Vec<&str> = separator.cells(text).collect();
        cells.retain(|cell| !is_unit(cell));
        cells.truncate(filled_length(&cells));
        let names = cells.into_iter().map(plain_name).collect();
        Self { line, names }
    }

    /// The line as a header that names x and y, with whichever separator makes it one.
    pub fn with_axes(line: &'a str) -> Option<Self> {
        Separator::ALL
            .into_iter()
            .filter(|separator| !separator.cells(line).any(is_numeric))
            .map(|separator| Self::new(line, separator))
            .find(|header| header.axis(0).is_some() && header.axis(1).is_some())
    }

    pub fn axis(&self, axis: usize) -> Option<usize> {
        let names = AXIS_PATTERNS.replace('*', ["x", "y", "z"][axis]);
        self.find(&names).or_else(|| self.find(AXIS_WORDS[axis]))
    }

    pub fn color(&self) -> Option<[usize; 3]> {
        let [red, green, blue] = CHANNELS.map(|name| self.channel(name));
        Some([red?, green?, blue?])
    }

    /// The channel that it lacks, if it names the other two.
    pub fn missing_channel(&self) -> Option<&'static str> {
        let mut missing = CHANNELS
            .into_iter()
            .filter(|name| self.channel(name).is_none());
        missing.next().filter(|_| missing.next().is_none())
    }

    fn channel(&self, name: &str) -> Option<usize> {
        let find = |name| self.find(&CHANNEL_PATTERNS.replace('*', name));
        find(name).or_else(|| find(&name[..1]))
    }

    /// Whether a single column claims to hold the whole colour.
    pub fn has_packed_color(&self) -> bool {
        self.find("rgb rgba color colour").is_some()
    }

    pub fn is_serial_number(&self, column: usize) -> bool {
        let name = self.names.get(column);
        name.is_some_and(|name| name.is_empty() || is_among(name, SERIAL_NUMBERS))
    }

    /// Whether three columns are named as parts of one thing, like `c1 c2 c3`, and not of a vector.
    pub fn are_one_family(&self, columns: [usize; 3]) -> bool {
        let stem = |column: usize| {
            let name = self.names.get(column)?;
            name.strip_suffix(|c: char| !matches!(c, 'x' | 'y' | 'z'))
        };
        let [first, second, third] = columns.map(stem);
        first.is_some_and(|stem| !stem.is_empty()) && first == second && first == third
    }

    /// Whether a column's name tells nothing of what it holds.
    pub fn is_unknown(&self, column: usize) -> bool {
        self.names.get(column).is_some_and(|name| {
            !self.is_serial_number(column)
                && !is_among(name, "i t nx ny nz")
                && !MEASURE_WORDS.split(' ').any(|word| name.contains(word))
        })
    }

    /// Whether this may be a remark, like `# points in x y z order`, that fits by chance.
    pub fn may_be_prose(&self) -> bool {
        let first_axis = (0..3).filter_map(|axis| self.axis(axis)).min();
        let is_known = |at| self.is_serial_number(at) || is_among(&self.names[at], OTHER_NAMES);
        !is_data(self.line)
            && !self.line.contains([',', ';', '\t'])
            && !(0..first_axis.unwrap_or(0)).all(is_known)
    }

    /// The column with the earliest of `names`, which are split by spaces.
    fn find(&self, names: &str) -> Option<usize> {
        let column = |name| self.names.iter().position(|own| own == name);
        names.split(' ').find_map(column)
    }
}

fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|other| other == name)
}

fn plain_name(cell: &str) -> String {
    let cell = cell.trim_start_matches('#');
    let name = cell.split(['(', '[', '#']).next().unwrap_or_default();
    name.to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}
