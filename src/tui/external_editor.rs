//! The user's own text editor.

use std::path::Path;
use std::process::Command;

/// The first of `$VISUAL` and `$EDITOR` that is set, or else what the system is likely to have.
pub fn name() -> String {
    let set = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
    let fallback = ["nano", "vi"].into_iter().find(|name| is_installed(name));
    let fallback = if cfg!(windows) { "notepad" } else { fallback.unwrap_or("vi") };
    set.into_iter().find(|name| !name.trim().is_empty()).unwrap_or(fallback.into())
}

fn is_installed(name: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders).any(|folder| folder.join(name).is_file())
}

/// Opens `path` at a line. `editor` may carry flags; the path is never read by a shell.
pub fn command(editor: &str, path: &Path, line: usize) -> Command {
    let is_file = Path::new(editor).is_file();
    let mut command = if cfg!(unix) && !is_file {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{editor} \"$@\""), "sh"]);
        shell
    } else if is_file {
        Command::new(editor)
    } else {
        let mut words = editor.split_whitespace();
        // Windows looks only for an `.exe`, and VS Code's `code` is a script.
        let word = words.next().unwrap_or_default();
        let script = format!("{word}.cmd");
        let mut program = Command::new(if is_installed(&script) { &script } else { word });
        program.args(words);
        program
    };
    // A name that begins with `-` or `+` must not be taken for a flag.
    let path = std::path::absolute(path).unwrap_or(path.into());
    let mut with_line = path.clone().into_os_string();
    with_line.push(format!(":{line}"));
    let program =
        Path::new(editor.split_whitespace().next().filter(|_| !is_file).unwrap_or(editor));
    match program.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default() {
        "code" | "codium" | "cursor" => command.arg("--goto").arg(with_line),
        "subl" | "zed" => command.arg(with_line),
        "notepad" | "open" | "xdg-open" => command.arg(path),
        _ => command.arg(format!("+{line}")).arg(path),
    };
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_editor_is_known_by_its_name_when_its_path_has_a_space() {
        let folder = tempfile::Builder::new().prefix("Sublime Text").tempdir().unwrap();
        let editor = folder.path().join("subl");
        std::fs::write(&editor, "").unwrap();
        let command = command(editor.to_str().unwrap(), Path::new("a.acid"), 12);
        let arguments: Vec<_> = command.get_args().map(|own| own.to_string_lossy()).collect();
        assert!(matches!(&arguments[..], [only] if only.ends_with("a.acid:12")), "{arguments:?}");
    }
}
