//! Named sounds and chains of effects.

use squelch::lang;

/// Both must compile to the same song, with no warning.
#[track_caller]
pub fn alike(named: &str, plain: &str) {
    let [named, plain] = [named, plain].map(lang::compile);
    assert_eq!(named.diagnostics.list, []);
    assert!(named.song.is_some() && named.song == plain.song);
}

/// Its only diagnostic has these words, and is at `place`, which the text has once.
#[track_caller]
pub fn faulty(text: &str, place: &str, words: &str) {
    let list = lang::compile(text).diagnostics.list;
    let [only] = &list[..] else { panic!("{list:#?}") };
    assert!(only.message.contains(words), "{}", only.message);
    assert_eq!(Some(only.span.start()), text.find(place), "{}", only.message);
}

#[test]
fn a_tracks_keys_win_and_its_effects_follow_the_sounds() {
    alike(
        "track b WARM cutoff=300 > delay\nlet warm = acid reso=0.9 cutoff=900 gain=-3dB\n  > drive\nb.delay.mix 0.1",
        "track b acid reso=0.9 cutoff=300 gain=-3dB > drive > delay\nb.delay.mix 0.1",
    );
    alike(
        "let warm = acid reso=0.9 > drive\nlet hot = warm reso=1 decay=random(200,900,1bar) > drive amount=1\ntrack a hot\ntrack b warm",
        "track a acid reso=1 decay=random(200,900,1bar) > drive > drive amount=1\ntrack b acid reso=0.9 > drive",
    );
}

#[test]
fn the_last_preset_lies_under_every_key() {
    let sound = "let keys = fm preset=bell gain=-9dB\n";
    alike(&format!("{sound}track k keys"), "track k fm preset=bell gain=-9dB");
    alike(&format!("{sound}track k keys preset=organ"), "track k fm preset=organ gain=-9dB");
}

#[test]
fn a_chain_goes_on_tracks_sounds_chains_and_the_master() {
    let chains = "let dub = > delay time=3/16\n  > room\nlet room = > reverb\n  mix=0.2\nlet wet = acid > room\n";
    let dub = "> delay time=3/16 > reverb mix=0.2";
    alike(
        &format!(
            "{chains}track a wet > delay > dub\n a c2\n  > room\nmaster > dub\na.delay2.mix 1"
        ),
        &format!(
            "track a acid > reverb mix=0.2 > delay {dub} > reverb mix=0.2\na c2\nmaster {dub}\na.delay2.mix 1"
        ),
    );
}

#[test]
fn a_fault_in_a_name_is_given_once_at_its_line_whether_or_not_it_is_used() {
    for tracks in ["track a warm\ntrack b warm > dub\nmaster > dub", "track a acid"] {
        for (warm, dub, place, words) in [
            ("cutof=3", "", "cutof", "did you mean `cutoff`"),
            ("reso=7", "", "7", "out of range"),
            ("> drvie", "", "drvie", "did you mean `drive`"),
            ("reso=0.5 reso=0.6", "", "reso=0.6", "set twice"),
            ("", "mixx=1", "mixx", "no parameter"),
        ] {
            faulty(
                &format!("let warm = acid {warm}\nlet dub = > delay {dub}\n{tracks}"),
                place,
                words,
            );
        }
    }
    faulty("let keys = fm preset=bel\ntrack a keys\ntrack b keys", "bel", "did you mean `bell`");
}

#[test]
fn a_track_that_a_name_follows_is_looked_for_where_the_name_is_used() {
    let pump = "let pump = > duck by=bd\n";
    alike(&format!("{pump}track a acid"), "track a acid");
    faulty(&format!("{pump}track a acid > pump\ntrack b acid > pump"), "bd", "no track `bd`");
}

#[test]
fn a_name_of_the_wrong_kind_says_where_it_goes() {
    let names = "let riff = c2\nlet warm = acid\nlet dub = > delay\nlet back = > rev\n";
    for (line, place, words) in [
        ("track a riff ", "riff \n", "it is a phrase"),
        ("track a dub ", "dub \n", "goes after a `>`"),
        ("track a acid > warm ", "warm \n", "it is a sound"),
        ("track a acid > back ", "back \n", "chain of transforms"),
        ("track a acid > dub mix=1", "dub mix", "takes no settings"),
        ("track a wram", "wram", "did you mean `warm`"),
        ("track a acid > dbu", "dbu", "did you mean `dub`"),
    ] {
        faulty(&format!("{names}{line}\n"), place, words);
    }
}

#[test]
fn circles_and_names_that_double_are_refused() {
    let first = |text: &str| lang::compile(text).diagnostics.list.remove(0).message;
    assert!(
        first("let one = > delay > two\nlet two = > drive > one\ntrack a acid > one")
            .contains("`two` → `one` → `two`")
    );
    let doubling = |count| {
        (1..=count).map(|n| format!("let n{n} = > n{} > n{}\n", n - 1, n - 1)).collect::<String>()
    };
    assert!(
        first(&format!("let n0 = > drive\n{}track a acid > n40", doubling(40)))
            .contains("limit of 16")
    );
    let deep: String = (1..=40).map(|n| format!("let n{n} = n{}\n", n - 1)).collect();
    assert!(first(&format!("let n0 = acid\n{deep}track a n40")).contains("limit of 32"));
}
