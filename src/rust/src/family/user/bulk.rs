//! Where a density of unknown place and width has its mass.

use crate::special::Side;

/// The distances from the first hint at which the density is first asked for, out to the range of a double.
const DISTANCES: [f64; 11] = [0.25, 0.6, 1.2, 2.4, 4.0, 8.0, 16.0, 32.0, 64.0, 200.0, 600.0];
/// Where that finds nothing, the step and the reach of a finer look.
const FINE: (f64, f64) = (0.02, 40.0);
/// A cell that may hold more than this share of the mass is cut into so many, for at most so many rounds.
const SPLITTING: (f64, usize, usize) = (0.08, 5, 16);
/// A mass that lies this far out, or is this dense, is that of a density with no finite integral.
const DIVERGENT: (f64, f64) = (250.0, 300.0);

/// An end is sought within so many widths of the centre, and at most this far. Beyond that, rounding or underflow in
/// a formula would pass for one.
const END_REACH: (f64, f64) = (12.0, 20.0);
/// So would a density that is this thin just inside it.
const UNDERFLOW: f64 = -600.0;
/// The points of each round of that search, and the rounds that take it to the last digit.
const END_SEARCH: (usize, usize) = (32, 12);
/// A log density this far under the highest counts as none, and a dip smaller than the second as rounding.
const NEGLIGIBLE: f64 = -20.0;
const LEAST_DIP: f64 = 0.05;

pub struct Bulk {
    points: Vec<f64>,
    /// The share of the mass below each point.
    below: Vec<f64>,
    logs: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lack {
    NoMass,
    Diverges(Side),
}

/// The integral of a density that is exponential across the cell.
fn cell_mass(width: f64, [left, right]: [(f64, f64); 2]) -> f64 {
    match (left.0 - right.0).abs() {
        gap if gap.is_finite() && gap > 1e-3 => width * (left.1 - right.1).abs() / gap,
        _ => 0.5 * width * (left.1 + right.1),
    }
}

impl Bulk {
    /// `f` replaces points by the log density there. `hints` are points near which the mass may lie.
    pub fn find(f: &dyn Fn(&mut [f64]), range: (f64, f64), hints: &[f64]) -> Result<Self, Lack> {
        let origin = hints[0].max(range.0).min(range.1);
        let around = DISTANCES.iter().flat_map(|distance| [origin - distance, origin + distance]);
        let mut known: Vec<(f64, f64)> = Vec::new();
        let look = |known: &mut Vec<(f64, f64)>, points: Vec<f64>| {
            let mut logs = points.clone();
            f(&mut logs);
            known.extend(points.into_iter().zip(logs));
            known.sort_by(|a, b| a.0.total_cmp(&b.0));
            known.dedup_by_key(|point| point.0);
            known.iter().fold(f64::NEG_INFINITY, |peak, point| peak.max(point.1))
        };
        let within = |points: &mut dyn Iterator<Item = f64>| {
            points.filter(|point| point.is_finite()).map(|point| point.max(range.0).min(range.1)).collect()
        };
        let mut peak = look(&mut known, within(&mut around.chain(hints.iter().copied())));
        if peak == f64::NEG_INFINITY {
            let count = (FINE.1 / FINE.0) as i32;
            peak = look(&mut known, within(&mut (-count..count).map(|i| origin + f64::from(i) * FINE.0)));
        }
        let mut masses = Vec::new();
        for round in 0..=SPLITTING.2 {
            let heights: Vec<(f64, f64)> = known.iter().map(|point| (point.1, (point.1 - peak).exp())).collect();
            let cells = || known.windows(2).map(|pair| (pair[0].0, pair[1].0 - pair[0].0)).zip(heights.windows(2));
            masses = cells().map(|((_, width), ends)| cell_mass(width, [ends[0], ends[1]])).collect();
            let most = SPLITTING.0 * masses.iter().sum::<f64>();
            let wide = cells().filter(|((_, width), ends)| width * ends[0].1.max(ends[1].1) > most);
            let inner =
                |((from, width), _)| (1..SPLITTING.1).map(move |i| from + width * (i as f64 / SPLITTING.1 as f64));
            let more: Vec<f64> = wide.flat_map(inner).collect();
            if more.is_empty() || round == SPLITTING.2 {
                break;
            }
            peak = look(&mut known, more);
        }
        let total: f64 = masses.iter().sum();
        (total > 0.0).then_some(()).ok_or(Lack::NoMass)?;
        let sums = masses.iter().scan(0.0, |sum, mass| {
            *sum += mass / total;
            Some(*sum)
        });
        let bulk = Self {
            below: [0.0].into_iter().chain(sums).collect(),
            points: known.iter().map(|own| own.0).collect(),
            logs: known.iter().map(|own| own.1).collect(),
        };
        let farthest =
            [0.1, 0.9].map(|p| bulk.quantile(p) - origin).into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs()));
        // The first hint may itself be far out, as a scale is on its way to a limit.
        match farthest.unwrap_or_default() {
            far if far.abs().min((far + origin).abs()) > DIVERGENT.0 || peak > DIVERGENT.1 => {
                Err(Lack::Diverges(Side::Upper.through(far)))
            }
            _ => Ok(bulk),
        }
    }

    pub fn quantile(&self, p: f64) -> f64 {
        let above = self.below.partition_point(|&share| share < p).clamp(1, self.points.len() - 1);
        let share = (p - self.below[above - 1]) / (self.below[above] - self.below[above - 1]);
        self.points[above - 1] + share * (self.points[above] - self.points[above - 1])
    }

    pub fn centre(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The standard deviation of a normal with these quantiles.
    pub fn width(&self) -> f64 {
        0.5 * (self.quantile(0.84) - self.quantile(0.16))
    }

    /// The peaks and the valleys between them, in turn from left to right.
    pub fn turns(&self) -> Vec<f64> {
        let (mut turns, mut extreme, mut sign) = (Vec::new(), 0, 1.0);
        let floor = self.logs.iter().fold(f64::MIN, |peak, &log| peak.max(log)) + NEGLIGIBLE;
        for i in 0..self.logs.len() {
            match sign * (self.logs[i].max(floor) - self.logs[extreme].max(floor)) {
                rise if rise > 0.0 => extreme = i,
                rise if rise < -LEAST_DIP => {
                    turns.push(self.points[extreme]);
                    (extreme, sign) = (i, -sign);
                }
                _ => {}
            }
        }
        turns.extend((sign > 0.0).then_some(self.points[extreme]));
        turns
    }

    /// The point on one side at which the density stops, if it does.
    pub fn end(&self, f: &dyn Fn(&mut [f64]), side: Side) -> Option<f64> {
        let (mut inside, mut height) = (self.centre(), 0.0);
        let mut step = side.sign() * (END_REACH.0 * self.width()).min(END_REACH.1);
        for round in 0..END_SEARCH.1 {
            step /= END_SEARCH.0 as f64;
            let mut logs: Vec<f64> = (1..=END_SEARCH.0).map(|i| inside + step * i as f64).collect();
            f(&mut logs);
            if let Some(last) = logs.iter().rposition(|log| log.is_finite()) {
                (round > 0 || last + 1 < logs.len()).then_some(())?;
                (inside, height) = (inside + step * (last + 1) as f64, logs[last]);
            }
        }
        (height > UNDERFLOW).then_some(inside)
    }
}
