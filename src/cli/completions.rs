//! `squelch completions`

use clap_complete::Shell;

use super::console;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    // By way of memory, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::command(), "squelch", &mut script);
    console::say(String::from_utf8_lossy(&script).trim_end())
}
