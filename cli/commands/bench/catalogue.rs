//! The benchmarks: what is run, and what it is compared with.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use deorder_checker::text::{Error, Result};

use super::answers::Check;
use super::process::Call;
use super::workloads::Workload;
use crate::files;

pub struct Benchmark {
    /// `group/case`.
    pub name: String,
    pub ours: Call,
    pub against: Option<(&'static str, Call)>,
    pub check: Check,
    /// Whether the ratio is of the times for one execution.
    pub per_execution: bool,
    /// A file of the project that it needs and that is not there.
    pub lacks: Option<String>,
}

/// GenMC's flags for visiting each (rf, mo) of RC11 once, and nothing else.
const GENMC_ALL: &str = "--rc11 --disable-estimation --disable-sr --disable-ipr --disable-mm-detector";
/// Its estimation is no reduction, and only costs time.
const GENMC_REDUCED: &str = "--rc11 --disable-estimation";

/// Each architecture of litmus tests, with deorder's flags and herd7's for the same model.
const ARCHITECTURES: [(&str, &str, &str); 6] = [
    ("C", "--model rc11", "-model rc11.cat"),
    ("X86", "", ""),
    ("X86_64", "", ""),
    ("PPC", "--model power", "-model ppc.cat"),
    ("ARM", "--model armv7", "-model arm.cat"),
    ("AArch64", "--model armv8", ""),
];

/// Whole commands: a name, the exit status that is right, and the arguments. Paths start at the project's root.
const COMMANDS: &str = include_str!("commands.txt");

pub struct Catalogue<'a> {
    pub deorder: Call,
    pub genmc: Option<Call>,
    pub herd7: Option<Call>,
    /// Where generated files go.
    pub scratch: &'a Path,
    pub benchmarks: Vec<Benchmark>,
}

impl Catalogue<'_> {
    fn add(&mut self, name: String, ours: Call, against: Option<(&'static str, Call)>, check: Check) -> &mut Benchmark {
        let index = self.benchmarks.len();
        self.benchmarks.push(Benchmark { name, ours, against, check, per_execution: false, lacks: None });
        &mut self.benchmarks[index]
    }

    fn file(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.scratch.join(name);
        let failed = |error| Error::new(format!("cannot write {}: {error}", path.display()));
        std::fs::write(&path, text).map_err(failed).map(|()| path.clone())
    }

    /// A call that explores `workload` with these flags.
    fn explore(&self, workload: &Workload, asm: bool, flags: &str) -> Result<Call> {
        let file = self.file(&format!("{}{}.wm", workload.name(), if asm { "-asm" } else { "" }), &workload.wm(asm))?;
        let model = if asm { "rc11ex86" } else { "rc20" };
        Ok(self.deorder.words(&format!("run --format summary --model {model} {flags}")).with([file]))
    }

    pub fn add_workloads(&mut self, workloads: &[Workload]) -> Result<()> {
        const ALL: &str = "--all-executions --jobs 1";
        for (group, ours, theirs, check) in
            [("all", ALL, GENMC_ALL, Check::Executions), ("reduced", "--jobs 1", GENMC_REDUCED, Check::RaceFree)]
        {
            for workload in workloads {
                let file = self.file(&format!("{}.c", workload.name()), &workload.c())?;
                let genmc = self.genmc.as_ref().map(|genmc| ("genmc", genmc.words(theirs).with([file])));
                self.add(format!("{group}/{}", workload.name()), self.explore(workload, false, ours)?, genmc, check);
            }
        }
        for workload in workloads {
            let (asm, plain) = (self.explore(workload, true, ALL)?, self.explore(workload, false, ALL)?);
            self.add(format!("asm/{}", workload.name()), asm, Some(("rc20", plain)), Check::RaceFree).per_execution =
                true;
        }
        for workload in workloads {
            let (large, small) = (self.explore(&workload.larger(), false, ALL)?, self.explore(workload, false, ALL)?);
            let name = format!("growth/{}", workload.larger().name());
            self.add(name, large, Some(("one size down", small)), Check::RaceFree).per_execution = true;
        }
        Ok(())
    }

    pub fn add_two_threads(&mut self, workloads: &[Workload]) -> Result<()> {
        for workload in workloads {
            let [two, one] =
                [2, 1].map(|jobs| self.explore(workload, false, &format!("--all-executions --jobs {jobs}")));
            self.add(format!("threads/{}", workload.name()), two?, Some(("one thread", one?)), Check::Executions);
        }
        Ok(())
    }

    /// One benchmark for the tests of each architecture under `corpus`.
    pub fn add_corpus(&mut self, corpus: &Path) -> Result<()> {
        let mut tests: BTreeMap<&str, Vec<PathBuf>> = BTreeMap::new();
        for (number, path) in files::expand(&[corpus.to_owned()], &["litmus"])?.iter().enumerate() {
            let source = files::read(path)?;
            let (title, rest) = source.text().trim_start().split_once('\n').unwrap_or_default();
            let mut words = title.split_whitespace();
            let (architecture, name) = (words.next(), words.next().unwrap_or_default());
            if let Some((architecture, ..)) = ARCHITECTURES.iter().find(|known| Some(known.0) == architecture) {
                // herd7 skips a test whose name it has seen, so each gets its own.
                let text = format!("{architecture} t{number}-{name}\n{rest}");
                tests.entry(architecture).or_default().push(self.file(&format!("{number}.litmus"), &text)?);
            }
        }
        if tests.is_empty() {
            let known = ARCHITECTURES.map(|known| known.0).join(", ");
            let error = Error::new(format!("no test in {} is for a known architecture", corpus.display()));
            return Err(error.help(format!("the first word of a test must be one of {known}")));
        }
        for (architecture, ours, theirs) in ARCHITECTURES {
            let Some(files) = tests.get(architecture) else { continue };
            let ours = self.deorder.words("run --format herd --jobs 1").words(ours).with(files);
            let herd7 = self.herd7.as_ref().map(|herd7| ("herd7", herd7.words(theirs).with(files)));
            self.add(format!("corpus/{architecture}"), ours, herd7, Check::States(files.len()));
        }
        Ok(())
    }

    pub fn add_commands(&mut self) -> Result<()> {
        let reader = "thread { a := [y]acq; b := [x]rlx }\n";
        let source = self.file("source.wm", &format!("thread {{ [x]rlx := 1; [y]rel := 1 }}\n{reader}"))?;
        for (name, writer, status) in
            [("sound", "[x]sc := 1; [y]sc := 1", 0), ("unsound", "[y]rel := 1; [x]rlx := 1", 1)]
        {
            let target = self.file(&format!("{name}.wm"), &format!("thread {{ {writer} }}\n{reader}"))?;
            self.add(
                format!("check/{name}"),
                self.deorder.words("check").with([&source, &target]),
                None,
                Check::Status(status),
            );
        }
        for line in COMMANDS.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let words: Vec<&str> = line.split_whitespace().collect();
            let [name, status, arguments @ ..] = words.as_slice() else { unreachable!("`{line}` lacks a column") };
            let check = Check::Status(status.parse().expect("the second column is a number"));
            let lacks = arguments.iter().find(|word| word.contains('/') && !Path::new(word).exists());
            self.add((*name).to_owned(), self.deorder.with(arguments), None, check).lacks =
                lacks.map(ToString::to_string);
        }
        Ok(())
    }
}
