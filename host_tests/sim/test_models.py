"""The chip models against the datasheets, driven edge by edge with no driver."""

import pytest

from host_tests.boards import ON_OFF, PARTS
from tlc59_tools.sim import Display
from tlc59_tools.sim.nets import Clock
from tlc59_tools.sim.timeline import Timeline

WRTGS, LATGS, READFC, WRTFC, TMGRST, FCWRTEN = 0, 2, 4, 10, 12, 14
XRFRESH, TMRSTEN, LATMODE, FULL = 1 << 10, 1 << 11, 1 << 15, 63 << 4


class Wires:
    def __init__(self, part, **options):
        self.timeline = Timeline()
        gate = "gsclk" if part == "TLC59482" else "blank"
        self.display = Display(self.timeline, part, sin=0, sclk=1, lat=2, sout=4, **{gate: 3}, **options)
        self.nets = self.display.nets | {"gate": self.display.nets[gate]}

    def set(self, line, level, after=1000):
        self.timeline.spend(after)
        self.nets[line].drive(level, self.timeline.now)

    def sout(self):
        self.timeline.spend(1000)
        return self.nets["sout"].read(self.timeline.now, None)

    def clock(self, bit):
        self.set("sin", bit)
        self.set("sclk", 1)
        self.set("sclk", 0)

    def command(self, edges, word=0, bits=16):
        for bit in range(bits - 1, -1, -1):
            if bit == edges - 1:
                self.set("lat", 1)
            self.clock(word >> bit & 1)
        self.set("lat", 1)
        self.set("lat", 0)

    def control(self, word):
        self.command(FCWRTEN)
        self.command(WRTFC, word)

    def read_control(self):
        self.command(READFC)
        word = 0
        for _ in range(16):
            word = word << 1 | self.sout()
            self.clock(0)
        return word

    def frame(self, values):
        """In latch mode 0."""
        for out in range(15, -1, -1):
            self.command(WRTGS if out else LATGS, values[out] if out < len(values) else 0)

    def run(self, clocks):
        """Each output's lit clocks, of so many more."""
        self.timeline.spend(1000)
        before = self.display.on_time()[0]
        self.nets["gate"].pulse(Clock(self.timeline.now, 100, 50, clocks))
        self.timeline.spend(100 * clocks)
        return [
            round((new - old) / 100, 3) for old, new in zip(before, self.display.on_time()[0], strict=True)
        ]

    def broken(self):
        return [violation.symbol for violation in self.timeline.violations]


def started(values, control=FULL, **options):
    wires = Wires("TLC59482", **options)
    wires.control(control)
    wires.frame(values)
    assert wires.run(512) == [0] * 16  # outputs turn on at the 513th clock
    return wires


@pytest.mark.parametrize("part", ["TLC59282", "TLC59283", "TLC59284"])
def test_the_truth_table(part):
    wires = Wires(part, whole_bytes=False)
    data = [int(bit) for bit in "1011000111010010" + "0110"]  # D0 to D19; n is 16

    def state():
        lit = wires.display.sinking()
        return [int(out in lit) for out in range(16)], wires.sout()

    def outputs_from(n):
        return [data[n - out] for out in range(16)]

    for bit in data[:16]:
        wires.clock(bit)
    wires.set("gate", 0)
    for lat, n, expected in ((1, 16, 16), (0, 17, 16), (1, 18, 18)):
        wires.set("sclk", 0)
        wires.set("lat", lat)
        wires.set("sin", data[n])
        wires.set("sclk", 1)
        assert state() == (outputs_from(expected), data[n - 15])
    wires.set("sin", data[19])
    wires.set("sclk", 0)
    assert state() == (outputs_from(18), data[3])
    wires.set("gate", 1)
    assert state() == ([0] * 16, data[3])
    assert wires.broken() == []


def test_the_tlc59281_latches_on_the_edge_and_spoils_its_register():
    wires = Wires("TLC59281")
    wires.set("gate", 0)
    wires.command(0, 0x8003)
    assert wires.display.sinking() == [0, 1, 15]
    wires.set("lat", 1)
    spoilt = wires.display.sinking()
    assert spoilt != [0, 1, 15]
    wires.clock(1)
    assert wires.display.sinking() == spoilt


@pytest.mark.parametrize("part", ON_OFF)
def test_chips_power_up_with_random_data_that_only_blank_hides(part):
    seen = set()
    for seed in range(3):
        wires = Wires(part, seed=seed)
        assert wires.display.sinking() == []
        wires.set("gate", 0)
        seen.add(tuple(wires.display.sinking()))
    assert len(seen) == 3


def test_outputs_switch_in_groups():
    wires = Wires("TLC59282")
    wires.command(0, 0xFFFF)
    wires.set("gate", 0)
    masks = [wires.display.chips.outputs(wires.timeline.now + ns) for ns in (30, 40, 75, 105, 136)]
    assert masks == [0, 0x8181, 0xC3C3, 0xE7E7, 0xFFFF]


@pytest.mark.parametrize(
    ("bc", "percent"), [(0, 0), (1, 1.6), (2, 3.2), (31, 49.2), (32, 50.8), (33, 52.4), (61, 96.8), (63, 100)]
)
def test_table_2_brightness(bc, percent):
    assert round(started([32768], bc << 4).run(65536)[0] / 327.68, 1) == percent


def test_table_3_on_time():
    table = {0: 0, 1: 0.002, 2: 0.003, 3: 0.005, 8191: 12.499, 8193: 12.502, 16383: 24.999, 24576: 37.501}
    table |= {
        32767: 49.999,
        32768: 50.001,
        40959: 62.499,
        49152: 75.001,
        57345: 87.503,
        65533: 99.997,
        65535: 100,
    }
    lit = started(list(table)).run(65536)
    assert [round(100 * clocks / 65535, 3) for clocks in lit[: len(table)]] == list(table.values())


def test_table_4_segments():
    values = [1, 2, 3, 4, 5, 6, 20, 127, 128, 129, 255, 257, 65407, 65409, 65534, 65535]
    wires = started(values)
    segments = [wires.run(512) for _ in range(128)]
    order = [1, 65, 33, 97, 17, 81, 49, 113, 9, 73, 41, 105, 25, 89, 57, 121, 5, 69, 37, 101]
    but_last = range(1, 128)
    # Each value's clocks in every segment, and the segments that have one more.
    expected = {count: (0, order[:count]) for count in values[:7]}
    expected |= {127: (0, but_last), 128: (1, []), 129: (1, [1]), 255: (1, but_last), 257: (2, [1])}
    expected |= {65407: (510, but_last), 65409: (511, [1]), 65535: (511, but_last)}
    expected[65534] = (511, set(but_last) - {64})
    for out, value in enumerate(values):
        base, longer = expected[value]
        # An output that is on for the 512th clock stays on while the clock rests.
        got = [min(512, round(segment[out])) for segment in segments]
        assert got == [base + (number in longer) for number in range(1, 129)], value


def test_table_5_defaults_and_unused_bits():
    wires = Wires("TLC59482")
    assert wires.read_control() == 0b0000_00_100000_0000
    wires.control(0xFFFF)
    assert wires.read_control() == 0b1000_11_111111_0000


def test_table_5_xrfresh():
    for control, shown in ((FULL, 128), (FULL | XRFRESH, 256)):
        wires = started([128 * 128], control)
        wires.run(1024)
        wires.frame([256 * 128])
        assert wires.run(512)[0] == shown


def test_table_5_tmrsten():
    for control, lit in ((FULL, 0), (FULL | TMRSTEN, 1)):
        wires = started([1], control)
        wires.run(512)
        wires.command(TMGRST)
        assert wires.run(512)[0] == lit


def test_table_5_latmode():
    wires = Wires("TLC59482")
    wires.control(FULL | LATMODE)
    for out in range(15, -1, -1):
        wires.command(WRTGS, out + 1)
    wires.command(LATGS, 999)
    wires.run(512)
    assert wires.run(65536) == list(range(1, 17))


def test_the_lead_in_can_be_read_as_recurring():
    for recurs, lit in ((False, 1), (True, 0)):
        wires = started([1], FULL | XRFRESH, lead_in_recurs=recurs)
        wires.frame([1])
        assert wires.run(512)[0] == lit


@pytest.mark.parametrize("edges", range(16))
def test_table_6_commands(edges):
    names = {0: "WRTGS", 2: "LATGS", 4: "READFC", 10: "WRTFC", 12: "TMGRST", 14: "FCWRTEN"}
    wires = Wires("TLC59482")
    wires.command(edges)
    expected = [names[edges & ~1]] if edges & ~1 in names else []
    assert [name for name, count in wires.display.chips.commands.items() if count] == expected
    assert wires.broken() == (["Table 6"] if 6 <= edges <= 11 else [])  # WRTFC lacks its FCWRTEN


def test_wrtfc_without_fcwrten_writes_nothing():
    wires = Wires("TLC59482")
    wires.command(WRTFC, FULL)
    assert wires.read_control() == 32 << 4


# The edges that lead up to the one whose time is in question, which is last.
WAVEFORMS = {
    "SCLK high": "sclk1 sclk0",
    "SCLK low": "sclk1 sclk0 sclk1",
    "SIN to SCLK rising": "sin1 sclk1",
    "SCLK rising to SIN": "sclk1 sin1",
    "LAT high": "lat1 lat0",
    "LAT rising to SCLK rising": "lat1 sclk1",
    "SCLK rising to LAT rising": "sclk1 lat1",
    "LAT falling to SCLK rising": "lat1 lat0 sclk1",
    "SCLK rising to LAT falling": "lat1 sclk1 lat0",
    "BLANK high": "gate0 gate1 gate0",
    "BLANK low": "gate0 gate1",
    "GSCLK high": "gate1 gate0",
    "GSCLK low": "gate1 gate0 gate1",
}
SHARED = [("tWH0", "SCLK high", 10), ("tWL0", "SCLK low", 10), ("tSU0", "SIN to SCLK rising", 4)]
TRANSPARENT = [
    ("tH0", "SCLK rising to SIN", 4),
    ("tWH1", "LAT high", 20),
    ("tSU1", "LAT falling to SCLK rising", 10),
    ("tH1", "SCLK rising to LAT falling", 10),
]
RULES = {
    "TLC59281": [
        ("tH0", "SCLK rising to SIN", 3),
        ("tWH1", "LAT high", 20),
        ("tSU1", "LAT rising to SCLK rising", 100),
        ("tH1", "SCLK rising to LAT rising", 10),
        ("tWH2", "BLANK high", 20),
        ("tWL2", "BLANK low", 20),
    ],
    "TLC59282": [*TRANSPARENT, ("tWH2", "BLANK high", 60), ("tWL2", "BLANK low", 30)],
    "TLC59283": [*TRANSPARENT, ("tWH2", "BLANK high", 100), ("tWL2", "BLANK low", 50)],
    "TLC59284": [*TRANSPARENT, ("tWH2", "BLANK high", 100), ("tWL2", "BLANK low", 50)],
    "TLC59482": [
        ("tH0", "SCLK rising to SIN", 4),
        ("tWH2", "LAT high", 10),
        ("tSU1", "LAT rising to SCLK rising", 2),
        ("tH1", "SCLK rising to LAT rising", 7),
        ("tSU2", "LAT falling to SCLK rising", 5),
        ("tH2", "SCLK rising to LAT falling", 14),
        ("tWH1", "GSCLK high", 10),
        ("tWL1", "GSCLK low", 10),
    ],
}


@pytest.mark.parametrize(
    ("part", "symbol", "meaning", "ns"), [(part, *rule) for part in PARTS for rule in SHARED + RULES[part]]
)
def test_each_rule_fires_just_below_its_limit_and_not_at_it(part, symbol, meaning, ns):
    def play(last_ns):
        wires = Wires(part, whole_bytes=False)
        *first, last = WAVEFORMS[meaning].split()
        for edge in first:
            wires.set(edge[:-1], int(edge[-1]))
        wires.set(last[:-1], int(last[-1]), last_ns)
        return [str(violation) for violation in wires.timeline.violations], wires.timeline.now

    assert play(ns)[0] == []
    reports, now = play(ns - 0.5)
    assert reports == [
        f"{part} {symbol} ({meaning}) at {now / 1e3:.3f} us: {ns - 0.5} ns, needs {ns}.0 ns or more"
    ]


@pytest.mark.parametrize(
    ("part", "line", "mhz"),
    [*((part, "sclk", 35) for part in ON_OFF), ("TLC59482", "sclk", 25), ("TLC59482", "gate", 33)],
)
def test_a_clock_above_its_frequency_is_reported(part, line, mhz):
    for tried, expected in ((mhz, []), (mhz + 0.1, ["fCLK"])):
        wires = Wires(part)
        for level in (1, 0, 1):
            wires.set(line, level, 500 / tried)
        assert wires.broken() == expected


def test_computed_clocks_and_bulk_shifts_are_checked_too():
    wires = Wires("TLC59482")
    wires.nets["gate"].pulse(Clock(0, 25, 5))
    assert wires.broken() == ["tWH1", "fCLK"]
    wires.nets["sclk"].shift(wires.nets["sin"], 2, 2, 1000, 15, 15)
    assert wires.broken()[2:] == ["fCLK"]


@pytest.mark.parametrize(("ns", "expected"), [(30, []), (29, ["tH3"])])
def test_th3_after_a_command_that_resets_the_counter(ns, expected):
    wires = started([1], FULL | TMRSTEN)
    wires.command(TMGRST)
    wires.set("gate", 1, ns)
    assert wires.broken() == expected


@pytest.mark.parametrize("part", PARTS)
def test_one_stray_clock_is_reported(part):
    wires = Wires(part)
    wires.command(0, bits=17)
    assert wires.broken() == ["SCLK"]
