//! What policies pay.

use super::convert::{answer, numbers, Fields};
use super::host::controlled;
use super::losses::{read_loss, read_payments, read_ramps};
use super::models::read_range;
use crate::loss::cost_and_chance_of_each;
use extendr_api::prelude::*;

/// For one ground loss under each ramp: the expected payment, and the chance of any.
#[extendr]
fn rust_policy_costs(ground: Robj, ramps: Robj) -> Robj {
    answer(|| {
        let (cost, chance) = cost_and_chance_of_each(read_loss(&ground)?, &read_ramps(&ramps)?);
        Ok(list!(cost = cost, chance = chance).into())
    })
}

/// A payment from each two uniforms.
#[extendr]
fn rust_payment_draws(dist: Robj, uniforms: Robj, host: Robj) -> Robj {
    answer(|| {
        let (payments, uniforms) = (read_payments(&dist)?, numbers(&uniforms)?);
        let draw = payments.sampler(read_range(&Fields::new(&dist)?, "window")?);
        let drawn: Vec<f64> = controlled(&host, |control| {
            let pairs = uniforms.chunks_exact(2).take_while(|_| !control.stopped());
            Ok(pairs.map(|pair| draw(pair[0], pair[1])).collect())
        })?;
        Ok(drawn.into())
    })
}

/// The atoms of any distribution.
#[extendr]
fn rust_dist_atoms(dist: Robj) -> Robj {
    answer(|| {
        let atoms = read_loss(&dist)?.breaks().into_iter().map(|(x, log_mass)| (x, log_mass.exp()));
        let (amount, probability): (Vec<f64>, Vec<f64>) = atoms.filter(|own| own.1 > 0.0).unzip();
        Ok(list!(amount = amount, probability = probability).into())
    })
}

extendr_module! {
    mod payments;
    fn rust_policy_costs;
    fn rust_payment_draws;
    fn rust_dist_atoms;
}
