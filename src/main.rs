//! The `flotille` command.

/// Quicker than the system's with many small messages, and it puts a city's tables on huge pages.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    flotille::cli::main()
}
