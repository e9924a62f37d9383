"""Greyscale by CPU on parts that count clocks: send a row, and then give it its burst."""

from ...port.runtime import cpu_hz
from ..packets import packets
from .scan import CpuScan, duration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...scan import Control, Fit
    from ...scan.plan import Pace
    from ...scan.request_setup import Request


class CpuBursts(CpuScan):
    control: "Control"

    def _prepare(self, request: "Request") -> "Fit":
        bus, link = self._bus, self._link
        bursts = link.part.bursts(request, link, bus.grain)
        self.control, self._dark_stream, self._clock = bursts.control, bursts.dark, bursts.counted_clock()
        self._cpu_load = 0.9 if self._timer else 1
        self._gap_us = 1 + int(request.gap_us)
        sending_us = sum(bus.packet_us(it.clocks) for it in packets(bursts.data + bursts.latch, link.width))
        dark_us = sending_us + self._gap_us + 1.5e10 / cpu_hz()  # and Python's own time for a row

        def pace(clocks: int, sweeps: int) -> "Pace":
            return self._pace(sweeps * request.height * (clocks * self._clock.clock_us + dark_us), sweeps)

        plan = self._plan = bursts.plan(pace)
        self._frames = [plan.frame, bytearray(plan.frame)]
        return plan.fit

    def _pace(self, busy_us: float, sweeps: int) -> "Pace":
        from ...scan.plan import Pace

        rate = 1e6 / self._longest_wait(busy_us, sweeps)
        return Pace(1e6 / self._clock.clock_us, rate, 1e6 / self._period(busy_us))

    def _longest_wait(self, busy_us: float, sweeps: int) -> float:
        """From a row's last burst to its next frame's first."""
        return self._period(busy_us) - busy_us + busy_us / sweeps

    def _start_bus(self) -> None:
        bus = self._bus
        self.rows.release()
        bus.start()
        self._clock.start(self.lease)
        self._dark_job = bus.prepare(self._dark_stream)
        self._go_dark()
        fit = self._plan.fit
        self._clocks, self._visits = self._plan.clocks, len(self._plan.order)
        # In a frame, at the top level.
        self._lit_clocks = 1e6 * fit.duty / fit.cycle_hz / self._clock.clock_us
        self._jobs = [self._sweeps_of(memoryview(frame)) for frame in self._frames]
        self._plan = None  # type: ignore[assignment]  # so that its module can leave RAM
        self._time_the_clock()

    def _time_the_clock(self) -> None:
        """The chips must be dark. The light follows from this time, so a guess would not keep the budget."""
        clock = self._clock
        count = self._clocks * (1 + int(1000 / clock.clock_us) // self._clocks)  # a millisecond or more
        clock.clock_us = (duration(lambda: clock.pulse(count)) - duration(lambda: clock.pulse(0))) / count

    def _sweeps_of(self, frame: memoryview) -> "list[list[object]]":
        stored = [[self._bus.prepare(frame[it.start : it.stop]) for it in rows] for rows in self._plan.sweeps]
        return [stored[index] for index in self._plan.order]

    def _retune(self, busy_us: int) -> int:
        self._bursts_us = self._visits * self.height * self._clocks * self._clock.clock_us
        self._between_us = max(0, busy_us - self._bursts_us)
        period_us, doubt = self._period(busy_us), self.least_duty / self.duty
        self.rate = 1e6 / self._longest_wait(busy_us, self._visits)
        self.duty = min(1, self._lit_clocks * self._clock.clock_us / period_us)
        self.least_duty = self.duty * doubt
        return busy_us

    def _slowed(self, factor: float) -> int:
        self._go_dark()
        before_us = self._clock.clock_us
        self._time_the_clock()
        return int(self._between_us * factor + self._bursts_us * self._clock.clock_us / before_us)

    def _go_dark(self) -> None:
        try:
            self.rows.switch_off()
        finally:
            self._bus.settle()
            self._bus.send(self._dark_job)
        self.rows.park()

    def _frame(self, index: int) -> None:
        for jobs in self._jobs[index]:
            self._sweep(jobs)

    def _sweep(self, jobs: "list[object]") -> None:
        rows = self.rows
        for row in range(len(jobs)):
            if self._scanner.cut:
                return
            rows.play(self._route[row])
            self._sleep_us(self._gap_us)
            self._bus.send(jobs[row])
            self._clock.pulse(self._clocks)
        rows.play(self._route[-1])

    def _finish(self, index: int, unit: int) -> int:
        self.control.stamp(self._frames[index], unit)
        return 0
