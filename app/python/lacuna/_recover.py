"""Matrices from linear measurements, and penalties of the caller's own."""
from __future__ import annotations

from typing import Any, Callable, Mapping, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._images import Array, Image, Layout, frames_beside
from ._results import Callback, Result, adapted, result_of, warn_of

Proximal = Callable[[float, float], float]
Parameters = Optional[Mapping[str, Union[float, str]]]

_MATRIX = Layout("yx")


def _real(values: ArrayLike) -> Array:
    if np.iscomplexobj(values):
        raise ValueError("the measurements must be real; stack their real and imaginary parts")
    return np.ascontiguousarray(values, float).ravel()


def _scored_against(reference: Optional[ArrayLike], shape: tuple[int, ...]) -> Optional[_core.Image]:
    if reference is not None and np.shape(reference) != tuple(shape):
        raise ValueError(f"the reference is {np.shape(reference)} but the matrix is {shape}")
    return None if reference is None else frames_beside(np.asarray(reference, float), _MATRIX)[0]


def _result(found: _core._Recovered, mask: Optional[Array]) -> Result:
    matrix, trace, last, criterion, notes = found
    assert matrix is not None
    scores = {key: trace[-1][key] for key in ("psnr", "relative_error") if trace and trace[-1][key] is not None}
    report = dict(iterations=last["iteration"], rank=last["rank"], stop_criterion=criterion, notes=notes, **scores)
    return result_of(Image([matrix], _MATRIX), mask, trace, last, report)


def recover(operator: Any, b: ArrayLike, shape: tuple[int, int], *, solver: str = "irsvm-1",
            parameters: Parameters = None, norm: float = 0, proximal: Optional[Proximal] = None,
            penalty: Optional[Callable[[float], float]] = None, reference: Optional[ArrayLike] = None,
            callback: Optional[Callback] = None) -> Result:
    """Recovers a matrix X of this shape from b = operator(X.ravel()).

    `operator` is a SciPy LinearOperator, or a dense or sparse matrix. Its `norm` is found if it is 0. `solver` is one
    of the papers', which runs as published, unless `proximal` is given: see complete().
    """
    forward, adjoint = ((operator.matvec, operator.rmatvec) if hasattr(operator, "rmatvec")
                        else (operator.dot, operator.T.dot))
    measured = _real(b)
    if len(shape) != 2 or tuple(operator.shape) != (measured.size, shape[0] * shape[1]):
        raise ValueError(f"the operator is {operator.shape}, but there are {measured.size} measurements of {shape}")
    found = _core.recover(lambda x: _real(forward(np.frombuffer(x).copy())),
                          lambda y: _real(adjoint(np.frombuffer(y).copy())), shape, norm, measured.tolist(), solver,
                          dict(parameters or {}), proximal, penalty, _scored_against(reference, shape),
                          adapted(callback, _MATRIX))
    warn_of(found[4])
    return _result(found, None)


def complete(matrix: ArrayLike, mask: Optional[ArrayLike] = None, *, proximal: Proximal,
             penalty: Optional[Callable[[float], float]] = None, parameters: Parameters = None,
             reference: Optional[ArrayLike] = None, callback: Optional[Callback] = None) -> Result:
    """Minimises half the squared misfit on the known entries, plus a penalty on each singular value.

    proximal(value, step) is the x that minimises (x - value)**2 / 2 + step * penalty(x). Without `penalty` itself the
    trace's objective is the misfit alone. `parameters` may set "max-iterations", and "svd" to "full".
    """
    values = np.ma.filled(np.ma.array(matrix, float, copy=True), np.nan)
    if values.ndim != 2 or (mask is not None and np.shape(mask) != values.shape):
        raise ValueError("the matrix must have two axes, and the mask its shape")
    if mask is not None:
        values[np.asarray(mask) != 0] = np.nan
    found = _core.complete(frames_beside(values, _MATRIX)[0], dict(parameters or {}), proximal, penalty,
                           _scored_against(reference, values.shape), adapted(callback, _MATRIX))
    warn_of(found[4])
    return _result(found, ~np.isfinite(values))
