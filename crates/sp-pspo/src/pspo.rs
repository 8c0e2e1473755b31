//! PSPO as a list of stages: measure a gradient, turn it into a direction, step along that.

use sp_core::Method;

use crate::conjugate::Conjugate;
use crate::gradient_curvature::{GradientCurvature, Guard};
use crate::line::LineStep;
use crate::measure::{MeasureGradient, Rounds};
use crate::printed::PrintedStep;
use crate::{Blocks, Psp};

/// Conjugate gradients on [`Psp`] estimates (Alaeddini and Klein, Algorithm 2).
///
/// An iteration takes one batch for the gradient and one for the curvature along the direction.
/// Each fills the engine's [`batch`](sp_core::EngineBuilder::batch) size. Of the method's
/// [`Gains`](sp_core::Gains) only the probe width c_k matters; unset, it follows the noise.
///
/// ```
/// use sp_pspo::sp_core::{Engine, Gains};
/// use sp_pspo::Pspo;
///
/// let method = Pspo::new().tolerance(0.1).method().gains(Gains::constant().c(0.5));
/// let mut engine = Engine::builder([4.0; 5], method).batch(32).budget(500).build()?;
/// assert!(engine.minimize(|x| x.iter().map(|x| x * x).sum()).fun < 1e-10);
/// # Ok::<(), sp_pspo::sp_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Pspo {
    rounds: Rounds,
    blocks: Blocks,
    noise: Option<f64>,
    form: Form,
}

#[derive(Clone, Copy, Debug)]
enum Form {
    Line,
    Gradients(Guard),
    Printed,
}

impl Default for Pspo {
    fn default() -> Self {
        Self::new()
    }
}

impl Pspo {
    /// The corrected algorithm. It estimates the noise as it goes, and adds rounds as the gradient
    /// sinks into it.
    pub fn new() -> Self {
        Self { rounds: Rounds::Relative, blocks: Blocks::default(), noise: None, form: Form::Line }
    }

    /// Algorithm 2 as printed, on [`Psp::printed`] gradients of this many rounds. It does not
    /// converge reliably, and is here for comparison.
    pub fn printed(rounds: usize) -> Self {
        Self { form: Form::Printed, ..Self::new().rounds(rounds) }
    }

    /// Fixes M, the number of directions of each gradient. Each takes two measurements.
    pub fn rounds(mut self, rounds: usize) -> Self {
        self.rounds = Rounds::Fixed { first: rounds, growth: 0 };
        self
    }

    /// Takes `rounds` · (k + 1) directions in iteration k.
    pub fn growing_rounds(mut self, rounds: usize) -> Self {
        self.rounds = Rounds::Fixed { first: rounds, growth: rounds };
        self
    }

    /// Takes the rounds that bring the gradient's root-mean-square error down to this, as far as
    /// the budget allows: see [`Psp::for_tolerance`].
    pub fn tolerance(mut self, error: f64) -> Self {
        self.rounds = Rounds::Absolute(error);
        self
    }

    /// The standard deviation of one measurement, if it is known.
    pub fn noise(mut self, deviation: f64) -> Self {
        self.noise = Some(deviation);
        self
    }

    /// Sets how the directions of a block relate. The printed algorithm has its own.
    pub fn blocks(mut self, blocks: Blocks) -> Self {
        self.blocks = blocks;
        self
    }

    /// Takes the curvature as the paper does, from two more gradients `distance` ahead and behind,
    /// and takes no step beyond `longest_step`. That triples the cost of an iteration; by default
    /// three points on the line give the curvature.
    pub fn curvature_from_gradients(mut self, distance: f64, longest_step: f64) -> Self {
        self.form = Form::Gradients(Guard { distance, longest_step });
        self
    }

    /// The method, for an [`Engine`](sp_core::Engine).
    pub fn method(self) -> Method {
        let blocks = (!matches!(self.form, Form::Printed)).then_some(self.blocks);
        let psp = Psp { rounds: 1, blocks };
        let measure = |gradients| MeasureGradient::new(psp, self.rounds, self.noise, gradients);
        let method = Method::of_parts();
        match self.form {
            Form::Line => method
                .with(measure(1))
                .with(Conjugate::default())
                .with(LineStep::new(self.noise.is_none()))
                .fall_back_to_start(),
            Form::Gradients(guard) => method
                .with(measure(3))
                .with(Conjugate::default())
                .with(GradientCurvature::new(self.blocks, guard)),
            Form::Printed => method.with(measure(3)).with(PrintedStep::default()),
        }
    }
}
