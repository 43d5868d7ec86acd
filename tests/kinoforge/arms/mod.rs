//! Arms, from their files to their plans.

mod bad_input;
mod planning;
mod reading;

use std::fs;

use kinoforge::{FileError, Model, load_model};

use crate::command_line::{Folder, shipped};

/// The URDF of an arm with every kind of joint and of shape, and its one mesh.
pub const GANTRY: &str = include_str!("../../awkward/models/gantry/urdf/gantry.urdf");
pub const WEDGE: &str = include_str!("../../awkward/models/gantry/meshes/wedge.obj");

/// A model file for that arm, in a [`workshop`].
pub const MODEL: &str =
    "[arm]\nurdf = \"gantry/urdf/arm.urdf\"\nacceleration = 5\nignore = [[\"left\", \"right\"]]\n";

/// A folder with `model.toml`, and the package `gantry` that holds `urdf` and the wedge.
pub fn workshop(urdf: &str, model: &str) -> Folder {
    let folder = Folder::new();
    for name in ["gantry/urdf", "gantry/meshes"] {
        fs::create_dir_all(folder.path(name)).unwrap();
    }
    folder.write("gantry/urdf/arm.urdf", urdf);
    folder.write("gantry/meshes/wedge.obj", WEDGE);
    folder.write("model.toml", model);
    folder
}

fn load(folder: &Folder) -> Result<Model, FileError> {
    load_model(folder.path("model.toml"))
}

fn gantry() -> Model {
    load_model(shipped("tests/awkward/models/gantry.toml")).unwrap()
}

/// The corners of the wedge's triangles.
fn wedge_triangles() -> Vec<[[f32; 3]; 3]> {
    let corners =
        [[-20, -40, 0], [20, -40, 0], [20, 40, 0], [-20, 40, 0], [0, -40, 60], [0, 40, 60]];
    let faces =
        [[3, 2, 1], [3, 1, 0], [0, 1, 4], [1, 2, 5], [1, 5, 4], [2, 3, 5], [3, 0, 4], [3, 4, 5]];
    faces.map(|face| face.map(|k: usize| corners[k].map(|value: i8| f32::from(value)))).into()
}

/// The wedge as binary STL, with the misleading header that many programs write.
pub fn binary_wedge() -> Vec<u8> {
    let mut bytes = [format!("{:80}", "solid wedge").as_bytes(), &8_u32.to_le_bytes()].concat();
    for triangle in wedge_triangles() {
        bytes.extend(
            [0.0; 3].iter().chain(triangle.as_flattened()).flat_map(|value| value.to_le_bytes()),
        );
        bytes.extend([0; 2]);
    }
    bytes
}

/// The wedge as STL text.
pub fn text_wedge() -> String {
    let facet = |corners: [[f32; 3]; 3]| {
        let vertices = corners.map(|[x, y, z]| format!("    vertex {x:e} {y} {z}\r\n")).concat();
        format!("facet normal 0 0 0\r\n  outer loop\r\n{vertices}  endloop\r\nendfacet\r\n")
    };
    format!(
        "solid vertex wedge\r\n{}endsolid vertex wedge",
        wedge_triangles().into_iter().map(facet).collect::<String>()
    )
}
