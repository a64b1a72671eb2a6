//! config.toml and themes.

use ratatui::style::Color;
use squelch::document::Document;
use squelch::tui::{Config, Layout, Theme};

use super::desk::{Desk, source};
use crate::common::{Folder, project_path};

fn read(config: impl AsRef<[u8]>, theme: &str) -> (Config, Option<String>) {
    let folder = Folder::default();
    folder.write("config.toml", config);
    std::fs::create_dir(folder.path("themes")).unwrap();
    folder.write("themes/mine.toml", theme);
    Config::read(&folder.path(""))
}

fn desk(config: Config) -> Desk {
    Desk::with(Document::new(None, source("title \"T\"\ntrack b acid\nb c2 c2")), config)
}

#[test]
fn keys_layout_device_and_a_theme_in_part() {
    let config =
        "theme = 'mine'\nlayout = 'Dvorak'\ndevice = 'USB'\n[keys]\naccent = ['f2', 'j']\n";
    let (config, complaint) = read(config, "base = 'silver'\n[roles]\ntitle = '#010203 bold'");
    assert_eq!(
        (complaint, config.layout, config.device.as_deref()),
        (None, Layout::Dvorak, Some("USB"))
    );
    let mut desk = desk(config);
    assert!(desk.keys("A<f2><down>j").text().ends_with("b c2^ c2^"));
    let buffer = desk.shows("F2 accent").buffer(80, 24);
    assert_eq!(
        (buffer[(1, 0)].fg, buffer[(0, 1)].bg),
        (Color::Rgb(1, 2, 3), Color::Rgb(242, 242, 238))
    );
}

#[test]
fn the_bottom_line_leaves_out_a_key_that_another_command_has_taken() {
    let screen = desk(read("[keys]\naccent = 'm'", "").0).screen(160, 48);
    assert!(screen.contains("m accent") && !screen.contains("m mute"), "{screen}");
}

#[test]
fn a_fault_gives_its_line_and_the_defaults() {
    for (config, theme, words) in [
        ("layout = 'azerty'\ntheme = acid", "", "config.toml:2: "),
        ("layout = 'azerty'\n\nthme = 'acid'", "", "config.toml:3: unknown field `thme`"),
        ("\nlayout = 'bepo'", "", "config.toml:2: no layout `bepo`"),
        ("theme = 'ambre'", "", "config.toml:1: no theme `ambre`; did you mean `amber`?"),
        ("[keys]\nsve = 'x'", "", "config.toml:2: no command `sve`; did you mean `save`?"),
        ("[keys]\nsave = 'hyper-x'", "", "config.toml:2: `hyper-x` is not a key"),
        ("[keys]\nsave = 'ctrl-m'", "", "config.toml:2: terminals cannot tell"),
        ("[keys]\nsave = 5", "", "config.toml:2: expected a key"),
        ("theme = 'mine'", "[roles]\n\ntitel = 'red'", "mine.toml:3: no role `titel`"),
        ("theme = 'mine'", "tracks = ['red',\n'#12é45']", "mine.toml:2: `#12é45` is not a colour"),
    ] {
        let (config, complaint) = read(config, theme);
        assert!(complaint.as_ref().is_some_and(|own| own.contains(words)), "{complaint:?}");
        assert!(config.layout == Layout::Qwerty && config.theme.is_none());
    }
}

#[test]
fn a_config_reads_the_same_however_it_was_saved() {
    let text = "\u{feff}device\u{a0}= “Käse”\rlayout = 'azerty'";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide, b"device = \"K\xe4se\"\r\nlayout = 'azerty'\r\n"] {
        let (config, complaint) = read(bytes, "");
        assert_eq!(
            (complaint, config.layout, config.device.as_deref()),
            (None, Layout::Azerty, Some("Käse"))
        );
    }
}

#[test]
fn so_does_a_theme_and_what_is_not_text_is_named() {
    let folder = Folder::default();
    let colour = |bytes: &[u8]| {
        folder.write("mine.toml", bytes);
        let theme = Theme::find(folder.path("mine.toml").to_str().unwrap(), None);
        let mut config = Config::default();
        config.theme = Some(theme.map_err(|error| error.to_string())?);
        Ok::<_, String>(desk(config).buffer(80, 24)[(1, 0)].fg)
    };
    let text = "\u{feff}[roles] # é\r\tTitle\u{a0}=“#0A0b0C BOLD”";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.as_bytes(), &wide, b"[roles]\r\ntitle = \x93#0a0b0c\x94\r\n"] {
        assert_eq!(colour(bytes), Ok(Color::Rgb(10, 11, 12)));
    }
    for (bytes, cause) in [(&b"{\\rtf1 [roles]}"[..], "RTF"), (b"\x7fELF\0\0\0\x01", "binary")] {
        assert!(colour(bytes).unwrap_err().contains(cause));
        assert!(read(bytes, "").1.unwrap().contains(cause));
    }
}

/// As the Web Content Accessibility Guidelines define it.
fn contrast(colours: [Color; 2]) -> Option<f64> {
    let luminance = |colour| {
        let Color::Rgb(red, green, blue) = colour else { return None };
        let linear = |own: u8| match f64::from(own) / 255.0 {
            low @ ..0.04045 => low / 12.92,
            high => ((high + 0.055) / 1.055).powf(2.4),
        };
        Some(0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue) + 0.05)
    };
    let ratio = luminance(colours[0])? / luminance(colours[1])?;
    Some(ratio.max(1.0 / ratio))
}

#[test]
fn every_theme_is_built_in_and_its_notes_and_keys_can_be_read() {
    let names = Theme::names(None);
    assert_eq!(project_path("themes").read_dir().unwrap().count(), names.len());
    for name in names {
        let mut config = Config::default();
        config.theme = Some(Theme::find(&name, None).unwrap());
        let buffer = desk(config).hear(1).buffer(80, 24);
        for at in [(1, 0), (6, 2), (6, 5), (6, 6), (1, 23), (7, 23)] {
            let cell = &buffer[at];
            assert_ne!(cell.symbol(), " ");
            assert!(contrast([cell.fg, cell.bg]).is_none_or(|ratio| ratio >= 4.5), "{name} {at:?}");
        }
    }
}

#[test]
fn the_manual_lists_the_keys_of_the_tables() {
    crate::common::assert_current("docs/keys.md", &squelch::tui::reference());
}
