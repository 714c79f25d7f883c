"""The clean photographs that the simulators start from."""
from pathlib import Path

import cv2
import numpy as np

from arrays import Array, Random, from_bytes, resized, turned

LARGEST_SIDE = 1100


def read_photograph(path: Path) -> Array:
    picture = cv2.imread(str(path), cv2.IMREAD_COLOR)
    if picture is None:
        raise ValueError(f"{path} cannot be read as a picture")
    shrink = LARGEST_SIDE / max(picture.shape)
    if shrink < 1:
        picture = cv2.resize(picture, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    return cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)


class Photographs:
    """Every PNG and JPEG under a folder. Each is drawn the more often, the larger it is."""

    def __init__(self, folder: Path) -> None:
        paths = sorted(p for p in folder.rglob("*") if p.suffix.lower() in (".png", ".jpg", ".jpeg"))
        if not paths:
            raise ValueError(f"{folder} holds no PNG or JPEG files")
        self.pictures = [read_photograph(path) for path in paths]
        self.shares = np.cumsum([min(picture.shape[:2]) ** 1.5 for picture in self.pictures])

    def crop(self, random: Random, side: int, scale: float, turn: int) -> Array:
        """A square from anywhere, with about `scale` pixels for each of the photograph's."""
        picture = self.pictures[int(np.searchsorted(self.shares, random.uniform(0, self.shares[-1])))]
        height, width = picture.shape[:2]
        span = min(round(side / scale), height, width)
        x, y = random.integers(width - span + 1), random.integers(height - span + 1)
        return from_bytes(turned(resized(picture[y:y + span, x:x + span], side), turn))
