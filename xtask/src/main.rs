//! The workspace's own commands: `cargo xtask TASK`.

mod test;

use std::path::Path;
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: cargo xtask TASK

Tasks:
  test [STEP...]               run every check, or the named steps of it
  reproduce [PAPER] [--check]  rebuild the papers' tables and figures in docs/results";

/// The exit status for bad usage.
const MISUSE: u8 = 2;

/// A task's outcome, with the message to print if it failed.
type Outcome = Result<(), String>;

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let (task, arguments) = arguments.split_first().map_or(("", &[][..]), |(t, rest)| (t, rest));
    let outcome = match task {
        "test" => test::test(arguments),
        "reproduce" => reproduce(arguments),
        "help" | "--help" | "-h" => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            if !task.is_empty() {
                eprintln!("error: there is no task `{task}`\n");
            }
            eprintln!("{USAGE}");
            return ExitCode::from(MISUSE);
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn reproduce(arguments: &[String]) -> Outcome {
    run(cargo().args(["run", "--release", "--package", "xtask-reproduce", "--"]).args(arguments))
}

/// The workspace's directory.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

/// The cargo that started this program, in the workspace's directory.
fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

/// Runs `command` to its end, with its output on ours.
fn run(command: &mut Command) -> Outcome {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`{line}` failed ({status})")),
        Err(error) => Err(format!("cannot start `{line}`: {error}")),
    }
}
