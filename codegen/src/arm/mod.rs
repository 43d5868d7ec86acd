//! The files that `[arm]` names: a URDF, its meshes, and perhaps an SRDF.

mod joint;
mod mesh;
mod paths;
mod shapes;
mod srdf;
mod urdf;
mod xml;

use std::path::{Path, PathBuf};

use kinoforge_kinematics::Tree;
use paths::Finder;
use shapes::Shapes;
use xml::Element;

use crate::Error;
use crate::source::{Source, Table, Value};

/// The largest URDF or SRDF, in bytes.
const MAX_BYTES: usize = 8 << 20;

/// An arm, as its files describe it.
#[derive(Clone, Debug)]
pub struct Arm {
    /// Its links, and the frames that they ride on.
    pub tree: Tree,
    /// The joints that move by themselves, depth first from the root.
    pub(crate) joints: Vec<Joint>,
    /// Every file that was read.
    pub(crate) files: Vec<PathBuf>,
}

/// A joint that moves by itself, and its limits in the URDF.
#[derive(Clone, Debug)]
pub(crate) struct Joint {
    pub(crate) name: String,
    /// A continuous joint has none.
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) velocity: Option<f64>,
}

impl Arm {
    /// Reads what `table` names, by paths from `folder`.
    pub(crate) fn read(table: &Table<'_>, folder: &Path) -> Result<Self, Error> {
        let open = |entry: Value<'_>| {
            let path = folder.join(entry.string()?.replace('\\', "/"));
            if !path.is_file() {
                return Err(entry.error(format!("there is no file {}", path.display())));
            }
            Source::read(&path, MAX_BYTES)
        };
        let package =
            |entry: &Value<'_>| Ok((entry.key().to_owned(), folder.join(entry.string()?)));
        let packages =
            table.section("packages")?.iter().map(package).collect::<Result<_, Error>>()?;
        let urdf = open(table.require("urdf")?)?;
        let mut arm = Self::parse(&urdf, packages)?;
        let Tree { links, ignored, .. } = &mut arm.tree;
        let links: Vec<&str> = links.iter().map(|link| link.name.as_str()).collect();
        if let Some(srdf) = table.get("srdf").map(open).transpose()? {
            *ignored = srdf::ignored(&Element::robot(&srdf)?, &links)?.into_iter().collect();
            arm.files.push(srdf.path().to_owned());
        }
        for pair in table.get("ignore").map_or(Ok(Vec::new()), |list| list.list())? {
            if !pair.is_list() {
                return Err(pair.mismatch("a pair of links, as in [[\"hand\", \"wrist\"]],"));
            }
            let names = pair.list_of(2, "links in each pair")?;
            let (first, second) =
                (names[0].among("link", &links)?, names[1].among("link", &links)?);
            ignored.push([first.min(second), first.max(second)]);
        }
        ignored.sort_unstable();
        ignored.dedup();
        Ok(arm)
    }

    fn parse(urdf: &Source, packages: Vec<(String, PathBuf)>) -> Result<Self, Error> {
        let folder = urdf.path().parent().unwrap_or(Path::new("")).to_owned();
        let (root, mut shapes) = (Element::robot(urdf)?, Shapes::new(Finder { folder, packages }));
        let urdf::Robot { tree, joints } = urdf::read(&root, &mut shapes)?;
        let joint = |own: &joint::Joint<'_>| {
            Ok(Joint { name: own.name.to_owned(), range: own.range()?, velocity: own.velocity()? })
        };
        let files = [urdf.path().to_owned()].into_iter().chain(shapes.files()).collect();
        Ok(Self { tree, joints: joints.iter().map(joint).collect::<Result<_, Error>>()?, files })
    }
}
