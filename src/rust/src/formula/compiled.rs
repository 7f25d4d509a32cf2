//! A family's formulas, with a tape for each set of results that has been asked for.

use super::graph::{build, Graph, Id, ZERO};
use super::logs::{Rewriter, Typed};
use super::op::Op;
use super::tape::Tape;
use crate::special::Side;
use std::sync::{Mutex, OnceLock, PoisonError};

/// A log tail is refused once rounding may have moved it by this much, plus this share of itself.
const TAIL_ERROR: (f64, f64) = (1e-10, 1e-13);

/// A function of the log amount.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    /// The log density of the log amount.
    Density,
    /// The derivative of that.
    Slope,
    /// A log tail probability.
    Tail(Side),
}

/// Threads read this list without a lock.
struct Tapes {
    key: (Quantity, u32),
    tape: Tape,
    next: OnceLock<Box<Tapes>>,
}

pub struct Formula {
    graph: Mutex<Graph>,
    density: Id,
    tails: Option<[Id; 2]>,
    parameters: usize,
    tapes: OnceLock<Box<Tapes>>,
}

impl Formula {
    /// `distribution` may be empty. `never_negative` tells that of each parameter.
    pub fn new(density: &[Typed], distribution: &[Typed], never_negative: &[bool]) -> Option<Self> {
        let mut graph = Graph::new();
        let of_amount = Rewriter::new(&mut graph, density, never_negative)?.log_result(false);
        let density = build!(graph, add(of_amount, input()));
        let tails = Rewriter::new(&mut graph, distribution, never_negative)
            .map(|mut rewriter| [false, true].map(|is_upper| rewriter.log_result(is_upper)));
        Some(Self {
            graph: Mutex::new(graph),
            density,
            tails,
            parameters: never_negative.len(),
            tapes: OnceLock::new(),
        })
    }

    pub fn has_tails(&self) -> bool {
        self.tails.is_some()
    }

    fn compile(&self, (quantity, wanted): (Quantity, u32)) -> Tape {
        let graph = &mut *self.graph.lock().unwrap_or_else(PoisonError::into_inner);
        let result = match (quantity, self.tails) {
            (Quantity::Density, _) => self.density,
            (Quantity::Slope, _) => graph.derivative(self.density, Op::Input),
            (Quantity::Tail(side), Some(tails)) => tails[usize::from(side == Side::Upper)],
            (Quantity::Tail(_), None) => graph.constant(f64::NAN),
        };
        let mut results = vec![result];
        if let Quantity::Tail(_) = quantity {
            let (absolute, relative) = (TAIL_ERROR.0 / f64::EPSILON, TAIL_ERROR.1 / f64::EPSILON);
            let allowed = build!(graph, add(constant(absolute), mul(constant(relative), of(Op::Abs, result))));
            results[0] = build!(graph, select(less(rounding(result), allowed), result, constant(f64::NAN)));
        }
        for index in 0..u32::BITS - wanted.leading_zeros() {
            let variable = if (index as usize) < self.parameters { Op::Parameter(index as usize) } else { Op::Input };
            results.push(if wanted >> index & 1 == 1 { graph.derivative(result, variable) } else { ZERO });
        }
        Tape::new(graph, &results, self.parameters)
    }

    /// The first row is the quantity at each log amount, or NaN where a tail has lost its digits. Row i + 1 is its
    /// derivative in variable i if bit i of `wanted` is set. The variables are the parameters, then the log amount.
    pub fn evaluate(&self, quantity: Quantity, wanted: u32, parameters: &[f64], z: &[f64], rows: &mut [f64]) {
        let (key, mut link) = ((quantity, wanted), &self.tapes);
        loop {
            let known = link.get_or_init(|| Box::new(Tapes { key, tape: self.compile(key), next: OnceLock::new() }));
            if known.key == key {
                return known.tape.run(parameters, z, rows);
            }
            link = &known.next;
        }
    }
}
