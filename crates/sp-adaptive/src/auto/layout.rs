//! How many rows a round has, and what each is for.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::search::{Budget, Search};

/// The smallest round: a wide pair, a narrow pair and the two centres.
pub(super) const LEAST_ROWS: usize = 6;
/// Rounds shrink until a budget holds this many. Scales and curvature take rounds to learn.
const LEAST_ROUNDS: usize = 28;
/// Rounds of up to this many points are multiples of it, so that 1, 2 and 4 workers run alike.
const FEW_WORKERS: usize = 4;
/// The measurements of the start that a first round carries, where no batch came before it.
const START_REPEATS: usize = 4;

/// The wide pairs come first, then the narrow ones, the previous centre, and the centre.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Layout {
    pub(super) wide: usize,
    pub(super) narrow: usize,
    /// How many narrow pairs lie on the line of a wide one, under another seed. Their
    /// disagreement shows the scatter even before the model has data to spare.
    pub(super) echoes: usize,
    /// The previous centre and the centre, which share the first pair's seed.
    pub(super) centres: usize,
    /// Further measurements of the centre, each with a seed of its own.
    pub(super) own_seeds: usize,
    pub(super) seeds: usize,
}

impl Layout {
    pub(super) fn new(search: &Search, budget: Budget, batch: usize) -> Self {
        let (wanted, narrow_share) = search.model.pairs_wanted();
        let pairs = wanted.min(budget.total / (2 * LEAST_ROUNDS)).max(2) | 1;
        let (mut rows, remaining) =
            ((2 * pairs + 2).next_multiple_of(batch), budget.total - budget.spent);
        if remaining < rows + LEAST_ROWS {
            rows = if batch <= FEW_WORKERS { remaining } else { rows.min(remaining) };
        }
        let spare = rows - LEAST_ROWS;
        let own_seeds =
            if budget.spent == 0 && batch > 2 * FEW_WORKERS { START_REPEATS.min(spare) } else { 0 };
        let seed_test = usize::from(search.noise.wants_a_seed_test() && spare > own_seeds);
        let pairs = (rows - 2 - own_seeds - seed_test) / 2;
        let narrow = ((pairs as f64 * narrow_share).round() as usize).max(1);
        let wide = pairs - narrow;

        // Beyond p directions, further pairs with one seed would only repeat its noise.
        let follows_seed = search.noise.follows_seed();
        let seeds = if follows_seed { pairs.div_ceil(budget.parameters.max(2)) } else { 0 };
        let echoes = if follows_seed || search.model.is_diagonal() { narrow } else { 1 };
        let centres = rows - 2 * pairs - own_seeds;
        Self { wide, narrow, echoes, centres, own_seeds, seeds: seeds.max(2).min(wide) }
    }

    pub(super) fn pairs(&self) -> usize {
        self.wide + self.narrow
    }

    pub(super) fn rows(&self) -> usize {
        2 * self.pairs() + self.centres + self.own_seeds
    }

    /// The rows of the centre that share the first seed.
    pub(super) fn centre_rows(&self) -> Range<usize> {
        2 * self.pairs() + 1..2 * self.pairs() + self.centres
    }

    pub(super) fn own_seed_rows(&self) -> Range<usize> {
        self.rows() - self.own_seeds..self.rows()
    }

    /// Which of the round's seeds `pair` has. An echo's is not that of the pair it echoes.
    pub(super) fn seed_of(&self, pair: usize) -> usize {
        if pair < self.wide { pair % self.seeds } else { (pair - self.wide + 1) % self.seeds }
    }
}
