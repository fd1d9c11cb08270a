//! Watches over a running command: Ctrl-C, the memory limit, the progress line and the log.

use std::io::{IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use deorder_checker::explore::{Budget, Stop};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(50);
/// A command that ends sooner shows no progress.
const QUIET: Duration = Duration::from_millis(600);

static FUNCTIONS: [AtomicU64; 2] = [AtomicU64::new(0), AtomicU64::new(0)];
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// Stops `budget` at Ctrl-C or past `memory` bytes, and shows its progress on a terminal. A second Ctrl-C ends the process.
pub fn start(budget: &Budget, memory: u64) {
    let (interrupted, mut pressed) = (budget.clone(), false);
    // Without the handler, Ctrl-C just ends the process, which is safe: every file is written atomically.
    _ = ctrlc::set_handler(move || {
        if std::mem::replace(&mut pressed, true) {
            let _no_write = crate::files::between_writes();
            std::process::exit(130);
        }
        interrupted.stop(Stop::Interrupted);
    });
    let (budget, started) = (budget.clone(), Instant::now());
    _ = std::thread::Builder::new().stack_size(256 << 10).spawn(move || {
        loop {
            std::thread::sleep(TICK);
            if peak_bytes().is_some_and(|used| used > memory) {
                budget.stop(Stop::Memory);
            }
            if started.elapsed() > QUIET && std::io::stderr().is_terminal() {
                show(&budget, started.elapsed());
            }
        }
    });
}

/// Counts functions that are to be checked, and functions that are done. From the first, progress is shown as a bar.
pub fn count_functions(planned: usize, done: usize) {
    FUNCTIONS[0].fetch_add(planned as u64, Relaxed);
    FUNCTIONS[1].fetch_add(done as u64, Relaxed);
}

fn show(budget: &Budget, elapsed: Duration) {
    let [planned, done] = FUNCTIONS.each_ref().map(|count| count.load(Relaxed));
    if planned > 0 {
        let bar = PROGRESS.get_or_init(ProgressBar::no_length);
        let style =
            ProgressStyle::with_template("{bar:30} {pos} of {len} functions, {elapsed} (Ctrl-C shows what is known)");
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_length(planned);
        return bar.set_position(done);
    }
    let units = match budget.progress() {
        (0, _, 0) => return,
        (executions, _, 0) => format!("{} executions", HumanCount(executions)),
        (_, done, planned) => format!("{} of {} done", HumanCount(done), HumanCount(planned)),
    };
    let bar = PROGRESS.get_or_init(|| ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner()));
    bar.set_message(format!("{units}, {} s (Ctrl-C shows what is known)", elapsed.as_secs()));
    bar.tick();
}

/// Prints what the libraries log, each line with the time since the start.
pub fn show_steps() {
    struct Steps(Instant);

    impl log::Log for Steps {
        fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
            metadata.target().starts_with("deorder")
        }

        fn log(&self, record: &log::Record<'_>) {
            if self.enabled(record.metadata()) {
                let seconds = self.0.elapsed().as_secs_f64();
                _ = without_progress(|| writeln!(std::io::stderr(), "[{seconds:7.3} s] {}", record.args()));
            }
        }

        fn flush(&self) {}
    }

    static STEPS: OnceLock<Steps> = OnceLock::new();
    if log::set_logger(STEPS.get_or_init(|| Steps(Instant::now()))).is_ok() {
        log::set_max_level(log::LevelFilter::Debug);
    }
}

/// Runs `write` with the progress line out of its way.
pub fn without_progress<T>(write: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Removes the progress line for good.
pub fn finish() {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
        bar.set_draw_target(indicatif::ProgressDrawTarget::hidden());
    }
}

/// The most memory that the process has held.
#[cfg(unix)]
fn peak_bytes() -> Option<u64> {
    let mut usage = std::mem::MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the pointer is valid for one `rusage`, for which all zeros are a valid value.
    let (result, usage) = unsafe { (libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr()), usage.assume_init()) };
    (result == 0).then_some(usage.ru_maxrss as u64 * if cfg!(target_vendor = "apple") { 1 } else { 1024 })
}

#[cfg(not(unix))]
fn peak_bytes() -> Option<u64> {
    None
}
