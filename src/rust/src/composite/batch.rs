//! Density, CDF and quantile of long vectors.
//!
//! Each block is sorted into its pieces and run through vector loops on plain probabilities. Any
//! lane that those cannot give to full accuracy is redone by the scalar code, in log space.

use super::distribution::beyond;
use super::{Distribution, Law, Piece};
use crate::family::Unit;
use crate::runtime::simd::dispatch;
use crate::runtime::Control;
use crate::special::lanes::{each, exp, exp_m1, limit, ln, ln_1p};
use crate::special::Side;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const BLOCK: usize = 256;
const CHUNK: usize = 1 << 13;
/// Beyond these a probability has underflowed, or its complement has lost digits.
const TRUSTED: std::ops::Range<f64> = 1e-280..0.99;
/// A probability within this share of a threshold's may belong to a gap, which is left to the scalar code.
const BESIDE_GAP: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    Density,
    Probability,
    Quantile,
}

#[derive(Clone, Copy)]
pub struct Request {
    pub function: Function,
    pub side: Side,
    /// Whether densities and probabilities are logs, going in or out.
    pub log: bool,
}

/// On one piece, the composite's tail on `side` is `offset` + `factor`·(the family's own tail).
#[derive(Clone, Copy)]
struct Affine {
    side: Side,
    offset: f64,
    factor: f64,
}

pub struct Plan<'a> {
    distribution: &'a Distribution,
    request: Request,
    /// Each piece takes the inputs above the first bound, up to and including the second.
    routes: Vec<((f64, f64), Option<Affine>)>,
}

impl<'a> Plan<'a> {
    pub fn new(distribution: &'a Distribution, request: Request) -> Self {
        let (composite, edges) = (&distribution.composite, &distribution.edges);
        let route = |(j, piece): (usize, &Piece<f64>)| {
            let amounts = (edges[j], edges[j + 1].min(f64::MAX));
            if request.function == Function::Density {
                return (amounts, None);
            }
            let outside = |y: f64, side: Side| composite.log_probability(beyond(y, side));
            let side = if amounts.0 > 0.0 && j + 2 == edges.len() { Side::Upper } else { Side::Lower };
            let log_factor = piece.height - if let Law::BuiltIn(law) = &piece.law { law.log_height() } else { 0.0 };
            let (weight, own) = (
                outside(piece.edge(side), side).exp(),
                (piece.height + piece.law.log_tail(piece.edge(side), side)).exp(),
            );
            let usable = log_factor.abs() < 30.0 && own <= 16.0 * weight;
            let affine = usable.then(|| Affine { side, offset: weight - own, factor: log_factor.exp() });
            if request.function == Function::Probability {
                return (amounts, affine);
            }
            let input = |y: f64| if request.log { outside(y, request.side) } else { outside(y, request.side).exp() };
            let (a, b) = (input(piece.lower), input(piece.upper));
            let margin = |end: f64| if composite.may_have_gaps() { BESIDE_GAP * end.abs().min(f64::MAX) } else { 0.0 };
            ((a.min(b) + margin(a.min(b)), a.max(b) - margin(a.max(b))), affine)
        };
        // Overlapping pieces have no routes, and are left to the scalar code.
        let routed = if composite.is_end_to_end() { composite.pieces.as_slice() } else { &[] };
        Self { distribution, request, routes: routed.iter().enumerate().map(route).collect() }
    }

    /// Fills `output`, and reports whether a NaN arose from an input that was not one.
    pub fn run(&self, input: &[f64], output: &mut [f64]) -> bool {
        let mut made_nan = false;
        for (input, output) in input.chunks(BLOCK).zip(output.chunks_mut(BLOCK)) {
            if block(self, input, output) {
                for (&x, slot) in input.iter().zip(output).filter(|(_, slot)| slot.is_nan()) {
                    *slot = if x.is_nan() { x } else { self.request.scalar(self.distribution, x) };
                    made_nan |= slot.is_nan() && !x.is_nan();
                }
            }
        }
        made_nan
    }

    fn is_worth_sharing(&self, length: usize) -> bool {
        length > 2 * CHUNK && self.distribution.composite.is_thread_safe()
    }

    pub fn run_shared(&self, input: &[f64], output: &mut [f64], control: &Control) -> bool {
        let made_nan = AtomicBool::new(false);
        let chunks = input.chunks(CHUNK).zip(output.chunks_mut(CHUNK));
        control.for_each(chunks, self.is_worth_sharing(input.len()), |(input, output)| {
            made_nan.fetch_or(!control.stopped() && self.run(input, output), Relaxed);
        });
        made_nan.into_inner()
    }

    /// The same on an input that `supply` writes on the calling thread, a chunk at a time.
    pub fn run_supplied(&self, supply: impl Fn(&mut [f64]), output: &mut [f64], control: &Control) -> bool {
        let (made_nan, share) = (AtomicBool::new(false), self.is_worth_sharing(output.len()));
        let supplied = output.chunks_mut(CHUNK).map(|chunk| {
            (!control.stopped()).then(|| {
                supply(chunk);
                chunk
            })
        });
        control.relay(supplied, share, |chunk| {
            let Some(chunk) = chunk else { return };
            let mut input = [0.0; BLOCK];
            for block in chunk.chunks_mut(BLOCK).take_while(|_| !control.is_cancelled()) {
                input[..block.len()].copy_from_slice(block);
                if self.run(&input[..block.len()], block) {
                    made_nan.store(true, Relaxed);
                }
            }
            control.stopped();
        });
        made_nan.into_inner()
    }
}

impl Request {
    pub fn scalar(self, distribution: &Distribution, x: f64) -> f64 {
        self.apply(
            x,
            |x| distribution.log_density(x),
            |x, side| distribution.log_tail(x, side),
            |log_p, side| distribution.quantile(log_p, side),
        )
    }

    pub fn apply(
        self,
        x: f64,
        log_density: impl Fn(f64) -> f64,
        log_tail: impl Fn(f64, Side) -> f64,
        quantile: impl Fn(f64, Side) -> f64,
    ) -> f64 {
        let Request { function, side, log } = self;
        let finish = |log_value: f64| if log { log_value } else { log_value.exp() };
        match function {
            Function::Density => finish(log_density(x)),
            Function::Probability => finish(log_tail(x, side)),
            Function::Quantile => match if log { x } else { x.ln() } {
                log_p if log_p <= 0.0 => quantile(log_p, side),
                _ => f64::NAN,
            },
        }
    }
}

dispatch! {
    /// Returns whether any lane is left for the scalar code.
    fn block(plan: &Plan, input: &[f64], output: &mut [f64]) -> bool = lane_block
}

#[inline(always)]
fn lane_block<const FMA: bool>(plan: &Plan, input: &[f64], output: &mut [f64]) -> bool {
    output.fill(f64::NAN);
    let (mut values, mut spare, mut places) = ([0.0; BLOCK], [0.0; BLOCK], [0u8; BLOCK]);
    let unit = plan.distribution.unit().0;
    for (piece, &((above, up_to), affine)) in plan.distribution.composite.pieces.iter().zip(&plan.routes) {
        let mut count = 0;
        for (place, &x) in input.iter().enumerate() {
            (values[count % BLOCK], places[count % BLOCK]) = (x, place as u8);
            count += usize::from((x > above) & (x <= up_to));
        }
        if count == 0 {
            continue;
        }
        // Repeating a value fills the last vector, which is quicker than a scalar remainder.
        let padded = if count > 1 && matches!(piece.law, Law::BuiltIn(_)) { count.next_multiple_of(4) } else { count };
        let first = values[0];
        values[count..padded].fill(first);
        let lanes = &mut values[..padded];
        match (plan.request.function, affine) {
            (Function::Density, _) => densities::<FMA>(piece, unit, plan.request.log, lanes, &mut spare),
            (Function::Probability, Some(affine)) => probabilities::<FMA>(piece, unit, affine, plan.request, lanes),
            (Function::Quantile, Some(affine)) => quantiles::<FMA>(piece, unit, affine, plan.request, lanes),
            (_, None) => continue,
        }
        for (&place, &value) in places[..count].iter().zip(&values) {
            output[usize::from(place)] = value;
        }
    }
    output.iter().fold(false, |any, value| any | value.is_nan())
}

#[inline(always)]
fn trusted(p: f64) -> f64 {
    if TRUSTED.contains(&p) {
        p
    } else {
        f64::NAN
    }
}

#[inline(always)]
fn densities<const FMA: bool>(piece: &Piece<f64>, unit: f64, log: bool, lanes: &mut [f64], spare: &mut [f64]) {
    let (anchor, inverse) = (piece.law.anchor(), unit.recip());
    each!(lanes, |x| ln::<FMA>(x * inverse) - anchor);
    let spare = &mut spare[..lanes.len()];
    let (linear, bend) = match &piece.law {
        Law::BuiltIn(law) => {
            law.curve.lane_bends::<FMA, false>(lanes, [&mut *spare, &mut [], &mut []]);
            (law.curve.linear, law.curve.bend)
        }
        Law::User(law) => {
            spare.iter_mut().zip(&*lanes).for_each(|(slot, &y)| *slot = if y.is_nan() { 0.0 } else { y });
            law.log_densities(spare);
            (0.0, -1.0)
        }
    };
    let level = piece.height - anchor - unit.ln();
    for (d, k) in lanes.iter_mut().zip(&*spare) {
        *d = (linear - 1.0) * *d - bend * k + level;
    }
    if !log {
        each!(lanes, |log_density| exp::<FMA>(log_density));
    }
}

#[inline(always)]
fn probabilities<const FMA: bool>(piece: &Piece<f64>, unit: f64, affine: Affine, request: Request, lanes: &mut [f64]) {
    let inverse = unit.recip();
    match &piece.law {
        Law::BuiltIn(law) => {
            let Some(form) = law.root.elementary() else { return lanes.fill(f64::NAN) };
            each!(lanes, |x| ln::<FMA>(x * inverse) - law.location);
            form.lane_tails::<FMA>(affine.side, lanes);
        }
        Law::User(law) => {
            each!(lanes, |x| Unit(unit).log(x));
            law.log_tails(lanes, affine.side);
            each!(lanes, |log_p| exp::<FMA>(log_p));
        }
    }
    each!(lanes, |own| trusted(affine.offset + affine.factor * own));
    match (request.side == affine.side, request.log) {
        (true, false) => {}
        (true, true) => each!(lanes, |p| ln::<FMA>(p)),
        (false, false) => each!(lanes, |p| 1.0 - p),
        (false, true) => each!(lanes, |p| ln_1p::<FMA>(-p)),
    }
}

#[inline(always)]
fn quantiles<const FMA: bool>(piece: &Piece<f64>, unit: f64, affine: Affine, request: Request, lanes: &mut [f64]) {
    match (request.side == affine.side, request.log) {
        (true, false) => {}
        (true, true) => each!(lanes, |log_p| exp::<FMA>(log_p)),
        (false, false) => each!(lanes, |p| 1.0 - p),
        (false, true) => each!(lanes, |log_p| -exp_m1::<FMA>(log_p)),
    }
    let inverse = affine.factor.recip();
    each!(lanes, |p| (trusted(p) - affine.offset) * inverse);
    let location = match &piece.law {
        Law::BuiltIn(law) => {
            let Some(form) = law.root.elementary() else { return lanes.fill(f64::NAN) };
            each!(lanes, |own| if own < 0.999 { own } else { f64::NAN });
            form.lane_quantiles::<FMA>(affine.side, lanes);
            law.location
        }
        Law::User(law) => {
            each!(lanes, |own| if own < 0.999 { own.ln() } else { f64::NAN });
            law.quantiles(lanes, affine.side, (piece.lower, piece.upper));
            0.0
        }
    };
    each!(lanes, |z| {
        let y = limit(z + location, piece.lower, piece.upper);
        if y.abs() < 700.0 {
            unit * exp::<FMA>(y)
        } else {
            f64::NAN
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::composite::examples::distributions;
    use crate::special::assert_close;

    #[test]
    fn vector_and_scalar_code_agree() {
        let grid = |from: f64, to: f64| (0..300).map(move |i| from + (to - from) * f64::from(i) / 299.0);
        for (_, distribution) in distributions() {
            for (side, log) in [(Side::Lower, false), (Side::Lower, true), (Side::Upper, false), (Side::Upper, true)] {
                for function in [Function::Density, Function::Probability, Function::Quantile] {
                    let input: Vec<f64> = match function {
                        Function::Quantile => grid(0.0, 1.0).map(|p| if log { p.ln() } else { p }).collect(),
                        _ => grid(-6.0, 9.0).map(f64::exp).collect(),
                    };
                    let (plan, mut output) =
                        (Plan::new(&distribution, Request { function, side, log }), vec![0.0; 300]);
                    assert!(!plan.run(&input, &mut output));
                    input
                        .iter()
                        .zip(output)
                        .filter(|pair| pair.1.abs() > 1e-300)
                        .for_each(|(&x, y)| assert_close(y, plan.request.scalar(&distribution, x), 1e-10));
                }
            }
        }
    }
}
