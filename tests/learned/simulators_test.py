"""Runs the simulators that the networks are trained on."""
import sys
import unittest
from pathlib import Path

import cv2
import numpy as np

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "resources/models/training"))

import camera  # noqa: E402
import damage  # noqa: E402
from photographs import Photographs  # noqa: E402

PHOTOGRAPHS = Photographs(ROOT / "resources/samples")


class DamageTest(unittest.TestCase):
    def test_every_kind_is_drawn_and_leaves_most_of_the_picture(self):
        for drawing in {*damage.PRINT, *damage.FILM, *damage.DECOYS, damage.marks.soft_spots}:
            with self.subTest(drawing.__name__):
                share = (drawing(np.random.default_rng(1)) > 40).mean()
                self.assertTrue(0.0003 < share < 0.3, share)

    def test_a_seed_gives_the_same_samples(self):
        first, again, other = (damage.DamageSimulator(PHOTOGRAPHS, 64, seed).sample() for seed in (1, 1, 2))
        np.testing.assert_array_equal(first.picture, again.picture)
        self.assertFalse(np.array_equal(first.picture, other.picture))

    def test_the_truth_is_where_the_picture_changed(self):
        simulator, inside, outside, untouched = damage.DamageSimulator(PHOTOGRAPHS, 96, 3), [], [], 0
        for _ in range(60):
            sample = simulator.sample()
            self.assertTrue((sample.reach >= sample.body).all())
            change = np.abs(sample.picture - cv2.resize(sample.clean.picture, (96, 96))).mean(2)
            inside.extend(change[sample.body > 0])
            outside.extend(change[sample.reach == 0])
            untouched += not sample.body.any()
        self.assertGreater(np.median(inside), 6 * np.median(outside))
        self.assertTrue(5 < untouched < 40, untouched)


class CameraTest(unittest.TestCase):
    def test_the_noise_is_what_was_added_and_has_its_level(self):
        simulator, deviations = camera.CameraSimulator(PHOTOGRAPHS, 48, 1), []
        for _ in range(80):
            sample = simulator.sample()
            clean = sample.picture - sample.noise
            self.assertTrue(clean.min() > -1e-5 and clean.max() < 1 + 1e-5)
            power = np.mean(sample.noise.mean(2) ** 2) + camera.FAINTEST ** 2
            self.assertAlmostEqual(np.exp(2 * sample.levels[..., 0]).mean() / power, 1, delta=0.15)
            deviations.append(sample.noise.std())
        self.assertTrue(min(deviations) == 0 and 0.005 < np.median(deviations) < 0.04)


if __name__ == "__main__":
    unittest.main()
