//! Parameter uncertainty, as scenarios. Every interval is a figure's spread over them, and a
//! predictive year is their mixture.

mod draws;
mod linear;
mod nodes;
mod payments;
mod spread;
mod strata;
mod views;

pub use draws::{choose_draws, of_draws};
pub use linear::{linearised, Direction};
pub use nodes::{gamma_factor, Node, Source, EVEN_WEIGHT, OTHER_SOURCES, SCENARIOS};
pub use spread::{central_interval, weighted_interval};
pub use views::{of_views, View};

use crate::loss::{Knots, Loss, Polyline, Windowed};
use crate::runtime::Control;

/// One way that the world may be. All losses of a year share it.
#[derive(Clone)]
pub struct Scenario {
    pub loss: Polyline,
    /// The expected number of losses, over the one that is quoted.
    pub rate: f64,
    /// The squared coefficient of variation of a year's own shock to the rate.
    pub shock: f64,
    /// Its probability. Only a blend's differ.
    pub weight: f64,
}

impl Scenario {
    /// One of `SCENARIOS` that are equally likely, with the quoted count.
    pub fn new(loss: Polyline) -> Self {
        Self { loss, rate: 1.0, shock: 0.0, weight: EVEN_WEIGHT }
    }
}

#[derive(Clone)]
pub struct Scenarios {
    /// Those of one optimum of a fit, of an average and of a forecast share their knots.
    pub all: Vec<Scenario>,
    /// How many losses they rest on, which tells how closely knots must follow a curve.
    pub losses: f64,
}

impl Scenarios {
    /// With the count left to the caller, who takes it as known.
    pub fn at_known_rate(mut self) -> Self {
        self.all.iter_mut().for_each(|scenario| (scenario.rate, scenario.shock) = (1.0, 0.0));
        self
    }

    /// That of the best estimate. Only a blend's differ.
    pub fn shock(&self) -> f64 {
        self.all.iter().map(|own| own.weight * own.shock).sum()
    }

    /// A figure's mean, from its value in each scenario.
    pub fn mean(&self, values: &[f64]) -> f64 {
        self.all.iter().zip(values).map(|(own, value)| own.weight * value).sum()
    }

    /// A figure's interval, from its value in each scenario.
    pub fn interval(&self, values: impl IntoIterator<Item = f64>, level: f64) -> (f64, f64) {
        weighted_interval(values.into_iter().zip(self.all.iter().map(|own| own.weight)).collect(), level)
    }

    /// Given that the loss lies in a window. `seen` is the best estimate within it, and `share` its probability.
    pub fn given(self, window: (f64, f64), seen: &dyn Loss, share: f64, control: &Control) -> Self {
        if window.1 == f64::INFINITY && self.all.iter().all(|own| window.0 <= own.loss.knots.amounts[0]) {
            return self;
        }
        let knots = Knots::following(seen, self.losses);
        let best = Polyline::through(seen, &knots);
        let within = |i: usize| match Windowed::new(&self.all[i].loss, window) {
            Some(own) => {
                let rate = self.all[i].rate * own.log_share.exp() / share;
                Scenario { loss: Polyline::through(&own, &knots), rate, ..self.all[i] }
            }
            None => Scenario { loss: best.clone(), rate: 0.0, ..self.all[i] },
        };
        Self { all: control.map(self.all.len(), true, within), ..self }
    }

    /// The interval of a layer's cost per loss.
    pub fn layer_interval(&self, (attachment, limit): (f64, f64), level: f64) -> (f64, f64) {
        let (lower, upper) = self.interval(self.all.iter().map(|own| own.loss.layer_cost(attachment, limit)), level);
        (lower.min(limit), upper.min(limit))
    }
}
