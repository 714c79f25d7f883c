"""Volumes against a biharmonic fill and DIPY, and diffusion series against MRtrix."""
import nibabel
import numpy as np
from dipy.core.gradients import gradient_table
from dipy.denoise.nlmeans import nlmeans
from dipy.reconst.dti import TensorModel
from scipy import ndimage
from scipy.sparse.linalg import LinearOperator, cg

from running import SCANS, beside, files_in, psnr, run, timed

SIDE = 64
# The flags of degrade, and the noise's deviation.
DAMAGE = {"Half of the voxels missing": ("--keep 0.5", 0), "80% missing": ("--keep 0.2", 0),
          "A fifth of the slices lost": ("--pattern slices --keep 0.8", 0), "Lesions over 1%": ("--pattern lesions", 0),
          "Gaussian noise, σ = 0.05": ("--pattern none --noise gaussian:0.0025", 0.05),
          "Rician noise, σ = 0.03": ("--pattern none --noise rician:0.0009", 0.03),
          "Rician noise, σ = 0.09": ("--pattern none --noise rician:0.0081", 0.09)}


def read_scan(path):
    return nibabel.load(path, mmap=False).get_fdata()


def write_scan(path, values, like):
    nibabel.Nifti1Image(np.float32(values), nibabel.load(like).affine).to_filename(path)
    return path


def biharmonic(damaged, missing):
    """The least squared Laplacian. scikit-image solves the same directly, which is too slow in three dimensions."""
    def bending(volume):
        return ndimage.laplace(ndimage.laplace(volume))[missing]

    def placed(values, ground):
        volume = ground.copy()
        volume[missing] = values
        return volume

    count, nothing = np.count_nonzero(missing), np.zeros(damaged.shape)
    system = LinearOperator((count, count), lambda values: bending(placed(values, nothing)))
    return placed(cg(system, -bending(placed(0, damaged)), atol=0, maxiter=3000)[0], damaged)


def volumes(folder, lacuna):
    """NIfTI volumes. The middle 64x64x64 voxels of each get holes or noise."""
    yield "Damage", "Other tool", "Lacuna"
    for name, (flags, sigma) in DAMAGE.items():
        scores = []
        for path in files_in(folder, SCANS):
            whole = read_scan(path)
            clean = whole[tuple(slice(max(side - SIDE, 0) // 2, (side + SIDE) // 2) for side in whole.shape[:3])]
            clean = clean / whole.max()
            damaged, mask = lacuna.degrade(write_scan(lacuna.scratch / "clean.nii", clean, path), *flags.split())
            given = read_scan(damaged)
            others = ([nlmeans(given, sigma, patch_radius=1, block_radius=radius, rician="rician" in flags)
                       for radius in (1, 2, 3)] if sigma > 0 else [biharmonic(given, read_scan(mask) > 0)])
            ours = lacuna.restore(damaged, *(("--denoise", "auto") if sigma > 0 else ("--mask", mask)))
            scores.append([max(psnr(each, clean) for each in others), psnr(read_scan(ours), clean)])
        peer, ours = np.transpose(scores)
        yield name, f"{peer.mean():.2f}", beside(ours, peer)


def both_denoise(path, lacuna):
    """The results of MRtrix and of Lacuna, and Lacuna's share of the other's processor time."""
    theirs = lacuna.scratch / "mrtrix.nii"
    _, their_seconds = timed(run, "dwidenoise", "-quiet", "-force", path, theirs)
    ours, seconds = timed(lacuna.restore, path, "--frame", "all", "--denoise", "auto")
    return read_scan(theirs), read_scan(ours), f"{seconds / their_seconds:.2f}"


def gradients_of(path):
    stem = str(path).removesuffix(".gz").removesuffix(".nii")
    return gradient_table(np.loadtxt(stem + ".bval"), np.loadtxt(stem + ".bvec").T)


def series(folder, lacuna):
    """Diffusion series NAME.nii[.gz], each with NAME.bval and NAME.bvec"""
    yield "Series", "Measure", "MRtrix", "Lacuna", "Time, over MRtrix's"
    for path in files_in(folder, SCANS, lambda path: len(nibabel.load(path).shape) == 4):
        scan, gradients = read_scan(path), gradients_of(path)
        weighted = scan[..., ~gradients.b0s_mask].mean(-1)
        brain = weighted > np.percentile(weighted, 99) / 3
        *results, share = both_denoise(path, lacuna)
        removed = [(scan - result)[brain] for result in results]
        yield "As scanned", "Deviation of what is removed", *(f"{each.std():.1f}" for each in removed), share
        detail = np.repeat((weighted - ndimage.gaussian_filter(weighted, (1, 1, 0)))[brain], scan.shape[-1])
        yield ("", "Its correlation with the anatomy's detail",
               *(f"{np.corrcoef(each.ravel(), detail)[0, 1]:.2f}" for each in removed), "")

        # Tensors that are fitted to the scan give a series without noise.
        model, unweighted = TensorModel(gradients), scan[..., gradients.b0s_mask].mean(-1)
        fit = model.fit(scan, brain)
        truth = fit.predict(gradients, np.maximum(unweighted * brain, 1e-6))
        for ratio in (25, 10):
            noise = np.random.default_rng(ratio).normal(0, np.median(unweighted[brain]) / ratio, (2, *scan.shape))
            noisy = write_scan(lacuna.scratch / "noisy.nii", np.hypot(truth + noise[0], noise[1]), path)
            *results, share = both_denoise(noisy, lacuna)
            peak = np.percentile(truth[brain], 99.9)
            scores = (psnr(each[brain], truth[brain], peak) for each in results)
            yield f"Its tensors, SNR {ratio}", "PSNR in dB", *(f"{score:.2f}" for score in scores), share
            errors = ((model.fit(each, brain).fa - fit.fa)[brain] for each in results)
            yield "", "Error of fractional anisotropy", *(f"{np.sqrt(np.mean(each ** 2)):.3f}" for each in errors), ""
