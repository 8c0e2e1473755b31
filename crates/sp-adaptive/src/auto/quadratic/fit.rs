//! Ridge regression whose priors, and whose errors, are learnt by simulation.
//!
//! The fit is repeated on a few made-up data sets that follow its own assumptions exactly. Where
//! the real coefficients or residuals are larger than the made-up ones, the assumed variance was
//! too small (MacKay's evidence update). The made-up errors are draws from the posterior.

use ndarray::{Array1, Array2, Axis, s};
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};
use sp_core::internal::{Cholesky, gram, product};

use super::design::{Design, remove_levels};
use super::history::{History, Sizes};
use super::terms::{Family, Terms};
use crate::auto::knob;

/// Added to the normal equations' diagonal as a share of it, since some terms repeat others.
const RIDGE: f64 = 1e-12;

pub(super) struct Fit {
    /// The fitted coefficients in the first column, and a draw of their error in each other.
    pub(super) polynomials: Array2<f64>,
    /// Per row, in deviations.
    pub(super) residuals: Array1<f64>,
    /// Per row, the square that the residual would have if the assumptions held.
    pub(super) freedom: Array1<f64>,
}

/// The prior variance of a coefficient, for each family.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Priors {
    variances: Vec<f64>,
}

impl Priors {
    /// Keeps the priors within what differences of this size allow.
    pub(super) fn bound(&mut self, terms: &Terms, sizes: &Sizes) {
        let is_first = self.variances.is_empty();
        self.variances.resize(terms.families.len(), 0.0);
        for ((family, columns), variance) in terms.families.iter().zip(&mut self.variances) {
            let whole = sizes.both().powi(2) / columns.len() as f64;
            *variance = match family {
                Family::Slope => (knob("GPRIOR", 2.0) * sizes.odd).powi(2) / columns.len() as f64 + 0.01 * whole,
                Family::Bowl => 100.0 * whole,
                _ if is_first => whole * if family.degree() == 2 { 0.2 } else { 0.003 },
                _ => variance.min(whole * if *family == Family::Profile { 100.0 } else { knob("PMAXV", 4.0) }),
            };
        }
    }

    /// Follows a change of the probe width by e^`growth`.
    pub(super) fn rescale(&mut self, terms: &Terms, growth: f64) {
        for ((family, _), variance) in terms.families.iter().zip(&mut self.variances) {
            *variance *= libm::exp(2.0 * family.degree() as f64 * growth);
        }
    }

    /// Fits the design, and moves the priors towards what it shows.
    pub(super) fn fit(&mut self, design: &Design, history: &History, terms: &Terms, rng: &mut impl Rng) -> Option<Fit> {
        let (m, count) = (terms.len(), design.rows.nrows());
        let draws = knob("DRAWS", 7.0) as usize;
        let mut signs = |rows: usize| Array2::from_shape_simple_fn((rows, draws), || if rng.random() { 1.0 } else { -1.0 });
        let (mut noise, prior_signs) = (signs(count), signs(m));
        remove_levels(history, &design.scales, noise.view_mut());

        let normal = gram(design.rows.view());
        let noise_pull = product(noise.t().as_standard_layout().view(), design.rows.view()).reversed_axes();
        let mut solution = Array2::zeros((m + 1, draws + 1));
        for _ in 0..if m < 60 { knob("EBIT", 2.0) as usize } else { 1 } {
            let mut precision = Array1::zeros(m);
            for ((_, columns), variance) in terms.families.iter().zip(&self.variances) {
                columns.clone().for_each(|j| precision[j] = variance.recip() + RIDGE * normal[[j, j]]);
            }
            let mut matrix = normal.slice(s![..m, ..m]).to_owned();
            matrix.diag_mut().zip_mut_with(&precision, |entry, precision| *entry += precision);
            let root = precision.mapv(f64::sqrt).insert_axis(Axis(1));
            let mut right = Array2::zeros((m, draws + 1));
            right.column_mut(0).assign(&normal.slice(s![..m, m]));
            right.slice_mut(s![.., 1..]).assign(&(&noise_pull.slice(s![..m, ..]) - &prior_signs * &root));
            solution.slice_mut(s![..m, ..]).assign(&Cholesky::new(matrix.view())?.solve_many(right.view()));
            let made_up = &prior_signs / &root + solution.slice(s![..m, 1..]);
            self.update(terms, &solution, &made_up, &normal);
        }

        let fitted = product(design.rows.view(), solution.view());
        let residuals = &design.rows.column(m) - &fitted.column(0);
        let freedom = (noise - fitted.slice(s![.., 1..])).map_axis(Axis(1), |row| row.dot(&row) / draws as f64);
        let polynomials = solution.slice(s![..m, ..]).to_owned();
        residuals.iter().all(|residual| residual.is_finite()).then_some(Fit { polynomials, residuals, freedom })
    }

    fn update(&mut self, terms: &Terms, solution: &Array2<f64>, made_up: &Array2<f64>, normal: &Array2<f64>) {
        for ((family, columns), variance) in terms.families.iter().zip(&mut self.variances).skip(2) {
            let size = columns.len() as f64;
            let real = solution.slice(s![columns.clone(), 0]).mapv(|beta| beta * beta).sum();
            let mut expected = made_up.slice(s![columns.clone(), ..]).mapv(|beta| beta * beta).sum() / made_up.ncols() as f64;
            if family.degree() > 2 {
                // These terms cost the slope much precision, so chance alone must not keep them.
                expected *= 1.0 + knob("DOUBT", 0.5) * (2.0 / size).sqrt();
            }
            // A prior far below the data's resolution could never show that it is too small.
            let resolution = size / normal.diag().slice(s![columns.clone()]).sum().max(f64::MIN_POSITIVE);
            let changed = *variance * (real / expected).max(0.1).min(30.0);
            *variance = changed.max((knob("PFLOOR", 0.03) * resolution).min(4.0 * *variance));
        }
    }
}
