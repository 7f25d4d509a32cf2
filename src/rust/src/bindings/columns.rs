//! Base R's rules for vectorised arguments: recycling, NA, and the attributes that a result keeps.

use super::borrowed::Borrowed;
use super::convert::{Failure, Outcome};
use super::host::unfilled_doubles;
use extendr_api::prelude::*;
use std::borrow::Cow;

pub struct Columns<'a> {
    sources: Vec<Borrowed<'a>>,
    pub values: Vec<Cow<'a, [f64]>>,
    pub length: usize,
}

/// Wraps a result so that R warns of its NaNs.
pub fn with_warning_if(made_nan: bool, result: Robj) -> Robj {
    if made_nan {
        list!(with_nan = result).into()
    } else {
        result
    }
}

impl<'a> Columns<'a> {
    /// R turns anything else into plain numbers, or refuses it by name, and calls again.
    pub fn new(arguments: Borrowed<'a>) -> Outcome<Self> {
        let sources = arguments.elements().ok_or_else(Failure::damaged)?;
        let mut values = Vec::with_capacity(sources.len());
        for source in &sources {
            values.push(source.plain_numbers().ok_or_else(|| Failure::new("not_plain", &[]))?);
        }
        let lengths = || values.iter().map(|column| column.len());
        let length = if lengths().any(|length| length == 0) { 0 } else { lengths().max().unwrap_or(0) };
        Ok(Self { sources, values, length })
    }

    /// Reads a row, and returns its NA or NaN if it has one.
    pub fn row(&self, index: usize, row: &mut Vec<f64>) -> Option<f64> {
        row.clear();
        row.extend(self.values.iter().map(|column| column[index % column.len()]));
        row.iter().find(|value| value.is_na()).or(row.iter().find(|value| value.is_nan())).copied()
    }

    /// The result that `fill` writes. It reports whether it made a NaN.
    pub fn result(&self, fill: impl FnOnce(&mut [f64]) -> Outcome<bool>) -> Outcome {
        let mut result = unfilled_doubles(self.length);
        let made_nan = self.length > 0 && fill(result.as_real_slice_mut().unwrap_or_default())?;
        if let Some(longest) = self.values.iter().position(|column| column.len() == self.length) {
            self.sources[longest].lend_shape(&mut result);
        }
        Ok(with_warning_if(made_nan, result))
    }

    /// Applies `f` to each row that has no NA.
    pub fn map(&self, output: &mut [f64], stopped: impl Fn() -> bool, mut f: impl FnMut(&[f64]) -> f64) -> bool {
        let (mut row, mut made_nan) = (Vec::with_capacity(self.values.len()), false);
        for (index, slot) in output.iter_mut().enumerate() {
            if index % 64 == 63 && stopped() {
                break;
            }
            *slot = self.row(index, &mut row).unwrap_or_else(|| {
                let value = f(&row);
                made_nan |= value.is_nan();
                value
            });
        }
        made_nan
    }
}
