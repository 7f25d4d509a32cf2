//! Refits to resampled or simulated data.

use super::Fitted;
use crate::composite::Composite;
use crate::data::reporting::Reporting;
use crate::data::resample::{self, Stream};
use crate::data::Prepared;
use crate::search::{self, Chart, Effort, Problem};

#[derive(Clone, Copy)]
pub enum Scheme {
    Resample,
    /// Draw from the fit, then censor and group as the data are.
    Simulate,
}

/// In the order of `replicate_failures` in R.
#[derive(Clone, Copy)]
pub enum Failure {
    TooFewDistinct,
    NoOptimum,
    /// A regression's column rests on censored losses alone, so its coefficient may be infinite.
    AllCensored,
    Aliased,
}

pub struct Bootstrap<'a> {
    pub fitted: &'a Fitted<'a>,
    /// The fit and its rivals, to start each refit from.
    pub seeds: &'a [Composite<f64>],
    pub scheme: Scheme,
    pub seed: u64,
}

impl Bootstrap<'_> {
    /// The refit with each part of a mixture in the place of the fit's part that it is most like.
    fn matched<'b>(&self, refit: Fitted<'b>) -> Fitted<'b> {
        let Some(order) = self.fitted.matching_order(&refit.composite) else { return refit };
        let composite = refit.chart.problem.model.reordered(&refit.composite, &order);
        Fitted { u: refit.chart.coordinates(&composite), chart: refit.chart, composite }
    }

    /// Applies `work` to each of `times` samples, on several threads if `share` is set.
    pub fn each_sample<R: Send>(
        &self,
        times: usize,
        share: bool,
        work: impl Fn(&Prepared) -> Result<R, Failure> + Sync,
    ) -> Vec<Result<R, Failure>> {
        let problem = &self.fitted.chart.problem;
        let reporting = matches!(self.scheme, Scheme::Simulate).then(|| Reporting::new(&problem.data.full));
        let replicate = |number: usize| {
            let (sample, stream) = (&problem.data.full, &mut Stream::new(self.seed, number));
            work(&Prepared::new(match &reporting {
                None => resample::with_replacement(sample, stream),
                Some(reporting) => {
                    resample::from_model(sample, &self.fitted.composite, reporting, stream).ok_or(Failure::NoOptimum)?
                }
            }))
        };
        problem.control.steps(times, share, replicate)
    }

    /// Applies `measure` to each of `times` refits.
    pub fn run<R: Send>(&self, times: usize, measure: impl Fn(&Fitted) -> Option<R> + Sync) -> Vec<Result<R, Failure>> {
        let problem = &self.fitted.chart.problem;
        self.each_sample(times, problem.model.is_thread_safe(), |data| {
            let chart = Chart::new(Problem { data, ..problem.clone() });
            if !chart.has_enough_data() {
                return Err(Failure::TooFewDistinct);
            }
            let first = |effort: Effort| {
                search::optima(&chart, effort, self.seeds)
                    .into_iter()
                    .find_map(|point| measure(&self.matched(Fitted::at(&chart, point.u)?)))
            };
            first(Effort::REFIT).or_else(|| first(Effort::GLOBAL)).ok_or(Failure::NoOptimum)
        })
    }
}
