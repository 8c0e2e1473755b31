//! One round: pairs of probes at two widths around the centre, the centre itself, and the centre
//! before it.

use ndarray::{Array1, Array2, ArrayView1};
use serde::{Deserialize, Serialize};
use sp_core::Batch;
use sp_core::internal::{Run, Tally};

use super::chart::Chart;
use super::knob;
use super::model::Model;

/// The width of the narrow pairs, beside one for the wide.
pub(super) const NARROW: f64 = 0.5;
/// At a bound, a pair moves inwards to keep this share of its spread.
const KEPT_AT_A_BOUND: f64 = 0.5;
/// Clipping can push a probe out of a valley. One that gets this much longer is shortened.
const TOLERATED_STRETCH: f64 = 1.3;

/// How a round's rows are used. The wide pairs come first, then the narrow, of which the first
/// lies on the line of the first wide one; then the previous centre, and the centre.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Layout {
    pub(super) wide: usize,
    pub(super) narrow: usize,
    pub(super) centres: usize,
    /// How many pairs share a seed. The centres share that of the first.
    pub(super) pairs_per_seed: usize,
    /// How many narrow pairs lie on the line of a wide one.
    pub(super) echoes: usize,
}

impl Layout {
    pub(super) fn pairs(&self) -> usize {
        self.wide + self.narrow
    }

    pub(super) fn rows(&self) -> usize {
        2 * self.pairs() + self.centres
    }

    /// Which of the round's seeds `pair` has. Neighbours differ, so each seed sees both widths.
    pub(super) fn seed_of(&self, pair: usize) -> usize {
        match pair {
            _ if pair < self.wide => pair % self.seeds(),
            _ => (pair - self.wide + 1) % self.seeds(),
        }
    }

    pub(super) fn seeds(&self) -> usize {
        self.pairs().div_ceil(self.pairs_per_seed).max(2).min(self.wide)
    }
}

/// The points of a round, and their losses so far. A long run measures each round several times.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Round {
    pub(super) layout: Layout,
    losses: Vec<Tally>,
    pub(super) repeats: usize,
    /// Kept only while the round is to be measured again.
    points: Vec<f64>,
}

/// What a round measured, in the chart's coordinates.
pub(super) struct Readings {
    pub(super) layout: Layout,
    pub(super) repeats: usize,
    /// One point per row.
    pub(super) points: Array2<f64>,
    /// NaN where every measurement of a point failed.
    pub(super) losses: Vec<f64>,
}

impl Readings {
    /// (y⁺ − y⁻) / 2: the slope along the pair, as in SPSA.
    pub(super) fn odd(&self, pair: usize) -> f64 {
        (self.losses[2 * pair] - self.losses[2 * pair + 1]) / 2.0
    }

    /// (y⁺ + y⁻) / 2: the centre's loss plus the curvature along the pair, as in 2SPSA.
    pub(super) fn even(&self, pair: usize) -> f64 {
        (self.losses[2 * pair] + self.losses[2 * pair + 1]) / 2.0
    }

    pub(super) fn half(&self, pair: usize) -> Array1<f64> {
        (&self.points.row(2 * pair) - &self.points.row(2 * pair + 1)) / 2.0
    }

    /// Whether the loss explodes between the two widths, as no low polynomial does.
    pub(super) fn overshoots(&self) -> bool {
        let (centre, layout) = (self.centre(), self.layout);
        let size = |pair: usize| self.odd(pair).hypot(self.even(pair) - centre);
        let narrow = (layout.wide..layout.pairs()).map(size).fold(0.0, f64::max);
        let exploded = (0..layout.wide).filter(|&pair| size(pair) > 50.0 * narrow).count();
        let echo = size(0) > 50.0 * size(layout.wide) && size(layout.wide) > 50.0 * (centre - self.previous_centre()).abs();
        narrow > 0.0 && (2 * exploded > layout.wide || echo && size(0) > 1e3 * size(layout.wide))
    }

    /// The lowest point that was measured, if no pair was whole: the centre is then on the edge
    /// of a region that fails, or inside it.
    pub(super) fn refuge(&self) -> Option<Array1<f64>> {
        let pairs = self.layout.pairs();
        let survivors = (0..2 * pairs).filter(|&row| !self.losses[row].is_nan());
        let lowest = survivors.min_by(|&a, &b| self.losses[a].total_cmp(&self.losses[b]))?;
        (0..pairs).all(|pair| self.odd(pair).is_nan()).then(|| self.points.row(lowest).to_owned())
    }

    pub(super) fn previous_centre(&self) -> f64 {
        self.losses[2 * self.layout.pairs()]
    }

    pub(super) fn centre_rows(&self) -> std::ops::Range<usize> {
        2 * self.layout.pairs() + 1..self.layout.rows()
    }

    pub(super) fn centre(&self) -> f64 {
        self.losses[self.centre_rows()].iter().copied().collect::<Tally>().mean()
    }
}

impl Round {
    /// Draws a new round around `run.x`, whose coordinates are `centre`.
    pub(super) fn draw(
        layout: Layout,
        (chart, model): (&Chart, &mut Model),
        (centre, previous): (&Array1<f64>, &Array1<f64>),
        run: &mut Run,
        batch: &mut Batch,
    ) -> Self {
        let seeds: Vec<u64> = (0..layout.seeds()).map(|_| run.fresh_seed()).collect();
        let spreads = model.spreads();
        let mut lines = std::collections::VecDeque::new();
        let mut middle_values = vec![0.0; centre.len()];
        for pair in 0..layout.pairs() {
            let (middle, mut half) = match lines.pop_front_if(|_| pair >= layout.wide) {
                Some(first) => first,
                None => fit_pair(model.draw(&mut run.rng), centre, &spreads, chart, model),
            };
            if pair < layout.echoes {
                lines.push_back((middle.clone(), half.clone()));
            }
            if pair >= layout.wide {
                half *= NARROW;
            }
            let (plus, minus) = batch.push_pair(seeds[layout.seed_of(pair)]);
            for i in 0..centre.len() {
                let (a, b) = (chart.value(i, middle[i] + half[i]), chart.value(i, middle[i] - half[i]));
                (middle_values[i], plus[i]) = ((a + b) / 2.0, (a - b) / 2.0);
            }
            let mut probe = run.probe(0.0).0;
            probe.centre = &middle_values;
            probe.place(plus, minus);
        }
        for row in 0..layout.centres {
            let point = batch.push_rows(1, seeds[0]);
            chart.write_values(if row == 0 { previous.view() } else { centre.view() }, point);
            run.setup.space.settle(point);
        }
        Self { layout, losses: vec![Tally::default(); layout.rows()], repeats: 0, points: Vec::new() }
    }

    /// Asks for the same points again, with new seeds.
    pub(super) fn repeat(&self, run: &mut Run, batch: &mut Batch) {
        let seeds: Vec<u64> = (0..self.layout.seeds()).map(|_| run.fresh_seed()).collect();
        for (row, point) in self.points.chunks(run.dimension()).enumerate() {
            let is_probe = row < 2 * self.layout.pairs();
            batch.push_copy(point, seeds[if is_probe { self.layout.seed_of(row / 2) } else { 0 }]);
        }
    }

    pub(super) fn add(&mut self, losses: &[f64]) {
        let (probes, centres) = losses.split_at(2 * self.layout.pairs());
        for (row, &loss) in probes.iter().chain(centres).enumerate() {
            // The sides of a pair must average over the same seeds, once there is a whole pair.
            let is_lonely = row < probes.len() && probes[row ^ 1].is_nan();
            if !(is_lonely && self.repeats > 0) {
                self.losses[row].add(loss);
            }
        }
        self.repeats += 1;
    }

    pub(super) fn keep_points(&mut self, batch: &Batch) {
        self.points = batch.iter().flatten().copied().collect();
    }

    pub(super) fn is_to_be_repeated(&self) -> bool {
        !self.points.is_empty()
    }

    pub(super) fn finish(&mut self, chart: &Chart, batch: &Batch) -> Readings {
        self.points.clear();
        let mut points = Array2::zeros(batch.points().dim());
        for (mut row, x) in points.rows_mut().into_iter().zip(batch.iter()) {
            row.assign(&chart.coordinates(x));
        }
        let losses = self.losses.iter().map(Tally::mean).collect();
        Readings { layout: self.layout, repeats: self.repeats, points, losses }
    }
}

/// The middle and the half-length of a pair along `offset` that keeps to the bounds.
fn fit_pair(
    offset: Array1<f64>,
    centre: &Array1<f64>,
    spreads: &Array1<f64>,
    chart: &Chart,
    model: &Model,
) -> (Array1<f64>, Array1<f64>) {
    let mut shortening = 1.0;
    loop {
        let (middle, half, clipped) = clip_pair(offset.view(), shortening, centre, spreads, chart);
        let reach = || model.length(&half).hypot(model.length(&(&middle - centre)));
        if !clipped || shortening < 0.01 || reach() <= TOLERATED_STRETCH {
            return (middle, half);
        }
        shortening *= 0.7;
    }
}

fn clip_pair(
    offset: ArrayView1<'_, f64>,
    shortening: f64,
    centre: &Array1<f64>,
    spreads: &Array1<f64>,
    chart: &Chart,
) -> (Array1<f64>, Array1<f64>, bool) {
    let (mut middle, mut half, mut clipped) = (centre.clone(), &offset * shortening, false);
    let kept = knob("KEPT", KEPT_AT_A_BOUND);
    for i in 0..centre.len() {
        let (lower, upper) = chart.range(i);
        let room = (centre[i] - lower).min(upper - centre[i]);
        if half[i].abs() > room {
            let reach = room.max(kept * shortening * spreads[i]).min((upper - lower) / 2.0);
            half[i] = half[i].min(reach).max(-reach);
            middle[i] = centre[i].min(upper - half[i].abs()).max(lower + half[i].abs());
            clipped = true;
        }
    }
    (middle, half, clipped)
}
