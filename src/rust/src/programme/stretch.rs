//! The drawn years between two amounts whose chances of being exceeded are known.

use crate::annual::SAME_AMOUNT;

/// Points on a line are this far apart in log probability, which is well within an anchor's error.
const LINE_STEP: f64 = 5e-4;

#[derive(Clone, Copy)]
pub struct Point {
    pub amount: f64,
    pub probability: f64,
}

pub struct Stretch<'a> {
    /// From the largest amount down.
    pub points: &'a [Point],
    /// The amount at each end, and its chance of being exceeded.
    pub high: (f64, f64),
    pub low: (f64, f64),
}

impl Stretch<'_> {
    pub fn drawn(&self) -> f64 {
        self.points.iter().map(|point| point.probability).sum()
    }

    /// In log probability.
    fn width(&self) -> f64 {
        (self.low.1 / self.high.1).ln()
    }

    /// On log–log paper. The first and the last stretch have no finite one.
    fn slope(&self) -> f64 {
        (self.high.0 / self.low.0).ln() / self.width()
    }

    /// Whether a straight line on log–log paper misses by less than the points do, judging the bend from the stretches
    /// around. Under a mixture of heavy tails a few points can hold most of the probability. A line would blur an atom.
    pub fn is_line_truer(&self, around: &[Stretch]) -> bool {
        let has_atom = self.points.windows(2).any(|pair| pair[1].amount >= pair[0].amount * (1.0 - SAME_AMOUNT));
        let (drawn, width) = (self.drawn(), self.width());
        let unevenness = self.points.iter().map(|point| (point.probability / drawn).powi(2)).sum::<f64>().sqrt();
        let bend_to = |other: &Stretch| (other.slope() / self.slope() - 1.0).abs() / (0.5 * (width + other.width()));
        let bend = around.iter().map(bend_to).fold(0.0, f64::max);
        self.slope().is_finite() && !has_atom && bend * width * width / 8.0 < 0.5 * width * unevenness
    }

    /// The points, with the probability that the ends leave for them.
    pub fn scaled(&self) -> impl Iterator<Item = Point> + '_ {
        let scale = (self.low.1 - self.high.1) / self.drawn();
        self.points.iter().map(move |own| Point { probability: own.probability * scale, ..*own })
    }

    /// Points on the line in their place.
    pub fn along_line(&self) -> impl Iterator<Item = Point> {
        let (high, low, count) = (self.high, self.low, (self.width() / LINE_STEP).ceil());
        let part_way = move |from: f64, to: f64, step: f64| from * (to / from).powf(step / count);
        (0..count as usize).map(move |i| Point {
            amount: part_way(high.0, low.0, i as f64 + 0.5),
            probability: part_way(high.1, low.1, i as f64 + 1.0) - part_way(high.1, low.1, i as f64),
        })
    }
}
