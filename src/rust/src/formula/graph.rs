//! Operations in the order in which they can run. Each is held once, and simplified as it is added.

use super::op::Op;
use std::collections::HashMap;

/// The place of a node.
pub type Id = usize;

pub const ZERO: Id = 0;
pub const ONE: Id = 1;

#[derive(Clone, Copy)]
pub struct Node {
    pub op: Op,
    /// Those that the operation does not take are `ZERO`.
    pub arguments: [Id; 3],
    /// 1 if it is never negative, −1 if it is never positive, and 0 if that is not known.
    sign: f64,
    /// Whether it depends on the amount.
    pub varies: bool,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    places: HashMap<(Op, [Id; 3]), Id>,
}

impl Node {
    pub fn operands(&self) -> &[Id] {
        &self.arguments[..self.op.arity()]
    }
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self { nodes: Vec::new(), places: HashMap::new() };
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    fn insert(&mut self, op: Op, arguments: [Id; 3], sign: f64) -> Id {
        let varies = op == Op::Input || arguments[..op.arity()].iter().any(|&id| self.nodes[id].varies);
        *self.places.entry((op, arguments)).or_insert_with(|| {
            self.nodes.push(Node { op, arguments, sign, varies });
            self.nodes.len() - 1
        })
    }

    pub fn constant(&mut self, value: f64) -> Id {
        // Adding zero makes one node of 0 and −0.
        self.insert(Op::Constant((value + 0.0).to_bits()), [ZERO; 3], if value < 0.0 { -1.0 } else { 1.0 })
    }

    pub fn input(&mut self) -> Id {
        self.insert(Op::Input, [ZERO; 3], 0.0)
    }

    pub fn parameter(&mut self, index: usize, is_never_negative: bool) -> Id {
        self.insert(Op::Parameter(index), [ZERO; 3], f64::from(is_never_negative))
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        let Op::Constant(bits) = self.nodes[id].op else { return None };
        Some(f64::from_bits(bits))
    }

    fn known_sign(&self, op: Op, arguments: [Id; 3]) -> f64 {
        let [a, b, c] = arguments.map(|id| self.nodes[id].sign);
        match op {
            Op::Add if a == b => a,
            Op::Sub if a == -b => a,
            Op::Mul if arguments[0] == arguments[1] => 1.0,
            Op::Mul | Op::Div => a * b,
            Op::Neg => -a,
            Op::Select if b == c => b,
            Op::Expm1 | Op::Ln1p | Op::Asin | Op::Atan | Op::Tanh => a,
            Op::Abs | Op::Less | Op::Equal | Op::Exp | Op::Sqrt | Op::Softplus | Op::Logistic => 1.0,
            Op::LnAbsExpm1 if a < 0.0 => -1.0,
            Op::NormalTail | Op::GammaTail(_) | Op::BetaTail => -1.0,
            _ => 0.0,
        }
    }

    pub fn apply(&mut self, op: Op, arguments: [Id; 3]) -> Id {
        let values = arguments.map(|id| self.value(id));
        if let [Some(a), Some(b), Some(c)] = values {
            return self.constant(op.apply([a, b, c]));
        }
        let ([a, b, c], first) = (arguments, self.nodes[arguments[0]]);
        match (op, a, b) {
            (Op::Add | Op::Mul, ..) if a > b => self.apply(op, [b, a, c]),
            (Op::Add, ZERO, _) | (Op::Mul, ONE, _) => b,
            (Op::Sub, _, ZERO) | (Op::Div, _, ONE) => a,
            (Op::Mul | Op::Div, ZERO, _) => ZERO,
            (Op::Sub, ..) if a == b => ZERO,
            (Op::Sub, ZERO, _) => self.neg(b),
            (Op::Mul, ..) if values[0] == Some(-1.0) => self.neg(b),
            (Op::Mul, ..) if values[1] == Some(-1.0) => self.neg(a),
            (Op::Add, ..) if first.op == Op::Neg => self.sub(b, first.arguments[0]),
            (Op::Add, ..) if self.nodes[b].op == Op::Neg => self.sub(a, self.nodes[b].arguments[0]),
            (Op::Sub, ..) if self.nodes[b].op == Op::Neg => self.add(a, self.nodes[b].arguments[0]),
            // A division takes several times as long as a product.
            (Op::Div, ..) if first.varies && !self.nodes[b].varies => {
                let inverse = self.div(ONE, b);
                self.mul(a, inverse)
            }
            (Op::Neg, ..) if first.op == Op::Neg => first.arguments[0],
            (Op::Ln, ..) if first.op == Op::Exp => first.arguments[0],
            (Op::Abs, ..) if first.sign > 0.0 => a,
            (Op::Abs, ..) if first.sign < 0.0 => self.neg(a),
            (Op::Sign, ..) if first.sign != 0.0 => self.constant(first.sign),
            (Op::Less, ..) if first.sign > 0.0 && b == ZERO => ZERO,
            (Op::Select, ZERO, _) => c,
            (Op::Select, ..) if b == c || values[0].is_some() => b,
            _ => self.insert(op, arguments, self.known_sign(op, arguments)),
        }
    }

    pub fn of(&mut self, op: Op, a: Id) -> Id {
        self.apply(op, [a, ZERO, ZERO])
    }

    pub fn neg(&mut self, a: Id) -> Id {
        self.of(Op::Neg, a)
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.apply(Op::Add, [a, b, ZERO])
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        self.apply(Op::Sub, [a, b, ZERO])
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        self.apply(Op::Mul, [a, b, ZERO])
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        self.apply(Op::Div, [a, b, ZERO])
    }

    pub fn less(&mut self, a: Id, b: Id) -> Id {
        self.apply(Op::Less, [a, b, ZERO])
    }

    pub fn select(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        self.apply(Op::Select, [condition, yes, no])
    }

    /// The nodes that these results need, in order.
    pub fn needed(&self, results: &[Id]) -> Vec<Id> {
        let mut is_needed = vec![false; self.nodes.len()];
        results.iter().for_each(|&id| is_needed[id] = true);
        for id in (0..self.nodes.len()).rev() {
            if is_needed[id] {
                self.nodes[id].operands().iter().for_each(|&operand| is_needed[operand] = true);
            }
        }
        (0..self.nodes.len()).filter(|&id| is_needed[id]).collect()
    }
}

/// Nodes from nested calls of the graph's methods, as in `build!(graph, add(a, of(Op::Exp, b)))`.
macro_rules! build {
    ($graph:expr, $method:ident($($rest:tt)*)) => { build!(@call $graph, $method, [] $($rest)*) };
    (@call $graph:expr, $method:ident, [$($done:expr),*]) => { $graph.$method($($done),*) };
    (@call $graph:expr, $method:ident, [$($done:expr),*] $inner:ident($($own:tt)*) $(, $($rest:tt)*)?) => {{
        let next = build!($graph, $inner($($own)*));
        build!(@call $graph, $method, [$($done,)* next] $($($rest)*)?)
    }};
    (@call $graph:expr, $method:ident, [$($done:expr),*] $plain:expr $(, $($rest:tt)*)?) => {
        build!(@call $graph, $method, [$($done,)* $plain] $($($rest)*)?)
    };
}
pub(super) use build;
