//! 2SPSA: Newton steps on a Hessian that is averaged from four measurements at a time.

mod evidence;
mod hessian;
mod iteration;
mod newton;
mod quadruple;
mod stage;

use ndarray::Array2;
use sp_core::Method;

use crate::Blocking;

/// Second-order SPSA (Spall 2000), for a loss whose parameters are coupled or differ in scale.
///
/// Four measurements give two slopes and one entry's worth of the Hessian. The probes follow the
/// Hessian learnt so far, so that a narrow valley comes to cost no more than a round bowl. Learning
/// it takes some 10p² measurements, and p² memory: the limit is 1,000 parameters.
///
/// The gain a_k counts in Newton steps and starts at one, unless `a` is set; `first_step` limits
/// the first steps. The probe width follows the noise, unless `c` is set.
///
/// ```
/// use sp_adaptive::SecondOrder;
/// use sp_adaptive::sp_core::Engine;
///
/// let valley = |x: &[f64]| (x[0] + x[1] - 2.0).powi(2) + 1000.0 * (x[0] - x[1]).powi(2);
/// let mut engine = Engine::builder([3.0, -2.0], SecondOrder::new().method()).build()?;
/// assert!(engine.minimize(valley).fun < 1e-10);
/// # Ok::<(), sp_adaptive::sp_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SecondOrder {
    gradients: usize,
    prior: Option<Array2<f64>>,
    blocking: bool,
}

impl Default for SecondOrder {
    fn default() -> Self {
        Self::new()
    }
}

impl SecondOrder {
    /// 2SPSA with [`Blocking`], starting from a round bowl whose curvature is measured.
    pub fn new() -> Self {
        Self { gradients: 1, prior: None, blocking: true }
    }

    /// Averages this many estimates of four measurements in each iteration, or more if that fills
    /// the engine's [`batch`](sp_core::EngineBuilder::batch) size.
    pub fn gradients(mut self, count: usize) -> Self {
        self.gradients = count;
        self
    }

    /// Starts from this symmetric, positive definite guess of the Hessian. Only its shape matters:
    /// its size is measured.
    pub fn prior(mut self, hessian: Array2<f64>) -> Self {
        self.prior = Some(hessian);
        self
    }

    /// Takes every step unchecked, which saves a fifth of the measurements, or leaves room for a
    /// [`Blocking`] of your own.
    pub fn without_blocking(mut self) -> Self {
        self.blocking = false;
        self
    }

    /// The method, for an [`Engine`](sp_core::Engine).
    pub fn method(self) -> Method {
        let method = Method::of_parts().with(stage::NewtonStage::new(self.gradients, self.prior));
        if self.blocking { method.with(Blocking::new()).fall_back_to_start() } else { method }
    }
}
