//! Seeded examples over all families and joins, for property tests.

use super::{Distribution, Family, Join, Model};
use crate::family::table::{Form, FAMILIES};
use crate::family::Kind;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Every pair of families, with the kinds of join in rotation and random feasible parameters.
pub fn models() -> Vec<(String, Model, Vec<f64>)> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let heads = FAMILIES.iter().filter(|row| !matches!(row.form, Form::Pareto | Form::Gpd));
    let tails = || FAMILIES.iter().filter(|row| row.form != Form::Power);
    let pairs = heads.flat_map(|head| tails().map(move |tail| (head, tail))).enumerate();
    let composed = pairs.map(|(i, (head, tail))| {
        let join = [Join::Smooth, Join::Continuous, Join::Smooth, Join::Free, Join::Mode, Join::Bulk][(i + i / 21) % 6];
        let is_possible = match join {
            Join::Mode => (head.can_have_mode() || head.form == Form::Power) && tail.can_have_mode(),
            Join::Bulk => head.form != Form::Power,
            // Nothing joins a rising power law smoothly to a falling one.
            _ => (head.form, tail.form) != (Form::Power, Form::Pareto),
        };
        let join = if is_possible { join } else { Join::Continuous };
        (
            format!("{}-{} {join:?}", head.name, tail.name),
            Model::new(vec![Family::BuiltIn(head), Family::BuiltIn(tail)], vec![join]),
        )
    });
    let named = ["lnormpareto", "cooray", "czeledin", "explnormpareto"]
        .map(|stem| (stem.to_string(), Model::named(stem).unwrap()));
    let mut draw = |kind: Kind| match kind {
        Kind::Probability | Kind::Index => random.gen_range(0.1..0.8),
        _ => random.gen_range(-0.7..1.2f64).exp(),
    };
    let with_values = |(name, model): (String, Model)| loop {
        let values: Vec<f64> = model.parameters.iter().map(|parameter| draw(parameter.kind)).collect();
        if Distribution::new(&model, &values).is_ok() {
            return (name, model, values);
        }
    };
    composed.chain(named).map(with_values).collect()
}

pub fn distributions() -> impl Iterator<Item = (String, Distribution)> {
    models().into_iter().map(|(name, model, values)| (name, Distribution::new(&model, &values).unwrap()))
}
