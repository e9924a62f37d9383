"""The fake PIO and DMA against the RP2040 datasheet (2.5 and 3.4). pioasm assembles the programs."""

import random
import time
from array import array

import adafruit_pioasm
import pytest

from tlc59 import TLC59283, TLC59482, Matrix
from tlc59_tools.sim import Simulator

SIN, SCLK, LAT, BLANK = 0, 8, 9, 10
DMA, TXF0, PINCTRL0 = 0x50000000, 0x50200010, 0x502000DC


def start(source, number=0, bases=(), **options):
    import rp2
    from machine import Pin

    words = adafruit_pioasm.assemble(source)
    sided = ".side_set" in source

    def body():
        for instruction in words:
            made = word(instruction)  # noqa: F821
            if sided:
                made.side(instruction >> 12 & 1)

    machine = rp2.StateMachine(number)
    pins = {f"{group}_base": Pin(pin) for group, pin in dict(bases).items()}
    machine.init(rp2.asm_pio(**options)(body), **pins)
    machine.active(1)
    return machine


def send(words):
    import rp2

    channel = rp2.DMA()
    ctrl = channel.pack_ctrl(inc_write=False, treq_sel=0)
    channel.config(read=array("I", words), write=TXF0, count=len(words), ctrl=ctrl, trigger=True)
    time.sleep(0.001)


def levels(sim, count=8):
    return sum(sim.timeline.nets[pin].level << pin for pin in range(count))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("out x, 8\n mov pins, x", 0xA6),
        ("out x, 8\n mov pins, ~x", 0x59),
        ("pull\n mov pins, ::osr", 0x65),
        ("out null, 4\n out pins, 8", 0x63),
        ("out y, 4\n in y, 4\n set x, 1\n in x, 2\n mov pins, isr", 0b101001),
        ("out x, 4\n set y, 10\n jmp x!=y end\n mov pins, y", 10),
        ("out x, 4\n set y, 9\n jmp x!=y end\n mov pins, y", 0),
        ("more:\n out y, 8\n jmp !osre more\n mov pins, y", 0x7E),
        ("set y, 5\n irq 2\n wait 1 irq 2\n wait 0 irq 2\n mov pins, y", 5),
        ("set y, 5\n irq wait 2\n mov pins, y", 0),
    ],
)
def test_instructions(tlc59_sim, source, expected):
    start(source + "\nend:\n jmp end", bases={"out": 0}, out_init=(2,) * 8, autopull=True)
    send([0xA63C_007E])
    assert levels(tlc59_sim) == expected


def test_only_the_pads_that_a_block_was_given_move(tlc59_sim):
    from machine import Pin, mem32

    Pin(2, Pin.OUT, value=0)
    for pin in (1, 4):
        start("out pins, 8", bases={"set": pin}, set_init=2, autopull=True)
    mem32[PINCTRL0] = mem32[PINCTRL0] | 8 << 20
    send([0xFF00_0000 | 0xFFFFFF])
    assert levels(tlc59_sim) == 0b10010


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("guarded", [False, True])
def test_a_whole_loop_makes_the_edges_that_its_steps_would(inverted, guarded):
    """Each kind of loop is taken whole with one counter, and stepped with the other."""

    def edges(counter):
        data = "out isr, 2 side 1\n mov pins, ~isr side 1" if inverted else "out pins, 2 side 0 [2]"
        idle = f"side {inverted:d}"
        source = f".side_set 1\n pull {idle}\n set x, 11 {idle}\n set y, 11 {idle}\n bit:\n"
        source += f"jmp !{counter} end {idle} [3]\n" * guarded
        source += f"{data}\n jmp {counter}-- bit side {not inverted:d} [1]\n end:\n jmp end {idle}"
        with Simulator() as sim:
            seen = []
            pins = {"out_init": (2, 2), "sideset_init": 2 + inverted}
            start(source, bases={"out": 0, "sideset": SCLK}, autopull=True, **pins)
            for pin in (0, 1, SCLK):
                sim.timeline.nets[pin].listeners.append(lambda *edge, pin=pin: seen.append((pin, *edge)))
            send([0x1B6C_E400])
        return sorted((round(ns), pin, level) for pin, level, ns in seen)

    clocks = 11 if guarded else 12
    assert len(edges("x")) > 2 * clocks + clocks
    assert edges("x") == edges("y")


class Scan:
    """Control blocks that send two planes, and then take the address of the next list from a word."""

    def __init__(self, sim):
        import rp2
        from uctypes import addressof

        self.display = sim.wire("TLC59283", sin=SIN, sclk=SCLK, lat=LAT)
        source = """.side_set 1
            set x, 15 side 0
        bit:
            out pins, 1 side 0 [3]
            jmp x-- bit side 1 [3]
            out y, 16 side 0 [3]
            set pins, 1 side 0 [7]
            set pins, 0 side 0
        hold:
            jmp y-- hold side 0"""
        pins = {"out_init": 2, "set_init": 2, "sideset_init": 2}
        start(source, bases={"out": SIN, "set": LAT, "sideset": SCLK}, autopull=True, **pins)
        feeder, self.control = rp2.DMA(), rp2.DMA()
        to_fifo = feeder.pack_ctrl(inc_write=False, treq_sel=0, chain_to=1)
        self.planes = array("I", [0x0001 << 16 | 9000, 0x0002 << 16 | 3000, 0x0004 << 16 | 6000])
        self.next, first = array("I", [0]), addressof(self.planes)
        end = [addressof(self.next), DMA + 0x40, 1, feeder.pack_ctrl(chain_to=1)]
        self.lists = [
            array("I", [first + a, TXF0, 1, to_fifo, first + b, TXF0, 1, to_fifo, *end])
            for a, b in ((0, 4), (8, 0))
        ]
        self.addresses = [addressof(blocks) for blocks in self.lists]
        self.next[0] = self.addresses[0]
        ctrl = self.control.pack_ctrl(ring_sel=1, ring_size=4)
        self.control.config(read=self.lists[0], write=feeder.registers, count=4, ctrl=ctrl, trigger=True)

    def shares(self):
        """Over an hour, which only skipping can get through."""
        time.sleep(0.01)
        return pytest.approx(self.display.light(3600)[0][:4], abs=0.01)


def test_control_blocks_follow_each_change_to_their_memory(tlc59_sim):
    scan = Scan(tlc59_sim)
    assert scan.shares() == [0.75, 0.25, 0, 0]
    assert 0 < scan.control.registers[0] - scan.addresses[0] <= 48
    scan.next[0] = scan.addresses[1]
    assert scan.shares() == [0.6, 0, 0.4, 0]
    assert 0 < scan.control.registers[0] - scan.addresses[1] <= 48
    scan.planes[2] = 0x0008 << 16 | 6000
    assert scan.shares() == [0.6, 0, 0, 0.4]
    scan.planes[2] = 0x0008 << 16 | 1000
    assert scan.shares() == [0.89, 0, 0, 0.11]


def test_a_scan_slows_with_the_clock_and_breaks_no_rule(tlc59_sim):
    import machine

    scan = Scan(tlc59_sim)
    scan.display.record()
    for hz in (125_000_000, 48_000_000, 125_000_000):
        machine.freq(hz)
        before = scan.display.chips.latches
        time.sleep(0.01)
        assert scan.display.chips.latches - before == pytest.approx(hz * 0.01 / 6143, abs=2)


@pytest.mark.parametrize("target", ["rp2040", "circuitpython-rp2040"])
def test_new_pictures_are_not_stepped_yet_give_the_light_of_stepped_ones(target):
    def film(stepped):
        pins = dict(sin=3, sclk=2, lat=4, blank=5, rows=(6, 7, 8, 9))
        with Simulator(target) as sim:
            display, matrix = sim.wire("TLC59283", **pins), Matrix(TLC59283, 16, 4, bits=8, **pins)
            sim.timeline.exact, cycle, frames = stepped, 1 / matrix._scan.cycle_hz, []
            for number in range(8):
                matrix.buffer[:] = random.Random(number).randbytes(64)
                matrix.show()
                time.sleep(4 * cycle)
                frames += [share for row in display.light(cycle) for share in row]
            assert not sim.violations
            return frames, sim.timeline.now / 1e9 / cycle

    (expected, _), (frames, cycles_stepped) = film(True), film(False)
    assert frames == pytest.approx(expected, abs=1e-4)
    assert cycles_stepped < 7


@pytest.mark.parametrize("target", ["rp2040", "circuitpython-rp2040"])
@pytest.mark.parametrize(
    ("wiring", "chips", "options"),
    [
        ({"sin": 0}, {}, {"bits": 9}),
        ({"sin": 0, "invert": ("sin",)}, {"lead_in_recurs": True}, {"bits": 11, "min_refresh_hz": 3500}),
        ({"sin": (0, 1, 2)}, {"address_counter": "stops", "row_lag_us": 2}, {"bits": 10, "order": "RGB"}),
    ],
)
def test_so_do_a_tlc59482s_pictures_and_currents(target, wiring, chips, options):
    def film(stepped):
        pins = {"sclk": 11, "lat": 12, "gsclk": 13, "address": (6, 7)} | wiring
        with Simulator(target) as sim:
            display, matrix = (
                sim.wire("TLC59482", **pins, **chips),
                Matrix(TLC59482, 16, 4, **pins, **options),
            )
            sim.timeline.exact, cycle, frames = stepped, 1 / matrix._scan.cycle_hz, []
            for number in range(12):
                matrix.buffer[:] = random.Random(number).randbytes(len(matrix.buffer))
                matrix.brightness = 1 / (1 + number % 3)
                matrix.show()
                time.sleep(5 * cycle)
                frames += [share for row in display.light(cycle) for share in row]
            assert not sim.violations
            return frames, display.chips.commands["LATGS"]

    (expected, all_latches), (frames, latches) = film(True), film(False)
    assert frames == pytest.approx(expected, abs=1e-4) and max(frames) > 0.05
    assert latches < all_latches / 6  # fewer than one cycle for each picture


def test_each_picture_that_is_waited_for_shines_for_a_cycle(tlc59_sim):
    matrix = Matrix(TLC59283, 16, 4, sin=3, sclk=2, lat=4, blank=5, rows=(6, 7, 8, 9))
    time.sleep(0.1)
    began = tlc59_sim.seconds
    for level in range(20):
        matrix.fill(level)
        matrix.show()
        matrix.wait()
    assert 19 <= (tlc59_sim.seconds - began) * matrix._scan.cycle_hz <= 21
