"""Real noise and real damage. Each other tool gets the settings that score best against the truth."""
import itertools

import cv2
import numpy as np

from running import PICTURES, behind, beside, files_in, psnr, read_picture


def tuned_non_local_means(noisy, truth):
    return max(psnr(cv2.fastNlMeansDenoisingColored(noisy, None, brightness, factor * brightness), truth, 255)
               for brightness, factor in itertools.product((2, 3, 4.5), (1, 2)))


def cameras(folder, lacuna):
    """Noisy photographs NAME_real.*, each with the mean of many shots as NAME_mean.*"""
    yield "Files", "As taken", "Non-local means, tuned", "`fast`", "`balanced`", "`balanced` is behind on"
    paths = files_in(folder, PICTURES, lambda path: path.stem.endswith("_real"))
    for ending in sorted({path.suffix for path in paths}):
        scores = []
        for path in (path for path in paths if path.suffix == ending):
            noisy, truth = read_picture(path), read_picture(path.with_stem(path.stem[:-len("real")] + "mean"))
            ours = [read_picture(lacuna.restore(path, "--denoise", "auto", "--quality", quality))
                    for quality in ("fast", "balanced")]
            scores.append([tuned_non_local_means(noisy, truth), *(psnr(each, truth, 255) for each in (noisy, *ours))])
        peer, before, fast, balanced = np.transpose(scores)
        yield (f"{len(peer)} {ending}", f"{before.mean():.2f}", f"{peer.mean():.2f}", beside(fast, peer),
               beside(balanced, peer), behind(balanced, peer))


def dust_and_scratches(scan):
    """As in photo editors: the median, wherever it differs by more than a threshold."""
    for side, threshold in itertools.product((3, 5, 9), (20, 40, 60, 90)):
        median = cv2.medianBlur(scan, side)
        yield np.where(cv2.absdiff(scan, median).max(2, keepdims=True) > threshold, median, scan)


def top_hat_and_telea(scan):
    gray = cv2.cvtColor(scan, cv2.COLOR_BGR2GRAY)
    for hat, side, threshold in itertools.product((cv2.MORPH_TOPHAT, cv2.MORPH_BLACKHAT), (5, 9), (40, 70, 100)):
        marks = cv2.morphologyEx(gray, hat, np.ones((side, side), np.uint8)) > threshold
        yield cv2.inpaint(scan, cv2.dilate(marks.astype(np.uint8), None), 3, cv2.INPAINT_TELEA)


def film(folder, lacuna):
    """Damaged scans NAME.*, each with a retouched copy as NAME-retouched.*"""
    yield "Scan", "As scanned", "Median filter, tuned", "Top-hat and Telea, tuned", "Lacuna"
    for path in files_in(folder, PICTURES, lambda path: not path.stem.endswith("-retouched")):
        scan, truth = read_picture(path), read_picture(path.with_stem(path.stem + "-retouched"))
        tries = ([scan], dust_and_scratches(scan), top_hat_and_telea(scan),
                 [read_picture(lacuna.restore(path, "--find-damage"))])
        yield path.stem, *(f"{max(psnr(each, truth, 255) for each in results):.2f}" for results in tries)
