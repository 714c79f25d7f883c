"""Trains the network that separates noise from picture."""
import torch
from torch import Tensor

from camera import CameraSimulator
from fitting import batch, fit, options, run
from photographs import Photographs
from unet import UNet

CROPS = 12
SIDE = 96
# The first three outputs are the noise over UNIT, and the other two its logarithmic levels over UNIT.
UNIT = 0.02


def main() -> None:
    chosen = options(__doc__, steps=32000)
    simulator = CameraSimulator(Photographs(chosen.photographs), SIDE, chosen.seed)
    network = UNet([32, 64, 80, 80], down=[[3], [3, 3], [3, 3], [3]], up=[[3, 3], [3], [3]], outputs=5, contrast=16,
                   bypass=True)

    def loss() -> Tensor:
        samples = [simulator.sample() for _ in range(CROPS)]
        found = run(network, batch([sample.picture for sample in samples]) - 0.5)
        errors = (found[:, :3] * UNIT - batch([sample.noise for sample in samples])).square().mean((1, 2, 3))
        levels = batch([sample.levels for sample in samples]) - torch.tensor(UNIT).log()
        # The logarithm makes a decibel count alike in strong noise and in weak.
        return (errors + 2e-5).log().mean() + 0.3 * (found[:, 3:] - levels).abs().mean()

    fit(network, loss, chosen, rate=0.003)


if __name__ == "__main__":
    main()
