"""Simulated damage on gray pictures. `lacuna-cli degrade` makes it, so every tool gets the same."""
import cv2
import numpy as np
from skimage.restoration import denoise_nl_means, inpaint_biharmonic

from running import PICTURES, behind, beside, files_in, psnr, read_picture, timed

QUALITIES = ("fast", "balanced", "best")
# The flags of degrade, and the deviation of the noise without its outliers.
HOLES = {"Half of the pixels missing": ("--keep 0.5", 0), "80% missing": ("--keep 0.2", 0),
         "Scratches over 10%": ("--pattern scratches", 0), "Blocks over 10%": ("--pattern blocks", 0),
         "30% missing, `gaussian:0.0001`": ("--keep 0.7 --noise gaussian:0.0001", 0.01),
         "10% missing, `gmm:0.001,0.1,0.1`": ("--keep 0.9 --noise gmm:0.001,0.1,0.1", 0.001 ** 0.5)}
NOISES = {"White, `gaussian:0.0025`": 0.05, "Grain, `grain:0.0025,0.8`": 0.05, "Photon noise, `shot:60`": 0.09}


def read_gray(path):
    picture = read_picture(path, cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH)
    return picture / np.iinfo(picture.dtype).max


def cases(folder, lacuna, flags):
    """Each clean picture, with the paths of its damaged copy in 16 bits and of the mask."""
    for path in files_in(folder, PICTURES):
        clean, copy = read_gray(path), lacuna.scratch / "clean.png"
        cv2.imwrite(str(copy), np.round(clean * 65535).astype(np.uint16))
        yield clean, *lacuna.degrade(copy, *flags.split())


def as_bytes(picture):
    return np.round(np.clip(picture, 0, 1) * 255).astype(np.uint8)


def frequency_selective(damaged, missing):
    result = np.empty(damaged.shape, np.uint8)
    cv2.xphoto.inpaint(as_bytes(damaged), np.uint8(~missing), result, cv2.xphoto.INPAINT_FSR_FAST)
    return result / 255


def non_local_means(picture, sigma):
    return [denoise_nl_means(picture, 5, 6, factor * sigma, sigma=sigma) for factor in (0.5, 0.8, 1.2, 1.8)]


def other_fills(damaged, missing, sigma, outliers):
    """What the other tools give, and the seconds of FSR_FAST."""
    selective, seconds = timed(frequency_selective, damaged, missing)
    smooth = inpaint_biharmonic(damaged, missing)
    fills = [selective, smooth, cv2.inpaint(as_bytes(damaged), np.uint8(missing), 3, cv2.INPAINT_TELEA) / 255]
    if outliers:
        distance = np.abs(damaged - cv2.medianBlur(np.float32(smooth), 3))
        fills = [inpaint_biharmonic(damaged, missing | (distance > limit)) for limit in (0.1, 0.15, 0.25)]
    return fills + [each for fill in fills if sigma > 0 for each in non_local_means(fill, sigma)], seconds


def holes(folder, lacuna):
    """Any pictures, with holes of each kind, against OpenCV and scikit-image"""
    yield "Damage", "Best other tool", *(f"`{quality}`" for quality in QUALITIES), "`balanced` is behind on"
    seconds = np.zeros(1 + len(QUALITIES))
    for name, (flags, sigma) in HOLES.items():
        scores = []
        for clean, damaged, mask in cases(folder, lacuna, flags):
            fills, spent = other_fills(read_gray(damaged), read_gray(mask) > 0, sigma, "gmm" in flags)
            scores.append([max(psnr(fill, clean) for fill in fills)])
            seconds[0] += spent
            for number, quality in enumerate(QUALITIES, 1):
                result, spent = timed(lacuna.restore, damaged, "--mask", mask, "--quality", quality,
                                      "--denoise", "auto" if sigma > 0 else "off")
                scores[-1].append(psnr(read_gray(result), clean))
                seconds[number] += spent
        peer, *ours = np.transpose(scores)
        yield name, f"{peer.mean():.2f}", *(beside(each, peer) for each in ours), behind(ours[1], peer)
    yield "**Processor time, over FSR_FAST's**", *(f"{share:.2f}" for share in seconds / seconds[0]), ""


def noise(folder, lacuna):
    """Any pictures, with noise of each kind, against scikit-image"""
    yield "Noise", "Non-local means, tuned", "Lacuna", "Lacuna is behind on"
    for name, sigma in NOISES.items():
        scores = []
        for clean, damaged, _ in cases(folder, lacuna, "--pattern none --noise " + name.split("`")[1]):
            scores.append([max(psnr(each, clean) for each in non_local_means(read_gray(damaged), sigma)),
                           psnr(read_gray(lacuna.restore(damaged, "--denoise", "auto")), clean)])
        peer, ours = np.transpose(scores)
        yield name, f"{peer.mean():.2f}", beside(ours, peer), behind(ours, peer)


def published(folder, lacuna):
    """Any pictures, with the unclipped white noise that publications use"""
    yield "σ, of 255", "Lacuna"
    noisy = lacuna.scratch / "noisy.npy"
    for sigma in (15, 25, 50):
        random, scores = np.random.default_rng(sigma), []
        for clean in map(read_gray, files_in(folder, PICTURES)):
            np.save(noisy, random.normal(clean, sigma / 255))
            scores.append(psnr(np.clip(np.load(lacuna.restore(noisy, "--denoise", "auto")), 0, 1), clean))
        yield str(sigma), f"{np.mean(scores):.2f}"
