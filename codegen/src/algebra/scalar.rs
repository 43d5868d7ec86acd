//! Rational functions in lowest terms, and their arithmetic.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use num_traits::{One, Signed};

use super::Ring;
use super::ring::Poly;

/// `top / bottom`, with no common factor and a `bottom` whose leading coefficient is 1.
#[derive(Clone, Debug)]
pub(crate) struct Scalar {
    pub(super) ring: Rc<Ring>,
    pub(super) top: Poly,
    pub(super) bottom: Poly,
}

impl Scalar {
    /// `top / bottom`, which have no common factor.
    pub(super) fn coprime(&self, top: Poly, bottom: Poly) -> Self {
        let ring = &self.ring;
        let terms = (top.terms.len(), bottom.terms.len());
        let (mut top, mut bottom) = (ring.simplify(top), ring.simplify(bottom));
        if bottom.is_zero() {
            ring.spend(u64::MAX);
        }
        if !ring.spend(ring.size(&top) + ring.size(&bottom)) {
            return ring.integer(1);
        }
        if top.is_zero() {
            return ring.integer(0);
        }
        if terms != (top.terms.len(), bottom.terms.len()) {
            [_, top, bottom] = ring.cancel(&top, &bottom);
        }
        if let Some(lead) = bottom.lc().filter(|lead| !lead.is_one()).map(|lead| lead.recip()) {
            (top, bottom) = (top.scale(&lead), bottom.scale(&lead));
        }
        Self { ring: ring.clone(), top, bottom }
    }

    pub(super) fn fraction(&self, top: Poly, bottom: Poly) -> Self {
        if top.is_zero() || bottom.is_constant() {
            return self.coprime(top, bottom);
        }
        let [_, top, bottom] = self.ring.cancel(&top, &bottom);
        self.coprime(top, bottom)
    }

    pub fn ring(&self) -> &Rc<Ring> {
        &self.ring
    }

    pub fn is_zero(&self) -> bool {
        self.top.is_zero()
    }

    /// Whether it is written with a minus in front.
    pub fn has_minus(&self) -> bool {
        self.top.lc().is_some_and(Signed::is_negative)
    }

    pub fn reciprocal(&self) -> Self {
        self.coprime(self.bottom.clone(), self.top.clone())
    }

    pub fn power(&self, exponent: i32) -> Self {
        let factors = (0..exponent.unsigned_abs()).take_while(|_| self.ring.spend(1));
        let power = factors.fold(self.ring.integer(1), |power, _| &power * self);
        if exponent < 0 { power.reciprocal() } else { power }
    }
}

impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        self.top == other.top && self.bottom == other.bottom
    }
}

impl Neg for &Scalar {
    type Output = Scalar;

    fn neg(self) -> Scalar {
        Scalar { ring: self.ring.clone(), top: -&self.top, bottom: self.bottom.clone() }
    }
}

impl Add for &Scalar {
    type Output = Scalar;

    fn add(self, other: Self) -> Scalar {
        let ring = &self.ring;
        if self.is_zero() || other.is_zero() || ring.check().is_err() {
            return if self.is_zero() { other.clone() } else { self.clone() };
        }
        if self.bottom == other.bottom {
            return self.fraction(&self.top + &other.top, self.bottom.clone());
        }
        // Only a factor that the two denominators share can cancel in the sum.
        let [shared, own, others] = ring.cancel(&self.bottom, &other.bottom);
        let top = &ring.multiply(&self.top, &others) + &ring.multiply(&other.top, &own);
        let part = self.fraction(top, shared);
        self.coprime(part.top, ring.multiply(&part.bottom, &ring.multiply(&own, &others)))
    }
}

impl Sub for &Scalar {
    type Output = Scalar;

    fn sub(self, other: Self) -> Scalar {
        self + &-other
    }
}

impl Mul for &Scalar {
    type Output = Scalar;

    fn mul(self, other: Self) -> Scalar {
        let ring = &self.ring;
        if self.is_zero() || other.is_zero() || ring.check().is_err() {
            return if self.is_zero() { self.clone() } else { other.clone() };
        }
        if self.bottom.is_constant() && other.bottom.is_constant() {
            return self.coprime(ring.multiply(&self.top, &other.top), self.bottom.clone());
        }
        let [_, a, d] = ring.cancel(&self.top, &other.bottom);
        let [_, c, b] = ring.cancel(&other.top, &self.bottom);
        self.coprime(ring.multiply(&a, &c), ring.multiply(&b, &d))
    }
}

impl Div for &Scalar {
    type Output = Scalar;

    fn div(self, other: Self) -> Scalar {
        self.mul(&other.reciprocal())
    }
}
