"""This build against an earlier release, in turns within one run."""
import json

from running import PICTURES, SCANS, files_in, read_picture, timed

FILLING = {"Half missing": "--keep 0.5"}
DENOISING = {"Denoising, `balanced`": "--denoise auto", "Denoising, `fast`": "--denoise auto --quality fast"}


def against(folder, lacuna, earlier):
    """Gray pictures and volumes lose half their pixels, and colour pictures are denoised as they are"""
    yield "File", "Job", "Processor time before", "Now", "Speed-up", "Change of PSNR"
    report = lacuna.scratch / "report.json"
    for path in files_in(folder, PICTURES + SCANS):
        colour = path.name.lower().endswith(PICTURES) and read_picture(path).std(2).any()
        for job, flags in (DENOISING if colour else FILLING).items():
            seconds, scores = [], []
            for program in (earlier, lacuna):
                seconds.append(timed(program.restore, path, "--report", report, *flags.split())[1])
                scores.append(json.loads(report.read_text()).get("psnr"))
            yield (path.name, job, *(f"{each:.1f} s" for each in seconds), f"{seconds[0] / seconds[1]:.2f}",
                   "" if None in scores else f"{scores[1] - scores[0]:+.2f} dB")
