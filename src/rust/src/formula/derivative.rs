//! Derivatives and rounding errors, as further nodes of a graph.

use super::graph::{build, Graph, Id, Node, ONE, ZERO};
use super::op::Op;
use crate::special::HALF_LN_TWO_PI;

impl Graph {
    /// The derivative of a node in one of its arguments.
    fn partial(&mut self, id: Id, argument: usize) -> Id {
        let Node { op, arguments: [a, b, c], .. } = self.nodes[id];
        match (op, argument) {
            (Op::Add, _) | (Op::Sub, 0) => ONE,
            (Op::Sub | Op::Neg, _) => self.neg(ONE),
            (Op::Mul, _) => [b, a][argument],
            (Op::Div, 0) => self.div(ONE, b),
            (Op::Div, _) => build!(self, neg(mul(id, div(ONE, b)))),
            (Op::Abs, _) => self.of(Op::Sign, a),
            (Op::Sign | Op::Less | Op::Equal, _) => ZERO,
            (Op::Exp, _) => id,
            (Op::Expm1, _) => self.of(Op::Exp, a),
            (Op::Ln, _) => self.div(ONE, a),
            (Op::Ln1p, _) => build!(self, div(ONE, add(ONE, a))),
            (Op::Sqrt, _) => build!(self, div(constant(0.5), id)),
            (Op::Softplus, _) => self.of(Op::Logistic, a),
            (Op::Logistic, _) => build!(self, mul(id, of(Op::Logistic, neg(a)))),
            // Each form would overflow on the other side.
            (Op::LnAbsExpm1, _) => {
                let (is_negative, turned) = (self.less(a, ZERO), self.neg(a));
                let falling = self.select(is_negative, a, turned);
                let top = build!(self, select(is_negative, of(Op::Exp, falling), neg(ONE)));
                build!(self, div(top, of(Op::Expm1, falling)))
            }
            (Op::Sin, _) => self.of(Op::Cos, a),
            (Op::Cos, _) => build!(self, neg(of(Op::Sin, a))),
            (Op::Asin, _) => build!(self, div(ONE, of(Op::Sqrt, sub(ONE, mul(a, a))))),
            (Op::Atan, _) => build!(self, div(ONE, add(ONE, mul(a, a)))),
            (Op::Tanh, _) => build!(self, sub(ONE, mul(id, id))),
            (Op::LnGamma, _) => self.of(Op::Digamma, a),
            (Op::NormalTail, _) => {
                let log_density = build!(self, sub(mul(constant(-0.5), mul(a, a)), constant(HALF_LN_TWO_PI)));
                build!(self, of(Op::Exp, sub(log_density, id)))
            }
            (Op::GammaTail(side), 0) => self.apply(Op::GammaTailByShape(side), [a, b, ZERO]),
            (Op::GammaTail(side), _) => {
                let log_density = build!(self, sub(sub(mul(a, b), of(Op::Exp, b)), of(Op::LnGamma, a)));
                build!(self, mul(constant(-side.sign()), of(Op::Exp, sub(log_density, id))))
            }
            (Op::BetaTail, 0 | 1) => self.apply(Op::BetaTailByShape(argument), [a, b, c]),
            (Op::BetaTail, _) => {
                let gammas = build!(self, add(of(Op::LnGamma, a), of(Op::LnGamma, b)));
                let level = build!(self, sub(of(Op::LnGamma, add(a, b)), gammas));
                let fall = build!(self, add(mul(a, of(Op::Softplus, neg(c))), mul(b, of(Op::Softplus, c))));
                build!(self, of(Op::Exp, sub(sub(level, fall), id)))
            }
            _ => self.constant(f64::NAN),
        }
    }

    /// Carries a quantity through the nodes that `result` needs. `own` finishes it at each node, given the sum of
    /// what `passed` makes of each argument's partial derivative and quantity.
    fn carry(
        &mut self,
        result: Id,
        passed: impl Fn(&mut Self, Id, Id) -> Id,
        own: impl Fn(&mut Self, Id, Id) -> Id,
    ) -> Id {
        let mut carried = vec![ZERO; self.nodes.len()];
        for id in self.needed(&[result]) {
            let node = self.nodes[id];
            let [condition, yes, no] = node.arguments;
            // The branch that is not taken may be NaN, so it must not enter a sum.
            if node.op == Op::Select {
                carried[id] = self.select(condition, carried[yes], carried[no]);
                continue;
            }
            let mut sum = ZERO;
            for (argument, &operand) in node.operands().iter().enumerate().filter(|(_, &own)| carried[own] != ZERO) {
                let partial = self.partial(id, argument);
                let term = passed(self, partial, carried[operand]);
                sum = self.add(sum, term);
            }
            carried[id] = own(self, id, sum);
        }
        carried[result]
    }

    /// `variable` is the input or a parameter.
    pub fn derivative(&mut self, result: Id, variable: Op) -> Id {
        self.carry(result, Self::mul, |graph, id, sum| if graph.nodes[id].op == variable { ONE } else { sum })
    }

    /// A bound on the error that rounding leaves in `result`, in units of a double's precision.
    pub fn rounding(&mut self, result: Id) -> Id {
        let own = |graph: &mut Self, id: Id, sum: Id| match graph.nodes[id].op {
            Op::Constant(_) | Op::Input | Op::Parameter(_) | Op::Neg | Op::Abs | Op::Sign | Op::Less | Op::Equal => sum,
            _ => build!(graph, add(sum, of(Op::Abs, id))),
        };
        self.carry(result, |graph, partial, error| build!(graph, mul(of(Op::Abs, partial), error)), own)
    }
}
