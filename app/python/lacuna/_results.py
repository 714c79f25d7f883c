"""What a run gives."""
from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Optional

import numpy as np

from . import _core
from ._images import Array, Image, Layout


class Note(UserWarning):
    """A remark on what was assumed or lost."""


@dataclass(frozen=True)
class Iterate:
    """The state after one iteration. `image` is set only for a callback, and holds the one frame `frame`."""

    iteration: int
    seconds: float
    objective: Optional[float]
    residual: float
    rank: Optional[int]
    singular_values: Array
    lower_bound: float
    guaranteed: bool
    psnr: Optional[float]
    relative_error: Optional[float]
    image: Optional[Array] = None
    frame: int = 0


Callback = Callable[[Iterate], Any]


@dataclass(frozen=True)
class Result:
    """The restored `image`, in the input's shape and dtype, and how it came about.

    `mask` is what was filled. `lower_bound` is the main bound on the nonzero `singular_values`, and `guaranteed` says
    whether it is proven for this result. `report` is that of the command line. `output` has the input's geometry and
    metadata, and is what write() takes.
    """

    image: Array
    mask: Optional[Array]
    trace: list[Iterate]
    singular_values: Array
    lower_bound: float
    guaranteed: bool
    report: dict[str, Any]
    output: Image


def iterate_of(fields: dict[str, Any], **more: Any) -> Iterate:
    fields = {**fields, "singular_values": np.array(fields["singular_values"])}
    return Iterate(**fields, **more)


def result_of(output: Image, mask: Optional[Array], trace: list[dict[str, Any]], last: dict[str, Any],
              report: dict[str, Any]) -> Result:
    end = iterate_of(last)
    return Result(output.layout.join(output.frames), mask, [iterate_of(fields) for fields in trace],
                  end.singular_values, end.lower_bound, end.guaranteed, report, output)


def adapted(callback: Optional[Callback], layout: Layout
            ) -> Optional[Callable[[dict[str, Any], _core.Image, int], bool]]:
    if callback is None:
        return None
    show, one_frame = callback, Layout(layout.without("t").axes, layout.dtype)

    def call(fields: dict[str, Any], image: _core.Image, frame: int) -> bool:
        answer = show(iterate_of(fields, image=one_frame.join([image]), frame=frame))
        return isinstance(answer, (bool, np.bool_)) and bool(answer)
    return call


def warn_of(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, Note, stacklevel=3)
