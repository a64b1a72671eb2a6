"""chord.py VOICE.syx SECONDS KEY...: prints the CPU seconds that dexed-py takes to hold the keys."""

import sys
import time
from pathlib import Path

import dexed  # type: ignore[import-untyped]

RATE = 48_000
VELOCITY = 80


def main() -> None:
    dump, seconds = Path(sys.argv[1]).read_bytes(), float(sys.argv[2])
    synth = dexed.DexedSynth(sample_rate=RATE)
    synth.load_patch(dexed.Patch.from_sysex(dump[6:-2] + b"\x3f"))  # All six operators on.
    endings = synth.render_all_ops(60, VELOCITY, 2, 2)[:6, -RATE // 10 :]
    if not endings.any(axis=1).all():
        sys.exit("an operator is silent")
    began = time.process_time()
    for key in sys.argv[3:]:
        synth.render(int(key), VELOCITY, seconds, seconds)
    print(time.process_time() - began)


if __name__ == "__main__":
    main()
