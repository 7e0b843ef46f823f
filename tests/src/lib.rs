//! The harness that runs axol programs as tests.
//!
//! [`cases`] finds the programs, [`marks`] reads what each expects, [`batch`] builds them many to
//! a binary, and [`launch`] runs one under limits. `programs.rs` puts these together.
//! `random.rs` takes its programs from [`generator`] instead.
//! The tests of the command, in `axol-gen/tests`, use [`mod@sandbox`].

pub mod batch;
pub mod cases;
pub mod generator;
pub mod launch;
pub mod linkage;
pub mod marks;
pub mod python;
pub mod sandbox;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Mutex;
use std::thread;

/// The root of the repository.
pub fn root() -> &'static Path {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    tests.parent().expect("this crate is in the repository")
}

/// Calls `work` on each item, on all cores, and gives the results in order.
pub fn parallel_map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let mut results: Vec<_> = items.iter().map(|_| None).collect();
    let queue = Mutex::new(items.iter().zip(&mut results));
    let next = || queue.lock().expect("nothing panics under the lock").next();
    thread::scope(|scope| {
        for _ in 0..cores() {
            scope.spawn(|| {
                while let Some((item, result)) = next() {
                    *result = Some(work(item));
                }
            });
        }
    });
    results.into_iter().flatten().collect()
}

/// The same from one run to the next.
pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
