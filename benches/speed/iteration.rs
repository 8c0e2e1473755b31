//! The ratios of one SPSA iteration to its baselines.

use crate::contestants::{SIZES, contestants};
use crate::seconds;

/// The contestants take turns, and each one's fastest turn counts.
const TURNS: usize = 60;

pub(crate) fn report() {
    println!("One SPSA iteration, a sum of squares included (ns)");
    println!(
        "{:>9}{:>12}{:>12}{:>8}{:>14}{:>8}{:>14}",
        "p", "sptune", "by hand", "ratio", "plain passes", "ratio", "with bounds"
    );
    for p in SIZES {
        let (mut contestants, count) = (contestants(p), (400_000 / p).max(1));
        let mut best = [f64::MAX; 4];
        for _ in 0..TURNS {
            for (best, (_, iterate)) in best.iter_mut().zip(&mut contestants) {
                let time = seconds(|| (0..count).for_each(|_| iterate()));
                *best = best.min(1e9 * time / count as f64);
            }
        }
        let [ours, hand, passes, bounds] = best;
        let (to_hand, to_passes) = (ours / hand, ours / passes);
        println!(
            "{p:>9}{ours:>12.0}{hand:>12.0}{to_hand:>8.2}{passes:>14.0}{to_passes:>8.2}{bounds:>14.0}"
        );
    }
}
