"""The converter of par and tim files, against tempo2's residuals and a dense covariance."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pulsar_files import fourier_basis, unit_vector

pytest.importorskip("pint")
PROJECT = Path(__file__).resolve().parents[2]
EPHEMERIS = Path(pytest.importorskip("skyfield_data").__file__).parent / "data" / "de421.bsp"
PAR, TIM = (PROJECT / f"tests/fixtures/par_tim/J0440-3000.{end}" for end in ["par", "tim"])
FREQUENCY = 7e-9
ONE_BIN = ["--statistic", "fp", "--target-frequency", FREQUENCY, "--common-amplitude", 0]

spec = importlib.util.spec_from_file_location("partim", PROJECT / "python/cwswarm/partim.py")
partim = sys.modules["partim"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(partim)


def convert(folder, par_text, tim_text=None, **options):
    (folder / "a.par").write_text(par_text)
    (folder / "a.tim").write_text(tim_text or TIM.read_text())
    options |= {"ephemeris": EPHEMERIS, "offline": True}
    return partim.read_par_tim(folder / "a.par", folder / "a.tim", **options)


def without(*keys):
    lines = PAR.read_text().splitlines(keepends=True)
    return "".join(line for line in lines if not line.startswith(keys))


@pytest.mark.parametrize("left_out", [(), ("UNITS", "EPHVER")])
def test_a_tempo2_model_gives_the_residuals_of_tempo2(tmp_path, left_out):
    """The programs convert time scales differently, by a few ns; the residuals scatter by 64."""
    pulsar = convert(tmp_path, without(*left_out))
    assert np.std(pulsar.residuals * 1e9 - pulsar.flags["tempo2_ns"].astype(float)) < 10
    assert len(pulsar.notes) == bool(left_out)
    assert pulsar.Mmat.shape == (61, 14)
    assert pulsar.pos == pytest.approx(unit_vector(*np.radians([70, -30])), abs=1e-6)
    assert pulsar.pdist == pytest.approx((0.25, 0.0125))


def test_the_script_converts_a_folder_whose_tim_file_has_no_flags(cwswarm):
    rows = [line.split(" -tempo2_ns")[0] for line in TIM.read_text().splitlines()]
    (cwswarm.folder / "J0440-3000_all.tim").write_text("\n".join(rows))
    (cwswarm.folder / "J0440-3000.gls.par").write_text(PAR.read_text() + "TNGlobalEF 0.2\n")
    script = [sys.executable, PROJECT / "scripts/convert-par-tim", ".", "--out", "set"]
    subprocess.run([*script, "--offline", "--ephemeris", EPHEMERIS], cwd=cwswarm.folder, check=True)
    (account,) = cwswarm.json("search", "set", *ONE_BIN)["account"]["pulsars"]
    # 64 ns in errors of 0.2 x 500 ns.
    assert account["chi2_per_dof"] == pytest.approx(0.41, rel=0.1)


def in_two_bands():
    """Each epoch twice at once, the second time with another backend from the middle on."""
    rows = [line.split()[:5] for line in TIM.read_text().splitlines()[3:]]
    text = "FORMAT 1\n"
    for n, (name, _, mjd, error, site) in enumerate(rows):
        text += f"{name} 1440 {mjd} {error} {site} -f A -group G -pta P\n"
        text += f"{name} 1440.0001 {mjd} {error} {site} -f {'AB'[n > 30]} -group G -pta P\n"
    return text


NOISE = """
T2EFAC -f A 1.3
T2EQUAD -f A 0.2
TNEF -f B 0.8
TNEQ -f B -6.4
ECORR -f A 0.3
ECORR -f absent 9
TNRedAmp -13.5
TNRedGam 3.1
TNRedC 7
TNSubtractDM 0
"""


@pytest.mark.parametrize("overlapping", [False])
def test_the_noise_of_the_par_file_is_kept(cwswarm, overlapping):
    more = "EFAC MJD 53000 54000 1.1\nTNECORR -pta P 0.25\n" if overlapping else ""
    pulsar = convert(cwswarm.folder, PAR.read_text() + NOISE + more, in_two_bands())
    partim.write_feather(pulsar, cwswarm.folder / "a.feather")

    is_a = pulsar.flags["f"] == "A"
    efac = np.where(overlapping & (pulsar.toas < 54000 * 86400), 1.1, 1)
    variance = np.where(is_a, (1.3 * efac) ** 2 * 0.29e-12, (0.8 * efac * 5e-7) ** 2 + 10**-12.8)
    at_once = abs(pulsar.toas[:, None] - pulsar.toas) < 1
    pairs = at_once & is_a[:, None] & is_a
    pairs &= pairs.sum(axis=0) > 1
    red = fourier_basis({"toas": pulsar.toas}, -13.5, 3.1, 7)
    covariance = np.diag(variance) + 0.3e-6**2 * pairs + overlapping * 0.25e-6**2 * at_once
    root = np.linalg.cholesky(covariance + red @ red.T)
    design = np.linalg.solve(root, pulsar.Mmat)
    basis, sizes, _ = np.linalg.svd(design / np.linalg.norm(design, axis=0))
    rest = basis[:, np.sum(sizes > 1e-11) :].T
    phases = 2 * np.pi * FREQUENCY * pulsar.toas
    waves = np.linalg.solve(root, np.column_stack([np.cos(phases), np.sin(phases)]))
    waves, _ = np.linalg.qr(rest @ waves)
    dense = np.sum((waves.T @ rest @ np.linalg.solve(root, pulsar.residuals)) ** 2)
    found = cwswarm.json("search", "a.feather", *ONE_BIN)["results"]["fp"]["value"]
    assert found == pytest.approx(dense, rel=1e-4)


def test_nothing_in_a_par_file_is_dropped_in_silence(cwswarm):
    with pytest.raises(ValueError, match="a.par with .* --ignore DMMODEL"):
        convert(cwswarm.folder, PAR.read_text() + "DMMODEL DM 1\n")
    more = "DMMODEL DM 1\nTNRedFLow -1\nRNAMP 0.029579\nRNIDX -1.29117\n"
    pulsar = convert(cwswarm.folder, PAR.read_text() + more, ignore=["dmmodel"])
    # NANOGrav published this red noise in both forms.
    assert pulsar.noisedict["J0440-3000_red_noise_log10_A"] == pytest.approx(-13.9914, abs=1e-4)
    assert pulsar.noisedict["J0440-3000_red_noise_gamma"] == 1.29117
    partim.write_feather(pulsar, cwswarm.folder / "a.feather")
    assert "TNREDFLOW" in cwswarm.refuses("search", "a.feather", *ONE_BIN)


def test_files_that_cannot_be_paired_are_refused(tmp_path):
    for name in ["J0001+01.par", "J0001+01.t2.par", "J0001+01.tim", "J0002+02.tim"]:
        (tmp_path / name).touch()
    with pytest.raises(ValueError, match="2 par files go with .*J0001"):
        partim.find_pairs([tmp_path])
    (tmp_path / "J0001+01.t2.par").unlink()
    with pytest.raises(ValueError, match="0 par files go with .*J0002"):
        partim.find_pairs([tmp_path])
