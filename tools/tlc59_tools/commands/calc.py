"""`tlc59 calc`: the IREF resistor, heat and refresh rate of a design, and the limits it breaks."""

import argparse

from .. import units
from ..calc import report
from ..calc.circuit import Circuit
from ..calc.parts import Part, find_part
from ..errors import UserError

_MOST = {"channels": 65_536, "rows": 1024, "bits": 16}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("part", help="TLC59281, TLC59282, TLC59283, TLC59284 or TLC59482")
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
    panel.add_argument("--channels", type=int, help="outputs in one row; three for each RGB pixel")
    panel.add_argument("--rows", type=int, help="multiplexed rows")
    panel.add_argument("--bits", type=int, default=12, help="depth after gamma (default: %(default)s)")
    panel.add_argument("--cpu", default="125MHz", help="the system clock (default: %(default)s)")
    panel.add_argument("--row-gap", default="1us", help="dark time between rows (default: %(default)s)")


def run(args: argparse.Namespace) -> int:
    part = find_part(args.part)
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
    lines += _refresh_lines(part, args)
    if not lines:
        raise UserError("give --current or --resistor, or a panel's --channels and --rows")

    problems = circuit.problems()
    print(f"{part.name}, VCC {circuit.vcc:g} V, {circuit.logic:g} V logic", *lines, sep="\n")
    for problem in problems:
        print(f"Problem: {problem}")
    return 1 if problems else 0


def _current(part: Part, args: argparse.Namespace) -> float | None:
    if args.resistor is not None:
        return part.current_for(units.RESISTANCE.parse("--resistor", args.resistor))
    return None if args.current is None else units.CURRENT.parse("--current", args.current)


def _refresh_lines(part: Part, args: argparse.Namespace) -> list[str]:
    cpu = units.FREQUENCY.parse("--cpu", args.cpu)
    gap = units.DURATION.parse("--row-gap", args.row_gap)
    if args.channels is None and args.rows is None:
        return []
    for name, most in _MOST.items():
        value = getattr(args, name)
        if value is None:
            raise UserError(f"the refresh rate needs --{name} too")
        if not 1 <= value <= most:
            raise UserError(f"--{name} {value} is outside 1 to {most}")
    return list(report.refresh_lines(part, args.channels, args.rows, args.bits, cpu, gap))
