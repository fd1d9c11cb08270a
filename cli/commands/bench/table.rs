//! The measurements as text.

use super::measure::{Figures, Measured};

pub fn text(measured: &Measured, width: usize) -> String {
    let [[time, memory], [other_time, other_memory]] = [measured.deorder, measured.other].map(|figures| {
        let time = figures.map(|Figures { seconds, .. }| match seconds {
            1.0.. => format!("{seconds:.2} s"),
            _ => format!("{:.1} ms", seconds * 1e3),
        });
        let memory =
            figures.and_then(|figures| figures.peak_bytes).map(|bytes| format!("{:.1} MB", bytes as f64 / 1e6));
        [time, memory].map(Option::unwrap_or_default)
    });
    let (against, ratio) = (measured.against.unwrap_or_default(), measured.ratio.map(times).unwrap_or_default());
    line(width, [&measured.name, &time, &memory, against, &other_time, &other_memory, &ratio, &measured.answer])
}

pub fn times(ratio: f64) -> String {
    format!("{ratio:.*}×", if ratio < 10.0 { 2 } else { 1 })
}

/// A line of the table, whose columns have fixed widths so that each line can be printed when it is known.
pub fn line(width: usize, [name, time, memory, against, other_time, other_memory, ratio, answer]: [&str; 8]) -> String {
    let line = format!(
        "{name:width$}  {time:>8}  {memory:>8}  {against:13}  {other_time:>8}  {other_memory:>8}  {ratio:>7}  {answer}"
    );
    format!("{}\n", line.trim_end())
}
