//! Risk measures: their intervals, and how they stand to the data's own.

use super::claims::{read_pairs, read_whole_sample};
use super::convert::answer;
use super::host::controlled;
use super::losses::read_loss;
use super::scenarios::read_scenarios;
use crate::data::empirical;
use crate::inference::experience::layer_score;
use crate::loss::Loss;
use crate::special::Side;
use extendr_api::prelude::*;

/// The interval of the quantile at each probability, or of the tail value.
#[extendr]
fn rust_risk_ends(uncertainty: Robj, probabilities: Vec<f64>, is_tail_value: bool, level: f64, host: Robj) -> Robj {
    answer(|| {
        let ends = controlled(&host, |control| {
            let scenarios = read_scenarios(&uncertainty, control)?;
            let figure = |loss: &dyn Loss, p: f64| match is_tail_value {
                true => loss.tail_value(p),
                false => loss.quantile(p.ln(), Side::Lower),
            };
            let interval = |i: usize| {
                scenarios.interval(scenarios.all.iter().map(|own| figure(&own.loss, probabilities[i])), level)
            };
            Ok(control.steps(probabilities.len(), true, interval))
        })?;
        let (lower, upper): (Vec<f64>, Vec<f64>) = ends.into_iter().unzip();
        Ok(list!(lower = lower, upper = upper).into())
    })
}

/// The same figures of the losses' distribution without a model, per loss between two amounts.
#[extendr]
fn rust_risk_experience(data: Robj, window: Vec<f64>, probabilities: Vec<f64>, is_tail_value: bool) -> Robj {
    answer(|| {
        let sample = read_whole_sample(&data)?;
        let masses = empirical::spread_masses(&sample, empirical::evenly);
        let window = (sample.unit.log(window[0]), sample.unit.log(window[1]));
        let figures = if is_tail_value { empirical::tail_values } else { empirical::quantiles };
        Ok(figures(&sample, &masses, window, &probabilities).into())
    })
}

/// The normal score of each layer's experience under a distribution.
#[extendr]
fn rust_layer_scores(dist: Robj, attachment: Robj, limit: Robj, experience: Vec<f64>, sizes: Vec<f64>) -> Robj {
    answer(|| {
        let (loss, layers) = (read_loss(&dist)?, read_pairs(&attachment, &limit)?);
        let score = |(layer, (experience, size))| layer_score(&*loss, layer, experience, size);
        Ok(layers.into_iter().zip(experience.into_iter().zip(sizes)).map(score).collect::<Vec<f64>>().into())
    })
}

extendr_module! {
    mod risk;
    fn rust_risk_ends;
    fn rust_risk_experience;
    fn rust_layer_scores;
}
