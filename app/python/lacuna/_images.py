"""Between NumPy's arrays and the core's frames."""
from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array = NDArray[Any]


@dataclass(frozen=True)
class Layout:
    """How an array's axes lie: "yx", "yxc", "xyz", "xyzc", or one of those with "t" at the end."""

    axes: str
    dtype: Optional[np.dtype[Any]] = None

    @staticmethod
    def of_array(array: Array, colour: Optional[bool]) -> Layout:
        if colour is None:
            colour = array.ndim == 3 and array.shape[-1] in (3, 4)
        known = {3: "yxc", 4: "xyzc"} if colour else {2: "yx", 3: "xyz", 4: "xyzt"}
        if array.ndim not in known or (colour and array.shape[-1] > 4):
            raise ValueError(f"an array of shape {array.shape} is no picture, volume or series")
        return Layout(known[array.ndim], array.dtype)

    @staticmethod
    def of_frames(frames: Sequence[_core.Image]) -> Layout:
        channels, depth = np.asarray(frames[0]).shape[:2]
        space = "xyz" if depth > 1 or len(frames) > 1 else "yx"
        return Layout(space + "c" * (channels > 1) + "t" * (len(frames) > 1))

    def without(self, axes: str) -> Layout:
        return Layout("".join(axis for axis in self.axes if axis not in axes))

    def split(self, array: Array) -> list[Array]:
        """Contiguous frames that are indexed [channel, z, y, x]."""
        if array.ndim != len(self.axes):
            raise ValueError(f"an array of shape {array.shape} does not go with an image whose axes are {self.axes}")
        axes = self.axes + "".join(axis for axis in "tczyx" if axis not in self.axes)
        full = array.reshape(array.shape + (1,) * (5 - array.ndim)).transpose([axes.index(axis) for axis in "tczyx"])
        stored = {"bool": "uint8", "float16": "float32"}.get(array.dtype.name, array.dtype.name)
        if array.dtype.kind not in "biuf" or array.size == 0:
            raise ValueError(f"the array is empty, or its dtype {array.dtype} is not of real numbers")
        return [np.ascontiguousarray(frame, stored) for frame in full]

    def join(self, frames: Sequence[_core.Image]) -> Array:
        """The real values of the frames."""
        full = np.stack([np.asarray(frame) if frame.scale == (1, 0) else np.asarray(frame, float) * frame.scale[0]
                         + frame.scale[1] for frame in frames])
        order = ["tczyx".index(axis) for axis in self.axes]
        array = full.transpose(order + [axis for axis in range(5) if axis not in order])
        return np.ascontiguousarray(array.reshape(array.shape[:len(order)]), self.dtype)


class Image:
    """A picture, volume or series with its geometry and metadata, as read() gives it.

    It goes wherever an array does, and numpy.asarray() gives its `data`.
    """

    def __init__(self, frames: Sequence[_core.Image], layout: Layout) -> None:
        self.frames, self.layout = list(frames), layout

    @cached_property
    def data(self) -> Array:
        """The real values. They cannot be changed: change a copy, and write that `like` this image."""
        array = self.layout.join(self.frames)
        array.flags.writeable = False
        return array

    @property
    def spacing(self) -> tuple[float, ...]:
        """The size of a voxel along each of the array's axes in space."""
        return tuple(self.frames[0].spacing["xyz".index(axis)] for axis in self.layout.without("ct").axes)

    @property
    def affine(self) -> Optional[Array]:
        """The 4x4 matrix from a volume's [x, y, z] to millimetres right, anterior and superior, if the file has one."""
        rows = self.frames[0].affine
        return None if rows is None else np.array(rows + [[0, 0, 0, 1]])

    def __array__(self, dtype: Any = None, copy: Optional[bool] = None) -> Array:
        return np.array(self.data, dtype) if copy else np.asarray(self.data, dtype)


def image_of(given: ArrayLike, kind: Optional[str] = None, colour: Optional[bool] = None,
             spacing: Optional[Sequence[float]] = None, affine: Optional[ArrayLike] = None) -> Image:
    if isinstance(given, Image):
        if (kind, colour) != (None, None) or spacing is not None or affine is not None:
            raise ValueError("an Image has its own kind and geometry; give its data to choose others")
        return given
    array = np.asarray(given)
    layout = Layout.of_array(array, colour)
    if kind is None:
        is_photo = (layout.axes, array.dtype.name) in (("yx", "uint8"), ("yxc", "uint8"), ("yxc", "uint16"))
        kind = "photo" if is_photo else "measurement"
    rows = None
    if affine is not None:
        matrix = np.asarray(affine, float)
        if matrix.shape != (4, 4) or not np.isfinite(matrix).all() or "z" not in layout.axes:
            raise ValueError("an affine is a finite 4x4 matrix, and goes with a volume")
        rows, spacing = matrix[:3].tolist(), np.linalg.norm(matrix[:3, :3], axis=0).tolist()
    sizes = None
    if spacing is not None:
        in_space = layout.without("ct").axes
        if len(spacing) != len(in_space):
            raise ValueError(f"the spacing needs {len(in_space)} numbers, one for each axis in space")
        sizes = [float(dict(zip(in_space, spacing)).get(axis, 1)) for axis in "xyz"]
    return Image([_core.Image(frame, frame.dtype.name, kind, sizes, rows) for frame in layout.split(array)], layout)


def frames_beside(given: Optional[ArrayLike], layout: Layout) -> list[_core.Image]:
    """A mask or a reference has the image's axes, or serves for all of its frames."""
    if given is None:
        return []
    array = np.asarray(given)
    fitting = layout if array.ndim == len(layout.axes) else layout.without("t")
    return [_core.Image(frame, frame.dtype.name, "measurement", None, None) for frame in fitting.split(array)]


def masks_of(given: ArrayLike, mask: Optional[ArrayLike], layout: Layout) -> list[_core.Image]:
    """The mask, together with what a masked array hides. A pixel is missing if any of its channels is."""
    found: Optional[Array] = None
    for part in (mask, np.ma.getmaskarray(given) if np.ma.isMaskedArray(given) else None):
        if part is None:
            continue
        marks = np.asarray(part) != 0
        if "c" in layout.axes and marks.ndim == len(layout.axes):
            marks = marks.any(layout.axes.index("c"))
        found = marks if found is None else (marks.T | found.T).T
    return frames_beside(found, layout.without("c"))
