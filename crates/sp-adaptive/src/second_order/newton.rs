//! The Newton step inside the constraints.

use ndarray::Array1;
use sp_core::internal::Run;

use super::hessian::Hessian;

/// Passes of the projected descent. What they leave undone stays in the gradient for later steps.
const PASSES: usize = 20;

/// The move from the iterate that lowers gᵀδ + δᵀH̄δ / 2 inside the constraints, given the `free`
/// Newton step. Merely projecting that step would settle at the wrong point of a boundary.
pub(super) fn constrained_step(
    run: &Run,
    hessian: &Hessian,
    gradient: &Array1<f64>,
    free: &Array1<f64>,
) -> Array1<f64> {
    let Some(projected) = confine(run, free) else { return free.clone() };
    let model = |step: &Array1<f64>| step.dot(&(gradient + hessian.times(step) / 2.0));
    let start = if model(&projected) < 0.0 { projected } else { Array1::zeros(free.len()) };
    // Projected gradient descent with Nesterov's momentum.
    let (mut step, mut ahead) = (start.clone(), start.clone());
    for pass in 0..PASSES {
        let aimed = &ahead - (gradient + hessian.times(&ahead)) / hessian.stiffest();
        let reached = confine(run, &aimed).unwrap_or(aimed);
        ahead = &reached + (&reached - &step) * (pass as f64 / (pass as f64 + 3.0));
        step = reached;
    }
    if model(&step) <= model(&start) { step } else { start }
}

/// The point that `step` leads to.
pub(super) fn destination(run: &Run, step: &Array1<f64>) -> Vec<f64> {
    (0..step.len()).map(|i| run.x[i] + step[i] * run.unit(i)).collect()
}

/// `step` as the constraints change it; `None` if they do not.
fn confine(run: &Run, step: &Array1<f64>) -> Option<Array1<f64>> {
    let aimed = destination(run, step);
    let mut reached = aimed.clone();
    run.setup.space.confine(&mut reached);
    let moved = |i: usize| (reached[i] - run.x[i]) / run.unit(i);
    (reached != aimed).then(|| Array1::from_shape_fn(step.len(), moved))
}
