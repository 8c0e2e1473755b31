//! Opening a stored run: exactly where the method allows it, and warm where it does not.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};

use super::format::{Entry, MethodPart, Progress};
use super::lines::{self, Contents};
use super::lock::Lock;
use super::number::{Number, floats};
use super::{Checkpoint, Fault, file, restore};
use crate::coordinates::Coordinates;
use crate::optimizer::Change;
use crate::plan::{Plan, Projection, WarmStart};
use crate::{Error, Optimizer};

/// Another processor's matrix kernels round differently. Replayed points that lie this close to
/// the stored ones, relatively, are still the same points.
const SAME_POINT: f64 = 1e-9;

/// One result from a checkpoint's journal, from [`Optimizer::take_journal`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// Its place among the run's measurements, from one, by batch and then by row.
    pub number: usize,
    /// The number of its batch.
    pub batch: u64,
    /// Its row in the batch, or its pair.
    pub row: usize,
    /// The point, or the plus and the minus side.
    pub points: Vec<Vec<f64>>,
    /// The seed that came with the point.
    pub seed: u64,
    /// The loss or the difference.
    pub value: f64,
}

/// Opens stored runs that need something which cannot be stored.
///
/// ```
/// use sptune::{Loader, Optimizer};
///
/// let ordered = |x: &mut [f64]| x.sort_by(f64::total_cmp);
/// let bytes = Optimizer::builder([1.0, 2.0]).projection(ordered).build()?.to_bytes();
/// assert!(Optimizer::from_bytes(&bytes).is_err());
/// Loader::new().projection(ordered).from_bytes(&bytes)?;
/// # Ok::<(), sptune::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Loader {
    pub(crate) projection: Option<Projection>,
}

impl Loader {
    /// A loader that adds nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The projection with which the run was begun.
    pub fn projection(mut self, project: impl Fn(&mut [f64]) + Send + Sync + 'static) -> Self {
        self.projection = Some(Arc::new(project));
        self
    }

    /// As [`Optimizer::from_bytes`].
    pub fn from_bytes(&self, bytes: &[u8]) -> Result<Optimizer, Error> {
        let opened = lines::parse(bytes).and_then(|contents| self.open(contents));
        opened.map_err(|fault| fault.at("the stored data".to_owned()))
    }

    /// As [`Optimizer::load`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Optimizer, Error> {
        self.read(path.as_ref()).map(|(optimizer, _)| optimizer)
    }

    /// As [`Optimizer::resume`].
    pub fn resume(&self, path: impl AsRef<Path>) -> Result<Optimizer, Error> {
        let path = path.as_ref();
        path.metadata().map_err(|cause| Error::Read { path: path.to_owned(), cause })?;
        let lock = Lock::take(path)?;
        let (mut optimizer, lengths) = self.read(path)?;
        let mut checkpoint = Checkpoint::open(lock, lengths)?;
        checkpoint.needs_snapshot = optimizer.warning.is_some();
        optimizer.checkpoint = Some(checkpoint);
        Ok(optimizer)
    }

    fn read(&self, path: &Path) -> Result<(Optimizer, (u64, u64)), Error> {
        let explain = |fault: Fault| fault.at(path.display().to_string());
        let contents = lines::parse(&file::read(path)?).map_err(explain)?;
        let lengths = contents.lengths;
        Ok((self.open(contents).map_err(explain)?, lengths))
    }

    fn open(&self, Contents { snapshot, journal, .. }: Contents) -> Result<Optimizer, Fault> {
        let plan = restore::plan(snapshot.plan, self.projection.clone())?;
        let coordinates = Arc::new(Coordinates::of(&plan.parameters)?);
        let (mut progress, mut note, mut rows) = (snapshot.progress, snapshot.note, Vec::new());
        restore::check(&progress, &plan)?;
        let (stored, current) = (snapshot.method.revision, plan.method.revision());
        let mut exact = (stored == current)
            .then(|| from_state(&plan, &coordinates, &snapshot.method, &progress))
            .flatten();
        for entry in journal {
            exact = exact.and_then(|optimizer| replay(optimizer, &entry));
            match entry {
                Entry::Results { batch, values } => {
                    count(&mut progress, batch, &values, &mut rows)?
                }
                Entry::Budget(budget) => (progress.budget, progress.stop) = (budget, None),
                Entry::Reopen => progress.stop = None,
                Entry::Stop(_) => {}
                Entry::Note(newer) => note = newer,
                Entry::Progress(newer) => progress = *newer,
            }
            restore::check(&progress, &plan)?;
        }
        let mut optimizer = match exact {
            Some(optimizer) => optimizer,
            None => start_warm(plan, coordinates, &progress, stored)?,
        };
        (optimizer.note, optimizer.journal) = (note, rows);
        Ok(optimizer)
    }
}

fn from_state(
    plan: &Plan,
    coordinates: &Arc<Coordinates>,
    method: &MethodPart,
    progress: &Progress,
) -> Option<Optimizer> {
    let warm = method.warm_start.as_ref().map(restore::warm_start);
    if warm.as_ref().is_some_and(|warm| warm.x.len() != plan.parameters.len()) {
        return None;
    }
    let mut optimizer = Optimizer::new(plan.clone(), Arc::clone(coordinates), warm).ok()?;
    let state = BASE64_STANDARD.decode(&method.state).ok()?;
    optimizer.engine = optimizer.engine.with_state(&state).ok()?;
    optimizer.show_batch();
    optimizer.inherited = restore::outcome(progress, plan).ok().filter(|_| method.inherited);
    agree(optimizer, progress)
}

fn replay(mut optimizer: Optimizer, entry: &Entry) -> Option<Optimizer> {
    let results: Vec<(usize, f64)>;
    let change = match entry {
        Entry::Results { batch, values } => {
            results = values.iter().map(|&(index, value)| (index, value.0)).collect();
            Change::Results { batch: *batch, results: &results }
        }
        Entry::Budget(budget) => Change::Budget(*budget),
        Entry::Stop(reason) => Change::Stop(restore::stop(reason).ok()?),
        Entry::Reopen => Change::Reopen,
        Entry::Note(_) => return Some(optimizer),
        Entry::Progress(progress) => return agree(optimizer, progress),
    };
    optimizer.apply(change).is_ok().then_some(optimizer)
}

/// The optimizer, if it asks for the points that were stored.
fn agree(mut optimizer: Optimizer, progress: &Progress) -> Option<Optimizer> {
    let stored = progress.pending.as_ref().map_or(Vec::new(), |pending| floats(&pending.points));
    let own = optimizer.pending().map_or(&[][..], |batch| batch.as_slice());
    let near = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= SAME_POINT * (a.abs() + b.abs());
    let agrees = (optimizer.engine.last_batch(), optimizer.measurements(), own.len())
        == (progress.batch, progress.nfev, stored.len())
        && own.iter().zip(&stored).all(near);
    if own != stored {
        optimizer.shown = stored;
    }
    agrees.then_some(optimizer)
}

/// Enters results into the stable part, without the method's help.
fn count(
    progress: &mut Progress,
    batch: u64,
    values: &[(usize, Number)],
    rows: &mut Vec<Measurement>,
) -> Result<(), Fault> {
    let stray = || Fault::Damaged(format!("its journal has a stray result for batch {batch}"));
    let pending =
        progress.pending.as_mut().filter(|_| progress.batch == batch).ok_or_else(stray)?;
    let before = progress.nfev - pending.told.iter().flatten().count();
    for &(row, value) in values {
        *pending.told.get_mut(row).filter(|told| told.is_none()).ok_or_else(stray)? = Some(value);
        progress.nfev += 1;
        progress.failed += usize::from(!value.0.is_finite());
        let sides = pending.seeds.len() / pending.told.len();
        let points = pending.points.chunks(progress.x.len()).skip(row * sides).take(sides);
        let (points, seed) = (points.map(floats).collect(), pending.seeds[row * sides]);
        rows.push(Measurement {
            number: before + row + 1,
            batch,
            row,
            points,
            seed,
            value: value.0,
        });
    }
    Ok(())
}

/// Begins the method afresh at the stored estimate. A batch that is out stays pending.
fn start_warm(
    plan: Plan,
    coordinates: Arc<Coordinates>,
    progress: &Progress,
    revision: u32,
) -> Result<Optimizer, Fault> {
    let outcome = restore::outcome(progress, &plan)?;
    let pending = progress.pending.as_ref().filter(|p| p.told.iter().any(Option::is_none));
    let warm = WarmStart {
        x: floats(if progress.theta.is_empty() { &progress.x } else { &progress.theta }),
        budget: progress.budget,
        measurements: progress.nfev,
        failed: progress.failed,
        iterations: progress.nit,
        last_batch: progress.batch,
    };
    let (method, sign) = (plan.method, plan.sign());
    let mut optimizer = Optimizer::new(plan, Arc::clone(&coordinates), Some(warm))?;
    if let Some(pending) = pending {
        optimizer.shown = floats(&pending.points);
        let points = optimizer.shown.chunks(outcome.x.len()).map(|x| coordinates.contract(x));
        let told = pending.told.iter().map(|told| told.map(|value| sign * value.0));
        let rows = points.zip(pending.seeds.iter().copied());
        optimizer.engine.carry(progress.batch, rows, told, pending.asked);
    } else if let Some(stop) = outcome.stop {
        optimizer.engine.end(stop);
        optimizer.show_batch();
    }
    optimizer.inherited = Some(outcome).filter(|o| o.stop.is_some() == optimizer.is_done());
    let cause = match method.revision() {
        current if current == revision => format!("{method} does not retrace the stored run here"),
        current => {
            format!("the run was stored by revision {revision} of {method}, and this is {current}")
        }
    };
    optimizer.warning = Some(format!(
        "{cause}, so the method starts warm from the stored estimate; all {} measurements stay counted",
        progress.nfev
    ));
    Ok(optimizer)
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader").field("projection", &self.projection.is_some()).finish()
    }
}
