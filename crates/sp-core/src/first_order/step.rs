//! θ_{k+1} = θ_k − a_k ĝ_k (Spall 1998, eq. 1), moved back inside the constraints.

use ndarray::{ArrayView1, ArrayViewMut1, linalg::general_mat_vec_mul};

use crate::Batch;
use crate::run::Run;
use crate::stage::{Settings, Slot, Stage, Verdict};

pub(crate) struct GainStep;

/// Applies the gain matrix, or the units, to the gradient.
fn scale_gradient(run: &mut Run) {
    if let Some(matrix) = &run.setup.gains.matrix {
        let mut scaled = ArrayViewMut1::from(&mut run.next[..]);
        general_mat_vec_mul(1.0, matrix, &ArrayView1::from(&run.gradient[..]), 0.0, &mut scaled);
        std::mem::swap(&mut run.gradient, &mut run.next);
    } else {
        run.gradient.iter_mut().zip(&run.setup.units).for_each(|(g, unit)| *g *= unit * unit);
    }
}

/// a = δ (A + 1)^α / |ĝ₀| (Ito and Dhaene 2016, below eq. 6). NaN while the gradient is zero.
fn gain_for_first_step(run: &Run) -> f64 {
    let length = run.setup.gains.first_step.unwrap_or_else(|| run.typical_step());
    let total: f64 = run.gradient.iter().enumerate().map(|(i, g)| (g / run.unit(i)).abs()).sum();
    let a = length * run.dimension() as f64 / (total * run.step_decay());
    if a.is_finite() && a > 0.0 { a } else { f64::NAN }
}

impl Stage for GainStep {
    fn slot(&self) -> Slot {
        Slot::Step
    }

    fn absorb(&mut self, run: &mut Run, _batch: &Batch) -> Verdict {
        scale_gradient(run);
        if run.a.is_nan() {
            run.a = gain_for_first_step(run);
        }
        let gain = run.a * run.step_decay() * run.step_factor * run.caution;
        let mut finite = true;
        for ((next, x), g) in run.next.iter_mut().zip(&run.x).zip(&run.gradient) {
            *next = x - gain * g;
            finite &= next.is_finite();
        }
        if !finite {
            return Verdict::Reject;
        }
        run.setup.space.confine(&mut run.next);
        Verdict::Continue
    }

    fn report(&self, run: &Run, settings: &mut Settings) {
        let gains = &run.setup.gains;
        let stability = gains.stability.unwrap_or(0.0);
        settings.extend([("a", run.a), ("stability", stability), ("alpha", gains.alpha)]);
    }
}
