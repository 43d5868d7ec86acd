//! What a map's YAML file says, and what that makes of each grey.

use std::path::PathBuf;

use kinoforge_codegen::source::{DECIMAL_COMMA, Source, unknown};

use super::yaml::{self, Entry, Item};
use crate::{FileError, paths};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Trinary,
    Scale,
    Raw,
}

/// What a pixel says of its cell. A cell that is partly occupied counts as occupied.
pub(super) enum Reading {
    Free,
    Occupied,
    Unknown,
}

pub(super) struct Description {
    pub image: PathBuf,
    pub resolution: f64,
    pub origin: [f64; 3],
    pub warnings: Vec<String>,
    negate: bool,
    free: f64,
    occupied: f64,
    mode: Mode,
}

impl Description {
    pub fn read(source: &Source) -> Result<Self, FileError> {
        let keys = Keys { source, entries: yaml::entries(source)? };
        let image = keys.require("image")?;
        let name = keys.text(image, &image.value, "a file's name")?;
        let share = |key| keys.number_within(key, 0.0, 1.0, "from 0 to 1");
        let (free, occupied) = (share("free_thresh")?, share("occupied_thresh")?);
        if free > occupied {
            let cause = format!("`free_thresh` is {free}, above `occupied_thresh`, {occupied}");
            return Err(keys.error(&keys.require("free_thresh")?.value, cause));
        }
        let mut warnings = Vec::new();
        Ok(Self {
            resolution: keys.number_within("resolution", 1e-30, 1e30, "positive")?,
            origin: keys.origin(&mut warnings)?,
            negate: keys.negate()?,
            mode: keys.mode()?,
            image: paths::find(paths::folder_of(source.path()), name, source.path())
                .map_err(|cause| keys.error(&image.value, cause))?,
            free,
            occupied,
            warnings,
        })
    }

    pub fn reading(&self, grey: u8) -> Reading {
        let occupancy = match self.mode {
            Mode::Raw if grey > 100 => return Reading::Unknown,
            Mode::Raw => f64::from(grey) / 100.0,
            _ if self.negate => f64::from(grey) / 255.0,
            _ => f64::from(255 - grey) / 255.0,
        };
        if occupancy >= self.occupied && occupancy > 0.0 {
            Reading::Occupied
        } else if occupancy <= self.free {
            Reading::Free
        } else if self.mode == Mode::Trinary {
            Reading::Unknown
        } else {
            Reading::Occupied
        }
    }

    /// Whether a pixel that is not opaque is unknown.
    pub fn heeds_transparency(&self) -> bool {
        self.mode != Mode::Raw
    }
}

struct Keys<'a> {
    source: &'a Source,
    entries: Vec<Entry>,
}

impl Keys<'_> {
    fn error(&self, item: &Item, cause: String) -> FileError {
        self.source.error_at(item.span(self.source), cause)
    }

    fn get(&self, key: &str) -> Result<Option<&Entry>, FileError> {
        let mut found = self.entries.iter().filter(|entry| entry.key.text.as_deref() == Some(key));
        match (found.next(), found.next()) {
            (_, Some(again)) => Err(self.error(&again.key, format!("`{key}` is given twice"))),
            (first, None) => Ok(first),
        }
    }

    fn require(&self, key: &str) -> Result<&Entry, FileError> {
        self.get(key)?.ok_or_else(|| self.source.error(format!("the key `{key}` is missing")))
    }

    fn mismatch(&self, entry: &Entry, item: &Item, wanted: &str) -> FileError {
        let key = entry.key.text.as_deref().unwrap_or_default();
        let is_decimal =
            |text: &str| text.contains(',') && text.replace(',', ".").parse::<f64>().is_ok();
        match item.text.as_deref() {
            Some("") => self.error(&entry.key, format!("`{key}` needs {wanted}")),
            Some(text) if is_decimal(text) => self.error(item, DECIMAL_COMMA.to_owned()),
            _ => self.error(item, format!("`{key}` needs {wanted} here")),
        }
    }

    fn text<'a>(&self, entry: &Entry, item: &'a Item, wanted: &str) -> Result<&'a str, FileError> {
        let text = item.text.as_deref().filter(|text| !text.is_empty());
        text.ok_or_else(|| self.mismatch(entry, item, wanted))
    }

    fn number(&self, entry: &Entry, item: &Item) -> Result<f64, FileError> {
        let number = item.text.as_deref().and_then(|text| text.trim().parse::<f64>().ok());
        number
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.mismatch(entry, item, "a finite number"))
    }

    fn number_within(&self, key: &str, low: f64, high: f64, rule: &str) -> Result<f64, FileError> {
        let entry = self.require(key)?;
        let number = self.number(entry, &entry.value)?;
        if (low..=high).contains(&number) {
            return Ok(number);
        }
        Err(self.error(&entry.value, format!("`{key}` is {number:?}; it must be {rule}")))
    }

    fn origin(&self, warnings: &mut Vec<String>) -> Result<[f64; 3], FileError> {
        let entry = self.require("origin")?;
        let [x, y, yaw] = &entry.items[..] else {
            let count = entry.items.len();
            let advice = if count > 3 { format!("; {DECIMAL_COMMA}") } else { String::new() };
            let cause = format!("`origin` needs 3 values, [x, y, yaw], but has {count}{advice}");
            return Err(self.error(&entry.key, cause));
        };
        // The map saver of ROS 1 writes this for a map that has no orientation.
        let is_nan =
            |text: &str| text.trim_start_matches(['-', '+', '.']).eq_ignore_ascii_case("nan");
        let yaw = if yaw.text.as_deref().is_some_and(is_nan) {
            let cause = "the origin's yaw is not a number, and is taken as 0".to_owned();
            warnings.push(self.error(yaw, cause).to_string());
            0.0
        } else {
            self.number(entry, yaw)?
        };
        Ok([self.number(entry, x)?, self.number(entry, y)?, yaw])
    }

    fn negate(&self) -> Result<bool, FileError> {
        let (entry, wanted) = (self.require("negate")?, "0, 1, true or false");
        match &*self.text(entry, &entry.value, wanted)?.to_lowercase() {
            "0.0" | "false" | "no" | "n" | "off" => Ok(false),
            "1.0" | "true" | "yes" | "y" | "on" => Ok(true),
            other => match other.parse::<i32>() {
                Ok(number) => Ok(number != 0),
                Err(_) => Err(self.mismatch(entry, &entry.value, wanted)),
            },
        }
    }

    fn mode(&self) -> Result<Mode, FileError> {
        let Some(entry) = self.get("mode")? else { return Ok(Mode::Trinary) };
        match &*self.text(entry, &entry.value, "trinary, scale or raw")?.to_lowercase() {
            "trinary" => Ok(Mode::Trinary),
            "scale" => Ok(Mode::Scale),
            "raw" => Ok(Mode::Raw),
            other => {
                Err(self.error(&entry.value, unknown("mode", other, &["trinary", "scale", "raw"])))
            }
        }
    }
}
