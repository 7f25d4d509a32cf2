//! A year's losses.

use super::borrowed::Borrowed;
use super::columns::Columns;
use super::convert::{answer, check_computed, Failure, Fields, Outcome};
use super::host::controlled;
use super::losses::read_loss;
use super::scenarios::{read_any_scenarios, read_scenarios};
use crate::annual::{expected_in_each, figures_in_each, is_in_range, predictive, price, Count, Cover, Priced, Table};
use crate::scenarios::Scenarios;
use crate::special::Side;
use extendr_api::prelude::*;

pub fn read_cover(terms: &Robj) -> Outcome<Cover> {
    let terms = Fields::new(terms)?;
    Ok(Cover {
        count: Count { mean: terms.number("frequency")?, contagion: terms.number("dispersion")? - 1.0 },
        attachment: terms.number("attachment")?,
        limit: terms.number("limit")?,
        aggregate_deductible: terms.number("aggregate_deductible")?,
        aggregate_limit: terms.number("aggregate_limit")?,
        reinstatements: terms.numbers("reinstatements")?.to_vec(),
    })
}

pub fn read_table(fields: &Fields) -> Outcome<Table<'_>> {
    let rows = fields.numbers("amount")?.len();
    let column = |name: &str| match fields.numbers(name)? {
        values if values.len() == rows && rows > 0 => Ok(values.into()),
        _ => Err(Failure::damaged()),
    };
    let (amount, survival, bulge, excess) =
        (column("amount")?, column("survival")?, column("bulge")?, column("excess")?);
    let (limit, least_tail) = (fields.number("limit")?, fields.number("least_tail")?);
    let log_nothing = fields.numbers("log_nothing")?.first().copied();
    Ok(Table { amount, bulge, survival, excess, limit, least_tail, log_nothing })
}

/// The level of the interval in a year's row.
const LEVEL: f64 = 0.95;

/// `expected` holds the expected payment in each scenario, if there are any.
pub fn describe_year(mean_name: &str, priced: Priced, expected: Vec<f64>, scenarios: Option<&Scenarios>) -> Outcome {
    let Priced { figures, sd, table, shortfall } = priced;
    check_computed(mean_name, &[figures.expected])?;
    check_computed("year's distribution", &table.amount)?;
    let (lower, upper) = scenarios.map_or((f64::NAN, f64::NAN), |own| own.interval(expected.iter().copied(), LEVEL));
    Ok(list!(
        expected = figures.expected,
        lower = lower,
        upper = upper,
        in_scenarios = expected,
        sd = sd,
        reinstated = figures.reinstated,
        p_attach = figures.p_attach,
        p_exhaust = figures.p_exhaust,
        shortfall = list!(expected = shortfall.expected, chances = shortfall.chances, quantiles = shortfall.quantiles),
        table = list!(
            amount = table.amount.into_owned(),
            survival = table.survival.into_owned(),
            bulge = table.bulge.into_owned(),
            excess = table.excess.into_owned(),
            limit = table.limit,
            least_tail = table.least_tail,
            log_nothing = Vec::from_iter(table.log_nothing)
        )
    )
    .into())
}

/// `uncertainty` is NULL for a distribution that has none.
#[extendr]
fn rust_annual(dist: Robj, uncertainty: Robj, terms: Robj, is_predictive: bool, host: Robj) -> Robj {
    answer(|| {
        let (loss, cover) = (read_loss(&dist)?, read_cover(&terms)?);
        is_in_range(&cover, &*loss).then_some(()).ok_or_else(|| Failure::new("out_of_scale", &[]))?;
        let ((priced, expected), scenarios) = controlled(&host, |control| {
            let scenarios = read_any_scenarios(&uncertainty, control)?;
            let found = match &scenarios {
                Some(scenarios) if is_predictive => predictive(&cover, scenarios, control),
                Some(scenarios) => {
                    // The shock is chance and not uncertainty, so the best estimate has it too.
                    let best = Cover { count: cover.count.shocked(scenarios.shock()), ..cover.clone() };
                    (price(&best, &*loss, control), expected_in_each(&cover, scenarios, control))
                }
                None => (price(&cover, &*loss, control), Vec::new()),
            };
            Ok((found, scenarios))
        })?;
        describe_year("expected loss", priced, expected, scenarios.as_ref())
    })
}

/// The intervals of the true quantiles, or tail values, at these upper tail probabilities.
#[extendr]
fn rust_annual_quantile_ends(
    uncertainty: Robj,
    terms: Robj,
    survivals: Vec<f64>,
    is_tail_value: bool,
    level: f64,
    host: Robj,
) -> Robj {
    answer(|| {
        let cover = read_cover(&terms)?;
        let figure = |table: &Table, p: f64| if is_tail_value { table.tail_value(p) } else { table.quantile(p) };
        let (each, scenarios) = controlled(&host, |control| {
            let scenarios = read_scenarios(&uncertainty, control)?;
            Ok((figures_in_each(&cover, &scenarios, figure, &survivals, control), scenarios))
        })?;
        Ok(quantile_ends(&scenarios, &each, survivals.len(), level))
    })
}

/// The intervals of so many quantiles, from their values in each scenario.
pub fn quantile_ends(scenarios: &Scenarios, each: &[Vec<f64>], count: usize, level: f64) -> Robj {
    let ends = |i: usize| match each.iter().map(|own| own[i]).collect::<Vec<f64>>() {
        values if values.iter().any(|value| value.is_nan()) => (f64::NAN, f64::NAN),
        values => scenarios.interval(values, level),
    };
    let (lower, upper): (Vec<f64>, Vec<f64>) = (0..count).map(ends).unzip();
    list!(lower = lower, upper = upper).into()
}

/// As `rust_measure`, for the table of a year's payment. What the table cannot tell is NaN.
#[extendr]
fn rust_annual_measure(table: Robj, what: &str, arguments: Robj, lower_tail: bool, log: bool, host: Robj) -> Robj {
    answer(|| {
        let (fields, columns) = (Fields::new(&table)?, Columns::new(Borrowed::new(&arguments))?);
        let (table, side) = (read_table(&fields)?, if lower_tail { Side::Lower } else { Side::Upper });
        let survival = |p: f64| match (side, log) {
            (Side::Lower, true) => -p.exp_m1(),
            (Side::Lower, false) => 1.0 - p,
            (Side::Upper, true) => p.exp(),
            (Side::Upper, false) => p,
        };
        let measure: &dyn Fn(f64) -> f64 = match what {
            "p" if log => &|x| table.log_tail(x, side),
            "p" => &|x| table.tail(x, side),
            "q" => &|p| table.quantile(survival(p)),
            "r" => &|p| table.rough_quantile(survival(p)),
            "tvar" => &|p| table.tail_value(survival(p)),
            _ => return Err(Failure::damaged()),
        };
        columns.result(|output| {
            controlled(&host, |control| Ok(columns.map(output, || control.stopped(), |row| measure(row[0]))))
        })
    })
}

extendr_module! {
    mod annual;
    fn rust_annual;
    fn rust_annual_quantile_ends;
    fn rust_annual_measure;
}
