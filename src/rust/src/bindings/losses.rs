//! Any distribution, from the description that `engine_dist()` gives.

use super::convert::{Failure, Fields, Outcome};
use super::models::{read_range, read_recipe};
use crate::composite::{Infeasible, ALL_AMOUNTS};
use crate::loss::{Knots, Loss, Polyline, Windowed};
use extendr_api::prelude::*;

/// A recipe of `parts`, or a `polyline`. Either may have a `window`.
pub fn read_loss(dist: &Robj) -> Outcome<Box<dyn Loss>> {
    let fields = Fields::new(dist)?;
    if fields.get("parts").is_some() {
        return Ok(Box::new(read_recipe(dist)?.blend()?));
    }
    let whole: Box<dyn Loss> = Box::new(read_polyline(fields.need("polyline")?)?);
    match read_range(&fields, "window")? {
        ALL_AMOUNTS => Ok(whole),
        window => Ok(Box::new(Windowed::new(whole, window).ok_or(Infeasible::EmptyWindow)?)),
    }
}

/// Whether the distribution never calls R.
pub fn is_thread_safe(dist: &Robj) -> Outcome<bool> {
    Ok(Fields::new(dist)?.get("parts").is_none() || read_recipe(dist)?.is_thread_safe())
}

pub fn read_polyline(polyline: &Robj) -> Outcome<Polyline> {
    let fields = Fields::new(polyline)?;
    let (amounts, log_survival) = (fields.numbers("amount")?, fields.numbers("log_survival")?);
    (!amounts.is_empty() && amounts.len() == log_survival.len()).then_some(()).ok_or_else(Failure::damaged)?;
    Ok(Polyline::new(&Knots::new(amounts.to_vec()), log_survival.iter().copied()))
}
