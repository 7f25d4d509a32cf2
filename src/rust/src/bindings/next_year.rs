//! What a saved forecast keeps of its history and of next year, from which its scenarios are made.

use super::convert::{Failure, Fields, Outcome};
use crate::forecast::{Listing, NextYear, Spread, Year};
use extendr_api::prelude::*;

pub fn check(is_whole: bool) -> Outcome<()> {
    is_whole.then_some(()).ok_or_else(Failure::damaged)
}

/// The years of a listing, without its losses.
pub fn read_history(calendar: &Robj) -> Outcome<Listing> {
    let fields = Fields::new(calendar)?;
    let (exposures, thresholds) = (fields.numbers("exposure")?, fields.numbers("threshold")?);
    check(!exposures.is_empty() && exposures.len() == thresholds.len())?;
    let years = exposures.iter().zip(thresholds).map(|(&exposure, &threshold)| Year { exposure, threshold }).collect();
    Ok(Listing { years, losses: Vec::new(), fall_in_year: fields.number("fall_in_year")? })
}

pub fn read_next_year(next_year: &Robj) -> Outcome<NextYear> {
    let fields = Fields::new(next_year)?;
    let spread = |name: &str| {
        let quantiles = fields.numbers(name)?;
        check(quantiles.len() > 1).map(|()| Spread(quantiles.to_vec()))
    };
    Ok(NextYear {
        rate: spread("rate")?,
        hazard: spread("hazard")?,
        stretch: <[f64; 2]>::try_from(fields.numbers("stretch")?).map_err(|_| Failure::damaged())?.into(),
        shock: fields.number("shock")?,
        history: read_history(fields.need("calendar")?)?,
    })
}
