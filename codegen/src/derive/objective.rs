//! The cost c(τ) = τ + eᵀG⁻¹e, as a sum of squares and as one fraction.

use super::System;
use crate::algebra::{
    Matrix, Row, Scalar, TooLarge, beside, eliminate, identity, primitive, times,
};

/// The highest degree of ċ(τ) = 0 whose roots double precision can find.
const MAX_DEGREE: usize = 64;

/// The cost of reaching given values of some combinations of the states.
#[derive(Debug)]
pub(crate) struct Objective {
    /// The combinations, one to a row. Their shortfalls e(τ) are what the `mix` rows multiply.
    pub basis: Matrix,
    /// c(τ) = τ + Σ ρₖ² / Dₖ.
    pub squares: Vec<Square>,
    /// c(τ) = τ + Σ products / denominator, in lowest terms.
    pub products: Vec<Product>,
    pub denominator: Scalar,
}

/// One term ρ² / D of the cost. Both are polynomials in τ.
#[derive(Debug)]
pub(crate) struct Square {
    /// ρ = mix · e.
    pub mix: Row,
    /// ρ = row · (x₁ − x̄).
    pub row: Row,
    /// D.
    pub pivot: Scalar,
}

/// factor × (left · e) × (right · e).
#[derive(Debug)]
pub(crate) struct Product {
    pub factor: Scalar,
    pub left: Row,
    pub right: Row,
}

impl Objective {
    /// The last rows of `basis` are the states in `penalties`, which aim at zero.
    pub fn new(
        system: &System,
        basis: Matrix,
        penalties: &[(usize, Scalar)],
    ) -> Result<Self, TooLarge> {
        let ring = &system.ring;
        let mut gramian = system.gramian_of(&basis);
        for (k, (_, weight)) in (basis.len() - penalties.len()..).zip(penalties) {
            gramian[k][k] = &gramian[k][k] + &(&ring.integer(2) / weight);
        }
        let (mut squares, mut fractions) = (Vec::new(), Vec::new());
        for block in blocks(&gramian) {
            let own = factorise(&gramian, block, &basis)?;
            fractions.extend(as_fractions(&own));
            squares.extend(own);
        }
        let denominators = fractions.iter().map(|fraction| shape(&fraction.factor.denominator()));
        let mut denominator =
            denominators.fold(ring.integer(1), |all, own| all.common_multiple(&own));
        // It has one sign for all τ > 0, which only this makes positive for all parameters.
        denominator = match denominator.is_numeric() {
            true => shape(&denominator),
            false => &denominator / &denominator.at_one(),
        };
        let over_all = |own: Product| Product { factor: &own.factor * &denominator, ..own };
        let products = fractions.into_iter().map(over_all).collect();
        let objective = Self { basis, squares, products, denominator };
        ring.check()?;
        if objective.degree() > MAX_DEGREE { Err(TooLarge) } else { Ok(objective) }
    }

    /// The degree of c(τ)'s numerator: with a steady input to hold it, any edge costs O(τ).
    pub fn numerator_degree(&self) -> usize {
        self.denominator.degree() + 1
    }

    /// The degree of the polynomial of ċ(τ) = 0.
    pub fn degree(&self) -> usize {
        self.numerator_degree() + self.denominator.spread()
    }
}

impl Square {
    /// 1/D as a constant weight over a polynomial. The weight is zero for a penalty of zero.
    pub fn weight_and_shape(&self) -> (Scalar, Scalar) {
        let shape = shape(&self.pivot);
        (&shape / &self.pivot, shape)
    }
}

/// A polynomial in τ without the constant factor that its coefficients share.
fn shape(polynomial: &Scalar) -> Scalar {
    polynomial / &primitive(&polynomial.coefficients()).0
}

/// The sets of rows that the Gramian couples.
fn blocks(gramian: &[Row]) -> Vec<Vec<usize>> {
    let mut blocks: Vec<Vec<usize>> = Vec::new();
    for (i, row) in gramian.iter().enumerate() {
        let coupled: Vec<_>;
        (coupled, blocks) =
            blocks.into_iter().partition(|block| block.iter().any(|&j| !row[j].is_zero()));
        blocks.push(coupled.into_iter().flatten().chain([i]).collect());
    }
    blocks
}

/// G = LDLᵀ on one block. Taking the simplest pivot first starts with the states nearest the
/// inputs. G is positive definite, so no pivot vanishes while the model is controllable.
fn factorise(
    gramian: &[Row],
    mut left: Vec<usize>,
    basis: &[Row],
) -> Result<Vec<Square>, TooLarge> {
    let (size, ring) = (gramian.len(), gramian[0][0].ring());
    let (mut rows, mut squares) = (beside(gramian, &identity(ring, size)), Vec::new());
    let rank = |pivot: &Scalar| (pivot.spread(), pivot.degree());
    while let Some(k) = left.iter().copied().min_by_key(|&k| rank(&rows[k][k])) {
        left.retain(|&other| other != k);
        eliminate(&mut rows, k, k, left.iter().copied());
        let (scale, mix) = primitive(&rows[k][size..]);
        let pivot = &rows[k][k] / &(&scale * &scale);
        squares.push(Square { row: times(&mix, basis), mix, pivot });
        ring.check()?;
    }
    Ok(squares)
}

/// A block's cost as terms whose denominators hold no factor that cancels in the sum.
fn as_fractions(squares: &[Square]) -> Vec<Product> {
    if squares.iter().filter(|square| square.pivot.spread() > 0).count() < 2 {
        let product = |Square { mix, pivot, .. }: &Square| Product {
            factor: pivot.reciprocal(),
            left: mix.clone(),
            right: mix.clone(),
        };
        return squares.iter().map(product).collect();
    }
    // Neighbouring pivots share a minor of G, which G⁻¹ itself does not hold.
    let (size, ring) = (squares[0].mix.len(), squares[0].pivot.ring());
    let mixes: Matrix = squares.iter().map(|square| square.mix.clone()).collect();
    let rows = identity(ring, size).into_iter().enumerate().filter_map(|(i, left)| {
        let shares: Row = squares.iter().map(|square| &square.mix[i] / &square.pivot).collect();
        let upper = |row: &Row| {
            let count = |j: usize| ring.integer(i64::from(j >= i) + i64::from(j > i));
            row.iter().enumerate().map(|(j, entry)| entry * &count(j)).collect()
        };
        let row = times(&shares, &mixes.iter().map(upper).collect::<Matrix>());
        let (factor, right) = (!row[i].is_zero()).then(|| primitive(&row))?;
        Some(Product { factor, left, right })
    });
    rows.collect()
}
