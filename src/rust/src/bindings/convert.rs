//! Reading R's lists, and returning results and failures.

use super::borrowed::Borrowed;
use super::guard::{entered, Jump};
use extendr_api::prelude::*;
use std::panic::{catch_unwind, AssertUnwindSafe};

/// A kind that R words itself, or "message" with the words.
pub struct Failure {
    pub kind: &'static str,
    pub text: String,
    pub numbers: Vec<f64>,
}

pub type Outcome<T = Robj> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(kind: &'static str, numbers: &[usize]) -> Self {
        Self { kind, text: String::new(), numbers: numbers.iter().map(|&number| number as f64).collect() }
    }

    pub fn message(text: String) -> Self {
        Self { text, ..Self::new("message", &[]) }
    }

    pub fn damaged() -> Self {
        Self::new("damaged", &[])
    }

    pub fn into_list(self) -> Robj {
        list!(failure = self.kind, text = self.text, numbers = self.numbers).into()
    }
}

/// A figure that should be a number is NaN only where amounts overflowed or an integral failed.
pub fn check_computed(figure: &str, values: &[f64]) -> Outcome<()> {
    match values.iter().any(|value| value.is_nan()) {
        true => Err(Failure { text: figure.to_string(), ..Failure::new("not_computed", &[]) }),
        false => Ok(()),
    }
}

/// Turns a panic into a failure too.
pub fn caught<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .cloned()
            .or_else(|| panic.downcast_ref::<&str>().map(|text| text.to_string()));
        Err(Failure { text: text.unwrap_or_default(), ..Failure::new("internal", &[]) })
    })
}

/// The body of every binding: its result, a failure, or the token of a jump for R to resume.
pub fn answer(work: impl FnOnce() -> Outcome) -> Robj {
    // SAFETY: nothing is allocated between the release of the token and its protection here.
    entered(|| caught(work).unwrap_or_else(Failure::into_list))
        .unwrap_or_else(|Jump(token)| unsafe { Robj::from_sexp(token) })
}

/// A named list, read once.
pub struct Fields(Vec<(&'static str, Robj)>);

impl Fields {
    pub fn new(list: &Robj) -> Outcome<Self> {
        Ok(Self(list.as_list().ok_or_else(Failure::damaged)?.iter().collect()))
    }

    pub fn get(&self, name: &str) -> Option<&Robj> {
        self.0.iter().find(|(key, value)| *key == name && !value.is_null()).map(|(_, value)| value)
    }

    pub fn need(&self, name: &str) -> Outcome<&Robj> {
        self.get(name).ok_or_else(Failure::damaged)
    }

    /// Empty if absent.
    pub fn numbers(&self, name: &str) -> Outcome<&[f64]> {
        self.get(name).map_or(Ok(&[]), numbers)
    }

    pub fn number(&self, name: &str) -> Outcome<f64> {
        self.numbers(name)?.first().copied().ok_or_else(Failure::damaged)
    }

    pub fn strings(&self, name: &str) -> Vec<&str> {
        self.get(name).and_then(|value| value.as_str_vector()).unwrap_or_default()
    }
}

pub fn numbers(value: &Robj) -> Outcome<&[f64]> {
    Borrowed::new(value).doubles().or_else(|| value.is_empty().then_some(&[])).ok_or_else(Failure::damaged)
}

pub fn elements(list: &Robj) -> Outcome<Vec<Robj>> {
    Ok(Borrowed::new(list).elements().ok_or_else(Failure::damaged)?.into_iter().map(Borrowed::owned).collect())
}
