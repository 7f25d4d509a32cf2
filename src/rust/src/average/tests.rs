//! The average against what is known in closed form, and its continuity in the losses.

use super::*;
use crate::composite::{Atom, Blend, Distribution, Family, Model};
use crate::data::resample::Stream;
use crate::data::{Claims, Sample};
use crate::loss::Loss;
use crate::runtime::Control;
use crate::special::{assert_close, Side};
use statrs::distribution::{ContinuousCDF, Gamma};

fn averaged(claims: Claims, index: &[f64]) -> Average {
    let found = Average::new(&Sample::new(&claims), Prior::from_index(index), &Control::new(1, None));
    found.unwrap_or_else(|_| panic!("a refusal"))
}

fn plain(losses: &[f64]) -> Average {
    averaged(Claims { left: losses, ..Claims::default() }, &[])
}

fn curve(average: &Average) -> Blend {
    let part = |part: Part| {
        let model =
            Model { support: part.support, ..Model::new(vec![Family::named(part.family).unwrap()], Vec::new()) };
        (part.weight.ln(), Distribution::in_unit(&model, &part.values, crate::family::Unit(1.0)).unwrap())
    };
    let atom = |own: Settlement| Atom { amount: own.amount, log_weight: own.probability.ln() };
    let atoms: Vec<Atom> = average.atoms().into_iter().map(atom).collect();
    Blend::new(average.parts().into_iter().map(part).collect(), &atoms).unwrap()
}

fn lognormal(count: usize, seed: usize) -> Vec<f64> {
    let mut stream = Stream::new(1, seed);
    (0..count).map(|_| (1.2 * stream.normal()).exp()).collect()
}

#[test]
fn the_probabilities_sum_to_one_and_the_body_keeps_its_mean() {
    for count in [10, 11, 19, 45, 700] {
        let losses = lognormal(count, count);
        let average = plain(&losses);
        assert_close(average.parts().iter().map(|part| part.weight).sum(), 1.0, 1e-12);
        let cap = average.tails[0].threshold;
        let capped = losses.iter().map(|x| x.min(cap)).sum::<f64>() / count as f64;
        assert_close(curve(&average).layer_cost(0.0, cap), capped, 1e-7);
    }
}

#[test]
fn a_range_for_the_index_is_a_conjugate_gamma_prior() {
    let Prior::Range(prior) = Prior::from_index(&[1.2, 2.5]) else { panic!("not a range") };
    let gamma = Gamma::new(prior.events, prior.exposure).unwrap();
    assert_close(gamma.cdf(1.2) / 0.025, 1.0, 0.01);
    assert_close(gamma.sf(2.5) / 0.025, 1.0, 0.01);
    let losses = [1.3, 2.0, 2.2, 9.0];
    let average = averaged(Claims { left: &losses, below: &[1.0], ..Claims::default() }, &[1.2, 2.5]);
    let index = (prior.events + 4.0) / (prior.exposure + losses.iter().map(|x: &f64| x.ln()).sum::<f64>());
    assert_close(curve(&average).log_tail(10.0, Side::Upper), -index * 10f64.ln(), 1e-9);
}

#[test]
fn no_price_jumps_as_one_loss_moves() {
    for seed in 0..4 {
        let mut losses = lognormal(30 + 60 * seed, seed);
        let mut price = |step: i32| {
            losses[0] = 1.02f64.powi(step);
            curve(&plain(&losses)).layer_cost(10.0, 40.0)
        };
        let prices: Vec<f64> = (0..300).map(&mut price).collect();
        assert!(prices.windows(2).all(|pair| (pair[1] / pair[0]).ln().abs() < 0.03));
    }
}

#[test]
fn the_scenarios_of_the_body_have_binomial_errors() {
    let average = plain(&lognormal(2000, 7));
    let best = curve(&average);
    let (x, scenarios) = (best.quantile(0.5f64.ln(), Side::Upper), average.scenarios(&best, &Control::new(1, None)));
    let errors: Vec<f64> = scenarios.all.iter().map(|own| own.loss.log_tail(x, Side::Upper).exp() - 0.5).collect();
    let moment = |order: i32| errors.iter().map(|error| error.powi(order)).sum::<f64>() / errors.len() as f64;
    assert!(moment(1).abs() < 1e-3);
    assert_close(moment(2) / (0.25 / 2000.0), 1.0, 0.1);
}

#[test]
fn one_loss_at_risk_does_not_take_half_of_the_probability() {
    let mut losses: Vec<f64> = lognormal(3000, 3).into_iter().filter(|x| *x > 0.5).collect();
    let mut below = vec![0.5; losses.len()];
    losses.push(0.3);
    below.push(0.25);
    let average = averaged(Claims { left: &losses, below: &below, ..Claims::default() }, &[]);
    let survival = |x: f64| crate::special::normal::log_upper(x.ln() / 1.2);
    assert_close(curve(&average).log_tail(0.5, Side::Upper).exp(), (survival(0.5) - survival(0.25)).exp(), 0.06);
}
