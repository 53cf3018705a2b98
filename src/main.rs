//! The `lancet` command.

fn main() -> std::process::ExitCode {
    lancet::command_line()
}
