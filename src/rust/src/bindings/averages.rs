//! The averaged severity curve, to and from R's lists.

use super::claims::read_whole_sample;
use super::convert::{answer, elements, numbers, Failure, Fields, Outcome};
use super::host::controlled;
use crate::average::{
    Average, Band, Candidate, Prior, Refusal, Settlement, Tail, Unseen, PARETO_CHANCE, SHAPE_CENTRE, SHAPE_DEGREES,
    SHAPE_SCALE,
};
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

const BAND: [&str; 6] = ["lower", "upper", "exponent", "probability", "events", "number"];
const ATOM: [&str; 3] = ["amount", "probability", "losses"];
const TAIL: [&str; 7] = ["threshold", "probability", "losses", "index", "curvature", "weight", "bands"];
const CANDIDATE: [&str; 4] = ["curvature", "probability", "index", "events"];
const UNSEEN: [&str; 3] = ["lower", "upper", "blindness"];

pub fn describe_average(average: &Average) -> Robj {
    let posterior =
        |tail: &Tail| table(CANDIDATE, &tail.posterior, |c| [c.curvature, c.probability, c.index, c.events]);
    let atoms = |atoms: &[Settlement]| table(ATOM, atoms, |atom| [atom.amount, atom.probability, atom.losses]);
    let parts = average.parts().into_iter().map(|part| {
        list!(
            family = part.family,
            values = part.values,
            support = [part.support.0, part.support.1],
            weight = part.weight
        )
    });
    list!(
        parts = List::from_values(parts.collect::<Vec<_>>()),
        atoms = atoms(&average.atoms()),
        settlements = atoms(&average.settlements),
        bands =
            table(BAND, &average.bands, |b| [b.ends.0, b.ends.1, b.exponent, b.probability, b.events, b.number as f64]),
        tails = table(TAIL, &average.tails, |t| [
            t.threshold,
            t.probability,
            t.losses,
            t.index,
            t.curvature,
            t.weight,
            t.bands as f64
        ]),
        posteriors = List::from_values(average.tails.iter().map(posterior).collect::<Vec<_>>()),
        unseen = table(UNSEEN, &average.unseen, |own| [own.ends.0, own.ends.1, own.blindness]),
        ceiling = average.ceiling,
        losses = average.losses,
        prior = list!(centre = SHAPE_CENTRE, scale = SHAPE_SCALE, df = SHAPE_DEGREES, pareto = PARETO_CHANCE)
    )
    .into()
}

pub fn read_average(average: &Robj) -> Outcome<Average> {
    let fields = Fields::new(average)?;
    let tail = |[threshold, probability, losses, index, curvature, weight, bands]: [f64; 7]| Tail {
        threshold,
        probability,
        losses,
        index,
        curvature,
        weight,
        bands: bands as usize,
        posterior: Vec::new(),
    };
    let candidate =
        |[curvature, probability, index, events]: [f64; 4]| Candidate { curvature, probability, index, events };
    let band = |[lower, upper, exponent, probability, events, number]: [f64; 6]| Band {
        ends: (lower, upper),
        exponent,
        probability,
        events,
        number: number as usize,
    };
    let settlement = |[amount, probability, losses]: [f64; 3]| Settlement { amount, probability, losses };
    let unseen = |[lower, upper, blindness]: [f64; 3]| Unseen { ends: (lower, upper), blindness };
    let mut tails = records(TAIL, fields.need("tails")?, tail)?;
    for (tail, posterior) in tails.iter_mut().zip(elements(fields.need("posteriors")?)?) {
        tail.posterior = records(CANDIDATE, &posterior, candidate)?;
    }
    Ok(Average {
        bands: records(BAND, fields.need("bands")?, band)?,
        settlements: records(ATOM, fields.need("settlements")?, settlement)?,
        unseen: records(UNSEEN, fields.need("unseen")?, unseen)?,
        tails,
        ceiling: fields.number("ceiling")?,
        losses: fields.number("losses")?,
    })
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::TooFew { losses, distinct } => {
                Self::new("too_few_to_average", &[(losses + 1e-6) as usize, distinct])
            }
            Refusal::Overlapping { ranges } => Self::new("overlapping_bands", &[ranges]),
            Refusal::Undetermined => Self::new("undetermined_curve", &[]),
        }
    }
}

/// `tail_index` is empty, an index, or the ends of its 95% range.
#[extendr]
fn rust_average(data: Robj, tail_index: Robj, host: Robj) -> Robj {
    answer(|| {
        let (sample, prior) = (read_whole_sample(&data)?, Prior::from_index(numbers(&tail_index)?));
        Ok(describe_average(&controlled(&host, |control| Ok(Average::new(&sample, prior, control)))??))
    })
}

/// The median and the 95% range of the Pareto index of the largest losses.
#[extendr]
fn rust_average_index(average: Robj) -> Robj {
    answer(|| Ok(read_average(&average)?.far_index().into()))
}

extendr_module! {
    mod averages;
    fn rust_average;
    fn rust_average_index;
}
