//! The program, as `cargo xtask reproduce` starts it.

use assert_cmd::Command;

fn reproduce() -> Command {
    Command::new(env!("CARGO_BIN_EXE_xtask-reproduce"))
}

fn errors(command: &mut Command) -> String {
    String::from_utf8_lossy(&command.assert().failure().get_output().stderr).into_owned()
}

#[test]
fn the_check_names_just_the_file_that_was_changed_whatever_the_number_of_threads() {
    let directory = tempfile::tempdir().unwrap();
    let on_threads = |threads: &str| {
        let mut command = reproduce();
        command.env("RAYON_NUM_THREADS", threads).args(["pspo", "--dir"]).arg(directory.path());
        command
    };
    on_threads("1").assert().success();
    let changed = directory.path().join("alaeddini-klein.md");
    std::fs::write(&changed, "edited").unwrap();

    let message = errors(on_threads("5").arg("--check"));
    let listed: Vec<&str> = message.lines().filter(|line| line.contains("alaeddini")).collect();
    assert_eq!(listed, [format!("  {}", changed.display())], "{message}");
    assert!(message.contains("run `cargo xtask reproduce`"));
    assert_eq!(std::fs::read_to_string(changed).unwrap(), "edited");
}

#[test]
fn an_unknown_paper_lists_the_known_ones() {
    assert!(errors(reproduce().arg("newton")).contains("ito-dhaene, webster, spall"));
}
