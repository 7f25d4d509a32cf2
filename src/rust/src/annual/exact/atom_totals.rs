//! The totals that atoms alone can make, listed exactly. No grid holds amounts such as 1,204 and 1,128.12 together.

use crate::annual::count::Count;

/// Amounts that differ by this share are one amount, rounded in two ways.
pub const SAME_AMOUNT: f64 = 1e-12;
/// A year this improbable, beside one with a loss, changes no figure.
const NEGLIGIBLE: f64 = 1e-19;
/// A list that stops short is taken out of each transform term by term, so it must be short.
const MOST_TERMS: usize = 32;

pub struct AtomTotals {
    /// Totals and their probabilities, in order.
    pub totals: Vec<(f64, f64)>,
    /// For each total and one more: the probability of it and the larger ones, and E[S] over the smaller ones.
    partial: Vec<(f64, f64)>,
    /// Where the list stops short: the probability that 0, 1, … losses occur, as far as it goes.
    pub terms: Option<Vec<f64>>,
}

/// In order, with those that are one amount added up.
pub fn merged(mut totals: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    totals.sort_by(|a, b| a.0.total_cmp(&b.0));
    totals.dedup_by(|next, kept| {
        let is_same = next.0 - kept.0 <= SAME_AMOUNT * kept.0;
        kept.1 += if is_same { next.1 } else { 0.0 };
        is_same
    });
    totals
}

impl AtomTotals {
    /// The years whose every loss is on an atom, as far as `budget` totals or `most_losses` go. The other losses
    /// have `others`.
    pub fn new(count: Count, atoms: &[(f64, f64)], others: f64, budget: usize, most_losses: usize) -> Self {
        let (whole, share) = (count.log_none(others).exp(), atoms.iter().map(|(_, mass)| mass).sum::<f64>());
        let negligible = NEGLIGIBLE * count.mean.min(1.0).powi(2);
        if whole <= negligible {
            return Self::listing(Vec::new(), Some(Vec::new()));
        }
        // The totals of n losses, given that all are on atoms, and the probability of that.
        let (mut generation, mut log_weight) = (vec![(0.0, 1.0)], count.log_none(1.0));
        let (mut totals, mut short) = (Vec::new(), 0);
        for n in 0..most_losses {
            let (weight, ratio) = (log_weight.exp(), count.ratio(n) * share);
            if weight > negligible {
                totals.extend(generation.iter().map(|(total, mass)| (*total, mass * weight)));
            } else if ratio < 1.0 {
                // The weights of a long run share a rounding error.
                let listed: f64 = totals.iter().map(|(_, mass)| mass).sum();
                totals.iter_mut().for_each(|(_, mass)| *mass *= whole / listed);
                return Self::listing(totals, None);
            }
            if n < MOST_TERMS {
                short = totals.len();
            }
            log_weight += ratio.ln();
            if let [(amount, _)] = atoms {
                generation[0].0 = (n + 1) as f64 * amount;
                continue;
            }
            if (totals.len() + generation.len() * atoms.len()).max(n) > budget {
                return Self::cut_short(count, totals, short, n + 1);
            }
            let plus_one =
                |&(total, mass): &(f64, f64)| atoms.iter().map(move |(y, own)| (total + y, mass * own / share));
            generation = merged(generation.iter().flat_map(plus_one).collect());
        }
        Self::cut_short(count, totals, short, MOST_TERMS)
    }

    fn cut_short(count: Count, mut totals: Vec<(f64, f64)>, kept: usize, counts: usize) -> Self {
        totals.truncate(kept);
        let next = |log_p: &mut f64, n: usize| Some(std::mem::replace(log_p, *log_p + count.ratio(n).ln()).exp());
        Self::listing(totals, Some((0..counts.min(MOST_TERMS)).scan(count.log_none(1.0), next).collect()))
    }

    fn listing(totals: Vec<(f64, f64)>, terms: Option<Vec<f64>>) -> Self {
        let totals = merged(totals);
        let mut partial = vec![(0.0, 0.0); totals.len() + 1];
        for (i, (total, mass)) in totals.iter().enumerate() {
            partial[i + 1].1 = partial[i].1 + total * mass;
        }
        for (i, (_, mass)) in totals.iter().enumerate().rev() {
            partial[i].0 = partial[i + 1].0 + mass;
        }
        Self { totals, partial, terms }
    }

    /// How many totals are at most x.
    pub fn up_to(&self, x: f64) -> usize {
        self.totals.partition_point(|(total, _)| *total <= x)
    }

    /// The probability of the totals from this place on, and E[S] over those before it.
    pub fn split(&self, place: usize) -> (f64, f64) {
        self.partial[place]
    }
}
