"""Real firmware on an emulated Pico, with its pins wired to the simulator's chip models.

rp2040py's own loop is fast, but steps the PIO once per CPU instruction. So while a state machine is at work,
ours steps it every cycle, and its edges are exact. PWM is read from its registers and computed, and SPI,
which moves no pins there, is put on them here.
"""

import os
import socket
import subprocess
import tempfile
from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

from rp2040py.boards import BOARDS, resolve_firmware
from rp2040py.device.mp_device import MicroPythonDevice

from host_tests.firmware import disks
from tlc59_tools.flash import drivers
from tlc59_tools.sim import Display
from tlc59_tools.sim.nets import Clock
from tlc59_tools.sim.timeline import Timeline

CACHE = Path.home() / ".cache" / "rp2040py"
MICROPYTHON = Path(os.environ.get("TLC59_MICROPYTHON_UF2") or CACHE / "RPI_PICO-20250415-v1.25.0.uf2")
CIRCUITPYTHON = Path(
    os.environ.get("TLC59_CIRCUITPYTHON_UF2")
    or CACHE / "adafruit-circuitpython-raspberry_pi_pico-en_US-10.0.3.uf2"
)

CIRCUITPYTHON_VERSION = (10, 0)

_ARMV6M_MPY = 4 << 10 | 3 << 8 | 6
_FLASH = 0x10000000
_IO_BANK0, _PWM_BLOCK, _PIO0, _PIO1 = 0x40014, 0x40050, 0x50200, 0x50300  # their addresses, in 4 KB
_SPI, _PWM = 1, 4  # a pad's functions


class BoardError(Exception):
    """The board's traceback."""


def _in_lib(files):
    return {f"lib/tlc59/{name}": data for name, data in files.items()}


@cache
def circuitpython_drivers(tracebacks=False):
    return _in_lib(drivers.for_circuitpython("circuitpython-rp2040", CIRCUITPYTHON_VERSION, tracebacks))


@cache
def compiled_drivers(tracebacks=False):
    return _in_lib(drivers.for_micropython("rp2040", _ARMV6M_MPY, tracebacks))


@cache
def adafruits_libraries(*names):
    """Compiled, as they are in Adafruit's bundle."""
    files = {}
    for name in names:
        folder = Path(find_spec(f"adafruit_{name}").submodule_search_locations[0])
        for path in folder.rglob("*.py"):
            module = path.relative_to(folder.parent).as_posix()
            compiled = drivers.compile_for_circuitpython(
                CIRCUITPYTHON_VERSION, True, module, path.read_bytes()
            )
            files[f"lib/{module.removesuffix('.py')}.mpy"] = compiled
    return files


class _Watched:
    """A peripheral that calls `on_write` after each write to its registers."""

    def __init__(self, block, on_write):
        self._block, self._on_write = block, on_write
        self.read_uint32 = block.read_uint32

    def __getattr__(self, name):
        return getattr(self._block, name)

    def write_uint32_atomic(self, offset, value, kind):
        self._block.write_uint32_atomic(offset, value, kind)
        self._on_write()


class Pico:
    scans = False  # as the timeline's background, for all that it can tell

    def __init__(self, files=None, circuitpython=False):
        image = CIRCUITPYTHON if circuitpython else MICROPYTHON
        board = resolve_firmware(
            BOARDS["pico"], "circuitpython" if circuitpython else "micropython", str(image)
        )
        with tempfile.TemporaryDirectory() as folder:
            disk = Path(folder, "disk.img")
            disk.write_bytes((disks.fat if circuitpython else disks.littlefs)(files or {}))
            self._device = MicroPythonDevice(board=board, filesystem=disk, circuitpython=circuitpython)
        self.mcu = mcu = self._device.mcu
        self.timeline = Timeline()
        self.timeline.exact, self.timeline.background = True, self
        self.cpu_halted = False  # while a test lets time pass
        self._hurry = False  # PIO then mostly stands still while the CPU runs, which is far quicker
        self._display = None
        self._sout = None
        self._output, self._typed = bytearray(), bytearray()
        self._pwm = {}
        self._pause = mcu.clock.create_alarm(self._end_fast_loop)
        self._wire_up()

        connected = []
        self._device.cdc.on_device_connected = lambda: connected.append(True)
        self._device.cdc.on_serial_data = self._output.extend
        mcu.core.pc = _FLASH
        self._run_until(lambda: connected, 30)
        if circuitpython:  # its "Press any key" is no sign to wait for: an early key skips that line
            self._run_until(
                lambda: b">>> " in self._output or self._typed.extend(b"\r" * (not self._typed)), 30
            )
        self.interrupt()

    def _wire_up(self):
        mcu = self.mcu
        for number in range(23):
            mcu.gpio[number].add_listener(partial(self._on_pin, number, self.timeline.nets[number]))
        for channel in mcu.pwm.channels:
            channel.alarm_a.enable = channel.alarm_b.enable = channel.alarm_bottom.enable = False
        for key, on_write in (
            (_IO_BANK0, self._on_pads),
            (_PWM_BLOCK, self._on_pads),
            (_PIO0, partial(self._on_pio, mcu.pio[0])),
            (_PIO1, partial(self._on_pio, mcu.pio[1])),
        ):
            mcu.peripherals[key] = _Watched(mcu.peripherals[key], on_write)
        mcu.spi[0].on_transmit = self._on_spi

    def _on_pio(self, block):
        block.check_changed_pins()  # rp2040py leaves out those of a forced instruction, or a waiting OUT
        if not self._device.simulator.stopped:
            self._hold_pio(True)
            self._end_fast_loop()

    def _pio_is_at_work(self):
        return any(it.enabled and not it.waiting for block in self.mcu.pio for it in block.machines)

    def _on_pin(self, number, net, new, old):
        if number not in self._pwm:
            net.drive(int(new) if new < 2 else None, self.mcu.clock.nanos)
            if self._sout is not None:
                self.mcu.gpio[self._sout].set_input_value(bool(self._display.chips.sout(float("inf"))))

    def _on_pads(self):
        mcu, now = self.mcu, self.mcu.clock.nanos
        functions = [mcu.gpio[number].function_select for number in range(23)]
        for number, function in enumerate(functions):
            net, channel = self.timeline.nets[number], mcu.pwm.channels[number >> 1 & 7]
            if function != _PWM:
                if self._pwm.pop(number, None):
                    self._on_pin(number, net, mcu.gpio[number].value, None)
                continue
            step = 1e9 / mcu.clk_sys * (channel.div or 4096) / 16
            period, high = step * (channel.top + 1), step * (channel.cc >> 16 * (number & 1) & 0xFFFF)
            setting = channel.csr & 1, period, high
            if self._pwm.get(number) != setting:
                if not channel.csr & 1:
                    net.drive(
                        int(number in self._pwm and (net.clock.level_at(now) if net.clock else net.level)),
                        now,
                    )
                elif 0 < high < period:
                    net.pulse(Clock(now, period, high))
                else:
                    net.drive(int(high > 0), now)
                self._pwm[number] = setting

    def _on_spi(self, byte):
        """SPI0, on GPIO 2 and 3."""
        spi, clock = self.mcu.spi[0], self.mcu.clock
        half = 5e8 / spi.clock_frequency
        if self.mcu.gpio[2].function_select == _SPI:
            self.timeline.nets[2].shift(self.timeline.nets[3], byte, 8, clock.nanos, half, half)
            if self._sout is not None:
                self.mcu.gpio[self._sout].set_input_value(bool(self._display.chips.sout(float("inf"))))
        spi.complete_transmit(0)

    def unplug(self):
        if self._display:
            self._display.unplug()
        self._display = self._sout = None
        self.timeline.violations.clear()

    def forgive_a_cut_packet(self):
        """After a soft reset. The firmware stops the PIO before we hear of it, maybe in mid-word."""
        assert [broken.meaning for broken in self.timeline.violations] in ([], ["stray clock"])
        self.timeline.violations.clear()

    def release_pins(self):
        """On MicroPython, so that the next chips find them as at power-up."""
        self.unplug()
        self.execute("from machine import Pin\nfor gpio in range(23): Pin(gpio, Pin.IN)")

    def wire(self, part, **wiring):
        """Replace the chips on the pins."""
        self.unplug()
        self._sout = wiring.get("sout")
        self._display = Display(self.timeline, part, **wiring)
        return self._display

    def _advance(self, until, cpu):
        """A PIO block counts its cycles before the clock does. Or else a state machine that DMA woke would
        seem to be late, and rp2040py would take that out of its next delay."""
        core, clock = self.mcu.core, self.mcu.clock
        tick, execute = clock.tick, core.execute_instruction
        first, second = self.mcu.pio
        cycle_ns = 1e9 / self.mcu.clk_sys
        while clock.nanos < until:
            if cpu and not core.waiting:
                cycles = execute()
            else:
                idle = clock.nanos_to_next_alarm if clock.has_scheduled_alarm else 1000
                cycles = int(min(idle, until - clock.nanos, 1000) / cycle_ns) or 1
            if first.stopped and second.stopped:
                tick(cycle_ns * cycles)
            elif first.stopped or second.stopped:
                block = second if first.stopped else first
                while cycles:
                    now = block.cycle_fp
                    due = (block.next_due_fp - now) >> 8
                    step = 1 if due < 1 else cycles if due > cycles else due  # min() would double the time
                    block.cycle_fp = now + (step << 8)
                    tick(cycle_ns * step)
                    block.advance(0)
                    cycles -= step
            else:
                for _ in range(cycles):
                    first.cycle_fp += 256
                    second.cycle_fp += 256
                    tick(cycle_ns)
                    first.advance(0)
                    second.advance(0)
        self.timeline.now = clock.nanos

    def run(self, until, stop_at_cycle):
        """The timeline calls this when a test lets time pass."""
        self._advance(until, not self.cpu_halted)
        return until

    def state(self):
        return None

    def _run_until(self, done, seconds):
        cdc, clock = self._device.cdc, self.mcu.clock
        deadline = clock.nanos + seconds * 1e9
        while not done():
            if clock.nanos > deadline:
                raise TimeoutError(
                    f"no answer in {seconds} emulated seconds; it printed {bytes(self._output)}"
                )
            while self._typed and not cdc.tx_fifo.full:
                cdc.send_serial_byte(self._typed.pop(0))
            if self._pio_is_at_work():
                self._advance(clock.nanos + 50_000, True)
                if self._hurry:
                    self._run_fast(2_000_000)
            else:
                self._run_fast(1_000_000)
        self.timeline.now = clock.nanos

    def _run_fast(self, ns):
        """In rp2040py's own loop, with PIO standing still, until the program writes to a PIO block."""
        simulator = self._device.simulator
        self._pause.schedule(ns)  # or an idle board's clock would race ahead by days
        self._hold_pio(True)
        simulator.stopped = False
        simulator._execute_batch()
        self._end_fast_loop()
        self._pause.cancel()
        self._hold_pio(False)

    def _end_fast_loop(self):
        self._device.simulator.stopped = True

    def _hold_pio(self, held):
        for block in self.mcu.pio:
            block.stopped = held or not any(machine.enabled for machine in block.machines)

    def run_for(self, seconds):
        """Faster than a display's `light`, but it may run a little longer."""
        end = self.mcu.clock.nanos + seconds * 1e9
        self._run_until(lambda: self.mcu.clock.nanos >= end, 2 * seconds + 1)

    def serve(self, *command):
        """Runs a command with this board's console as its `--port`. Gives its status and what it printed."""
        with socket.create_server(("127.0.0.1", 0)) as server, tempfile.TemporaryFile("w+") as log:
            server.settimeout(120)
            port = f"socket://127.0.0.1:{server.getsockname()[1]}"
            process = subprocess.Popen([*command, "--port", port], stdout=log, stderr=log)
            with server.accept()[0] as console:
                console.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)

                def pump():
                    with suppress(BlockingIOError, ConnectionError):
                        console.sendall(self._output)
                        self._output.clear()
                        self._typed += console.recv(4096, socket.MSG_DONTWAIT)
                    return process.poll() is not None

                self._run_until(pump, float("inf"))
            log.seek(0)
            return process.returncode, log.read()

    def read_until(self, ending, seconds=10):
        self._run_until(lambda: ending in self._output, seconds)
        text, _, rest = bytes(self._output).partition(ending)
        self._output[:] = rest
        return text.decode().replace("\r\n", "\n")

    def interrupt(self):
        """Ctrl-C, then into the raw REPL."""
        self._typed += b"\x03\x03\r\x01"
        return self.read_until(b"raw REPL; CTRL-B to exit\r\n>")

    def soft_reset(self):
        self._typed += b"\x04"
        return self.read_until(b"raw REPL; CTRL-B to exit\r\n>")

    def start(self, source):
        self._typed += source.encode() + b"\x04"
        self.read_until(b"OK")

    def construct(self, source):
        """As `execute`, for long work whose edges do not matter much."""
        # Set-up writes wait for the scan to run dry, so there PIO must keep up with the CPU.
        self._hurry = not (self._display and self._display.chips.sheet.name == "FM6126A")
        try:
            return self.execute(source, 60)
        finally:
            self._hurry = False

    def execute(self, source, seconds=10):
        """What the code printed."""
        self.start(source)
        return self.finish(seconds)

    def finish(self, seconds=10):
        """Waits for the code that `start` has given."""
        printed, error = self.read_until(b"\x04", seconds), self.read_until(b"\x04>")
        if error:
            raise BoardError(error)
        return printed.strip()
