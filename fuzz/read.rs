//! Fuzzes the reader of the format whose extension is in `FORMAT`. docs/architecture.md has the command.
#![no_main]

#[path = "../transforms/tests/all/readers/feed.rs"]
mod feed;

use std::sync::LazyLock;

static NAME: LazyLock<String> =
    LazyLock::new(|| format!("input.{}", std::env::var("FORMAT").expect("set FORMAT to an extension")));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| feed::feed(&NAME, bytes));
