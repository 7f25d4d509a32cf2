//! A distribution as its user describes it, from which a `Blend` is built.

use super::{Atom, Blend, Distribution, Infeasible, Model, ALL_AMOUNTS};

#[derive(Clone)]
pub struct Ingredient {
    pub model: Model,
    pub values: Vec<f64>,
    pub weight: f64,
}

#[derive(Clone)]
pub struct Recipe {
    pub parts: Vec<Ingredient>,
    pub atoms: Vec<Atom>,
    /// The weights are per loss between these amounts.
    pub recorded: (f64, f64),
    /// The loss is given to lie between these.
    pub window: (f64, f64),
}

fn log_share(part: &Distribution, range: (f64, f64)) -> f64 {
    part.composite.log_probability((part.unit().log(range.0), part.unit().log(range.1)))
}

impl Recipe {
    pub fn is_thread_safe(&self) -> bool {
        self.parts.iter().all(|part| part.model.is_thread_safe())
    }

    /// The parts in one unit, with their log weights.
    fn weighted(&self) -> Result<Vec<(f64, Distribution)>, Infeasible> {
        let mut found: Vec<(f64, Distribution)> = Vec::new();
        for part in &self.parts {
            let own = match found.first() {
                Some((_, first)) => Distribution::in_unit(&part.model, &part.values, first.unit())?,
                None => Distribution::new(&part.model, &part.values)?,
            };
            found.push((part.weight.ln() - log_share(&own, self.recorded), own));
        }
        Ok(found)
    }

    pub fn blend(&self) -> Result<Blend, Infeasible> {
        let whole = Blend::new(self.weighted()?, &self.atoms);
        if self.window == ALL_AMOUNTS { whole } else { whole.and_then(|whole| whole.given(self.window)) }
            .ok_or(Infeasible::EmptyWindow)
    }

    /// The probability of each part's each piece, and then of each atom.
    pub fn probabilities(&self) -> Result<Vec<f64>, Infeasible> {
        let mut logs = Vec::new();
        for (log_weight, part) in self.weighted()? {
            let window = (part.unit().log(self.window.0), part.unit().log(self.window.1));
            logs.extend(part.composite.pieces.iter().map(|piece| log_weight + piece.log_probability(window)));
        }
        let is_inside = |atom: &Atom| (self.window.0..=self.window.1).contains(&atom.amount);
        logs.extend(self.atoms.iter().map(|atom| atom.log_weight + f64::from(is_inside(atom)).ln()));
        if self.parts.len() > 1 || !self.atoms.is_empty() || self.window != ALL_AMOUNTS {
            let largest = logs.iter().fold(f64::MIN, |largest, &log| largest.max(log));
            let total = logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln();
            logs.iter_mut().for_each(|log| *log = *log - largest - total);
        }
        Ok(logs.into_iter().map(f64::exp).collect())
    }
}
