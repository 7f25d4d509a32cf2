//! Scenarios, from the description that `engine_uncertainty()` gives.

use super::averages::read_average;
use super::claims::read_pairs;
use super::convert::{answer, elements, Failure, Fields, Outcome};
use super::draws::Draws;
use super::host::controlled;
use super::losses::{read_loss, read_payments};
use super::models::read_range;
use super::next_year::read_next_year;
use crate::composite::Infeasible;
use crate::runtime::Control;
use crate::scenarios::{linearised, of_draws, of_views, Direction, Scenarios, View};
use extendr_api::prelude::*;

fn read_direction(direction: &Robj) -> Outcome<Direction> {
    let fields = Fields::new(direction)?;
    let sides = [read_loss(fields.need("up")?)?, read_loss(fields.need("down")?)?];
    Ok(Direction { sides, scale: fields.number("scale")? })
}

/// A draw with no losses in the window gives way to the one before it.
fn read_draws(fields: &Fields, control: &Control) -> Outcome<Scenarios> {
    let draws = Draws::new(fields)?;
    let within =
        |i: usize| (0..draws.count()).find_map(|back| draws.within((i + draws.count() - back) % draws.count()));
    let each: Option<Vec<_>> = (0..draws.count()).map(within).collect();
    Ok(of_draws(&each.ok_or(Infeasible::EmptyWindow)?, fields.number("losses")?, draws.is_thread_safe(), control))
}

fn read_view(view: &Robj, control: &Control) -> Outcome<View> {
    let fields = Fields::new(view)?;
    let scenarios = fields.get("of").map(|of| read_scenarios(of, control)).transpose()?;
    let (weight, rate, shock) = (fields.number("weight")?, fields.number("rate")?, fields.number("shock")?);
    Ok(View { best: read_loss(fields.need("best")?)?, scenarios, weight, rate, shock })
}

/// A list with a `kind`. Some kinds change the scenarios that their element `of` describes.
pub fn read_scenarios(uncertainty: &Robj, control: &Control) -> Outcome<Scenarios> {
    let fields = Fields::new(uncertainty)?;
    let (best, of) = (|| read_loss(fields.need("best")?), || read_scenarios(fields.need("of")?, control));
    match fields.strings("kind").first().copied().unwrap_or_default() {
        "fit" => {
            let directions: Outcome<Vec<_>> =
                elements(fields.need("directions")?)?.iter().map(read_direction).collect();
            Ok(linearised(&*best()?, &directions?, fields.number("losses")?))
        }
        "average" => Ok(read_average(fields.need("average")?)?.scenarios(&*best()?, control)),
        "forecast" => Ok(read_next_year(fields.need("next_year")?)?.scenarios(of()?)),
        "posterior" => read_draws(&fields, control),
        "blend" => {
            let views: Outcome<Vec<_>> =
                elements(fields.need("views")?)?.iter().map(|view| read_view(view, control)).collect();
            Ok(of_views(&views?))
        }
        "window" => Ok(of()?.given(read_range(&fields, "window")?, &*best()?, fields.number("share")?, control)),
        "payments" => Ok(of()?.through_policies(&read_payments(fields.need("best")?)?, control)),
        "known_total" => Ok(of()?.at_known_total(fields.number("mean")?)),
        "known_rate" => Ok(of()?.at_known_rate()),
        _ => Err(Failure::damaged()),
    }
}

/// The same, or None for a NULL.
pub fn read_any_scenarios(uncertainty: &Robj, control: &Control) -> Outcome<Option<Scenarios>> {
    (!uncertainty.is_null()).then(|| read_scenarios(uncertainty, control)).transpose()
}

/// The interval of each layer's cost per loss.
#[extendr]
fn rust_layer_ends(uncertainty: Robj, attachment: Robj, limit: Robj, level: f64, host: Robj) -> Robj {
    answer(|| {
        let layers = read_pairs(&attachment, &limit)?;
        let ends = controlled(&host, |control| {
            let scenarios = read_scenarios(&uncertainty, control)?;
            Ok(control.steps(layers.len(), true, |i| scenarios.layer_interval(layers[i], level)))
        })?;
        let (lower, upper): (Vec<f64>, Vec<f64>) = ends.into_iter().unzip();
        Ok(list!(lower = lower, upper = upper).into())
    })
}

extendr_module! {
    mod scenarios;
    fn rust_layer_ends;
}
