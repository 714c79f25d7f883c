"""Makes noisy photographs from clean ones, as cameras and film do."""
import math
from typing import NamedTuple

import cv2
import numpy as np

from arrays import (LUMA, Array, WhiteNoise, blurred, chance, clouds, compressed, from_bytes, in_colour, log_uniform,
                    luma, recoloured, resized, sharpened, to_bytes)
from photographs import Photographs

# Takes RGB to a brightness and two colour differences, and keeps lengths.
OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
# A picture is made this much larger than it is wanted, so that JPEG's grid falls anywhere.
MARGIN = 8
# Less noise than this cannot be told from none.
FAINTEST = 0.001


class Sample(NamedTuple):
    picture: Array
    noise: Array
    # The logarithm of the noise's local deviation: in the brightness, and in the colour differences.
    levels: Array


class CameraSimulator:
    def __init__(self, photographs: Photographs, side: int, seed: int) -> None:
        self.photographs, self.side = photographs, side
        self.random = np.random.default_rng(seed)
        self.white = WhiteNoise(self.random)

    def sample(self) -> Sample:
        random, kind = self.random, self.random.random()
        if kind < 0.64:
            clean = self.scene(log_uniform(random, 0.7, 3.5), gray=False)
            noisy = clean + self.camera_noise(clean)
            if chance(random, 0.1):
                clean, noisy = in_colour(luma(clean)), in_colour(luma(noisy))
            noisy = self.stored(noisy, 0.8)
        elif kind < 0.86:
            gray = chance(random, 0.6)
            clean = self.scene(log_uniform(random, 0.5, 2.5), gray)
            noisy = clean + self.plain_noise(clean, gray)
            noisy = self.stored(noisy, 0.4) if chance(random, 0.5) else noisy
        else:
            clean = self.scene(log_uniform(random, 0.45, 1.6), chance(random, 0.6))
            noisy = clean
        x, y = random.integers(MARGIN, size=2)
        noisy, clean = (picture[y:y + self.side, x:x + self.side] for picture in (noisy, clean))
        noise: Array = noisy - clean
        power = cv2.blur(np.square(recoloured(noise, OPPONENT)), (21, 21))
        power = np.dstack([power[..., 0] / 3, (power[..., 1] + power[..., 2]) / 2])
        return Sample(noisy, noise, np.log(np.maximum(power, 0) + FAINTEST ** 2) / 2)

    def scene(self, scale: float, gray: bool) -> Array:
        random, side = self.random, self.side + MARGIN
        scene = self.photographs.crop(random, side, scale, int(random.integers(8)))
        if chance(random, 0.08):
            scene = scene * in_colour(self.weave(side))
        if scale > 1.3:
            # Enlarging shows the steps of the photograph's 8 bits.
            scene = blurred(scene, random.uniform(0.2, 0.4) * scale)
        if chance(random, 0.3):
            scene = sharpened(scene, random.uniform(0.3, 1), random.uniform(0.8, 2))
        gain = log_uniform(random, 0.25, 1) if chance(random, 0.45) else 1
        saturation = 0 if gray else random.uniform(0.3, 1.1)
        mix = saturation * np.eye(3) + (1 - saturation) * LUMA
        scene = recoloured(scene, gain * mix[random.permutation(3) if chance(random, 0.2) else slice(None)],
                           (1 - gain) * random.random() ** 2)
        return np.clip(scene, 0, 1)

    def weave(self, side: int) -> Array:
        """Stripes and cloth, which are as fine as noise and must stay."""
        random = self.random
        y, x = np.indices((side, side), np.float32)
        warp, pattern = random.uniform(0, 4) * clouds(random, side, random.uniform(15, 60)), np.zeros_like(x)
        for _ in range(random.integers(1, 3)):
            angle, period = random.uniform(0, math.pi), log_uniform(random, 2.5, 12)
            pattern += np.sin((x * math.cos(angle) + y * math.sin(angle) + warp) * (2 * math.pi / period))
        return 1 + log_uniform(random, 0.02, 0.4) * np.clip(clouds(random, side, 50) + 0.7, 0, 1) * pattern

    def camera_noise(self, clean: Array) -> Array:
        """Photon and read noise on a Bayer mosaic, taken through the camera's steps."""
        random = self.random
        zoom = log_uniform(random, 0.6, 2) if chance(random, 0.25) else 1
        scene = resized(clean, 2 * round(len(clean) / zoom / 2))
        side, toe = len(scene), random.uniform(0.02, 0.15)
        linear = np.square(np.maximum(scene, 0) + toe)
        gains = np.array([random.uniform(1.2, 2.6), 1, random.uniform(1.2, 2.8)])
        crosstalk = random.uniform(0, 0.5, (3, 3)) * [[0, 1.5, 0.3], [0.5, 0, 0.8], [0.2, 1.2, 0]]
        develop = (np.diag(1 + crosstalk.sum(1)) - crosstalk) * gains
        raw = np.maximum(mosaic(recoloured(linear, np.linalg.inv(develop))), 0)
        shot = log_uniform(random, 0.012, 0.13)
        deviation = shot * np.sqrt(raw + log_uniform(random, 0.002, 0.06))
        noise = recoloured(self.demosaiced(raw, deviation * self.white(side, side)), develop)
        noise = np.sqrt(np.maximum(linear + noise, toe ** 2 * random.uniform(0.5, 1))) - np.sqrt(linear)
        # A tone curve's shoulder flattens the noise of highlights.
        noise *= 1 - random.uniform(0, 0.8) * np.square(scene)
        return resized(self.smoothed(scene, noise), len(clean))

    def demosaiced(self, raw: Array, noise: Array) -> Array:
        """What becomes of the noise when green is interpolated, and the other colours follow it or do not."""
        code = cv2.COLOR_BayerBG2RGB_EA if chance(self.random, 0.5) else cv2.COLOR_BayerBG2RGB

        def interpolated(values: Array) -> Array:
            return cv2.cvtColor(np.clip(values * 20000 + 20000, 0, 65535).astype(np.uint16), code).astype(np.float32)

        colours = (interpolated(raw + noise) - interpolated(raw)) / 20000
        detail = noise - cv2.GaussianBlur(noise, (3, 3), 0)
        return colours + in_colour(detail * self.random.uniform(0, 0.7))

    def smoothed(self, scene: Array, noise: Array) -> Array:
        """The camera smooths colour widely, and brightness where it sees no detail. Then it sharpens."""
        random = self.random
        bright = luma(noise)
        colour = noise - in_colour(bright)
        if chance(random, 0.85):
            radius = log_uniform(random, 0.7, 4.5)
            colour = cv2.addWeighted(blurred(colour, radius), random.uniform(0.7, 1) * radius ** random.uniform(0, 0.5),
                                     colour, random.uniform(0, 0.5) ** 2, 0)
        if chance(random, 0.5):
            colour = colour * random.uniform(0.15, 0.8)
        if chance(random, 0.65):
            radius = log_uniform(random, 0.6, 2)
            seen = luma(scene) + bright
            energy = blurred(np.square(seen - blurred(seen, radius)), random.uniform(0, 1.5))
            detail = bright - blurred(bright, radius)
            calm = float(np.mean(np.square(detail))) * log_uniform(random, 1, 12) + 1e-12
            bright = bright - detail * (random.uniform(0.4, 1) * calm / (calm + energy))
        bright = blurred(bright, random.uniform(0, 1))
        if chance(random, 0.6):
            bright = sharpened(bright, random.uniform(0.3, 1.5), random.uniform(0.7, 2))
        return colour + in_colour(bright)

    def plain_noise(self, clean: Array, gray: bool) -> Array:
        """White noise or film grain."""
        random, side, grainy = self.random, len(clean), chance(self.random, 0.55)
        gray = gray or chance(random, 0.35)
        planes = [self.white(side, side) for _ in range(1 if gray else 3)]
        sigma = log_uniform(random, 0.006, 0.06 if grainy else 0.2)
        if grainy:
            radii = log_uniform(random, 0.45, 1.3) * random.uniform(0.85, 1.15, 2)
            white = random.uniform(0, 0.2) * chance(random, 0.4)
            planes = [cv2.GaussianBlur(plane, (0, 0), radii[0], sigmaY=radii[1]) + white * plane for plane in planes]
        noise = in_colour(planes[0]) if gray else cv2.merge(planes)
        if not gray and chance(random, 0.5):
            noise = recoloured(noise, np.eye(3) + random.uniform(0, 2))
        noise = noise * np.float32(sigma / noise.std())
        if chance(random, 0.3):
            light = clean if chance(random, 0.7) else 2 * clean * (1 - clean)
            noise *= np.sqrt(light + log_uniform(random, 0.005, 0.3))
        if chance(random, 0.15):
            noise *= in_colour(np.exp(0.25 * clouds(random, side, 90)))
        return noise

    def stored(self, picture: Array, share_of_jpeg: float) -> Array:
        random = self.random
        if not chance(random, share_of_jpeg):
            return from_bytes(to_bytes(picture))
        quality = int(100 - log_uniform(random, 2, 45))
        return compressed(picture, quality, int(random.integers(3)))


def mosaic(picture: Array) -> Array:
    raw = picture[..., 1].copy()
    raw[::2, ::2], raw[1::2, 1::2] = picture[::2, ::2, 0], picture[1::2, 1::2, 2]
    return raw
