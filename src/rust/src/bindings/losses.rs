//! Any distribution, from the description that `engine_dist()` gives.

use super::convert::{elements, Failure, Fields, Outcome};
use super::draws::Draws;
use super::models::{read_range, read_recipe};
use crate::composite::{Infeasible, ALL_AMOUNTS};
use crate::loss::{ExposureCurve, Knots, Loss, Payments, Polyline, Pooled, Ramp, Windowed};
use extendr_api::prelude::*;

/// A recipe of `parts`, `draws`, `views`, an `exposure_curve`, `ramps` over a `ground`, or a `polyline`. Each may have
/// a `window`.
pub fn read_loss(dist: &Robj) -> Outcome<Box<dyn Loss>> {
    let fields = Fields::new(dist)?;
    if fields.get("parts").is_some() {
        return Ok(Box::new(read_recipe(dist)?.blend()?));
    }
    if fields.get("draws").is_some() {
        return Ok(Box::new(read_pooled(&fields)?));
    }
    let whole: Box<dyn Loss> = match fields.numbers("exposure_curve")? {
        &[b, g] => Box::new(ExposureCurve::new(b, g)),
        _ if fields.get("views").is_some() => Box::new(read_pooled(&fields)?),
        _ if fields.get("ramps").is_some() => Box::new(read_payments(dist)?),
        _ => Box::new(read_polyline(fields.need("polyline")?)?),
    };
    match read_range(&fields, "window")? {
        ALL_AMOUNTS => Ok(whole),
        window => Ok(Box::new(Windowed::new(whole, window).ok_or(Infeasible::EmptyWindow)?)),
    }
}

/// A posterior's `draws` within any window, or a blend's `views` without it. Both have `weights`.
pub fn read_pooled(fields: &Fields) -> Outcome<Pooled<Box<dyn Loss>>> {
    let weights = fields.numbers("weights")?;
    let Some(views) = fields.get("views") else {
        return Draws::new(fields)?.pooled(weights, read_range(fields, "recorded")?);
    };
    let member = |(view, weight): (&Robj, &f64)| Ok((weight.ln(), read_loss(view)?));
    Pooled::new(elements(views)?.iter().zip(weights).map(member).collect::<Outcome<_>>()?).ok_or_else(Failure::damaged)
}

/// Whether the distribution never calls R.
pub fn is_thread_safe(dist: &Robj) -> Outcome<bool> {
    let fields = Fields::new(dist)?;
    if let Some(views) = fields.get("views") {
        return elements(views)?.iter().try_fold(true, |is_safe, view| Ok(is_safe && is_thread_safe(view)?));
    }
    match fields.get("ground").or(fields.get("like")) {
        Some(ground) => is_thread_safe(ground),
        None => Ok(fields.get("parts").is_none() || read_recipe(dist)?.is_thread_safe()),
    }
}

/// Each column has one value, or one for each ramp.
pub fn read_ramps(ramps: &Robj) -> Outcome<Vec<Ramp>> {
    let fields = Fields::new(ramps)?;
    let columns: Vec<&[f64]> =
        ["weight", "slope", "offset", "base", "top"].iter().map(|name| fields.numbers(name)).collect::<Outcome<_>>()?;
    let count = columns.iter().map(|column| column.len()).max().unwrap_or(0);
    columns
        .iter()
        .all(|column| column.len() == 1 || column.len() == count)
        .then_some(())
        .ok_or_else(Failure::damaged)?;
    let ramp = |i: usize| {
        let [weight, slope, offset, base, top] = std::array::from_fn(|k| columns[k][i.min(columns[k].len() - 1)]);
        Ramp { weight, slope, offset, base, top }
    };
    Ok((0..count).map(ramp).collect())
}

/// Without any window.
pub fn read_payments(dist: &Robj) -> Outcome<Payments> {
    let fields = Fields::new(dist)?;
    let (ground, ramps) = (read_loss(fields.need("ground")?)?, read_ramps(fields.need("ramps")?)?);
    Payments::new(ground, ramps).ok_or_else(|| Failure::new("no_payment", &[]))
}

pub fn read_polyline(polyline: &Robj) -> Outcome<Polyline> {
    let fields = Fields::new(polyline)?;
    let (amounts, log_survival) = (fields.numbers("amount")?, fields.numbers("log_survival")?);
    (!amounts.is_empty() && amounts.len() == log_survival.len()).then_some(()).ok_or_else(Failure::damaged)?;
    Ok(Polyline::new(&Knots::new(amounts.to_vec()), log_survival.iter().copied()))
}
