"""Each noise term, from dictionaries and from par files, against a dense covariance."""

import json

import h5py
import numpy as np
import pytest
from noise_models import NAME, Dense, make_wideband_pulsar, sun_columns
from pulsar_files import DAY, YEAR, write_feather, write_hdf5

pytest.importorskip("pyarrow")

FREQUENCY = 2.3e-8
ONE_BIN = ["--statistic", "fp", "--target-frequency", FREQUENCY, "--noise-model", "stated"]
PPTA = ["--noise-preset", "ppta-dr3"]
PAR = f"PSRJ {NAME}\nRAJ 04:40:00\nDECJ -30:00:00\n"


def law(name, log10_a=-13, gamma=2, **more):
    return {f"{name}_{k}": v for k, v in ({"log10_A": log10_a, "gamma": gamma} | more).items()}


def keys(name, **values):
    return {f"{name}_{key}": value for key, value in values.items()}


def count(span, days):
    return int(span / (days * DAY))


def band(d, low, high, components):
    rows = (d.nu > low) & (d.nu <= high)
    return d.law(-13, 2, components, rows, np.ptp(d.t[rows]))


def group(d, part):
    span = np.ptp(d.t[d.system(part)])
    frequencies = np.linspace(1 / span, 1 / (30 * DAY), count(span, 30))
    return d.law(-13, 2, None, d.system(part), frequencies=frequencies)


def overlapping_ecorr(d):
    uwl = d.system("UWL")
    d.ecorr(-6.2, ~uwl & (d.nu < 960)).ecorr(-6.4, uwl & (d.nu > 960) & (d.nu < 2048))
    d.ecorr(-6.6, ~uwl & (d.nu > 2048)).ecorr(-6.3, ~uwl).ecorr(-6.5, uwl)
    return d.ecorr(-6.1, d.system("CASPSR_40CM")).ecorr(-6.7, d.system("UWL_sb"))


def dip(d, index):
    since = d.t / DAY - 54000
    return d.known(-1e-6 * np.exp(-np.abs(since) / 100) * (since >= 0), index)


def yearly(d, index):
    return d.known(1e-6 * np.sin(2 * np.pi * d.t / YEAR + 2), index)


def bump(d, sign, index):
    return d.known(sign * 1e-6 * np.exp(-((d.t / DAY - 54000) ** 2) / 2e4), index)


ECORRS = {"40CM": -6.2, "20CM_uwl": -6.4, "10CM": -6.6, "all_dr2": -6.3, "all_uwl": -6.5}
ECORRS |= {"CASPSR_40CM": -6.1, "group_UWL_sb": -6.7}
DIP = {"log10_Amp": -6, "log10_tau": 2, "t0": 54000}
BUMP = {"log10_Amp": -6, "t0": 54000 * DAY, "sigma": 100 * DAY, "sign_param": -0.3, "idx": 3}
TERMS = {
    "overlapping ECORR": (
        {f"basis_ecorr_{name}_log10_ecorr": value for name, value in ECORRS.items()},
        [],
        overlapping_ecorr,
    ),
    "ECORR without a backend": ({"log10_ecorr": -6}, [], lambda d: d.ecorr(-6)),
    "ECORR of a backend and of all": (
        {"UWL_sbD_log10_ecorr": -6, "basis_ecorr_all_log10_ecorr": -6.3},
        [],
        lambda d: d.ecorr(-6, d.system("UWL_sbD")).ecorr(-6.3),
    ),
    "PPTA's red, DM and chromatic noise": (
        law("red_noise") | law("dm_gp") | law("chrom_gp"),
        [*PPTA, "--dm-unit", "enterprise"],
        lambda d: (
            d.law(-13, 2, count(d.span, 240))
            .law(-13, 2, count(d.span, 60), (1400 / d.nu) ** 2)
            .law(-13, 2, count(d.span, 240), (1400 / d.nu) ** 4)
        ),
    ),
    "hf": (law("hf_noise"), PPTA, lambda d: d.law(-13, 2, count(d.span, 30))),
    "low band": (law("band_noise_low"), PPTA, lambda d: band(d, 0, 960, count(d.span, 60))),
    "upper bands": (
        law("band_noise_mid_mid") | law("band_noise_high_high"),
        ["--noise-components", "band=9"],
        lambda d: band(band(d, 960, 2048, 9), 2048, np.inf, 9),
    ),
    "MPTA's bands": (
        law("low_band_noise_low") | law("high_band_noise", components=7),
        ["--noise-preset", "mpta"],
        lambda d: band(band(d, 0, 1284, 120), 1284, np.inf, 7),
    ),
    "group": (law("group_noise_UWL_sb"), PPTA, lambda d: group(d, "UWL_sb")),
    "solar wind": (
        law("gp_sw", -6, -1) | {"n_earth": 7},
        PPTA,
        lambda d: d.law(-6, -1, count(d.span, 60), d.solar_wind()).known(7 * d.solar_wind()),
    ),
    "DM dip": (keys("dmexp_1", **DIP), [], lambda d: dip(d, 2)),
    "dip of any index": (keys("magnexp_1", **DIP, idx=-1.5), [], lambda d: dip(d, -1.5)),
    "yearly DM": (keys("dm_s1yr", log10_Amp=-6, phase=2), [], lambda d: yearly(d, 2)),
    "yearly": (keys("chrom1yr", log10_Amp=-6, phase=2, idx=3), [], lambda d: yearly(d, 3)),
    "DM bump": (
        keys("dmgauss", log10_Amp=-6, epoch=54000, log10_sigma=2),
        [],
        lambda d: bump(d, 1, 2),
    ),
    "chromatic bump": (keys("chrom_bump", **BUMP), [], lambda d: bump(d, -1, 3)),
    "unnamed red noise": ({"log10_A": -13, "gamma": 2}, [], lambda d: d.law(-13, 2, 30)),
    "rednoise": (law("rednoise"), ["--noise-components", 12], lambda d: d.law(-13, 2, 12)),
    "spec_ind": (keys("rn", log10_A=-13, spec_ind=2), [], lambda d: d.law(-13, 2, 30)),
}


@pytest.fixture
def pulsar():
    return make_wideband_pulsar()


def write_noise(cwswarm, terms, name="noise.json", **unnamed):
    (cwswarm.folder / name).write_text(json.dumps(keys(NAME, **terms) | unnamed))
    return ["--noise", name]


def assert_dense(cwswarm, dense, *arguments, rel=1e-7):
    result = cwswarm.json("search", *arguments, *ONE_BIN)
    found = result["results"]["fp"]["value"], result["account"]["pulsars"][0]["chi2_per_dof"]
    assert found == pytest.approx(dense.fit(FREQUENCY), rel=rel)
    return result["account"]


def write_table(cwswarm, pulsar, par, header="mjd residual_s error_us freq_mhz backend", efac=1):
    columns = [pulsar["toas"] / DAY, pulsar["residuals"], efac * 1e6 * pulsar["toaerrs"]]
    columns += [pulsar["freqs"], pulsar["backend_flags"]]
    rows = (" ".join(map(str, row)) for row in zip(*columns[: len(header.split())]))
    (cwswarm.folder / f"{NAME}.txt").write_text("\n".join([header, *rows]))
    (cwswarm.folder / f"{NAME}.par").write_text(PAR + par)
    return [f"{NAME}.txt", "--timing-model", "quadratic"]


@pytest.mark.parametrize("name", TERMS)
def test_a_term_equals_its_dense_covariance(cwswarm, pulsar, name):
    terms, options, add = TERMS[name]
    write_feather(pulsar, cwswarm.folder / "a", sun_columns(pulsar))
    assert_dense(cwswarm, add(Dense(pulsar)), "a", *write_noise(cwswarm, terms), *options)


def test_a_known_release_is_refused_without_its_preset(cwswarm, pulsar):
    write_feather(pulsar, cwswarm.folder / "a")
    search = ["search", "a", *write_noise(cwswarm, law("hf_noise")), *ONE_BIN]
    assert "--noise-preset ppta-dr3" in cwswarm.refuses(*search, "--unknown-noise", "warn")
    assert_dense(cwswarm, Dense(pulsar).law(-13, 2, 30), *search[1:4], "--noise-preset", "none")


def test_power_laws_can_lie_on_the_span_of_the_array(cwswarm, pulsar):
    later = pulsar | {"name": "Z", "toas": pulsar["toas"] + 1e8, "residuals": 0 * pulsar["toas"]}
    write_feather(pulsar, cwswarm.folder / "a")
    write_feather(later, cwswarm.folder / "b")
    dense = Dense(pulsar).law(-13, 2, 30, span=np.ptp(pulsar["toas"]) + 1e8)
    noise = write_noise(cwswarm, law("red_noise"))
    assert_dense(cwswarm, dense, "a", "b", *noise, "--noise-span", "array")


def test_a_dictionary_replaces_only_its_own_terms_and_gives_the_common_process(cwswarm, pulsar):
    pulsar["noisedict"] = {"efac": 2} | law("red_noise", -12, 5, components=9)
    write_feather(pulsar, cwswarm.folder / "a")
    noise = write_noise(cwswarm, law("rn"), gw_log10_A=-13.5, gw_gamma=3, nmodel=0.1)
    dense = Dense(pulsar, efac=2).law(-13, 2, 9)
    account = assert_dense(cwswarm, dense, "a", *noise, "--common-amplitude", 0)
    assert "replaces red_noise_gamma, red_noise_log10_a" in account["pulsars"][0]["notes"][0]
    assert "nmodel" in account["notes"][0] and "gw_log10_A" in account["notes"][1]
    assert_dense(cwswarm, dense.law(-13.5, 3, 30), "a", *noise)


@pytest.mark.parametrize("gamma", [-2, 2])
def test_the_likelihood_decides_the_sign_of_a_negative_slope(cwswarm, pulsar, gamma):
    dense = Dense(pulsar).law(-13, gamma, 30)
    pulsar |= {"residuals": dense.draw(), "noisedict": law("red_noise", -13, -2)}
    write_feather(pulsar, cwswarm.folder / "a")
    assert ("flipped" if gamma > 0 else "kept") in assert_dense(cwswarm, dense, "a")["notes"][0]


def test_hdf5_takes_each_rows_backend_from_its_first_flag(cwswarm, pulsar):
    systems = pulsar["backend_flags"]
    uwl = Dense(pulsar).system("UWL")
    write_hdf5(pulsar | {"backend_flags": ["other"] * len(uwl)}, cwswarm.folder / "a")
    with h5py.File(cwswarm.folder / "a", "a") as file:
        file["Flags/group"] = np.where(uwl, systems, "").astype("S")
        file["Flags/sys"] = np.where(uwl, "other", systems).astype("S")
        file["Flags/pp_dm"] = np.full(len(uwl), b"12.0")
        file["Sun positions"] = np.hstack([pulsar["sun"]] * 2)
        file["Planet positions"] = np.hstack([pulsar["earth"]] * 2)[:, None] * np.eye(9)[2, :, None]
        file["Pulsar sky position as a function of time"] = np.tile(pulsar["pos"], (len(uwl), 1))
    noise = write_noise(cwswarm, {"UWL_sbD_efac": 2, "PDFB_20CM_efac": 2}, n_earth=5)
    dense = Dense(pulsar, efac=np.where(np.isin(systems, ["UWL_sbD", "PDFB_20CM"]), 2, 1))
    assert_dense(cwswarm, dense.known(5 * dense.solar_wind()), "a", *noise)
    assert "wideband DM" in cwswarm("search", "a", *noise, *ONE_BIN).stderr


def test_a_par_file_gives_a_table_its_terms(cwswarm, pulsar):
    par = "TNBandNoise 1000 2000 -13 2 8\nTNGroupNoise -group UWL_sbG -13 2 6\n"
    par += "SWAMP -6\nSWGAM -1\nECORR -f PDFB_20CM 0.5\n"
    d = Dense(pulsar)
    d.law(-13, 2, 8, (d.nu > 1000) & (d.nu < 2000)).law(-13, 2, 6, d.system("UWL_sbG"))
    d.law(-6, -1, 100, d.solar_wind()).ecorr(np.log10(5e-7), d.system("PDFB_20CM"))
    # Without positions of the Sun in the file, they are good to 1e-4.
    assert_dense(cwswarm, d, *write_table(cwswarm, pulsar, par), rel=1e-4)
    table = write_table(cwswarm, pulsar, par + "TNSECORR -f PDFB_20CM 0.1\n")
    assert "TNSECORR" in cwswarm.refuses("search", *table, *ONE_BIN)


def test_tempo2s_errors_are_not_scaled_again(cwswarm, pulsar):
    par = "T2EFAC -f a 2\nECORR -f a 0.5\nECORR -f b 0.5\nTNRedAmp -13\nTNRedGam 2\n"
    table = write_table(cwswarm, pulsar, par, "bat post err freq", efac=2)
    assert "ECORR -f a" in cwswarm.refuses("search", *table, *ONE_BIN)
    noise = write_noise(cwswarm, {"efac": 2, "log10_ecorr": -6})
    assert_dense(cwswarm, Dense(pulsar, efac=2).law(-13, 2, 30).ecorr(-6), *table, *noise)


@pytest.mark.parametrize("scaled", [1, 2])
def test_the_likelihood_tells_whether_other_tables_hold_efac(cwswarm, pulsar, scaled):
    dense = Dense(pulsar, efac=2)
    pulsar["residuals"] = dense.draw()
    table = write_table(cwswarm, pulsar, "EFAC 2\n", efac=scaled)
    assert_dense(cwswarm, dense, *table, *write_noise(cwswarm, {"efac": 2}))
    assert_dense(cwswarm, dense, *table, "--uncertainties", "raw" if scaled == 1 else "scaled")


def test_a_huge_noise_file_is_refused_by_its_size(cwswarm, pulsar):
    write_feather(pulsar, cwswarm.folder / "a")
    with open(cwswarm.folder / "huge.json", "wb") as file:
        file.truncate(200 << 20)
    assert "8 MiB" in cwswarm.refuses("search", "a", "--noise", "huge.json")
