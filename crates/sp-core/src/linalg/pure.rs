//! The back end in pure Rust, which also serves for products and triangular solves.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::{self, triangular::BlockStructure};
use faer::linalg::triangular_solve;
use faer::{Accum, MatMut, MatRef, Par};
use ndarray::{Array1, Array2, ArrayView2, ShapeBuilder};

/// Calls `f` with faer's view of `matrix`, copying only if it is not contiguous.
fn with_view<T>(matrix: ArrayView2<'_, f64>, f: impl FnOnce(MatRef<'_, f64>) -> T) -> T {
    let (rows, columns) = matrix.dim();
    if let Some(values) = matrix.t().to_slice() {
        return f(MatRef::from_column_major_slice(values, rows, columns));
    }
    let matrix = matrix.as_standard_layout();
    f(MatRef::from_row_major_slice(matrix.as_slice().expect("standard layout"), rows, columns))
}

fn view_mut(matrix: &mut Array2<f64>) -> MatMut<'_, f64> {
    let ((rows, columns), by_rows) = (matrix.dim(), matrix.is_standard_layout());
    let values = matrix.as_slice_memory_order_mut().expect("a whole owned matrix");
    if by_rows {
        MatMut::from_row_major_slice_mut(values, rows, columns)
    } else {
        MatMut::from_column_major_slice_mut(values, rows, columns)
    }
}

/// A B.
pub fn product(a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Array2<f64> {
    let mut result = Array2::zeros((a.nrows(), b.ncols()));
    let target = view_mut(&mut result);
    with_view(a, |a| with_view(b, |b| matmul::matmul(target, Accum::Replace, a, b, 1.0, Par::Seq)));
    result
}

/// Aᵀ A, at half the cost of a product.
pub fn gram(a: ArrayView2<'_, f64>) -> Array2<f64> {
    // faer is twice as fast on columns, and a block of this many rows is transposed within cache.
    const BLOCK: usize = 192;
    let n = a.ncols();
    let mut result = Array2::zeros((n, n).f());
    let (half, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    for block in a.axis_chunks_iter(ndarray::Axis(0), BLOCK) {
        with_view(block.t().as_standard_layout().t(), |a| {
            let (sum, left) = (view_mut(&mut result), a.transpose());
            matmul::triangular::matmul(sum, half, Accum::Add, left, full, a, full, 1.0, Par::Seq);
        });
    }
    for j in 0..n {
        (0..j).for_each(|i| result[[i, j]] = result[[j, i]]);
    }
    result.reversed_axes()
}

pub(super) fn cholesky(matrix: ArrayView2<'_, f64>) -> Option<Array2<f64>> {
    let n = matrix.nrows();
    // The matrix is symmetric, so its rows serve as the columns that faer prefers.
    let mut lower = matrix.as_standard_layout().into_owned().reversed_axes();
    let mut memory =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut memory);
    cholesky_in_place(
        view_mut(&mut lower),
        Default::default(),
        Par::Seq,
        stack,
        Default::default(),
    )
    .ok()?;
    for (j, mut column) in lower.columns_mut().into_iter().enumerate() {
        column.slice_mut(ndarray::s![..j]).fill(0.0);
    }
    Some(lower)
}

pub(super) fn eigen(matrix: ArrayView2<'_, f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    let n = matrix.nrows();
    let (mut values, mut vectors) = (vec![0.0; n], Array2::zeros((n, n).f()));
    let needed =
        self_adjoint_evd_scratch::<f64>(n, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(needed);
    let (diagonal, columns) = (DiagMut::from_slice_mut(&mut values), Some(view_mut(&mut vectors)));
    with_view(matrix, |matrix| {
        self_adjoint_evd(
            matrix,
            diagonal,
            columns,
            Par::Seq,
            MemStack::new(&mut memory),
            Default::default(),
        )
    })
    .ok()?;
    Some((values.into(), vectors))
}

/// Replaces B by L⁻¹ B.
pub(super) fn solve_lower_in_place(lower: ArrayView2<'_, f64>, b: &mut Array2<f64>) {
    with_view(lower, |l| {
        triangular_solve::solve_lower_triangular_in_place(l, view_mut(b), Par::Seq)
    });
}

/// Replaces B by L⁻ᵀ B.
pub(super) fn solve_transposed_in_place(lower: ArrayView2<'_, f64>, b: &mut Array2<f64>) {
    with_view(lower.t(), |u| {
        triangular_solve::solve_upper_triangular_in_place(u, view_mut(b), Par::Seq)
    });
}
