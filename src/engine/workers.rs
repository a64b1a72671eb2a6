//! The threads that help with a render. They start with its first shared job, and last to its end.

use std::cell::OnceCell;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

pub struct Workers {
    /// The most threads to use, the caller's included.
    threads: usize,
    /// Holds `None` if the system would not start the threads. The caller then works alone.
    pool: OnceCell<Option<ThreadPool>>,
}

impl Workers {
    /// At least two `threads` are of any use.
    pub fn new(threads: usize) -> Option<Self> {
        (threads > 1).then(|| Self { threads, pool: OnceCell::new() })
    }

    /// Calls `work` on this thread and on others at once, on no more threads than there are
    /// `jobs`, and waits for them all. The first call's `jobs` sets the size of the pool.
    pub fn run(&self, jobs: usize, work: impl Fn() + Sync) {
        let helpers = self.threads.min(jobs).saturating_sub(1);
        let pool = self.pool.get_or_init(|| {
            let builder = ThreadPoolBuilder::new().num_threads(helpers.max(1));
            builder.thread_name(|index| format!("render {index}")).build().ok()
        });
        let Some(pool) = pool else { return work() };
        pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::{Barrier, Mutex};
    use std::thread;

    use super::*;

    #[test]
    fn the_same_threads_work_at_once_on_every_run() {
        let workers = Workers::new(8).unwrap();
        let (all_three, seen) = (Barrier::new(3), Mutex::new(HashSet::new()));
        for _ in 0..20 {
            workers.run(3, || {
                all_three.wait();
                seen.lock().unwrap().insert(thread::current().id());
            });
        }
        assert_eq!(seen.into_inner().unwrap().len(), 3);
    }
}
