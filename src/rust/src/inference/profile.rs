//! The profile of the objective in one parameter, and the interval that it gives.

use super::Fitted;
use crate::composite::{Composite, Join, Role, WHOLE_LINE};
use crate::search::{self, gaps, Chart, Effort, Surface};

/// The best fit with the parameter held at `at`, which is on the parameter's unbounded scale.
#[derive(Clone)]
struct Slice {
    at: f64,
    /// Above the fit's own objective.
    rise: f64,
    /// Whether a wall of the search, more than the likelihood, makes it rise.
    walled: bool,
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
            search::optima(&chart, effort, &seeds).into_iter().find_map(|point| Fitted::at(&chart, point.u))
        };
        match best(effort).or_else(|| effort.is_local().then(|| best(Effort::REFIT)).flatten()) {
            Some(Fitted { u, composite, .. }) => {
                let mut walled = false;
                search::excesses(&chart, &u, &composite, |excess| walled |= excess > 0.2, |_| {});
                Slice { at, rise: objective(&chart, &u) - self.floor, walled, composite }
            }
            None => Slice { at, rise: f64::INFINITY, walled: true, composite: seeds[0].clone() },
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
        let mut inside = Slice { at: centre, rise: 0.0, walled: false, composite: self.fitted.composite.clone() };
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
        self.public(edge.map_or(sign * f64::INFINITY, |edge| edge.at))
    }

    /// Where the density jumps, the profile is jagged, and may dip under the cut-off at any loss further out.
    fn last_dip(&self, edge: &Slice, cutoff: f64, sign: f64) -> Option<Slice> {
        let problem = &self.fitted.chart.problem;
        let role = problem.model.parameters[self.parameter].role;
        matches!(role, Role::Threshold(j) if problem.model.joins[j] == Join::Free).then_some(())?;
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

    /// Whether the search's walls are near, so that the profile has reached its limit.
    fn is_past_all(&self, at: f64, sign: f64) -> bool {
        let (problem, data) = (&self.fitted.chart.problem, self.fitted.chart.problem.data);
        let edge = if sign < 0.0 { data.marks()[0] } else { data.marks()[data.marks().len() - 1] };
        match problem.model.parameters[self.parameter].role {
            Role::Threshold(_) => (at - edge) * sign > 3.0 * data.spread,
            _ => at * sign > 14.0 + (self.position(&self.fitted.composite) * sign).max(data.spread.ln().abs()),
        }
    }

    /// False position on the root of the rise, which is nearly straight, with every third step a halving.
    fn crossing(&self, mut inside: Slice, mut outside: Slice, cutoff: f64, sign: f64) -> Option<Slice> {
        let width = (outside.at - inside.at).abs();
        for round in 0..40 {
            let (low, high) = (inside.rise.max(0.0).sqrt(), outside.rise.sqrt());
            let share = if round % 3 == 2 || !high.is_finite() { 0.5 } else { (cutoff.sqrt() - low) / (high - low) };
            let found = self.slice(
                inside.at + share * (outside.at - inside.at),
                &[&inside.composite, &outside.composite],
                Effort::LOCAL,
            );
            if (found.rise - cutoff).abs() < 1e-6 {
                (inside, outside) = (found.clone(), found);
                break;
            }
            let side = if found.rise < cutoff { &mut inside } else { &mut outside };
            *side = found;
            if (outside.at - inside.at).abs() < 1e-6 * width {
                break;
            }
        }
        // A wall, and not the likelihood, ends a profile that stays flat far from the estimate.
        let far = (inside.at - self.position(&self.fitted.composite)).abs() > 5.0 || inside.at * sign > 5.0;
        (!(outside.walled && far)).then_some(inside)
    }
}
