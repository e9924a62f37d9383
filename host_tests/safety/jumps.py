"""Gets into the drivers where MicroPython lets a timer's callback or Ctrl-C in: after a jump."""

import dis
import sys
from collections import Counter
from contextlib import contextmanager

_VISITS = 2  # of each place that count; a loop's later turns are like its second


@contextmanager
def after_jump(number, action):
    """Runs `action` after that jump of the drivers, counted from 0. Gives a list that is then not empty."""
    visits, done, left = Counter(), [], [number]

    def enter(frame, event, argument):
        module, jumped = frame.f_globals.get("__name__", ""), False
        if done or not module.startswith("tlc59.") or module.endswith("viper") or "<" in frame.f_code.co_name:
            return None

        def step(frame, event, argument):
            nonlocal jumped
            if event == "opcode" and not done:
                place = frame.f_code, frame.f_lasti
                visits[place] += jumped
                if jumped and visits[place] <= _VISITS and not _in_a_callback(frame):
                    left[0] -= 1
                    if left[0] < 0:
                        done.append(place)
                        action()
                jumped = "JUMP" in dis.opname[frame.f_code.co_code[frame.f_lasti]]
            return step

        frame.f_trace_opcodes = True
        return step

    with _traced(enter):
        yield done


def no_jumps():
    return _traced(None)


@contextmanager
def _traced(function):
    before = sys.gettrace()
    sys.settrace(function)
    try:
        yield
    finally:
        sys.settrace(before)


def _in_a_callback(frame):
    """Or in viper code, or an import; nothing gets into the first two, and the last is not ours."""
    while frame:
        module = frame.f_globals.get("__name__", "")
        if module.endswith(("viper", "sim.timeline")) or module.startswith("importlib"):
            return True
        frame = frame.f_back
    return False
