"""Inpainting and denoising by low-rank optimisation.

Arrays are indexed [row, column] or [row, column, channel] for pictures, [x, y, z] for volumes, and [x, y, z, frame]
for series. A mask is true where a pixel is missing. Bad input raises ValueError, a file that cannot be read or written
raises OSError, and remarks come as warnings of the class Note.
"""
import os

from . import _core
from ._files import read, write
from ._images import Image
from ._recover import complete, recover
from ._restore import degrade, estimate_noise, find_damage, restore, set_threads, solvers
from ._results import Iterate, Note, Result

__all__ = ["Image", "Iterate", "Note", "Result", "complete", "degrade", "estimate_noise", "find_damage", "read",
           "recover", "restore", "set_threads", "solvers", "write"]
__version__ = _core.version

# A wheel has the reader in the package, and an installation under its prefix.
for _place in ("lacuna-reader", "../../../../libexec/lacuna/lacuna-reader"):
    if os.path.exists(_reader := os.path.join(os.path.dirname(__file__), _place)):
        _core.set_reader(os.fsencode(_reader))
