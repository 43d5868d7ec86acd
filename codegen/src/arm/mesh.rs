//! The triangles in STL and OBJ files.

use std::path::Path;

use kinoforge_kinematics::{Triangle, Vector};

use crate::Error;
use crate::source::{Source, Span, read_bytes};

/// The most bytes in a mesh file.
const MAX_BYTES: usize = 256 << 20;

/// The greatest size of a coordinate.
const MAX_COORDINATE: f64 = 1e15;

/// The bytes of a binary STL file before its triangles, and of each triangle.
const HEADER: usize = 84;
const RECORD: usize = 50;

/// A kind of mesh file.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Stl,
    Obj,
}

impl Format {
    /// The format of the file of this name, or why it cannot be read.
    pub(super) fn of(name: &str) -> Result<Self, String> {
        match name.trim().rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "stl" => Ok(Self::Stl),
            "obj" => Ok(Self::Obj),
            _ => Err(format!(
                "the mesh `{name}` is in a format that is not read; convert it to STL or OBJ, as with `assimp export mesh.dae mesh.stl`"
            )),
        }
    }

    /// The triangles of a file: one at least, and at most `limit`.
    pub(super) fn read(self, path: &Path, limit: usize) -> Result<Vec<Triangle>, Error> {
        self.parse(path, &read_bytes(path, MAX_BYTES)?, limit)
    }

    pub(super) fn parse(
        self,
        path: &Path,
        bytes: &[u8],
        limit: usize,
    ) -> Result<Vec<Triangle>, Error> {
        let triangles = match self {
            _ if bytes.starts_with(b"version https://git-lfs") => {
                return Err(Error::in_file(
                    path,
                    "this is a Git LFS pointer and not the mesh; run `git lfs pull`",
                ));
            }
            Self::Stl if is_text_stl(bytes) => text_stl(&Source::new(path, bytes))?,
            Self::Stl => binary_stl(bytes).map_err(|cause| Error::in_file(path, cause))?,
            Self::Obj => obj(&Source::new(path, bytes), limit)?,
        };
        match triangles.len() {
            0 => Err(Error::in_file(path, "the mesh has no triangles")),
            count if count > limit => Err(Error::in_file(
                path,
                format!("the mesh has more than the limit of {limit} triangles"),
            )),
            _ => Ok(triangles),
        }
    }
}

/// Many binary files start with `solid` too, but their count of triangles has a zero byte.
fn is_text_stl(bytes: &[u8]) -> bool {
    let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    start.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"solid"))
        && !bytes.iter().take(HEADER).any(|&byte| byte == 0)
}

fn binary_stl(bytes: &[u8]) -> Result<Vec<Triangle>, String> {
    let Some((&[.., a, b, c, d], body)) = bytes.split_first_chunk::<HEADER>() else {
        return Err("the file is too short to be an STL mesh".to_owned());
    };
    let (count, records) =
        (u32::from_le_bytes([a, b, c, d]) as usize, body.as_chunks::<RECORD>().0);
    if records.len() != count {
        return Err(format!(
            "the STL header promises {count} triangles, and the file holds {}",
            records.len()
        ));
    }
    let triangle = |(index, record): (usize, &[u8; RECORD])| {
        let number = |k: usize| f64::from(f32::from_le_bytes(record.as_chunks().0[k]));
        let corners = [3, 6, 9].map(|first| Vector::from_fn(|axis| number(first + axis)));
        let is_sound = corners.iter().all(|corner| corner.length() <= MAX_COORDINATE);
        is_sound
            .then_some(corners)
            .ok_or_else(|| format!("triangle {} has a corner that is not finite", index + 1))
    };
    records.iter().enumerate().map(triangle).collect()
}

/// Where `part`, a slice of the source's text, is.
fn span(source: &Source, part: &str) -> Span {
    let start = part.as_ptr().addr() - source.text().as_ptr().addr();
    start..start + part.len()
}

/// The three numbers after `keyword`.
fn corner<'a>(
    source: &Source,
    keyword: &str,
    words: &mut impl Iterator<Item = &'a str>,
) -> Result<Vector, Error> {
    let mut number = || {
        let number = words
            .next()
            .and_then(|word| word.parse().ok())
            .filter(|value: &f64| value.abs() <= MAX_COORDINATE);
        number.ok_or_else(|| {
            source.error_at(span(source, keyword), "a vertex needs three finite numbers")
        })
    };
    Ok(Vector([number()?, number()?, number()?]))
}

fn text_stl(source: &Source) -> Result<Vec<Triangle>, Error> {
    let (mut triangles, mut corners, mut is_ended) = (Vec::new(), Vec::new(), false);
    for line in source.text().lines() {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword| word.eq_ignore_ascii_case(keyword);
            if is("solid") || is("endsolid") {
                // The rest of the line is a name.
                is_ended = is("endsolid") || line.trim_start().starts_with("end");
                break;
            } else if is("vertex") {
                corners.push(corner(source, word, &mut words)?);
            } else if is("endloop") {
                let fault = |_| source.error_at(span(source, word), "a facet needs three vertices");
                triangles.push(corners.as_slice().try_into().map_err(fault)?);
                corners.clear();
            }
        }
    }
    if !is_ended || !corners.is_empty() {
        return Err(source
            .error("the STL mesh is cut short: it does not close with `endloop` and `endsolid`"));
    }
    Ok(triangles)
}

/// Faces become fans of triangles. It stops once there are more than `limit`.
fn obj(source: &Source, limit: usize) -> Result<Vec<Triangle>, Error> {
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    let mut lines =
        source.text().lines().map(|line| line.split('#').next().unwrap_or_default().trim_end());
    while let Some(mut line) = lines.next().filter(|_| triangles.len() <= limit) {
        let mut words = Vec::new();
        while let Some(head) = line.strip_suffix('\\') {
            words.extend(head.split_whitespace());
            line = lines.next().unwrap_or_default();
        }
        let mut words = words.into_iter().chain(line.split_whitespace());
        match words.next() {
            Some(keyword @ "v") => vertices.push(corner(source, keyword, &mut words)?),
            Some(keyword @ "f") => {
                let vertex = |word: &str| {
                    let number =
                        word.split('/').next().and_then(|number| number.parse::<isize>().ok());
                    let index = number.and_then(|k| {
                        if k > 0 {
                            Some(k as usize - 1)
                        } else {
                            vertices.len().checked_add_signed(k)
                        }
                    });
                    let cause =
                        || format!("this is none of the {} vertices so far", vertices.len());
                    index
                        .and_then(|k| vertices.get(k).copied())
                        .ok_or_else(|| source.error_at(span(source, word), cause()))
                };
                let face = words.map(vertex).collect::<Result<Vec<Vector>, _>>()?;
                if face.len() < 3 {
                    return Err(source
                        .error_at(span(source, keyword), "a face needs three vertices or more"));
                }
                triangles.extend(
                    face[1..].windows(2).map(|pair| [face[0], pair[0], pair[1]]).take(limit + 1),
                );
            }
            Some(keyword @ "surf") => {
                return Err(source.error_at(
                    span(source, keyword),
                    "free-form surfaces are not read; export the mesh as polygons",
                ));
            }
            _ => {}
        }
    }
    Ok(triangles)
}
