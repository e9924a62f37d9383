"""`make bench`: runs the jobs named, or all of them."""

import sys

from host_tests.firmware.emulator import CIRCUITPYTHON, MICROPYTHON

from . import chains, circuitpython, drawing, front_panel, matrices, models, network, rgbmatrix, video

JOBS = {
    job.__name__: job
    for job in (
        chains.tlc59482_chain,
        chains.against_adafruit,
        chains.on_off_chain,
        front_panel.front_panel,
        matrices.grey_matrix,
        matrices.for_cameras,
        matrices.six_lines,
        matrices.rgb_matrix,
        matrices.multiplexed_tlc59482,
        matrices.viper_scan,
        matrices.wall,
        video.video_panel,
        video.video_dma,
        drawing.text,
        drawing.player,
        drawing.signs,
        network.receiver,
        network.pico_w,
        models.simulator,
        models.esp32_dma,
        rgbmatrix.hub75_micropython,
        rgbmatrix.hub75_circuitpython,
        rgbmatrix.hub75_rgbmatrix,
        circuitpython.circuitpython_grey,
        circuitpython.circuitpython_colour,
        circuitpython.circuitpython_pico_w,
    )
}

for image in (MICROPYTHON, CIRCUITPYTHON):
    if not image.exists():
        sys.exit(f"{image} is missing; run `make firmware`")
for name in sys.argv[1:]:
    if name not in JOBS:
        sys.exit(f"there is no job {name}; choose from {', '.join(JOBS)}")
for name in sys.argv[1:] or JOBS:
    print(JOBS[name].__doc__)
    for figure in JOBS[name]():
        print(figure, flush=True)
