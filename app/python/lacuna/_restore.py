"""The commands of lacuna-cli, on arrays. Each builds the recipe that the same options give there."""
from __future__ import annotations

import json
from typing import Any, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._images import Array, Image, Layout, frames_beside, image_of, masks_of
from ._results import Callback, Result, adapted, result_of, warn_of


def _recipe(**fields: Any) -> str:
    return json.dumps({"format": "lacuna-recipe", "version": 3, **fields}, default=lambda value: value.tolist())


def _marks(frames: Sequence[_core.Image], layout: Layout) -> Array:
    return layout.without("c").join(frames) != 0


def restore(image: ArrayLike, mask: Optional[ArrayLike] = None, *, solver: Optional[str] = None,
            denoise: Union[str, float, bool] = "off", quality: str = "balanced",
            parameters: Optional[Mapping[str, Union[float, str]]] = None, reference: Optional[ArrayLike] = None,
            callback: Optional[Callback] = None, find_damage: Union[bool, Mapping[str, Any]] = False,
            lesions: bool = False, grow: int = 0, source: Optional[ArrayLike] = None, axis: str = "z",
            value_range: Optional[tuple[float, float]] = None, spacing: Optional[Sequence[float]] = None,
            kind: Optional[str] = None, colour: Optional[bool] = None) -> Result:
    """Fills the missing pixels, and removes noise if `denoise` is "auto" or a deviation.

    Missing are the pixels that `mask` marks, NaN, and what a masked array hides. solvers() lists the solvers and their
    `parameters`. `reference` is the clean image, for scores alone. `callback` gets each Iterate on the caller's thread,
    and stops the run by returning True. `find_damage` may be a dict of "sensitivity", "size" and "tone". `spacing` is
    the size of a voxel along each axis. `kind` is "photo", "measurement", "scan" or "table", and `colour` says whether
    the last axis holds channels; both are guessed if they are None.
    """
    given = image_of(image, kind, colour, spacing)
    layout = given.layout
    search = None if find_damage is False else {} if find_damage is True else find_damage
    recipe = _recipe(solver=solver or _core.usual_solver(given.frames[0]), denoise=denoise, quality=quality,
                     parameters=dict(parameters or {}), find_damage=search, lesions=lesions, grow=grow, axis=axis,
                     range=value_range)
    area = None if source is None else frames_beside(np.asarray(source) != 0, layout.without("ct"))[0]
    clean = reference.frames if isinstance(reference, Image) else frames_beside(reference, layout)
    frames, holes, trace, last, text = _core.restore((given.frames, masks_of(image, mask, layout), clean, area), recipe,
                                                     adapted(callback, layout))
    report = json.loads(text)
    warn_of(report["notes"])
    return result_of(Image(frames, layout), _marks(holes, layout), trace, last, report)


def degrade(clean: ArrayLike, keep: Optional[float] = None, *, pattern: str = "random", noise: Optional[str] = None,
            seed: int = 1, axis: str = "z", value_range: Optional[tuple[float, float]] = None,
            spacing: Optional[Sequence[float]] = None, kind: Optional[str] = None,
            colour: Optional[bool] = None) -> tuple[Array, Array]:
    """Returns a damaged copy, with zeros in its holes, and its mask. A seed means the same on every machine.

    `keep` is the share of pixels that stays, and `noise` a model such as "gaussian:0.001" or "gmm:0.001,0.1,0.1".
    """
    given = image_of(clean, kind, colour, spacing)
    recipe = _recipe(damage=dict(pattern=pattern, keep=keep, noise=noise, seed=seed), axis=axis, range=value_range)
    frames, holes, notes = _core.prepare((given.frames, masks_of(clean, None, given.layout), [], None), recipe)
    warn_of(notes)
    return given.layout.join(frames), _marks(holes, given.layout)


def find_damage(photo: ArrayLike, *, sensitivity: float = 0.5, size: Union[float, str] = "auto", marks: str = "both",
                kind: Optional[str] = None, colour: Optional[bool] = None) -> Array:
    """Returns a mask of the dust, hairs, scratches and cracks, or of the slices of a series that lost their signal.

    `size` is the width of the widest mark in pixels, and `marks` is "both", "bright" or "dark".
    """
    given = image_of(photo, kind, colour)
    recipe = _recipe(find_damage=dict(sensitivity=sensitivity, size=size, tone=marks))
    return _marks(_core.prepare((given.frames, masks_of(photo, None, given.layout), [], None), recipe)[1], given.layout)


def estimate_noise(image: ArrayLike, mask: Optional[ArrayLike] = None, *,
                   value_range: Optional[tuple[float, float]] = None, spacing: Optional[Sequence[float]] = None,
                   kind: Optional[str] = None, colour: Optional[bool] = None) -> dict[str, Any]:
    """Returns the model that denoise="auto" starts from, as "noise" in a report.

    Deviations are on the 0-1 scale. With value_range=(0, 1) they are in the array's own units.
    """
    given = image_of(image, kind, colour, spacing)
    text = _core.noise((given.frames, masks_of(image, mask, given.layout), [], None),
                       _recipe(denoise="auto", range=value_range))
    return dict(json.loads(text)["noise"])


def solvers() -> list[dict[str, Any]]:
    """Returns each solver's id, help and parameters, the default first."""
    return list(json.loads(_core.solvers()))


def set_threads(count: int) -> None:
    """Sets how many threads a run uses. 0 stands for one on each core. No result depends on it."""
    if not 0 <= count <= 1024:
        raise ValueError("the number of threads must be from 0 to 1024")
    _core.set_threads(count)
