//! Threads for work that blocks, reused because starting three for each measurement would be
//! most of the program's own cost.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::{io, thread};

type Task = Box<dyn FnOnce() + Send>;

/// Unlike a pool of fixed size, it never makes a task wait for another, which may block for good.
pub(super) struct Background {
    idle: Receiver<Sender<Task>>,
    report_idle: Sender<Sender<Task>>,
}

impl Background {
    pub(super) fn new() -> Self {
        let (report_idle, idle) = channel();
        Self { idle, report_idle }
    }

    pub(super) fn run(&self, task: impl FnOnce() + Send + 'static) -> io::Result<()> {
        if let Ok(thread) = self.idle.try_recv() {
            return thread.send(Box::new(task)).map_err(|_| io::Error::other("a thread has died"));
        }
        let report_idle = self.report_idle.clone();
        let next_task = move || {
            let (address, tasks) = channel::<Task>();
            report_idle.send(address).ok()?;
            tasks.recv().ok()
        };
        let work = move || {
            task();
            std::iter::from_fn(next_task).for_each(|task| task());
        };
        thread::Builder::new().spawn(work).map(drop)
    }
}
