"""Scans that need no CPU. One state machine shifts, and the other selects rows and times the light."""

from ....port.runtime import ON_MICROPYTHON, ViperImport, cpu_hz
from ....port.validate import Unavailable
from ...unattended import Unattended

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from ....scan import Fit
    from ....scan.request_setup import Request
    from ... import Link
    from .. import Team
    from .timer_setup import Script


class PioScan(Unattended):
    def __init__(
        self,
        request: "Request",
        link: "Link",
        fit: "Fit",
        dark: "bytearray | None",
        team: "Team",
        script: "Script",
    ) -> None:
        super().__init__(request, link, fit, dark)
        self._team: Team | None = team
        self._timer, self._shifter = team.machines
        self._timing = cpu_hz(), script.longest_shift, script.tail, fit.rate, fit.cycle_hz
        self._retime(cpu_hz())
        link.lease.retimers.append(self._retime)
        self._times = script.times
        self._time_loop = self._timer.loop(script.times, script.time_pieces, 1)
        self._loop = self._shifter.loop(script.frame, script.frame_pieces, 2 if script.large else 3)
        # Bound here, as a board is slow to find a method.
        self._play = self._loop.play
        if not self._loop.waits:
            self.back = self._loop.back  # type: ignore[method-assign]

    def _retime(self, hz: int) -> None:
        """As the machines slow down by a whole factor, if the CPU's clock is faster than it was."""
        made_for_hz, shift, tail, rate, cycle_hz = self._timing
        slowed_hz = hz // -(-hz // made_for_hz)
        self._shift_us, self._tail_us = 1 + int(1e6 * shift / slowed_hz), 1 + int(1e6 * tail / slowed_hz)
        self.rate, self.cycle_hz = rate * (slowed_hz / made_for_hz), cycle_hz * (slowed_hz / made_for_hz)

    def start(self) -> None:
        assert self._team
        self.lease.undo.append(self._halt)
        self._go_dark(ending=False)
        self._team.start()
        self.lease.undo.append(self._halt)  # before the machines' own undoing, which would freeze the pins
        if self._team.FREEZES_PINS:
            from ....port.reset_guard import guard

            guard(self.lease, self._halt)
        self._team = None  # so that its module can leave RAM
        self._time_loop.start()
        self._loop.start()

    def _halt(self) -> None:
        """Allocates nothing on MicroPython, for the sake of a soft reset."""
        try:
            self._timer.stop()
            self._link.close_gate()
            self.rows.switch_off()
            self._sleep_us(self._shift_us)  # the shifter runs on to its next pause: half a command is another
        finally:
            self._shifter.stop()
            self._go_dark()

    def back(self) -> bytearray:
        loop = self._loop
        if not loop.swapped():  # of two frames, one is free only once they have
            self.wait()
        return loop.back()  # type: ignore[no-any-return]

    def swapped(self) -> bool:
        return self._loop.swapped()

    def rest(self) -> None:
        """The shifter runs dry at the end of a frame, and the timer waits for it with the gate closed."""
        self._loop.rest()
        while self.lease.open and not self._loop.resting():
            self._sleep_us(50)
        self._sleep_us(self._tail_us)

    def resume(self) -> None:
        self._loop.resume()


class PioPlanes(PioScan):
    """Each bit plane shines for its weight while the next is shifted."""

    only_planes = True

    if TYPE_CHECKING:
        pulses: array[int]  # for `_set_times`

    def _set_unit(self, unit: int) -> None:
        """What a slot loses in light it gains in dark, so the refresh rate stays."""
        self.unit = 0  # in case this is interrupted
        _set_times(self._times, self.pulses, unit)
        self._time_loop.play()
        self.unit = unit


def _set_times(times: "array[int]", pulses: "array[int]", unit: int) -> None:
    """Move time between each slot's lit and dark counts. A pulse is their place in `times`, and a weight."""
    for at in range(0, len(pulses), 2):
        place, lit = pulses[at], pulses[at + 1] * unit - 1
        times[place + 1] += times[place] - lit
        times[place] = lit


try:
    if not ON_MICROPYTHON:
        raise Unavailable
    with ViperImport():
        from ..on_rp2.scan_viper import set_times as _set_times  # type: ignore[assignment]
except Unavailable:
    pass
