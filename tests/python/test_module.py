"""The module against the command line, NumPy and its own manual."""
import os
import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

import lacuna

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.filterwarnings("ignore::lacuna.Note")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cli(*words):
    subprocess.run([os.environ["LACUNA_CLI"], *map(str, words), "--force", "--quiet"], check=True)


def photo():
    return lacuna.read(ROOT / "resources/samples/camera.png").data[100:164, 200:280]


def head():
    return lacuna.read(ROOT / "resources/samples/brain.nii.gz").data[70:94, 90:110, :6].astype("f4")


def low_rank():
    random = np.random.default_rng(1)
    return random.normal(size=(14, 2)) @ random.normal(size=(2, 10))


@pytest.mark.parametrize("name, make", [("in.png", photo),
                                        ("in.png", lambda: np.dstack([photo(), photo()[::-1]] * 2)[..., :3]),
                                        ("in.npy", lambda: photo() / 255), ("in.npy", head)])
def test_results_equal_the_command_lines(name, make):
    clean, suffix = make(), name[-4:]
    lacuna.write(name, clean)
    cli("degrade", name, "-o", "d" + suffix, "--mask-out", "m" + suffix, "--keep", 0.7, "--noise", "gaussian:0.001")
    cli("restore", "d" + suffix, "--mask", "m" + suffix, "-o", "r" + suffix, "--denoise", "auto", "--quality", "fast")
    damaged, mask = lacuna.degrade(clean, keep=0.7, noise="gaussian:0.001")
    result = lacuna.restore(damaged, mask, denoise="auto", quality="fast")
    assert result.image.dtype == clean.dtype and np.array_equal(result.mask, mask)
    assert np.array_equal(damaged, lacuna.read("d" + suffix))
    assert np.array_equal(result.image, lacuna.read("r" + suffix))


def test_a_series_keeps_its_geometry():
    series = head()[..., None] + np.random.default_rng(2).normal(0, 3, (24, 20, 6, 9)).astype("f4")
    affine = np.array([[0, 2, 0, 5], [-1, 0, 0, 6], [0, 0, 3, 7], [0, 0, 0, 1]])
    lacuna.write("in.nii", series, affine=affine)
    cli("restore", "in.nii", "--frame", "all", "--denoise", "auto", "-o", "cli.nii")
    lacuna.write("out.nii", lacuna.restore(lacuna.read("in.nii"), denoise="auto"))
    out = lacuna.read("out.nii")
    assert np.array_equal(out, lacuna.read("cli.nii")) and np.allclose(out.affine, affine) and out.spacing == (1, 2, 3)
    assert lacuna.estimate_noise(series, value_range=(0, 1))["sigma"] == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize("dtype", ["u1", "i2", ">u2", "i8", "f2", "f4", ">f8"])
def test_any_type_and_stride_comes_back(dtype):
    array = np.asfortranarray(photo().astype(dtype))[::-2, ::3]
    mask = np.random.default_rng(3).random(array.shape) < 0.2
    result = lacuna.restore(np.ma.array(array, mask=mask), solver="telea").image
    assert result.dtype == array.dtype and np.array_equal(result[~mask], array[~mask])
    assert np.array_equal(result, lacuna.restore(np.ascontiguousarray(array), mask, solver="telea").image)


def test_a_callback_sees_iterates_on_the_callers_thread_and_stops_the_run():
    clean, seen = photo() / 255, []

    def watch(iterate):
        error = np.sqrt(np.mean((iterate.image - clean) ** 2))
        seen.append((threading.get_ident(), iterate.psnr + 20 * np.log10(error)))
        return iterate.iteration == 3
    result = lacuna.restore(*lacuna.degrade(clean), solver="spg", reference=clean, callback=watch)
    assert result.report["stop_reason"] == "cancelled"
    assert seen == [(threading.get_ident(), pytest.approx(0, abs=1e-6))] * 3
    with pytest.raises(ZeroDivisionError):
        lacuna.restore(*lacuna.degrade(clean), callback=lambda _: 1 / 0)


def test_an_interrupt_cancels():
    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    damaged, mask = lacuna.degrade(np.tile(photo(), (8, 8)))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        lacuna.restore(damaged, mask, quality="best", parameters={"rounds": 100})


def test_two_threads_restore_at_once():
    damaged, mask = lacuna.degrade(photo())
    meeting = threading.Barrier(2, timeout=60)

    def run(_):
        return lacuna.restore(damaged, mask, quality="fast", callback=lambda _: meeting.wait()).image
    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(*pool.map(run, range(2)))


def test_bad_input_raises_and_notes_warn():
    for words, call in [("mask is", lambda: lacuna.restore(photo(), np.ones((3, 3)))),
                        ("nothing", lambda: lacuna.restore(photo(), solver="nothing")),
                        ("dtype", lambda: lacuna.restore(photo() * 1j)),
                        ("empty", lambda: lacuna.restore(np.zeros((0, 4)))),
                        ("shape", lambda: lacuna.restore(np.zeros(4))),
                        ("patch-size", lambda: lacuna.restore(photo(), parameters={"patch-size": 1})),
                        ("spacing", lambda: lacuna.restore(head(), spacing=(1, 0, 1))),
                        ("operator", lambda: lacuna.recover(np.eye(4), np.ones(3), (2, 2)))]:
        with pytest.raises(ValueError, match=words):
            call()
    with pytest.raises(OSError, match="absent.png"):
        lacuna.read("absent.png")
    with pytest.warns(lacuna.Note, match="unchanged"):
        lacuna.restore(photo())


def test_recovers_from_gaussian_measurements():
    truth, matrix = low_rank(), np.random.default_rng(4).normal(size=(110, 140)) / 20
    result = lacuna.recover(aslinearoperator(matrix), matrix @ truth.ravel(), truth.shape, solver="ts1-s2",
                            parameters={"rank": 2}, reference=truth)
    error = np.linalg.norm(result.image - truth) / np.linalg.norm(truth)
    assert result.report["relative_error"] == pytest.approx(error)
    assert result.report["relative_error"] < 1e-3


def test_soft_thresholding_gives_the_nuclear_norms_minimiser():
    u, s, vt = np.linalg.svd(low_rank() + np.random.default_rng(5).normal(0, 0.1, (14, 10)), full_matrices=False)
    given = dict(proximal=lambda value, step: max(value - step, 0), penalty=lambda value: value)
    for result in (lacuna.complete(u * s @ vt, **given),
                   lacuna.recover(np.eye(140), (u * s @ vt).ravel(), (14, 10), **given)):
        assert np.allclose(result.image, u * np.maximum(s - 1, 0) @ vt, atol=1e-3)


def test_the_manuals_examples_run():
    os.symlink(ROOT / "resources", "resources")
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    assert len(examples) > 3
    exec("\n".join(examples), {})
