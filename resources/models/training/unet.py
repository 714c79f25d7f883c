"""The small U-Net that Lacuna's networks share."""
import torch
from torch import Tensor, nn
from torch.nn import functional


class Convolution(nn.Conv2d):
    """A convolution whose kernel is a fixed function of its weights, which makes it easier to train.

    A residual one adds its input. One with a `contrast` is that much more sensitive to detail than to brightness.
    A normalised one is followed by batch normalisation. Each is a plain convolution in the exported file.
    """

    weight: Tensor
    bias: Tensor

    def __init__(self, inputs: int, outputs: int, size: int, stride: int = 1, gain: float = 1, residual: bool = False,
                 contrast: float = 1, normalised: bool = False) -> None:
        super().__init__(inputs, outputs, size, stride, (size - stride) // 2, bias=not normalised)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.01) if normalised else None
        self.residual, self.contrast = residual, contrast
        nn.init.normal_(self.weight, std=gain * (2 / (inputs * size * size)) ** 0.5)
        if self.bias is not None:
            nn.init.zeros_(self.bias)

    def kernel(self) -> Tensor:
        kernel: Tensor = self.weight
        if self.contrast != 1:
            mean = kernel.mean((2, 3), keepdim=True)
            kernel = self.contrast * (kernel - mean) + mean
        return kernel

    def fold(self) -> None:
        self.weight.data = self.kernel().detach()
        if self.norm:
            self.weight, self.bias = nn.utils.fuse_conv_bn_weights(
                self.weight, None, self.norm.running_mean, self.norm.running_var, self.norm.eps, self.norm.weight,
                self.norm.bias)
        if self.residual:
            self.weight.data += nn.init.dirac_(torch.empty(self.weight.shape))
        self.residual, self.contrast, self.norm = False, 1, None

    def unfold(self, weight: Tensor, bias: Tensor) -> None:
        """Takes the plain convolution of an exported file. Its normalisation stays folded in."""
        if self.residual:
            weight = weight - nn.init.dirac_(torch.empty(weight.shape))
        mean = weight.mean((2, 3), keepdim=True)
        self.weight.data = (weight - mean) / self.contrast + mean
        self.bias, self.norm = nn.Parameter(bias), None

    def forward(self, x: Tensor) -> Tensor:
        y = functional.conv2d(x, self.kernel(), self.bias, self.stride, self.padding)
        if self.norm:
            y = self.norm(y)
        return y.add_(x) if self.residual else y


def blocks(width: int, sizes: list[int], normalised: bool) -> nn.Sequential:
    return nn.Sequential(*(layer for size in sizes for layer in (
        Convolution(width, width, size, gain=0.4, residual=True, normalised=normalised), nn.ReLU(inplace=True))))


class UNet(nn.Module):
    """The first level has half the picture's size, and each next one half of that.

    `down` and `up` give the sizes of each level's convolutions. Once it is trained, nothing is pooled over the
    whole picture, so an output depends only on the pixels near it, and tiles give the same result as the whole.
    Each output comes as four channels of half the size, one for each pixel of a 2x2 block: OpenCV cannot shuffle
    pixels at a size that the file does not fix. A `bypass` adds a linear filter of the picture to the outputs.
    """

    def __init__(self, widths: list[int], down: list[list[int]], up: list[list[int]], outputs: int,
                 contrast: float, bypass: bool = False, normalised: bool = False) -> None:
        super().__init__()
        self.stem = Convolution(3, widths[0], 4, 2, contrast=contrast)
        self.halve = nn.ModuleList(Convolution(a, b, 2, 2, normalised=normalised) for a, b in zip(widths, widths[1:]))
        self.down = nn.ModuleList(blocks(width, sizes, normalised) for width, sizes in zip(widths, down))
        self.narrow = nn.ModuleList(Convolution(b, a, 1, gain=0.4, normalised=normalised)
                                    for a, b in zip(widths, widths[1:]))
        self.up = nn.ModuleList(blocks(width, sizes, normalised) for width, sizes in zip(widths, up))
        self.head = Convolution(widths[0], 4 * outputs, 3, gain=0.05)
        self.bypass = Convolution(3, 4 * outputs, 4, 2, gain=0.01, contrast=3 * contrast) if bypass else None

    def forward(self, picture: Tensor) -> Tensor:
        # The picture itself needs more than bfloat16's eight bits.
        with torch.autocast("cpu", enabled=False):
            x = self.stem(picture)
            direct = self.bypass(picture) if self.bypass else None
        x, skips = self.down[0](x.to(torch.bfloat16 if torch.is_autocast_enabled("cpu") else x.dtype).relu_()), []
        for number, halve in enumerate(self.halve):
            skips.append(x)
            x = self.down[number + 1](halve(x).relu_())
        for number in reversed(range(len(skips))):
            x = self.up[number](functional.interpolate(self.narrow[number](x), scale_factor=2.0).add_(skips[number]))
        phases: Tensor = self.head(x)
        return phases if direct is None else phases + direct
