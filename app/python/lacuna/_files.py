"""Reading and writing, in every format of the command line."""
from __future__ import annotations

import os
from typing import Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._images import Image, Layout, image_of
from ._results import Result, warn_of

Path = Union[str, bytes, "os.PathLike[str]"]


def read(path: Path, frame: Optional[int] = None) -> Image:
    """Reads a file or a DICOM folder: all frames of 4-D data, or the one that is named."""
    frames, notes = _core.read(os.fsencode(path), frame)
    warn_of(notes)
    return Image(frames, Layout.of_frames(frames))


def write(path: Path, image: Union[ArrayLike, Result], *, like: Optional[Image] = None,
          spacing: Optional[Sequence[float]] = None, affine: Optional[ArrayLike] = None,
          colour: Optional[bool] = None, overwrite: bool = False) -> None:
    """Writes in the format that the extension names.

    An Image or a Result has its own geometry and metadata. An array takes those of `like`, or has only the `spacing`
    or the `affine` that is given.
    """
    given = image.output if isinstance(image, Result) else image
    if like is None:
        frames = image_of(given, None, colour, spacing, affine).frames
    else:
        array = np.asarray(given)
        layout = like.layout if array.ndim == len(like.layout.axes) else like.layout.without("ct")
        frames = [_core.Image(frame, frame.dtype.name, like.frames[0]) for frame in layout.split(array)]
    warn_of(_core.write(os.fsencode(path), frames, overwrite))
