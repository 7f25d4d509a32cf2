//! From a distribution and a cover's terms to everything that is reported.

use super::count::Count;
use super::cover::Cover;
use super::exact::Year;
use super::grid::Ladder;
use super::payment::Severity;
use super::precision::{Precision, FULL};
use super::result::{settle, tabulate, variance, Figures, Mixture, Shortfall, Table};
use crate::loss::Loss;
use crate::runtime::Control;
use crate::special::Side;

/// Payments of a size between these have squares and products that a double can hold.
const LEAST_SIZE: f64 = 1e-100;
const LARGEST_SIZE: f64 = 1e100;

pub struct Priced {
    pub figures: Figures,
    pub sd: f64,
    pub table: Table<'static>,
    pub shortfall: Shortfall,
}

/// Whether the payments are of a size that can be priced.
pub fn is_in_range(cover: &Cover, loss: &dyn Loss) -> bool {
    let log_reach = loss.log_tail(cover.attachment, Side::Upper);
    let exceeded_with = |share: f64| loss.quantile(log_reach + share.ln(), Side::Upper);
    log_reach.exp() == 0.0
        || (exceeded_with(FULL.rare) > LEAST_SIZE
            && exceeded_with(0.5).min(cover.limit).min(cover.ceiling()) < LARGEST_SIZE)
}

/// The year under one curve.
pub fn price(cover: &Cover, loss: &dyn Loss, control: &Control) -> Priced {
    let Some((count, severity)) = reaching(cover, cover.count, loss, &FULL, control) else { return Priced::nothing() };
    let year = Year::new(count, &severity);
    let mut ladder = Ladder::new(&year, (cover.aggregate_deductible, cover.ceiling()), control);
    let (figures, shortfall) = settle(cover, &mut ladder, control);
    Priced::new(cover, &Mixture::of_one(&ladder), figures, shortfall, control)
}

impl Priced {
    pub(super) fn new(
        cover: &Cover,
        years: &Mixture,
        figures: Figures,
        shortfall: Shortfall,
        control: &Control,
    ) -> Self {
        let table = tabulate(cover, years, figures, control);
        Self { figures, sd: variance(cover, years, figures.expected, &table).sqrt(), table, shortfall }
    }

    pub(super) fn nothing() -> Self {
        Self { figures: Figures::default(), sd: 0.0, table: Table::of_nothing(), shortfall: Shortfall::default() }
    }
}

/// The count and the payments of the losses that reach the layer, if any do.
pub(super) fn reaching<'a>(
    cover: &Cover,
    count: Count,
    loss: &'a dyn Loss,
    precision: &'static Precision,
    control: &Control,
) -> Option<(Count, Severity<'a>)> {
    let count = count.thinned(loss.log_tail(cover.attachment, Side::Upper).exp());
    (!(count.mean < f64::MIN_POSITIVE)).then_some(())?;
    let rare = precision.rare / count.of_others().mean.max(1.0);
    // Any limit from the ceiling up gives the same cover. One well above it keeps its jumps out of the way.
    let limit = if cover.limit < cover.ceiling() { cover.limit } else { 2.0 * cover.ceiling() };
    Some((count, Severity::new(loss, (cover.attachment, limit), rare, precision, control)))
}
