//! Placing a round's points inside the constraints, and collecting their losses.

use std::collections::VecDeque;

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};
use sp_core::Batch;
use sp_core::internal::{Run, Tally};

use super::chart::Chart;
use super::layout::Layout;
use super::readings::Readings;
use super::search::Search;

/// The width of the narrow pairs, beside one for the wide.
pub(super) const NARROW: f64 = 0.5;
/// At a bound, a pair moves inwards to keep this share of its spread.
const KEPT_AT_A_BOUND: f64 = 0.5;
/// Clipping can push a probe out of a valley. One that gets this much longer is shortened.
const TOLERATED_STRETCH: f64 = 1.3;
const SHORTENING: f64 = 0.7;
const MOST_SHORTENINGS: i32 = 13;

/// The points of a round, and their losses so far. A long run measures each round several times.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Round {
    pub(super) layout: Layout,
    pub(super) repeats: usize,
    losses: Vec<Tally>,
    /// Kept only while the round is to be measured again.
    points: Vec<f64>,
}

impl Round {
    pub(super) fn draw(
        layout: Layout,
        search: &mut Search,
        run: &mut Run,
        batch: &mut Batch,
    ) -> Self {
        let seeds = seeds_by_row(&layout, run);
        let mut echoed = VecDeque::new();
        for pair in 0..layout.pairs() {
            let is_narrow = pair >= layout.wide;
            let mut line = echoed.pop_front_if(|_| is_narrow).unwrap_or_else(|| {
                let offset = search.model.draw(&mut run.rng);
                Line::inside_the_bounds(&offset, search)
            });
            if pair < layout.echoes {
                echoed.push_back(line.clone());
            }
            if is_narrow {
                line.half *= NARROW;
            }
            line.place(&search.chart, run, batch.push_pair(seeds[2 * pair]));
        }
        for (i, &seed) in seeds[2 * layout.pairs()..].iter().enumerate() {
            let centre = if i == 0 { &search.path.previous } else { &search.path.centre };
            let point = batch.push_rows(1, seed);
            search.chart.write_values(centre.view(), point);
            run.setup.space.settle(point);
        }
        Self {
            layout,
            repeats: 0,
            losses: vec![Tally::default(); layout.rows()],
            points: Vec::new(),
        }
    }

    /// Asks for the same points again, with new seeds.
    pub(super) fn repeat(&self, run: &mut Run, batch: &mut Batch) {
        for (point, seed) in
            self.points.chunks(run.dimension()).zip(seeds_by_row(&self.layout, run))
        {
            batch.push_copy(point, seed);
        }
    }

    pub(super) fn add(&mut self, losses: &[f64]) {
        let probes = 2 * self.layout.pairs();
        for (row, &loss) in losses.iter().enumerate() {
            // A lone side tells where failures lie. Later ones would only unbalance their pair.
            let is_lone = row < probes && losses[row ^ 1].is_nan();
            if !is_lone || self.repeats == 0 {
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

    /// The readings, at the points that were really measured: rounded, clipped and projected.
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

fn seeds_by_row(layout: &Layout, run: &mut Run) -> Vec<u64> {
    let shared: Vec<u64> = (0..layout.seeds).map(|_| run.fresh_seed()).collect();
    let probes = (0..2 * layout.pairs()).map(|row| shared[layout.seed_of(row / 2)]);
    let own = (0..layout.own_seeds).map(|_| run.fresh_seed());
    probes.chain(std::iter::repeat_n(shared[0], layout.centres)).chain(own).collect()
}

/// The pair of points `middle` ± `half`.
#[derive(Clone)]
struct Line {
    middle: Array1<f64>,
    half: Array1<f64>,
}

impl Line {
    fn inside_the_bounds(offset: &Array1<f64>, search: &Search) -> Self {
        let (centre, model) = (&search.path.centre, &search.model);
        let mut tries =
            (0..=MOST_SHORTENINGS).map(|n| Self::clipped(offset, SHORTENING.powi(n), search));
        let fits = |(line, was_clipped): &(Self, bool)| {
            let reach = || model.length(&line.half).hypot(model.length(&(&line.middle - centre)));
            !was_clipped || reach() <= TOLERATED_STRETCH
        };
        let shortest = || Self::clipped(offset, SHORTENING.powi(MOST_SHORTENINGS), search);
        tries.find(fits).unwrap_or_else(shortest).0
    }

    /// Each parameter keeps to the room that its bounds leave on both sides. Says if any had to.
    fn clipped(offset: &Array1<f64>, length: f64, search: &Search) -> (Self, bool) {
        let (centre, spreads) = (&search.path.centre, search.model.spreads());
        let (mut middle, mut half, mut was_clipped) = (centre.clone(), offset * length, false);
        for i in 0..centre.len() {
            let (lower, upper) = search.chart.range(i);
            let room = (centre[i] - lower).min(upper - centre[i]);
            if half[i].abs() > room {
                let reach =
                    room.max(KEPT_AT_A_BOUND * length * spreads[i]).min((upper - lower) / 2.0);
                half[i] = half[i].min(reach).max(-reach);
                middle[i] = centre[i].min(upper - half[i].abs()).max(lower + half[i].abs());
                was_clipped = true;
            }
        }
        (Self { middle, half }, was_clipped)
    }

    /// Writes the pair in the parameters' own values, as the engine rounds and projects them.
    fn place(mut self, chart: &Chart, run: &mut Run, (plus, minus): (&mut [f64], &mut [f64])) {
        for (i, (middle, half)) in self.middle.iter_mut().zip(&self.half).enumerate() {
            let (a, b) = (chart.value(i, *middle + half), chart.value(i, *middle - half));
            (*middle, plus[i]) = ((a + b) / 2.0, (a - b) / 2.0);
        }
        let mut probe = run.probe(0.0).0;
        probe.centre = self.middle.as_slice().expect("an owned vector");
        probe.place(plus, minus);
    }
}
