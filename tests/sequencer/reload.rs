use super::player::{Player, song};

#[test]
fn counts_survive_a_reload_by_name() {
    let mut player = Player::looping(song("pattern a steps=2\nt 1 2 3 4 5\nsong a"));
    player.play(3);
    player.reload(song("pattern new\nt 9\npattern A steps=2\nt 11 12 13 14 15\nsong a"));
    player.play(4);
    assert_eq!(player.pitches(), [1, 2, 3, 14, 15, 11, 12]);
}

#[test]
fn a_held_note_and_a_slide_carry_over() {
    let mut player = Player::looping(song("t 1 _ 2~ 3"));
    player.play(1);
    player.reload(song("t 4 _ 5~ 6"));
    player.play(2);
    player.reload(song("t 7 _ 8~ 9"));
    player.play(1);
    let notes = player.notes();
    let found: Vec<_> = notes.iter().map(|note| (note.from, note.pitch, note.start)).collect();
    assert_eq!(found, [(None, 1, 0.0), (None, 5, 2.0), (Some(5), 9, 3.0)]);
    assert_eq!(notes[0].end, 2.0);
}

#[test]
fn a_new_song_line_keeps_the_entry_or_else_the_pattern_or_else_starts_over() {
    let with =
        |line| song(&format!("pattern a\nt 1 1\npattern b\nt 2 2\npattern c\nt 3 3\nsong {line}"));
    for (before, steps, after, then) in [
        ("a b a c", 5, "a b a b", "abbaa"),
        ("a b a c", 5, "c a b a c", "acccc"),
        ("a b!3 c", 5, "a b!4 c", "bbbbbcc"),
        ("a b!3 c", 7, "a b c", "bccaa"),
        ("(a b)!2 c", 5, "(a b)!2 c c", "abbcc"),
        ("a a b", 5, "b c a a", "bccaa"),
        ("a b", 3, "c a", "ccaac"),
        ("a b", 4, "a b c", "ccaab"),
    ] {
        let mut player = Player::looping(with(before));
        player.play(steps);
        player.reload(with(after));
        assert_eq!(player.play(then.len()), then, "`{before}` to `{after}`");
    }
}

#[test]
fn a_pattern_that_changes_length_still_starts_at_its_top() {
    let mut player = Player::looping(song("t 1 2 3 4"));
    player.play(4);
    player.reload(song("t 5 6 7"));
    player.play(4);
    assert_eq!(player.pitches(), [1, 2, 3, 4, 5, 6, 7, 5]);
}
