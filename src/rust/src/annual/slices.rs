//! How the expected payment depends on the severity.
//!
//! A loss's part above y is paid with the probability that y and the year's other losses end up within the cover.
//! So, to first order, the expected payment moves as the cost of the layer's slices does, weighted by that.

use super::cover::Cover;
use super::ladder::Ladder;

/// Each costs a little in every draw of an interval.
const MOST_SLICES: usize = 48;
/// The share of the weighted cost that the change of weight within one slice may be worth.
const EVENNESS: f64 = 0.02;

pub struct Slice {
    pub attachment: f64,
    pub limit: f64,
    pub weight: f64,
}

impl Slice {
    pub fn whole(cover: &Cover) -> Vec<Self> {
        vec![Self { attachment: cover.attachment, limit: cover.limit.min(cover.ceiling()), weight: 1.0 }]
    }
}

struct Range {
    ends: (f64, f64),
    weight: f64,
    cost: f64,
    /// The cost times the change of weight.
    unevenness: f64,
}

pub fn slices(cover: &Cover, ladder: &Ladder) -> Vec<Slice> {
    if !cover.has_aggregate_terms() {
        return Slice::whole(cover);
    }
    let (severity, deductible) = (ladder.year.severity, cover.aggregate_deductible);
    let survival = |x: f64| if x < 0.0 { 1.0 } else { ladder.at(x).survival };
    let weight = |y: f64| (survival(deductible - y) - survival(cover.ceiling() - y)).max(0.0);
    let range = |from: f64, to: f64| {
        let [left, middle, right] = [0.01, 0.5, 0.99].map(|t| weight(from + t * (to - from)));
        let cost = severity.limited_mean(to) - severity.limited_mean(from);
        Range {
            ends: (from, to),
            weight: middle,
            cost,
            unevenness: cost * ((left - middle).abs() + (right - middle).abs()),
        }
    };
    // Without any limit, whatever a loss has beyond the aggregate deductible is paid in full.
    let top = if severity.limit.is_finite() { severity.limit.min(cover.ceiling()) } else { deductible };
    let knee = deductible.min(top);
    let mut ranges: Vec<Range> =
        [(0.0, knee), (knee, top)].iter().filter(|(a, b)| a < b).map(|&(a, b)| range(a, b)).collect();
    while ranges.len() < MOST_SLICES {
        let enough = EVENNESS * ranges.iter().map(|own| own.weight * own.cost).sum::<f64>();
        let worst = (0..ranges.len()).max_by(|&i, &j| ranges[i].unevenness.total_cmp(&ranges[j].unevenness));
        let Some(place) = worst.filter(|&i| ranges[i].unevenness > enough) else { break };
        let (from, to) = ranges.swap_remove(place).ends;
        ranges.extend([range(from, 0.5 * (from + to)), range(0.5 * (from + to), to)]);
    }
    let slice = |from: f64, limit: f64, weight: f64| Slice { attachment: cover.attachment + from, limit, weight };
    let paid = ranges.iter().filter(|own| own.weight > 0.0);
    let mut found: Vec<Slice> = paid.map(|own| slice(own.ends.0, own.ends.1 - own.ends.0, own.weight)).collect();
    found.extend(severity.limit.is_infinite().then(|| slice(top, f64::INFINITY, 1.0)));
    if found.is_empty() {
        return Slice::whole(cover);
    }
    found
}
