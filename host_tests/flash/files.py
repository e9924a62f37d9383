"""A folder stands for a CIRCUITPY drive."""

BOOT_LOG = "Adafruit CircuitPython 10.0.3 on 2025-10-17; Raspberry Pi Pico with rp2040\r\nBoard ID:pico\r\n"
VIPER = "@micropython.viper\ndef twice(n: int) -> int:\n    return 2 * n\n"
PROGRAM = "from wiring import hardware\n"
WIRING = 'TARGET = "circuitpython-rp2040"\nhardware = 1\n'


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_text(errors="replace") for path in files}
