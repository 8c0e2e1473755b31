//! The back end on the system's LAPACK.

use ndarray::{Array1, Array2, ArrayView2};
use ndarray_linalg::{Cholesky, Eigh, UPLO};

// ndarray-linalg's own feature for this link compiles a downloader, with TLS, that is never used.
#[allow(unsafe_code)]
#[link(name = "openblas")]
unsafe extern "C" {}

pub(super) fn cholesky(matrix: ArrayView2<'_, f64>) -> Option<Array2<f64>> {
    matrix.as_standard_layout().cholesky(UPLO::Lower).ok()
}

pub(super) fn eigen(matrix: ArrayView2<'_, f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    matrix.as_standard_layout().eigh(UPLO::Lower).ok()
}
