"""The training loop, its options, and writing the result as ONNX."""
import argparse
import copy
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import onnx
import torch
from torch import Tensor

from arrays import Array
from unet import Convolution, UNet

PROCESSOR = Path("/proc/cpuinfo")
HAS_BFLOAT16 = PROCESSOR.exists() and "_bf16" in PROCESSOR.read_text()
# The layers that touch the picture or the outputs.
OUTER = ("stem", "head", "bypass")
# With less decay, deep layers that nothing normalises grow without bound, and die.
WEIGHT_DECAY = 0.1
# The shares of the learning rate and of the decay with which a run goes on from trained weights.
FINE_RATE, FINE_DECAY = 0.45, 0.2


def options(description: str, steps: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("photographs", type=Path, help="a folder of clean photographs")
    parser.add_argument("output", type=Path, help="the ONNX file to write")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--checkpoint", type=Path, help="a file that keeps the run's state, and resumes it")
    parser.add_argument("--start", type=Path, help="an ONNX file from an earlier run, to fine-tune at a lower rate")
    chosen = parser.parse_args()
    torch.manual_seed(chosen.seed)
    torch.set_num_threads(chosen.threads)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(0)
    return chosen


def batch(pictures: list[Array]) -> Tensor:
    return torch.from_numpy(np.stack(pictures)).permute(0, 3, 1, 2)


def run(network: UNet, pictures: Tensor) -> Tensor:
    """In bfloat16 where the processor has it, which is about three times as fast."""
    with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
        phases = network(pictures)
    return torch.pixel_shuffle(phases.contiguous(), 2).float()


def orthogonalised(matrix: Tensor) -> Tensor:
    """The matrix with its singular values near 1, by the quintic Newton-Schulz iteration of the Muon optimiser."""
    matrix = (matrix / (matrix.norm() + 1e-12)).to(torch.bfloat16 if HAS_BFLOAT16 else torch.float32)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix.float()


def export(network: UNet, file: Path) -> None:
    plain = copy.deepcopy(network).eval()
    for layer in plain.modules():
        if isinstance(layer, Convolution):
            layer.fold()
    # OpenCV runs it at any size, but release 4.10 cannot import it if the sides are left open.
    torch.onnx.export(plain, (torch.zeros(1, 3, 64, 64),), str(file), opset_version=11, dynamo=False,
                      input_names=["picture"])
    file.with_suffix(".txt").write_text(reference(copy.deepcopy(network).eval()))


def load(network: UNet, file: Path) -> None:
    stored = {each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in onnx.load(file).graph.initializer}
    for name, layer in network.named_modules():
        if isinstance(layer, Convolution):
            layer.unfold(stored[f"{name}.weight"], stored[f"{name}.bias"])


def reference(network: UNet) -> str:
    """Some outputs on a fixed pattern, as lines of x, y, output and value. A test holds the library to them."""
    channel, y, x = np.indices((3, 48, 64))
    pattern = np.where((x + 2 * y) % 61 < 2, 240, 60 + x % 90 + (x * x * 7 + y * y * 13 + channel * 29) % 17)
    outputs = torch.pixel_shuffle(network(torch.tensor(pattern[None] / 255 - 0.5, dtype=torch.float32)), 2)[0]
    places = ((number * 37 % 64, number * 17 % 48, number // 2 % len(outputs)) for number in range(60))
    return "".join(f"{column} {row} {output} {outputs[output, row, column]:.5f}\n" for column, row, output in places)


def fit(network: UNet, loss: Callable[[], Tensor], chosen: argparse.Namespace, rate: float) -> None:
    """Muon for the inner convolutions and Adam for the rest. The rate is held for a while, then falls to zero."""
    decay = WEIGHT_DECAY
    if chosen.start:
        load(network, chosen.start)
        rate, decay = FINE_RATE * rate, FINE_DECAY * decay
    network.to(memory_format=torch.channels_last)
    inner = [p for name, p in network.named_parameters() if p.ndim == 4 and not name.startswith(OUTER)]
    adam = torch.optim.Adam([p for p in network.parameters() if all(p is not q for q in inner)], betas=(0.9, 0.99))
    momenta, first = [torch.zeros_like(p) for p in inner], 0
    if chosen.checkpoint and chosen.checkpoint.exists():
        weights, moments, momenta, first = torch.load(chosen.checkpoint)
        network.load_state_dict(weights)
        adam.load_state_dict(moments)
    start, losses = time.monotonic(), []
    for step in range(first, chosen.steps):
        now = rate * min((step + 1) / 100, 1, (chosen.steps - step) / (0.6 * chosen.steps))
        network.zero_grad()
        value = loss()
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        adam.param_groups[0]["lr"] = now / 4
        adam.step()
        for weight, momentum in zip(inner, momenta):
            assert weight.grad is not None
            momentum.lerp_(weight.grad, 0.05)
            update = orthogonalised(weight.grad.lerp(momentum, 0.95).flatten(1))
            weight.data.mul_(1 - decay * now).sub_(update.view(weight.shape), alpha=now)
        losses.append(value.item())
        if (step + 1) % 500 == 0 or step + 1 == chosen.steps:
            print(f"step {step + 1}: loss {np.mean(losses):.4f} after {time.monotonic() - start:.0f} s", flush=True)
            losses.clear()
            if chosen.checkpoint:
                export(network, chosen.output)
                torch.save((network.state_dict(), adam.state_dict(), momenta, step + 1), chosen.checkpoint)
    export(network, chosen.output)
