"""The bytes of a frame that is not `bytes`: another buffer, a NumPy picture or a Pillow image."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Image(Protocol):
        @property
        def mode(self) -> str: ...
        @property
        def size(self) -> tuple[int, int]: ...


def as_bytes(frame: "Any", width: int, height: int) -> "bytes | memoryview":
    if hasattr(frame, "mode") and hasattr(frame, "convert"):
        if frame.size != (width, height):
            raise ValueError("the image is %dx%d; resize it to %dx%d" % (frame.size + (width, height)))
        return _of_an_image(frame)
    shape = tuple(getattr(frame, "shape", ()))
    if len(shape) > 1 and shape not in _shapes(width, height):
        raise ValueError(
            "the array's shape is %s; a frame is (%d, %d, 3), or (%d, %d) in grey: its height comes first"
            % (shape, height, width, height, width)
        )
    try:
        view = memoryview(frame)
        if not isinstance(frame, str) and (len(bytes(view[:1])) == 1 or getattr(view, "itemsize", 0) == 1):
            flat = getattr(view, "ndim", 1) == 1
            return view if flat else bytes(view)
    except TypeError:
        pass
    raise TypeError(
        "a frame must be bytes, a buffer of them or a Pillow image, not %s" % type(frame).__name__
    )


def _shapes(width: int, height: int) -> "tuple[tuple[int, ...], ...]":
    return (height, width, 3), (height, width), (height, width, 1), (height, 3 * width), (height * width, 3)


def _of_an_image(image: "Any") -> bytes:
    """What is transparent is dark."""
    from PIL import Image

    if image.mode.startswith("I;16"):  # Pillow would clip these at 255
        return bytes(image.getpixel((x, y)) >> 8 for y in range(image.height) for x in range(image.width))
    if image.mode == "La":
        image = image.convert("LA")
    black = Image.new("RGBA", image.size, "black")
    opaque = image.convert("RGBA") if image.has_transparency_data else image.convert("RGB").convert("RGBA")
    return Image.alpha_composite(black, opaque).convert("RGB").tobytes()
