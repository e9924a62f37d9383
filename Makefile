# Every target sets up what it needs in .venv. Only Python 3.10 or later and make are required.

PYTHON ?= python3
BIN := .venv/bin
STUBS := .venv/micropython-stubs

BOARD ?= pico
EXAMPLE ?= scroll_text

CACHE := $(HOME)/.cache/rp2040py
MICROPYTHON_URL := https://micropython.org/resources/firmware/RPI_PICO-20250415-v1.25.0.uf2
CIRCUITPYTHON_URL := https://downloads.circuitpython.org/bin/raspberry_pi_pico/en_US/adafruit-circuitpython-raspberry_pi_pico-en_US-10.0.3.uf2

.PHONY: help demo test flash firmware test-firmware bench mutate lint

help:
	@sed -n 's/^\([a-z-]*\):.*## /make \1\t/p' Makefile | expand -t 22

demo: .venv/has-tools ## scroll text on a simulated matrix
	@$(BIN)/tlc59 sim $(EXAMPLE) --board $(BOARD) --seconds 6

test: .venv/has-dev ## run the tests that need no firmware image
	$(BIN)/pytest -q -n auto

flash: .venv/has-tools ## install on a board: BOARD=pico EXAMPLE=scroll_text [PORT=...]
	$(BIN)/tlc59 flash "$(EXAMPLE)" --board "$(BOARD)" $(if $(PORT),--port "$(PORT)")

firmware: $(CACHE)/$(notdir $(MICROPYTHON_URL)) $(CACHE)/$(notdir $(CIRCUITPYTHON_URL)) ## download the images for the emulator

test-firmware: .venv/has-dev ## run the drivers on real firmware in the emulator
	$(BIN)/pytest -q -rs -n auto --dist loadfile -m firmware

bench: .venv/has-dev ## measure speed and RAM on the emulated Pico: [JOBS="grey_matrix ..."]
	$(BIN)/python -m benchmarks $(JOBS)

mutate: .venv/has-dev ## break the drivers in turn, and see that the tests notice
	$(BIN)/python -m host_tests.mutate

lint: .venv/has-dev .venv/has-lint $(STUBS) ## run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --config-file pyproject.toml tools benchmarks
	MYPYPATH=stubs:$(STUBS) $(BIN)/mypy --config-file stubs/mypy.ini drivers boards examples

$(BIN)/python:
	$(PYTHON) -m venv .venv

.PRECIOUS: .venv/has-%
.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check -e ".[$*]"
	@touch $@

# Apart from the others, as they would stand in for CPython's own modules.
$(STUBS): | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check --target $@ "micropython-rp2-stubs==1.25.*"

$(CACHE)/%.uf2:
	@mkdir -p $(CACHE)
	$(PYTHON) -c "import sys, urllib.request as r; r.urlretrieve(*sys.argv[1:])" \
		$(filter %/$(@F),$(MICROPYTHON_URL) $(CIRCUITPYTHON_URL)) $@.part
	mv $@.part $@
