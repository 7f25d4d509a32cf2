//! A year's losses.

use super::borrowed::Borrowed;
use super::columns::Columns;
use super::convert::{answer, Failure, Fields, Outcome};
use super::host::controlled;
use super::models::read_recipe;
use crate::annual::{expected, is_in_range, price, Count, Cover, Priced, Slice, Table};
use crate::special::Side;
use extendr_api::prelude::*;

fn number(fields: &Fields, name: &str) -> Outcome<f64> {
    fields.numbers(name)?.first().copied().ok_or_else(Failure::damaged)
}

fn read_cover(terms: &Robj) -> Outcome<Cover> {
    let terms = Fields::new(terms)?;
    Ok(Cover {
        count: Count { mean: number(&terms, "frequency")?, contagion: number(&terms, "dispersion")? - 1.0 },
        attachment: number(&terms, "attachment")?,
        limit: number(&terms, "limit")?,
        aggregate_deductible: number(&terms, "aggregate_deductible")?,
        aggregate_limit: number(&terms, "aggregate_limit")?,
        reinstatements: terms.numbers("reinstatements")?.to_vec(),
    })
}

fn read_table(fields: &Fields) -> Outcome<Table<'_>> {
    let rows = fields.numbers("amount")?.len();
    let column = |name: &str| match fields.numbers(name)? {
        values if values.len() == rows && rows > 0 => Ok(values.into()),
        _ => Err(Failure::damaged()),
    };
    let (amount, survival, bulge, excess) =
        (column("amount")?, column("survival")?, column("bulge")?, column("excess")?);
    let (limit, least_tail) = (number(fields, "limit")?, number(fields, "least_tail")?);
    let log_nothing = fields.numbers("log_nothing")?.first().copied();
    Ok(Table { amount, bulge, survival, excess, limit, least_tail, log_nothing })
}

#[extendr]
fn rust_annual(dist: Robj, terms: Robj, host: Robj) -> Robj {
    answer(|| {
        let (blend, cover) = (read_recipe(&dist)?.blend()?, read_cover(&terms)?);
        is_in_range(&cover, &blend).then_some(()).ok_or_else(|| Failure::new("out_of_scale", &[]))?;
        let Priced { figures, sd, table, doubt, quantile_doubt, slices } =
            controlled(&host, |control| Ok(price(&cover, &blend, control)))?;
        let column = |part: fn(&Slice) -> f64| slices.iter().map(part).collect::<Vec<f64>>();
        Ok(list!(
            expected = figures.expected,
            sd = sd,
            reinstated = figures.reinstated,
            p_attach = figures.p_attach,
            p_exhaust = figures.p_exhaust,
            expected_doubt = doubt.expected,
            chance_doubt = doubt.chances,
            quantile_doubt = quantile_doubt,
            slices = list!(
                attachment = column(|slice| slice.attachment),
                limit = column(|slice| slice.limit),
                weight = column(|slice| slice.weight)
            ),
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
    })
}

/// The expected payment if each loss were `factor` times as likely.
#[extendr]
fn rust_annual_expected(dist: Robj, terms: Robj, factor: f64, host: Robj) -> Robj {
    answer(|| {
        let (blend, cover) = (read_recipe(&dist)?.blend()?, read_cover(&terms)?);
        let cover = Cover { count: cover.count.thinned(factor), ..cover };
        controlled(&host, |control| Ok(expected(&cover, &blend, control))).map(Robj::from)
    })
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
    fn rust_annual_expected;
    fn rust_annual_measure;
}
