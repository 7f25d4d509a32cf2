//! The operations that a formula is made of, one number at a time.

use crate::special::{beta, gamma, normal, Dual, Real, Side};
use statrs::function::gamma::{digamma, ln_gamma};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of a double.
    Constant(u64),
    /// The log of the amount.
    Input,
    Parameter(usize),
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Abs,
    Sign,
    Less,
    Equal,
    /// The second argument where the first is not zero, and otherwise the third.
    Select,
    Exp,
    Expm1,
    Ln,
    Ln1p,
    Sqrt,
    /// log(1 + e^a)
    Softplus,
    Logistic,
    /// log|e^a − 1|
    LnAbsExpm1,
    Sin,
    Cos,
    Asin,
    Atan,
    Tanh,
    LnGamma,
    Digamma,
    /// log Φ(a)
    NormalTail,
    /// A log tail of the gamma distribution of shape a at e^b, and its derivative in a.
    GammaTail(Side),
    GammaTailByShape(Side),
    /// The log distribution function of the beta of shapes a and b at logistic(c), and its derivative in a shape.
    BetaTail,
    BetaTailByShape(usize),
}

/// One tail from a small tail's ratio to the density.
fn tail<T: Real>(side: Side, at: f64, found: impl FnOnce() -> ((Side, T), T)) -> T {
    if !at.is_finite() {
        return T::constant(if at * side.sign() < 0.0 { 0.0 } else { -at.abs() });
    }
    let ((small, ratio), log_density) = found();
    if small == side {
        ratio + log_density
    } else {
        (ratio + log_density).ln_1m_exp()
    }
}

/// Beyond these shapes the series would overflow, or never end.
fn is_shape(a: f64) -> bool {
    (1e-300..1e300).contains(&a)
}

fn gamma_tail<T: Real>(side: Side, a: T, s: f64) -> T {
    let at = T::constant(s);
    let place = if is_shape(a.value()) { s } else { f64::NAN };
    tail(side, place, || (gamma::small_tail(a, at), gamma::log_density(a, at)))
}

fn beta_tail<T: Real>(a: T, b: T, s: f64) -> T {
    let at = T::constant(s);
    let place = if is_shape(a.value()) && is_shape(b.value()) { s } else { f64::NAN };
    tail(Side::Lower, place, || (beta::small_tail(a, b, at), beta::log_density(a, b, at)))
}

fn where_positive(a: f64, f: fn(f64) -> f64) -> f64 {
    if a > 0.0 {
        f(a)
    } else {
        f64::NAN
    }
}

impl Op {
    pub fn arity(self) -> usize {
        match self {
            Self::Constant(_) | Self::Input | Self::Parameter(_) => 0,
            Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Less | Self::Equal => 2,
            Self::GammaTail(_) | Self::GammaTailByShape(_) => 2,
            Self::Select | Self::BetaTail | Self::BetaTailByShape(_) => 3,
            _ => 1,
        }
    }

    /// The input and the parameters come from the tape.
    #[inline(always)]
    pub fn apply(self, [a, b, c]: [f64; 3]) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Neg => -a,
            Self::Abs => a.abs(),
            Self::Sign => f64::from(a > 0.0) - f64::from(a < 0.0),
            Self::Less => f64::from(a < b),
            Self::Equal => f64::from(a == b),
            Self::Select if a != 0.0 => b,
            Self::Select => c,
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            _ => self.apply_seldom([a, b, c]),
        }
    }

    #[inline(never)]
    fn apply_seldom(self, [a, b, c]: [f64; 3]) -> f64 {
        let (varying, held) = (|shape: f64| Dual::<1>::variable(shape, 0), Dual::<1>::constant);
        match self {
            Self::Constant(bits) => f64::from_bits(bits),
            Self::Expm1 => a.exp_m1(),
            Self::Ln1p => a.ln_1p(),
            Self::Sqrt => a.sqrt(),
            Self::Softplus => a.softplus(),
            Self::Logistic => a.logistic().0,
            Self::LnAbsExpm1 => a.max(0.0) + (-a.abs()).ln_1m_exp(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Asin => a.asin(),
            Self::Atan => a.atan(),
            Self::Tanh => a.tanh(),
            Self::LnGamma => where_positive(a, ln_gamma),
            Self::Digamma => where_positive(a, digamma),
            Self::NormalTail if a.is_infinite() => a.min(0.0),
            Self::NormalTail => normal::log_upper(-a),
            Self::GammaTail(side) => gamma_tail(side, a, b),
            Self::GammaTailByShape(side) => gamma_tail(side, varying(a), b).gradient[0],
            Self::BetaTail => beta_tail(a, b, c),
            Self::BetaTailByShape(0) => beta_tail(varying(a), held(b), c).gradient[0],
            Self::BetaTailByShape(_) => beta_tail(held(a), varying(b), c).gradient[0],
            _ => f64::NAN,
        }
    }
}
