//! Curvature as the paper takes it: from the gradients a little ahead and a little behind.

use serde::{Deserialize, Serialize};
use sp_core::internal::{Run, Slot, Stage, Verdict, decode, encode, require_positive};
use sp_core::{Batch, Error};

use crate::least_squares::solve_normal_equations;
use crate::line::{SIGNIFICANT, propose};
use crate::vector::{against, along, dot};
use crate::{Blocks, Psp};

/// Two gradients on a line through the iterate, measured as one batch.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct GradientPair {
    /// u, of length one.
    pub(crate) direction: Vec<f64>,
    /// The estimate of the gradient at the iterate, along u.
    pub(crate) slope: f64,
    centres: [Vec<f64>; 2],
}

impl GradientPair {
    /// Plans the gradients at `distance` either way against `ascent`, along the given `designs`.
    pub(crate) fn plan(
        run: &mut Run,
        batch: &mut Batch,
        (psp, designs): (Psp, [&[f64]; 2]),
        ascent: &[f64],
        distance: f64,
    ) -> Self {
        let direction = against(ascent);
        let mut centres = [distance, -distance].map(|offset| along(run, &direction, offset));
        batch.begin();
        for (centre, design) in centres.iter_mut().zip(designs) {
            run.setup.space.confine_probe(centre);
            let (mut probe, _) = run.probe(run.probe_width());
            probe.centre = centre;
            psp.place(design, &mut probe, batch);
        }
        Self { slope: dot(&run.gradient, &direction), direction, centres }
    }

    /// uᵀ(ĝ⁺ − ĝ⁻) over the distance between the centres; NaN if a gradient is missing.
    pub(crate) fn curvature(&self, run: &mut Run, psp: Psp, batch: &Batch) -> f64 {
        let (half, p) = (batch.len() / 2, run.dimension());
        let (probe, _) = run.probe(run.probe_width());
        let gradients = [0, half].map(|row| psp.fit(&probe, batch.rows().slice(row..row + half)));
        let [Some(ahead), Some(behind)] = gradients else { return f64::NAN };
        let (u, [front, back]) = (&self.direction, &self.centres);
        let change: f64 = (0..p).map(|i| u[i] * (ahead[i] - behind[i]) * run.unit(i)).sum();
        change / (0..p).map(|i| u[i] * (front[i] - back[i]) / run.unit(i)).sum::<f64>()
    }
}

/// The lengths that the corrected step needs, in the units of the gains.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    /// h.
    pub(crate) distance: f64,
    /// R.
    pub(crate) longest_step: f64,
}

/// θ ← θ − slope / max(|κ|, 2 se, |slope| / R) · u.
pub(crate) struct GradientCurvature {
    blocks: Blocks,
    guard: Guard,
    pair: GradientPair,
    /// The standard error of the pending curvature.
    error: f64,
}

impl GradientCurvature {
    pub(crate) fn new(blocks: Blocks, guard: Guard) -> Self {
        Self { blocks, guard, pair: GradientPair::default(), error: 0.0 }
    }
}

impl Stage for GradientCurvature {
    fn slot(&self) -> Slot {
        Slot::Step
    }

    fn set_up(&mut self, _run: &Run) -> Result<(), Error> {
        require_positive("distance", self.guard.distance)?;
        require_positive("longest_step", self.guard.longest_step)
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        let psp = Psp::new(batch.len() / 2).blocks(self.blocks);
        // One design serves both sides, so that its bias cancels.
        let design = psp.draw(run.dimension(), &mut run.rng);
        let (ascent, distance) = (run.gradient.clone(), self.guard.distance);
        self.pair = GradientPair::plan(run, batch, (psp, [&design; 2]), &ascent, distance);
        let u = &self.pair.direction;
        let variance = dot(u, &solve_normal_equations(&design, u.clone()));
        self.error = run.noise / run.probe_width() * variance.abs().sqrt() / (2.0 * distance);
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        let psp = Psp::new(batch.len() / 4).blocks(self.blocks);
        let (slope, curvature) = (self.pair.slope, self.pair.curvature(run, psp, batch));
        let least = (SIGNIFICANT * self.error).max(slope.abs() / self.guard.longest_step);
        if curvature.is_nan() {
            return Verdict::Reject;
        }
        propose(run, &self.pair.direction, -slope / curvature.abs().max(least))
    }

    fn save(&self) -> Vec<u8> {
        encode(&(&self.pair, self.error))
    }

    fn load(&mut self, bytes: &[u8]) -> Result<(), Error> {
        decode(bytes).map(|state| (self.pair, self.error) = state)
    }
}
