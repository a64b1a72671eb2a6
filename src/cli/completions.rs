//! `squelch completions`

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;

use super::{console, describe, import};
use crate::tui::Theme;

/// The generated function offers flags for an empty word, which keeps Bash from offering files.
const BASH_FILES: &str = r#"
_squelch_or_files() {
    _squelch "$@"
    if [[ -z $2 && $COMP_CWORD -gt 1 ]]; then
        COMPREPLY=($(printf '%s\n' "${COMPREPLY[@]}" | grep -v '^[-<[]'))
    fi
}
complete -F _squelch_or_files -o bashdefault -o default squelch"#;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(args: &Args, command: Command) -> anyhow::Result<()> {
    // By way of memory, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut with_names(command), "squelch", &mut script);
    let more = if args.shell == Shell::Bash { BASH_FILES } else { "" };
    console::say(format_args!("{}{more}", String::from_utf8_lossy(&script).trim_end()))
}

/// These arguments take other values too, so only completion lists their names.
fn with_names(command: Command) -> Command {
    let listing =
        |names: Vec<&'static str>| |arg: Arg| arg.value_parser(PossibleValuesParser::new(names));
    let described = describe::catalogue().into_iter().flat_map(|(_, entries)| entries);
    let (described, ways) = (described.map(|entry| entry.0), import::ways_to_play());
    command
        .mut_arg("theme", listing(Theme::built_in_names().collect()))
        .mut_subcommand("describe", |own| own.mut_arg("name", listing(described.collect())))
        .mut_subcommand("import", |own| {
            own.mut_arg("instrument", listing(ways.map(|(name, _)| name).collect()))
        })
}
