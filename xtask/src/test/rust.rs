//! The Rust tests, and the packages.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use super::shell::{Shell, at, is_installed, output, scratch, write};
use crate::{Outcome, cargo};

/// The crates that users depend on.
pub(super) const PUBLISHED: [&str; 5] =
    ["sp-core", "sp-adaptive", "sp-pspo", "sp-problems", "sptune"];

/// Checks that every build of the later steps can use the same compiled libraries.
pub(super) fn features(_: &Shell) -> Outcome {
    let tree = |selection: &str| -> Result<BTreeSet<String>, String> {
        let arguments = ["tree", "--locked", "--prefix", "none", "--format", "{p}: {f}"];
        let lines = output(cargo().args(arguments).args(selection.split(' ')))?;
        Ok(lines.lines().map(|line| line.trim_end_matches(" (*)").to_owned()).collect())
    };
    let package = |line: &String| line.split(": ").next().map(str::to_owned);
    let least = tree("--package sptune --edges normal,build")?;
    let shared: BTreeSet<_> = least.iter().map(package).collect();
    let most = tree("--workspace --features sptune-py/python")?;
    let mut added = most.difference(&least).filter(|line| shared.contains(&package(line)));
    added.next().map_or(Ok(()), |line| {
        Err(format!(
            "the libraries would be built twice; add `{line}` to crates/sp-core/Cargo.toml"
        ))
    })
}

pub(super) fn tests(shell: &Shell) -> Outcome {
    shell.run(testing().arg("--no-fail-fast"))
}

/// The tests that plain `cargo test` ignores, because they need a browser.
pub(super) fn browser_tests(shell: &Shell) -> Outcome {
    if !is_installed("chromium") {
        return shell.skip("chromium");
    }
    shell.run(testing().args(["--tests", "--", "--ignored", "browser"]))
}

fn testing() -> Command {
    let mut command = cargo();
    command.args(["test", "--locked", "--release", "--workspace"]).env("INSTA_UPDATE", "no");
    command
}

/// Tests that the two back ends of the linear algebra agree.
pub(super) fn lapack(shell: &Shell) -> Outcome {
    if !links_openblas()? {
        return shell.skip("OpenBLAS");
    }
    let arguments = ["--package", "sp-core", "--features", "lapack", "--lib", "linalg"];
    shell.run(unoptimised("test").args(arguments))
}

fn links_openblas() -> Result<bool, String> {
    let source = scratch().join("openblas/empty.rs");
    write(&source, "fn main() {}")?;
    let mut rustc = Command::new("rustc");
    rustc.arg(&source).args(["-l", "openblas", "-o"]).arg(source.with_extension("out"));
    Ok(output(&mut rustc).is_ok())
}

/// Packs the libraries and compiles the packages, with all features so that the dependencies of
/// the `lapack` step serve again.
pub(super) fn package(shell: &Shell) -> Outcome {
    forget_packages()?;
    let packages = PUBLISHED.iter().flat_map(|name| ["--package", name]);
    shell.run(unoptimised("package").args(["--allow-dirty", "--all-features"]).args(packages))
}

/// Cargo takes a version that it has unpacked once to be final, so it would verify today's packages
/// against their siblings from an earlier run. This removes those copies and their builds.
fn forget_packages() -> Outcome {
    let default_home = env::home_dir().map(|home| home.join(".cargo"));
    let home = env::var_os("CARGO_HOME").map(PathBuf::from).or(default_home).unwrap_or_default();
    // A registry's directory begins with its host, and that of `cargo package` has none.
    let local_registries = entries(&home.join("registry/src"), "-");
    let mut stale = Vec::new();
    for name in PUBLISHED {
        let package = format!("{name}-{}", env!("CARGO_PKG_VERSION"));
        stale.extend(local_registries.iter().flat_map(|registry| entries(registry, &package)));
        stale.extend(entries(&scratch().join("lapack/debug/.fingerprint"), name));
    }
    stale.iter().try_for_each(|path| fs::remove_dir_all(path).map_err(at(path)))
}

/// What lies in `directory`, if it exists, under a name that begins with `prefix`.
fn entries(directory: &Path, prefix: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(directory).into_iter().flatten().flatten();
    let named = all.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    named.map(|entry| entry.path()).collect()
}

/// The quickest build, stated in full since packages do not see the workspace's profiles.
fn unoptimised(subcommand: &str) -> Command {
    let mut command = cargo();
    command.args([subcommand, "--locked"]).env("CARGO_TARGET_DIR", scratch().join("lapack"));
    command.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    for key in ["DEBUG", "DEBUG_ASSERTIONS", "OVERFLOW_CHECKS", "INCREMENTAL"] {
        command.env(format!("CARGO_PROFILE_DEV_{key}"), "false");
    }
    command
}
