//! Parsed chunks to a model, with a part for each material and topology.

use std::borrow::Cow;
use std::mem::take;
use std::path::Path;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::statements::{
    ABSENT, Chunk, CornerIndices, ElementRun, NO_COLOR, NORMALS, POSITIONS, Statement, UVS,
};
use crate::asset::mesh::{MAX_COPIES_SEARCHED, Mesh, Topology, triangulate};
use crate::asset::model::{Content, FileMaterial, Model, Part, decode_colors, mtl, recentered};
use crate::asset::normals::{self, Smoothing};
use crate::base::color::{Color16, WHITE16};
use crate::base::diagnostic::Result;
use crate::base::limits;

pub(super) fn assemble(mut chunks: Vec<Chunk>, path: &Path, content: Content) -> Result<Model> {
    let lists = VertexLists::take_from(&mut chunks);

    if content == Content::Vertices || !chunks.iter().any(Chunk::has_elements) {
        let (mut positions, mut colors) = (lists.positions, lists.colors);
        let mut is_sound = positions.iter().map(|position| !position.is_nan());
        colors.retain(|_| is_sound.next() == Some(true));
        positions.retain(|position| !position.is_nan());

        let mut points = Mesh::unindexed(Topology::Points, positions);
        points.colors = colors;
        return Ok(Model::single(lists.origin, points));
    }

    let mut grouper = Grouper::default();
    for chunk in &chunks {
        grouper.add_chunk(chunk, &lists.positions)?;
    }

    let mut parts = Vec::new();
    let mut newest_copy = vec![ABSENT; lists.positions.len()];
    for group in grouper.groups {
        let mut mesh = group.indexed_mesh(&lists, &mut newest_copy);
        if grouper.smoothing.is_some() {
            normals::complete(&mut mesh, Smoothing::Groups(&group.smoothing_by_triangle()));
        } else {
            normals::complete(&mut mesh, Smoothing::Creased);
        }
        parts.push(Part {
            mesh: Arc::new(mesh),
            material: group.material,
        });
    }

    // A file that uses materials and names no library most likely means its namesake.
    if grouper.libraries.is_empty() && grouper.materials.iter().any(FileMaterial::is_named) {
        grouper.libraries.extend(mtl::namesake(path));
    }
    let model = Model {
        rig: None,
        origin: lists.origin,
        parts,
        materials: grouper.materials,
        libraries: grouper.libraries,
    };

    // Giving back this much memory takes time, which the picture need not wait for.
    rayon::spawn(move || drop((chunks, lists)));
    Ok(model)
}

/// The lists that corners point into.
struct VertexLists {
    origin: DVec3,
    positions: Vec<Vec3>,
    /// One for each position, or empty.
    colors: Vec<Color16>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
}

impl VertexLists {
    fn take_from(chunks: &mut [Chunk]) -> Self {
        let mut pieces = Vec::new();
        let mut written_colors = Vec::new();
        let mut uvs = Vec::new();
        let mut normals = Vec::new();
        let mut count = 0;
        for chunk in chunks {
            if !chunk.colors.is_empty() {
                written_colors.resize(count, NO_COLOR);
                written_colors.extend(take(&mut chunk.colors));
            }
            count += chunk.positions.len();
            pieces.push(take(&mut chunk.positions));
            uvs.extend(take(&mut chunk.uvs));
            normals.extend(take(&mut chunk.normals));
        }

        let mut colors = decode_colors(&written_colors);
        for (color, written) in colors.iter_mut().zip(&written_colors) {
            if *written == NO_COLOR {
                *color = WHITE16;
            }
        }
        if !colors.is_empty() {
            colors.resize(count, WHITE16);
        }

        let (origin, positions) = recentered(pieces);
        Self {
            origin,
            positions,
            colors,
            uvs,
            normals,
        }
    }
}

/// Follows the statements in the file's order, and sorts the elements into groups.
#[derive(Default)]
struct Grouper<'a> {
    groups: Vec<ElementGroup<'a>>,
    group_numbers: FxHashMap<(usize, Topology), usize>,
    materials: Vec<FileMaterial>,
    material_numbers: FxHashMap<&'a str, usize>,
    libraries: Vec<String>,
    material_name: &'a str,
    /// The group in force. None until the file says anything of smoothing.
    smoothing: Option<u32>,
    triangle_count: f64,
}

impl<'a> Grouper<'a> {
    fn add_chunk(&mut self, chunk: &'a Chunk, positions: &[Vec3]) -> Result<()> {
        let mut corners = &chunk.corners[..];
        for statement in &chunk.statements {
            match statement {
                Statement::Material(name) => self.material_name = name,
                Statement::Smoothing(group) => self.smoothing = Some(*group),
                Statement::Library(name) => {
                    if !self.libraries.contains(name) {
                        self.libraries.push(name.clone());
                    }
                }
                Statement::Elements(run) => {
                    let (own, rest) =
                        corners.split_at(run.count as usize * run.corners_each as usize);
                    self.add_elements(*run, own, positions)?;
                    corners = rest;
                }
            }
        }
        Ok(())
    }

    fn add_elements(
        &mut self,
        run: ElementRun,
        corners: &'a [CornerIndices],
        positions: &[Vec3],
    ) -> Result<()> {
        if run.topology == Topology::Triangles {
            self.triangle_count += f64::from(run.count) * f64::from(run.corners_each - 2);
            limits::TRIANGLES.check(self.triangle_count)?;
        }

        let split = SplitRun {
            corners: split_elements(run, corners, positions),
            smoothing: self.smoothing.unwrap_or(0),
        };
        self.current_group(run.topology).runs.push(split);
        Ok(())
    }

    fn current_group(&mut self, topology: Topology) -> &mut ElementGroup<'a> {
        let name = self.material_name;
        let material = *self.material_numbers.entry(name).or_insert_with(|| {
            self.materials.push(FileMaterial::plain(name));
            self.materials.len() - 1
        });

        let key = (material, topology);
        let number = *self.group_numbers.entry(key).or_insert_with(|| {
            self.groups.push(ElementGroup {
                material,
                topology,
                runs: Vec::new(),
            });
            self.groups.len() - 1
        });
        &mut self.groups[number]
    }
}

/// Elements as triangles, single lines or points. Those that are so already stay where they were
/// parsed.
fn split_elements<'a>(
    run: ElementRun,
    corners: &'a [CornerIndices],
    positions: &[Vec3],
) -> Cow<'a, [CornerIndices]> {
    let corners_each = run.corners_each as usize;
    if corners_each == run.topology.corners() || run.topology == Topology::Points {
        return corners.into();
    }

    let mut split = Vec::new();
    for element in corners.chunks(corners_each) {
        if run.topology == Topology::Lines {
            split.extend(element.windows(2).flatten());
        } else {
            let position = |at: usize| positions[element[at][POSITIONS] as usize];
            triangulate(corners_each, position, |triangle| {
                split.extend(triangle.map(|at| element[at]));
            });
        }
    }
    split.into()
}

/// The elements of one material and topology.
struct ElementGroup<'a> {
    material: usize,
    topology: Topology,
    runs: Vec<SplitRun<'a>>,
}

struct SplitRun<'a> {
    corners: Cow<'a, [CornerIndices]>,
    smoothing: u32,
}

impl ElementGroup<'_> {
    fn smoothing_by_triangle(&self) -> Vec<u32> {
        self.runs
            .iter()
            .flat_map(|run| std::iter::repeat_n(run.smoothing, run.corners.len() / 3))
            .collect()
    }

    /// Makes one vertex of each distinct corner. `newest_copy` is scratch with an item for each
    /// position, all `ABSENT` before and after.
    fn indexed_mesh(&self, lists: &VertexLists, newest_copy: &mut [u32]) -> Mesh {
        let mut vertices = Vec::new();
        let mut indices = Vec::with_capacity(self.runs.iter().map(|run| run.corners.len()).sum());
        for run in &self.runs {
            indices.extend(run.corners.iter().map(|corner| {
                let newest = &mut newest_copy[corner[POSITIONS] as usize];
                find_or_add(&mut vertices, newest, corner)
            }));
        }
        for vertex in &vertices {
            newest_copy[vertex.corner[POSITIONS] as usize] = ABSENT;
        }

        let mut mesh = Mesh {
            topology: self.topology,
            indices,
            ..Mesh::default()
        };
        rayon::join(
            || {
                mesh.positions = gather(&vertices, POSITIONS, &lists.positions);
                mesh.colors = gather(&vertices, POSITIONS, &lists.colors);
            },
            || {
                mesh.uvs[0] = gather(&vertices, UVS, &lists.uvs);
                mesh.normals = gather(&vertices, NORMALS, &lists.normals);
            },
        );
        mesh
    }
}

struct DistinctCorner {
    corner: CornerIndices,
    /// The vertex before it that has the same position, or `ABSENT`.
    older_copy: u32,
}

/// The number of `corner` in `vertices`. `newest` is the last of them that has its position.
#[inline(always)]
fn find_or_add(
    vertices: &mut Vec<DistinctCorner>,
    newest: &mut u32,
    corner: &CornerIndices,
) -> u32 {
    let mut copy = *newest;
    for _ in 0..MAX_COPIES_SEARCHED {
        match vertices.get(copy as usize) {
            Some(known) if known.corner == *corner => return copy,
            Some(known) => copy = known.older_copy,
            None => break,
        }
    }

    vertices.push(DistinctCorner {
        corner: *corner,
        older_copy: *newest,
    });
    *newest = vertices.len() as u32 - 1;
    *newest
}

/// Each vertex's item of a list, or zero if it names none. Empty if no vertex names one.
fn gather<T: Copy + Default>(vertices: &[DistinctCorner], list: usize, items: &[T]) -> Vec<T> {
    let named = vertices
        .iter()
        .map(|vertex| items.get(vertex.corner[list] as usize));
    if named.clone().all(|item| item.is_none()) {
        return Vec::new();
    }
    named
        .map(|item| item.copied().unwrap_or_default())
        .collect()
}
