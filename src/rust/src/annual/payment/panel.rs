//! A polynomial that stands in for a function over a range, as a series of Chebyshev polynomials.

use crate::special::chebyshev::{sum_series, Chebyshev};
use crate::special::legendre;
use std::sync::{LazyLock, OnceLock};

const DEGREE: usize = 12;
/// Gauss points that integrate the polynomial exactly, even times a quartic.
pub const EXACT_POINTS: usize = DEGREE / 2 + 3;

pub const MOMENTS: usize = 5;

pub struct Panel {
    pub from: f64,
    pub to: f64,
    series: [f64; DEGREE + 1],
    /// The series of the integral from `from`.
    primitive: [f64; DEGREE + 2],
    /// The terms of `series` that are not lost in rounding or in its error.
    terms: usize,
    /// Those of `primitive` that are not zero.
    primitive_terms: usize,
    moments: OnceLock<[f64; MOMENTS]>,
}

/// Both ends are among the nodes, so no fall of a monotone function can hide.
static CHEBYSHEV: LazyLock<Chebyshev<{ DEGREE + 1 }>> = LazyLock::new(Chebyshev::with_ends);

impl Panel {
    pub fn fit(from: f64, to: f64, f: impl Fn(f64) -> f64) -> Self {
        let values = CHEBYSHEV.shares.map(|share| f(if share == 1.0 { to } else { from + (to - from) * share }));
        Self::new(from, to, CHEBYSHEV.series(&values))
    }

    fn new(from: f64, to: f64, series: [f64; DEGREE + 1]) -> Self {
        let term = |k: usize| series.get(k).map_or(0.0, |&term| if k == 0 { 2.0 * term } else { term });
        let mut primitive = [0.0; DEGREE + 2];
        for k in 1..DEGREE + 2 {
            primitive[k] = (to - from) * (term(k - 1) - term(k + 1)) / (4 * k) as f64;
            primitive[0] += if k % 2 == 0 { -primitive[k] } else { primitive[k] };
        }
        let faint = (series[DEGREE - 1].abs() + series[DEGREE].abs()).max(f64::EPSILON * series[0].abs());
        let terms = series.iter().rposition(|term| !(term.abs() <= faint)).map_or(1, |last| (last + 2).min(DEGREE + 1));
        let primitive_terms = primitive.iter().rposition(|term| *term != 0.0).map_or(1, |last| last + 1);
        Self { from, to, series, primitive, terms, primitive_terms, moments: OnceLock::new() }
    }

    /// Less a constant, and without the last terms that are below this share of what is left.
    pub fn lowered(mut self, by: f64, faint_share: f64) -> Self {
        self.series[0] -= by;
        let faint = faint_share * self.series[0].abs();
        self.series[1..].iter_mut().rev().take_while(|term| term.abs() < faint).for_each(|term| *term = 0.0);
        Self::new(self.from, self.to, self.series)
    }

    /// The size of the last terms, which is about that of the error.
    pub fn error(&self) -> f64 {
        self.series[DEGREE - 1].abs() + self.series[DEGREE].abs()
    }

    pub fn at(&self, y: f64) -> f64 {
        sum_series(&self.series[..self.terms], self.share(y))
    }

    pub fn integral_to(&self, y: f64) -> f64 {
        sum_series(&self.primitive[..self.primitive_terms], self.share(y))
    }

    /// The means over the panel of the function times s⁰ to s⁴, where s runs from 0 to 1.
    pub fn moments(&self) -> &[f64; MOMENTS] {
        self.moments.get_or_init(|| {
            let mut sums = [0.0; MOMENTS];
            for (node, weight) in legendre::rule::<EXACT_POINTS>() {
                let mut term = weight * self.at(self.from + (self.to - self.from) * node);
                for sum in &mut sums {
                    *sum += term;
                    term *= node;
                }
            }
            sums
        })
    }

    /// The integral over the panel of the function times y / `to`, which cannot overflow.
    pub fn leverage(&self) -> f64 {
        let (width, moments) = (self.to - self.from, self.moments());
        width * (moments[0] * (self.from / self.to) + moments[1] * (width / self.to))
    }

    fn share(&self, y: f64) -> f64 {
        (y - self.from) / (self.to - self.from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn a_panel_has_the_values_and_integrals_of_its_function() {
        let panel = Panel::fit(1.0, 2.0, f64::exp).lowered(1.0, 0.0);
        assert_close(panel.at(1.3), 1.3f64.exp_m1(), 1e-14);
        assert_close(panel.integral_to(1.7), 1.7f64.exp() - 1f64.exp() - 0.7, 1e-14);
        assert_close(panel.leverage(), (2f64.exp() - 1.5) / 2.0, 1e-14);
    }
}
