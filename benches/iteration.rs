//! One SPSA iteration and its baselines under criterion, which tracks them from change to change.

#[path = "speed/contestants.rs"]
mod contestants;

use criterion::Criterion;

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for p in contestants::SIZES {
        let mut group = criterion.benchmark_group(format!("p = {p}"));
        for (name, mut iterate) in contestants::contestants(p) {
            group.bench_function(name, |bencher| bencher.iter(&mut iterate));
        }
        group.finish();
    }
    criterion.final_summary();
}
