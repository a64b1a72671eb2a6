use squelch::engine::{Frame, News};
use squelch::render::Renderer;
use squelch::sequencer::Course;

use super::deck::{BAND, BAR, Deck, RATE, STEP, assert_same, note, song};

fn render(text: &str, course: Course, loops: u64, tail: Option<f64>) -> Vec<Frame> {
    let mut renderer = Renderer::new(song(text), RATE, course, loops, tail);
    let (mut audio, mut progress) = (Vec::new(), 0.0);
    while let Some(block) = renderer.next_block() {
        audio.extend_from_slice(block);
        assert!(renderer.progress() >= std::mem::replace(&mut progress, renderer.progress()));
    }
    assert_eq!(progress, 1.0);
    assert!(audio.len() as u64 <= renderer.most_frames());
    audio
}

#[test]
fn what_is_played_equals_what_is_rendered_whatever_came_before() {
    let mut rendered = render(BAND, Course::Song(0), 3, Some(2.0));
    // The last second fades out.
    rendered.truncate(rendered.len() - RATE as usize);
    let mut deck = Deck::stopped(BAND);
    deck.controller.play(Course::Song(0), Some(3));
    assert_same(deck.run_to(rendered.len()).audio(), &rendered);

    let mut deck = Deck::playing(BAND);
    deck.run_to(STEP).controller.audition(squelch::song::Id::of("hh"), note(1, 50.0));
    deck.controller.stop();
    deck.callback(BAR * 6 - deck.engine.frame() as usize);
    deck.controller.play(Course::Song(0), Some(3));
    assert_same(&deck.run_to(BAR * 6 + rendered.len()).audio()[BAR * 6..], &rendered);
}

#[test]
fn a_render_starts_on_its_first_note_and_has_the_length_asked_for() {
    let text = "track level acid\npattern a\nlevel 1 . .\npattern b\nlevel 2 .";
    for (course, loops, tail, frames, first) in [
        (Course::Song(0), 1, None, 5 * STEP, 0.001),
        (Course::Song(0), 2, Some(0.5), 14 * STEP, 0.001),
        (Course::Song(1), 2, Some(0.0), 7 * STEP, 0.002),
        (Course::Pattern(1), 3, None, 6 * STEP, 0.002),
    ] {
        let audio = render(text, course, loops, tail);
        assert_eq!((audio.len(), audio[0][0]), (frames, first), "{course:?}");
    }
}

#[test]
fn the_tail_waits_out_a_long_gap_and_ends_with_the_last_echo() {
    let text = "track level acid gate=1 > delay time=3s feedback=0 tone=off mix=0.5\nlevel 100";
    let audio = render(text, Course::Song(0), 1, None);
    assert_eq!((audio.len(), audio.last().unwrap()[0]), (3 * RATE as usize + STEP, 0.05));
}

#[test]
fn a_tail_that_will_not_die_is_cut_at_thirty_seconds() {
    let text = "track level acid gate=1 > delay time=125 feedback=0.99 tone=off\nlevel 100";
    assert_eq!(render(text, Course::Song(0), 1, None).len(), 30 * RATE as usize + STEP);
}

#[test]
fn a_song_that_fades_out_does_not_come_back_in_its_tail() {
    let text = "track level acid > delay time=100\nlevel 100@4\nmaster.gain 0 0 0 -120";
    let audio = render(text, Course::Song(0), 1, Some(1.0));
    assert!(audio[4 * STEP..].as_flattened().iter().all(|sample| sample.abs() < 1e-6));
}

#[test]
fn a_tail_that_is_cut_fades_out_over_its_second_half_or_its_last_second() {
    let text = "track level acid gate=1 > delay time=125 feedback=0.99 tone=off\nlevel 100";
    let whole = render(text, Course::Song(0), 1, Some(32.0));
    for (tail, fade) in [(None, 48_000), (Some(0.5), 12_000), (Some(0.01), 240)] {
        let cut = render(text, Course::Song(0), 1, tail);
        let start = cut.len() - fade;
        assert_same(&cut[..start], &whole[..start]);
        let gains: Vec<f32> = (start..cut.len()).map(|at| cut[at][0] / whole[at][0]).collect();
        assert!(gains[0] > 0.999 && (gains[fade / 2] - 0.5).abs() < 0.01 && gains[fade - 1] == 0.0);
        assert!(gains.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2.0 / fade as f32));
    }
}

#[test]
fn the_engine_falls_silent_soon_after_the_last_echo() {
    let text = "track level acid gate=1 > delay time=200 feedback=0 tone=off\nlevel 100";
    let mut deck = Deck::stopped(text);
    deck.controller.play(Course::Song(0), Some(1));
    let (frame, news) = *deck.run_to(BAR).milestones().last().unwrap();
    assert!(news == News::Silent && (STEP + 9600..STEP + 24_000).contains(&frame), "{frame}");
}

#[test]
fn nothing_old_comes_back_when_an_effect_wakes() {
    for (effect, lane) in [
        ("delay time=50 feedback=0 tone=off", "delay.time .!6 500!10"),
        ("delay time=50 feedback=0 tone=off", "delay.time .!6 3500!10"),
        ("delay time=50 feedback=0", "delay.predelay .!6 700!10"),
        ("reverb decay=300", "reverb.mix 0!6 1!10"),
        ("flanger feedback=0.5", "flanger.mix 0!6 1!10"),
    ] {
        // The second note is a hundredth of the first.
        let text = format!("track level acid reso=0 > {effect}\nlevel 100 .!6 1 .!8\nlevel.{lane}");
        let audio = render(&text, Course::Song(0), 1, Some(3.0));
        assert!(audio[6 * STEP..].iter().all(|frame| frame[0].abs() < 0.003), "{lane}");
    }
}

#[test]
fn any_number_of_threads_gives_the_same_mix_and_stems_as_one() {
    // At this tempo a step ends inside a block, and pattern b's are longer than can be worked ahead.
    let text = "tempo 131\nswing 60%
        track bass acid cutoff=sine(300,1200,1bar) > drive > delay > duck
        track keys fm preset=epiano > chorus > duck by=hh
        track kick kick
        track hh hat
        master > duck > reverb
        pattern a
          bass c2^ . [c2 c3 g2]~ eb2
          bass.gain 0~ -12 . -6
          keys [c4,eb4,g4]@3 .
          kick x . [. x x] .
          hh x*5 . o x?
        pattern b from=a rate=1/4";
    let streams = |threads: usize| {
        let renderer = Renderer::with_stems(song(text), RATE, Course::Song(0), 2, Some(0.5));
        let mut renderer = renderer.on_threads(threads.try_into().unwrap());
        let mut streams = vec![Vec::new(); 5];
        while let Some(block) = renderer.next_block() {
            streams[4].extend_from_slice(block);
            streams.iter_mut().zip(renderer.stems()).for_each(|(all, stem)| all.extend(stem));
        }
        streams
    };
    let alone = streams(1);
    assert!(alone.iter().all(|stream| stream.iter().any(|frame| frame[0].abs() > 0.01)));
    for threads in [2, 3, 16] {
        streams(threads).iter().zip(&alone).for_each(|(shared, alone)| assert_same(shared, alone));
    }
}
