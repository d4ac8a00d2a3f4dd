"""The converter of par and tim files, against tempo2's residuals and a dense covariance."""

import subprocess
import sys

import numpy as np
import pytest
from par_tim_cases import EPHEMERIS, PROJECT, partim, read
from pulsar_files import fourier_basis, unit_vector

PAR, TIM = (PROJECT / f"tests/fixtures/par_tim/J0440-3000.{end}" for end in ["par", "tim"])
FREQUENCY = 7e-9
ONE_BIN = ["--statistic", "fp", "--target-frequency", FREQUENCY, "--common-amplitude", 0]
ONE_BIN += ["--noise-model", "stated"]


def convert(folder, par_text, tim_text=None, **options):
    (folder / "a.par").write_text(par_text)
    (folder / "a.tim").write_text(tim_text or TIM.read_text())
    return read(folder, **options)


def without(*keys):
    lines = PAR.read_text().splitlines(keepends=True)
    return "".join(line for line in lines if not line.startswith(keys))


@pytest.mark.parametrize("left_out", [(), ("UNITS", "EPHVER")])
def test_a_tempo2_model_gives_the_residuals_of_tempo2(tmp_path, left_out):
    pulsar = convert(tmp_path, without(*left_out))
    assert np.std(pulsar.residuals * 1e9 - pulsar.flags["tempo2_ns"].astype(float)) < 5
    assert pulsar.notes == []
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


@pytest.mark.parametrize("overlapping", [False, True])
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
    more = "DMMODEL DM 1\nTNRedFLow -1\nTDSWKERNEL ridge\nTDSWLOGSIG 0\n"
    pulsar = convert(cwswarm.folder, PAR.read_text() + more, ignore=["dmmodel"])
    partim.write_feather(pulsar, cwswarm.folder / "a.feather")
    refusal = cwswarm.refuses("search", "a.feather", *ONE_BIN)
    assert all(key in refusal for key in ["TNREDFLOW", "TDSWKERNEL", "TDSWLOGSIG"])


def fp_of(cwswarm, par_text, tim_text=None, noisedict=None, **options):
    pulsar = convert(cwswarm.folder, par_text, tim_text, **options)
    pulsar.noisedict = noisedict or pulsar.noisedict
    partim.write_feather(pulsar, cwswarm.folder / "a.feather")
    return cwswarm.json("search", "a.feather", *ONE_BIN)["results"]["fp"]["value"]


def test_tempos_red_noise_is_that_of_the_dictionary_which_earlier_converters_wrote(cwswarm):
    # NANOGrav published this red noise in both forms.
    law = {"log10_A": -13.9914, "gamma": 1.29117, "components": 30}
    noisedict = {f"J0440-3000_red_noise_{key}": value for key, value in law.items()}
    found = fp_of(cwswarm, PAR.read_text() + "RNAMP 0.029579\nRNIDX -1.29117\n")
    assert found == pytest.approx(fp_of(cwswarm, PAR.read_text(), noisedict=noisedict), rel=1e-4)
    assert found != pytest.approx(fp_of(cwswarm, PAR.read_text()), rel=1e-2)


def test_white_noise_in_the_tim_file_and_pints_tneq_are_applied(cwswarm):
    par, rows = PAR.read_text(), in_two_bands()
    expected = fp_of(cwswarm, par + "T2EFAC -pta P 3\nT2EQUAD -f A 1\n", rows)
    commands = "GLOBAL_EFAC 2\nT2EFAC -pta P 1.5\nT2EQUAD -f A 1\n"
    assert fp_of(cwswarm, par, rows + commands) == pytest.approx(expected, rel=1e-9)
    of_pint = [
        fp_of(cwswarm, f"{par}EFAC -PTA P 3\n{line}\n", rows, package="pint")
        for line in ["EQUAD -f A 1", "TNEQ -f A -6"]
    ]
    assert of_pint[0] == pytest.approx(of_pint[1], rel=1e-9)


def test_white_noise_lines_that_match_no_row_are_named(cwswarm):
    pulsar = convert(cwswarm.folder, PAR.read_text() + "T2EFAC -sys A 3\n", in_two_bands())
    assert pulsar.notes == ["these noise lines match no row: T2EFAC -sys A"]
    partim.write_feather(pulsar, cwswarm.folder / "a.feather")
    assert "sys=a" in cwswarm.refuses("search", "a.feather", *ONE_BIN)


def with_errors(error_us):
    return TIM.read_text().replace(" 0.5 AXIS", f" {error_us} AXIS")


def test_the_residuals_are_checked_against_tres_and_ntoa(tmp_path):
    par = without("TRES", "NTOA")
    assert convert(tmp_path, par + "TRES 0.06\nNTOA 61\n", with_errors(0.01)).notes == []
    with pytest.raises(ValueError, match="rms of 0.05.* TRES 0.01: .* --ignore TRES"):
        convert(tmp_path, par + "TRES 0.01\nNTOA 61\n", with_errors(0.01))
    ntoa, tres = convert(tmp_path, par + "TRES 0.01\nNTOA 99\n", with_errors(0.01)).notes
    assert "NTOA 99, but 61 rows" in ntoa and "TRES 0.01" in tres
    with pytest.raises(ValueError, match="of a turn: the par file does not fit"):
        convert(tmp_path, par + "F0 250.13 1\n")


def pairs_among(folder, *names):
    for name in names:
        (folder / name).touch()
    warnings = []
    return [(p.name, t.name) for p, t in partim.find_pairs([folder], warnings.append)], warnings


def test_a_tim_file_may_only_contain_the_name_of_its_par_file(tmp_path):
    pairs = [("JSIM1.par", "mock_JSIM1_run3.tim"), ("JSIM10.par", "mock_JSIM10_run3.tim")]
    assert pairs_among(tmp_path, *pairs[0], *pairs[1]) == (pairs, [])


def test_a_stray_par_file_is_named_and_an_included_tim_file_is_no_pulsar(tmp_path):
    (tmp_path / "J0001+01.tim").write_text("INCLUDE part.tim\n")
    pairs, (warning,) = pairs_among(tmp_path, "J0001+01.par", "new.par", "part.tim", "._x.tim")
    assert pairs == [("J0001+01.par", "J0001+01.tim")] and "new.par is not used" in warning


def test_files_that_cannot_be_paired_are_refused(tmp_path):
    with pytest.raises(ValueError, match="2 par files go with .*J0001"):
        pairs_among(tmp_path, "J0001+01.gls.par", "J0001+01.t2.par", "J0001+01.tim", "J0002+02.tim")
    (tmp_path / "J0001+01.t2.par").unlink()
    with pytest.raises(ValueError, match="0 par files go with .*J0002"):
        partim.find_pairs([tmp_path])
