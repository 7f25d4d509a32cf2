//! What a layer pays for a loss that reaches it: atoms, and polynomials for the rest of the survival function.
//!
//! The distribution is asked once, at a few hundred amounts. Every grid is then made from the polynomials.

mod atoms;
mod panel;

pub use panel::{Panel, EXACT_POINTS, MOMENTS};

use super::precision::Precision;
use crate::loss::{Loss, LARGEST_AMOUNT};
use crate::runtime::Control;
use crate::special::Side;
use atoms::{least_heavy, Atoms};

/// A relative error that halving no longer lessens is the distribution's own rounding, if it is below this.
const ROUNDING: f64 = 1e-8;
/// The rounding of a survival function that is one less a distribution function.
const COMPLEMENT_ROUNDING: f64 = 1e-15;
/// Enough for a tail that spans the range of a double. Only a ragged function needs more.
const MOST_PANELS: usize = 20_000;
const LEAST_WIDTH: f64 = 1e-300;
/// Panels pass over the slight kinks of a ragged function, so they follow it only this closely. Prices need no more.
const RAGGED_PANEL: f64 = 5e-7;

pub struct Severity<'a> {
    loss: &'a dyn Loss,
    pub precision: &'static Precision,
    attachment: f64,
    pub limit: f64,
    log_reach: f64,
    /// Where the panels end: at the limit, or where larger payments are too rare to count. Payments stop there.
    pub end: f64,
    /// Payments and their probabilities, in order. The limit is one.
    pub atoms: Vec<(f64, f64)>,
    /// Where there are many atoms, those that are not among the above. They count with the payments that are no atoms.
    pub light: Atoms,
    /// The probability of a larger payment that is no atom, heavy or light.
    pub panels: Vec<Panel>,
    /// The integral of that before each panel, and then over them all.
    integrals: Vec<f64>,
    /// The probability of a payment that is no atom.
    pub continuous: f64,
    /// The share of the mean by which the panels may be off.
    pub error: f64,
}

impl<'a> Severity<'a> {
    /// Payments with a probability below `rare` are beyond the end.
    pub fn new(
        loss: &'a dyn Loss,
        (attachment, limit): (f64, f64),
        rare: f64,
        precision: &'static Precision,
        control: &Control,
    ) -> Self {
        let log_reach = loss.log_tail(attachment, Side::Upper);
        let far = loss.quantile(log_reach + rare.ln(), Side::Upper).min(LARGEST_AMOUNT);
        let end = limit.min(far - attachment).max(LEAST_WIDTH);
        let top = if end == limit { attachment + limit } else { far };
        let (atoms, panels, integrals) = (Vec::new(), Vec::new(), vec![0.0]);
        let mut found = Self {
            loss,
            precision,
            attachment,
            limit,
            log_reach,
            end,
            atoms,
            light: Atoms::new(Vec::new()),
            panels,
            integrals,
            continuous: 0.0,
            error: 0.0,
        };
        found.fill(top, control);
        found
    }

    fn ground_up_survival(&self, x: f64) -> f64 {
        (self.loss.log_tail(x, Side::Upper) - self.log_reach).exp()
    }

    fn fill(&mut self, top: f64, control: &Control) {
        let mut breaks = self.loss.breaks();
        let on_top = breaks.iter().find(|(x, _)| *x == top).map_or(f64::NEG_INFINITY, |(_, log_mass)| *log_mass);
        breaks.retain(|(x, _)| *x > self.attachment && *x < top && x - self.attachment < self.end);
        let log_reach = self.log_reach;
        let mut breaks: Vec<(f64, f64)> =
            breaks.iter().map(|(x, log_mass)| (*x, (log_mass - log_reach).exp())).collect();
        let (heavy, is_ragged) = (least_heavy(breaks.iter().map(|own| own.1)), self.loss.is_ragged());
        let is_passed_over = |own: &(f64, f64)| is_ragged && own.1 > 0.0 && own.1 < heavy;
        let passed_over = Atoms::new(breaks.iter().copied().filter(is_passed_over).collect());
        breaks.retain(|own| !is_passed_over(own));
        breaks.push((top, (on_top - log_reach).exp()));
        let (mut from, mut fitted, mut atoms) = ((0.0, self.attachment), Vec::new(), Vec::new());
        for (i, &(x, mass)) in breaks.iter().enumerate() {
            let is_last = i + 1 == breaks.len();
            let y = if is_last { self.end } else { x - self.attachment };
            let unbroken = |x: f64| self.ground_up_survival(x) - passed_over.at(x).0;
            let before = unbroken(x) + mass;
            let survival = |at: f64| match (self.attachment + at).max(from.1) {
                amount if amount < x && at < y => unbroken(amount),
                _ => before,
            };
            if y > from.0 {
                self.cover_with_panels((from.0, y), &survival, &passed_over, &mut fitted, control);
            }
            atoms.push((y, if is_last && y == self.limit { before } else { mass }));
            from = (y, x);
        }
        atoms.retain(|(_, mass)| *mass > 0.0);
        let (at_breaks, mut light): (_, Vec<(f64, f64)>) = (Atoms::new(atoms), Vec::new());
        let error: f64 = fitted.iter().map(|panel| panel.error() * (panel.to - panel.from)).sum();
        for panel in fitted {
            let atoms_beyond = at_breaks.from(panel.to);
            let panel = panel.lowered(atoms_beyond, self.precision.faint_term);
            self.integrals.push(self.integrals[self.panels.len()] + panel.integral_to(panel.to));
            self.panels.push(panel);
        }
        for atom in at_breaks.each {
            if atom.1 >= heavy || atom.0 == self.end { &mut self.atoms } else { &mut light }.push(atom);
        }
        // Either all the light atoms were passed over, or none.
        light.extend(passed_over.each.iter().map(|(x, mass)| (x - self.attachment, *mass)));
        self.light = Atoms::new(light);
        self.continuous = (1.0 - self.atoms.iter().map(|(_, mass)| mass).sum::<f64>()).max(0.0);
        self.error = error / self.limited_mean(self.end);
    }

    /// `f` is the survival function less that of the atoms which the panels pass over.
    fn cover_with_panels(
        &self,
        range: (f64, f64),
        f: &dyn Fn(f64) -> f64,
        passed_over: &Atoms,
        panels: &mut Vec<Panel>,
        control: &Control,
    ) {
        let tolerance = self.precision.panel.max(if self.loss.is_ragged() { RAGGED_PANEL } else { 0.0 });
        let mut pending = vec![(range, f64::INFINITY)];
        while let Some(((from, to), earlier)) = pending.pop() {
            let panel = Panel::fit(from, to, f);
            let (error, height) = (panel.error(), panel.at(from).abs() + passed_over.at(self.attachment + from).0);
            let is_rounding = error > 0.25 * earlier && error < (ROUNDING * height).max(COMPLEMENT_ROUNDING);
            let is_sliver = to - from < (4.0 * f64::EPSILON * (self.attachment + to)).max(LEAST_WIDTH);
            let is_spent = panels.len() >= MOST_PANELS || control.stopped();
            if !(error > tolerance * height) || (is_rounding && to <= 4.0 * from) || is_sliver || is_spent {
                panels.push(panel);
                continue;
            }
            let middle = match from {
                0.0 => 0.25 * to,
                _ if to > 2.0 * from => from.sqrt() * to.sqrt(),
                _ => 0.5 * (from + to),
            };
            pending.extend([((middle, to), error), ((from, middle), error)]);
        }
    }

    /// The probability of a payment above y that is no atom, and its integral from zero.
    pub fn continuous_part(&self, y: f64) -> (f64, f64) {
        let i = self.panels.partition_point(|panel| panel.to <= y);
        let (survival, integral) = self.light.at(y);
        match self.panels.get(i) {
            Some(panel) => (survival + panel.at(y), integral + self.integrals[i] + panel.integral_to(y)),
            None => (survival, integral + self.integrals[i]),
        }
    }

    /// E[min(Y, y)].
    pub fn limited_mean(&self, y: f64) -> f64 {
        let atoms: f64 = self.atoms.iter().map(|(amount, mass)| amount.min(y) * mass).sum();
        let beyond_end = if y.min(self.limit) > self.end { self.cost(self.end, y.min(self.limit)) } else { 0.0 };
        self.continuous_part(y).1 + atoms + beyond_end
    }

    /// The expected part of a payment between two amounts, from the distribution itself.
    fn cost(&self, from: f64, to: f64) -> f64 {
        self.loss.layer_cost(self.attachment + from, to - from) / self.log_reach.exp()
    }

    /// For c at each panel's end: c, E[min(Y, c)] / c and E[min(Y, c)²] / c².
    pub fn limited_moments(&self) -> Vec<(f64, f64, f64)> {
        let (mut square, mut light) = (0.0, self.light.each.iter().peekable());
        let moments = |(i, panel): (usize, &Panel)| {
            let c = panel.to;
            square = square * (panel.from / c).powi(2) + 2.0 * panel.leverage() / c;
            while let Some((y, mass)) = light.next_if(|own| own.0 <= c) {
                square += mass * (y / c).powi(2);
            }
            let (light_beyond, light_mean) = self.light.at(c);
            let atoms =
                |order: i32| self.atoms.iter().map(|(y, mass)| mass * (y / c).min(1.0).powi(order)).sum::<f64>();
            (c, (self.integrals[i + 1] + light_mean) / c + atoms(1), square + light_beyond + atoms(2))
        };
        self.panels.iter().enumerate().map(moments).collect()
    }

    /// P(Y > y), from the distribution itself.
    pub fn survival(&self, y: f64) -> f64 {
        if y < self.limit {
            self.ground_up_survival(self.attachment + y)
        } else {
            0.0
        }
    }

    /// The payment that is exceeded with this probability.
    pub fn exceeded_with(&self, probability: f64) -> f64 {
        (self.loss.quantile(self.log_reach + probability.ln(), Side::Upper) - self.attachment).min(self.end)
    }

    /// E[P] and E[P²] for the part P of a payment between two amounts, so far out that a few digits of E[P²] will do.
    pub fn far_moments(&self, from: f64, to: f64) -> (f64, f64) {
        let to = to.min(self.limit);
        if !(from < to && self.survival(from) > 0.0) {
            return (0.0, 0.0);
        }
        (self.cost(from, to), self.loss.layer_square(self.attachment + from, to - from) / self.log_reach.exp())
    }

    /// E[Y²].
    pub fn second_moment(&self) -> f64 {
        let within = self.limited_moments().last().map_or(0.0, |(c, _, square)| square * c * c);
        let (mean, square) = self.far_moments(self.end, self.limit);
        within + 2.0 * self.end * mean + square
    }
}
