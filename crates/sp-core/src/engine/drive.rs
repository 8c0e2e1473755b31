//! The short loops over `ask` and `tell`, for a loss that is a Rust function.

use std::ops::ControlFlow;

use super::Engine;
use crate::Outcome;

impl Engine {
    /// Measures `loss` until the run is over.
    pub fn minimize(&mut self, mut loss: impl FnMut(&[f64]) -> f64) -> Outcome {
        self.minimize_with(|x, _seed| loss(x), |_| ControlFlow::Continue(()))
    }

    /// Like [`Engine::minimize`], but `loss` also gets each point's seed, and `watch` is called
    /// after each iteration and may end the search.
    ///
    /// In a run of differences, each pair's two losses are subtracted.
    pub fn minimize_with(
        &mut self,
        mut loss: impl FnMut(&[f64], u64) -> f64,
        mut watch: impl FnMut(&Engine) -> ControlFlow<()>,
    ) -> Outcome {
        while !self.is_done() {
            let iterations = self.iterations();
            for row in (0..self.batch.len()).step_by(self.rows_per_result()) {
                if !self.batch.is_told(row) {
                    let mut measure = |row| loss(self.batch.point(row), self.batch.seeds()[row]);
                    if self.run.setup.differences {
                        let difference = measure(row) - measure(row + 1);
                        self.record(row / 2, difference);
                    } else {
                        let loss = measure(row);
                        self.record(row, loss);
                    }
                }
            }
            self.complete_batch();
            if self.iterations() > iterations && watch(self).is_break() {
                self.stop();
            }
        }
        self.outcome()
    }
}
