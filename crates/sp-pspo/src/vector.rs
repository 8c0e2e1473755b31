//! Vector arithmetic in a fixed order, so that a run has the same bits on every processor.

use sp_core::internal::Run;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A divisor that keeps the squares of `a` finite in any unit of the loss.
pub(crate) fn largest(a: &[f64]) -> f64 {
    a.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most))
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    let size = largest(a);
    size * a.iter().map(|entry| (entry / size) * (entry / size)).sum::<f64>().sqrt()
}

/// The direction of length one that is opposite to `a`; zero if that has no direction.
pub(crate) fn against(a: &[f64]) -> Vec<f64> {
    let length = norm(a);
    a.iter().map(|entry| if length.is_normal() { -entry / length } else { 0.0 }).collect()
}

/// Adds `factor` times `source` to `target`.
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// The point `length` along `direction` from the iterate, both in the units of the gains.
pub(crate) fn along(run: &Run, direction: &[f64], length: f64) -> Vec<f64> {
    (0..run.dimension()).map(|i| run.x[i] + length * direction[i] * run.unit(i)).collect()
}

/// Turns `direction` into the chord to where a step of `length` along it ends inside the
/// constraints. It keeps its size where no constraint is in the way.
pub(crate) fn keep_inside(run: &Run, direction: &mut [f64], length: f64) {
    let factor = length / norm(direction);
    let aimed = along(run, direction, factor);
    let mut reached = aimed.clone();
    run.setup.space.confine(&mut reached);
    if factor.is_finite() && reached != aimed {
        for (i, entry) in direction.iter_mut().enumerate() {
            *entry = (reached[i] - run.x[i]) / (factor * run.unit(i));
        }
    }
}
