//! An edited text that a compiler sees in place of one of the user's files, which stays as it is.
//!
//! clang can be told so. rustc cannot, so it gets a mirror of the file system: the folders that lead to the files in
//! question are copied, with a link for each other entry.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use deorder_checker::text::{Error, Result};

pub struct Overlay {
    root: tempfile::TempDir,
    /// The file's canonical path.
    pub file: PathBuf,
}

fn failed(error: io::Error) -> Error {
    Error::new(format!("cannot make a copy to edit: {error}")).help("set TMPDIR to a folder that can be written")
}

#[cfg(unix)]
use std::os::unix::fs::symlink;

#[cfg(not(unix))]
fn symlink(original: PathBuf, link: PathBuf) -> io::Result<()> {
    if original.is_dir() { Ok(()) } else { fs::copy(original, link).map(drop) }
}

impl Overlay {
    /// An overlay for `file`, whose mirror also has real folders down to each of the `others`.
    pub fn new<'p>(file: &'p Path, others: impl IntoIterator<Item = &'p Path>) -> Result<Overlay> {
        let overlay =
            Overlay { root: tempfile::tempdir().map_err(failed)?, file: fs::canonicalize(file).map_err(failed)? };
        let files = others
            .into_iter()
            .chain([file])
            .map(fs::canonicalize)
            .collect::<io::Result<Vec<PathBuf>>>()
            .map_err(failed)?;
        let folders: Vec<&Path> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
        folders.iter().try_for_each(|folder| fs::create_dir_all(overlay.under_root(folder))).map_err(failed)?;
        for entry in
            folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten().map(|entry| entry.path())
        {
            let link = overlay.under_root(&entry);
            if entry != overlay.file && link.symlink_metadata().is_err() {
                symlink(entry, link).map_err(failed)?;
            }
        }
        Ok(overlay)
    }

    fn under_root(&self, absolute: &Path) -> PathBuf {
        self.root.path().join(
            absolute.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect::<PathBuf>(),
        )
    }

    pub fn root(&self) -> &Path {
        self.root.path()
    }

    pub fn write(&self, text: &str) -> Result<()> {
        fs::write(self.under_root(&self.file), text).map_err(failed)
    }

    /// Where the mirror has `path`.
    pub fn mirrored(&self, path: &Path) -> Result<PathBuf> {
        Ok(self.under_root(&fs::canonicalize(path).map_err(failed)?))
    }

    /// The argument of clang's `-remap-file`.
    pub fn for_clang(&self) -> OsString {
        [self.file.as_os_str(), self.under_root(&self.file).as_os_str()].join(";".as_ref())
    }
}
