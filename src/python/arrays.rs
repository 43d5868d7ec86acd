//! Numbers on their way from and to NumPy. Both ways they are copied, so no array is shared.

use numpy::{IntoPyArray, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;

use super::refusal;
use crate::nalgebra::DMatrix;

pub type Array<'py> = Bound<'py, PyArrayDyn<f64>>;

/// The entries of anything that NumPy can read as numbers, row by row.
pub struct Numbers {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl Numbers {
    /// Reads the argument `name`.
    pub fn read(name: &str, given: &Bound<'_, PyAny>) -> PyResult<Self> {
        let converted =
            given.py().import("numpy")?.call_method1("require", (given, "float64", ["A", "E"]));
        let converted = converted.map_err(|error| {
            refusal(format!("`{name}` must be numbers: {}", error.value(given.py())))
        })?;
        let array = converted.cast_into::<PyArrayDyn<f64>>()?.try_readonly().map_err(refusal)?;
        let view = array.as_array();
        Ok(Self { shape: view.shape().to_vec(), values: view.iter().copied().collect() })
    }

    /// Says that the argument `name` does not have the `wanted` shape.
    pub fn mismatch(&self, name: &str, wanted: &str) -> PyErr {
        refusal(format!("`{name}` must be {wanted}, but its shape is {:?}", self.shape))
    }
}

pub fn vector(name: &str, given: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    let numbers = Numbers::read(name, given)?;
    if numbers.shape.len() == 1 {
        Ok(numbers.values)
    } else {
        Err(numbers.mismatch(name, "a vector"))
    }
}

/// A vector is taken as a column.
pub fn matrix(name: &str, given: &Bound<'_, PyAny>) -> PyResult<DMatrix<f64>> {
    let numbers = Numbers::read(name, given)?;
    match numbers.shape[..] {
        [rows] => Ok(DMatrix::from_row_slice(rows, 1, &numbers.values)),
        [rows, columns] => Ok(DMatrix::from_row_slice(rows, columns, &numbers.values)),
        _ => Err(numbers.mismatch(name, "a matrix")),
    }
}

/// A new array of this `shape`, whose entries are `values`, row by row.
pub fn array<'py>(py: Python<'py>, values: Vec<f64>, shape: &[usize]) -> PyResult<Array<'py>> {
    let array = numpy::ndarray::ArrayD::from_shape_vec(shape, values).map_err(refusal)?;
    Ok(array.into_pyarray(py))
}

pub fn row<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Array<'py>> {
    array(py, values.to_vec(), &[values.len()])
}
