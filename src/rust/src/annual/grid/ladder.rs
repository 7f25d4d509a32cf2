//! Grids of falling span that together resolve every total, however many decades the totals cover.
//!
//! A rung is a grid and another of twice its step. It serves the amounts at which the two agree.

use super::clusters::Clusters;
use super::lattice::Lattice;
use super::transform::Tilt;
use crate::annual::exact::{Reading, Year};
use crate::annual::precision::Precision;
use crate::loss::LARGEST_AMOUNT;
use crate::runtime::Control;

/// The cells of all grids together, over those of the largest, after which none is refined. It bounds the time.
const MOST_WORK: usize = 8;
/// A rung is refined until it serves down to this share of its span.
const DESCENT: f64 = 0.25;
/// Each trial for the top of the ladder spans this many times the last.
const SUMMIT_STEP: f64 = 1.5;
const LEAST_SPAN: f64 = 1e-290;

#[derive(Clone, Copy, PartialEq)]
pub enum Grid {
    Coarse,
    Fine,
}

pub struct Rung {
    /// It serves the totals between these.
    pub from: f64,
    pub to: f64,
    span: f64,
    pub coarse: Lattice,
    pub fine: Lattice,
}

pub struct Ladder<'a> {
    pub year: &'a Year<'a>,
    /// From the top down.
    pub rungs: Vec<Rung>,
    /// The largest share of an amount by which a quantile may be off, where two grids never came to agree.
    pub blur: f64,
    /// The mean total, as far as the grids go.
    ordinary: f64,
    clusters: Option<Clusters>,
    work: usize,
}

impl<'a> Ladder<'a> {
    /// Serves the totals in `range`, as far up as they have any probability.
    pub fn new(year: &'a Year<'a>, range: (f64, f64), control: &Control) -> Self {
        let mut ladder =
            Self { year, rungs: Vec::new(), blur: 0.0, ordinary: 0.0, clusters: Clusters::find(year), work: 0 };
        let mut to = ladder.summit(range.1);
        loop {
            let mut rung = ladder.rung(to);
            let is_last = |rung: &Rung| rung.from <= range.0.max(year.floor) || rung.span <= least_span(year);
            loop {
                rung.from = ladder.served_from(&rung, range.0);
                let lowest = year.floor + DESCENT * rung.span;
                if rung.from <= lowest.max(range.0) && (rung.from <= range.0.max(year.floor) || !is_last(&rung)) {
                    break;
                }
                if control.stopped() || !ladder.refine(&mut rung) {
                    ladder.blur = ladder.blur.max(2.0 * rung.coarse.step / (rung.from - range.0).max(rung.span / 64.0));
                    rung.from = rung.from.min(lowest);
                    break;
                }
            }
            let is_done = is_last(&rung) || control.stopped();
            to = rung.from;
            ladder.rungs.push(rung);
            if is_done {
                ladder.ordinary = ladder.at(ladder.top()).limited_mean;
                return ladder;
            }
        }
    }

    pub fn precision(&self) -> &'static Precision {
        self.year.severity.precision
    }

    fn can_work(&self) -> bool {
        self.work < MOST_WORK * self.precision().most_cells
    }

    /// The payment that a year sees with this share of its chance of any.
    fn payment_as_rare_as(&self, share: f64) -> f64 {
        self.year.severity.exceeded_with(share * self.year.reach / self.year.count.mean)
    }

    /// The total beyond which too little probability lies to follow, or single losses account for it all; or
    /// `ceiling` if that is less.
    fn summit(&mut self, ceiling: f64) -> f64 {
        let (year, precision) = (self.year, self.precision());
        let single = precision.single_losses.as_ref().filter(|_| year.severity.limit == f64::INFINITY);
        let largest = self.payment_as_rare_as(single.map_or(0.1 * precision.unresolved, |own| own.beyond));
        let mut span = (SUMMIT_STEP * largest).max(16.0 * year.floor_decay).max(LEAST_SPAN);
        while year.floor + span < year.within_reach.min(ceiling) {
            span *= SUMMIT_STEP;
        }
        while year.floor + span < ceiling.min(LARGEST_AMOUNT) {
            let (x, trial) = (year.floor + span, self.lattice(span, 2 * precision.least_cells, Tilt::Steep));
            let at = |x: f64| trial.at(x) + year.exact_part(x);
            let beyond = at(x).survival.abs().max(at(x - 2.0 * trial.step).survival.abs());
            let alone = year.count.mean * year.severity.survival(x - at(x).limited_mean);
            if !(beyond > self.resolution(&trial))
                || single.is_some_and(|own| (at(x).survival - alone).abs() < own.gap * alone)
            {
                break;
            }
            span *= SUMMIT_STEP;
        }
        ceiling.min(year.floor + span)
    }

    fn lattice(&mut self, span: f64, cells: usize, tilt: Tilt) -> Lattice {
        // Steps that divide the limit keep its multiples on nodes.
        let (least, limit) = (span / cells as f64, self.year.severity.limit);
        let step = if limit <= span { limit * (least / limit).log2().ceil().exp2() } else { least };
        self.work += cells;
        Lattice::new(self.year, step, cells, tilt)
    }

    fn rung(&mut self, to: f64) -> Rung {
        let year = self.year;
        let span = (to - year.floor).max(least_span(year));
        let within = self.clusters.filter(|clusters| clusters.end > year.floor + DESCENT * span);
        let cells =
            within.map_or(0, |clusters| (span / clusters.step).min(0.25 * self.precision().most_cells as f64) as usize);
        let cells = if self.can_work() {
            cells.next_power_of_two().max(self.precision().least_cells)
        } else {
            self.precision().least_cells
        };
        let [coarse, fine] = [cells, 2 * cells].map(|cells| self.lattice(span, cells, Tilt::Steep));
        Rung { from: to, to, span, coarse, fine }
    }

    /// Halves the steps, if that can be afforded.
    fn refine(&mut self, rung: &mut Rung) -> bool {
        let can = rung.fine.cells < self.precision().most_cells && self.can_work();
        if can {
            let finer = self.lattice(rung.span, 2 * rung.fine.cells, rung.fine.tilt);
            rung.coarse = std::mem::replace(&mut rung.fine, finer);
        }
        can
    }

    /// Refines the rungs at these places, and tells whether any could be.
    pub fn refine_at(&mut self, places: &[usize]) -> bool {
        let (mut rungs, mut any) = (std::mem::take(&mut self.rungs), false);
        for (i, rung) in rungs.iter_mut().enumerate() {
            any |= places.contains(&i) && self.refine(rung);
        }
        self.rungs = rungs;
        any
    }

    /// Gives a rung the gentle tilt, if that lessens its noise.
    pub fn soften(&mut self, place: usize) {
        let Rung { span, fine: Lattice { cells, noise, .. }, .. } = self.rungs[place];
        let fine = self.lattice(span, cells, Tilt::Gentle);
        if fine.noise < noise {
            (self.rungs[place].coarse, self.rungs[place].fine) = (self.lattice(span, cells / 2, Tilt::Gentle), fine);
        }
    }

    /// How far the two grids differ in the chance of exceeding any amount near x.
    pub fn dispute_near(&self, x: f64) -> f64 {
        let rung = &self.rungs[self.place(x)];
        let amounts = (-4..=4).map(|i| (x + rung.fine.step * f64::from(i)).min(rung.to));
        let gap = |x: f64| (rung.fine.at(x).survival - rung.coarse.at(x).survival).abs() - self.resolution(&rung.fine);
        amounts.filter(|_| x > self.year.floor && x <= self.top()).map(gap).fold(0.0, f64::max)
    }

    /// The least amount down to which the rung's two grids agree.
    fn served_from(&self, rung: &Rung, lowest: f64) -> f64 {
        let (year, step) = (self.year, rung.fine.step);
        let is_blurred = |own: &Clusters| rung.coarse.step > own.step && own.end <= year.floor + DESCENT * rung.span;
        let lowest = lowest.max(self.clusters.filter(is_blurred).map_or(year.floor, |clusters| clusters.end));
        let (resolution, agreed) = (self.resolution(&rung.fine), &self.precision().grid_gap);
        let differ = |x: &f64| {
            let fine = rung.fine.at(*x).survival;
            let gap = (fine - rung.coarse.at(*x).survival).abs() - resolution;
            let nearer_tail = || {
                let survival = fine + year.exact_part(*x).survival;
                survival.min(year.reach - survival)
            };
            !(gap <= 0.0 || (gap < agreed.absolute && gap < agreed.allowed(nearer_tail())))
        };
        let amounts = (0..).map(|i| rung.to - step * f64::from(i)).take_while(|x| *x > lowest).chain([lowest]);
        amounts.into_iter().find(differ).map_or(lowest, |x| (x + 6.0 * step).min(rung.to))
    }

    /// The least probability that a grid tells from none.
    pub fn resolution(&self, lattice: &Lattice) -> f64 {
        (self.precision().unresolved * self.year.reach).max(10.0 * lattice.noise)
    }

    pub fn top(&self) -> f64 {
        self.rungs[0].to
    }

    /// The last total worth a row. Single losses carry a rough year beyond its grids.
    pub fn end(&self) -> f64 {
        match self.precision().single_losses.is_some() && self.year.severity.limit == f64::INFINITY {
            true => self.top().max(self.ordinary + self.payment_as_rare_as(0.1 * self.precision().unresolved)),
            false => self.top(),
        }
    }

    /// The place of the rung that serves an amount.
    pub fn place(&self, x: f64) -> usize {
        self.rungs.partition_point(|rung| rung.from > x).min(self.rungs.len() - 1)
    }

    pub fn at(&self, x: f64) -> Reading {
        self.on(x, Grid::Fine)
    }

    /// The reading at any total, on one of its rung's two grids.
    pub fn on(&self, x: f64, grid: Grid) -> Reading {
        if x <= self.year.floor {
            return Reading { survival: self.year.reach, limited_mean: x };
        }
        if x > self.top() {
            return self.beyond_top(x);
        }
        let rung = &self.rungs[self.place(x)];
        (if grid == Grid::Fine { &rung.fine } else { &rung.coarse }).at(x) + self.year.exact_part(x)
    }

    /// The size of the one loss that takes an ordinary year to x.
    pub fn needed_alone(&self, x: f64) -> f64 {
        (x - self.ordinary).max(0.0)
    }

    /// What little lies beyond the top comes from single large losses.
    fn beyond_top(&self, x: f64) -> Reading {
        let (count, severity, y) = (self.year.count, self.year.severity, self.needed_alone(x));
        Reading { survival: count.mean * severity.survival(y), limited_mean: count.mean * severity.limited_mean(y) }
    }
}

/// The tilt magnifies what lies below the floor, so it may be no steeper than that falls away.
fn least_span(year: &Year) -> f64 {
    (6.0 * year.floor_decay).max(LEAST_SPAN)
}
