//! Reading and writing the user's files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use deorder_checker::Source;
use deorder_checker::text::{Error, Result, did_you_mean, limits};

/// The text of the file at `path`, or of standard input for `-`.
pub fn read(path: &Path) -> Result<Arc<Source>> {
    static TOOK_STDIN: AtomicBool = AtomicBool::new(false);
    let (mut bytes, most) = (Vec::new(), limits::FILE_BYTES as u64 + 1);
    if path == Path::new("-") {
        if TOOK_STDIN.swap(true, Ordering::Relaxed) {
            return Err(Error::new("standard input is named twice").help("use `-` for one file only"));
        }
        io::stdin().take(most).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
        return Source::decode("<stdin>", bytes);
    }
    let read = File::open(path).and_then(|file| match file.metadata()?.len() {
        size if size >= most => {
            Err(io::Error::other(format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)))
        }
        _ => file.take(most).read_to_end(&mut bytes),
    });
    read.map_err(|error| unreadable(path, &error))?;
    Source::decode(path.to_string_lossy(), bytes)
}

/// The file that `path` names where `file` refers to it.
pub fn beside(file: &Source, path: &str) -> PathBuf {
    Path::new(file.name()).with_file_name(path)
}

/// What `file` must call `path` for [`beside`] to find it. An absolute path stays as it is.
pub fn as_named_in(file: &Path, path: &str) -> String {
    let relative = || {
        let [from, to] = [file, Path::new(path)].map(|own| fs::canonicalize(folder_of(own)).ok());
        let way = pathdiff::diff_paths(to?, from?)?.join(Path::new(path).file_name()?);
        // Without a slash or an extension, it would be taken for a built-in model.
        Some(if way.extension().is_none() { Path::new(".").join(way) } else { way })
    };
    relative()
        .filter(|_| Path::new(path).is_relative())
        .map_or(path.to_owned(), |way| way.to_string_lossy().into_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    if error.kind() != io::ErrorKind::NotFound {
        return Error::new(format!("cannot read {}: {error}", path.display()));
    }
    let missing = Error::new(format!("there is no file {}", path.display()));
    let Ok(entries) = fs::read_dir(folder_of(path)) else {
        return missing.help(format!("check the path: there is no folder {}", folder_of(path).display()));
    };
    let mut neighbours: Vec<String> =
        entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    neighbours.sort();
    let guess = did_you_mean(&path.file_name().unwrap_or_default().to_string_lossy(), neighbours);
    missing.help(if guess.ends_with('?') { &guess } else { "check the path, or use `-` for standard input" })
}

/// `paths`, each folder replaced by the files under it that have one of the `extensions`, sorted.
/// A folder that holds no such file is an error.
pub fn expand(paths: &[PathBuf], extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        descend(path, extensions, &mut files).map_err(|error| unreadable(path, &error))?;
        if files.len() == before {
            return Err(Error::new(format!(
                "the folder {} holds no .{} file",
                path.display(),
                extensions.join(" or .")
            )));
        }
        files[before..].sort();
    }
    Ok(files)
}

fn descend(folder: &Path, extensions: &[&str], files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        // `file_type` does not follow links, so a link to a folder cannot lead in a circle.
        if entry.file_type()?.is_dir() {
            descend(&path, extensions, files)?;
        } else if path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted))) {
            files.push(path);
        }
    }
    Ok(())
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot write {}: {cause}", path.display()))
}

/// Fails if `path` is plainly no place to write to.
pub fn may_write(path: &Path, overwrite: bool) -> Result<()> {
    if path.is_dir() {
        Err(unwritable(path, "it is a folder"))
    } else if !folder_of(path).is_dir() {
        Err(unwritable(path, format!("there is no folder {}", folder_of(path).display())))
    } else if !overwrite && path.is_file() {
        Err(unwritable(path, "it exists").help("choose another name, or overwrite it with --force"))
    } else {
        Ok(())
    }
}

/// Holds off every write. Whoever has this can end the process, and leave no temporary file behind.
pub fn between_writes() -> MutexGuard<'static, ()> {
    static WRITING: Mutex<()> = Mutex::new(());
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes `text` beside `path` and then moves it there, so that the file is whole or as it was.
pub fn write(path: &Path, text: &str, overwrite: bool) -> Result<()> {
    may_write(path, overwrite)?;
    let attempt = || -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            // A pipe or a device must be written to, not replaced.
            return fs::OpenOptions::new().write(true).open(path)?.write_all(text.as_bytes());
        }
        // Replace what a link points at, and leave the link.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let _writing = between_writes();
        let mut file =
            tempfile::Builder::new().prefix(".deorder-").make_in(folder_of(&path), |name| File::create_new(name))?;
        file.write_all(text.as_bytes())?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.as_file().sync_all()?;
        if overwrite { file.persist(&path) } else { file.persist_noclobber(&path) }?;
        Ok(())
    };
    attempt().map_err(|error| unwritable(path, error))
}
