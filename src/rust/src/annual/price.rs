//! From a distribution and a cover's terms to everything that is reported.

use super::cover::Cover;
use super::figures::{settle, Doubt, Figures};
use super::ladder::Ladder;
use super::severity::Severity;
use super::slices::{slices, Slice};
use super::table::Table;
use super::tabulate::tabulate;
use super::variance::variance;
use super::year::Year;
use crate::composite::Blend;
use crate::runtime::Control;
use crate::special::Side;

/// A loss that occurs this seldom, beside a year with any loss, affects only the mean.
const RARE: f64 = 1e-18;

/// Payments of a size between these have squares and products that a double can hold.
const SIZES: (f64, f64) = (1e-100, 1e100);

pub struct Priced {
    pub figures: Figures,
    pub sd: f64,
    pub table: Table<'static>,
    pub doubt: Doubt,
    /// How far a quantile may be off, as a share.
    pub quantile_doubt: f64,
    pub slices: Vec<Slice>,
}

/// Whether the payments are of a size that can be priced.
pub fn is_in_range(cover: &Cover, blend: &Blend) -> bool {
    let log_reach = blend.log_tail(cover.attachment, Side::Upper);
    let exceeded_with = |share: f64| blend.quantile(log_reach + share.ln(), Side::Upper);
    log_reach.exp() == 0.0
        || (exceeded_with(RARE) > SIZES.0 && exceeded_with(0.5).min(cover.limit).min(cover.ceiling()) < SIZES.1)
}

/// The expected payment alone.
pub fn expected(cover: &Cover, blend: &Blend, control: &Control) -> f64 {
    if !cover.has_aggregate_terms() {
        return cover.count.mean * blend.layer_cost(cover.attachment, cover.limit);
    }
    let settled = |ladder: &mut Ladder| settle(cover, ladder, control).0.expected;
    with_ladder(cover, blend, cover.aggregate_deductible, control, settled).unwrap_or(0.0)
}

pub fn price(cover: &Cover, blend: &Blend, control: &Control) -> Priced {
    // The slices ask how often one more loss would take the year past the aggregate deductible.
    let lowest = (cover.aggregate_deductible - cover.limit).max(0.0);
    let priced = with_ladder(cover, blend, lowest, control, |ladder| {
        let (figures, doubt) = settle(cover, ladder, control);
        let table = tabulate(cover, ladder, figures, control);
        let sd = variance(cover, ladder, figures.expected, &table).sqrt();
        let quantile_doubt = ladder.blur.max(ladder.year.severity.doubt);
        Priced { figures, sd, table, doubt, quantile_doubt, slices: slices(cover, ladder) }
    });
    priced.unwrap_or_else(|| Priced {
        figures: Figures::default(),
        sd: 0.0,
        table: Table::of_nothing(),
        doubt: Doubt::default(),
        quantile_doubt: 0.0,
        slices: Slice::whole(cover),
    })
}

/// Hands `work` a ladder that serves the totals from `lowest` up. There is none if no loss reaches the layer.
fn with_ladder<T>(
    cover: &Cover,
    blend: &Blend,
    lowest: f64,
    control: &Control,
    work: impl FnOnce(&mut Ladder) -> T,
) -> Option<T> {
    let count = cover.count.thinned(blend.log_tail(cover.attachment, Side::Upper).exp());
    (!(count.mean < f64::MIN_POSITIVE)).then_some(())?;
    let rare = RARE / count.of_others().mean.max(1.0);
    // Any limit from the ceiling up gives the same cover. One well above it keeps its jumps out of the way.
    let limit = if cover.limit < cover.ceiling() { cover.limit } else { 2.0 * cover.ceiling() };
    let severity = Severity::new(blend, cover.attachment, limit, rare, control);
    let year = Year::new(count, &severity);
    Some(work(&mut Ladder::new(&year, (lowest, cover.ceiling()), control)))
}
