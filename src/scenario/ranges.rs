//! A scenario's `[bounds]` and `[sampling]`.

use std::f64::consts::TAU;

use kinoforge_codegen::source::Value;
use kinoforge_planner::{Error, Problem, ProblemBuilder, Subject};

use super::Read;
use super::numbers::Numbers;
use super::reader::Reader;

/// The greatest end of a range that the planner takes as finite.
const MAX_VALUE: f64 = 1e30;

impl<'a> Reader<'a> {
    pub(super) fn ranges(&mut self, mut builder: ProblemBuilder) -> Read<ProblemBuilder> {
        for (entry, [low, high]) in self.intervals("bounds")? {
            self.places.note(Subject::Bound(entry.key().to_owned()), entry);
            if [low, high].iter().any(|end| end.is_finite() && end.abs() > MAX_VALUE) {
                let doubt = format!("a bound beyond {MAX_VALUE:e} in size counts as infinite");
                let states = self.model.states();
                let is_position = self.model.position().iter().any(|&i| states[i] == entry.key());
                let sampled =
                    self.root.section("sampling")?.iter().any(|own| own.key() == entry.key());
                if is_position && !sampled && self.places.map.is_none() {
                    return Err(
                        entry.error(format!("{doubt}, and the position needs a finite range"))
                    );
                }
                self.warnings.push(entry.error(doubt).to_string());
            }
            builder = builder.bound(entry.key(), low, high);
        }
        for (entry, [low, high]) in self.intervals("sampling")? {
            self.places.note(Subject::Sampling(entry.key().to_owned()), entry);
            builder = builder.sampling(entry.key(), low, high);
        }
        Ok(builder)
    }

    pub(super) fn intervals(&self, section: &str) -> Read<Vec<(Value<'a>, [f64; 2])>> {
        let read =
            |entry| Ok((entry, self.numbers.array(entry, "values, low and high", Numbers::limit)?));
        self.root.section(section)?.into_iter().map(read).collect()
    }
}

/// The angles whose bounds look like a whole turn, such as ±3.14, and are not.
pub(super) fn almost_whole_turns(problem: &Problem) -> impl Iterator<Item = Error> {
    let model = problem.model();
    model.angles().iter().filter_map(move |&angle| {
        let (name, [low, high]) = (&model.states()[angle], problem.bounds()[angle]);
        let doubt = format!(
            "the bounds of `{name}`, [{low}, {high}], are just short of a turn, and so are a wall \
             that it cannot pass; to let it go round, write [\"-pi\", \"pi\"] or leave them out"
        );
        (1e-9..0.1)
            .contains(&(TAU - (high - low)))
            .then(|| Error::new(Subject::Bound(name.clone()), doubt))
    })
}
