"""From packets to the light of simulated LEDs."""

import re
import shutil
import threading
import time
from pathlib import Path

import pytest

from host_tests.boards import Board, on
from host_tests.light import grayscale
from host_tests.receiver.packets import LOOPBACK, ddp, free_port, sacn, sacn_sync, send
from tlc59 import Receiver
from tlc59_tools import resources
from tlc59_tools.sim.session import Session


class Tile:
    """One board of a wall, with 4x4 RGB pixels."""

    def __init__(self, flavour, protocol, universe):
        self.board, self.port = Board(flavour), free_port()
        options = {"universe": universe} if protocol == "sacn" else {}
        with self.board:
            self.board.plug("TLC59482", chips=3)
            matrix = self.board.matrix("TLC59482", 16, 1, order="RGB", gamma=1)
            self.receiver = Receiver(matrix, protocol, host=LOOPBACK, port=self.port, timeout=None, **options)

    def picture(self):
        with self.board:
            self.receiver.poll()
            return bytes(round(level / 257) for level in grayscale(self.board.display))


@pytest.mark.parametrize("protocol", ["ddp", "sacn"])
def test_a_wall_of_four_boards_changes_picture_on_one_push(protocol):
    flavours = ["rp2040/viper", "esp32/spi", "circuitpython/pins", "micropython/pins"]
    wall = [Tile(flavour, protocol, 1 + index) for index, flavour in enumerate(flavours)]
    shown = [bytes(48)] * 4
    for turn in range(3):
        # In turn 0 there is only the push: sACN holds nothing back before it has heard one.
        parts = [bytes(range(turn + 60 * index, 256))[:48] for index in range(4)] if turn else shown
        for index, tile in enumerate(wall if turn else ()):
            data = (
                sacn(parts[index], 1 + index, turn, 9) if protocol == "sacn" else ddp(parts[index], flags=0)
            )
            send(tile.port, data)
        assert [tile.picture() for tile in wall] == shown
        for tile in wall:
            send(tile.port, sacn_sync(9, turn) if protocol == "sacn" else ddp())
        assert [tile.picture() for tile in wall] == parts
        shown = parts
    for tile in wall:
        tile.receiver.deinit()


@on("rp2040/pio", "circuitpython-rp2040/pio", "blinka/pins")
@pytest.mark.parametrize("bits", [1, 2])
def test_a_panel_of_one_colour_takes_rgb_and_goes_dark_after_the_timeout(board, bits):
    board.plug("TLC59283", rows=[6, 7])
    matrix, port = board.matrix("TLC59283", 2, 2, rows=[6, 7], bits=bits), free_port()
    with Receiver(matrix, host=LOOPBACK, port=port, timeout=1) as receiver:
        send(port, ddp(b"\xff\xff\xff" + bytes(6) + b"\xff\xff\x80"))
        assert receiver.poll()
        assert board.lit_pixels(matrix) == {(0, 0), (1, 1)}
        time.sleep(1)
        assert not receiver.poll()
        assert board.lit_pixels(matrix) == set()


def test_the_example_joins_wifi_listens_on_loopback_and_waits_for_a_real_sender(capsys, tmp_path):
    program = Path(shutil.copy(resources.find_program("network_panel"), tmp_path))
    (tmp_path / "wifi.txt").write_bytes(b"My net\r\nsecret\r\n")
    session, real_sleep = Session("rp2040", 1), time.sleep

    def sender():
        printed = ""
        while (
            not (found := re.search(r"(?s)Send DDP to .* listens on 127\.0\.0\.1:(\d+)\n", printed))
            and not ended.is_set()
        ):
            real_sleep(0.01)
            printed += capsys.readouterr().out
        if found:
            real_sleep(0.3)
            send(int(found[1]), ddp(b"\xff" * 3, 3 * 33))
            real_sleep(0.1)
            send(int(found[1]), ddp(b"\xff" * 3, 9000))

    ended, thread = threading.Event(), threading.Thread(target=sender)
    thread.start()
    began = time.monotonic()
    try:
        session.run(program, resources.find_board("pico"))
    finally:
        ended.set()
        thread.join()
    assert time.monotonic() - began > 0.9
    assert session.last_lit.getbbox() == (1, 1, 2, 2)
    assert re.search("dropped a packet: .*past the panel's end", capsys.readouterr().out)
