//! A cover's expected payment and chances, refined until two grids agree on them.

use crate::annual::cover::Cover;
use crate::annual::grid::{Grid, Ladder};
use crate::runtime::Control;

#[derive(Clone, Copy, Default)]
pub struct Figures {
    pub expected: f64,
    /// The expected reinstatement premiums, as a share of the initial premium.
    pub reinstated: f64,
    pub p_attach: f64,
    pub p_exhaust: f64,
}

/// How far figures may be off.
#[derive(Default)]
pub struct Shortfall {
    /// As an amount.
    pub expected: f64,
    /// For the chances of attaching and exhausting, as a share of each.
    pub chances: f64,
    /// As a share of each.
    pub quantiles: f64,
}

pub fn settle(cover: &Cover, ladder: &mut Ladder, control: &Control) -> (Figures, Shortfall) {
    let agreed = ladder.precision().price_gap;
    let marks = (0..=cover.reinstatements.len()).map(|k| cover.used_up(k)).chain([cover.ceiling()]);
    let within = marks.filter(|x| *x > ladder.year.floor && *x <= ladder.top());
    let mut places: Vec<usize> = within.map(|x| ladder.place(x)).collect();
    places.dedup();
    if rounding(cover, ladder, &places).1 > agreed * figures(cover, ladder, Grid::Fine).expected {
        places.iter().for_each(|&place| ladder.soften(place));
    }
    loop {
        let (fine, coarse) = (figures(cover, ladder, Grid::Fine), figures(cover, ladder, Grid::Coarse));
        let (noise, slack) = rounding(cover, ladder, &places);
        let gap = |figure: fn(&Figures) -> f64| (figure(&fine) - figure(&coarse)).abs();
        let is_short = gap(|f| f.expected) > agreed * fine.expected + slack
            || gap(|f| f.reinstated) > agreed
            || gap(|f| f.p_attach) > 10.0 * (agreed * fine.p_attach + noise)
            || gap(|f| f.p_exhaust) > 10.0 * (agreed * fine.p_exhaust + noise);
        if !is_short || control.stopped() || !ladder.refine_at(&places) {
            let expected = gap(|f| f.expected) + slack + ladder.year.severity.error * fine.expected;
            let attaching = ladder.dispute_near(cover.aggregate_deductible) / fine.p_attach;
            let chances = attaching.max(ladder.dispute_near(cover.ceiling()) / fine.p_exhaust).max(0.0);
            return (fine, Shortfall { expected, chances, quantiles: ladder.blur.max(ladder.year.severity.error) });
        }
    }
}

/// What rounding and the ladder's end leave open: in a probability, and in the expected payment.
fn rounding(cover: &Cover, ladder: &Ladder, places: &[usize]) -> (f64, f64) {
    let noise = places.iter().map(|&i| ladder.rungs[i].fine.noise).fold(0.0, f64::max);
    let (year, top, deductible) = (ladder.year, ladder.top(), cover.aggregate_deductible);
    let width = |x: f64| if x <= top { (x - year.floor).max(0.0) } else { 0.0 };
    let is_on_one_rung = cover.ceiling() <= top && ladder.place(deductible) == ladder.place(cover.ceiling());
    let width = if is_on_one_rung { cover.aggregate_limit } else { width(deductible) + width(cover.ceiling()) };
    let unseen = match deductible > top {
        true => ladder.resolution(&ladder.rungs[0].fine) * cover.aggregate_limit.min(top - year.floor),
        false => 0.0,
    };
    (noise, noise * width + unseen + 4.0 * f64::EPSILON * ladder.at(deductible.min(top)).limited_mean)
}

fn figures(cover: &Cover, ladder: &Ladder, grid: Grid) -> Figures {
    let (year, deductible, ceiling) = (ladder.year, cover.aggregate_deductible, cover.ceiling());
    let at = |x: f64| ladder.on(x, grid);
    let used = |k: usize| at(cover.used_up(k)).limited_mean;
    let charge = |(k, rate): (usize, &f64)| rate * (used(k + 1) - used(k)).max(0.0) / cover.limit;
    let noise = |x: f64| ladder.rungs[ladder.place(x)].fine.noise;
    // Where the grid's share is lost in rounding, the exact share is the better guess.
    let survival = |x: f64| match at(x).survival {
        faint if faint < 10.0 * noise(x) && x <= ladder.top() => year.exact_part(x).survival.max(0.0),
        clear => clear.min(year.reach),
    };
    let expected = match at(ceiling).limited_mean {
        f64::INFINITY => f64::INFINITY,
        whole => (whole - used(0)).clamp(0.0, cover.aggregate_limit),
    };
    Figures {
        expected,
        reinstated: cover.reinstatements.iter().enumerate().map(charge).sum(),
        p_attach: survival(deductible),
        p_exhaust: (survival(ceiling) + year.mass_at(ceiling)).min(survival(deductible)),
    }
}
