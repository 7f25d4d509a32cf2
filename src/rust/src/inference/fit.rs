//! A fit as the user sees it.

use super::Uncertainty;
use crate::composite::{Composite, Distribution};
use crate::objective::{self, negative_log_likelihood};
use crate::search::{self, Chart, Effort, Point, Problem};
use crate::special::sort_by_number;

/// The shares by which an optimum is drawn back, until it can be reported.
const RETREATS: [f64; 5] = [0.0, 1e-8, 1e-5, 1e-3, 1e-2];

/// A point in a chart, with the distribution that it stands for.
pub struct Fitted<'a> {
    pub chart: &'a Chart<'a>,
    pub u: Vec<f64>,
    pub composite: Composite<f64>,
}

pub struct Report {
    /// Every parameter of the model, in the user's units.
    pub values: Vec<f64>,
    pub nll: f64,
    /// The mean density power divergence in the user's units, or the NLL.
    pub objective: f64,
}

pub struct Estimate {
    pub report: Report,
    pub uncertainty: Uncertainty,
}

pub struct Fit {
    /// The distinct optima, best first.
    pub optima: Vec<Estimate>,
}

impl<'a> Fitted<'a> {
    pub fn at(chart: &'a Chart<'a>, u: Vec<f64>) -> Option<Self> {
        Some(Self { composite: chart.composite(&u)?, chart, u })
    }

    pub fn from_values(chart: &'a Chart<'a>, values: &[f64]) -> Option<Self> {
        let composite = Self::assemble(chart, values)?;
        Some(Self { u: chart.coordinates(&composite), chart, composite })
    }

    /// The distribution with these values, in the data's unit.
    pub fn assemble(chart: &Chart, values: &[f64]) -> Option<Composite<f64>> {
        let (model, frame) = (chart.problem.model, chart.frame());
        let working = model.working(values, frame.unit).ok()?;
        model.assemble(&working, &crate::composite::Frame { recoded: &[], is_trial: false, ..frame }).ok()
    }

    pub fn values(&self) -> Vec<f64> {
        let model = self.chart.problem.model;
        model
            .parameters
            .iter()
            .map(|p| p.kind.public(model.read(&self.composite, p.role), self.composite.unit))
            .collect()
    }

    /// The order that makes the parts of `other` most like this fit's own, if they have changed places.
    pub fn matching_order(&self, other: &Composite<f64>) -> Option<Vec<usize>> {
        let Problem { model, data, fixed, .. } = &self.chart.problem;
        model.matching_order(other, &self.composite, data.window, |order| model.keeps_fixed(other, order, fixed))
    }

    /// The values, if they give a distribution.
    pub fn usable_values(&self) -> Option<Vec<f64>> {
        Some(self.values()).filter(|values| Distribution::new(self.chart.problem.model, values).is_ok())
    }

    /// The figures are recomputed from the reported values, so they owe nothing to the search's coordinates.
    fn report(&self) -> Option<Report> {
        let (problem, values) = (&self.chart.problem, self.usable_values()?);
        let (sample, tuning) = (&problem.data.full, problem.tuning);
        let reported = Self::assemble(self.chart, &values)?;
        let nll = negative_log_likelihood(&reported, sample, problem.control);
        let divergence = || {
            let mean = objective::total(&reported, sample, tuning, problem.control) / sample.total;
            (mean - 1.0 / tuning) * sample.unit.0.powf(-tuning)
        };
        let objective = if tuning == 0.0 { nll } else { divergence() };
        objective.is_finite().then_some(Report { values, nll, objective })
    }
}

/// A descent may end where a user's density all but underflows, and in another unit that point has no distribution.
fn reported<'a>(chart: &'a Chart<'a>, Point { u, .. }: Point) -> Option<(Report, Fitted<'a>)> {
    RETREATS.into_iter().find_map(|share| {
        let drawn_back = |(i, &u): (usize, &f64)| if chart.coding(i).is_some() { u * (1.0 - share) } else { u };
        let fitted = Fitted::at(chart, u.iter().enumerate().map(drawn_back).collect())?;
        Some((fitted.report()?, fitted))
    })
}

impl Fit {
    pub fn new(chart: &Chart, effort: Effort, seeds: &[Composite<f64>]) -> Self {
        let optima = search::optima(chart, effort, seeds);
        let mut found: Vec<_> = optima.into_iter().filter_map(|point| reported(chart, point)).collect();
        sort_by_number(&mut found, |own| own.0.objective);
        let judge = |rank: usize| Uncertainty::new(&found[rank].1, rank == 0);
        // On large data each sum is itself shared among the threads.
        let shares = chart.problem.shares() && !chart.problem.data.is_large();
        let judged = chart.problem.control.map(found.len(), shares, judge);
        let estimate = |((report, _), uncertainty)| Estimate { report, uncertainty };
        Self { optima: found.into_iter().zip(judged).map(estimate).collect() }
    }
}
