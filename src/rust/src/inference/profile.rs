//! The profile of the objective in one parameter, and the interval that it gives.

use super::Fitted;
use crate::composite::{Coding, Composite, Role, Seam, WHOLE_LINE};
use crate::search::{self, gaps, Chart, Effort, Surface};
use crate::special::solve;
use std::cell::RefCell;

/// Of the rise at an end, and of the place where it jumps past the cut-off.
const PRECISION: f64 = 1e-6;

/// The best fit with the parameter held at `at`, which is on the parameter's unbounded scale.
#[derive(Clone)]
struct Slice {
    at: f64,
    /// Above the fit's own objective.
    rise: f64,
    /// Whether a bound of the search, more than the likelihood, makes it rise.
    is_bounded: bool,
    composite: Composite<f64>,
}

pub struct Profile<'a> {
    fitted: &'a Fitted<'a>,
    parameter: usize,
    /// Other optima, whose valleys may reach further than the best one's.
    rivals: &'a [Composite<f64>],
    floor: f64,
}

fn objective(chart: &Chart, u: &[f64]) -> f64 {
    let data = chart.problem.data;
    Surface::new(chart, &data.full, &[]).bare().value(u) * data.full.total / data.size()
}

impl<'a> Profile<'a> {
    pub fn new(fitted: &'a Fitted<'a>, parameter: usize, rivals: &'a [Composite<f64>]) -> Self {
        Self { fitted, parameter, rivals, floor: objective(fitted.chart, &fitted.u) }
    }

    fn position(&self, composite: &Composite<f64>) -> f64 {
        let model = self.fitted.chart.problem.model;
        model.parameters[self.parameter].kind.unbound(model.read(composite, model.parameters[self.parameter].role))
    }

    fn public(&self, at: f64) -> f64 {
        let kind = self.fitted.chart.problem.model.parameters[self.parameter].kind;
        kind.public(kind.bound(at), self.fitted.composite.unit)
    }

    fn slice(&self, at: f64, from: &[&Composite<f64>], effort: Effort) -> Slice {
        let mut problem = self.fitted.chart.problem.clone();
        problem.fixed[self.parameter] = Some(problem.model.parameters[self.parameter].kind.bound(at));
        let chart = Chart::new(problem);
        let seeds: Vec<Composite<f64>> = from.iter().map(|&seed| seed.clone()).collect();
        let best = |effort: Effort| {
            let mut found =
                search::optima(&chart, effort, &seeds).into_iter().filter_map(|point| Fitted::at(&chart, point.u));
            // Parts that have changed places are the same fit under other names.
            found.find(|own| self.fitted.matching_order(&own.composite).is_none())
        };
        match best(effort).or_else(|| effort.is_local().then(|| best(Effort::REFIT)).flatten()) {
            Some(Fitted { u, composite, .. }) => {
                let mut is_bounded = false;
                search::excesses(&chart, &u, &composite, |excess| is_bounded |= excess > 0.2, |_| {});
                Slice { at, rise: objective(&chart, &u) - self.floor, is_bounded, composite }
            }
            None => Slice { at, rise: f64::INFINITY, is_bounded: true, composite: seeds[0].clone() },
        }
    }

    /// The rise of the objective at each of these working values.
    pub fn curve(&self, working: &[f64]) -> Vec<f64> {
        let problem = &self.fitted.chart.problem;
        let kind = problem.model.parameters[self.parameter].kind;
        let seeds: Vec<&Composite<f64>> = [&self.fitted.composite].into_iter().chain(self.rivals).collect();
        problem.control.steps(working.len(), problem.model.is_thread_safe(), |i| {
            self.slice(kind.unbound(working[i]), &seeds, Effort::REFIT).rise
        })
    }

    /// The outermost value on one side at which the rise is `cutoff`, or the end of the parameter's range.
    /// `error` is the standard error in the user's units, or NaN.
    pub fn end(&self, cutoff: f64, sign: f64, error: f64) -> f64 {
        let problem = &self.fitted.chart.problem;
        let centre = self.position(&self.fitted.composite);
        let step = error * 1e-6 / (self.public(centre + 1e-6) - self.public(centre)).abs();
        let step = if step > 0.0 { step.min(1.0) } else { problem.data.spread.min(1.0) / problem.data.size().sqrt() };
        let mut inside = Slice { at: centre, rise: 0.0, is_bounded: false, composite: self.fitted.composite.clone() };
        for rival in self.rivals {
            let at = self.position(rival);
            if (at - inside.at) * sign > 0.0 {
                inside =
                    Some(self.slice(at, &[rival], Effort::LOCAL)).filter(|slice| slice.rise < cutoff).unwrap_or(inside);
            }
        }
        let mut edge = self.march(inside, step, cutoff, sign);
        for round in 0..6 {
            let Some(known) = &edge else { break };
            let afresh = self.slice(known.at + sign * 1e-3 * step, &[&known.composite], Effort::GLOBAL);
            let further = Some(afresh).filter(|slice| slice.rise < cutoff - 0.01);
            let further = further.or_else(|| (round < 2).then(|| self.last_dip(known, cutoff, sign)).flatten());
            let Some(further) = further else { break };
            edge = self.march(further, step, cutoff, sign);
        }
        let edge = edge.filter(|edge| !self.is_confined(edge, sign));
        self.public(edge.map_or(sign * f64::INFINITY, |edge| edge.at))
    }

    /// Whether the profile ends with the parameter's piece down to the distinct values that it must hold.
    fn is_confined(&self, edge: &Slice, sign: f64) -> bool {
        let problem = &self.fitted.chart.problem;
        let (pieces, role) = (&edge.composite.pieces, problem.model.parameters[self.parameter].role);
        let is_confined = |j: usize, sign: f64| {
            let (own, least) = (&pieces[j + usize::from(sign > 0.0)], problem.least_distinct(true));
            let held = problem.data.marks_in((own.lower, own.upper)).len();
            let is_searched =
                problem.model.is_kinked_at(j) && self.fitted.chart.coordinate_of(Role::Threshold(j)).is_some();
            is_searched && least > 0 && held <= least
        };
        match role {
            Role::Threshold(j) | Role::Weight(j) => is_confined(j, sign),
            Role::Family(j, _) => is_confined(j, -1.0) || (j > 0 && is_confined(j - 1, 1.0)),
            Role::Share(_) => false,
        }
    }

    /// Where the density jumps, the profile is jagged, and may dip under the cut-off at any loss further out.
    fn last_dip(&self, edge: &Slice, cutoff: f64, sign: f64) -> Option<Slice> {
        let problem = &self.fitted.chart.problem;
        let role = problem.model.parameters[self.parameter].role;
        matches!(role, Role::Threshold(j) if problem.model.seam(j) == Seam::Jump).then_some(())?;
        let allowed = gaps::allowed(self.fitted.chart, WHOLE_LINE);
        let mut places: Vec<f64> = allowed.map(|place| gaps::y_at(problem.data, place)).collect();
        places.retain(|y| (y - edge.at) * sign > 0.0);
        if sign < 0.0 {
            places.reverse();
        }
        let per_mark = problem.data.size() / problem.data.marks().len() as f64;
        let least_skip = 1 + places.len() / 2000 * 2;
        let (mut next, mut visits, mut last, mut dip) = (0, 0, edge.clone(), None);
        while next < places.len() && !problem.control.stopped() {
            visits += 1;
            last = self.slice(
                places[next],
                &[&last.composite],
                if visits % 8 == 0 { Effort::REFIT } else { Effort::LOCAL },
            );
            // The profile wanders like a random walk. An odd skip visits both sides of the losses in turn.
            let room = (0.5 * (last.rise - cutoff) - 2.0).max(0.0);
            let skip = if room.is_finite() { (room * room / per_mark).min(0.02 * places.len() as f64) } else { 0.0 };
            next += least_skip.max(skip as usize | 1);
            if last.rise < cutoff {
                dip = Some(last.clone());
            }
        }
        dip
    }

    /// Follows one valley outwards to the cut-off. None if it never gets there.
    fn march(&self, mut inside: Slice, step: f64, cutoff: f64, sign: f64) -> Option<Slice> {
        let problem = &self.fitted.chart.problem;
        let is_threshold = matches!(problem.model.parameters[self.parameter].role, Role::Threshold(_));
        // A threshold's profile can come down again, so look a little beyond the first crossing.
        let (margin, growth) = if is_threshold { (3.0, 1.15) } else { (0.0, 1.6) };
        let (mut step, mut last, mut outside) =
            (step / growth * if is_threshold { 0.4 } else { 1.0 }, inside.clone(), None);
        for _ in 0..90 {
            step *= growth;
            let at = last.at + sign * step;
            if self.is_past_all(at, sign) || problem.control.stopped() {
                break;
            }
            last = self.slice(at, &[&last.composite], Effort::LOCAL);
            if last.rise >= cutoff && outside.is_none() {
                // Another valley may still be low here.
                last = self.slice(at, &[&last.composite, &self.fitted.composite], Effort::REFIT);
            }
            if last.rise < cutoff {
                (inside, outside) = (last.clone(), None);
            } else {
                outside = outside.or(Some(last.clone()));
            }
            if last.rise >= cutoff + margin {
                break;
            }
        }
        self.crossing(inside, outside?, cutoff, sign)
    }

    /// Whether the search's bounds are near, so that the profile has reached its limit.
    fn is_past_all(&self, at: f64, sign: f64) -> bool {
        let (problem, data) = (&self.fitted.chart.problem, self.fitted.chart.problem.data);
        let edge = if sign < 0.0 { data.marks()[0] } else { data.marks()[data.marks().len() - 1] };
        match problem.model.parameters[self.parameter].role {
            Role::Threshold(_) => (at - edge) * sign > 3.0 * data.spread,
            _ => at * sign > 14.0 + (self.position(&self.fitted.composite) * sign).max(data.spread.ln().abs()),
        }
    }

    /// Brent's method on the root of the rise, which is nearly straight.
    fn crossing(&self, inside: Slice, outside: Slice, cutoff: f64, sign: f64) -> Option<Slice> {
        let (from, width, bracket) = (inside.at, outside.at - inside.at, RefCell::new([inside, outside]));
        let miss = |share: f64| {
            let mut ends = bracket.borrow_mut();
            let rise = if share == 0.0 || share == 1.0 {
                ends[share as usize].rise
            } else {
                let found = self.slice(from + share * width, &[&ends[0].composite, &ends[1].composite], Effort::LOCAL);
                let rise = found.rise;
                ends[usize::from(rise >= cutoff + PRECISION)] = found;
                rise
            };
            // An infeasible point has no rise to interpolate.
            f64::from(!((rise - cutoff).abs() < PRECISION)) * (rise.clamp(0.0, 4.0 * cutoff).sqrt() - cutoff.sqrt())
        };
        solve::root_to(miss, 0.0, 1.0, PRECISION);
        let [inside, outside] = bracket.into_inner();
        // A bound, and not the likelihood, ends a profile that stays flat far from the estimate.
        let far = (inside.at - self.position(&self.fitted.composite)).abs() > 5.0 || inside.at * sign > 5.0;
        // But the likelihood is zero once an end of the support passes a loss.
        let coordinate = self.fitted.chart.free.iter().position(|&i| i == self.parameter);
        let is_end = matches!(coordinate.and_then(|i| self.fitted.chart.coding(i)), Some(Coding::End(_)));
        (!(outside.is_bounded && far) || (is_end && outside.rise == f64::INFINITY)).then_some(inside)
    }
}
