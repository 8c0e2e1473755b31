//! Runs that releases have stored. They must open, whole, for good.

use std::fs;
use std::path::{Path, PathBuf};

use sptune::serde_json::{self, Value, json};
use sptune::{Method, Optimizer, OptimizerBuilder, Schedule};

use crate::common::*;
use crate::stored::parameters;

const BUDGET: usize = 120;
const TOLD: usize = 45;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1")
}

/// Each fixture's name and description, and the results that it was told.
fn cases() -> Vec<(String, OptimizerBuilder, usize)> {
    let base = Optimizer::builder(parameters()).seed(7).batch(4).note(json!({"by": "a test"}));
    let method = |&method: &Method| (method.to_string(), base.clone().method(method), TOLD);
    let tuner =
        |&schedule: &Schedule| (schedule.to_string(), base.clone().schedule(schedule), TOLD);
    let parts = base.clone().set("blocking", true).set("smoothing", 0.3).set("averaging", 0.9);
    let others = [
        ("parts".to_owned(), parts.set("kesten", true).set("perturbation", "hadamard"), TOLD),
        ("finished".to_owned(), base.clone().method(Method::Spsa), BUDGET),
    ];
    Method::ALL.iter().map(method).chain(Schedule::ALL.iter().map(tuner)).chain(others).collect()
}

/// Tells results of a loss whose every bit is the same on any platform. The ninth fails.
fn tell(optimizer: &mut Optimizer, count: usize) {
    for _ in 0..count {
        let Some(batch) = optimizer.pending() else { return };
        let (id, index) = (batch.id(), batch.waiting().last().unwrap());
        let noise = if optimizer.measurements() == 8 { f64::NAN } else { (id % 7) as f64 / 16.0 };
        let loss = |row| squares(batch.point(row));
        if optimizer.compares() {
            let difference = loss(2 * index) - loss(2 * index + 1) + noise;
            optimizer.tell_difference(id, index, difference).unwrap();
        } else {
            let loss = loss(index) + noise;
            optimizer.tell_row(id, index, loss).unwrap();
        }
    }
}

/// What every later release must find in the file.
fn stable_part(optimizer: &Optimizer) -> Value {
    let pending = optimizer.pending().map(|batch| {
        let told: Vec<_> = (0..batch.measurements()).map(|index| batch.told(index)).collect();
        json!([batch.id(), batch.as_slice(), batch.seeds(), told])
    });
    let outcome = optimizer.result();
    let counts = [outcome.nfev, outcome.failed, optimizer.budget()];
    let answer = optimizer.is_done().then(|| json!([outcome.x, outcome.fun, outcome.fun_se]));
    json!({"counts": counts, "pending": pending, "answer": answer, "note": optimizer.note()})
}

fn revision(bytes: &[u8]) -> Value {
    let snapshot = bytes.split(|&byte| byte == b'\n').nth(1).unwrap();
    serde_json::from_slice::<Value>(snapshot).unwrap()["data"]["method"]["revision"].take()
}

#[test]
fn every_fixture_opens_whole_and_runs_to_its_end() {
    for (name, builder, _) in cases() {
        let bytes = fs::read(folder().join(format!("{name}.sptune"))).unwrap();
        let expected = fs::read(folder().join(format!("{name}.json"))).unwrap();
        let expected: Value = serde_json::from_slice(&expected).unwrap();
        let mut optimizer = Optimizer::from_bytes(&bytes).unwrap();
        assert_eq!(stable_part(&optimizer), expected["stored"], "{name}");
        assert!(optimizer.parameters().iter().eq(parameters()) && optimizer.seed() == 7);
        assert_eq!(optimizer.method(), builder.build().unwrap().method());

        tell(&mut optimizer, usize::MAX);
        let outcome = optimizer.result();
        assert!(outcome.success && outcome.nfev > BUDGET * 3 / 4, "{name}: {outcome:?}");
        // Matrix kernels differ between processors, so only these methods have the same bits on all.
        let portable = !matches!(outcome.method, Method::Auto | Method::SecondOrder | Method::Pspo);
        if portable && revision(&bytes) == revision(&optimizer.to_bytes()) {
            let advice = "has changed, so `Method::revision` must be raised";
            assert_eq!(
                (optimizer.warning(), &json!(outcome.x)),
                (None, &expected["x"]),
                "{name} {advice}"
            );
        }
    }
}

#[test]
#[ignore = "writes the fixtures that are missing, for a new method"]
fn write_missing_fixtures() {
    fs::create_dir_all(folder()).unwrap();
    for (name, builder, told) in cases() {
        let path = folder().join(format!("{name}.sptune"));
        if !path.exists() {
            let mut optimizer = builder.budget(BUDGET - 20).checkpoint(&path).build().unwrap();
            tell(&mut optimizer, told - 12);
            optimizer.snapshot().unwrap();
            optimizer.extend_budget(BUDGET).unwrap();
            tell(&mut optimizer, if told == BUDGET { usize::MAX } else { 12 });
            let mut copy = Optimizer::load(&path).unwrap();
            tell(&mut copy, usize::MAX);
            let expected = json!({"stored": stable_part(&optimizer), "x": copy.result().x});
            fs::write(path.with_extension("json"), format!("{expected}\n")).unwrap();
        }
    }
}
