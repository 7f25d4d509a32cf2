//! From a model's free parameters to the log-likelihood, on all the losses or on a summary of them.

use crate::composite::{Composite, Frame, Infeasible, Model, WHOLE_LINE};
use crate::data::{Sample, Summary};
use crate::objective;
use crate::runtime::Control;

/// Larger terms would cancel in a log-likelihood and leave only rounding, as when truncation hides all but a sliver.
const LARGEST_LOG: f64 = 1e9;

/// The runs of each summary, from the roughest. The first also pools the deductibles and limits.
const RUNS: [usize; 5] = [32, 64, 128, 512, 2048];
/// A summary has a few points for each run, so it saves little on fewer losses than this for each.
const LEAST_PER_RUN: usize = 6;

/// Values that the model rules out, such as thresholds out of order. The prior gives them no weight.
pub struct RuledOut;

pub struct Likelihood<'a> {
    pub model: &'a Model,
    /// In the user's units, and NaN where a parameter is free.
    fixed: &'a [f64],
    sample: &'a Sample,
    summaries: Vec<Summary>,
    /// Turns densities in the sample's unit into the user's.
    log_units: f64,
    is_kinked: bool,
    pub control: &'a Control<'a>,
}

impl<'a> Likelihood<'a> {
    pub fn new(model: &'a Model, fixed: &'a [f64], sample: &'a Sample, control: &'a Control<'a>) -> Self {
        let summary = |runs: usize| match Summary::new(sample, runs) {
            rough if runs == RUNS[0] => rough,
            finer => finer.with_exact_tails(sample),
        };
        let summaries = RUNS.into_iter().filter(|runs| LEAST_PER_RUN * runs < sample.cost()).map(summary).collect();
        let is_kinked = (0..model.joins.len()).any(|join| model.is_kinked_at(join));
        let log_units = sample.exact().total() * sample.unit.0.ln();
        Self { model, fixed, sample, summaries, log_units, is_kinked, control }
    }

    /// The detail at which nothing is summarised. Zero is the roughest.
    pub fn full_detail(&self) -> usize {
        self.summaries.len()
    }

    /// The places of the free parameters among the model's.
    pub fn free(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.fixed.len()).filter(|&i| self.fixed[i].is_nan())
    }

    /// All the model's values, from the free ones.
    pub fn completed(&self, mut free: impl Iterator<Item = f64>) -> Vec<f64> {
        self.fixed.iter().map(|&fixed| if fixed.is_nan() { free.next().unwrap_or(fixed) } else { fixed }).collect()
    }

    /// None where the values are allowed, but too extreme to give the losses any density.
    pub fn composite(&self, values: &[f64]) -> Result<Option<Composite<f64>>, RuledOut> {
        let (model, unit) = (self.model, self.sample.unit);
        if self.free().any(|i| values[i] < model.parameters[i].kind.least_fitted()) {
            return Err(RuledOut);
        }
        let frame = Frame { window: self.sample.window(), is_trial: true, ..Frame::plain(unit) };
        match model.working(values, unit).and_then(|working| model.assemble(&working, &frame)) {
            Ok(composite) if self.has_parts_in_order(&composite) => {
                let is_sound = composite.pieces.iter().all(|piece| piece.height < LARGEST_LOG)
                    && (frame.window == WHOLE_LINE || composite.log_probability(frame.window) > -LARGEST_LOG);
                Ok(is_sound.then_some(composite))
            }
            Err(Infeasible::NoMass { .. }) => Ok(None),
            _ => Err(RuledOut),
        }
    }

    /// As in a fit, a mixture's like parts stand in order of their medians, unless a fixed value tells them apart.
    fn has_parts_in_order(&self, composite: &Composite<f64>) -> bool {
        let model = self.model;
        if model.twins.iter().enumerate().all(|(part, &first)| part == first) {
            return true;
        }
        let order = model.median_order(composite);
        let moved = || model.parts().enumerate().filter(|&(place, _)| order[place] != place).flat_map(|own| own.1);
        let is_pinned = |piece: usize| {
            model.parameters.iter().zip(self.fixed).any(|(own, fixed)| !fixed.is_nan() && own.role.piece() == piece)
        };
        moved().next().is_none() || moved().any(is_pinned)
    }

    pub fn log(&self, values: &[f64], detail: usize) -> f64 {
        let Ok(Some(composite)) = self.composite(values) else { return f64::NEG_INFINITY };
        let on = |sample: &Sample| -objective::total(&composite, sample, 0.0, self.control) - self.log_units;
        let found = match self.summaries.get(detail) {
            Some(summary) if self.is_kinked => {
                let mut cuts = composite.thresholds();
                cuts.sort_by(f64::total_cmp);
                on(&summary.cut(self.sample, &cuts))
            }
            Some(summary) => on(&summary.sample),
            None => on(self.sample),
        };
        Some(found).filter(|found| found.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }
}
