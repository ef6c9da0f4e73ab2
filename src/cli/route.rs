//! `flotille route`.

#[derive(clap::Subcommand)]
pub(super) enum Command {}

pub(super) fn run(command: Command) -> crate::Result<()> {
    match command {}
}
