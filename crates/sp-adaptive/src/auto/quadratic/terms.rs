//! The terms of the local polynomial, in families that share a prior variance.
//!
//! u is a point's whitened offset from the centre, r² = |u|² / p, and vᵢ is the offset along
//! parameter i in its own spread. Real losses are often nearly a sum over the parameters, so the
//! terms in v form families of their own, which the data can then prefer.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, Axis};
use serde::{Deserialize, Serialize};
use sp_core::internal::product;

use super::shape::Shape;
use crate::auto::knob;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Family {
    /// uᵢ
    Slope,
    /// r²
    Bowl,
    /// vᵢ²
    OwnSquare,
    /// uᵢ uⱼ
    Square,
    /// Σ vᵢ³: parameters of one kind tend to be lopsided the same way.
    SharedCube,
    /// vᵢ³
    OwnCube,
    /// uᵢ r²
    Tilt,
    /// uᵢ uⱼ uₖ
    Cube,
    /// uᵢ uⱼ uₖ uₗ
    Quartic,
    /// The products of five.
    Quintic,
    /// r⁴ − r², in even parts alone: a rise that is no parabola, which must not pass for scatter.
    Profile,
}

impl Family {
    pub(super) fn degree(self) -> usize {
        match self {
            Self::Slope => 1,
            Self::Bowl | Self::OwnSquare | Self::Square => 2,
            Self::SharedCube | Self::OwnCube | Self::Tilt | Self::Cube => 3,
            Self::Quartic | Self::Profile => 4,
            Self::Quintic => 5,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Terms {
    p: usize,
    pub(super) families: Vec<(Family, Range<usize>)>,
    /// The indices of the cubes and then the quartics, each rising.
    monomials: Vec<Vec<usize>>,
}

/// The derivatives of a fitted polynomial at the centre, in whitened coordinates.
pub(super) struct Derivatives {
    pub(super) gradient: Array1<f64>,
    /// What the cubic terms add to the slope that wide probes see.
    pub(super) bias: Array1<f64>,
    /// The curvature that wide probes see.
    pub(super) hessian: Array2<f64>,
    /// The squared bias of the highest odd degree, which the next degree may well rival.
    pub(super) doubtful: f64,
}

impl Terms {
    pub(super) fn new(p: usize) -> Self {
        let cubes = if p <= knob("PCUBE", 6.0) as usize { monomials(p, 3) } else { Vec::new() };
        let quartics = if p <= knob("PQUART", 3.0) as usize { monomials(p, 4) } else { Vec::new() };
        let quintics = if p <= knob("PQUINT", 3.0) as usize { monomials(p, 5) } else { Vec::new() };
        let several = if p > 1 { p } else { 0 };
        let sizes = [
            (Family::Slope, p),
            (Family::Bowl, 1),
            (Family::OwnSquare, several),
            (Family::Square, if p > 40 { 0 } else { several * (p + 1) / 2 }),
            (Family::SharedCube, usize::from(p > 1 && knob("SHARED", 1.0) > 0.0)),
            (Family::OwnCube, several),
            (Family::Tilt, if cubes.is_empty() { p } else { 0 }),
            (Family::Cube, cubes.len()),
            (Family::Quartic, quartics.len()),
            (Family::Quintic, quintics.len()),
            (Family::Profile, usize::from(quartics.is_empty())),
        ];
        let mut end = 0;
        let families = sizes.into_iter().filter(|(_, size)| *size > 0).map(|(family, size)| {
            end += size;
            (family, end - size..end)
        });
        Self { p, families: families.collect(), monomials: [cubes, quartics, quintics].concat() }
    }

    pub(super) fn len(&self) -> usize {
        self.families.last().map_or(0, |(_, columns)| columns.end)
    }

    /// Writes every term's value at one point.
    pub(super) fn evaluate(&self, u: &[f64], v: &[f64], values: &mut [f64]) {
        let r2 = u.iter().map(|u| u * u).sum::<f64>() / self.p as f64;
        let mut monomials = self.monomials.iter();
        for (family, columns) in &self.families {
            let mut values = &mut values[columns.clone()];
            match family {
                Family::Slope => values.copy_from_slice(u),
                Family::Bowl => values[0] = r2,
                Family::OwnSquare => values.iter_mut().zip(v).for_each(|(value, v)| *value = v * v - r2),
                Family::Square => {
                    for (i, &first) in u.iter().enumerate() {
                        let row;
                        (row, values) = values.split_at_mut(self.p - i);
                        row.iter_mut().zip(&u[i..]).for_each(|(value, second)| *value = first * second);
                        row[0] *= std::f64::consts::FRAC_1_SQRT_2;
                    }
                }
                Family::SharedCube => values[0] = v.iter().map(|v| v * v * v).sum::<f64>() / (self.p as f64).sqrt(),
                Family::OwnCube => values.iter_mut().zip(v).for_each(|(value, v)| *value = v * v * v),
                Family::Tilt => values.iter_mut().zip(u).for_each(|(value, u)| *value = u * r2),
                Family::Cube | Family::Quartic | Family::Quintic => {
                    for (value, indices) in values.iter_mut().zip(&mut monomials) {
                        *value = indices.iter().map(|&i| u[i]).product();
                    }
                }
                Family::Profile => values[0] = 0.0,
            }
        }
    }

    pub(super) fn derivatives(&self, coefficients: ArrayView1<'_, f64>, shape: &Shape) -> Derivatives {
        let p = self.p;
        let qh = knob("QH", 0.5);
        // v = own · u.
        let own = &shape.root / &shape.spreads.view().insert_axis(Axis(1));
        // On the sphere |u|² = p, E[uᵢ uⱼ uₖ uₗ] is this times the normal distribution's.
        let sphere = p as f64 / (p as f64 + 2.0);
        let (mut gradient, mut bias, mut hessian) = (Array1::zeros(p), Array1::<f64>::zeros(p), Array2::zeros((p, p)));
        let mut fine_bias = Array1::<f64>::zeros(p);
        let mut monomials = self.monomials.iter();
        for (family, columns) in &self.families {
            let beta = coefficients.slice(ndarray::s![columns.clone()]);
            match family {
                Family::Slope => gradient.assign(&beta),
                Family::Bowl => hessian.diag_mut().mapv_inplace(|h| h + 2.0 * beta[0] / p as f64),
                Family::OwnSquare => {
                    hessian += &product((&own.t() * &beta * 2.0).view(), own.view());
                    hessian.diag_mut().mapv_inplace(|h| h - 2.0 * beta.sum() / p as f64);
                }
                Family::Square => {
                    for ((i, j), &beta) in (0..p).flat_map(|i| (i..p).map(move |j| (i, j))).zip(&beta) {
                        let share = if i == j { beta * std::f64::consts::FRAC_1_SQRT_2 } else { beta };
                        hessian[[i, j]] += share;
                        hessian[[j, i]] += share;
                    }
                }
                Family::SharedCube => bias.scaled_add(3.0 * sphere * beta[0] / (p as f64).sqrt(), &own.sum_axis(Axis(0))),
                Family::OwnCube => bias.scaled_add(3.0 * sphere, &own.t().dot(&beta)),
                Family::Tilt => bias += &beta,
                Family::Cube => {
                    for (&beta, m) in beta.iter().zip(&mut monomials) {
                        for [a, b, rest] in [[0, 1, 2], [0, 2, 1], [1, 2, 0]] {
                            bias[m[rest]] += if m[a] == m[b] { sphere * beta } else { 0.0 };
                        }
                    }
                }
                Family::Quartic => {
                    for (&beta, m) in beta.iter().zip(&mut monomials) {
                        for [a, b, i, j] in [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 0, 2], [2, 3, 0, 1]] {
                            let share = if m[a] == m[b] { qh * sphere * beta } else { 0.0 };
                            hessian[[m[i], m[j]]] += share;
                            hessian[[m[j], m[i]]] += share;
                        }
                    }
                }
                Family::Quintic => {
                    for (&beta, m) in beta.iter().zip(&mut monomials) {
                        let count = |i: usize| m.iter().filter(|&&j| j == i).count();
                        // E[uᵢ · monomial] vanishes unless i is its only index of odd count.
                        let mut odd = (0..p).filter(|&i| count(i) % 2 == 1);
                        if let (Some(i), None) = (odd.next(), odd.next()) {
                            let moment: f64 = (0..p).map(|j| [1.0, 1.0, 3.0, 15.0][count(j).div_ceil(2)]).product();
                            fine_bias[i] += beta * moment * sphere * p as f64 / (p as f64 + 4.0);
                        }
                    }
                }
                Family::Profile => {}
            }
        }
        let doubtful = if self.has(Family::Quintic) { fine_bias.dot(&fine_bias) + knob("BW3", 0.0) * bias.dot(&bias) } else { bias.dot(&bias) };
        Derivatives { gradient, bias: bias + fine_bias, hessian, doubtful }
    }

    pub(super) fn has(&self, wanted: Family) -> bool {
        self.families.iter().any(|(family, _)| *family == wanted)
    }

    /// The value at `u` of the polynomial in each column.
    pub(super) fn values_at(&self, u: &Array1<f64>, polynomials: &Array2<f64>, shape: &Shape) -> Array1<f64> {
        let mut terms = vec![0.0; self.len()];
        self.evaluate(&u.to_vec(), &(shape.root.dot(u) / &shape.spreads).to_vec(), &mut terms);
        polynomials.t().dot(&Array1::from(terms))
    }

    /// The exact local derivatives at `u` of the polynomial in each column, by differences.
    pub(super) fn derivatives_at(&self, u: &Array1<f64>, polynomials: &Array2<f64>, shape: &Shape) -> Vec<Derivatives> {
        const STEP: f64 = 1e-4;
        let p = self.p;
        let sides = |i: usize, j: usize| {
            let offset = Array1::from_shape_fn(p, |k| if k == i || k == j { STEP } else { 0.0 });
            (self.values_at(&(u + &offset), polynomials, shape), self.values_at(&(u - &offset), polynomials, shape))
        };
        let twice = self.values_at(u, polynomials, shape) * 2.0;
        let flat = || Derivatives { gradient: Array1::zeros(p), bias: Array1::zeros(p), hessian: Array2::zeros((p, p)), doubtful: 0.0 };
        let mut all: Vec<Derivatives> = twice.iter().map(|_| flat()).collect();
        for (i, j) in (0..p).flat_map(|i| (0..=i).rev().map(move |j| (i, j))) {
            let (plus, minus) = sides(i, j);
            for (k, one) in all.iter_mut().enumerate() {
                let bend = (plus[k] + minus[k] - twice[k]) / (STEP * STEP);
                let entry = if i == j { bend } else { (bend - one.hessian[[i, i]] - one.hessian[[j, j]]) / 2.0 };
                (one.hessian[[i, j]], one.hessian[[j, i]]) = (entry, entry);
                if i == j {
                    one.gradient[i] = (plus[k] - minus[k]) / (2.0 * STEP);
                }
            }
        }
        all
    }
}

/// Every rising list of `degree` indices below `p`.
fn monomials(p: usize, degree: usize) -> Vec<Vec<usize>> {
    (0..degree).fold(vec![Vec::new()], |shorter, _| {
        let extend = |head: Vec<usize>| {
            (head.last().copied().unwrap_or(0)..p).map(move |i| [&head[..], &[i]].concat())
        };
        shorter.into_iter().flat_map(extend).collect()
    })
}
