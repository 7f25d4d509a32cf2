//! What policies pay.

use super::convert::{answer, check_computed, numbers, Fields};
use super::host::{controlled, unfilled_doubles};
use super::losses::{is_thread_safe, read_loss, read_payments, read_ramps};
use super::models::read_range;
use crate::loss::cost_and_chance_of_each;
use extendr_api::prelude::*;

/// Few enough to hear an interrupt where each draw is a search.
const DRAWS_IN_TASK: usize = 256;

/// For one ground loss under each ramp: the expected payment, and the chance of any.
#[extendr]
fn rust_policy_costs(ground: Robj, ramps: Robj) -> Robj {
    answer(|| {
        let (cost, chance) = cost_and_chance_of_each(read_loss(&ground)?, &read_ramps(&ramps)?);
        check_computed("cost of a policy", &cost)?;
        Ok(list!(cost = cost, chance = chance).into())
    })
}

/// A payment from each two uniforms.
#[extendr]
fn rust_payment_draws(dist: Robj, uniforms: Robj, host: Robj) -> Robj {
    answer(|| {
        let (payments, uniforms) = (read_payments(&dist)?, numbers(&uniforms)?);
        let draw = payments.sampler(read_range(&Fields::new(&dist)?, "window")?);
        let (mut drawn, is_shared) = (unfilled_doubles(uniforms.len() / 2), is_thread_safe(&dist)?);
        let slots = drawn.as_real_slice_mut().unwrap_or_default();
        controlled(&host, |control| {
            let tasks = slots.chunks_mut(DRAWS_IN_TASK).zip(uniforms.chunks(2 * DRAWS_IN_TASK));
            control.for_each(tasks, is_shared, |(slots, uniforms)| {
                if !control.stopped() {
                    slots.iter_mut().zip(uniforms.chunks_exact(2)).for_each(|(slot, own)| *slot = draw(own[0], own[1]));
                }
            });
            Ok(())
        })?;
        Ok(drawn)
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

#[extendr]
fn rust_standard_deviation(dist: Robj) -> Robj {
    answer(|| Ok(read_loss(&dist)?.standard_deviation().into()))
}

extendr_module! {
    mod payments;
    fn rust_policy_costs;
    fn rust_payment_draws;
    fn rust_dist_atoms;
    fn rust_standard_deviation;
}
