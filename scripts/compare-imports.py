#!/usr/bin/env python3
"""Imports MIDI files, exports the songs again, and compares each export with its original.

    pip install mido
    scripts/compare-imports.py FILE_OR_FOLDER...

Both files are read with mido, which shares no code with squelch. docs/importing.md gives the
method. The exit status is 1 if any file misses a figure.
"""

import argparse
import bisect
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import mido  # type: ignore[import-untyped]
from mido.midifiles import meta  # type: ignore[import-untyped]

NEAR_SECONDS = 0.020
NEAR_VELOCITY = 10
WANTED_SHARE = 0.95
# A note that comes back further off than this is counted as lost.
LOST_SECONDS = 1.0
DRUM_CHANNEL = 9
DRUMS = {"kick", "snare", "clap", "rim", "hat", "tom", "cymbal", "ride", "cowbell", "conga",
         "clave", "shaker"}


class MetaSpec_key_signature(meta.MetaSpec):  # type: ignore[misc]
    """Stands in for mido's own, which refuses a file whose key signature is not a known one."""

    type_byte = 0x59
    attributes: list[str] = []
    defaults: list[int] = []

    def decode(self, message: mido.MetaMessage, data: list[int]) -> None:
        pass


meta.add_meta_spec(MetaSpec_key_signature)


@dataclass(frozen=True, order=True)
class Note:
    seconds: float
    key: int
    channel: int
    velocity: int


@dataclass
class Piece:
    notes: list[Note]
    # Each change of time signature: its time in seconds, and its two numbers.
    meters: list[tuple[float, int, int]]


@dataclass
class Result:
    notes: int
    lost: list[Note]
    extra: int
    late: list[tuple[Note, Note]]
    uneven: list[tuple[Note, Note]]
    same_meters: bool
    drum_lanes: int
    divided_drum_lanes: int
    cpu_seconds: float
    text_bytes: int

    def share(self, misses: int) -> float:
        return 1 - (misses + len(self.lost)) / self.notes

    def passes(self) -> bool:
        worst = self.share(max(len(self.late), len(self.uneven)))
        return not self.lost and not self.extra and self.same_meters and worst >= WANTED_SHARE


def timed_messages(file: mido.MidiFile) -> Iterator[tuple[float, mido.Message]]:
    """The tracks of a type 2 file play one after another."""
    groups = [[track] for track in file.tracks] if file.type == 2 else [file.tracks]
    seconds, tempo = 0.0, 500_000
    for tracks in groups:
        for message in mido.merge_tracks(tracks, skip_checks=True):
            seconds += mido.tick2second(message.time, file.ticks_per_beat, tempo)
            if message.type == "set_tempo":
                tempo = message.tempo
            yield seconds, message


def read(path: Path) -> Piece:
    notes: list[Note] = []
    meter_at = {0.0: (4, 4)}
    for seconds, message in timed_messages(mido.MidiFile(path, clip=True)):
        if message.type == "note_on" and message.velocity > 0:
            notes.append(Note(seconds, message.note, message.channel, message.velocity))
        elif message.type == "time_signature":
            # A signature that lasts under 20 ms, as 4/4 does before a late first one, is none.
            last = next(reversed(meter_at))
            start = last if seconds - last <= NEAR_SECONDS else seconds
            meter_at[start] = (message.numerator, message.denominator)
    meters: list[tuple[float, int, int]] = []
    for seconds, meter in meter_at.items():
        if not meters or meters[-1][1:] != meter:
            meters.append((seconds, *meter))
    return Piece(sorted(notes), meters)


def pair_up(before: list[Note], after: list[Note]) -> dict[int, int]:
    """Pairs notes of one key by index: first those within 20 ms, then the rest. In each round a
    note on the same channel is preferred."""
    times = [note.seconds for note in after]
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for reach in (NEAR_SECONDS, LOST_SECONDS):
        candidates = []
        for index, note in enumerate(before):
            if index in pairs:
                continue
            first = bisect.bisect_left(times, note.seconds - reach)
            for other in range(first, bisect.bisect_right(times, note.seconds + reach)):
                back = after[other]
                changed_kind = (note.channel == DRUM_CHANNEL) != (back.channel == DRUM_CHANNEL)
                if note.channel == DRUM_CHANNEL and changed_kind:
                    continue
                is_uneven = abs(back.velocity - note.velocity) > NEAR_VELOCITY
                has_moved = back.channel != note.channel
                rank = (changed_kind, has_moved, is_uneven and reach == NEAR_SECONDS)
                candidates.append((rank, abs(back.seconds - note.seconds), index, other))
        for _, _, index, other in sorted(candidates):
            if index not in pairs and other not in taken:
                pairs[index] = other
                taken.add(other)
    return pairs


def match(before: list[Note], after: list[Note]) -> tuple[list[tuple[Note, Note]], list[Note]]:
    """The notes that came back, each with its return, and the notes that were lost. Of two notes
    on one key and channel at one instant, only one need come back."""
    by_key: defaultdict[int, tuple[list[Note], list[Note]]] = defaultdict(lambda: ([], []))
    for side, notes in enumerate((before, after)):
        for note in notes:
            by_key[note.key][side].append(note)
    kept: list[tuple[Note, Note]] = []
    lost: list[Note] = []
    for old, new in by_key.values():
        pairs = pair_up(old, new)
        kept += [(old[index], new[other]) for index, other in pairs.items()]
        sounded = {(old[index].seconds, old[index].channel) for index in pairs}
        unpaired = (note for index, note in enumerate(old) if index not in pairs)
        lost += [note for note in unpaired if (note.seconds, note.channel) not in sounded]
    return kept, sorted(lost)


def same_meters(before: Piece, after: Piece) -> bool:
    """A signature that comes after the last note has nothing to count."""
    end = before.notes[-1].seconds
    old = [meter for meter in before.meters if meter[0] <= end]
    new = [meter for meter in after.meters if meter[0] <= end + NEAR_SECONDS]
    return len(old) <= len(new) <= len(before.meters) and all(
        ours[1:] == theirs[1:] and abs(ours[0] - theirs[0]) <= NEAR_SECONDS
        for ours, theirs in zip(before.meters, new)
    )


def drum_lanes(song: str) -> list[str]:
    """The steps of each lane of drum hits, with the phrases that it names written out."""
    lines = [line.split() for line in song.splitlines() if line.strip()]
    drums = {words[1] for words in lines if words[0] == "track" and words[2] in DRUMS}
    phrases = {words[1]: " ".join(words[3:]) for words in lines if words[0] == "let"}
    lanes: defaultdict[tuple[str, str], str] = defaultdict(str)
    pattern = ""
    for words in lines:
        if words[0] == "pattern":
            pattern = words[1]
        elif words[0] in drums:
            steps = " ".join(words[1:])
            lanes[pattern, words[0]] += re.sub(
                r"[\w-]+", lambda word: phrases.get(word[0], word[0]), steps
            )
    return list(lanes.values())


def is_divided(steps: str) -> bool:
    """A chord, such as `[a#2,f3]`, divides nothing."""
    return "*" in steps or "[" in re.sub(r"\[[^\[\] ]*,[^\[\] ]*\]", "", steps)


def run(*command: str | Path) -> float:
    """Gives the CPU time that the command took."""
    start = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True, text=True)
    end = resource.getrusage(resource.RUSAGE_CHILDREN)
    return end.ru_utime + end.ru_stime - start.ru_utime - start.ru_stime


def compare(before: Piece, path: Path, squelch: Path, folder: Path) -> Result:
    song, export = folder / f"{path.stem}.acid", folder / f"{path.stem}.back.mid"
    cpu_seconds = run(squelch, "import", path, "-o", song, "--force")
    run(squelch, "export", song, "-o", export)
    after, text = read(export), song.read_text()
    kept, lost = match(before.notes, after.notes)
    lanes = drum_lanes(text)
    return Result(
        notes=len(kept) + len(lost),
        lost=lost,
        extra=len(after.notes) - len(kept),
        late=[(old, new) for old, new in kept if abs(new.seconds - old.seconds) > NEAR_SECONDS],
        uneven=[(old, new) for old, new in kept if abs(new.velocity - old.velocity) > NEAR_VELOCITY],
        same_meters=same_meters(before, after),
        drum_lanes=len(lanes),
        divided_drum_lanes=sum(map(is_divided, lanes)),
        cpu_seconds=cpu_seconds,
        text_bytes=len(text),
    )


def show(name: str, result: Result, examples: int) -> None:
    print(
        f"{'ok  ' if result.passes() else 'MISS'} {name[:36]:36} {result.notes:6} notes"
        f" {len(result.lost):4} lost {result.extra:3} extra"
        f"  time {result.share(len(result.late)):6.1%}"
        f"  vel {result.share(len(result.uneven)):6.1%}"
        f"  meters {'same' if result.same_meters else 'DIFFER'}"
        f"  divided {result.divided_drum_lanes}/{result.drum_lanes}"
        f"  {result.cpu_seconds:.2f} s  {result.text_bytes // 1000} kB",
        flush=True,
    )
    for note in result.lost[:examples]:
        print(f"       lost: {describe(note)}")
    for old, new in sorted(result.late)[:examples] + sorted(result.uneven)[:examples]:
        print(f"       {describe(old)} became {describe(new)}")


def describe(note: Note) -> str:
    return f"{note.seconds:.3f} s channel {note.channel + 1} key {note.key} vel {note.velocity}"


def summarise(results: list[Result], failures: int) -> None:
    print(f"\n{sum(map(Result.passes, results))} of {len(results) + failures} files meet every figure")
    if not results:
        return
    notes = sum(result.notes for result in results)
    lost = sum(len(result.lost) for result in results)
    print(f"Notes that come back: {notes - lost:,} of {notes:,}")
    for label, shares in [
        ("Within 20 ms", [result.share(len(result.late)) for result in results]),
        ("Within 10 of velocity", [result.share(len(result.uneven)) for result in results]),
    ]:
        print(f"{label}: worst file {min(shares):.1%}, median {statistics.median(shares):.1%}")
    print(f"Same time signatures: {sum(result.same_meters for result in results)} files")
    divided = [own.divided_drum_lanes / own.drum_lanes for own in results if own.drum_lanes]
    if divided:
        print(f"Drum lanes with divided steps: worst file {max(divided):.1%},"
              f" median {statistics.median(divided):.1%}")
    print(f"Slowest import: {max(result.cpu_seconds for result in results):.2f} s of CPU time")


def midi_files(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        inside = (own for own in path.rglob("*") if own.suffix.lower() in (".mid", ".midi"))
        yield from sorted(inside) if path.is_dir() else [path]


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("paths", nargs="+", type=Path, metavar="FILE_OR_FOLDER")
    parser.add_argument("--squelch", type=Path, default=Path("target/release/squelch"))
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave songs and exports here")
    parser.add_argument("--examples", type=int, default=0, metavar="N",
                        help="list the first N notes that miss each figure")
    args = parser.parse_args()
    results: list[Result] = []
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for path in midi_files(args.paths):
            try:
                before = read(path)
            except (OSError, EOFError, ValueError) as error:
                print(f"skip {path.name}: mido cannot read it: {error}")
                continue
            if not before.notes:
                print(f"skip {path.name}: it has no notes")
                continue
            try:
                results.append(compare(before, path, args.squelch, folder))
            except subprocess.CalledProcessError as error:
                failures += 1
                print(f"FAIL {path.name}: {error.stderr.strip()}")
                continue
            show(path.name, results[-1], args.examples)
    summarise(results, failures)
    return 0 if not failures and all(map(Result.passes, results)) else 1


if __name__ == "__main__":
    sys.exit(main())
