"""Two asyncio tasks share the matrix: one bounces a ball, and one counts the seconds."""

import asyncio

from wiring import hardware

with hardware.matrix() as matrix:
    ball, digits = matrix.color(255, 255, 0), matrix.color(0, 200, 255)

    async def bounce() -> None:
        step = 0
        wide, high = matrix.width - 10, matrix.height - 2
        while True:
            matrix.fill_rect(8, 0, matrix.width - 8, matrix.height, 0)
            matrix.fill_rect(8 + abs(step % (2 * wide) - wide), abs(step % (2 * high) - high), 2, 2, ball)
            matrix.show()
            await matrix.wait_async()
            await asyncio.sleep(0.05)
            step += 1

    async def count() -> None:
        while True:
            for digit in "0123456789":
                matrix.fill_rect(0, 0, 8, 8, 0)
                matrix.text(digit, 0, 0, digits, "5x7")
                await asyncio.sleep(1)

    async def main() -> None:
        # run() scans on boards that have neither PIO nor a timer, and idles on the others.
        await asyncio.gather(matrix.run(), bounce(), count())

    asyncio.run(main())
