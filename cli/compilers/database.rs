//! The C and C++ files of a `compile_commands.json`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use deorder_checker::Source;
use deorder_checker::text::{Error, Result};
use serde::Deserialize;

use super::tool::Setting;
use super::unit::{Language, Unit};

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Options whose next word is a file that the compiler writes, or a name in one.
const WITH_AN_OUTPUT: [&str; 6] = ["-o", "-MF", "-MT", "-MQ", "-MJ", "--serialize-diagnostics"];
/// How the options start that choose the output or the optimization, or that write files beside the output.
#[rustfmt::skip]
const LEFT_OUT: [&str; 13] = [
    "-M", "-O", "-g", "-flto", "-Werror", "-Wp,-M", "-save-temps", "--save-temps", "--coverage", "-ftest-coverage", "-ftime-trace",
    "-fsave-optimization-record", "-fstack-usage",
];
/// Programs that stand before the compiler in a command.
const LAUNCHERS: [&str; 4] = ["ccache", "sccache", "distcc", "icecc"];

/// The units of the database at `path`, whose text is `source`. A file that is compiled several times counts once.
pub fn units(path: &Path, source: &Arc<Source>) -> Result<Vec<Unit>> {
    let entries: Vec<Entry> = serde_json::from_str(source.text()).map_err(|error| {
        Error::at(source, source.line(error.line().max(1)), format!("this is no compilation database: {error}"))
            .help("CMake writes one with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    })?;
    let mut units: Vec<Unit> = Vec::new();
    for entry in entries.into_iter().filter(|entry| Language::of(&entry.file) == Some(Language::C)) {
        let unit = unit(path.parent().unwrap_or(path), entry)?;
        units.extend(Some(unit).filter(|unit| units.iter().all(|known| known.title != unit.title)));
    }
    match units.is_empty() {
        true => Err(Error::new(format!("{} lists no C or C++ file", source.name()))),
        false => Ok(units),
    }
}

fn unit(home: &Path, entry: Entry) -> Result<Unit> {
    let command = entry.arguments.or_else(|| shlex::split(entry.command.as_deref()?));
    let command = command.ok_or_else(|| {
        Error::new(format!("the database has no command that can be read for {}", entry.file.display()))
    })?;
    let folder = home.join(&entry.directory);
    let is_launcher =
        |word: &String| Path::new(word).file_stem().is_some_and(|name| LAUNCHERS.iter().any(|it| name == *it));
    let mut words = command.into_iter().skip_while(is_launcher).skip(1);
    let (mut arguments, mut level) = (vec!["-w".into()], None);
    while let Some(word) = words.next() {
        if let Some(own) = word.strip_prefix("-O") {
            level = Some(own.to_owned()).filter(|own| ["1", "2", "3", "s", "z"].contains(&own.as_str()));
        }
        if WITH_AN_OUTPUT.contains(&word.as_str()) {
            words.next();
        } else if !["-c", "--"].contains(&word.as_str())
            && !LEFT_OUT.iter().any(|start| word.starts_with(start))
            && folder.join(&word) != folder.join(&entry.file)
        {
            arguments.push(word.into());
        }
    }
    let title = super::shown(&folder.join(&entry.file));
    let setting = Setting { folder: Some(folder).filter(|it| !it.as_os_str().is_empty()), environment: Vec::new() };
    Ok(Unit { title, file: entry.file, language: Language::C, arguments, level, setting })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_keeps_what_bears_on_the_code() {
        let text = r#"[
            {"directory": "/b", "file": "/s/a.c", "command": "ccache gcc -DN='a b' -Os -g -MD -MF a.d -o a.o -c /s/a.c -Iinc"},
            {"directory": "/b", "file": "start.S", "arguments": ["gcc", "-c", "start.S"]}]"#;
        let units = units(Path::new("compile_commands.json"), &Source::new("compile_commands.json", text)).unwrap();
        assert_eq!(units.len(), 1);
        assert_eq!(units[0].arguments, ["-w", "-DN=a b", "-Iinc"]);
        assert_eq!(units[0].level.as_deref(), Some("s"));
    }
}
