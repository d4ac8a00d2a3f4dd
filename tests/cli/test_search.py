"""simulate and search, against the reference implementation and each other."""

import csv
import json

import numpy as np
import pytest
from results import angle_deg, datasets

VIRGO = (3.2594, 0.2219)
ALL = ("--statistic", "full,earth,marginal,fp")
NARROW = ("--fmin", "5nHz", "--fmax", "20nHz")


def simulate(cwswarm, folder, *options):
    return cwswarm.json("simulate", "--array", "ipta12", "--out", folder, *options)


@pytest.fixture(scope="module")
def virgo(module_cwswarm):
    simulate(module_cwswarm, "virgo", "--source", "virgo", "--snr", 100)
    return module_cwswarm.folder / "virgo"


def test_virgo_gives_the_papers_table_2(cwswarm):
    truth = simulate(cwswarm, "d", "--source", "virgo", "--h0", 1e-13 / 7.44)
    snr = [47.9, 35.8, 17.2, 56.5, 27.4, 17.6, 29.1, 31.1, 12.0, 6.2, 1.8, 2.1]
    angles = [118, 67, 61, 71, 76, 82, 106, 102, 115, 117, 135, 148]
    # The paper's kiloparsec differs in the seventh digit, which shows most in the farthest pulsar.
    tolerance = np.where(np.array(truth["pulsars"]) == "J1939+2134", 0.5, 0.15)
    assert np.all(np.abs(np.subtract(truth["pulsar_snr"], snr)) <= tolerance)
    assert np.round(np.degrees(truth["separation_rad"])).tolist() == angles
    assert json.loads((cwswarm.folder / "d" / "truth.json").read_text()) == truth


@pytest.mark.parametrize(
    ("options", "snr", "first_s", "last_s"),
    [
        ((), 74.9682, -1.284760e-7, -1.044643e-7),
        (("--chirp-mass", "1e9"), 54.6197, -5.222529e-8, -5.705104e-8),
        (("--chirp-mass", "3e9"), 62.8845, -6.385442e-8, -5.488792e-8),
        (("--chirp-mass", "3e9", "--no-evolution"), 74.9682, -1.284760e-7, -1.044643e-7),
    ],
)
def test_residuals_equal_the_reference(cwswarm, options, snr, first_s, last_s):
    truth = simulate(cwswarm, "d", "--source", "virgo", "--h0", 1e-14, "--no-noise", *options)
    with open(cwswarm.folder / "d" / "J1939+2134.csv") as table:
        residuals_s = [1e-6 * float(row["residual_us"]) for row in csv.DictReader(table)]
    assert truth["snr"] == pytest.approx(snr, abs=1e-4)
    assert [residuals_s[0], residuals_s[-1]] == pytest.approx([first_s, last_s], abs=1e-13)


def test_a_chirp_mass_alone_puts_the_source_at_virgos_distance(cwswarm):
    truth = simulate(cwswarm, "d", "--source", "virgo", "--chirp-mass", 8.77e8)
    assert truth["distance_mpc"] == pytest.approx(16.5)
    assert truth["h0"] == pytest.approx(1.34e-14, abs=1e-16)


def test_simulate_replaces_a_data_set_only_when_told(cwswarm):
    simulate(cwswarm, "d", "--snr", 8)
    for check in ((), ("--check",)):
        assert "--overwrite" in cwswarm.refuses(
            "simulate", "--array", "ipta12", "--out", "d", *check
        )
    assert simulate(cwswarm, "d", "--overwrite")["snr"] == 0


def test_a_source_on_a_pulsar_gives_finite_numbers(cwswarm):
    truth = simulate(cwswarm, "d", "--snr", 30, "--ra", 1.2098, "--dec", -0.824712)
    assert np.isfinite(truth["pulsar_snr"] + truth["phases_rad"]).all()
    target = ("--target-ra", 1.2098, "--target-dec", -0.824712)
    for result in cwswarm.json("search", "d", *ALL, *target)["results"].values():
        assert np.isfinite([result["value"], *result.get("phases_rad", [])]).all()


def test_search_finds_a_strong_source(cwswarm, virgo):
    found = cwswarm.json("search", virgo, *ALL)
    assert (found["transform"], found["timing_model"]) == ("likelihood", "none")
    for name, result in found["results"].items():
        assert result["frequency_hz"] == pytest.approx(1e-8, abs=1e-10)
        assert sum(result["pulsar_shares"]) == pytest.approx(result["value"])
        if name in ("full", "marginal"):
            assert angle_deg(result["ra_rad"], result["dec_rad"], *VIRGO) < 6
    full, power = found["results"]["full"], found["results"]["fp"]["value"]
    assert full["value"] + full["null_chi_square"] == pytest.approx(power, rel=1e-3)
    text = cwswarm("search", virgo).stdout
    for part in (
        f"P = {full['value']:.2f}",
        "null-stream",
        "J0437-4715",
        "likelihood",
        "--calibrate",
    ):
        assert part in text


def test_search_reaches_the_reference_maxima(cwswarm, shared):
    options = ("--transform", "dft", "--timing-model", "none")
    found = cwswarm.json("search", shared / "reference" / "example", *ALL, *options)["results"]
    with open(shared / "reference" / "maxima.csv") as table:
        known = list(csv.DictReader(table))[121]
    for name, result in found.items():
        assert result["value"] == pytest.approx(float(known[name]), abs=0.5)


def test_each_folder_is_a_data_set_and_files_together_are_one(cwswarm, virgo):
    simulate(cwswarm, "noise")
    printed = cwswarm("search", virgo, "noise", "--json", "--statistic", "fp").stdout
    first, second = map(json.loads, printed.splitlines())
    assert (first["data"], second["data"]) == (str(virgo), "noise")
    assert first["results"]["fp"]["value"] > 9000 > 100 > second["results"]["fp"]["value"]
    options = ("--statistic", "fp")
    assert cwswarm.json("search", *virgo.glob("*.csv"), *options)["results"] == first["results"]
    assert cwswarm("search", virgo, "missing.csv", status=2).stdout == ""


def test_simulate_writes_the_first_job_of_localize(cwswarm, virgo):
    cwswarm("localize", "--array", "ipta12", "--snr", 100, "--realizations", 1, "--out", "x.h5")
    job = datasets(cwswarm.folder / "x.h5")
    papers = ("--transform", "dft", "--statistic", "full,earth")
    for name, result in cwswarm.json("search", virgo, *papers)["results"].items():
        assert result["value"] == pytest.approx(job[f"results/{name}/value"][0], rel=1e-6)


def test_a_targeted_search_stays_at_its_target(cwswarm, virgo):
    target = ("--target-ra", VIRGO[0], "--target-dec", VIRGO[1], "--target-frequency", "10nHz")
    full = cwswarm.json("search", virgo, *target)["results"]["full"]
    assert [full["ra_rad"], full["dec_rad"], full["frequency_hz"]] == pytest.approx([*VIRGO, 1e-8])
    assert full["value"] == pytest.approx(100**2, rel=0.08)


def test_search_calibrate_counts_the_sets_of_calibrate(cwswarm):
    simulate(cwswarm, "d", "--seed", 8)
    found = cwswarm.json("search", "d", "--calibrate", 100, *NARROW, ranks=2)["results"]
    assert [path.name for path in cwswarm.folder.iterdir()] == ["d"]
    cwswarm(
        "calibrate",
        "--data",
        "d",
        "--realizations",
        100,
        *NARROW,
        "--statistic",
        ",".join(found),
        "--out",
        "null.h5",
    )
    null = datasets(cwswarm.folder / "null.h5")
    for name, result in found.items():
        reached = np.sum(null[f"results/{name}/value"] >= result["value"])
        assert result["false_alarm"]["exceedances"] == reached > 0
        assert null[f"observed/{name}/value"] == result["value"]


def test_a_probability_is_never_zero(cwswarm, virgo):
    assert "below 1/20" in cwswarm("search", virgo, "--calibrate", 20, *NARROW).stdout


@pytest.mark.parametrize("method", ["sky-scramble", "phase-shift"])
def test_scrambles_offer_only_a_probability_of_coherence(cwswarm, virgo, method):
    options = ("search", virgo, "--calibrate", 20, "--null-method", method, *NARROW)
    found = cwswarm.json(*options)
    assert "false_alarm" not in found["results"]["full"]
    assert found["results"]["full"]["coherence"]["exceedances"] == 0
    assert "not the presence of a sinusoid" in found["notices"][-1]
    assert "2Fp" in cwswarm.refuses(*options, "--statistic", "earth,fp")
    five = ("--pulsars", ",".join(found["pulsars"][:5]))
    assert "6 pulsars" in cwswarm.refuses(*options, *five, "--statistic", "full,earth")
    assert "full" not in cwswarm.json(*options, *five)["results"]


def test_search_out_keeps_the_vetting_and_can_be_calibrated_later(cwswarm, virgo):
    options = ("search", virgo, *NARROW, "--statistic", "earth")
    found = cwswarm.json(*options, "--out", "x.h5")
    earth = found["results"]["earth"]
    without = cwswarm.json(*options, "--exclude", found["pulsars"][3])["results"]["earth"]
    assert earth["leave_one_out"][3]["value"] == pytest.approx(without["value"], rel=1e-5)
    cwswarm(*options, "--out", "x.h5", "--calibrate", 10)
    kept = datasets(cwswarm.folder / "x.h5")
    assert kept["jobs/done"].sum() == 10
    assert kept["spectrum/earth/value"].max() == kept["peaks/earth/value"][0] == earth["value"]
    assert 0.95 < kept["sky_profile/earth/value"].max() / earth["value"] <= 1 + 1e-6
    assert kept["spectrum/fp/value"].max() > earth["value"]


def test_search_says_when_full_and_marginal_disagree(cwswarm):
    both = ("--statistic", "full,marginal", *NARROW)
    seen = set()
    for seed, snr in [(1, 100), (1, 8), (2, 8), (3, 8)]:
        simulate(cwswarm, "d", "--snr", snr, "--seed", seed, "--overwrite")
        found = cwswarm.json("search", "d", *both)
        full, marginal = found["results"].values()
        apart = angle_deg(full["ra_rad"], full["dec_rad"], marginal["ra_rad"], marginal["dec_rad"])
        assert any("Trust marginal" in notice for notice in found["notices"]) == (apart > 20)
        seen.add(apart > 20)
    assert seen == {True, False}


def test_the_sky_map_has_the_printed_area_around_the_source(cwswarm, virgo):
    healpy = pytest.importorskip("healpy")
    printed = cwswarm.json("search", virgo, "--sky-map", "map.fits")["sky_map"]
    probability = healpy.read_map(cwswarm.folder / "map.fits")
    nside = healpy.get_nside(probability)
    pixels = np.searchsorted(np.cumsum(np.sort(probability)[::-1]), 0.9)
    area_deg2 = pixels * healpy.nside2pixarea(nside, degrees=True)
    assert area_deg2 == pytest.approx(printed["area_90_deg2"], rel=0.05)
    colatitude, ra = healpy.pix2ang(nside, probability.argmax())
    assert angle_deg(ra, np.pi / 2 - colatitude, *VIRGO) < 6
    assert (cwswarm.folder / "map.png").stat().st_size > 0


def test_the_default_text_leads_with_the_position_from_marginal(cwswarm, virgo):
    search = ("search", virgo, *NARROW)
    asked = cwswarm(*search, "--statistic", "marginal").stdout
    block = asked[asked.index("\nmarginal:") : asked.index("\nEach pulsar")]
    text = cwswarm(*search, "--out", "x.h5").stdout
    assert text.index(block) < text.index("\nfull:")
    assert any("marginal" in name for name in datasets(cwswarm.folder / "x.h5"))
    assert list(cwswarm.json(*search)["results"]) == ["marginal", "full", "earth"]
    assert "\nmarginal:" not in cwswarm(*search, "--statistic", "full,earth").stdout


def test_a_sky_map_can_be_added_to_a_file_and_stays_there(cwswarm, virgo):
    search = ("search", virgo, *NARROW, "--statistic", "earth", "--out", "x.h5", "--calibrate")
    cwswarm(*search, 3)
    before = datasets(cwswarm.folder / "x.h5")
    cwswarm(*search, 3, "--sky-map", "map.fits", "--prior-h0", "1e-15,1e-13")
    mapped = datasets(cwswarm.folder / "x.h5")
    cwswarm(*search, 5)
    after = datasets(cwswarm.folder / "x.h5")
    assert np.array_equal(after["sky_map/probability"], mapped["sky_map/probability"])
    assert np.array_equal(after["results/earth/value"][:3], before["results/earth/value"])
