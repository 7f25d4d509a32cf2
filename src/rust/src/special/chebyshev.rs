//! Interpolation at Chebyshev's points. A share runs from 0 to 1 across the range, and T_k is of 2·share − 1.

use super::Real;
use std::array::from_fn;
use std::f64::consts::PI;

pub struct Chebyshev<const N: usize> {
    /// The nodes, from the top of the range down.
    pub shares: [f64; N],
    /// Row k gives the coefficient of T_k from the values at the nodes.
    transform: [[f64; N]; N],
}

impl<const N: usize> Chebyshev<N> {
    /// Both ends are nodes.
    pub fn with_ends() -> Self {
        let cosine = |turns: usize| (PI * (turns % (2 * N - 2)) as f64 / (N - 1) as f64).cos();
        let halved = |i: usize| if i == 0 || i == N - 1 { 0.5 } else { 1.0 };
        Self {
            shares: from_fn(|j| 0.5 + 0.5 * cosine(j)),
            transform: from_fn(|k| from_fn(|j| halved(j) * halved(k) * cosine(j * k) * 2.0 / (N - 1) as f64)),
        }
    }

    /// Neither end is a node, so the function may jump there.
    pub fn interior() -> Self {
        let cosine = |j: usize, k: usize| (PI * ((2 * j + 1) * k % (4 * N)) as f64 / (2 * N) as f64).cos();
        Self {
            shares: from_fn(|j| 0.5 + 0.5 * cosine(j, 1)),
            transform: from_fn(|k| from_fn(|j| cosine(j, k) * if k == 0 { 1.0 } else { 2.0 } / N as f64)),
        }
    }

    /// The coefficient of T_k. Differences are summed, so that a constant is exact.
    pub fn term<T: Real>(&self, k: usize, values: &[T; N]) -> T {
        let change = (1..N).fold(T::constant(0.0), |sum, j| sum + (values[j] - values[0]) * self.transform[k][j]);
        if k == 0 {
            change + values[0]
        } else {
            change
        }
    }

    pub fn series<T: Real>(&self, values: &[T; N]) -> [T; N] {
        from_fn(|k| self.term(k, values))
    }

    /// Weights for the nodes that sum any polynomial as these shares do with theirs.
    pub fn weights(&self, points: impl Iterator<Item = (f64, f64)>) -> [f64; N] {
        let mut moments = [0.0; N];
        for (share, weight) in points {
            let t = 2.0 * share - 1.0;
            let (mut this, mut next) = (weight, weight * t);
            for moment in &mut moments {
                *moment += this;
                (this, next) = (next, 2.0 * t * next - this);
            }
        }
        from_fn(|j| (0..N).map(|k| moments[k] * self.transform[k][j]).sum())
    }
}

/// The value of a series, by Clenshaw's recurrence.
#[inline]
pub fn sum_series(series: &[f64], share: f64) -> f64 {
    let t = 2.0 * share - 1.0;
    let (last, before) =
        series[1..].iter().rev().fold((0.0, 0.0), |(last, before), term| (term - before + 2.0 * t * last, last));
    series[0] + t * last - before
}

/// The same polynomial in powers of the share, which are quicker to sum. Its terms must fall fast.
pub fn powers<T: Real, const N: usize>(series: &[T; N]) -> [T; N] {
    let mut found = [T::constant(0.0); N];
    // T_k and T_(k−1), where T_(−1) is T_1.
    let mut this: [f64; N] = from_fn(|i| f64::from(i == 0));
    let mut before: [f64; N] = from_fn(|i| [-1.0, 2.0, 0.0][i.min(2)]);
    for (k, &term) in series.iter().enumerate() {
        (0..=k).for_each(|i| found[i] = found[i] + term * this[i]);
        (this, before) = (from_fn(|i| if i > 0 { 4.0 * this[i - 1] } else { 0.0 } - 2.0 * this[i] - before[i]), this);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn both_kinds_of_node_give_a_function_and_its_sums() {
        for nodes in [Chebyshev::<12>::with_ends(), Chebyshev::interior()] {
            let values = nodes.shares.map(f64::exp);
            let series = nodes.series(&values);
            assert_close(sum_series(&series, 0.3), 0.3f64.exp(), 1e-14);
            assert_close(powers(&series).iter().rev().fold(0.0, |sum, term| sum * 0.9 + term), 0.9f64.exp(), 1e-14);
            let weights = nodes.weights([(0.2, 3.0), (0.7, -1.0)].into_iter());
            let sum = weights.iter().zip(values).map(|(weight, value)| weight * value).sum();
            assert_close(sum, 3.0 * 0.2f64.exp() - 0.7f64.exp(), 1e-13);
        }
    }
}
