"""Seeded random programs, on every engine, judged only by the light."""

import random
import sys
import time
from contextlib import suppress

import pytest

from host_tests.boards import Board, row_pins, top
from host_tests.light import lit_leds
from host_tests.safety.jumps import after_jump, no_jumps

FLAVOURS = [
    *(f"rp2040/{engine}" for engine in ("pio", "viper", "spi", "pins")),
    "rp2350/pio",
    "esp32/viper",
    "esp32s3/dma",
    "circuitpython-rp2040/pio",
    "circuitpython/spi",
    "blinka/pins",
]
STEPS = 25
CHANNEL_MA, BUDGET_MA = 20, 30
DECODER = {"address": row_pins(1)}  # which always selects a row


class Panel:
    wiring, leds = DECODER, [(x, y) for x in range(16) for y in range(2)]

    def __init__(self, board, part):
        self.board = board
        options = {"bits": 9 if part == "TLC59482" else 4, "min_refresh_hz": 0, "budget_ma": BUDGET_MA}
        self.driver = board.matrix(part, 16, 2, channel_ma=CHANNEL_MA, **options, **DECODER)

    def show(self, picture):
        self.driver.show(bytes(255 * ((x, y) in picture) for y in range(2) for x in range(16)))

    def shares(self):
        """Of the time, for each LED."""
        board, driver = self.board, self.driver
        driver.wait()
        driver.refresh(0.02)
        began, before = board.seconds, board.display.exposure()
        driver.refresh(0.3 if driver._scan.cycle_hz else 0.1)
        shares = (board.display.exposure() - before) / (1e9 * (board.seconds - began))
        assert CHANNEL_MA * shares.sum() <= 1.05 * BUDGET_MA  # the time holds no whole number of frames
        return shares


class Chain:
    wiring, leds = {}, [(x, 0) for x in range(16)]

    def __init__(self, board, part):
        self.board, self.driver, self._top = board, board.chain(part), top(part)

    def show(self, picture):
        with no_jumps():  # half of one picture and half of another would be the program's own doing
            self.driver[:] = [self._top * (led in picture) for led in self.leds]
        self.driver.show()

    def shares(self):
        self.board.display.light(0.02)
        return self.board.display.light(0.02)


class Program:
    """`shown` has the pictures of this step, of which any may count as the last."""

    def __init__(self, board, kind, part, seed):
        self.board, self.kind, self.part, self.dice = board, kind, part, random.Random(seed)
        self.construct()
        self.judge()
        self.calls = [self.show, self.show, self.dim, self.dark]
        if board.target != "blinka":
            self.calls.append(self.sleep)
        if board.micropython:
            self.calls.append(self.set_clock)
        self.steps = [*self.calls, self.interrupt, self.deinit, self.soft_reset]
        if board.micropython:
            self.steps += [self.call_back] * 2

    def construct(self):
        self.leds, self.shown = self.kind(self.board, self.part), [set()]

    def show(self):
        picture = set(self.dice.sample(self.kind.leds, self.dice.randint(1, 16)))
        self.shown.append(picture)
        self.leds.show(picture)

    def dim(self):
        if self.board.target != "blinka" or self.kind is Panel:
            self.leds.driver.brightness = self.dice.choice((0.3, 0.6, 1))

    def dark(self):
        with self.leds.driver.dark():
            self.board.display.light(0.0001)
            before = self.board.total_light()
            if self.dice.random() < 0.5:
                self.show()
            time.sleep(0.01)
            assert self.board.total_light() == before

    def sleep(self):
        clocked = self.kind is Panel or self.part == "TLC59482" or self.leds.driver.brightness < 1
        before = self.board.display.exposure()
        if self.board.micropython:
            sys.modules["machine"].lightsleep(5000)
        else:
            alarm = sys.modules["alarm"]
            alarm.light_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 5))
        if clocked:
            assert (self.board.display.exposure() - before).max() < 0.1e9

    def set_clock(self):
        choices = (80, 160, 240) if "esp32" in self.board.target else (48, 125, 200, 250)
        sys.modules["machine"].freq(self.dice.choice(choices) * 10**6)

    def call_back(self):
        outer, inner = self.dice.choice(self.calls), self.dice.choice(self.calls)
        print(" ", inner.__name__, "in", outer.__name__)

        def callback():
            self.board.timeline.holding = True  # no other callback can run
            inner()
            self.board.timeline.holding = False

        with after_jump(self.dice.randrange(40), callback):
            outer()
        self.forgive_cut_packets()

    def interrupt(self):
        def ctrl_c():
            raise KeyboardInterrupt

        call = self.dice.choice(self.calls)
        print("  in", call.__name__)
        with suppress(KeyboardInterrupt), after_jump(self.dice.randrange(40), ctrl_c):
            call()
        self.shown += [self.seen, set()]
        self.forgive_cut_packets()
        self.judge()
        self.show()
        self.forgive_cut_packets()

    def deinit(self):
        self.leds.driver.deinit()
        assert self.board.is_dark()
        self.construct()

    def soft_reset(self):
        # A chain that needs no clock of ours may stay as it is.
        steady = self.kind is Chain and (self.part != "TLC59482" or self.board.target == "blinka")
        self.board.soft_reset()
        assert steady or self.board.is_dark()
        self.forgive_cut_packets()
        self.construct()

    def forgive_cut_packets(self):
        """One may leave odd clocks, or read as another command."""
        broken = self.board.violations
        broken[:] = [it for it in broken if it.meaning != "stray clock" and it.symbol != "Table 6"]

    def judge(self):
        allowed, self.shown = self.shown or [self.seen], []
        self.seen = lit_leds(self.leds.shares())
        assert self.seen in allowed
        assert self.board.violations == []


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("part", ["TLC59283", "TLC59482"])
@pytest.mark.parametrize(
    ("flavour", "kind"),
    [(it, kind) for it in FLAVOURS for kind in (Panel, Chain) if "dma" not in it or kind is Panel],
)
def test_no_row_is_held_the_budget_is_kept_and_the_last_picture_stays(flavour, kind, part, seed):
    with Board(flavour) as board:
        board.plug(part, **kind.wiring)
        program = Program(board, kind, part, f"{flavour} {part} {seed}")
        for _ in range(STEPS):
            step = program.dice.choice(program.steps)
            print(step.__name__)  # pytest shows the program if it fails
            step()
            program.judge()
