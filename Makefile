.PHONY: run test

# Opens the tracker on the demo song.
run:
	@sh scripts/install-packages build
	cargo run --release

test:
	@sh scripts/install-packages test
	cargo test --no-fail-fast
