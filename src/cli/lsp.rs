//! `squelch lsp`

use std::io;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Talk on standard input and output, as it does anyway. Some editors pass this
    #[arg(long = "stdio")]
    _stdio: bool,
}

pub fn run(_: &Args) -> anyhow::Result<()> {
    Ok(crate::lsp::serve(io::stdin(), io::stdout().lock())?)
}
