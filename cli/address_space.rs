//! Keeps the process inside a limit on its address space, such as `ulimit -v` sets.
//!
//! An allocation that fails aborts the process. So under such a limit fewer threads run, since each reserves a large stack,
//! and a search gives up well before its heap reaches what is left.

use deorder_checker::text::{Error, Result};
use deorder_transforms::STACK_BYTES;

const MEGABYTE: u64 = 1 << 20;
/// The program and its libraries, and the stacks of the command's own thread and of a reader's.
const RESERVED: u64 = 48 * MEGABYTE + 2 * STACK_BYTES as u64;
const LEAST_HEAP: u64 = 96 * MEGABYTE;

/// The threads and the bytes of memory that a command may use, of those that it was asked to.
pub fn fit(jobs: usize, memory: u64) -> Result<(usize, u64)> {
    let Some(limit) = limit() else { return Ok((jobs, memory)) };
    let fitting = limit.saturating_sub(RESERVED + LEAST_HEAP) / STACK_BYTES as u64;
    if fitting == 0 {
        let least = (RESERVED + LEAST_HEAP + STACK_BYTES as u64) / MEGABYTE;
        let error =
            Error::new(format!("the address space is limited to {} MB, and deorder needs {least}", limit / MEGABYTE));
        return Err(error.help("raise `ulimit -v`, or limit the memory with --memory instead"));
    }
    let jobs = jobs.min(usize::try_from(fitting).unwrap_or(jobs));
    // A table that grows holds its old and its new form at once.
    Ok((jobs, memory.min((limit - RESERVED - (jobs * STACK_BYTES) as u64) / 3)))
}

/// Call this before any thread starts. glibc otherwise reserves 64 MB of heap for each.
pub fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if limit().is_some() {
        // SAFETY: this only sets a parameter of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

#[cfg(target_os = "linux")]
fn limit() -> Option<u64> {
    let mut limits = libc::rlimit64 { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is valid for one `rlimit64`.
    let result = unsafe { libc::getrlimit64(libc::RLIMIT_AS, &raw mut limits) };
    (result == 0 && limits.rlim_cur != libc::RLIM64_INFINITY).then_some(limits.rlim_cur)
}

#[cfg(not(target_os = "linux"))]
fn limit() -> Option<u64> {
    None
}
