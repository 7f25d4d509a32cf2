//! The averaged severity curve, to and from R's lists.

use super::claims::read_whole_sample;
use super::convert::{answer, elements, Failure, Fields, Outcome};
use super::host::controlled;
use crate::average::{Average, Band, Node, Settlement, Tail, PARETO_CHANCE, PRIOR_DEGREES, SHAPE_PRIOR};
use crate::data::Prepared;
use extendr_api::prelude::*;

/// Records as a list of columns.
fn table<R, const N: usize>(names: [&str; N], rows: &[R], cells: impl Fn(&R) -> [f64; N]) -> Robj {
    let column = |i: usize| (names[i], Robj::from(rows.iter().map(|row| cells(row)[i]).collect::<Vec<f64>>()));
    List::from_pairs((0..N).map(column).collect::<Vec<_>>()).into()
}

/// The inverse of `table`.
fn records<R, const N: usize>(names: [&str; N], table: &Robj, record: impl Fn([f64; N]) -> R) -> Outcome<Vec<R>> {
    let fields = Fields::new(table)?;
    let columns: Vec<&[f64]> = names.iter().map(|name| fields.numbers(name)).collect::<Outcome<_>>()?;
    columns.iter().all(|column| column.len() == columns[0].len()).then_some(()).ok_or_else(Failure::damaged)?;
    Ok((0..columns[0].len()).map(|row| record(std::array::from_fn(|i| columns[i][row]))).collect())
}

const BAND: [&str; 6] = ["lower", "upper", "exponent", "probability", "losses", "grouped"];
const ATOM: [&str; 3] = ["amount", "probability", "losses"];
const TAIL: [&str; 5] = ["threshold", "probability", "losses", "index", "curvature"];
const NODE: [&str; 4] = ["curvature", "probability", "index", "shape"];

fn describe(average: &Average) -> Robj {
    let nodes = |tail: &Tail| table(NODE, &tail.posterior, |n| [n.curvature, n.probability, n.index, n.shape]);
    let parts = average.parts().into_iter().map(|(weight, part)| {
        list!(family = part.family, values = part.values, support = [part.support.0, part.support.1], weight = weight)
    });
    list!(
        parts = List::from_values(parts.collect::<Vec<_>>()),
        atoms = table(ATOM, &average.atoms, |atom| [atom.amount, atom.probability, atom.losses]),
        bands = table(BAND, &average.bands, |b| [b.ends.0, b.ends.1, b.exponent, b.probability, b.losses, b.grouped]),
        tails = table(TAIL, &average.tails, |t| [t.threshold, t.probability, t.losses, t.index, t.curvature]),
        posteriors = List::from_values(average.tails.iter().map(nodes).collect::<Vec<_>>()),
        ceiling = average.ceiling,
        prior = list!(centre = SHAPE_PRIOR.0, scale = SHAPE_PRIOR.1, df = PRIOR_DEGREES, pareto = PARETO_CHANCE)
    )
    .into()
}

pub fn read_average(average: &Robj) -> Outcome<Average> {
    let fields = Fields::new(average)?;
    let mut tails = records(TAIL, fields.need("tails")?, |[threshold, probability, losses, index, curvature]| Tail {
        threshold,
        probability,
        losses,
        index,
        curvature,
        posterior: Vec::new(),
    })?;
    for (tail, nodes) in tails.iter_mut().zip(elements(fields.need("posteriors")?)?) {
        tail.posterior = records(NODE, &nodes, |[curvature, probability, index, shape]| Node {
            curvature,
            probability,
            index,
            shape,
        })?;
    }
    let band = |[lower, upper, exponent, probability, losses, grouped]: [f64; 6]| Band {
        ends: (lower, upper),
        exponent,
        probability,
        losses,
        grouped,
    };
    Ok(Average {
        bands: records(BAND, fields.need("bands")?, band)?,
        atoms: records(ATOM, fields.need("atoms")?, |[amount, probability, losses]| Settlement {
            amount,
            probability,
            losses,
        })?,
        tails,
        ceiling: *fields.numbers("ceiling")?.first().ok_or_else(Failure::damaged)?,
    })
}

#[extendr]
fn rust_average(data: Robj, host: Robj) -> Robj {
    answer(|| {
        let (fields, prepared) = (Fields::new(&data)?, Prepared::new(read_whole_sample(&data)?));
        let atoms = fields.numbers("atoms")?;
        let found = controlled(&host, |control| Ok(Average::new(&prepared, atoms, control)))?;
        let average =
            found.map_err(|few| Failure::new("too_few_to_average", &[few.losses.round() as usize, few.distinct]))?;
        Ok(describe(&average))
    })
}

extendr_module! {
    mod averages;
    fn rust_average;
}
