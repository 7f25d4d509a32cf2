//! Fixed points that stand for independent standard normal errors, one point to a scenario.

use crate::special::matrix::dot;
use crate::special::normal;
use std::sync::OnceLock;

/// With this many, an end of a 95% interval is good to about 3% of its distance from the centre.
pub const SCENARIOS: usize = 256;
pub const EVEN_WEIGHT: f64 = 1.0 / SCENARIOS as f64;
/// Half of the points mirror the others, so this many columns can be exactly uncorrelated. Later ones repeat.
const COLUMNS: usize = SCENARIOS / 2 - 8;
/// The first columns are spread most evenly, so they go to the errors that move prices most.
const NAMED: usize = 6;
pub const OTHER_SOURCES: usize = COLUMNS - NAMED;

/// What an error belongs to.
#[derive(Clone, Copy)]
pub enum Source {
    Index,
    Curvature,
    Rate,
    Threshold,
    SeverityDrift,
    Far,
    /// The many small ones, by number: a band, an atom or a fit's parameter.
    Other(usize),
}

/// A scenario's errors, by its number.
#[derive(Clone, Copy)]
pub struct Node(pub usize);

impl Node {
    pub fn normal(self, source: Source) -> f64 {
        let column = match source {
            Source::Index => 0,
            Source::Curvature => 1,
            Source::Rate => 2,
            Source::Threshold => 3,
            Source::SeverityDrift => 4,
            Source::Far => 5,
            Source::Other(number) => NAMED + number % OTHER_SOURCES,
        };
        let sign = if self.0 % 2 == 0 { 1.0 } else { -1.0 };
        sign * columns()[column][self.0 / 2]
    }

    pub fn uniform(self, source: Source) -> f64 {
        normal::log_upper(-self.normal(source)).exp()
    }
}

/// A gamma variable over its mean, at a normal score, by Wilson and Hilferty's cube.
pub fn gamma_factor(shape: f64, normal: f64) -> f64 {
    /// Below this shape the cube's mean strays from one.
    const LEAST_SHAPE: f64 = 0.3;
    /// The cube's root would pass zero. It is bent to stay above.
    const LEAST_ROOT: f64 = 0.15;
    let variance = 1.0 / (9.0 * shape.max(LEAST_SHAPE));
    let root = 1.0 - variance + normal * variance.sqrt();
    (if root > LEAST_ROOT { root } else { LEAST_ROOT * LEAST_ROOT / (2.0 * LEAST_ROOT - root) }).powi(3)
}

/// Kronecker's sequence on the roots of the primes, ranked onto normal scores and then made orthonormal.
fn columns() -> &'static [Vec<f64>] {
    static COLUMNS_MADE: OnceLock<Vec<Vec<f64>>> = OnceLock::new();
    COLUMNS_MADE.get_or_init(|| {
        let half = SCENARIOS / 2;
        let score = |rank: usize| normal::upper_quantile(((rank as f64 + 0.5) / SCENARIOS as f64).ln());
        let primes = (2u32..).filter(|n| (2..*n).all(|divisor| n % divisor != 0));
        let mut made: Vec<Vec<f64>> = Vec::new();
        for (place, prime) in primes.take(COLUMNS).enumerate() {
            let step = if place == 0 { 1.0 / SCENARIOS as f64 } else { f64::from(prime).sqrt() };
            // Beyond the named columns a square breaks the ties that two of Kronecker's columns can have.
            let turn = |i: f64| (step * if place < NAMED { i } else { i * i }).fract();
            let signed: Vec<f64> = (0..half).map(|i| turn(i as f64 + 0.5) - 0.5).collect();
            let rank = |own: f64| signed.iter().filter(|other| other.abs() > own.abs()).count();
            let mut column: Vec<f64> = signed.iter().map(|&own| score(rank(own)).copysign(own)).collect();
            for earlier in &made {
                let overlap = dot(&column, earlier) / half as f64;
                column.iter_mut().zip(earlier).for_each(|(own, other)| *own -= overlap * other);
            }
            let size = (dot(&column, &column) / half as f64).sqrt();
            made.push(column.into_iter().map(|own| own / size).collect());
        }
        made
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    fn mean(f: impl Fn(Node) -> f64) -> f64 {
        (0..SCENARIOS).map(|i| f(Node(i))).sum::<f64>() / SCENARIOS as f64
    }

    #[test]
    fn the_errors_are_standard_and_uncorrelated() {
        let sources = [Source::Index, Source::Curvature, Source::Rate, Source::Other(0), Source::Other(100)];
        for (i, &first) in sources.iter().enumerate() {
            assert!(mean(|node| node.normal(first)).abs() < 1e-12);
            assert_close(mean(|node| node.normal(first).exp()), 0.5f64.exp(), 0.05);
            for (j, &second) in sources.iter().enumerate() {
                assert!((mean(|node| node.normal(first) * node.normal(second)) - f64::from(i == j)).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_gamma_factor_has_the_mean_and_variance_of_its_shape() {
        for shape in [1.0, 4.0, 300.0] {
            let factor = |node: Node| gamma_factor(shape, node.normal(Source::Index));
            assert_close(mean(factor), 1.0, 0.01);
            assert_close(shape * mean(|node| (factor(node) - 1.0).powi(2)), 1.0, 0.06);
        }
    }
}
