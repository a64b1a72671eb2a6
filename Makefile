.PHONY: run test check-systems bench fuzz picture break

# Where JACK is installed, the tests are built for it: its dummy server gives them real MIDI ports.
JACK = $$([ "$$(uname -s)" = Linux ] && pkg-config --exists jack && echo --features jack)

# `make test FEATURES=link` tests Ableton Link too, in a network namespace of its own.
FEATURES ?=

# The tests run Strudel as a reference for the transforms. It is never linked.
INSTALL_STRUDEL = npm install --silent --prefix target/strudel @strudel/core@1.2.5 @strudel/mini@1.2.5

# They run VS Code's tokeniser on the grammar in editors/vscode.
INSTALL_TEXTMATE = npm install --silent --prefix target/textmate vscode-textmate@9.4.0 vscode-oniguruma@2.0.1

# Opens the tracker on the demo song.
run:
	@sh scripts/install-packages build
	cargo run --release

# Times squelch against Csound and Dexed, which are only run and never linked.
bench: target/bench-venv/ready
	@sh scripts/install-packages bench
	cargo bench --bench speed

target/bench-venv/ready:
	@sh scripts/install-packages bench
	python3 -m venv target/bench-venv
	target/bench-venv/bin/pip install --quiet dexed-py==0.3.0
	touch $@

test:
	@sh scripts/install-packages test
	@case "$(FEATURES)" in *link*) sh scripts/install-packages link ;; esac
	@test -d target/strudel/node_modules/@strudel/mini || $(INSTALL_STRUDEL) || echo "Without Strudel, its test will be skipped."
	@test -d target/textmate/node_modules/vscode-textmate || $(INSTALL_TEXTMATE) || echo "Without vscode-textmate, its test will be skipped."
	cargo test --no-fail-fast $(JACK) --features "$(FEATURES)"

# Type-checks the code for Windows and macOS.
check-systems:
	sh scripts/check-systems

# Takes the README's picture. It plays the demo for a few seconds.
picture:
	cargo build --bin squelch --example picture
	target/debug/examples/picture target/debug/squelch >target/tracker.svg
	mv target/tracker.svg docs/tracker.svg

# Renders the break that the jungle song plays.
break:
	cargo run -q -- render songs/samples/break.acid -o songs/samples/break.flac --wrap --rate 32000 --bits 16

# Needs nightly Rust and cargo-fuzz. Feeds each reader for FUZZ_SECONDS, and keeps what it finds.
FUZZ_SECONDS ?= 120
fuzz:
	sh tests/fuzz/run $(FUZZ_SECONDS)
