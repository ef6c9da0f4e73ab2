//! The `flotille` command.

fn main() -> std::process::ExitCode {
    flotille::cli::main()
}
