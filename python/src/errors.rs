//! The library's errors as the exceptions of `flotille.errors`.

use flotille::units::Seconds;
use pyo3::PyErr;
use pyo3::exceptions::PyOSError;

pyo3::import_exception!(flotille.errors, Error);
pyo3::import_exception!(flotille.errors, InputError);
pyo3::import_exception!(flotille.errors, NoAnswerError);

/// The longest time that a scenario may give, too.
const LONGEST_S: f64 = 1e9;

pub fn exception(error: impl Into<flotille::Error>) -> PyErr {
    match error.into() {
        flotille::Error::Input(error) => {
            let file = error.file().map(|file| file.to_string_lossy().into_owned());
            let [cause, remedy] = [error.cause(), error.remedy()].map(str::to_owned);
            InputError::new_err((cause, remedy, error.place().map(str::to_owned), file))
        }
        flotille::Error::NoAnswer(why) => NoAnswerError::new_err(why),
        flotille::Error::Write { path, source } => match source.raw_os_error() {
            Some(number) => PyOSError::new_err((number, source.to_string(), path.into_os_string())),
            None => PyOSError::new_err(format!("cannot write {}: {source}", path.display())),
        },
        other => failure(other.to_string()),
    }
}

pub fn bad_input(cause: impl Into<String>, remedy: impl Into<String>) -> PyErr {
    exception(flotille::InputError::new(cause, remedy))
}

pub fn failure(why: impl Into<String>) -> PyErr {
    Error::new_err(why.into())
}

/// The time that was given as the argument `name`.
pub fn seconds(name: &str, value: f64) -> Result<Seconds, PyErr> {
    if (0.0..=LONGEST_S).contains(&value) {
        return Ok(Seconds::from_f64(value));
    }
    let remedy = format!("give seconds from 0 to {LONGEST_S}");
    Err(exception(flotille::InputError::new(format!("{value} is out of range"), remedy).at(name)))
}
