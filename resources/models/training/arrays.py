"""What the simulators share: the array type, and small operations on pictures."""
import io
import math
from typing import Any

import cv2
import numpy as np
import numpy.typing as npt
from PIL import Image

# Pictures are float32 from 0 to 1, as rows x columns x RGB. Layers of opacity have no third axis.
Array = npt.NDArray[Any]
Random = np.random.Generator

LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def log_uniform(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def chance(random: Random, probability: float) -> bool:
    return random.random() < probability


def blurred(picture: Array, sigma: float) -> Array:
    return picture if sigma < 0.25 else cv2.GaussianBlur(picture, (0, 0), sigma)


def sharpened(picture: Array, amount: float, radius: float) -> Array:
    return cv2.addWeighted(picture, 1 + amount, blurred(picture, radius), -amount, 0) if amount else picture


def resized(picture: Array, side: int) -> Array:
    if side >= len(picture):
        return picture if side == len(picture) else cv2.resize(picture, (side, side), interpolation=cv2.INTER_CUBIC)
    # This is close to INTER_AREA, and several times as quick.
    box = round(len(picture) / side)
    return cv2.resize(cv2.blur(picture, (box, box)) if box > 1 else picture, (side, side))


def turned(picture: Array, turn: int) -> Array:
    """One of the square's eight symmetries."""
    if turn & 1:
        picture = cv2.flip(picture, 0)
    if turn & 2:
        picture = cv2.flip(picture, 1)
    return cv2.transpose(picture) if turn & 4 else picture


def in_colour(layer: Array) -> Array:
    return cv2.merge([layer] * 3)


def luma(picture: Array) -> Array:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)


def recoloured(picture: Array, matrix: Array, offset: Array | float = 0) -> Array:
    """Applies an affine map to each pixel's colour."""
    return cv2.transform(picture, np.column_stack([matrix, np.broadcast_to(offset, 3)]))


def clouds(random: Random, side: int, scale: float) -> Array:
    """Smooth noise of about unit deviation, whose features are `scale` pixels wide."""
    cells = max(2, round(side / scale))
    return resized(random.standard_normal((cells, cells), np.float32), side)


def to_bytes(picture: Array) -> Array:
    return cv2.convertScaleAbs(np.maximum(picture, 0), alpha=255)


def from_bytes(picture: Array) -> Array:
    return np.multiply(picture, np.float32(1 / 255), dtype=np.float32)


def compressed(picture: Array, quality: int, subsampling: int = 2) -> Array:
    """After a round trip through JPEG, whose colour is halved along `subsampling` axes."""
    file = io.BytesIO()
    Image.fromarray(to_bytes(picture)).save(file, "JPEG", quality=quality, subsampling=subsampling)
    return from_bytes(np.asarray(Image.open(file)))


class WhiteNoise:
    """Cuts pieces from one large field of Gaussian noise, which is far quicker than drawing them."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.field = random.standard_normal(1 << 22, np.float32)

    def __call__(self, *shape: int) -> Array:
        size = math.prod(shape)
        start = self.random.integers(len(self.field) - size)
        return self.field[start:start + size].reshape(shape)
