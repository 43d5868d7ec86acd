//! Seeded fuzzing: a damaged file either loads or is refused by name.
//!
//! `KINOFORGE_FUZZ_ROUNDS` sets the number of rounds, for a longer search.

use std::path::Path;

use kinoforge::{MapSettings, RosMap, Scenario};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::robots::{FLAT, SPATIAL};
use super::scenarios::EVERYTHING;
use super::{GREYS, YAML, binary_pgm, bmp, jpeg, png};
use crate::arms;
use crate::command_line::Folder;

/// What is spliced in, with `|` between the pieces.
const PIECES: &str = "nan|inf|-inf|1e308|1e-320|-|0|99999999999999999999|4294967295|65536|,|[|]|{|}|\"|'|\n|\r|\t| \
                      |#|=|:|.|θ|\u{feff}|\0|&a|*a|!!|? |- |---|%|true|[]|{}|\"1/0\"|[[obstacles]]|\"_\"|<=|>|*deg|[[bodies]]|P1|P4|P6|P7";

fn damage(original: &[u8], random: &mut Pcg64) -> Vec<u8> {
    let pieces: Vec<&str> = PIECES.split('|').collect();
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..4) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + [0, 0, 1, 1, 4, 40][random.random_range(0..6)]);
        let patch = match random.random_range(0..6) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => original[random.random_range(0..original.len())..]
                .iter()
                .take(20)
                .copied()
                .collect(),
            _ => pieces[random.random_range(0..pieces.len())].into(),
        };
        bytes.splice(start..end, patch);
    }
    bytes
}

/// Damages `file` again and again, and checks that `load` both accepts and refuses some.
fn fuzz(
    folder: &Folder,
    file: &str,
    original: &[u8],
    load: impl Fn(&Path) -> Result<(), kinoforge::FileError>,
) {
    let rounds = std::env::var("KINOFORGE_FUZZ_ROUNDS").map_or(1000, |text| text.parse().unwrap());
    let (mut random, mut accepted) = (Pcg64::seed_from_u64(11), 0);
    for _ in 0..rounds {
        let bytes = damage(original, &mut random);
        let path = folder.write(file, &bytes);
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| load(&path))) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) => {
                assert!(error.to_string().starts_with(folder.path("").to_str().unwrap()))
            }
            Err(_) => panic!("loading panicked on \"{}\"", bytes.escape_ascii()),
        }
    }
    assert!(0 < accepted && accepted < rounds);
}

#[test]
fn scenarios() {
    fuzz(&Folder::new(), "s.toml", EVERYTHING.as_bytes(), |path| Scenario::load(path).map(drop));
}

#[test]
fn scenarios_with_bodies_constraints_and_waypoints() {
    for text in [FLAT, SPATIAL] {
        fuzz(&Folder::new(), "s.toml", text.as_bytes(), |path| Scenario::load(path).map(drop));
    }
}

#[test]
fn arms() {
    let srdf = r#"<robot><disable_default_collisions link="mast"/><enable_collisions link1="mast" link2="hand"/></robot>"#;
    let model = format!("{}srdf = \"arm.srdf\"\n", arms::MODEL);
    let files = [
        ("model.toml", model.clone().into_bytes()),
        ("arm.srdf", srdf.into()),
        ("gantry/urdf/arm.urdf", arms::GANTRY.into()),
        ("gantry/meshes/wedge.obj", arms::WEDGE.into()),
        ("gantry/meshes/wedge.stl", arms::binary_wedge()),
        ("gantry/meshes/wedge.stl", arms::text_wedge().into()),
    ];
    for (file, bytes) in files {
        let mesh = if file.ends_with("stl") { "wedge.stl" } else { "wedge.obj" };
        let folder = arms::workshop(&arms::GANTRY.replace("wedge.obj", mesh), &model);
        folder.write("arm.srdf", srdf);
        let scenario = folder.write(
            "s.toml",
            "model = 'model.toml'\nstart = [0, 0, 0, 0, 0, 0]\ngoal = [0, 1, 0, 0, 0, 0]",
        );
        fuzz(&folder, file, &bytes, |_| Scenario::load(&scenario).map(drop));
    }
}

#[test]
fn maps() {
    let folder = Folder::new();
    let load = |_: &Path| RosMap::load(folder.path("m.yaml"), MapSettings::default()).map(drop);
    folder.write("m.yaml", YAML);
    let text = b"P2\n# by hand\n3 2\n255\n0 205 254\n255 254 10\n".to_vec();
    for image in
        [binary_pgm(), text, bmp(), jpeg(&GREYS), png(&GREYS, image::ExtendedColorType::L8)]
    {
        fuzz(&folder, "m.img", &image, load);
    }
    folder.write("m.img", binary_pgm());
    fuzz(&folder, "m.yaml", YAML.as_bytes(), load);
}
