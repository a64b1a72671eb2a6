.PHONY: run test

# Where JACK is installed, the tests are built for it: its dummy server gives them real MIDI ports.
JACK = $$([ "$$(uname -s)" = Linux ] && pkg-config --exists jack && echo --features jack)

# Opens the tracker on the demo song.
run:
	@sh scripts/install-packages build
	cargo run --release

test:
	@sh scripts/install-packages test
	cargo test --no-fail-fast $(JACK)
