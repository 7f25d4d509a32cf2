//! Fits with rating factors.

use super::convert::{answer, elements, numbers, Failure, Fields, Outcome};
use super::host::controlled;
use super::models::{read_model, read_values};
use crate::composite::Infeasible;
use crate::data::Claims;
use crate::family::table::Kind;
use crate::regression::{self, Columns, Estimate, Link, Predictor, Regression, Rows};
use crate::runtime::Control;
use extendr_api::prelude::*;

/// From a model matrix `x`, read in place, and the positions of the `columns` to use.
fn read_columns(fields: &Fields, count: usize) -> Outcome<Vec<&[f64]>> {
    let matrix = fields.numbers("x")?;
    let column = |&j: &f64| matrix.chunks_exact(count).nth(j as usize - 1).ok_or_else(Failure::damaged);
    fields.numbers("columns")?.iter().map(column).collect()
}

fn read_predictor<'a>(
    fields: &'a Fields,
    count: usize,
    weights: &[f64],
    is_centred: bool,
    control: &Control,
) -> Outcome<Predictor<'a>> {
    Predictor::new(read_columns(fields, count)?, weights, is_centred, control).ok_or_else(Failure::damaged)
}

/// `problem` lists `model`, `data`, `offset`, `fixed`, `predictors`, and the positions of the varying `shapes`.
fn with_regression<T>(problem: &Robj, host: &Robj, work: impl FnOnce(Regression) -> Outcome<T>) -> Outcome<T> {
    let fields = Fields::new(problem)?;
    let (model, data) = (read_model(fields.need("model")?)?, Fields::new(fields.need("data")?)?);
    let fixed = read_values(&model, fields.need("fixed")?)?;
    if let Some(parameter) =
        (0..fixed.len()).find(|&i| !fixed[i].is_nan() && !model.parameters[i].kind.admits(fixed[i]))
    {
        return Err(Infeasible::OutOfRange { parameter }.into());
    }
    let [left, right, weights, below, above] =
        ["left", "right", "weights", "below", "above"].map(|name| data.numbers(name));
    let claims = Claims { left: left?, right: right?, weights: weights?, below: below?, above: above? };
    let rows = Rows::new(claims, fields.numbers("offset")?);
    let shapes: Vec<usize> = fields.numbers("shapes")?.iter().map(|&i| i as usize - 1).collect();
    let described: Vec<Fields> =
        elements(fields.need("predictors")?)?.iter().map(Fields::new).collect::<Outcome<_>>()?;
    // A fixed value holds at a row of zeros, and a foreign family has no known scale to absorb a shift.
    let can_absorb = |predictor: usize| match predictor.checked_sub(1) {
        Some(j) => fixed[shapes[j]].is_nan(),
        None => {
            let is_pinned = |i: usize| !fixed[i].is_nan() && Link::of(model.parameters[i].kind) == Link::Scale;
            model.is_thread_safe() && !(0..fixed.len()).any(is_pinned)
        }
    };
    controlled(host, |control| {
        let read = |(j, own)| read_predictor(own, rows.count(), rows.weights(), can_absorb(j), control);
        let predictors: Vec<Predictor> = described.iter().enumerate().map(read).collect::<Outcome<_>>()?;
        if predictors.iter().any(|predictor| predictor.aliased.contains(&true)) {
            return Err(Failure::new("aliased", &[]));
        }
        work(Regression { model: &model, rows: &rows, fixed, predictors: &predictors, shapes: &shapes, control })
    })
}

fn describe(Estimate { values, nll, covariance }: Estimate) -> Robj {
    let Some(found) = covariance else { return list!(values = values, nll = nll).into() };
    let side = |i: usize| found.deviations.iter().flat_map(|own| own.sides[i].clone()).collect::<Vec<f64>>();
    let scale: Vec<f64> = found.deviations.iter().map(|own| own.scale).collect();
    let flat: Vec<bool> = found.deviations.iter().map(|own| own.is_flat).collect();
    list!(
        values = values,
        nll = nll,
        covariance = found.matrix.cells(),
        boundary = found.is_at_limit,
        shortfall = found.shortfall,
        deviations = list!(up = side(0), down = side(1), scale = scale, flat = flat)
    )
    .into()
}

/// The global fit, or with `start` a quicker one from those estimates.
#[extendr]
fn rust_regress(problem: Robj, start: Robj, host: Robj) -> Robj {
    let failure = |failure| match failure {
        regression::Failure::TooFewDistinct => Failure::new("too_few_rescaled", &[]),
        regression::Failure::NoOptimum => Failure::new("no_regression", &[]),
    };
    answer(|| {
        let start = numbers(&start)?;
        let fit =
            |problem: Regression| if start.is_empty() { problem.fit() } else { problem.refit(start) }.map_err(failure);
        with_regression(&problem, &host, fit).map(describe)
    })
}

/// The mean and spread of a predictor's columns in the rows with weight, and how the aliased ones follow from others.
#[extendr]
fn rust_columns(predictor: Robj, count: f64, weights: Robj, host: Robj) -> Robj {
    answer(|| {
        let (fields, weights) = (Fields::new(&predictor)?, numbers(&weights)?);
        let Predictor { means, spreads, aliased, relations, columns, .. } =
            controlled(&host, |control| read_predictor(&fields, count as usize, weights, true, control))?;
        Ok(list!(
            means = means,
            spreads = spreads,
            aliased = aliased,
            relations = relations.concat(),
            widths = columns.widths()
        )
        .into())
    })
}

/// The values of a predictor in each row, for each of so many `sets` of coefficients in turn.
#[extendr]
fn rust_combinations(predictor: Robj, count: f64, coefficients: Robj, sets: f64) -> Robj {
    answer(|| {
        let (fields, coefficients, count) = (Fields::new(&predictor)?, numbers(&coefficients)?, count as usize);
        let mut columns = Columns::centred(&read_columns(&fields, count)?, &[]);
        columns.origin.fill(0.0);
        let values = |set: usize| columns.values(&coefficients[set * columns.size()..], 0..count);
        Ok((0..sets as usize).flat_map(values).collect::<Vec<f64>>().into())
    })
}

/// How each parameter of a model moves with a predictor.
#[extendr]
fn rust_links(model: Robj) -> Robj {
    let name = |kind: Kind| match (Link::of(kind), kind) {
        (_, Kind::Rate) => "rate",
        (_, Kind::LogScale) => "log amount",
        (Link::Scale, _) => "amount",
        (Link::Log, _) => "log",
        (Link::Identity, _) => "identity",
        (Link::None, _) => "none",
    };
    answer(|| Ok(read_model(&model)?.parameters.iter().map(|p| name(p.kind)).collect::<Vec<&str>>().into()))
}

extendr_module! {
    mod regressions;
    fn rust_regress;
    fn rust_columns;
    fn rust_combinations;
    fn rust_links;
}
