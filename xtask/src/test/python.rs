//! The virtual environment, the wheel and the Python tests.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use super::shell::{Shell, at, emptied, executable, output, read, scratch, write};
use crate::{Outcome, root};

const REQUIREMENTS: &str = "crates/sptune-py/requirements-dev.txt";

pub(super) fn tests(shell: &Shell) -> Outcome {
    shell.run(with_module(shell)?.args(["-m", "pytest"]))?;
    shell.run(with_module(shell)?.args(["-m", "mypy.stubtest", "sptune._native"]))
}

/// `python -m module` in the environment, from the workspace's directory.
pub(super) fn tool(shell: &Shell, module: &str) -> Result<Command, String> {
    let mut command = python(&interpreter(shell)?);
    command.args(["-m", module]);
    Ok(command)
}

/// The environment's Python, with this checkout's wheel installed.
pub(super) fn with_module(shell: &Shell) -> Result<Command, String> {
    static INSTALLED: OnceLock<Outcome> = OnceLock::new();
    let install = || {
        let arguments = ["install", "--quiet", "--force-reinstall", "--no-deps"];
        shell.run(tool(shell, "pip")?.args(arguments).arg(wheel(shell)?))
    };
    INSTALLED.get_or_init(install).clone()?;
    Ok(python(&interpreter(shell)?))
}

/// The wheel, built once.
pub(super) fn wheel(shell: &Shell) -> Result<PathBuf, String> {
    static WHEEL: OnceLock<Result<PathBuf, String>> = OnceLock::new();
    let build = || {
        let wheels = emptied(scratch().join("wheels"))?;
        let mut maturin = tool(shell, "maturin")?;
        maturin.args(["build", "--locked", "--release", "--out"]).arg(&wheels);
        maturin.arg("--interpreter").arg(interpreter(shell)?);
        shell.run(maturin.args(["--manifest-path", "crates/sptune-py/Cargo.toml"]))?;
        let built = fs::read_dir(&wheels).map_err(at(&wheels))?.next();
        Ok(built.ok_or("maturin built no wheel")?.map_err(at(&wheels))?.path())
    };
    WHEEL.get_or_init(build).clone()
}

/// The Python of the environment that holds the tools, which is made anew when their list changes.
pub(super) fn interpreter(shell: &Shell) -> Result<PathBuf, String> {
    static INTERPRETER: OnceLock<Result<PathBuf, String>> = OnceLock::new();
    let prepare = || {
        let directory = scratch().join("venv");
        let (wanted, stamp) = (read(&root().join(REQUIREMENTS))?, directory.join("installed.txt"));
        if read(&stamp).as_ref() != Ok(&wanted) {
            let interpreter = new_environment(shell, &directory)?;
            let install = ["-m", "pip", "install", "--quiet", "--requirement", REQUIREMENTS];
            shell.run(python(&interpreter).args(install))?;
            write(&stamp, &wanted)?;
        }
        Ok(interpreter_in(&directory))
    };
    INTERPRETER.get_or_init(prepare).clone()
}

/// Makes an empty virtual environment, and returns its Python.
pub(super) fn new_environment(shell: &Shell, directory: &Path) -> Result<PathBuf, String> {
    let works = |name: &&str| output(Command::new(name).arg("--version")).is_ok();
    let system = ["python3", "python"].into_iter().find(works).ok_or("Python is not installed")?;
    shell.run(Command::new(system).args(["-m", "venv", "--clear"]).arg(directory))?;
    Ok(interpreter_in(directory))
}

fn interpreter_in(environment: &Path) -> PathBuf {
    environment.join(if cfg!(windows) { "Scripts" } else { "bin" }).join(executable("python"))
}

fn python(interpreter: &Path) -> Command {
    let mut command = Command::new(interpreter);
    command.current_dir(root()).env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
    command
}
