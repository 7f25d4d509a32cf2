//! Particles: points in the coordinates, which together stand for a distribution.

#[derive(Clone)]
pub struct Particle {
    pub u: Vec<f64>,
    /// The log densities of the distribution that the cloud starts from, and of the one that it is to reach.
    pub log_start: f64,
    pub log_target: f64,
    /// The first particle that it descends from. Those of different families are all but independent.
    pub family: usize,
}

/// Systematic resampling: the place of each of `count` survivors, in order. `offset` is a uniform.
pub fn survivors(weights: &[f64], count: usize, offset: f64) -> Vec<usize> {
    let (step, mut place) = (weights.iter().sum::<f64>() / count as f64, 0);
    let mut reached = weights[0];
    let next = |i: usize| {
        while reached < (i as f64 + offset) * step && place + 1 < weights.len() {
            place += 1;
            reached += weights[place];
        }
        place
    };
    (0..count).map(next).collect()
}

/// At most `count` particles, taken evenly.
pub fn thinned(cloud: &[Particle], count: usize) -> impl Iterator<Item = &Particle> {
    let count = count.min(cloud.len());
    (0..count).map(move |i| &cloud[i * cloud.len() / count])
}

/// The sum over the families of the square of each one's total. A family's members stand together.
pub fn family_squares(cloud: &[Particle], values: &[f64]) -> f64 {
    let mut values = values.iter();
    let total = |members: &[Particle]| values.by_ref().take(members.len()).sum::<f64>();
    cloud.chunk_by(|a, b| a.family == b.family).map(total).map(|total| total * total).sum()
}

/// How many independent draws would give this coordinate's mean as closely, by Chan and Lai's variance.
pub fn effective_size(cloud: &[Particle], coordinate: usize) -> f64 {
    let count = cloud.len() as f64;
    let mean = cloud.iter().map(|own| own.u[coordinate]).sum::<f64>() / count;
    let deviations: Vec<f64> = cloud.iter().map(|own| own.u[coordinate] - mean).collect();
    let size = count * deviations.iter().map(|own| own * own).sum::<f64>() / family_squares(cloud, &deviations);
    // Deviations from the cloud's own mean cancel within a family that fills it, so few families prove little.
    let families = count * count / family_squares(cloud, &vec![1.0; cloud.len()]);
    size.min(count).min(families * families)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::assert_close;

    #[test]
    fn survivors_follow_their_weights() {
        assert_eq!(survivors(&[0.0, 3.0, 0.0, 1.0], 4, 0.5), [1, 1, 1, 3]);
    }

    #[test]
    fn copies_add_nothing_to_the_effective_size() {
        let copy = |family: usize| Particle { u: vec![(family as f64).sin()], log_start: 0.0, log_target: 0.0, family };
        assert_close(effective_size(&(0..400).map(|i| copy(i / 4)).collect::<Vec<_>>(), 0), 100.0, 1e-9);
    }
}
