//! Every song that the project shows to people is a whole, clean song.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use clap_mangen::Man;

use super::songs;
use crate::common::{Folder, assert_current, project_path};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(project_path(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

#[track_caller]
fn is_clean(folder: &Folder) {
    let song = fs::read_to_string(folder.path("song.acid")).unwrap();
    let run = folder.run("export song.acid");
    assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""), "{song}");
    assert!(!run.stdout.contains(" 0 notes"), "{song}");
}

#[test]
fn songs_in_the_readme_and_the_docs_play_without_a_warning() {
    let mut songs = 0;
    for page in [files(".", "md"), files("docs", "md")].concat() {
        let page = fs::read_to_string(page).unwrap();
        for fenced in page.split("```acid").skip(1) {
            is_clean(&Folder::with_song(fenced.split_once("```").unwrap().0));
            songs += 1;
        }
    }
    assert!(songs >= 3);
}

#[test]
fn the_projects_songs_play_without_a_warning() {
    let names = songs::names();
    assert!(!names.is_empty());
    names.iter().for_each(|name| is_clean(&songs::folder_with(name)));
}

#[test]
fn each_step_of_the_live_set_plays_without_a_warning() {
    let page = fs::read_to_string(project_path("docs/set.md")).unwrap();
    let steps: Vec<_> = page.split("\n## ").skip(1).collect();
    assert_eq!(steps.len(), 10);
    let mut song = String::new();
    for step in steps {
        let before = song.clone();
        for fenced in step.split("```diff\n").skip(1) {
            let lines = fenced.split_once("```").unwrap().0.split_inclusive('\n');
            let [old, new]: [String; 2] = ['-', '+']
                .map(|mark| lines.clone().filter_map(|line| line.strip_prefix(mark)).collect());
            if old.is_empty() {
                song += &new;
            } else {
                assert_eq!(song.matches(&old).count(), 1, "{old}");
                song = song.replace(&old, &new);
            }
        }
        assert_ne!(song, before);
        is_clean(&Folder::with_song(&song));
    }
}

#[test]
fn the_reference_lists_the_parameters_of_the_tables() {
    assert_current("docs/instruments.md", &squelch::cli::reference::page());
}

#[test]
fn the_page_of_transforms_lists_their_table() {
    assert_current("docs/transforms.md", &squelch::cli::notation::manual_page());
}

#[test]
fn describe_knows_each_transform_and_lists_the_scales_and_chords() {
    let describe =
        |name: &str| Folder::default().run(&format!("describe {name}")).succeeds().stdout;
    let all = describe("transforms");
    for kind in squelch::song::transform::ALL {
        assert!(all.contains(&kind.usage()) && describe(kind.name).contains(kind.example));
    }
    assert!(describe("scales").contains("0 2 4 6 8 10") && describe("chords").contains("min7b5"));
    Folder::default().run("describe palindrom").fails(&["`palindrome`"]);
}

#[test]
fn the_man_page_has_every_command_and_flag() {
    let mut cli = squelch::cli::command().disable_help_subcommand(true);
    cli.build();
    let (mut page, man) = (Vec::new(), Man::new(cli.clone()).source("squelch"));
    man.render_title(&mut page).unwrap();
    man.render_name_section(&mut page).unwrap();
    man.render_synopsis_section(&mut page).unwrap();
    man.render_options_section(&mut page).unwrap();
    for command in cli.get_subcommands() {
        let (man, mut own) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut own).unwrap();
        man.render_description_section(&mut own).unwrap();
        man.render_options_section(&mut own).unwrap();
        writeln!(page, ".SH \"squelch {}\"", command.get_name()).unwrap();
        for line in String::from_utf8(own).unwrap().lines().filter(|own| !own.contains(".ds Aq")) {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line }).unwrap();
        }
    }
    page.extend(b".SH \"EXIT STATUS\"\n0; 1 for a bad song, file or device; 2 for bad usage.\n");
    page.extend(
        b".SH FILES\n.TP\n~/.config/squelch/config.toml\nKeys, layout, theme, device and ports.\n",
    );
    page.extend(b".TP\n~/.local/state/squelch/recovery\nUnsaved edits, kept through a crash.\n");
    assert_current("docs/squelch.1", &String::from_utf8(page).unwrap());
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    for path in [files(".", "md"), files("docs", "md")].concat() {
        let page = fs::read_to_string(&path).unwrap();
        let links = page.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://") && !link.contains(',')) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let text = fs::read_to_string(&target).unwrap_or_default().to_lowercase();
            let is_there = |line: &str| line.replace(' ', "-").ends_with(&format!("#-{anchor}"));
            let found = target.exists() && (anchor.is_empty() || text.lines().any(is_there));
            assert!(found, "{link} in {}", path.display());
        }
    }
}
