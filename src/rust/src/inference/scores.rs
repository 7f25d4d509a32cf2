//! The gradient of one loss's term of the objective, and sums of its outer products.

use super::Fitted;
use crate::composite::{Composite, Range};
use crate::data::empirical::{onward, scatter};
use crate::data::imputation::{overlap, segment_at, Imputation, Spread};
use crate::data::sensitivity::Sensitivity;
use crate::data::Sample;
use crate::objective::{log_cell_density, Integrals};
use crate::runtime::Control;
use crate::special::matrix::Matrix;
use crate::special::{Dual, Real};

type Tangent = Dual<8>;

/// The losses whose scores are held at once.
const BATCH: usize = 1024;

pub struct Scores {
    tangents: Vec<Composite<Tangent>>,
    /// One for each tangent.
    integrals: Vec<Integrals<Tangent>>,
    size: usize,
    tuning: f64,
}

/// The scores within one truncation window.
pub struct Windowed<'a> {
    scores: &'a Scores,
    window: Range,
    log_probability: (f64, Vec<f64>),
    integral: Vec<f64>,
}

impl Scores {
    pub fn new(fitted: &Fitted, moving: &[usize]) -> Option<Self> {
        let (tangents, problem) = (fitted.chart.tangents(&fitted.u, moving)?, &fitted.chart.problem);
        let integrals =
            tangents.iter().map(|own| Integrals::new(own, problem.data.faithful(), problem.tuning)).collect();
        Some(Self { tangents, integrals, size: moving.len(), tuning: problem.tuning })
    }

    /// Any function of the distribution, with its gradient.
    pub fn gradient(&self, f: impl Fn(&Composite<Tangent>) -> Tangent) -> (f64, Vec<f64>) {
        let parts: Vec<Tangent> = self.tangents.iter().map(f).collect();
        (
            parts.first().map_or(0.0, |part| part.value),
            parts.iter().flat_map(|part| part.gradient).take(self.size).collect(),
        )
    }

    pub fn within(&self, window: Range) -> Windowed<'_> {
        let pairs = self.tangents.iter().zip(&self.integrals);
        let parts: Vec<_> = pairs.map(|(composite, own)| own.normaliser(composite, window)).collect();
        let slopes = parts.iter().flat_map(|part| part.log_probability.gradient).take(self.size).collect();
        Windowed {
            scores: self,
            window,
            log_probability: (parts.first().map_or(0.0, |part| part.log_probability.value), slopes),
            integral: parts.iter().flat_map(|part| part.integral.gradient).take(self.size).collect(),
        }
    }

    /// The expected Hessian of the objective, estimated from scores, and the variance of its gradient.
    pub fn outer_products(&self, sample: &Sample, control: &Control) -> (Matrix, Matrix) {
        if let Some(imputation) = (self.tuning > 0.0).then(|| sample.imputation()).flatten() {
            return self.imputed_products(imputation, sample.window(), control);
        }
        let (mut curvature, mut variance) = (Matrix::zeros(self.size), Matrix::zeros(self.size));
        for stratum in sample.strata.iter().take_while(|_| !control.stopped()) {
            let windowed = self.within(stratum.window.range);
            for ((score, power), &weight) in windowed.scores_at(&stratum.exact.y).zip(&stratum.exact.weights) {
                curvature.add_outer(weight * power, &score);
                variance.add_outer(weight, &windowed.pull_from(score, power));
            }
            for bin in &stratum.intervals {
                curvature.add_outer(
                    bin.weight,
                    &windowed.relative(self.gradient(|composite| composite.log_probability(bin.range)).1),
                );
            }
        }
        (curvature, variance)
    }

    /// The same for a robust fit with intervals. Each loss also moves the estimate that spreads them.
    fn imputed_products(&self, imputation: &Imputation, widest: Range, control: &Control) -> (Matrix, Matrix) {
        let (mut curvature, mut variance) = (Matrix::zeros(self.size), Matrix::zeros(self.size));
        let windows = imputation.strata.iter().take_while(|_| !control.stopped());
        let windows: Vec<Windowed> = windows.map(|stratum| self.within(stratum.direct.window.range)).collect();
        let spreading = Spreading::new(imputation, &self.within(widest), &windows);
        spreading.add_curvature(&mut curvature);
        let sensitivity = Sensitivity::new(imputation);
        let responses: Vec<_> = (0..self.size).map(|k| sensitivity.response(&spreading.leverage(k), control)).collect();
        for (place, (stratum, windowed)) in imputation.strata.iter().zip(&windows).enumerate() {
            let (direct, support) = (&stratum.direct, &imputation.support);
            let window = support.span(direct.window.range, true);
            let mut add = |weight: f64, span, mut pull: Vec<f64>| {
                pull.iter_mut().zip(&responses).for_each(|(own, response)| *own += response.to_loss(span, window));
                variance.add_outer(weight, &pull);
            };
            let exact = direct.exact.pairs().zip(windowed.scores_at(&direct.exact.y));
            let exact = exact.map(|((y, weight), score)| (weight, support.span((y, y), true), score));
            let cells = direct.intervals.iter();
            let cells = cells.map(|bin| (bin.weight, support.span(bin.range, false), windowed.cell_score(bin.range)));
            for (weight, span, (score, power)) in exact.chain(cells) {
                curvature.add_outer(weight * power, &score);
                add(weight, span, windowed.pull_from(score, power));
            }
            for spread in &stratum.spread {
                let mean = (0..self.size).map(|k| spreading.mean_pull(place, spread, k)).collect();
                add(spread.weight, spread.span, windowed.pull_from(mean, 1.0));
            }
        }
        (curvature, variance)
    }
}

/// The scores of the points over which intervals are spread, taken within the widest window.
struct Spreading<'a> {
    imputation: &'a Imputation,
    points: Vec<(Vec<f64>, f64)>,
    /// Sums of mass times power from each point on, and of that times the score of each parameter.
    powers: Vec<f64>,
    pulls: Vec<Vec<f64>>,
    /// What each stratum's own window multiplies the powers by, and takes from the scores.
    narrowings: Vec<(f64, Vec<f64>)>,
}

impl<'a> Spreading<'a> {
    fn new(imputation: &'a Imputation, widest: &Windowed, windows: &[Windowed]) -> Self {
        let (support, size) = (&imputation.support, widest.scores.size);
        let mut points: Vec<(Vec<f64>, f64)> = widest.scores_at(&support.y).collect();
        for block in &imputation.blocks {
            block.cell.inspect(|&cell| points[block.span.0..block.span.1].fill(widest.cell_score(cell)));
        }
        let sums = |factor: &dyn Fn(&[f64]) -> f64| {
            onward(points.iter().zip(&support.weights).map(|((score, power), mass)| mass * power * factor(score)))
        };
        let narrowing = |own: &Windowed| {
            let factor = (widest.scores.tuning * (widest.log_probability.0 - own.log_probability.0)).exp();
            (factor, widest.relative(own.log_probability.1.clone()))
        };
        let (powers, pulls) = (sums(&|_| 1.0), (0..size).map(|k| sums(&|score| score[k])).collect());
        Self { imputation, points, powers, pulls, narrowings: windows.iter().map(narrowing).collect() }
    }

    /// The mean of power times score over an interval of the stratum at `place`.
    fn mean_pull(&self, place: usize, spread: &Spread, k: usize) -> f64 {
        let ((factor, shift), (from, to)) = (&self.narrowings[place], spread.span);
        let sum = |onward: &[f64]| onward[from] - onward[to];
        factor * (sum(&self.pulls[k]) - shift[k] * sum(&self.powers)) / spread.mass
    }

    /// For each point, the sum over the intervals that hold it of a term times their weight over their mass.
    fn gathered(&self, term: impl Fn(usize, &Spread) -> f64) -> Vec<f64> {
        let strata = self.imputation.strata.iter().enumerate().take(self.narrowings.len());
        let spreads = strata.flat_map(|(place, stratum)| stratum.spread.iter().map(move |own| (place, own)));
        scatter(self.points.len(), spreads.map(|(place, own)| (own.span, term(place, own) * own.weight / own.mass)))
    }

    fn loads(&self) -> Vec<f64> {
        self.gathered(|place, _| self.narrowings[place].0)
    }

    fn shifts(&self, k: usize) -> Vec<f64> {
        self.gathered(|place, _| self.narrowings[place].0 * self.narrowings[place].1[k])
    }

    /// The derivative of the intervals' summed pull on a parameter in the mass of each point.
    fn leverage(&self, k: usize) -> Vec<f64> {
        let (loads, shifts, means) = (self.loads(), self.shifts(k), self.gathered(|i, own| self.mean_pull(i, own, k)));
        let own = |(j, (score, power)): (usize, &(Vec<f64>, f64))| power * (loads[j] * score[k] - shifts[j]) - means[j];
        self.points.iter().enumerate().map(own).collect()
    }

    /// A point's score is taken within the mean of the windows that put losses on it.
    fn add_curvature(&self, curvature: &mut Matrix) {
        let (loads, shifts): (_, Vec<_>) = (self.loads(), (0..curvature.size()).map(|k| self.shifts(k)).collect());
        for (j, (score, power)) in self.points.iter().enumerate().filter(|(j, own)| own.1 > 0.0 && loads[*j] > 0.0) {
            let score: Vec<f64> = score.iter().zip(&shifts).map(|(own, shift)| own - shift[j] / loads[j]).collect();
            curvature.add_outer(self.imputation.support.weights[j] * loads[j] * power, &score);
        }
    }
}

impl Windowed<'_> {
    fn relative(&self, mut gradient: Vec<f64>) -> Vec<f64> {
        gradient.iter_mut().zip(&self.log_probability.1).for_each(|(slope, common)| *slope -= common);
        gradient
    }

    /// For each loss, the gradient of the log density, and (1 + a)·f^a. A user's family gives many at once.
    fn scores_at<'b>(&'b self, y: &'b [f64]) -> impl Iterator<Item = (Vec<f64>, f64)> + 'b {
        y.chunks(BATCH).flat_map(move |y| {
            let logs = |composite: &Composite<Tangent>| {
                let mut logs: Vec<Tangent> = y.iter().map(|&y| Dual::constant(y)).collect();
                composite.log_densities(&mut logs);
                logs
            };
            let parts: Vec<Vec<Tangent>> = self.scores.tangents.iter().map(logs).collect();
            (0..y.len()).map(move |i| {
                let gradient = parts.iter().flat_map(|part| part[i].gradient).take(self.scores.size).collect();
                self.with_power((parts.first().map_or(0.0, |part| part[i].value - y[i]), gradient))
            })
        })
    }

    fn cell_score(&self, cell: Range) -> (Vec<f64>, f64) {
        self.with_power(self.scores.gradient(|composite| log_cell_density(composite, cell)))
    }

    fn with_power(&self, (log_density, gradient): (f64, Vec<f64>)) -> (Vec<f64>, f64) {
        let tuning = self.scores.tuning;
        let power =
            if tuning == 0.0 { 1.0 } else { (1.0 + tuning) * (tuning * (log_density - self.log_probability.0)).exp() };
        (if power > 0.0 { self.relative(gradient) } else { vec![0.0; gradient.len()] }, power)
    }

    fn pull_from(&self, mut score: Vec<f64>, power: f64) -> Vec<f64> {
        score.iter_mut().zip(&self.integral).for_each(|(slope, integral)| *slope = power * *slope - integral);
        score
    }

    /// Minus the gradient of the term of a loss at y.
    pub fn pull(&self, y: f64) -> Vec<f64> {
        let segments = self.scores.integrals.first().map_or(&[][..], |own| &own.segments);
        let (score, power) = match segments.first().map(|_| segments[segment_at(segments, y)]) {
            Some(segment) if segment.is_cell => self.cell_score(overlap(segment.range, self.window)),
            _ => self.scores_at(&[y]).next().unwrap_or_default(),
        };
        self.pull_from(score, power)
    }
}
