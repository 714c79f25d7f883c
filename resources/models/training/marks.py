"""Draws each kind of damage as a layer of opacity. Lengths are in the pixels of a small scan."""
import math

import cv2
import numpy as np

from arrays import Array, Random, blurred, chance, clouds, from_bytes, log_uniform, to_bytes

# A layer is SPAN pixels wide, and is drawn FINE times as large.
SPAN = 256
FINE = 3
SIDE = SPAN * FINE
# OpenCV takes coordinates with this many binary places.
SHIFT = 4


def canvas() -> Array:
    return np.zeros((SIDE, SIDE), np.uint8)


def fixed_point(points: Array) -> Array:
    return np.round(points * FINE * (1 << SHIFT)).astype(np.int32)


def wander(random: Random, steps: int, reach: float) -> Array:
    """A smooth random curve of about unit deviation, which forgets its value in `reach` steps."""
    knots = int(steps / reach) + 2
    return np.interp(np.arange(steps) / reach, np.arange(knots), random.normal(size=knots))


def path(start: Array, angles: Array, step: float) -> Array:
    return start + step * np.cumsum(np.column_stack([np.cos(angles), np.sin(angles)]), axis=0)


def stroke(layer: Array, points: Array, widths: Array | float, opacities: Array | float) -> None:
    """A line that is too thin to be drawn is made fainter instead."""
    fine = np.broadcast_to(widths, len(points)) * FINE
    values = (255 * np.clip(opacities, 0, 1) * np.minimum(fine / 1.5, 1)).tolist()
    thicknesses = np.maximum(np.round(fine - 0.7), 1).astype(int).tolist()
    ends = fixed_point(points).tolist()
    for start, end, value, thickness in zip(ends, ends[1:], values, thicknesses):
        if value > 8:
            cv2.line(layer, start, end, value, thickness, cv2.LINE_AA, SHIFT)


def blot(random: Random, layer: Array, centre: Array, radius: float, opacity: float, roughness: float) -> None:
    corners = int(random.integers(5, 10) + radius)
    angles = np.sort(random.uniform(0, 2 * math.pi, corners)) if roughness > 0.2 else np.arange(16) * math.pi / 8
    count = len(angles)
    radii = radius * np.exp(roughness * (wander(random, count, 3) + 0.5 * random.normal(size=count)))
    outline = radii * (np.cos(angles) + 1j * random.uniform(0.45, 1) * np.sin(angles))
    outline *= np.exp(2j * math.pi * random.random())
    points = centre + np.column_stack([outline.real, outline.imag])
    cv2.fillPoly(layer, [fixed_point(points)], 255 * opacity, cv2.LINE_AA, SHIFT)


def frayed(random: Random, layer: Array, amount: float, mottle: float) -> Array:
    """Gives marks ragged edges and an uneven opacity."""
    y, x = np.indices(layer.shape, np.float32)
    fine, coarse = FINE * random.uniform(1, 2.5), FINE * random.uniform(3, 8)
    x, y = (axis + np.float32(amount * FINE) * (clouds(random, SIDE, fine) + clouds(random, SIDE, coarse))
            for axis in (x, y))
    moved = from_bytes(cv2.remap(layer, x, y, cv2.INTER_LINEAR))
    return to_bytes(moved * np.clip(1 + mottle * (clouds(random, SIDE, FINE * random.uniform(1.2, 5)) - 0.3), 0, 1))


def somewhere(random: Random) -> Array:
    return random.uniform(0, SPAN, 2)


def crack(random: Random, layer: Array, start: Array, angle: float, length: float, width: float, depth: int) -> None:
    """A random walk with a slow drift, jitter and sudden turns. It breaks off, sheds chips and branches."""
    step = 2.0
    steps = max(int(length / step), 3)
    turns = random.normal(0, 0.6, steps) * (random.random(steps) < random.uniform(0, 0.04))
    angles = (angle + random.uniform(0.03, 0.4) * wander(random, steps, 30) + np.cumsum(turns)
              + random.uniform(0.03, 0.45) * wander(random, steps, random.uniform(1, 4)))
    points = path(start, angles, step)
    taper = np.minimum(np.linspace(random.uniform(1, 6), 0.15, steps), 1)
    swell = random.uniform(0.1, 0.5) * wander(random, steps, 14) + random.uniform(0, 0.35) * wander(random, steps, 2)
    widths = np.minimum(width * taper * np.exp(swell), 9)
    opacities = min(random.uniform(0.45, 1.2) + 0.1 * width, 1.1) + random.uniform(0, 0.25) * wander(random, steps, 8)
    if chance(random, 0.35):
        gaps = wander(random, steps, random.uniform(1.5, 6)) < random.uniform(-1, 0)
        opacities[gaps] *= random.uniform(0, 0.4)
    stroke(layer, points, widths, opacities)
    for at in random.integers(steps, size=random.poisson(length / 120 * random.random())):
        blot(random, layer, points[at], widths[at] * log_uniform(random, 0.7, 2.2), 1, 0.35)
    for at in random.integers(steps, size=random.poisson(length / 90 * random.random()) if depth else 0):
        crack(random, layer, points[at], angles[at] + random.choice([-1, 1]) * random.uniform(0.25, 1.6),
              length * log_uniform(random, 0.05, 0.6), max(width * random.uniform(0.35, 0.9), 0.5), depth - 1)


def cracks(random: Random) -> Array:
    layer, usual = canvas(), log_uniform(random, 0.7, 3.5)
    for _ in range(round(log_uniform(random, 3, 18) / math.sqrt(usual)) + 2):
        crack(random, layer, somewhere(random), random.uniform(0, 2 * math.pi), log_uniform(random, 25, 330),
              usual * log_uniform(random, 0.6, 1.5), 2)
    return frayed(random, layer, random.uniform(0, 0.4), random.uniform(0, 0.35))


def creases(random: Random) -> Array:
    """A fold is nearly straight: a soft band, in which the emulsion has broken here and there."""
    band, breaks = canvas(), canvas()
    for _ in range(random.integers(2, 5)):
        steps = random.integers(25, 150)
        angle = random.uniform(0, 2 * math.pi) if chance(random, 0.6) else random.integers(4) * math.pi / 2
        angles = angle + 0.1 * wander(random, steps, 40) + 0.12 * wander(random, steps, 3)
        points = path(somewhere(random), angles, 2)
        fading = np.minimum(3 * np.sin(np.linspace(0.1, 3, steps)), 1)
        stroke(band, points, random.uniform(1.5, 5), fading * random.uniform(0.15, 0.5))
        for _ in range(random.integers(1, 4)):
            aside = random.uniform(0.2, 1.3) * np.column_stack([wander(random, steps, 6), wander(random, steps, 6)])
            stroke(breaks, points + aside, log_uniform(random, 0.5, 2) * np.exp(0.4 * wander(random, steps, 3)),
                   fading * (random.uniform(0.2, 0.9) + 0.4 * wander(random, steps, 5)))
    return cv2.max(blurred(band, FINE * random.uniform(0.6, 1.5)), frayed(random, breaks, 0.25, 0.3))


def folds(random: Random) -> Array:
    """Where a print was folded hard, the paper has burst in a fibrous band. It thins out to a row of dashes."""
    layer = canvas()
    for _ in range(random.integers(4, 10)):
        steps, width = int(random.integers(30, 140)), log_uniform(random, 0.7, 7)
        angle = random.uniform(0, 2 * math.pi) if chance(random, 0.5) else random.integers(4) * math.pi / 2
        points = path(somewhere(random), angle + 0.15 * wander(random, steps, 30) + 0.2 * wander(random, steps, 3), 2)
        burst = np.exp(0.5 * wander(random, steps, 20)) * np.minimum(np.linspace(3, 0.3, steps), 1)
        for _ in range(round(width) + 1):
            aside = np.column_stack([wander(random, steps, 4), wander(random, steps, 4)]) * burst[:, None] * width / 3
            shown = wander(random, steps, random.uniform(1, 3)) < burst * random.uniform(0.3, 1.5) - 0.4
            stroke(layer, points + aside, log_uniform(random, 0.9, 2.6) * np.exp(0.3 * wander(random, steps, 2)),
                   shown * random.uniform(0.6, 1))
    return frayed(random, layer, random.uniform(0.1, 0.5), random.uniform(0, 0.3))


def crazing(random: Random) -> Array:
    """Where a print was bent, a bundle of fine cracks runs one way."""
    layer = canvas()
    for _ in range(random.integers(1, 4)):
        centre, angle = somewhere(random), random.uniform(0, math.pi)
        along, across = np.array([math.cos(angle), math.sin(angle)]), np.array([-math.sin(angle), math.cos(angle)])
        spread, width = log_uniform(random, 2, 14), log_uniform(random, 0.6, 1.5)
        for _ in range(random.integers(8, 45)):
            start = centre + along * random.normal(0, 55) + across * random.laplace(0, spread)
            crack(random, layer, start, random.normal(angle, 0.2) + math.pi * random.integers(2),
                  log_uniform(random, 8, 80), width * log_uniform(random, 0.6, 1.6), 1)
    return frayed(random, layer, random.uniform(0, 0.3), random.uniform(0, 0.3))


def tears(random: Random) -> Array:
    """A long band of torn paper. One edge runs true, and the other wanders."""
    layer = canvas()
    for _ in range(random.integers(1, 4)):
        steps, angle = int(random.integers(60, 170)), random.uniform(0, 2 * math.pi)
        angles = angle + random.uniform(0.05, 0.3) * wander(random, steps, 25) + 0.2 * wander(random, steps, 3)
        edge = path(somewhere(random), angles, 2)
        edge += edge[0] - edge[steps // 2]
        widths = log_uniform(random, 2.5, 9) * np.exp(0.45 * wander(random, steps, 15) + 0.2 * wander(random, steps, 2))
        other = edge + np.outer(widths * np.sin(np.linspace(0.1, 3, steps)) ** 0.5, [-math.sin(angle), math.cos(angle)])
        cv2.fillPoly(layer, [fixed_point(np.vstack([edge, other[::-1]]))], 255, cv2.LINE_AA, SHIFT)
        for at in random.integers(steps, size=random.poisson(3)):
            crack(random, layer, edge[at], random.uniform(0, 2 * math.pi), log_uniform(random, 8, 50), 1.2, 1)
    return frayed(random, layer, random.uniform(0.15, 0.5), random.uniform(0, 0.25))


def flakes(random: Random) -> Array:
    """Angular patches of bare paper, with crumbs around them and cracks that run into them."""
    layer = canvas()
    for _ in range(random.integers(3, 9)):
        centre, radius = somewhere(random), log_uniform(random, 2.5, 15)
        for _ in range(random.integers(1, 4)):
            blot(random, layer, centre + random.normal(0, radius * 0.6, 2), radius * random.uniform(0.5, 1), 1, 0.3)
        for _ in range(random.poisson(3)):
            blot(random, layer, centre + random.normal(0, radius * 1.5, 2), log_uniform(random, 0.6, 2.5), 1, 0.3)
        for _ in range(random.poisson(1.2)):
            crack(random, layer, centre, random.uniform(0, 2 * math.pi), radius + log_uniform(random, 10, 120),
                  log_uniform(random, 0.8, 3.5), 1)
    return frayed(random, layer, random.uniform(0.15, 0.6), random.uniform(0, 0.08))


def fractal(random: Random, finest: float, coarsest: float, roughness: float) -> Array:
    """Clouds of every size between the two, of unit deviation. Rougher ones have more of the fine sizes."""
    sizes = np.geomspace(finest, coarsest, 5)
    field = sum(clouds(random, SIDE, FINE * size) * np.float32(size ** (1 - roughness)) for size in sizes)
    return np.asarray((field - np.mean(field)) / np.std(field))


def peeling(random: Random) -> Array:
    """Damp and mould lift the emulsion in islands with ragged coasts, from crumbs to whole patches."""
    field = fractal(random, log_uniform(random, 1, 2.6), log_uniform(random, 12, 50), random.uniform(0.1, 0.6))
    return to_bytes((field - random.uniform(0.7, 2)) * log_uniform(random, 5, 30))


def scuffs(random: Random) -> Array:
    """A print that was rubbed has patches of many fine scratches, most of them one way, and of grit between them."""
    layer, angle, spread = canvas(), random.uniform(0, math.pi), log_uniform(random, 0.04, 0.8)
    for _ in range(round(log_uniform(random, 50, 300))):
        steps = round(log_uniform(random, 3, 45))
        heading = random.normal(angle, spread) if chance(random, 0.8) else random.uniform(0, math.pi)
        points = path(somewhere(random), heading + random.normal(0, 0.15) * np.linspace(0, 1, steps), 2.5)
        stroke(layer, points, log_uniform(random, 0.5, 2.2) * np.exp(0.3 * wander(random, steps, 3)),
               log_uniform(random, 0.35, 1) * (1 + 0.3 * wander(random, steps, 2)))
    grit = to_bytes((fractal(random, 1, 6, 0.8) - random.uniform(1.6, 2.8)) * 3)
    patches = np.clip(random.uniform(0.4, 1) + 0.5 * clouds(random, SIDE, FINE * random.uniform(25, 70)), 0, 1)
    return to_bytes(from_bytes(frayed(random, cv2.max(layer, grit), 0.2, 0.3)) * patches)


def fibre(random: Random, layer: Array, length: float, width: float, opacity: float) -> None:
    steps = max(int(length / 1.2), 3)
    curl = log_uniform(random, 0.15, 4) / math.sqrt(steps) / 3
    bends = curl * (random.normal(0, 0.7) + random.uniform(0, 1.2) * wander(random, steps, random.uniform(4, 25)))
    points = path(somewhere(random), random.uniform(0, 2 * math.pi) + np.cumsum(bends), 1.2)
    stroke(layer, points, width, opacity * (1 + random.uniform(0, 0.25) * wander(random, steps, 6)))


def dust(random: Random) -> Array:
    layer, usual, faintest = canvas(), log_uniform(random, 0.35, 2.4), random.uniform(0.25, 0.95)
    count = round(log_uniform(random, 15, 240) / usual)
    for _ in range(count):
        blot(random, layer, somewhere(random), min(usual * random.lognormal(0, 0.45), 5),
             random.uniform(faintest, 1), random.uniform(0, 0.4))
    for _ in range(random.poisson(min(count / 10, 10) * random.random())):
        fibre(random, layer, log_uniform(random, 3, 16), log_uniform(random, 0.5, 1.5), random.uniform(faintest, 1))
    return layer


def hairs(random: Random) -> Array:
    layer = canvas()
    for _ in range(round(log_uniform(random, 5, 36))):
        fibre(random, layer, log_uniform(random, 12, 100), log_uniform(random, 0.7, 2.8), random.uniform(0.5, 1))
    return layer


def fine_scratches(random: Random) -> Array:
    """Short scuffs, most often along the way that the film travels."""
    layer, along = canvas(), chance(random, 0.65)
    angle, spread = (0, 0.02) if along else (random.uniform(0, math.pi), log_uniform(random, 0.05, 2))
    for _ in range(round(log_uniform(random, 6, 70))):
        steps = round(log_uniform(random, 3, 40))
        angles = random.normal(angle, spread) + (0 if along else random.normal(0, 0.25)) * np.linspace(0, 1, steps)
        fading = np.sin(np.linspace(0.5, 2.8, steps)) * (1 + 0.25 * wander(random, steps, 2))
        stroke(layer, path(somewhere(random), angles, 1.6), log_uniform(random, 0.45, 1.4),
               fading * log_uniform(random, 0.25, 1))
    return layer


def long_scratches(random: Random) -> Array:
    """Straight through the whole frame."""
    layer, slope, steps = canvas(), random.normal(0, 0.015), SPAN // 4 + 2
    for _ in range(random.integers(1, 5)):
        y = random.uniform(0, SPAN)
        for _ in range(1 if chance(random, 0.7) else random.integers(2, 4)):
            angles = slope + random.uniform(0, 0.01) * wander(random, steps, 12)
            opacities = log_uniform(random, 0.25, 1) * (1 + random.uniform(0, 0.4) * wander(random, steps, 6))
            stroke(layer, path(np.array([-4, y]), angles, 4), log_uniform(random, 0.5, 2.2), opacities)
            y += random.uniform(2, 12)
    return layer


def soft_spots(random: Random) -> Array:
    """The shadows of dust on a sensor, and foxing on a print."""
    y, x = np.indices((SPAN, SPAN), np.float32)
    layer, usual = np.zeros((SPAN, SPAN), np.float32), log_uniform(random, 2.5, 8)
    for _ in range(random.integers(3, 12)):
        centre, radius = somewhere(random).tolist(), usual * random.uniform(0.7, 1.4)
        away = np.hypot(x - centre[0], (y - centre[1]) * random.uniform(0.85, 1.2)) / radius
        layer += random.uniform(0.35, 1) * np.exp(-np.minimum(away, 4) ** random.uniform(2, 5))
    return cv2.resize(to_bytes(layer), (SIDE, SIDE))
