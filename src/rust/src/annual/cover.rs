//! A cover's terms, and what they make of a year's total.

use super::count::Count;
use super::ladder::{Ladder, Rung};
use super::lattice::Lattice;
use super::severity::Severity;
use super::table::Table;
use super::year::{Reading, Year};
use crate::composite::Blend;
use crate::runtime::Control;
use crate::special::Side;

/// A loss that occurs this seldom, beside a year with any loss, affects only the mean.
const RARE: f64 = 1e-18;
/// Two grids must agree on each price to this share. The finer is then several times closer.
const PRICE_AGREEMENT: f64 = 5e-7;
/// A straight line between two rows may miss by this much, by this share of the nearer tail, and sideways by this
/// share of the amount.
const STRAIGHTNESS: (f64, f64, f64) = (1e-6, 1e-4, 5e-5);
/// Rows no closer than this share of the amount: a jump so narrow moves no quantile.
const CLOSEST_ROWS: f64 = 1e-7;
/// Rows that each rung starts with, so that no turn of the curve passes unseen.
const FIRST_ROWS: usize = 32;
/// The heaviest atoms get their own rows. The rest are steep lines.
const MOST_JUMPS: usize = 20_000;
/// A tail probability needs to be this many times the resolution for its quantile to have three digits.
const CLEAR: f64 = 100.0;
/// The steps in which the weight of a loss's size is followed.
const WEIGHT_STEPS: usize = 8;

pub struct Cover {
    pub count: Count,
    pub attachment: f64,
    pub limit: f64,
    pub aggregate_deductible: f64,
    pub aggregate_limit: f64,
    /// What each reinstatement costs, as a share of the premium.
    pub reinstatements: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
pub struct Figures {
    pub expected: f64,
    /// The expected reinstatement premiums, as a share of the initial premium.
    pub reinstated: f64,
    pub p_attach: f64,
    pub p_exhaust: f64,
}

pub struct Layer {
    pub attachment: f64,
    pub limit: f64,
    pub weight: f64,
}

pub struct Priced {
    pub figures: Figures,
    pub sd: f64,
    pub table: Table<'static>,
    /// How far the expected payment may be off, as an amount, and a quantile, as a share.
    pub doubt: (f64, f64),
    /// To first order, the expected payment moves with the severity as this weighted sum of layer costs does.
    pub drivers: Vec<Layer>,
}

/// An amount of the year's total, and the reading there.
type Row = (f64, Reading);

impl Cover {
    /// The expected payment alone.
    pub fn expected(&self, blend: &Blend, control: &Control) -> f64 {
        if !self.has_aggregate_terms() {
            return self.count.mean * blend.layer_cost(self.attachment, self.limit);
        }
        self.solve(blend, self.aggregate_deductible, control, |_, figures, _| figures.expected).unwrap_or(0.0)
    }

    pub fn price(&self, blend: &Blend, control: &Control) -> Priced {
        let lowest = (self.aggregate_deductible - self.limit).max(0.0);
        let priced = self.solve(blend, lowest, control, |ladder, figures, doubt| {
            let rows = self.rows(ladder, figures, control);
            let table = self.table(ladder, figures, &rows);
            let sd = self.variance(ladder, figures, &table).sqrt();
            let blur = ladder.blur.max(ladder.year.severity.doubt);
            Priced { figures, sd, table, doubt: (doubt, blur), drivers: self.drivers(ladder) }
        });
        priced.unwrap_or_else(|| {
            let nothing = || vec![0.0].into();
            let table = Table { amount: nothing(), survival: nothing(), excess: nothing(), limit: 0.0, least_tail: 0.0 };
            Priced { figures: Figures::default(), sd: 0.0, table, doubt: (0.0, 0.0), drivers: Vec::new() }
        })
    }

    fn has_aggregate_terms(&self) -> bool {
        self.aggregate_deductible > 0.0 || self.aggregate_limit.is_finite()
    }

    /// The total that exhausts the cover.
    fn ceiling(&self) -> f64 {
        self.aggregate_deductible + self.aggregate_limit
    }

    /// Hands `finish` a ladder on which the figures have settled, and the doubt in the expected payment.
    /// There is none if no loss reaches the layer.
    fn solve<T>(
        &self,
        blend: &Blend,
        lowest: f64,
        control: &Control,
        finish: impl FnOnce(&Ladder, Figures, f64) -> T,
    ) -> Option<T> {
        let count = self.count.thinned(blend.log_tail(self.attachment, Side::Upper).exp());
        (!(count.mean < f64::MIN_POSITIVE)).then_some(())?;
        let rare = RARE / count.of_others().mean.max(1.0);
        let severity = Severity::new(blend, self.attachment, self.limit.min(self.ceiling()), rare, control);
        let year = Year::new(count, &severity);
        let mut ladder = Ladder::new(&year, (lowest, self.ceiling()), control);
        let marks: Vec<f64> = (0..=self.reinstatements.len()).map(|k| self.used_up(k)).chain([self.ceiling()]).collect();
        let within = marks.into_iter().filter(|x| *x > year.floor && *x <= ladder.top());
        let places: Vec<usize> = within.map(|x| ladder.place(x)).collect();
        loop {
            let (fine, coarse) = (self.figures(&ladder, |rung| &rung.fine), self.figures(&ladder, |rung| &rung.coarse));
            let (noise, slack) = self.rounding(&ladder, &places);
            let gap = |figure: fn(&Figures) -> f64| (figure(&fine) - figure(&coarse)).abs();
            let differs = |figure, noise: f64| gap(figure) > PRICE_AGREEMENT * figure(&fine) + noise;
            let is_short = differs(|f| f.expected, slack)
                || gap(|f| f.reinstated) > PRICE_AGREEMENT
                || gap(|f| f.p_attach) > 10.0 * (PRICE_AGREEMENT * fine.p_attach + noise)
                || gap(|f| f.p_exhaust) > 10.0 * (PRICE_AGREEMENT * fine.p_exhaust + noise);
            if !is_short || control.stopped() || !ladder.refine_where(|i| places.contains(&i)) {
                let doubt = gap(|f| f.expected) + slack + severity.doubt * fine.expected;
                return Some(finish(&ladder, fine, doubt));
            }
        }
    }

    /// The total at which the limit has been paid k times.
    fn used_up(&self, k: usize) -> f64 {
        self.aggregate_deductible + if k == 0 { 0.0 } else { k as f64 * self.limit }
    }

    /// What rounding and the ladder's end leave open: in a probability, and in the expected payment.
    fn rounding(&self, ladder: &Ladder, places: &[usize]) -> (f64, f64) {
        let noise = places.iter().map(|&i| ladder.rungs[i].fine.noise).fold(0.0, f64::max);
        let (year, top, deductible) = (ladder.year, ladder.top(), self.aggregate_deductible);
        let width = |x: f64| if x <= top { (x - year.floor).max(0.0) } else { 0.0 };
        let is_on_one_rung = self.ceiling() <= top && ladder.place(deductible) == ladder.place(self.ceiling());
        let width = if is_on_one_rung { self.aggregate_limit } else { width(deductible) + width(self.ceiling()) };
        let unseen = match deductible > top {
            true => ladder.resolution(&ladder.rungs[0].fine) * self.aggregate_limit.min(top - year.floor),
            false => 0.0,
        };
        (noise, noise * width + unseen + 4.0 * f64::EPSILON * ladder.at(deductible.min(top)).limited_mean)
    }

    fn figures(&self, ladder: &Ladder, grid: fn(&Rung) -> &Lattice) -> Figures {
        let (year, deductible, ceiling) = (ladder.year, self.aggregate_deductible, self.ceiling());
        let at = |x: f64| reading(ladder, x, grid);
        let used = |k: usize| at(self.used_up(k)).limited_mean;
        let charge = |(k, rate): (usize, &f64)| rate * (used(k + 1) - used(k)).max(0.0) / self.limit;
        let noise = |x: f64| ladder.rungs[ladder.place(x)].fine.noise;
        // Where the grid's share is lost in rounding, the exact share is the better guess.
        let survival = |x: f64| match at(x).survival {
            faint if faint < 10.0 * noise(x) && x <= ladder.top() => year.exact_part(x).survival.max(0.0),
            clear => clear.min(year.reach),
        };
        let expected = match at(ceiling).limited_mean {
            f64::INFINITY => f64::INFINITY,
            whole => (whole - used(0)).clamp(0.0, self.aggregate_limit),
        };
        Figures {
            expected,
            reinstated: self.reinstatements.iter().enumerate().map(charge).sum(),
            p_attach: survival(deductible),
            p_exhaust: (survival(ceiling) + year.mass_at(ceiling)).min(survival(deductible)),
        }
    }

    /// The totals from the deductible up, close enough for straight lines.
    fn rows(&self, ladder: &Ladder, figures: Figures, control: &Control) -> Vec<Row> {
        let (year, deductible) = (ladder.year, self.aggregate_deductible);
        let is_inside = |x: f64| x > deductible * (1.0 + CLOSEST_ROWS) && x < ladder.top() * (1.0 - CLOSEST_ROWS);
        let mut jumps: Vec<(f64, f64)> = year.atoms_only.totals.iter().copied().filter(|(x, _)| is_inside(*x)).collect();
        jumps.sort_by(|a, b| b.1.total_cmp(&a.1));
        jumps.truncate(jumps.partition_point(|(_, mass)| *mass > ladder.rungs[0].fine.noise).min(MOST_JUMPS));
        let spread = |rung: &Rung| {
            let (from, to) = (rung.from.max(deductible), rung.to);
            (0..FIRST_ROWS).map(move |i| from + (to - from) * i as f64 / FIRST_ROWS as f64)
        };
        let is_plain = |x: &f64| is_inside(*x) && year.mass_at(*x) == 0.0;
        let mut stops: Vec<f64> = ladder.rungs.iter().flat_map(spread).filter(is_plain).collect();
        stops.extend(jumps.iter().map(|(x, _)| *x).chain((ladder.top() > deductible).then_some(ladder.top())));
        stops.sort_by(f64::total_cmp);
        let start = reading(ladder, deductible, |rung| &rung.fine);
        let mut rows = vec![(deductible, Reading { survival: figures.p_attach, ..start })];
        for x in stops.into_iter().take_while(|_| !control.stopped()) {
            let (after, mass) = (ladder.at(x), year.mass_at(x));
            self.extend(ladder, &mut rows, (x, Reading { survival: after.survival + mass, ..after }));
            rows.extend((mass > 0.0).then_some((x, after)));
        }
        rows
    }

    /// Adds rows up to `last`, halving each line that misses the curve.
    fn extend(&self, ladder: &Ladder, rows: &mut Vec<Row>, last: Row) {
        let mut pending = vec![last];
        let resolution = ladder.resolution(&ladder.rungs[ladder.place(last.0)].fine);
        while let (Some(&(from, left)), Some(&(to, right))) = (rows.last(), pending.last()) {
            let (x, fall) = (0.5 * (from + to), left.survival - right.survival);
            let (middle, paid) = (ladder.at(x), x - self.aggregate_deductible);
            let miss = (middle.survival - 0.5 * (left.survival + right.survival)).abs();
            let allowed = (STRAIGHTNESS.1 * middle.survival.min(ladder.year.reach - middle.survival))
                .min(STRAIGHTNESS.0)
                .min(STRAIGHTNESS.2 * fall.abs() * paid / (to - from));
            // Keeping the middle leaves two lines, which miss by a quarter as much.
            let is_close = to - from < CLOSEST_ROWS * paid + 16.0 * f64::EPSILON * x;
            if miss > 4.0 * allowed.max(0.0) + resolution && fall > 0.0 && !is_close && x > f64::MIN_POSITIVE {
                pending.push((x, middle));
            } else {
                rows.extend([(x, middle), (to, right)]);
                pending.pop();
            }
        }
    }

    fn table(&self, ladder: &Ladder, figures: Figures, rows: &[Row]) -> Table<'static> {
        let (start, limit) = (rows[0].1.limited_mean, self.aggregate_limit);
        let (mut amount, mut survival, mut excess) = (Vec::new(), Vec::new(), Vec::new());
        let mut least = figures.p_attach;
        for (x, reading) in rows {
            least = least.min(reading.survival).max(figures.p_exhaust);
            amount.push(if *x == self.ceiling() { limit } else { (x - self.aggregate_deductible).min(limit) });
            survival.push(least);
            excess.push((figures.expected - (reading.limited_mean - start)).max(0.0));
        }
        if ladder.top() == self.ceiling() {
            amount.push(limit);
            survival.push(0.0);
            excess.push(0.0);
        }
        let least_tail = CLEAR * ladder.rungs.iter().map(|rung| ladder.resolution(&rung.fine)).fold(0.0, f64::max);
        Table { amount: amount.into(), survival: survival.into(), excess: excess.into(), limit, least_tail }
    }

    fn variance(&self, ladder: &Ladder, figures: Figures, table: &Table) -> f64 {
        let (year, mean) = (ladder.year, figures.expected);
        let (count, severity) = (year.count, year.severity);
        if mean == f64::INFINITY {
            return mean;
        }
        if self.aggregate_deductible <= year.floor && ladder.top() < self.ceiling() {
            return count.mean * (severity.second_moment() + count.contagion * severity.excess(0.0).powi(2));
        }
        // Each tail is weighed from the mean outwards, so nothing cancels.
        let between = |i: usize| {
            let (from, to) = (table.amount[i - 1], table.amount[i]);
            let simpson = |from: f64, to: f64, ends: [f64; 2], below: f64| {
                let own = |x: f64, survival: f64| (x - mean) * (survival - below);
                let x = 0.5 * (from + to);
                let middle = own(x, ladder.at(x + self.aggregate_deductible).survival.clamp(ends[1], ends[0]));
                (to - from) * (own(from, ends[0]) + 4.0 * middle + own(to, ends[1])) / 3.0
            };
            let ends = [table.survival[i - 1], table.survival[i]];
            let correction = if from < mean && mean < to { (mean - from).powi(2) } else { 0.0 };
            simpson(from, to, ends, f64::from(to <= mean)) + correction
        };
        let last = table.amount[table.amount.len() - 1];
        let within: f64 = (1..table.amount.len()).map(between).sum();
        let y = needed_alone(ladder, last + self.aggregate_deductible);
        let beyond = || severity.squared_excess(y) + 2.0 * (last - mean) * severity.excess(y);
        (within + if last < self.aggregate_limit { count.mean * beyond() } else { 0.0 }).max(0.0)
    }

    /// A loss's part above y is paid with the probability that y and the other losses end up within the cover.
    /// The layers are the slices of that weight at each height.
    fn drivers(&self, ladder: &Ladder) -> Vec<Layer> {
        let (deductible, limit) = (self.aggregate_deductible, ladder.year.severity.limit);
        if !self.has_aggregate_terms() {
            return vec![Layer { attachment: self.attachment, limit, weight: 1.0 }];
        }
        let survival = |x: f64| if x < 0.0 { 1.0 } else { reading(ladder, x, |rung| &rung.fine).survival };
        let steps = |from: f64, to: f64| {
            (0..WEIGHT_STEPS).map(move |i| from + (to - from) * (i as f64 / WEIGHT_STEPS as f64).powi(2))
        };
        let knee = deductible.min(limit);
        let above = steps(knee, if limit.is_finite() { limit } else { knee });
        let mut edges: Vec<f64> = steps(0.0, knee).chain(above).chain([limit]).collect();
        edges.dedup();
        let weight = |ends: &[f64]| match 0.5 * (ends[0] + ends[1]) {
            f64::INFINITY => 1.0,
            y => (survival(deductible - y) - survival(self.ceiling() - y)).max(0.0),
        };
        let (mut layers, mut open): (Vec<Layer>, Vec<(f64, f64)>) = (Vec::new(), Vec::new());
        for (&edge, height) in edges.iter().zip(edges.windows(2).map(weight).chain([0.0])) {
            let mut start = edge;
            while let Some((from, top)) = open.last().copied().filter(|(_, top)| *top >= height) {
                open.pop();
                let weight = top - open.last().map_or(height, |(_, next)| next.max(height));
                layers.push(Layer { attachment: self.attachment + from, limit: edge - from, weight });
                start = from;
            }
            open.push((start, height));
        }
        layers.retain(|layer| layer.weight > 0.0);
        layers
    }
}

/// The size of the one loss that takes an ordinary year to x.
fn needed_alone(ladder: &Ladder, x: f64) -> f64 {
    (x - ladder.at(ladder.top()).limited_mean).max(0.0)
}

/// The reading at any total. What little lies beyond the ladder's top comes from single large losses.
fn reading(ladder: &Ladder, x: f64, grid: fn(&Rung) -> &Lattice) -> Reading {
    let (count, severity) = (ladder.year.count, ladder.year.severity);
    if x <= ladder.top() {
        return ladder.on(x, grid);
    }
    let y = needed_alone(ladder, x);
    let limited_mean = match severity.excess(0.0) {
        f64::INFINITY if y < f64::INFINITY => ladder.at(ladder.top()).limited_mean,
        f64::INFINITY => f64::INFINITY,
        _ => count.mean * (severity.mean_to_end() + severity.excess(severity.end) - severity.excess(y)),
    };
    Reading { survival: count.mean * severity.survival(y), limited_mean }
}
