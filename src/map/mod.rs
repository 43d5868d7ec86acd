//! ROS occupancy maps: a YAML file and its image, read as the map server of Nav2 Jazzy does.

mod description;
mod pixels;
mod yaml;

use std::path::Path;

use description::{Description, Reading};
use kinoforge_codegen::source::Source;
use kinoforge_planner::{Occupancy, OccupancyGrid};
use pixels::Pixels;

use crate::{FileError, paths};

/// The largest YAML file, in bytes.
const MAX_BYTES: usize = 1 << 20;

/// The grey in which ROS saves unknown cells.
const UNKNOWN_GREY: u8 = 205;

/// Where the robot may go on a [`RosMap`], besides its free cells. By default, nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapSettings {
    /// It may enter unknown cells.
    pub unknown_is_free: bool,
    /// It may leave the image.
    pub outside_is_free: bool,
}

/// A ROS occupancy map.
///
/// ```
/// use kinoforge::{MapSettings, Obstacle, RosMap};
///
/// let map = RosMap::load("scenarios/maps/office.yaml", MapSettings::default())?;
/// assert!(map.grid.distance([1.5, 1.5, 0.0]) > 0.3);
/// # Ok::<(), kinoforge::FileError>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RosMap {
    /// The map, as an obstacle.
    pub grid: OccupancyGrid,
    /// What is legal in its files but probably not meant.
    pub warnings: Vec<String>,
}

impl RosMap {
    /// Reads the YAML file at `path`, and the PGM, PNG, BMP or JPEG image that it names.
    /// A leading `~/` stands for the home folder.
    ///
    /// # Errors
    /// A file cannot be read, a key is missing or wrong, or the image is damaged or too large.
    pub fn load(path: impl AsRef<Path>, settings: MapSettings) -> Result<Self, FileError> {
        let source = Source::read(&paths::expand_home(path.as_ref()), MAX_BYTES)?;
        let description = Description::read(&source)?;
        let pixels = Pixels::read(&description.image)?;
        let blocked_unless = |free| if free { Occupancy::Free } else { Occupancy::Unknown };
        let unknown = blocked_unless(settings.unknown_is_free);
        let by_grey: [Occupancy; 256] =
            std::array::from_fn(|grey| match description.reading(grey as u8) {
                Reading::Free => Occupancy::Free,
                Reading::Occupied => Occupancy::Occupied,
                Reading::Unknown => unknown,
            });
        let (mut greys, top) = (0_usize, pixels.size[1] - 1);
        let cell = |column, row| match pixels.at(column, top - row) {
            (_, false) if description.heeds_transparency() => unknown,
            (grey, _) => {
                greys += usize::from(grey == UNKNOWN_GREY);
                by_grey[usize::from(grey)]
            }
        };
        let Description { resolution, origin, .. } = description;
        let outside = blocked_unless(settings.outside_is_free);
        let grid = OccupancyGrid::new(pixels.size, resolution, origin, outside, cell)
            .map_err(|error| source.error(error))?;
        let mut warnings = description.warnings;
        if greys > 0
            && by_grey[usize::from(UNKNOWN_GREY)] == Occupancy::Free
            && !settings.unknown_is_free
        {
            warnings.push(format!(
                "{}: {greys} cells have the grey {UNKNOWN_GREY}, which usually means unknown, but \
                 load as free; `free_thresh: 0.196` would keep the robot out of them",
                source.path().display()
            ));
        }
        Ok(Self { grid, warnings })
    }
}
