//! One parameter's prior, as a density in its coordinate.

use super::coordinate::Coordinate;
use super::currency::Conversion;
use super::table::{Table, Unusable};
use crate::special::{normal, HALF_LN_TWO_PI};

/// The normal score of the ends of a central 95%.
const SCORE_95: f64 = 1.959_963_984_540_054;

enum Density {
    Normal { mean: f64, sd: f64 },
    Table(Table),
}

pub struct Prior {
    pub coordinate: Coordinate,
    density: Density,
    /// If the coordinate is that of the parameter in another unit.
    pub conversion: Option<Conversion>,
}

fn mean_and_sd((lower, upper): (f64, f64)) -> (f64, f64) {
    (0.5 * (lower + upper), 0.5 * (upper - lower).abs() / SCORE_95)
}

fn log_normal_density(x: f64, (mean, sd): (f64, f64)) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - sd.ln() - HALF_LN_TWO_PI
}

impl Prior {
    /// Normal in the coordinate of this range, with its central 95% between two values.
    pub fn spanning(range: (f64, f64), ends: (f64, f64)) -> Self {
        let coordinate = Coordinate { range, step: mean_and_sd(ends).1 };
        let (mean, sd) = mean_and_sd((coordinate.of(ends.0), coordinate.of(ends.1)));
        Self { coordinate, density: Density::Normal { mean, sd }, conversion: None }
    }

    /// Lognormal with this central 95%, or normal if the parameter may be negative, and cut off at the range's ends.
    pub fn between(range: (f64, f64), ends: (f64, f64)) -> Result<Self, Unusable> {
        if range.1 == f64::INFINITY && (range.0 == 0.0 || range.0 == f64::NEG_INFINITY) {
            return Ok(Self::spanning(range, ends));
        }
        let log_density = |&x: &f64| match range.0 < 0.0 {
            true => log_normal_density(x, mean_and_sd(ends)),
            false => log_normal_density(x.ln(), mean_and_sd((ends.0.ln(), ends.1.ln()))) - x.ln(),
        };
        let (coordinate, inside) = (Coordinate { range, step: 1.0 }, (ends.0.max(range.0), ends.1.min(range.1)));
        Self::tabulated(coordinate, 0.5 * (inside.0 + inside.1), &|values| values.iter().map(log_density).collect())
    }

    /// Any density, from its logs at a batch of values. It is read most closely about the value `near`.
    pub fn tabulated(
        coordinate: Coordinate,
        near: f64,
        log_density: &dyn Fn(&[f64]) -> Vec<f64>,
    ) -> Result<Self, Unusable> {
        let in_coordinate = |points: &[f64]| {
            // Far out a value rounds to the end of its range, where a density may be infinite.
            let is_inside = |value: &f64| *value > coordinate.range.0 && *value < coordinate.range.1;
            let values: Vec<f64> = points.iter().map(|&u| coordinate.value(u)).collect();
            let mut logs = log_density(&values.iter().copied().filter(is_inside).collect::<Vec<f64>>()).into_iter();
            let mut at = |value: &f64| is_inside(value).then(|| logs.next()).flatten().unwrap_or(f64::NEG_INFINITY);
            points.iter().zip(&values).map(|(&u, value)| at(value) + coordinate.log_jacobian(u)).collect()
        };
        let centre = Some(coordinate.of(near)).filter(|u| u.is_finite()).unwrap_or(0.0);
        Ok(Self { coordinate, density: Density::Table(Table::new(&in_coordinate, centre)?), conversion: None })
    }

    pub fn log_density(&self, u: f64) -> f64 {
        match &self.density {
            Density::Normal { mean, sd } => log_normal_density(u, (*mean, *sd)),
            Density::Table(table) => table.log_density(u),
        }
    }

    /// In the coordinate.
    pub fn quantile(&self, p: f64) -> f64 {
        match &self.density {
            Density::Normal { mean, sd } => mean - sd * normal::upper_quantile(p.ln()),
            Density::Table(table) => table.quantile(p),
        }
    }

    /// In the user's units, where the model's other parameters have these values.
    pub fn quantile_given(&self, p: f64, parameter: usize, others: &[f64]) -> f64 {
        let mut values = others.to_vec();
        values[parameter] = self.coordinate.value(self.quantile(p));
        self.conversion.inspect(|own| own.to_currency(&mut values));
        values[parameter]
    }

    /// What the density that was given integrates to, and the log of the share of it that the sampler can reach.
    pub fn mass(&self) -> (f64, f64) {
        match &self.density {
            Density::Normal { .. } => (1.0, 0.0),
            Density::Table(table) => (table.integral, table.log_reached),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn two_numbers_are_the_central_95_percent_in_any_range() {
        let open = f64::INFINITY;
        for (range, ends) in [((0.0, open), (2.0, 9.0)), ((-open, open), (-3.0, 1.0)), ((0.0, 1.0), (0.1, 0.2))] {
            let prior = Prior::between(range, ends).unwrap();
            assert_close(prior.coordinate.value(prior.quantile(0.025)), ends.0, 1e-4);
            assert_close(prior.coordinate.value(prior.quantile(0.975)), ends.1, 1e-4);
        }
    }
}
