//! The file that an editor's URI names, and the URI of a file.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// `path` is absolute. Links in it stay, as the editor knows the file by them, unless `..` follows.
pub fn uri_of(path: &Path) -> String {
    let goes_up = path.components().any(|part| part == Component::ParentDir);
    let real = goes_up.then(|| path.canonicalize().ok()).flatten();
    let path = real.unwrap_or_else(|| path.components().collect());
    let bytes = match cfg!(unix) {
        true => path.into_os_string().into_encoded_bytes(),
        false => windows_uri_path(&path.to_string_lossy()).into_bytes(),
    };
    format!("file://{}", percent_encode(&bytes, ESCAPED))
}

/// What follows `file://`: a share's host and path, or a slash and a drive's path.
fn windows_uri_path(path: &str) -> String {
    let path = path.replace('\\', "/");
    let share = path
        .strip_prefix("//?/UNC/")
        .or(path.strip_prefix("//").filter(|rest| !rest.starts_with('?')));
    share.map_or_else(|| format!("/{}", path.trim_start_matches("//?/")), Into::into)
}

/// `None` for a buffer that is not a file that this machine can reach.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let (host, path) = parts(uri)?;
    #[cfg(unix)]
    return unix_path(&host, path);
    #[cfg(not(unix))]
    return windows_path(&host, path);
}

/// The host, which is empty for this machine, and the path from its first slash. Both are decoded.
fn parts(uri: &str) -> Option<(String, Vec<u8>)> {
    let (_, rest) =
        uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let host = if host.eq_ignore_ascii_case("localhost") { "" } else { host };
    let host = percent_decode_str(host).decode_utf8().ok()?.into();
    path.starts_with('/').then(|| (host, percent_decode_str(path).collect()))
}

/// A host is the first part of a path that begins with two slashes, or this machine by its name.
#[cfg(unix)]
fn unix_path(host: &str, path: Vec<u8>) -> Option<PathBuf> {
    use std::ffi::OsString;
    use std::os::unix::ffi::OsStringExt;

    let on_host = [b"//", host.as_bytes(), &path].concat();
    let [on_host, local] = [on_host, path].map(|bytes| PathBuf::from(OsString::from_vec(bytes)));
    if host.is_empty() {
        Some(local)
    } else {
        [on_host, local].into_iter().find(|own| own.exists())
    }
}

/// A host makes a UNC path. With none, a drive's letter or a UNC path comes after the first slash.
#[cfg(any(test, not(unix)))]
fn windows_path(host: &str, path: Vec<u8>) -> Option<PathBuf> {
    let path = String::from_utf8(path).ok()?.replace('/', "\\");
    let bare = path.trim_start_matches('\\');
    Some(PathBuf::from(match host {
        "" if path.starts_with(r"\\") => format!(r"\\{bare}"),
        "" => bare.into(),
        host => format!(r"\\{host}{path}"),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_windows_a_host_is_a_share_and_a_letter_is_a_drive() {
        for (uri, wanted) in [
            ("file://nas/share/my%20set/a.acid", r"\\nas\share\my set\a.acid"),
            ("file://wsl%24/Ubuntu/a.acid", r"\\wsl$\Ubuntu\a.acid"),
            ("file://localhost2/share/a.acid", r"\\localhost2\share\a.acid"),
            ("file:////nas/share/a.acid", r"\\nas\share\a.acid"),
            ("file://///nas/share/a.acid", r"\\nas\share\a.acid"),
            ("file:///c%3A/set/a.acid", r"c:\set\a.acid"),
            ("FILE://LocalHost/C:/a.acid", r"C:\a.acid"),
            ("file:/C:/a.acid", r"C:\a.acid"),
        ] {
            let (host, path) = parts(uri).unwrap();
            assert_eq!(windows_path(&host, path).unwrap().to_str(), Some(wanted));
        }
    }

    #[test]
    fn on_windows_a_path_becomes_a_drive_or_a_host() {
        let paths = [r"C:\a.acid", r"\\?\C:\a.acid", r"\\nas\a.acid", r"\\?\UNC\nas\a.acid"];
        assert_eq!(
            paths.map(windows_uri_path),
            ["/C:/a.acid", "/C:/a.acid", "nas/a.acid", "nas/a.acid"]
        );
    }

    #[test]
    fn a_buffer_that_is_no_file_has_no_path() {
        for uri in ["untitled:Untitled-1", "git:/a.acid", "file://nas", "file:a.acid", ""] {
            assert_eq!(path_of(uri), None, "{uri}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn on_unix_a_host_is_passed_over_or_begins_the_path_and_names_are_bytes() {
        use std::os::unix::ffi::OsStrExt;

        let file = tempfile::NamedTempFile::new().unwrap();
        let path = file.path().to_str().unwrap();
        assert_eq!(path_of(&format!("file://studio{path}")).unwrap(), file.path());
        assert_eq!(path_of(&format!("file:/{path}")).unwrap(), file.path());
        assert_eq!(path_of("file://studio/no/such/song.acid"), None);
        assert_eq!(path_of("file:///caf%E9/a").unwrap().as_os_str().as_bytes(), b"/caf\xE9/a");
    }
}
