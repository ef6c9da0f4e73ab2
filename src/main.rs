//! The `flotille` command.

/// Agents make and drop many small messages, which the system's allocator is slower at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    flotille::cli::main()
}
