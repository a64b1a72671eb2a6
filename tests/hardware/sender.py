"""Sends MIDI from the JACK port `NAME:out`. Each line of input is a pause in milliseconds since the
message before, and then a message in hexadecimal. An empty line sends them, and prints `sent`."""
import queue
import signal
import sys
import threading

import jack

client = jack.Client(sys.argv[1], no_start_server=True)
port = client.midi_outports.register("out")
waiting = []
arrivals = queue.SimpleQueue()
caught_up = threading.Event()
clock = {"now": 0, "last": 0.0}


@client.set_process_callback
def process(frames):
    port.clear_buffer()
    while not arrivals.empty():
        script = arrivals.get()
        clock["last"] = max(clock["last"], clock["now"])
        for pause, message in script:
            clock["last"] += pause * client.samplerate / 1000
            waiting.append((int(clock["last"]), message))
    while waiting and waiting[0][0] < clock["now"] + frames:
        frame, message = waiting.pop(0)
        port.write_midi_event(max(0, frame - clock["now"]), message)
        if not waiting:
            caught_up.set()
    clock["now"] += frames


signal.signal(signal.SIGINT, lambda *_: sys.exit())
with client:
    print("ready", flush=True)
    script = []
    for line in sys.stdin:
        if words := line.split():
            script.append((float(words[0]), bytes.fromhex("".join(words[1:]))))
            continue
        caught_up.clear()
        arrivals.put(script)
        script = []
        caught_up.wait()
        print("sent", flush=True)
