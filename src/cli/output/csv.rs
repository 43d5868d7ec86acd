//! The samples of a plan as a table.

use std::io::{self, Write};

use crate::{Model, Segment};

/// Writes a row for each sample. Where the input jumps, two rows have the same time.
pub fn write(model: &Model, segments: &[Segment], out: &mut dyn Write) -> io::Result<()> {
    let names: Vec<&String> = model.states().iter().chain(model.inputs()).collect();
    let mut time = "t".to_owned();
    while names.contains(&&time) {
        time.push('_');
    }
    let header: Vec<String> = [&time].into_iter().chain(names).map(|name| field(name)).collect();
    writeln!(out, "{}", header.join(","))?;
    for sample in segments.iter().flat_map(|segment| &segment.samples) {
        write!(out, "{:?}", sample.time)?;
        sample.state.iter().chain(&sample.input).try_for_each(|value| write!(out, ",{value:?}"))?;
        writeln!(out)?;
    }
    Ok(())
}

/// A name as one field that no spreadsheet takes for a formula.
fn field(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if name.contains([',', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    } else {
        format!("{guard}{name}")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_stay_text() {
        let fields = ["θ", "=1+1", "a,\"b\""].map(super::field);
        assert_eq!(fields, ["θ", "'=1+1", "\"a,\"\"b\"\"\""]);
    }
}
