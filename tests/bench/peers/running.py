"""Running programs, finding files and scoring. A table is a generator of rows, and the first is its heading."""
import resource
import subprocess

import cv2
import numpy as np

PICTURES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp")
SCANS = (".nii", ".nii.gz")


class Failure(Exception):
    pass


def processor_seconds():
    """Of this process and of those that it has waited for, over all cores."""
    uses = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(use.ru_utime + use.ru_stime for use in uses)


def timed(function, *arguments):
    start = processor_seconds()
    return function(*arguments), processor_seconds() - start


def run(*command):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        raise Failure(f"{command[0]} failed: {done.stderr.strip()}")


class Lacuna:
    def __init__(self, program, scratch):
        self.program, self.scratch = program, scratch

    def restore(self, source, *flags):
        """Returns the result's path. Nothing that is compressed with loss is written."""
        ending = ".png" if source.name.lower().endswith(PICTURES) else ".npy" if source.suffix == ".npy" else ".nii"
        result = self.scratch / ("restored" + ending)
        run(self.program, "restore", source, "-o", result, "--force", "--quiet", *flags)
        return result

    def degrade(self, source, *flags):
        """Returns the paths of the damaged image, in the source's format, and of its mask."""
        damaged, mask = (self.scratch / (name + source.suffix) for name in ("damaged", "mask"))
        run(self.program, "degrade", source, "-o", damaged, "--mask-out", mask, "--force", "--quiet", *flags)
        return damaged, mask


def files_in(folder, endings, wanted=lambda path: True):
    found = [path for path in sorted(folder.iterdir()) if path.name.lower().endswith(endings) and wanted(path)]
    if not found:
        raise Failure(f"{folder} holds none of the files that this table needs; see --help")
    return found


def read_picture(path, flags=cv2.IMREAD_COLOR):
    picture = cv2.imread(str(path), flags)
    if picture is None:
        raise Failure(f"{path} cannot be read as a picture")
    return picture


def psnr(image, truth, peak=1.0):
    return 10 * np.log10(peak ** 2 / max(np.mean((np.asarray(image, float) - truth) ** 2), 1e-12))


def beside(ours, theirs):
    """Our mean score, and its lead."""
    return f"{np.mean(ours):.2f} ({np.mean(ours) - np.mean(theirs):+.2f})"


def behind(ours, theirs):
    return f"{np.sum(np.less(ours, theirs))} of {len(ours)}"
