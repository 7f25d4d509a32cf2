//! Vectorised functions of a distribution.

use super::borrowed::Borrowed;
use super::columns::{with_warning_if, Columns};
use super::convert::{answer, numbers, Failure, Outcome};
use super::host::{controlled, fill_uniforms, unfilled_doubles};
use super::losses::{is_thread_safe, read_loss};
use super::models::{read_model, read_recipe};
use crate::composite::batch::{Function, Plan, Request};
use crate::composite::{bands, named, tails, Blend, Distribution, Model};
use crate::data::excess;
use crate::loss::{Loss, Windowed};
use crate::runtime::Control;
use crate::special::Side;
use extendr_api::prelude::*;

/// Up to this length a call is too short to need threads or a heartbeat.
const SHORT: usize = 8192;

#[derive(Clone, Copy)]
enum Measure {
    Batch(Request),
    /// The same, given that the loss lies between the next two arguments.
    Within(Request),
    /// As many draws as the first argument says, with one value for each parameter.
    Draws(Request),
    Moment,
    LimitedMoment,
    LayerCost,
    MeanExcess,
    TailValue,
    Hazard {
        log: bool,
    },
}

fn flag(value: Borrowed) -> Outcome<bool> {
    value.flag().ok_or_else(|| Failure::new("not_plain", &[]))
}

impl Measure {
    fn new(what: &str, lower_tail: Borrowed, log: Borrowed) -> Outcome<Self> {
        let (side, log) = (if flag(lower_tail)? { Side::Lower } else { Side::Upper }, flag(log)?);
        let request = |function: Function| Request { function, side, log };
        Ok(match what {
            "d" => Self::Batch(request(Function::Density)),
            "p" => Self::Batch(request(Function::Probability)),
            "q" => Self::Batch(request(Function::Quantile)),
            "r" => Self::Draws(request(Function::Quantile)),
            "p_within" => Self::Within(request(Function::Probability)),
            "q_within" => Self::Within(request(Function::Quantile)),
            "moment" => Self::Moment,
            "limited_moment" => Self::LimitedMoment,
            "layer_cost" => Self::LayerCost,
            "mean_excess" => Self::MeanExcess,
            "h" => Self::Hazard { log },
            "tvar" => Self::TailValue,
            _ => return Err(Failure::damaged()),
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Within(_) => 3,
            Self::LimitedMoment | Self::LayerCost => 2,
            _ => 1,
        }
    }

    fn at(self, loss: &dyn Loss, x: &[f64]) -> f64 {
        match self {
            Self::Batch(request) | Self::Draws(request) => request.apply(
                x[0],
                |x| loss.log_density(x),
                |x, side| loss.log_tail(x, side),
                |log_p, side| loss.quantile(log_p, side),
            ),
            // A blend keeps its digits within a window however remote.
            Self::Within(request) => match loss.as_blend() {
                Some(blend) => blend.given((x[1], x[2])).map(|seen| Self::Batch(request).at(&seen, x)),
                None => Windowed::new(loss, (x[1], x[2])).map(|seen| Self::Batch(request).at(&seen, x)),
            }
            .unwrap_or(f64::NAN),
            Self::Moment => loss.limited_moment(f64::INFINITY, x[0]),
            Self::LimitedMoment => loss.limited_moment(x[0], x[1]),
            Self::LayerCost => loss.layer_cost(x[0], x[1]),
            Self::MeanExcess => loss.mean_excess(x[0]),
            Self::TailValue => loss.tail_value(x[0]),
            Self::Hazard { log: true } => loss.log_hazard(x[0].min(f64::MAX)),
            Self::Hazard { log: false } => Self::Hazard { log: true }.at(loss, x).exp(),
        }
    }
}

/// A short call needs neither threads nor a heartbeat.
fn filled(
    columns: &Columns,
    is_thread_safe: bool,
    host: Borrowed,
    fill: impl Fn(&mut [f64], &Control) -> bool,
) -> Outcome {
    columns.result(|output| match output.len() <= SHORT && is_thread_safe {
        true => Ok(fill(output, &Control::new(1, None))),
        false => controlled(&host.owned(), |control| Ok(fill(output, control))),
    })
}

/// `columns` holds the measure's arguments, then those from which `values` gives the model's.
fn evaluate(
    model: &Model,
    measure: Measure,
    columns: &Columns,
    values: impl Fn(&[f64]) -> Vec<f64>,
    host: Borrowed,
) -> Outcome {
    let arity = measure.arity();
    let build = |row: &[f64]| Distribution::new(model, &values(&row[arity..])).ok();
    if let Measure::Draws(request) = measure {
        let first: Vec<f64> = columns.values.iter().map(|column| column[0]).collect();
        return draws(build(&first), request, first[0] as usize, &host.owned());
    }
    let fill = |output: &mut [f64], control: &Control| {
        if let (Measure::Batch(request), true) =
            (measure, output.len() > 1 && columns.values[1..].iter().all(|column| column.len() == 1))
        {
            let first: Vec<f64> = columns.values.iter().map(|column| column[0]).collect();
            if let Some(distribution) = build(&first) {
                return Plan::new(&distribution, request).run_shared(&columns.values[0], output, control);
            }
        }
        let (mut known, mut distribution) = (Vec::new(), None);
        let value = |row: &[f64]| {
            if known.is_empty() || known[arity..] != row[arity..] {
                (known, distribution) = (row.to_vec(), build(row).map(Blend::from));
            }
            distribution.as_ref().map_or(f64::NAN, |distribution| measure.at(distribution, row))
        };
        columns.map(output, || control.stopped(), value)
    };
    filled(columns, model.is_thread_safe(), host, fill)
}

fn draws(distribution: Option<Distribution>, request: Request, count: usize, host: &Robj) -> Outcome {
    let mut result = unfilled_doubles(count);
    let output = result.as_real_slice_mut().unwrap_or_default();
    let made_nan = match &distribution {
        Some(valid) => {
            controlled(host, |control| Ok(Plan::new(valid, request).run_supplied(fill_uniforms, output, control)))?
        }
        None => {
            output.fill(f64::NAN);
            true
        }
    };
    Ok(with_warning_if(made_nan, result))
}

/// `arguments` lists the measure's arguments, then the model's parameters in order.
#[extendr]
fn rust_evaluate(model: Robj, what: &str, arguments: Robj, lower_tail: Robj, log: Robj, host: Robj) -> Robj {
    answer(|| {
        let (model, measure) =
            (read_model(&model)?, Measure::new(what, Borrowed::new(&lower_tail), Borrowed::new(&log))?);
        let columns = Columns::new(Borrowed::new(&arguments))?;
        if columns.values.len() != measure.arity() + model.parameters.len() {
            return Err(Failure::damaged());
        }
        evaluate(&model, measure, &columns, <[f64]>::to_vec, Borrowed::new(&host))
    })
}

/// The same for one distribution of any kind. `arguments` lists the measure's alone.
#[extendr]
fn rust_measure(dist: Robj, what: &str, arguments: Robj, lower_tail: Robj, log: Robj, host: Robj) -> Robj {
    answer(|| {
        let measure = Measure::new(what, Borrowed::new(&lower_tail), Borrowed::new(&log))?;
        let (columns, loss) = (Columns::new(Borrowed::new(&arguments))?, read_loss(&dist)?);
        (columns.values.len() == measure.arity()).then_some(()).ok_or_else(Failure::damaged)?;
        filled(&columns, is_thread_safe(&dist)?, Borrowed::new(&host), |output, control| {
            match (measure, loss.as_blend().and_then(Blend::as_plain)) {
                (Measure::Batch(request), Some(plain)) if output.len() > 1 => {
                    Plan::new(plain, request).run_shared(&columns.values[0], output, control)
                }
                _ => columns.map(output, || control.stopped(), |row| measure.at(&*loss, row)),
            }
        })
    })
}

/// One list costs less to hand over than its parts. Its `arguments` are x, θ, σ, then the tail's own.
/// A kernel stands in if `env` sees its element of `accepted`, or if R has just checked and that is TRUE.
#[extendr]
fn rust_complnorm(request: Robj) -> Robj {
    answer(|| {
        let parts = Borrowed::new(&request).elements().unwrap_or_default();
        let &[spec, what, lower_tail, log, env, accepted, arguments, host] = parts.as_slice() else {
            return Err(Failure::damaged());
        };
        let (no_kernel, spec) = (|| Failure::new("no_kernel", &[]), spec.text().unwrap_or_default());
        let (place, tail) =
            tails::all().iter().enumerate().find(|(_, tail)| tail.spec == spec).ok_or_else(no_kernel)?;
        if accepted.flag() != Some(true) && !accepted.element(place).is_some_and(|functions| env.sees_all(functions)) {
            return Err(no_kernel());
        }
        let measure = Measure::new(&what.text().unwrap_or_default(), lower_tail, log)?;
        let names = arguments.names_from(3);
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let places = tail.match_names(&names).map_err(Failure::message)?;
        let columns = Columns::new(arguments)?;
        let is_shift =
            |i: usize| spec == "frechet" && places[i] == 0 && columns.values[3 + i].iter().any(|&loc| loc != 0.0);
        if (0..places.len()).any(is_shift) {
            return Err(no_kernel());
        }
        evaluate(&tail.model, measure, &columns, |row| tail.values(row, &places), host)
    })
}

/// α from (mean, sd, κ), or κ from (mean, sd, α).
#[extendr]
fn rust_czeledin(arguments: Robj, wants_alpha: bool, host: Robj) -> Robj {
    answer(|| {
        let (columns, convert) = (
            Columns::new(Borrowed::new(&arguments))?,
            if wants_alpha { named::czeledin_alpha } else { named::czeledin_kappa },
        );
        columns.result(|output| {
            controlled(&host, |control| {
                Ok(columns.map(output, || control.stopped(), |row| convert(row[0], row[1], row[2])))
            })
        })
    })
}

/// The least and greatest of a measure at each of `at`, as the only threshold runs through `range`.
#[extendr]
fn rust_bands(dist: Robj, range: Robj, what: &str, at: Robj, host: Robj) -> Robj {
    answer(|| {
        let (recipe, measure) =
            (read_recipe(&dist)?, Measure::new(what, Borrowed::new(&r!(true)), Borrowed::new(&r!(false)))?);
        let (range, at) = (numbers(&range)?, numbers(&at)?);
        let position = recipe.parts[0].model.thresholds().next().ok_or_else(Failure::damaged)?;
        let with_threshold = |theta: f64| {
            let mut moved = recipe.clone();
            moved.parts[0].values[position] = theta;
            moved.blend()
        };
        range.iter().try_for_each(|&theta| with_threshold(theta).map(drop))?;
        let band = |i: usize| {
            let f = |theta: f64| with_threshold(theta).map_or(f64::NAN, |blend| measure.at(&blend, &[at[i], 1.0]));
            bands::extremes(f, (range[0], range[1]), at[i])
        };
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            controlled(&host, |control| Ok(control.steps(at.len(), recipe.is_thread_safe(), band)))?
                .into_iter()
                .unzip();
        Ok(list!(lower = lower, upper = upper).into())
    })
}

#[extendr]
fn rust_sample_excess(amounts: Robj, thresholds: Robj) -> Robj {
    answer(|| {
        let found = excess::of_amounts(numbers(&amounts)?, numbers(&thresholds)?);
        let (excess, count): (Vec<f64>, Vec<f64>) =
            found.into_iter().map(|(excess, count)| (excess, count as f64)).unzip();
        Ok(list!(excess = excess, count = count).into())
    })
}

extendr_module! {
    mod distributions;
    fn rust_evaluate;
    fn rust_measure;
    fn rust_complnorm;
    fn rust_czeledin;
    fn rust_bands;
    fn rust_sample_excess;
}
