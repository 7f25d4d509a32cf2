//! A posterior's draws as distributions.

use super::convert::{Failure, Fields, Outcome};
use super::models::{read_range, read_recipe};
use crate::composite::{Blend, Infeasible, Recipe};
use crate::loss::{Loss, Pooled, Windowed};

pub struct Draws<'a> {
    /// The fit's, without any window.
    recipe: Recipe,
    /// Draw by draw: the model's parameters, and then the probabilities of the atoms.
    values: &'a [f64],
    window: (f64, f64),
}

impl<'a> Draws<'a> {
    /// From the `draws` of the distribution that is `like` them, and perhaps a `window`.
    pub fn new(fields: &'a Fields) -> Outcome<Self> {
        let (recipe, values) = (read_recipe(fields.need("like")?)?, fields.numbers("draws")?);
        let draws = Self { recipe, values, window: read_range(fields, "window")? };
        let is_whole = draws.recipe.parts.len() == 1 && !values.is_empty() && values.len() % draws.width() == 0;
        is_whole.then_some(draws).ok_or_else(Failure::damaged)
    }

    fn width(&self) -> usize {
        self.recipe.parts[0].values.len() + self.recipe.atoms.len()
    }

    pub fn count(&self) -> usize {
        self.values.len() / self.width()
    }

    pub fn is_thread_safe(&self) -> bool {
        self.recipe.is_thread_safe()
    }

    pub fn typical(&self) -> Outcome<Blend> {
        Ok(Recipe { window: self.window, ..self.recipe.clone() }.blend()?)
    }

    fn at(&self, draw: usize, window: (f64, f64)) -> Option<Blend> {
        let mut recipe = Recipe { window, ..self.recipe.clone() };
        let (values, chances) =
            self.values[draw * self.width()..][..self.width()].split_at(recipe.parts[0].values.len());
        recipe.parts[0].values.copy_from_slice(values);
        recipe.parts[0].weight = 1.0 - chances.iter().sum::<f64>();
        recipe.atoms.iter_mut().zip(chances).for_each(|(atom, chance)| atom.log_weight = chance.ln());
        recipe.blend().ok()
    }

    /// None if it has no losses in the window.
    pub fn within(&self, draw: usize) -> Option<Blend> {
        self.at(draw, self.window)
    }

    /// The draws' mean. The `weights` are per loss within `recorded`, or within as much more as the window takes in.
    pub fn pooled(&self, weights: &[f64], recorded: (f64, f64)) -> Outcome<Pooled<Box<dyn Loss>>> {
        let counted = (recorded.0.min(self.window.0), recorded.1.max(self.window.1));
        let member = |(draw, weight): (usize, &f64)| -> Option<(f64, Box<dyn Loss>)> {
            let log_share = match counted == self.window {
                true => 0.0,
                false => {
                    let whole = self.at(draw, counted)?;
                    Windowed::new(&whole, self.window)?.log_share
                }
            };
            Some((weight.ln() + log_share, Box::new(self.within(draw)?)))
        };
        (weights.len() == self.count()).then_some(()).ok_or_else(Failure::damaged)?;
        Ok(Pooled::new(weights.iter().enumerate().filter_map(member).collect()).ok_or(Infeasible::EmptyWindow)?)
    }
}
