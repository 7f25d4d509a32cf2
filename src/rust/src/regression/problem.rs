//! What is to be fitted, and how the predictors move the model's parameters.

use super::{Predictor, Rows};
use crate::composite::Model;
use crate::family::Kind;
use crate::runtime::Control;
use crate::special::Real;

/// Up to this many rows, descents are cheap enough to follow optima that are far behind.
const FEW_ROWS: usize = 20_000;
/// A total weight beyond this is scaled down to it, as the sum's rounding would hide the descent's tolerance.
const MOST_WEIGHT: f64 = 1e7;

/// How a predictor acts on a parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    /// An amount of money, which moves with the row's scale.
    Scale,
    Log,
    Identity,
    /// It cannot vary.
    None,
}

impl Link {
    pub fn of(kind: Kind) -> Self {
        match kind.range() {
            _ if kind.sets_location() || kind == Kind::Amount => Self::Scale,
            (0.0, f64::INFINITY) => Self::Log,
            (f64::NEG_INFINITY, f64::INFINITY) => Self::Identity,
            _ => Self::None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Regression<'a> {
    pub model: &'a Model,
    pub rows: &'a Rows<'a>,
    /// In the user's units, and NaN where a parameter is estimated.
    pub fixed: &'a [f64],
    /// That of the scale, then one for each of `shapes`.
    pub predictors: &'a [Predictor<'a>],
    /// The parameters that vary.
    pub shapes: &'a [usize],
    pub control: &'a Control<'a>,
}

impl Regression<'_> {
    pub fn without_shapes(self) -> Self {
        Self { predictors: &self.predictors[..1], shapes: &[], ..self }
    }

    pub fn has_few_rows(&self) -> bool {
        self.rows.count() <= FEW_ROWS && self.model.abilities().is_cheap
    }

    pub fn coefficient_count(&self) -> usize {
        self.predictors.iter().map(Predictor::size).sum()
    }

    /// Each predictor with its own part of `coefficients`.
    pub fn split<'b, T>(&'b self, mut coefficients: &'b [T]) -> impl Iterator<Item = (&'b Predictor<'b>, &'b [T])> {
        self.predictors.iter().map(move |predictor| {
            let own;
            (own, coefficients) = coefficients.split_at(predictor.size());
            (predictor, own)
        })
    }

    /// The working values where the predictors are `by`.
    pub fn moved<T: Real>(&self, values: &[T], by: &[T]) -> Vec<T> {
        let moved = |(i, &value): (usize, &T)| {
            let own = self.shapes.iter().position(|&shape| shape == i).map(|j| by[j + 1]);
            match (Link::of(self.model.parameters[i].kind), own) {
                (Link::Scale, _) => value + by[0],
                (Link::Log, Some(by)) => value * by.exp(),
                (_, Some(by)) => value + by,
                (_, None) => value,
            }
        };
        let mut values: Vec<T> = values.iter().enumerate().map(moved).collect();
        self.model.stretch_users(&mut values, by[0]);
        values
    }

    /// The predictors at a row of zeros, which is where the user reads the model's parameters.
    pub fn at_zero<T: Real>(&self, coefficients: &[T]) -> Vec<T> {
        let value = |(predictor, own): (&Predictor, &[T])| {
            own.iter()
                .zip(&predictor.columns.origin)
                .fold(T::constant(0.0), |sum, (&coefficient, &x)| sum - coefficient * x)
        };
        self.split(coefficients).map(value).collect()
    }

    /// The objective is scaled by this, so that one tolerance suits any weights.
    pub fn weight_scale(&self) -> f64 {
        self.rows.total.min(MOST_WEIGHT).max(self.rows.count() as f64) / self.rows.total
    }
}
