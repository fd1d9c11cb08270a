//! Runs every command that the manual and the `--help` texts show.
//!
//! In a `console` block, each `$ command` runs through `sh` and must print the lines under it, where
//! a line `...` stands for any lines and `...` inside a line for any text. The blocks of a page share
//! a scratch copy of the shipped files. A block opened with `console needs=a,b` is skipped without
//! those tools, and one opened with `LANGUAGE file=NAME` is saved as that file.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rayon::prelude::*;

use crate::support::{ROOT, Ran, Scratch, deorder, skipped};

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir(to).unwrap();
        fs::read_dir(from).unwrap().for_each(|entry| {
            let name = entry.unwrap().file_name();
            copy(&from.join(&name), &to.join(&name));
        });
    } else {
        fs::copy(from, to).unwrap();
    }
}

fn checkout() -> Scratch {
    let scratch = Scratch::new();
    for folder in ["examples", "rules", "suites", "docs"] {
        copy(&Path::new(ROOT).join(folder), &scratch.root().join(folder));
    }
    scratch
}

fn shell(command: &str, scratch: &Scratch) -> Ran {
    let binary = Path::new(env!("CARGO_BIN_EXE_deorder")).parent().unwrap().display();
    let path = format!("{binary}:{}", std::env::var("PATH").unwrap());
    // The README runs the binary through cargo, which has just built it.
    let command = format!("exec 2>&1; {}", command.replace("cargo run -q --release --", "deorder"));
    let mut shell = Command::new("sh");
    shell.args(["-c", &command]).env("PATH", path).current_dir(scratch.root()).stdin(Stdio::null());
    shell.output().unwrap().into()
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((head, tail)) = pattern.split_once("...") else { return pattern.trim_end() == line.trim_end() };
    line.strip_prefix(head)
        .is_some_and(|rest| (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| line_matches(tail, rest)))
}

fn matches(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        ([first, rest @ ..], _) if first.trim() == "..." => (0..=lines.len()).any(|skip| matches(rest, &lines[skip..])),
        ([first, rest @ ..], [line, others @ ..]) => line_matches(first, line) && matches(rest, others),
        _ => patterns.iter().chain(lines).all(|line| line.trim().is_empty()),
    }
}

/// Runs the commands of a page, and gives their number and what went wrong.
fn run_page(page: &Path) -> (usize, Vec<String>) {
    let (text, scratch) = (fs::read_to_string(page).unwrap(), checkout());
    let (mut lines, mut ran, mut faults) = (text.lines(), 0, Vec::new());
    while let Some(info) = lines.find_map(|line| line.trim_start().strip_prefix("```")) {
        let block: Vec<&str> = lines.by_ref().take_while(|line| line.trim() != "```").collect();
        if let Some((_, name)) = info.split_once(" file=") {
            scratch.file(name, block.join("\n") + "\n");
            continue;
        }
        if !info.starts_with("console") {
            faults.extend(
                block
                    .iter()
                    .filter(|line| line.starts_with("$ "))
                    .map(|line| format!("{line}\nis in no console block")),
            );
            continue;
        }
        let mut tools = info.split_once("needs=").into_iter().flat_map(|(_, tools)| tools.split(','));
        if let Some(tool) = tools.find(|tool| shell(&format!("command -v {tool}"), &scratch).status != 0) {
            skipped(&format!("a block of {}", page.file_name().unwrap().display()), tool);
            continue;
        }
        for part in block.chunk_by(|_, next| !next.starts_with("$ ")) {
            let length = 1 + part.iter().take_while(|line| line.ends_with('\\')).count();
            let command = part[..length].join("\n");
            let printed = shell(command.strip_prefix("$ ").expect("a block starts with a command"), &scratch).stdout;
            if !matches(&part[length..], &printed.lines().collect::<Vec<_>>()) {
                faults.push(format!("{}: {command}\nprinted:\n{printed}", page.display()));
            }
            ran += 1;
        }
    }
    (ran, faults)
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.chain([Path::new(ROOT).join("README.md")]).filter(|path| path.extension().is_some_and(|e| e == "md")).collect()
}

#[test]
fn patterns_match_what_they_should() {
    assert!(matches(&["a ... d", "...", "z"], &["a b c d", "x", "y", "z"]));
    assert!(!matches(&["a ... d"], &["a b c e"]) && !matches(&["a"], &["a", "b"]) && !matches(&["...", "z"], &["a"]));
}

/// `DEORDER_PAGE=rules` runs only the pages with that in their name.
#[test]
fn the_manual_shows_what_its_commands_print() {
    let only = std::env::var("DEORDER_PAGE").unwrap_or_default();
    let chosen = pages().into_par_iter().filter(|page| page.file_name().unwrap().to_str().unwrap().contains(&only));
    let (ran, faults): (Vec<usize>, Vec<Vec<String>>) = chosen.map(|page| run_page(&page)).unzip();
    assert!(faults.concat().is_empty(), "{}", faults.concat().join("\n\n"));
    assert!(ran.iter().sum::<usize>() > 0);
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    for page in pages() {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("(docs/{name})")), "the README does not list {name}");
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains([':', ' ', '['])) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            assert!(target.exists(), "{name} links to {link}");
            assert!(section.is_empty() || sections(&target).contains(&section.to_owned()), "{name} links to {link}");
        }
    }
}

/// What links call the headings of a page.
fn sections(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    let headings = text.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    headings.map(|heading| heading.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "")).collect()
}

/// A command inside a sentence may have placeholders, or be a benchmark, so it is not run.
#[test]
fn commands_in_the_text_have_only_flags_that_exist() {
    let mut flags = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for line in text.split("`deorder ").skip(1).filter_map(|rest| rest.split('`').next()) {
            let words: Vec<&str> = line.split_whitespace().collect();
            let Some(name) = words.first().filter(|name| name.chars().all(|c| c.is_ascii_lowercase())) else {
                continue;
            };
            let help = deorder(&[name, "--help"]).expect(0, &[]).stdout;
            for flag in words.iter().take_while(|word| **word != "--").filter(|word| word.starts_with("--")) {
                assert!(help.split([' ', '\n']).any(|known| known == *flag), "{}: deorder {line}", page.display());
                flags += 1;
            }
        }
    }
    assert!(flags > 0);
}

#[test]
fn each_help_has_an_example_that_runs_in_an_empty_folder() {
    let overview = deorder(&["--help"]).stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.len() > 10);
    commands.into_par_iter().for_each(|name| {
        let (help, scratch) = (deorder(&[name, "--help"]).stdout, Scratch::new());
        let examples =
            help.lines().skip_while(|line| !line.starts_with("Example")).skip(1).take_while(|line| !line.is_empty());
        assert!(examples.clone().any(|example| example.contains(&format!("deorder {name}"))), "{name} has no example");
        for example in examples {
            let ran = shell(example, &scratch);
            if name == "pass" && ran.status == 2 && ran.stdout.contains("install") {
                skipped("the example of `pass`", "LLVM");
            } else {
                assert!([0, 1].contains(&ran.status), "{example}\n{}", ran.stdout);
            }
        }
    });
}
