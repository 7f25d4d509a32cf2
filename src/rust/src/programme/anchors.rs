//! The chances of exceeding a few amounts, with each year's largest loss integrated out.
//!
//! Any year is a lesser one and a loss that is larger than all of its own. So a drawn year counts for the expected
//! number of such losses that would take it beyond the amount (Asmussen and Kroese, 2006). Under a heavy tail that
//! varies a hundred times less than whether the year itself got there.

use super::simulation::Simulation;
use super::strata::Aim;
use super::tower::{Party, Turn, PARTIES};
use super::world::World;
use super::years::Year;
use crate::doubt::SCENARIOS;

/// A batch has this many years under each tilt.
const YEARS_PER_TILT: usize = 2 * SCENARIOS;

/// For each party, in rising order of the amounts.
pub type ByParty = [Vec<f64>; 2];

/// Adds what one year gives to the chance of exceeding each amount.
fn add_year(world: &World, year: &Year, party: Party, turns: &[Turn], amounts: &[f64], chances: &mut [f64]) {
    let (mut loss, mut borne, mut placed, mut onward) = (0.0, year.amounts[party as usize], 0.0, turns.iter().peekable());
    for (amount, chance) in amounts.iter().zip(chances) {
        while let Some(turn) = onward.next_if(|turn| borne + party.share_of(placed) * (turn.loss - loss) <= *amount) {
            (borne, loss, placed) = (borne + party.share_of(placed) * (turn.loss - loss), turn.loss, turn.placed);
        }
        let needed = if borne > *amount { 0.0 } else { loss + (amount - borne) / party.share_of(placed) };
        if !(needed < f64::INFINITY) {
            return;
        }
        let rank = if needed < year.largest { year.first_rank } else { world.rank_of(needed).min(year.first_rank) };
        *chance += year.weight * year.rate * rank;
    }
}

/// One batch's estimates, and its number of years.
pub fn chances(simulation: &Simulation, amounts: &ByParty, seed: usize) -> (ByParty, usize) {
    let (mut found, mut turns) = (amounts.each_ref().map(|own| vec![0.0; own.len()]), Vec::new());
    let years = simulation.batch(&simulation.worlds, Aim::Anchors, YEARS_PER_TILT, seed, |world, year| {
        simulation.tower.turns_after(year.totals, &mut turns);
        for party in PARTIES {
            add_year(world, year, party, &turns, &amounts[party as usize], &mut found[party as usize]);
        }
    });
    (found, years)
}
