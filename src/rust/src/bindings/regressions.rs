//! Fits with rating factors.

use super::convert::{answer, elements, numbers, Failure, Fields, Outcome};
use super::fits::{read_seed, replicates};
use super::host::controlled;
use super::models::{read_model, read_values};
use crate::composite::Infeasible;
use crate::data::Claims;
use crate::family::Kind;
use crate::regression::{self, Estimate, Link, Predictor, Regression, Rows};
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
    // A fixed value holds at a row of zeros, and only a scale can absorb a shift.
    let can_absorb = |predictor: usize| match predictor.checked_sub(1) {
        Some(j) => fixed[shapes[j]].is_nan(),
        None => {
            let is_pinned = |i: usize| !fixed[i].is_nan() && Link::of(model.parameters[i].kind) == Link::Scale;
            model.can_stretch_users(|i| !fixed[i].is_nan(), &shapes) && !(0..fixed.len()).any(is_pinned)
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

/// The number of estimates, of which `values` must hold whole sets.
fn set_size(problem: &Regression, values: &[f64]) -> Outcome<usize> {
    let size = problem.model.parameters.len() + problem.coefficient_count();
    (!values.is_empty() && values.len() % size == 0).then_some(size).ok_or_else(Failure::damaged)
}

/// As `rust_bootstrap`.
#[extendr]
fn rust_regress_bootstrap(
    problem: Robj,
    estimates: Vec<f64>,
    times: f64,
    simulates: bool,
    seed: Vec<f64>,
    host: Robj,
) -> Robj {
    let refits = |problem: Regression| {
        let estimates = &estimates[..set_size(&problem, &estimates)?];
        Ok(problem.bootstrap(estimates, times as usize, simulates, read_seed(&seed)))
    };
    answer(|| Ok(replicates(with_regression(&problem, &host, refits)?)))
}

/// For each set of estimates in turn, the rows' negative log-likelihoods less a constant, or their sum. They are NaN
/// for a set under which some row has none. The sets must lie near the first.
#[extendr]
fn rust_row_terms(problem: Robj, sets: Vec<f64>, is_summed: bool, host: Robj) -> Robj {
    let terms = |problem: Regression| {
        let sets: Vec<&[f64]> = sets.chunks(set_size(&problem, &sets)?).collect();
        let found = problem.near(sets[0], |given| {
            problem.control.map(sets.len(), problem.model.is_thread_safe(), |i| {
                let terms = given.terms(sets[i]).unwrap_or_else(|| vec![f64::NAN; problem.rows.count()]);
                if is_summed {
                    vec![terms.iter().sum()]
                } else {
                    terms
                }
            })
        });
        Ok(found.ok_or_else(Failure::damaged)?.concat())
    };
    answer(|| Ok(with_regression(&problem, &host, terms)?.into()))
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
    fn rust_regress_bootstrap;
    fn rust_row_terms;
    fn rust_links;
}
