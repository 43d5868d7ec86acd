//! Python's values as TOML, so that the reader of scenario files reads them too.

use std::fmt::Write;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyMapping, PySequence, PyString};

use super::refusal;

/// Far deeper than any key's value nests. It stops a list that holds itself.
const MAX_DEPTH: usize = 16;

/// Appends the line `key = value`. Tables in a list get a line each, for errors to show.
pub fn write_entry(text: &mut String, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
    write_key(text, key);
    write_value(text, value, 0)
        .map_err(|cause| refusal(format!("`{key}`: {}", cause.value(value.py()))))?;
    text.push('\n');
    Ok(())
}

fn write_key(text: &mut String, key: &str) {
    match !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        true => text.push_str(key),
        false => write_string(text, key),
    }
    text.push_str(" = ");
}

fn write_string(text: &mut String, string: &str) {
    text.push('"');
    for c in string.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            _ if c.is_control() => _ = write!(text, "\\u{:04x}", u32::from(c)),
            _ => text.push(c),
        }
    }
    text.push('"');
}

fn write_value(text: &mut String, value: &Bound<'_, PyAny>, depth: usize) -> PyResult<()> {
    if depth > MAX_DEPTH {
        return Err(refusal("it nests too deeply"));
    } else if let Ok(number) = value.cast::<PyFloat>() {
        _ = match number.value() {
            number if number.is_nan() => write!(text, "nan"),
            number => write!(text, "{number:?}"),
        };
    } else if let Ok(flag) = value.cast::<PyBool>() {
        _ = write!(text, "{}", flag.is_true());
    } else if value.is_instance_of::<PyInt>() {
        _ = write!(text, "{}", value.extract::<i128>()?);
    } else if value.is_none() {
        write_string(text, "_");
    } else if let Ok(string) = value.cast::<PyString>() {
        write_string(text, string.to_str()?);
    } else if let Some(list) =
        value.cast::<PySequence>().ok().filter(|_| !value.is_instance_of::<PyBytes>())
    {
        write_list(text, list, depth)?;
    } else if let Ok(table) = value.cast::<PyMapping>() {
        write_table(text, table, depth)?;
    } else if let Some(method) = value.getattr_opt("tolist")?.or(value.getattr_opt("__fspath__")?) {
        write_value(text, &method.call0()?, depth + 1)?;
    } else {
        let kind = value.get_type().name()?;
        return Err(refusal(format!("a `{kind}` is no number, string, list, dict or array")));
    }
    Ok(())
}

fn write_list(text: &mut String, list: &Bound<'_, PySequence>, depth: usize) -> PyResult<()> {
    text.push('[');
    for (index, item) in list.try_iter()?.enumerate() {
        let item = item?;
        text.push_str(if index > 0 { ", " } else { "" });
        if depth == 0 && item.cast::<PyMapping>().is_ok() {
            text.push('\n');
        }
        write_value(text, &item, depth + 1)?;
    }
    text.push(']');
    Ok(())
}

fn write_table(text: &mut String, table: &Bound<'_, PyMapping>, depth: usize) -> PyResult<()> {
    text.push('{');
    for (index, pair) in table.items()?.iter().enumerate() {
        let (key, value): (String, Bound<'_, PyAny>) = pair.extract()?;
        text.push_str(if index > 0 { ", " } else { "" });
        write_key(text, &key);
        write_value(text, &value, depth + 1)?;
    }
    text.push('}');
    Ok(())
}
