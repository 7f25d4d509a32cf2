//! Holds a member's density against the user's own d, p and q functions, over the range in which it is used.

use super::bulk::{Bulk, Lack};
use super::functions::Functions;
use super::member::Member;
use crate::formula::Quantity;
use crate::special::{legendre, Real, Side};

/// The shares of the mass at which the functions are compared.
const SHARES: [f64; 7] = [0.01, 0.08, 0.25, 0.5, 0.75, 0.92, 0.99];
const POINTS: usize = SHARES.len();
/// By how much log densities, probabilities and the probabilities of quantiles may differ. That passes the
/// tolerances of `integrate()` and `uniroot()`.
const TOLERANCES: (f64, f64, f64) = (1e-5, 1e-4, 2e-3);
/// Two Gauss rules differ by more than this share across a kink, where the integral is then not compared.
const ROUGH: f64 = 1e-6;
/// A miss is ragged if, this many widths away, it has changed by this share.
const RAGGED: ([f64; 4], f64) = ([-0.007, -0.003, 0.002, 0.005], 0.1);
/// With a parameter beyond e to these powers, a distribution function and a density lose their digits without any slip.
const EXTREME: (f64, f64) = (6.0, 12.0);
/// Below this log, R's own densities and probabilities may have lost digits.
const UNDERFLOW: f64 = -600.0;

#[derive(Clone, Copy)]
pub enum Slip {
    /// What the engine has made of the density is not what the host computes.
    Misread,
    /// The distribution or quantile function has lost its digits at these parameters.
    Imprecise,
    /// The density is this many times the derivative of the distribution function.
    Factor(f64),
    /// Between two amounts, the probabilities by the density and by the distribution function.
    Probability([f64; 4]),
    /// A probability, its quantile, and the amount at which the distribution function has that probability.
    Quantile([f64; 3]),
}

/// A member as the host or the engine computes it, at the log amount y + `offset`.
struct Asked<'a> {
    functions: &'a dyn Functions,
    values: Vec<f64>,
    offset: f64,
}

impl Asked<'_> {
    fn ask(&self, quantity: Quantity, y: &[f64; POINTS]) -> [f64; POINTS] {
        let mut found = [0.0; POINTS];
        self.functions.evaluate(quantity, &self.values, &[], &y.map(|y| y + self.offset), &mut found);
        found
    }
}

impl Member<f64> {
    /// The log of the whole mass.
    pub(super) fn log_total(&self, bulk: &Bulk) -> Option<f64> {
        if self.family.has_humps {
            return self.quick_integral(self.support.0, self.support.1, 1.0, 0.0);
        }
        let [lower, upper] = [self.support.0, self.support.1].map(|end| self.outward(bulk.centre(), end, 1.0, 0.0));
        Some(lower?.log_add(upper?))
    }

    /// The whole mass, unless the family has none that is finite.
    pub fn total(&self) -> Option<f64> {
        match (self.family.is_whole, self.family.diverges) {
            (true, _) => Some(1.0),
            (_, Some(_)) => None,
            _ => self.log_total(&self.bulk(self.support).ok()?).map(f64::exp),
        }
    }

    /// Whether the log of a parameter is further than `reach` from that of one, of an amount and of a rate.
    fn is_extreme(&self, bulk: &Bulk, reach: f64) -> bool {
        let centre = bulk.centre() + self.offset;
        let is_ordinary = |log: f64| [0.0, centre, -centre].iter().any(|size| (log - size).abs() < reach);
        self.values.iter().any(|&value| value != 0.0 && !is_ordinary(value.abs().ln()))
    }

    /// The log mass between each two points, or NaN where it is not sure.
    fn cell_masses(&self, y: &[f64; POINTS]) -> Vec<f64> {
        let rules: [&[(f64, f64)]; 2] = [legendre::rule::<20>(), legendre::rule::<11>()];
        let nodes = || rules[0].iter().chain(rules[1]);
        let mut logs: Vec<f64> =
            y.windows(2).flat_map(|ends| nodes().map(|own| ends[0] + own.0 * (ends[1] - ends[0]))).collect();
        self.log_densities(&mut logs);
        let mass = |(ends, logs): (&[f64], &[f64])| {
            let peak = logs.iter().fold(f64::MIN, |peak, &log| peak.max(log));
            let mut terms = nodes().zip(logs).map(|(own, log)| own.1 * (log - peak).exp());
            let [fine, coarse] = rules.map(|rule| terms.by_ref().take(rule.len()).sum::<f64>());
            Some(peak + (fine * (ends[1] - ends[0])).ln())
                .filter(|_| (fine - coarse).abs() < ROUGH * fine)
                .unwrap_or(f64::NAN)
        };
        y.windows(2).zip(logs.chunks(nodes().count())).map(mass).collect()
    }

    /// `written` gives the host's log densities.
    fn is_misread(
        &self,
        bulk: &Bulk,
        y: &[f64; POINTS],
        written: impl Fn(&[f64; POINTS]) -> [f64; POINTS],
        is_all: bool,
    ) -> bool {
        let misses = |shift: f64| {
            let mut own = y.map(|y| y + shift * bulk.width());
            let found = written(&own);
            self.log_densities(&mut own);
            // The host's own arithmetic may overflow, or end among the subnormal numbers.
            let is_sound = |log: f64| log.is_finite() && log - y[POINTS / 2] - self.log_unit > UNDERFLOW;
            std::array::from_fn::<_, POINTS, _>(|i| if is_sound(found[i]) { own[i] - found[i] } else { 0.0 })
        };
        // It may also lose digits, as in 1 − (1 − exp(−x)). Such a miss is ragged, and a wrong formula's is smooth.
        let (miss, is_close) = (misses(0.0), |miss: f64| miss.abs() < TOLERANCES.0);
        let differs = !miss.into_iter().all(is_close) && {
            let beside = RAGGED.0.map(misses);
            let is_steady = |i: usize| beside.iter().all(|own| !((own[i] - miss[i]).abs() > RAGGED.1 * miss[i].abs()));
            (0..POINTS).any(|i| !is_close(miss[i]) && is_steady(i))
        };
        let relies_on_whole = is_all && self.family.is_whole && !self.family.functions.has_tails();
        let total = || self.bulk(self.support).ok().and_then(|whole| self.log_total(&whole));
        differs
            || (self.family.is_translated && self.slope_and_bend(bulk.centre()).1.is_nan())
            || (relies_on_whole && total().is_some_and(|log| log.abs() > TOLERANCES.0))
    }

    /// `reaches_ends` also compares the tails that lie beyond the bulk of `range`.
    pub fn slip(&self, range: (f64, f64), reaches_ends: bool) -> Option<Slip> {
        self.slip_in(&self.bulk(range), range, reaches_ends)
    }

    fn slip_in(&self, bulk: &Result<Bulk, Lack>, range: (f64, f64), reaches_ends: bool) -> Option<Slip> {
        let host = Asked { functions: &self.family.written, values: self.public(), offset: self.log_unit };
        let densities = |y: &[f64; POINTS]| host.ask(Quantity::Density, y);
        let bulk = match bulk {
            Ok(bulk) => Some(bulk).filter(|bulk| !self.is_extreme(bulk, EXTREME.1))?,
            Err(Lack::Diverges(_)) => return None,
            Err(Lack::NoMass) => {
                let y = SHARES.map(|share| (share - 0.5).max(range.0).min(range.1));
                return densities(&y).iter().any(|log| log.is_finite()).then_some(Slip::Misread);
            }
        };
        let y = SHARES.map(|share| bulk.quantile(share));
        if self.is_misread(bulk, &y, densities, reaches_ends) {
            return Some(Slip::Misread);
        }
        self.disagreement(&host, &y, range, reaches_ends)
    }

    /// The same for functions that have passed at other values. The host's tails may have lost their digits here,
    /// which matters only if the engine's have too.
    pub fn slip_at_result(&self, range: (f64, f64)) -> Option<Slip> {
        let bulk = self.bulk(range);
        let slip = self.slip_in(&bulk, range, true);
        let Some(bulk) = bulk.ok().filter(|_| !matches!(slip, Some(Slip::Misread))) else { return slip };
        let engine = Asked { functions: &*self.family.functions, values: self.values.clone(), offset: self.offset };
        let (y, (from, to)) = (SHARES.map(|share| bulk.quantile(share)), self.clipped(range.0, range.1));
        let disagrees = || self.disagreement(&engine, &y, range, true).is_some();
        if self.is_extreme(&bulk, EXTREME.0) {
            let miss = || Some((self.log_mass(from, to)? - self.quick_integral(from, to, 1.0, 0.0)?).abs());
            let is_off =
                engine.functions.has_tails() && (miss().is_some_and(|miss| miss > TOLERANCES.1) || disagrees());
            return is_off.then_some(Slip::Imprecise);
        }
        let has_own_tails = self.family.is_translated && engine.functions.has_tails();
        slip.filter(|slip| matches!(slip, Slip::Quantile(_)) || !has_own_tails || disagrees())
    }

    fn disagreement(&self, asked: &Asked, y: &[f64; POINTS], range: (f64, f64), reaches_ends: bool) -> Option<Slip> {
        let amount = |y: f64| (y + self.log_unit).exp();
        let masses = self.cell_masses(y);
        let size = masses.iter().filter(|log| !log.is_nan()).fold(f64::NEG_INFINITY, |sum, &log| sum.log_add(log));
        let [lower, upper] = [Side::Lower, Side::Upper].map(|side| asked.ask(Quantity::Tail(side), y));
        (size > UNDERFLOW).then_some(())?;
        // The smaller tail has the digits.
        let side = |i: usize| if upper[i] < lower[i] || lower[i].is_nan() { Side::Upper } else { Side::Lower };
        let tail = |side: Side, i: usize| if side == Side::Lower { lower[i] } else { upper[i] };
        let stated =
            |i: usize| side(i).sign() * ((tail(side(i), i) - size).exp() - (tail(side(i), i + 1) - size).exp());
        let mut cells: Vec<[f64; 4]> =
            (0..POINTS - 1).map(|i| [amount(y[i]), amount(y[i + 1]), (masses[i] - size).exp(), stated(i)]).collect();
        if reaches_ends && range.1 >= self.support.1 {
            let beyond = self.outward(y[POINTS - 1], self.support.1, 1.0, 0.0).unwrap_or(f64::NAN);
            cells.push([amount(y[POINTS - 1]), f64::INFINITY, (beyond - size).exp(), (upper[POINTS - 1] - size).exp()]);
        }
        cells.retain(|cell| (cell[2] + cell[3]).is_finite());
        // A range that is a sliver of the family has no digits in either tail.
        let floor = TOLERANCES.1 + (tail(side(0), 0) - size).exp() * TOLERANCES.1.powi(3);
        let miss = |cell: &[f64; 4]| (cell[2] - cell[3]).abs();
        if cells.iter().map(miss).sum::<f64>() > floor {
            let inner = || cells.iter().filter(|cell| cell[1].is_finite());
            let is_inner = inner().map(miss).sum::<f64>() > 0.5 * floor;
            let worst = if is_inner { inner().max_by(|a, b| miss(a).total_cmp(&miss(b))) } else { cells.last() }?;
            let factor = worst[2] / worst[3];
            let is_constant = inner().all(|cell| (cell[2] - factor * cell[3]).abs() < floor * ROUGH.sqrt());
            return Some(match is_constant && is_inner {
                true => Slip::Factor(factor),
                false => Slip::Probability([worst[0], worst[1], worst[2] * size.exp(), worst[3] * size.exp()]),
            });
        }
        let (side, middle) = (side(POINTS / 2), 1..POINTS - 1);
        let mut found = if side == Side::Lower { lower } else { upper };
        asked.functions.quantiles(&mut found, side, &asked.values);
        let error =
            |i: usize| (found[i] - asked.offset - y[i]).abs() * (SHARES[i + 1] - SHARES[i - 1]) / (y[i + 1] - y[i - 1]);
        let wrong = middle.into_iter().find(|&i| error(i) > TOLERANCES.2)?;
        Some(Slip::Quantile([lower[wrong].exp(), found[wrong].exp(), amount(y[wrong])]))
    }
}
