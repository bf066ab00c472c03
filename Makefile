LANGC := target/release/langc
VENV := target/venv
EXAMPLE ?= examples/primes.src
PREFIX ?= /usr/local
DIST ?= target/dist
# The tests of the syntax are loose or broken on purpose.
LUMI_SOURCES = $(shell find stdlib examples test-suite -path test-suite/syntax -prune -o \
	\( -name '*.src' -o -name '*.lm' \) -print)

# Python leaves its caches under target/, like every other tool here.
export PYTHONPYCACHEPREFIX := $(CURDIR)/target/pycache

.PHONY: build run test test-install lint bench fuzz install uninstall dist setup clean
# Set-up comes before the build, and cargo and lit use all cores themselves.
.NOTPARALLEL:

build:
	@scripts/setup build
	cargo build --release --locked

run: build
	$(LANGC) -O3 --run $(EXAMPLE)

test: setup build
	@scripts/test

# Also the tests that compile all of langc again.
test-install: setup build
	$$(command -v lit-22 || echo lit) --succinct --verbose -D rebuild -D langc=$(LANGC) test-suite/install

lint: $(VENV)/installed build
	@scripts/setup lint
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --features langc-fuzz/libfuzzer --locked -- -D warnings
	@echo $(LANGC) fmt --check ...
	@$(LANGC) fmt --check $(LUMI_SOURCES)
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	python3 test-suite/bench/run.py --lint

bench: setup build
	python3 test-suite/bench/run.py $(BENCH)

fuzz:
	@scripts/setup fuzz
	PATH="$(CURDIR)/target/tools/bin:$$PATH" python3 fuzz/campaign.py $(FUZZ)

# Root often has no Rust, so this builds only if nothing is built.
install:
	@test -x "$(LANGC)" || $(MAKE) build
	scripts/install add "$(DESTDIR)$(PREFIX)" "$(LANGC)"

uninstall:
	scripts/install remove "$(DESTDIR)$(PREFIX)"

dist: build
	scripts/dist "$(DIST)" "$(LANGC)"

setup:
	@scripts/setup test

clean:
	cargo clean

$(VENV)/installed: scripts/lint-requirements.txt
	@scripts/setup lint
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@
