//! The targets, as compilers name them.

use deorder_checker::frontend::litmus::Arch;

#[derive(Clone, Debug)]
pub struct Target {
    pub arch: Arch,
    /// As the user wrote it, or completed if that was an architecture alone.
    triple: String,
    family: &'static Family,
}

#[derive(Debug)]
struct Family {
    arch: Arch,
    /// What the first part of a triple may start with.
    stems: &'static [&'static str],
    clang: &'static str,
    gcc: &'static str,
    rustc: &'static str,
}

const FAMILIES: [Family; 5] = [
    Family {
        arch: Arch::X86_64,
        stems: &["x86_64", "amd64"],
        clang: "x86_64-linux-gnu",
        gcc: "x86_64-linux-gnu",
        rustc: "x86_64-unknown-linux-gnu",
    },
    Family {
        arch: Arch::AArch64,
        stems: &["aarch64", "arm64"],
        clang: "aarch64-linux-gnu",
        gcc: "aarch64-linux-gnu",
        rustc: "aarch64-unknown-linux-gnu",
    },
    Family {
        arch: Arch::Arm,
        stems: &["arm", "thumbv7", "thumbv8"],
        clang: "armv7-linux-gnueabihf",
        gcc: "arm-linux-gnueabihf",
        rustc: "armv7-unknown-linux-gnueabihf",
    },
    Family {
        arch: Arch::Power,
        stems: &["powerpc64le", "ppc64le"],
        clang: "powerpc64le-linux-gnu",
        gcc: "powerpc64le-linux-gnu",
        rustc: "powerpc64le-unknown-linux-gnu",
    },
    Family {
        arch: Arch::RiscV,
        stems: &["riscv64"],
        clang: "riscv64-linux-gnu",
        gcc: "riscv64-linux-gnu",
        rustc: "riscv64gc-unknown-linux-gnu",
    },
];

impl Target {
    pub fn parse(text: &str) -> Result<Target, String> {
        let text = match text.to_ascii_lowercase().as_str() {
            "x86-64" => "x86_64".to_owned(),
            "power" => "powerpc64le".to_owned(),
            "riscv" => "riscv64".to_owned(),
            other => other.to_owned(),
        };
        let (first, rest) = text.split_once('-').unwrap_or((&text, ""));
        let is_big_endian = first.ends_with("_be") || first.contains("eb");
        let family = FAMILIES.iter().find(|family| family.stems.iter().any(|stem| first.starts_with(stem)));
        let family = family.filter(|_| !is_big_endian && !first.ends_with("_32"));
        let family = family.ok_or("choose from x86_64, aarch64, armv7, powerpc64le and riscv64, or a triple of one")?;
        if ["apple", "darwin", "windows", "mingw", "uefi"].iter().any(|system| rest.contains(system)) {
            return Err(format!("only the assembly of ELF systems is read; try {}", family.clang));
        }
        let triple = if rest.is_empty() { family.clang.to_owned() } else { text.clone() };
        Ok(Target { arch: family.arch, triple, family })
    }

    pub fn triple(&self) -> &str {
        &self.triple
    }

    /// clang has no `riscv64gc`, and takes it for granted on Linux.
    pub fn for_clang(&self) -> String {
        self.triple.replace("riscv64gc", "riscv64")
    }

    /// What Debian and its kin put before `-gcc`.
    pub fn for_gcc(&self) -> &'static str {
        self.family.gcc
    }

    /// rustc has a fixed list of triples, in which Linux has a vendor.
    pub fn for_rustc(&self) -> &str {
        if self.triple.contains("-unknown-") || self.triple.contains("-none") {
            &self.triple
        } else {
            self.family.rustc
        }
    }
}
