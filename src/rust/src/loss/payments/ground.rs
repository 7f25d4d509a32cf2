//! The loss beneath the policies, as the ramps ask for it.

use super::lookup::Lookup;
use super::ramp::Ramp;
use crate::loss::Loss;
use crate::special::Side;

/// Wider than the rounding of a loss that is found again from its payment.
const NEAR_ATOM: f64 = 1e-12;

pub struct Ground {
    pub loss: Box<dyn Loss>,
    pub breaks: Vec<(f64, f64)>,
    atoms: Vec<f64>,
    lookup: Option<Lookup>,
}

impl Ground {
    pub fn new(loss: Box<dyn Loss>, is_asked_often: bool) -> Self {
        let breaks = loss.breaks();
        let atoms = breaks.iter().filter(|own| own.1 > f64::NEG_INFINITY).map(|own| own.0).collect();
        let lookup = (is_asked_often && !loss.is_ragged()).then(|| Lookup::new(&*loss));
        Self { loss, breaks, atoms, lookup }
    }

    /// The loss that gives a payment. Beside an atom, `is_passed` decides from the atom's own payment on which side
    /// of it the loss falls, as rounding must not.
    #[inline]
    fn settled(&self, ramp: &Ramp, payment: f64, is_passed: impl Fn(f64) -> bool) -> f64 {
        let x = ramp.loss_at(payment);
        match self.atoms.get(self.atoms.partition_point(|atom| *atom < x * (1.0 - NEAR_ATOM))) {
            Some(&atom) if atom <= x * (1.0 + NEAR_ATOM) => match is_passed(ramp.pays(atom)) {
                true => x.max(atom),
                false => x.min(atom * (1.0 - f64::EPSILON)),
            },
            _ => x,
        }
    }

    /// The amount beyond which a loss pays more than `payment` on the ramp's line.
    #[inline]
    pub fn paying_over(&self, ramp: &Ramp, payment: f64) -> f64 {
        self.settled(ramp, payment, |own| own <= payment)
    }

    /// The amount beyond which it pays that much or more.
    pub fn paying_at_least(&self, ramp: &Ramp, payment: f64) -> f64 {
        self.settled(ramp, payment, |own| own < payment)
    }

    pub fn survival(&self, x: f64) -> f64 {
        let looked_up = self.lookup.as_ref().and_then(|lookup| lookup.survival(x, 0.0));
        looked_up.unwrap_or_else(|| self.loss.log_tail(x, Side::Upper).exp())
    }

    /// The probability that a loss pays more than `payment` on the ramp's line.
    #[inline]
    pub fn chance_over(&self, ramp: &Ramp, payment: f64) -> f64 {
        let looked_up = self.lookup.as_ref().and_then(|lookup| lookup.survival(ramp.loss_at(payment), 2.0 * NEAR_ATOM));
        looked_up.unwrap_or_else(|| self.survival(self.paying_over(ramp, payment)))
    }

    pub fn density(&self, x: f64) -> f64 {
        self.lookup.as_ref().and_then(|lookup| lookup.density(x)).unwrap_or_else(|| self.loss.log_density(x).exp())
    }

    pub fn layer_cost(&self, attachment: f64, limit: f64) -> f64 {
        match &self.lookup {
            Some(lookup) => lookup.layer_cost(&*self.loss, attachment, limit),
            None => self.loss.layer_cost(attachment, limit),
        }
    }

    /// The expected part of a ramp's payment that lies in a layer, for one loss under it.
    pub fn cost_on(&self, ramp: &Ramp, attachment: f64, limit: f64) -> f64 {
        let from = attachment.max(ramp.base);
        match (limit - (from - attachment)).min(ramp.top - from) {
            width if width > 0.0 && from < ramp.top => {
                ramp.slope * self.layer_cost(ramp.loss_at(from), width / ramp.slope)
            }
            _ => 0.0,
        }
    }
}
