//! Arrays as bytes, which `numpy.frombuffer` reads without a copy.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// Values one after the other, without padding.
#[derive(Default)]
pub struct Packed(Vec<u8>);

impl Packed {
    pub fn of_floats(values: impl IntoIterator<Item = f64>) -> Self {
        Self(values.into_iter().flat_map(f64::to_ne_bytes).collect())
    }

    /// In single precision, as learners want their observations.
    pub fn of_singles(values: &[f64]) -> Self {
        Self(values.iter().flat_map(|&value| (value as f32).to_ne_bytes()).collect())
    }

    pub fn float(&mut self, value: f64) -> &mut Self {
        self.0.extend(value.to_ne_bytes());
        self
    }

    /// `None` is -1.
    pub fn index(&mut self, value: impl Into<Option<usize>>) -> &mut Self {
        self.0.extend(value.into().map_or(-1, |value| value as i64).to_ne_bytes());
        self
    }

    pub fn flag(&mut self, value: bool) -> &mut Self {
        self.0.push(value.into());
        self
    }
}

impl<'py> IntoPyObject<'py> for Packed {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(PyByteArray::new(py, &self.0))
    }
}
