//! Formatters, linters and the API docs. A warning is an error.

use std::process::Command;

use super::python;
use super::shell::{Shell, scratch};
use crate::{Outcome, cargo};

pub(super) fn rustfmt(shell: &Shell) -> Outcome {
    shell.run(cargo().args(["fmt", "--all", "--check"]))
}

pub(super) fn ruff(shell: &Shell) -> Outcome {
    shell.run(python::tool(shell, "ruff")?.arg("check"))?;
    shell.run(python::tool(shell, "ruff")?.args(["format", "--check"]))
}

pub(super) fn mypy(shell: &Shell) -> Outcome {
    shell.run(&mut python::tool(shell, "mypy")?)
}

pub(super) fn clippy(shell: &Shell) -> Outcome {
    let arguments = ["--all-targets", "--features", "sptune-py/python", "--", "-D", "warnings"];
    let interpreter = python::interpreter(shell)?;
    shell.run(checking("clippy").args(arguments).env("PYO3_PYTHON", interpreter))
}

pub(super) fn doc(shell: &Shell) -> Outcome {
    shell.run(checking("doc").arg("--no-deps").env("RUSTDOCFLAGS", "-D warnings"))
}

/// These commands cannot use compiled dependencies, so they lose nothing in a directory of their
/// own, where they need not wait for the build's lock.
fn checking(subcommand: &str) -> Command {
    let mut command = cargo();
    command.args([subcommand, "--keep-going", "--locked", "--release", "--workspace"]);
    command.env("CARGO_TARGET_DIR", scratch().join("check"));
    command
}
