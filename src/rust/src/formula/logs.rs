//! From the operations as they were typed to a graph that neither underflows nor overflows.
//!
//! Every intermediate result is held both as a value and as a sign with a logarithm. Each operation takes whichever
//! keeps the digits, and a tape leaves out the rest.

use super::graph::{build, Graph, Id, ONE, ZERO};
use super::op::Op;
use crate::special::Side;

/// Below e to this power, log(1 + u) is u to the last digit.
const NEGLIGIBLE: f64 = -40.0;

/// One operation of a function, named as in `R/family-translate.R`. Its arguments are earlier operations.
pub struct Typed<'a> {
    pub name: &'a str,
    pub arguments: [usize; 3],
    /// The value of a constant, or the place of a parameter.
    pub number: f64,
}

#[derive(Clone, Copy)]
struct Forms {
    value: Id,
    sign: Id,
    /// Of the absolute value.
    log: Id,
    /// Whether it holds an exponential or a power, so that only its log is safe.
    is_steep: bool,
    is_never_zero: bool,
    /// log|log|, wherever that is `NEGLIGIBLE` and so `log` itself may have underflowed.
    log_of_log: Option<Id>,
    /// The operation that it is one minus.
    complement: Option<usize>,
}

pub struct Rewriter<'a> {
    graph: &'a mut Graph,
    found: Vec<Forms>,
}

impl<'a> Rewriter<'a> {
    /// None if an operation is unknown. `never_negative` tells that of each parameter.
    pub fn new(graph: &'a mut Graph, operations: &[Typed], never_negative: &[bool]) -> Option<Self> {
        let mut rewriter = Self { graph, found: Vec::new() };
        for operation in operations {
            let forms = rewriter.rewrite(operation, never_negative)?;
            rewriter.found.push(forms);
        }
        (!operations.is_empty()).then_some(rewriter)
    }

    /// The log of the last operation, or of one minus it.
    pub fn log_result(&mut self, of_complement: bool) -> Id {
        let last = self.found.len() - 1;
        let result = if of_complement { self.one_minus(last) } else { self.found[last] };
        self.checked_log(result)
    }

    fn plain(&mut self, value: Id) -> Forms {
        let (sign, log) = (self.graph.of(Op::Sign, value), build!(self.graph, of(Op::Ln, of(Op::Abs, value))));
        let is_never_zero = self.graph.value(value).is_some_and(|number| number != 0.0);
        Forms { value, sign, log, is_steep: false, is_never_zero, log_of_log: None, complement: None }
    }

    fn exponential(&mut self, sign: Id, log: Id) -> Forms {
        let value = build!(self.graph, mul(sign, of(Op::Exp, log)));
        Forms { value, sign, log, is_steep: true, is_never_zero: false, log_of_log: None, complement: None }
    }

    fn checked_log(&mut self, a: Forms) -> Id {
        build!(self.graph, select(less(a.sign, ZERO), constant(f64::NAN), a.log))
    }

    fn negated(&mut self, a: Forms) -> Forms {
        Forms { value: self.graph.neg(a.value), sign: self.graph.neg(a.sign), complement: None, ..a }
    }

    fn product(&mut self, a: Forms, b: Forms, divides: bool) -> Forms {
        let [of_values, of_logs] = if divides { [Op::Div, Op::Sub] } else { [Op::Mul, Op::Add] };
        let (sign, log) = (self.graph.mul(a.sign, b.sign), self.graph.apply(of_logs, [a.log, b.log, ZERO]));
        let whole = self.exponential(sign, log);
        let direct = self.graph.apply(of_values, [a.value, b.value, ZERO]);
        Forms {
            value: if a.is_steep && b.is_steep { whole.value } else { direct },
            is_steep: a.is_steep || b.is_steep,
            is_never_zero: a.is_never_zero && b.is_never_zero,
            log_of_log: if a.log == ZERO { b.log_of_log } else { a.log_of_log.filter(|_| b.log == ZERO) },
            ..whole
        }
    }

    fn power(&mut self, base: Forms, exponent: Forms) -> Forms {
        let whole = self.graph.value(exponent.value).filter(|number| number.fract() == 0.0);
        let (sign, log_base) = match whole {
            Some(number) => (if number % 2.0 == 0.0 { ONE } else { base.sign }, base.log),
            None => (ONE, self.checked_log(base)),
        };
        let log = self.graph.mul(exponent.value, log_base);
        let found = self.exponential(sign, log);
        let value = match self.graph.value(exponent.value) {
            Some(1.0) => base.value,
            Some(2.0) => self.graph.mul(base.value, base.value),
            Some(0.5) if !base.is_steep => self.graph.of(Op::Sqrt, base.value),
            _ => found.value,
        };
        let log_of_log = base.log_of_log.map(|own| self.graph.add(own, exponent.log));
        Forms { value, log_of_log, ..found }
    }

    /// e^a − 1, given log|a| where a may have underflowed.
    fn exp_m1(&mut self, a: Id, log_a: Option<Id>) -> Forms {
        let graph = &mut *self.graph;
        let direct = graph.of(Op::LnAbsExpm1, a);
        let log = log_a.map_or(direct, |own| build!(graph, select(less(own, constant(NEGLIGIBLE)), own, direct)));
        let sign = graph.of(Op::Sign, a);
        let (value, log_of_log) = (graph.of(Op::Expm1, a), Some(a).filter(|_| sign != ONE));
        Forms { value, log_of_log, ..self.exponential(sign, log) }
    }

    fn one_plus(&mut self, a: Forms) -> Forms {
        let value = self.graph.add(ONE, a.value);
        let (plain, log_of_log) = (self.plain(value), Some(a.log).filter(|_| a.is_steep));
        match self.graph.value(a.sign) {
            Some(1.0) if a.is_steep => {
                Forms { log: self.graph.of(Op::Softplus, a.log), is_steep: true, log_of_log, ..plain }
            }
            Some(-1.0) => {
                let rise = self.exp_m1(a.log, a.log_of_log);
                self.negated(rise)
            }
            _ => {
                let near = self.graph.of(Op::Ln1p, a.value);
                let below = build!(self.graph, of(Op::Ln, neg(value)));
                let log = build!(self.graph, select(less(value, ZERO), below, near));
                Forms { log, is_steep: a.is_steep, log_of_log, ..plain }
            }
        }
    }

    fn one_minus(&mut self, place: usize) -> Forms {
        if let Some(other) = self.found[place].complement {
            return self.found[other];
        }
        let negated = self.negated(self.found[place]);
        Forms { complement: Some(place), ..self.one_plus(negated) }
    }

    fn sum(&mut self, a: Forms, b: Forms) -> Forms {
        for (one, other) in [(a, b), (b, a)] {
            match self.graph.value(one.value) {
                Some(0.0) => return other,
                Some(1.0) => return self.one_plus(other),
                Some(-1.0) => {
                    let negated = self.negated(other);
                    let rest = self.one_plus(negated);
                    return self.negated(rest);
                }
                _ => {}
            }
        }
        let value = self.graph.add(a.value, b.value);
        let (plain, graph) = (self.plain(value), &mut *self.graph);
        let signs = graph.value(a.sign).zip(graph.value(b.sign));
        let Some((first, second)) = signs.filter(|_| a.is_steep || b.is_steep) else { return plain };
        let gap = graph.sub(a.log, b.log);
        let is_smaller = graph.less(gap, ZERO);
        let ratio = build!(graph, select(is_smaller, gap, neg(gap)));
        let rest = graph.of(if first == second { Op::Softplus } else { Op::LnAbsExpm1 }, ratio);
        let log = build!(graph, add(select(is_smaller, b.log, a.log), rest));
        Forms { sign: graph.select(is_smaller, b.sign, a.sign), log, is_steep: true, ..plain }
    }

    fn choice(&mut self, condition: Id, yes: Forms, no: Forms) -> Forms {
        if let Some(known) = self.graph.value(condition) {
            return if known != 0.0 { yes } else { no };
        }
        let mut pick = |yes: Id, no: Id| self.graph.select(condition, yes, no);
        let (value, sign, log) = (pick(yes.value, no.value), pick(yes.sign, no.sign), pick(yes.log, no.log));
        // ZERO is not negligible, so it stands for a branch that needs no such care.
        let log_of_log = pick(yes.log_of_log.unwrap_or(ZERO), no.log_of_log.unwrap_or(ZERO));
        Forms {
            value,
            sign,
            log,
            is_steep: yes.is_steep || no.is_steep,
            is_never_zero: yes.is_never_zero && no.is_never_zero,
            log_of_log: Some(log_of_log).filter(|&id| id != ZERO),
            complement: None,
        }
    }

    fn less(&mut self, a: Forms, b: Forms) -> Id {
        match a.value {
            ZERO if b.sign == ONE && b.is_never_zero => ONE,
            // The value may have underflowed.
            ZERO if b.sign == ONE && b.is_steep => build!(self.graph, less(constant(f64::NEG_INFINITY), b.log)),
            _ => self.graph.less(a.value, b.value),
        }
    }

    fn truth(&mut self, value: Id) -> Forms {
        let log = build!(self.graph, select(value, ZERO, constant(f64::NEG_INFINITY)));
        Forms { sign: ONE, log, ..self.plain(value) }
    }

    fn gamma_tail(&mut self, shape: Forms, at: Forms, side: Side) -> Forms {
        let s = self.checked_log(at);
        if shape.value != ONE {
            let log = self.graph.apply(Op::GammaTail(side), [shape.value, s, ZERO]);
            return self.exponential(ONE, log);
        }
        let hazard = self.graph.neg(at.value);
        match side {
            Side::Upper => Forms { log_of_log: Some(s), ..self.exponential(ONE, hazard) },
            Side::Lower => {
                let rise = self.exp_m1(hazard, Some(s));
                Forms { sign: ONE, ..self.negated(rise) }
            }
        }
    }

    /// The beta distribution function at these odds.
    fn beta_tail(&mut self, a: Forms, b: Forms, odds: Forms) -> Forms {
        let s = self.checked_log(odds);
        let graph = &mut *self.graph;
        if b.value == ONE {
            let log = build!(graph, neg(mul(a.value, of(Op::Softplus, neg(s)))));
            return Forms { log_of_log: Some(graph.sub(a.log, s)), ..self.exponential(ONE, log) };
        }
        if a.value == ONE {
            let (log_upper, log_hazard) = (build!(graph, neg(mul(b.value, of(Op::Softplus, s)))), graph.add(b.log, s));
            let rise = self.exp_m1(log_upper, Some(log_hazard));
            return Forms { sign: ONE, ..self.negated(rise) };
        }
        let log = graph.apply(Op::BetaTail, [a.value, b.value, s]);
        self.exponential(ONE, log)
    }

    fn function(&mut self, name: &str, a: Forms) -> Option<Forms> {
        let value = match name {
            "log" => self.checked_log(a),
            "sin" => self.graph.of(Op::Sin, a.value),
            "cos" => self.graph.of(Op::Cos, a.value),
            "asin" => self.graph.of(Op::Asin, a.value),
            "atan" => self.graph.of(Op::Atan, a.value),
            "tanh" => self.graph.of(Op::Tanh, a.value),
            "lgamma" => self.graph.of(Op::LnGamma, a.value),
            "digamma" => self.graph.of(Op::Digamma, a.value),
            _ => return None,
        };
        Some(self.plain(value))
    }

    fn rewrite(&mut self, operation: &Typed, never_negative: &[bool]) -> Option<Forms> {
        let Typed { name, arguments, number } = *operation;
        match name {
            "constant" => {
                let value = self.graph.constant(number);
                return Some(self.plain(value));
            }
            "parameter" => {
                let value = self.graph.parameter(number as usize, *never_negative.get(number as usize)?);
                return Some(self.plain(value));
            }
            "amount" => {
                let log = self.graph.input();
                return Some(Forms { is_steep: false, is_never_zero: true, ..self.exponential(ONE, log) });
            }
            _ => {}
        }
        let [a, b, c] =
            [*self.found.get(arguments[0])?, *self.found.get(arguments[1])?, *self.found.get(arguments[2])?];
        Some(match name {
            "+" => self.sum(a, b),
            "-" if a.value == ONE => self.one_minus(arguments[1]),
            "-" => {
                let negated = self.negated(b);
                self.sum(a, negated)
            }
            "*" | "/" => self.product(a, b, name == "/"),
            "^" => self.power(a, b),
            "abs" => Forms { value: self.graph.of(Op::Abs, a.value), sign: ONE, complement: None, ..a },
            "exp" => Forms { log_of_log: Some(a.log).filter(|_| a.is_steep), ..self.exponential(ONE, a.value) },
            "<" => {
                let value = self.less(a, b);
                self.truth(value)
            }
            "==" => {
                let is_apart = (a.value == ZERO && b.is_never_zero) || (b.value == ZERO && a.is_never_zero);
                let value = if is_apart { ZERO } else { self.graph.apply(Op::Equal, [a.value, b.value, ZERO]) };
                self.truth(value)
            }
            "ifelse" => self.choice(a.value, b, c),
            "normal_tail" => {
                let log = self.graph.of(Op::NormalTail, a.value);
                self.exponential(ONE, log)
            }
            "gamma_lower" => self.gamma_tail(a, b, Side::Lower),
            "gamma_upper" => self.gamma_tail(a, b, Side::Upper),
            "beta_lower" => self.beta_tail(a, b, c),
            _ => self.function(name, a)?,
        })
    }
}
