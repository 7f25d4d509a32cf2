//! Amounts that differ only by rounding noise, and the ties among them that are no accident.

use super::Weighted;

/// Amounts this close, as a ratio, are one. That covers a few roundings to single precision.
pub const ROUNDING_NOISE: f64 = 1e-6;
/// Among very narrow data the noise is at most this share of their range.
const SHARE_OF_RANGE: f64 = 1e-5;
/// An atom has at least this many losses, and this share of them all. Less would not bend a fit.
const LEAST_LOSSES: f64 = 5.0;
const LEAST_SHARE: f64 = 0.005;
/// It has this many times the losses of its typical neighbour, which mere rounding does not give.
const PROMINENCE: f64 = 4.0;
const NEIGHBOURS_EACH_SIDE: usize = 3;

/// The runs of sorted, distinct y that count as one amount.
pub fn runs(y: &[f64]) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
    let noise = ROUNDING_NOISE.min(SHARE_OF_RANGE * (y.last().unwrap_or(&0.0) - y.first().unwrap_or(&0.0)));
    let mut start = 0;
    std::iter::from_fn(move || {
        let first = y.get(start)?;
        let end = start + 1 + y[start + 1..].iter().take_while(|&next| next - first <= noise).count();
        Some(std::mem::replace(&mut start, end)..end)
    })
}

/// Each run as one point, at its commonest amount.
pub fn merged(exact: &Weighted) -> Weighted {
    let mut found = Weighted::default();
    for run in runs(&exact.y) {
        let commonest = run.clone().rev().max_by(|&i, &j| exact.weights[i].total_cmp(&exact.weights[j]));
        found.push(exact.y[commonest.unwrap_or(run.start)], exact.weights[run].iter().sum());
    }
    found
}

/// A tie, with its losses over those that would make it stand out.
pub struct Tie {
    pub y: f64,
    pub losses: f64,
    pub standing: f64,
}

/// The ties among `total` losses whose standing is at least `least`.
pub fn standings(exact: &Weighted, total: f64, least: f64) -> Vec<Tie> {
    let bar = LEAST_LOSSES.max(LEAST_SHARE * total);
    if !runs(&exact.y).any(|run| exact.weights[run].iter().sum::<f64>() >= least * bar) {
        return Vec::new();
    }
    let ties = merged(exact);
    let tie = |(i, (y, losses)): (usize, (f64, f64))| {
        let around = i.saturating_sub(NEIGHBOURS_EACH_SIDE)..ties.y.len().min(i + NEIGHBOURS_EACH_SIDE + 1);
        let mut neighbours: Vec<f64> = around.filter(|&j| j != i).map(|j| ties.weights[j]).collect();
        neighbours.sort_by(f64::total_cmp);
        neighbours.get(neighbours.len() / 2).map(|typical| Tie {
            y,
            losses,
            standing: losses / bar.max(PROMINENCE * typical),
        })
    };
    let large = ties.pairs().enumerate().filter(|(_, tie)| tie.1 >= least * bar);
    large.filter_map(tie).filter(|tie| tie.standing >= least).collect()
}

/// The ties that stand out.
pub fn prominent(exact: &Weighted, total: f64) -> Weighted {
    Weighted::from_pairs(standings(exact, total, 1.0).into_iter().map(|tie| (tie.y, tie.losses)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_settlement_stands_out_and_rounding_does_not() {
        let rounded = (1..60).map(|i| (f64::from(i).ln(), 30.0));
        let noisy = (0..3).map(|i| ((20.5 + 1e-6 * f64::from(i)).ln(), 50.0));
        let found = prominent(&Weighted::from_pairs(rounded.chain(noisy).collect()), 1920.0);
        assert_eq!((found.y, found.weights), (vec![20.5f64.ln()], vec![150.0]));
    }
}
