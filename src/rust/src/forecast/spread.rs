//! A distribution kept as its quantiles at even normal scores, which is how a forecast saves its uncertainty.

use super::outlook::NormalMixture;

/// The scores run this far each way, which is beyond every scenario's.
const REACH: f64 = 3.5;
const QUANTILES: usize = 29;

/// At least two quantiles, in order.
#[derive(Clone)]
pub struct Spread(pub Vec<f64>);

impl Spread {
    pub fn of(mixture: &NormalMixture) -> Self {
        let score = |place: usize| REACH * (2.0 * place as f64 / (QUANTILES - 1) as f64 - 1.0);
        Self((0..QUANTILES).map(|place| mixture.at_score(score(place))).collect())
    }

    pub fn nothing() -> Self {
        Self(vec![0.0; 2])
    }

    pub fn at_score(&self, score: f64) -> f64 {
        let cells = self.0.len() - 1;
        let place = 0.5 * (score / REACH + 1.0) * cells as f64;
        let cell = (place as usize).min(cells - 1);
        self.0[cell] + (place - cell as f64) * (self.0[cell + 1] - self.0[cell])
    }
}

#[cfg(test)]
mod tests {
    use super::super::conjugate::Moments;
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn a_normal_law_is_kept_exactly() {
        let spread = Spread::of(&NormalMixture(vec![(1.0, Moments { mean: 3.0, variance: 0.25 })]));
        for score in [-4.0, -1.96, 0.1, 3.5] {
            assert_close(spread.at_score(score), 3.0 + 0.5 * score, 1e-10);
        }
    }
}
