//! Inputs that once made a reader panic or hang. To add one, put the file in tests/inputs.

mod feed;

#[test]
fn no_input_that_fuzzing_found_does_harm() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs")).unwrap();
    let paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let feed = move || feed::feed(path.to_str().unwrap(), &std::fs::read(&path).unwrap());
        std::thread::Builder::new().stack_size(64 << 20).spawn(feed).unwrap().join().unwrap();
    }
}
