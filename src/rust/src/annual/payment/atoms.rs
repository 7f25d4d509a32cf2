//! Many atoms, with the running sums that answer for them all at once.

/// More atoms than this make too many totals to list, and would crowd out those of the heavy ones.
const MOST_LISTED: usize = 64;
/// Of so many, an atom is heavy if it has this probability and is among this many heaviest.
const LEAST_HEAVY: f64 = 0.01;
const MOST_HEAVY: usize = 6;

pub struct Atoms {
    /// Amounts and their probabilities, in order.
    pub each: Vec<(f64, f64)>,
    /// For each atom and one more: the probability of it and the larger ones, and E[Y] over the smaller ones.
    partial: Vec<(f64, f64)>,
}

impl Atoms {
    pub fn new(each: Vec<(f64, f64)>) -> Self {
        let mut partial = vec![(0.0, 0.0); each.len() + 1];
        each.iter().enumerate().for_each(|(i, (y, mass))| partial[i + 1].1 = partial[i].1 + y * mass);
        each.iter().enumerate().rev().for_each(|(i, (_, mass))| partial[i].0 = partial[i + 1].0 + mass);
        Self { each, partial }
    }

    /// The probability of an atom above y, and its integral from zero.
    pub fn at(&self, y: f64) -> (f64, f64) {
        match self.partial[self.each.partition_point(|own| own.0 <= y)] {
            (0.0, below) => (0.0, below),
            (beyond, below) => (beyond, below + y * beyond),
        }
    }

    /// The probability of an atom at y or above.
    pub fn from(&self, y: f64) -> f64 {
        self.partial[self.each.partition_point(|own| own.0 < y)].0
    }
}

/// The least probability of an atom whose totals are to be listed.
pub fn least_heavy(masses: impl Iterator<Item = f64>) -> f64 {
    let mut masses: Vec<f64> = masses.filter(|mass| *mass > 0.0).collect();
    if masses.len() <= MOST_LISTED {
        return 0.0;
    }
    let first_left_out = *masses.select_nth_unstable_by(MOST_HEAVY, |a, b| b.total_cmp(a)).1;
    (first_left_out * (1.0 + f64::EPSILON)).max(LEAST_HEAVY)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_running_sums_give_the_survival_and_the_limited_mean() {
        let atoms = Atoms::new(vec![(1.0, 0.25), (4.0, 0.5)]);
        assert_eq!(
            [0.5, 1.0, 3.0, f64::INFINITY].map(|y| atoms.at(y)),
            [(0.75, 0.375), (0.5, 0.75), (0.5, 1.75), (0.0, 2.25)]
        );
        assert_eq!(atoms.from(1.0), 0.75);
    }

    #[test]
    fn only_among_many_are_any_atoms_light() {
        let with_light = |count: usize| least_heavy(std::iter::repeat(1e-4).take(count).chain([0.3]));
        assert_eq!([with_light(10), with_light(1000)], [0.0, LEAST_HEAVY]);
    }
}
