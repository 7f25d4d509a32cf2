//! Scenarios, from the description that `engine_doubt()` gives.

use super::averages::read_average;
use super::claims::read_pairs;
use super::convert::{answer, elements, Failure, Fields, Outcome};
use super::forecasts::read_next_year;
use super::host::controlled;
use super::losses::{read_loss, read_payments};
use super::models::read_range;
use crate::doubt::{linearised, Direction, Scenarios};
use crate::runtime::Control;
use extendr_api::prelude::*;

fn read_direction(direction: &Robj) -> Outcome<Direction> {
    let fields = Fields::new(direction)?;
    let sides = [read_loss(fields.need("up")?)?, read_loss(fields.need("down")?)?];
    Ok(Direction { sides, scale: fields.number("scale")? })
}

/// A list with a `kind`. Some kinds change the scenarios that their element `of` describes.
pub fn read_scenarios(doubt: &Robj, control: &Control) -> Outcome<Scenarios> {
    let fields = Fields::new(doubt)?;
    let (best, of) = (|| read_loss(fields.need("best")?), || read_scenarios(fields.need("of")?, control));
    match fields.strings("kind").first().copied().unwrap_or_default() {
        "fit" => {
            let directions: Outcome<Vec<_>> =
                elements(fields.need("directions")?)?.iter().map(read_direction).collect();
            Ok(linearised(&*best()?, &directions?, fields.number("losses")?))
        }
        "average" => Ok(read_average(fields.need("average")?)?.scenarios(&*best()?, control)),
        "forecast" => Ok(read_next_year(fields.need("next_year")?)?.scenarios(of()?)),
        "window" => Ok(of()?.given(read_range(&fields, "window")?, &*best()?, fields.number("share")?, control)),
        "payments" => Ok(of()?.through_policies(&read_payments(fields.need("best")?)?, control)),
        "known_total" => Ok(of()?.at_known_total(fields.number("mean")?)),
        "known_rate" => Ok(of()?.at_known_rate()),
        _ => Err(Failure::damaged()),
    }
}

/// The interval of each layer's cost per loss.
#[extendr]
fn rust_layer_ends(doubt: Robj, attachment: Robj, limit: Robj, level: f64, host: Robj) -> Robj {
    answer(|| {
        let layers = read_pairs(&attachment, &limit)?;
        let ends = controlled(&host, |control| {
            let scenarios = read_scenarios(&doubt, control)?;
            Ok(control.steps(layers.len(), true, |i| scenarios.layer_interval(layers[i], level)))
        })?;
        let (lower, upper): (Vec<f64>, Vec<f64>) = ends.into_iter().unzip();
        Ok(list!(lower = lower, upper = upper).into())
    })
}

extendr_module! {
    mod doubt;
    fn rust_layer_ends;
}
