//! The types of shape and their keys, which obstacles and bodies share.

use crate::Error;
use crate::source::Table;

/// Each type of shape, with its keys and the other names that people give it.
const TYPES: [(&str, &[&str], &[&str]); 5] = [
    ("ball", &["center", "radius"], &["circle", "disc", "disk", "sphere"]),
    (
        "box",
        &["min", "max", "center", "size", "angle", "orientation"],
        &["rectangle", "rect", "cuboid", "cube", "square"],
    ),
    ("polygon", &["points", "center", "angle"], &["triangle"]),
    ("capsule", &["from", "to", "radius"], &["segment", "line"]),
    ("cylinder", &["center", "radius", "length", "orientation"], &[]),
];

/// The type of the shape of an obstacle or a body (the `role`). Its keys must be that type's, or
/// among `extra`.
pub fn shape_type(table: &Table<'_>, role: &str, extra: &[&str]) -> Result<&'static str, Error> {
    let allow = |keys: &[&str]| table.allow(&[&["type"], keys, extra].concat());
    if table.get("type").is_none() {
        allow(&TYPES.map(|kind| kind.1).concat())?;
    }
    let value = table.require("type")?;
    let name = value.string()?;
    if let Some((meant, ..)) = TYPES.iter().find(|kind| kind.2.contains(&name)) {
        return Err(value.error(format!("unknown {role} type `{name}`; did you mean `{meant}`?")));
    }
    let (name, keys, _) = TYPES[value.among(&format!("{role} type"), &TYPES.map(|kind| kind.0))?];
    allow(keys).map(|()| name)
}
