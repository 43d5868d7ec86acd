//! The collision shapes of a URDF's links.

use std::collections::BTreeMap;
use std::path::PathBuf;

use kinoforge_kinematics::{Core, Cover, Link, Pose, Solid, Vector, cover};

use super::mesh;
use super::paths::Finder;
use super::xml::Element;
use crate::Error;
use crate::source::unknown;

/// The most triangles in all of an arm's meshes.
const MAX_TRIANGLES: usize = 1_000_000;

/// The most `<collision>` elements in an arm.
const MAX_SHAPES: usize = 2000;

/// Reads shapes, and each mesh once.
pub(super) struct Shapes {
    finder: Finder,
    /// By file and by the bits of the scale.
    covers: BTreeMap<(PathBuf, [u64; 3]), Cover>,
    triangles: usize,
    count: usize,
}

/// The pose in the `<origin>` of an element.
pub(super) fn origin(element: &Element<'_>) -> Result<Pose, Error> {
    let Some(origin) = element.child("origin") else { return Ok(Pose::IDENTITY) };
    let place = Vector(origin.numbers("xyz", Some([0.0; 3]))?);
    if origin.get("quat_xyzw")?.is_none() {
        return Ok(Pose::from_angles(place, origin.numbers("rpy", Some([0.0; 3]))?));
    }
    let quaternion: [f64; 4] = origin.numbers("quat_xyzw", None)?;
    if origin.get("rpy")?.is_some() || quaternion.iter().all(|entry| entry.abs() < 1e-30) {
        return Err(origin.error("`quat_xyzw` must not be zero, nor stand beside `rpy`"));
    }
    Ok(Pose::from_quaternion(place, quaternion))
}

fn sizes<const N: usize>(shape: &Element<'_>, key: &str) -> Result<[f64; N], Error> {
    let sizes: [f64; N] = shape.numbers(key, None)?;
    if sizes.iter().any(|&size| size < 0.0) {
        return Err(shape.error(format!("the `{key}` of a {} must not be negative", shape.name)));
    }
    Ok(sizes)
}

impl Shapes {
    pub(super) fn new(finder: Finder) -> Self {
        Self { finder, covers: BTreeMap::new(), triangles: 0, count: 0 }
    }

    /// The mesh files that have been read.
    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.covers.keys().map(|key| key.0.clone())
    }

    /// The `<link>` of this name, with its shapes, as if it were the base.
    pub(super) fn read(&mut self, link: &Element<'_>, name: &str) -> Result<Link, Error> {
        let (mut solids, mut hulls, mut excess) = (Vec::new(), Vec::new(), 0.0_f64);
        for collision in link.all("collision") {
            self.count += 1;
            if self.count > MAX_SHAPES {
                return Err(collision.error(format!(
                    "the arm has more than the limit of {MAX_SHAPES} collision shapes"
                )));
            }
            let (pose, geometry) = (origin(collision)?, collision.require_child("geometry")?);
            let [shape] = geometry.children.as_slice() else {
                return Err(geometry.error(format!(
                    "`<geometry>` needs one shape, but has {}",
                    geometry.children.len()
                )));
            };
            let size = |key| sizes::<1>(shape, key).map(|[size]| size);
            let (core, radius) = match shape.name.as_str() {
                "sphere" => (Core::Point, size("radius")?),
                "box" => (Core::Box(Vector(sizes(shape, "size")?) * 0.5), 0.0),
                "cylinder" => {
                    (Core::Cylinder { radius: size("radius")?, half: 0.5 * size("length")? }, 0.0)
                }
                "capsule" => (Core::Segment(0.5 * size("length")?), size("radius")?),
                "mesh" => {
                    let cover = self.cover(shape)?;
                    solids.extend(cover.solids.iter().map(|solid| solid.moved(pose)));
                    hulls.push(cover.hull.moved(pose));
                    excess = excess.max(cover.excess);
                    continue;
                }
                other => {
                    return Err(shape.error(unknown(
                        "shape",
                        other,
                        &["sphere", "box", "cylinder", "capsule", "mesh"],
                    )));
                }
            };
            hulls.push(Solid { pose, core: core.clone(), radius });
            solids.push(Solid { pose, core, radius });
        }
        if hulls.len() == solids.len() {
            hulls.clear();
        }
        Ok(Link { name: name.to_owned(), frame: 0, pose: Pose::IDENTITY, solids, hulls, excess })
    }

    fn cover(&mut self, shape: &Element<'_>) -> Result<&Cover, Error> {
        let scale = match shape.numbers("scale", Some([1.0; 3])) {
            Err(error) => [shape.number("scale", None).map_err(|_| error)?; 3],
            Ok(scale) => scale,
        };
        let name = shape.require("filename")?;
        let format = mesh::Format::of(name).map_err(|cause| shape.error(cause))?;
        let key =
            (self.finder.find(name).map_err(|cause| shape.error(cause))?, scale.map(f64::to_bits));
        if !self.covers.contains_key(&key) {
            let mut triangles = format.read(&key.0, MAX_TRIANGLES)?;
            self.triangles += triangles.len();
            if self.triangles > MAX_TRIANGLES {
                return Err(shape.error(format!(
                    "the arm's meshes have more than the limit of {MAX_TRIANGLES} triangles"
                )));
            }
            for corner in triangles.as_flattened_mut() {
                *corner = Vector::from_fn(|axis| corner[axis] * scale[axis]);
            }
            self.covers.insert(key.clone(), cover(&triangles));
        }
        Ok(&self.covers[&key])
    }
}
