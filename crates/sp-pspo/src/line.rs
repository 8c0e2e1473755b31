//! The default step: to the bottom of a parabola through three points on the search line.

use rand::RngExt;
use serde::{Deserialize, Serialize};
use sp_core::internal::{Run, Slot, Stage, Tally, Verdict, decode, encode};
use sp_core::{Batch, Error};

use crate::parabola::{NODES, Parabola};
use crate::vector::{against, along, keep_inside, norm};

/// Curvature below this many standard errors is taken to be that large, which shortens the step.
pub(crate) const SIGNIFICANT: f64 = 2.0;
/// Two repeats show the noise.
const LEAST_REPEATS: usize = 2;
/// The most batches on one line.
const MOST_ATTEMPTS: usize = 4;
/// The most that the reach changes from one attempt to the next. A step that is shorter than the
/// reach by more than this rests on points too far away, and the line is measured again.
const REACH_CHANGE: f64 = 8.0;
/// The next reach, in lengths of the step, so that the bottom is likely to lie within it.
const REACH_PER_STEP: f64 = 2.0;
/// The most that the line's scatter counts for, over the scatter at the iterate itself.
const NOISE_OVER_CENTRE: f64 = 3.0;
/// The share of the way behind that constraints must leave, on a bent line and on a straight one.
const BENT_SHARE: f64 = 0.7;
const STRAIGHT_SHARE: f64 = 1.0 - 1e-6;
/// On a loss without a bottom, this keeps the points finite.
const LONGEST_REACH: f64 = 1e150;
/// How far behind the iterate a node may go, as shares of the reach, where a constraint is near.
const SHARES_BEHIND: [f64; 3] = [1.0, 0.5, 0.25];

/// The points of a line after a gradient of this many rounds. They fix the slope along the line
/// better than the gradient did, so that a direction which is mostly noise does no harm.
pub(crate) fn line_points(run: &Run, rounds: usize) -> usize {
    let repeats = (rounds / run.dimension().isqrt()).max(LEAST_REPEATS);
    (NODES * repeats).next_multiple_of(run.setup.batch_size) / NODES * NODES
}

/// Proposes the point `length` along `direction`, moved inside the constraints.
pub(crate) fn propose(run: &mut Run, direction: &[f64], length: f64) -> Verdict {
    let next = along(run, direction, length * run.step_factor);
    if next.iter().any(|x| !x.is_finite()) {
        return Verdict::Reject;
    }
    run.next = next;
    run.setup.space.confine(&mut run.next);
    Verdict::Continue
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct LineStep {
    follows_noise: bool,
    /// h: how far ahead the line is measured, in the units of the gains.
    reach: f64,
    /// This iteration's line, and the id of its latest batch.
    line: Line,
    own_batch: u64,
}

#[derive(Default, Serialize, Deserialize)]
struct Line {
    /// u, of length one.
    direction: Vec<f64>,
    /// The mean loss of the gradient's probes.
    probe_level: f64,
    points: usize,
    attempts: usize,
    /// The longest reach that was downhill throughout, and the shortest that was too wide.
    downhill_to: f64,
    uphill_at: f64,
    /// How far the constraints let the pending line lead.
    covered: f64,
    /// Whether the points behind the iterate have failed.
    ahead_only: bool,
    /// Where the pending points lie, as shares of the reach, in rising order.
    nodes: [f64; NODES],
}

impl LineStep {
    pub(crate) fn new(follows_noise: bool) -> Self {
        Self { follows_noise, ..Self::default() }
    }
}

/// The distance of the gradient's probes, within which noise would hide the curvature.
fn least_reach(run: &Run) -> f64 {
    (run.probe_width() * (run.dimension() as f64).sqrt()).max(run.integer_width())
}

impl Line {
    fn new(run: &Run, gradient_batch: &Batch) -> Self {
        Self {
            direction: against(&run.gradient),
            probe_level: gradient_batch.losses().iter().copied().collect::<Tally>().mean(),
            points: line_points(run, gradient_batch.len() / 2),
            uphill_at: f64::INFINITY,
            ..Self::default()
        }
    }

    /// Three points towards where `reach` ends inside the constraints: on a straight line, or bent
    /// by the user's projection, whose boundary then adds its own curvature to the loss's.
    fn place_nodes(&mut self, run: &Run, reach: f64) -> [Vec<f64>; NODES] {
        let bends = run.setup.space.projects_probes();
        let mut chord = self.direction.clone();
        keep_inside(run, &mut chord, reach);
        self.covered = reach * norm(&chord);
        let direction = if bends { &self.direction } else { &chord };
        let has_room = |&share: &f64| {
            let mut reached = against(direction);
            keep_inside(run, &mut reached, share * reach * norm(direction));
            norm(&reached) > if bends { BENT_SHARE } else { STRAIGHT_SHARE }
        };
        let behind = SHARES_BEHIND.into_iter().find(has_room).filter(|_| !self.ahead_only);
        self.nodes = behind.map_or([0.0, 0.5, 1.0], |share| [-share, 0.0, 1.0]);
        self.nodes.map(|share| along(run, direction, share * reach))
    }

    /// The reach to try after one whose bottom lay at `share` of it.
    fn next_reach(&mut self, reach: f64, share: f64, too_wide: bool) -> f64 {
        if share > 1.0 {
            self.downhill_to = reach;
        } else if too_wide {
            self.uphill_at = reach;
        }
        let aimed = reach * (REACH_PER_STEP * share).clamp(1.0 / REACH_CHANGE, REACH_CHANGE);
        let between = (self.downhill_to * self.uphill_at).sqrt();
        let next = if between > 0.0 && between.is_finite() { between } else { aimed };
        next.min(REACH_CHANGE * self.covered)
    }

    /// The measurements of one node.
    fn tally(batch: &Batch, node: usize) -> Tally {
        batch.losses().iter().skip(node).step_by(NODES).copied().collect()
    }
}

/// Adds the nodes under one seed. An integer is rounded up or down by one draw for all of them,
/// which makes its mean loss that of a straight line between whole numbers.
fn push_nodes(run: &mut Run, nodes: &[Vec<f64>; NODES], batch: &mut Batch) {
    let seed = run.fresh_seed();
    let integers = run.setup.space.integer_positions();
    let shifts: Vec<f64> = integers.iter().map(|_| run.rng.random()).collect();
    for node in nodes {
        let point = batch.push_copy(node, seed);
        integers.iter().zip(&shifts).for_each(|(&i, shift)| point[i] = (point[i] + shift).floor());
        run.setup.space.confine_probe(point);
    }
}

impl Stage for LineStep {
    fn slot(&self) -> Slot {
        Slot::Step
    }

    fn cost(&self, _run: &Run) -> usize {
        NODES
    }

    fn plan(&mut self, run: &mut Run, batch: &mut Batch) {
        if batch.id() != self.own_batch {
            self.line = Line::new(run, batch);
            let first = if self.reach == 0.0 { run.typical_step() } else { self.reach };
            self.reach = first.max(least_reach(run));
        }
        let line = &mut self.line;
        let nodes = line.place_nodes(run, self.reach);
        batch.begin();
        self.own_batch = batch.id();
        let repeats = (line.points.min(run.remaining) / NODES).max(1);
        (0..repeats).for_each(|_| push_nodes(run, &nodes, batch));
    }

    fn absorb(&mut self, run: &mut Run, batch: &Batch) -> Verdict {
        let line = &mut self.line;
        line.attempts += 1;
        let may_repeat = line.attempts < MOST_ATTEMPTS && run.remaining >= line.points;
        let centre = Line::tally(batch, usize::from(line.nodes[0] < 0.0));
        let level = centre.mean();
        if level.is_nan() {
            // `next` still holds the previous iterate, which could be measured.
            run.x.copy_from_slice(&run.next);
            return Verdict::Restart;
        }
        let Some(parabola) = Parabola::fit(line.nodes, batch.losses()) else {
            line.ahead_only |= Line::tally(batch, 0).count() == 0;
            if Line::tally(batch, NODES - 1).count() == 0 {
                self.reach /= REACH_CHANGE.sqrt();
            }
            return if may_repeat { Verdict::Again } else { Verdict::Reject };
        };
        if self.follows_noise {
            // Noise that is far larger at the ends belongs to them, and not to the iterate.
            let deviation = parabola.noise.min(NOISE_OVER_CENTRE * centre.deviation());
            run.observe_noise(deviation, parabola.freedom);
        }
        let noise = run.noise.max(parabola.noise);
        let share = parabola.bottom(noise, SIGNIFICANT);
        let (reach, least) = (self.reach, least_reach(run));
        let is_wide = reach > REACH_PER_STEP * least;
        let too_wide = is_wide && share < 1.0 / REACH_CHANGE;
        self.reach = line.next_reach(reach, share, too_wide).min(LONGEST_REACH).max(least);
        if may_repeat
            && (too_wide || (share > REACH_PER_STEP && line.covered > reach / REACH_PER_STEP))
        {
            return Verdict::Again;
        }
        run.level = level;
        run.fit_width_to_noise(line.probe_level - level);
        // Beyond the nodes nothing is known, not even that the loss can be measured.
        let (reach, share) = match too_wide {
            true if line.downhill_to == 0.0 => return Verdict::Reject,
            true => (line.downhill_to, 1.0),
            false => (reach, share.clamp(line.nodes[0], 1.0)),
        };
        if is_wide && !run.setup.space.projects_probes() {
            keep_inside(run, &mut line.direction, reach);
        }
        // On a short line the step may bend along a constraint, and so lands on it.
        propose(run, &line.direction, reach * share)
    }

    fn save(&self) -> Vec<u8> {
        encode(self)
    }

    fn load(&mut self, bytes: &[u8]) -> Result<(), Error> {
        decode(bytes).map(|state| *self = state)
    }
}
