//! Runs your own data from the shell. `--help` lists the flags, and `docs/solve.md` explains them.

mod command;

struct OneProcess;

impl command::Machine for OneProcess {}

fn main() -> std::process::ExitCode {
    command::main(&OneProcess)
}
