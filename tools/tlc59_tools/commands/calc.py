"""`tlc59 calc`: the IREF resistor, heat and refresh rate of a design, and the limits it breaks."""

import argparse
from typing import TYPE_CHECKING

from .. import resources, units
from ..calc import report
from ..calc.circuit import Circuit
from ..calc.parts import Part, find_part
from ..errors import UserError

if TYPE_CHECKING:
    from ..calc.panel import Panel

_SIZES = ("channels", "rows", "lines")
_MOST = {"channels": 65_536, "rows": 64, "lines": 8, "bits": 16}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "part", nargs="?", help="TLC59281, TLC59282, TLC59283, TLC59284 or TLC59482 (default: the board's)"
    )
    setting = parser.add_mutually_exclusive_group()
    setting.add_argument("--current", help="the current of one output, such as 20mA")
    setting.add_argument("--resistor", help="the IREF resistor, such as 2k7")

    circuit = parser.add_argument_group("circuit")
    for option, default, meaning in (
        ("--vcc", "3.3V", "the chip's supply"),
        ("--logic", "3.3V", "the microcontroller's high level"),
        ("--led-supply", "5V", "the LEDs' supply"),
        ("--forward", "2V", "the drop across the LEDs on one output"),
        ("--duty", "100%", "the share of time that an output is on"),
        ("--ambient", "25C", "the air around the chip"),
    ):
        circuit.add_argument(option, default=default, help=f"{meaning} (default: %(default)s)")

    panel = parser.add_argument_group("refresh rate")
    panel.add_argument("--board", help="a wiring file or a bundled board's name, in place of the next three")
    panel.add_argument("--channels", type=int, help="outputs in one row; three for each RGB pixel")
    panel.add_argument("--rows", type=int, help="multiplexed rows")
    panel.add_argument("--lines", type=int, help="SIN lines that share the channels (default: 1)")
    panel.add_argument("--bits", type=int, help="depth after gamma (default: the board's, or 12)")
    panel.add_argument("--cpu", help="the system clock (default: the board's, or 125MHz)")
    panel.add_argument("--row-gap", help="dark time between rows (default: the board's, or 1us)")
    panel.add_argument("--min-refresh", type=int, metavar="HZ", help="as a Matrix's min_refresh_hz")
    panel.add_argument("--no-lead-in", action="store_true", help="as lead_in=False, for a TLC59482")


def run(args: argparse.Namespace) -> int:
    if args.part is None and args.board is None:
        raise UserError("give a part, such as TLC59283, or --board")
    panel = _panel(args)
    if panel and panel.part == "FM6126A" and args.current is None and args.resistor is None:
        print(panel.part, *report.panel_lines(panel, None), sep="\n")  # no datasheet gives the rest
        return 0
    part = find_part(panel.part if panel else args.part)
    circuit = Circuit(
        part,
        current=_current(part, args),
        vcc=units.VOLTAGE.parse("--vcc", args.vcc),
        logic=units.VOLTAGE.parse("--logic", args.logic),
        led_supply=units.VOLTAGE.parse("--led-supply", args.led_supply),
        forward=units.VOLTAGE.parse("--forward", args.forward),
        duty=units.PERCENTAGE.parse("--duty", args.duty),
        ambient=units.TEMPERATURE.parse("--ambient", args.ambient),
    )
    lines: list[str] = []
    if circuit.current is not None:
        lines += report.resistor_lines(circuit, circuit.current)
        lines += report.heat_lines(circuit, circuit.current)
    if panel:
        lines += report.panel_lines(panel, circuit.current)
    if not lines:
        raise UserError("give --current or --resistor, or a panel's --board, or its --channels and --rows")
    lines += report.pulse_lines(part, panel)

    problems = circuit.problems()
    print(f"{part.name}, VCC {circuit.vcc:g} V, {circuit.logic:g} V logic", *lines, sep="\n")
    for problem in problems:
        print(f"Problem: {problem}")
    return 1 if problems else 0


def _current(part: Part, args: argparse.Namespace) -> float | None:
    if args.resistor is not None:
        return part.current_for(units.RESISTANCE.parse("--resistor", args.resistor))
    return None if args.current is None else units.CURRENT.parse("--current", args.current)


def _panel(args: argparse.Namespace) -> "Panel | None":
    cpu_hz = None if args.cpu is None else round(units.FREQUENCY.parse("--cpu", args.cpu))
    settings: dict[str, object] = {}
    if args.row_gap is not None:
        settings["row_gap_us"] = units.DURATION.parse("--row-gap", args.row_gap) * 1e6
    if args.min_refresh is not None:
        settings["min_refresh_hz"] = args.min_refresh
    if args.no_lead_in:
        settings["lead_in"] = False
    sizes = [name for name in _SIZES if getattr(args, name) is not None]
    if not sizes and args.board is None:
        return None
    for name, most in _MOST.items():
        value = getattr(args, name)
        if value is not None and not 1 <= value <= most:
            raise UserError(f"--{name} {value} is outside 1 to {most}")
    from ..calc import panel  # loads the drivers and the simulator, which the other sums do not need

    if args.board is not None:
        if sizes:
            raise UserError(f"--{sizes[0]} comes from the wiring; give it or --board, not both")
        given = {"part": args.part and find_part(args.part).name, "bits": args.bits}
        settings |= {name: value for name, value in given.items() if value}
        return panel.wired(resources.find_board(args.board), cpu_hz, **settings)
    for name in ("channels", "rows"):
        if name not in sizes:
            raise UserError(f"the refresh rate needs --{name} too")
    part, lines = find_part(args.part).name, args.lines or 1
    return panel.planned(part, args.channels, args.rows, lines, cpu_hz, bits=args.bits or 12, **settings)
