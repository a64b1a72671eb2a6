#!/usr/bin/env python3
"""Compares squelch with Dexed's engine on each voice of a 32-voice DX7 bank.

Needs `pip install dexed-py numpy`. docs/dx7.md gives the method. Exits with 1 unless the median
voice is within 2 dB and 28 voices are within 4 dB.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import dexed  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

NOTES = [(36, 100), (48, 60), (60, 100), (60, 30), (72, 127), (84, 80)]  # Key and velocity.
HELD_SECONDS = 1
SECONDS = 2
WINDOW = 4096
HOP = 1024
BAND_EDGES = 1000 * 2 ** (np.arange(-13.5, 14) / 3)  # Around 50 Hz to 20 kHz.
TOP_DB = 40
FLOOR_DB = 80


def render(squelch: str, bank: Path, rate: int, voice: int, key: int, velocity: int) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        song = Path(folder, "note.acid")
        path = json.dumps(str(bank.resolve()), ensure_ascii=False)
        song.write_text(
            f"tempo 60\nmaster limit=off\n"
            f"track t fm patch={path} voice={voice} vel={velocity} gate=1\n"
            f"t {key}{' _' * (4 * HELD_SECONDS - 1)}\n",
            encoding="utf-8",
        )
        tail = str(SECONDS - HELD_SECONDS + 1)  # The last second of a tail fades out.
        command = [squelch, "render", str(song), "--bits", "32", "--tail", tail, "-o", "-"]
        run = subprocess.run([*command, "--rate", str(rate)], capture_output=True)
    if run.returncode != 0:
        sys.exit(run.stderr.decode())
    frames = np.frombuffer(run.stdout, "<f4", offset=run.stdout.index(b"data") + 8)
    return frames[::2].astype(np.float64)


def levels(samples: Floats, rate: int) -> Floats:
    """Third-octave levels over time, in dB below the highest."""
    padded = np.pad(samples[: SECONDS * rate], (WINDOW // 2, 0))
    windows = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[::HOP]
    power = np.abs(np.fft.rfft(windows * np.hanning(WINDOW))) ** 2
    first_bins = np.ceil(np.minimum(BAND_EDGES / rate, 0.5) * WINDOW).astype(int)
    bands = np.add.reduceat(power, first_bins, axis=1)[:, :-1]
    decibels = 10 * np.log10(bands + 1e-30)
    return np.asarray(np.maximum(decibels - decibels.max(), -FLOOR_DB))


def distance(ours: Floats, theirs: Floats) -> float:
    return float(np.abs(ours - theirs)[np.maximum(ours, theirs) > -TOP_DB].mean())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bank", type=Path)
    parser.add_argument("--squelch", default="squelch", help="the program to measure")
    parser.add_argument("--rate", type=int, default=48_000, choices=[44_100, 48_000])
    args = parser.parse_args()

    synth = dexed.DexedSynth(sample_rate=args.rate)
    play = partial(render, args.squelch, args.bank, args.rate)
    ours, theirs, means, peaks = [], [], [], []
    for voice, patch in enumerate(dexed.Patch.load_bank(str(args.bank)), 1):
        synth.load_patch(patch)
        ours.append([levels(play(voice, *note), args.rate) for note in NOTES])
        rendered = [synth.render(*note, HELD_SECONDS, SECONDS) for note in NOTES]
        theirs.append([levels(samples, args.rate) for samples in rendered])
        each = list(map(distance, ours[-1], theirs[-1]))
        means.append(np.mean(each))
        peaks.append(20 * np.log10(np.abs(play(voice, 60, 80)).max() + 1e-9))
        notes = " ".join(f"{figure:5.2f}" for figure in each)
        print(f"{voice:2} {patch.name!a:14} {means[-1]:5.2f} dB ({notes})  peak {peaks[-1]:.1f} dBFS")

    wrong = [np.mean(list(map(distance, ours[n - 1], theirs[n]))) for n in range(len(ours))]
    median, close = np.median(means), sum(mean <= 4 for mean in means)
    print(f"median {median:.2f} dB, worst {max(means):.2f} dB, {close} of {len(means)} within 4 dB")
    print(f"the wrong voice: {min(wrong):.0f} to {max(wrong):.0f} dB")
    print(f"median peak of a plain c4: {np.median(peaks):.1f} dBFS")
    return 0 if median <= 2 and close >= 28 else 1


if __name__ == "__main__":
    sys.exit(main())
