"""The loops of show(): in viper where there is one, and otherwise in plain Python."""

import sys

from ..port.runtime import ViperImport
from ..port.validate import Unavailable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import kernels
else:
    try:
        if sys.implementation.name != "micropython":
            raise Unavailable
        with ViperImport():
            from . import kernels_viper as kernels
    except Unavailable:
        from . import kernels

__all__ = ["kernels"]
