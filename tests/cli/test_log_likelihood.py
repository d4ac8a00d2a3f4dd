"""Analysis.log_likelihood, against averages in the time domain that share no code with it."""

import numpy as np
import pytest

cwswarm = pytest.importorskip("cwswarm")

pytestmark = pytest.mark.filterwarnings("ignore:chi-square")

YEAR_S = 365.25 * 86400
SOLAR_MASS_S = 1.3271244e20 / 299792458.0**3
KILOPARSEC_S = 3.0856775814913673e19 / 299792458.0
PULSARS = [(1.0, 0.5, 0.9), (2.6, -0.4, 1.1), (4.1, 0.1, 0.6), (5.5, -0.9, 1.5)]
ERROR_S = 1e-7
TRUTH = {
    "ra_rad": 3.3,
    "dec_rad": 0.7,
    "frequency_hz": 1.7e-8,
    "h0": 1.5e-14,
    "cos_inclination": 0.4,
    "psi_rad": 0.7,
    "phi0_rad": 2.1,
}
HEAVY = TRUTH | {"chirp_mass_msun": 1.5e9}


def direction(ra, dec):
    return np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])


def term(source, pulsar, times_s, lags_rad=0.0, delay_s=0.0):
    """The wave of `delay_s` ago, with its phase at the first epoch lagging by each of the lags."""
    ra, dec, f = source["ra_rad"], source["dec_rad"], source["frequency_hz"]
    north = pulsar @ direction(ra, dec + np.pi / 2)
    east = pulsar @ direction(ra + np.pi / 2, 0)
    gap = 2 * (1 - pulsar @ direction(ra, dec))
    plus, cross = (north**2 - east**2) / gap, -2 * east * north / gap
    mass_s = source.get("chirp_mass_msun", 0) * SOLAR_MASS_S
    rate = 256 / 5 * mass_s ** (5 / 3) * (np.pi * f) ** (8 / 3)
    growth = (1 - rate * (times_s - delay_s)) ** (1 / 8)
    phase = 2 * np.pi * f * times_s
    if rate > 0:
        phase = 16 * np.pi * f / (5 * rate) * ((1 + rate * delay_s) ** (5 / 8) - growth**5)
    phase = source["phi0_rad"] + phase - np.atleast_1d(lags_rad)[:, None]
    size, cosine = source["h0"] * growth / (2 * np.pi * f), source["cos_inclination"]
    s_plus, s_cross = size * (1 + cosine**2) * np.sin(phase), 2 * size * cosine * np.cos(phase)
    c, s = np.cos(2 * source["psi_rad"]), np.sin(2 * source["psi_rad"])
    return plus * (s_plus * c + s_cross * s) + cross * (s_plus * s - s_cross * c)


def signals(source, ra, dec, distance_kpc, times_s, lags_rad):
    pulsar = direction(ra, dec)
    lag = 1 - pulsar @ direction(source["ra_rad"], source["dec_rad"])
    delay_s = distance_kpc * KILOPARSEC_S * lag
    return term(source, pulsar, times_s) - term(source, pulsar, times_s, lags_rad, delay_s)


class Observations:
    def __init__(self, truth):
        random = np.random.default_rng(5)
        self.times_s, self.residuals_s, members = [], [], []
        for n, (ra, dec, distance_kpc) in enumerate(PULSARS):
            times_s = np.r_[0, np.sort(random.uniform(0, 10 * YEAR_S, 79))]
            wave = signals(truth, ra, dec, distance_kpc, times_s, random.uniform(0, 2 * np.pi))[0]
            self.times_s.append(times_s)
            self.residuals_s.append(wave + random.normal(0, ERROR_S, len(times_s)))
            members.append(
                cwswarm.Pulsar(
                    name=f"P{n}",
                    ra_rad=ra,
                    dec_rad=dec,
                    distance_kpc=distance_kpc,
                    toas_s=53000 * 86400 + times_s,
                    residuals_s=self.residuals_s[-1],
                    errors_s=np.full(len(times_s), ERROR_S),
                )
            )
        self.data = cwswarm.DataSet(members)
        self.analysis = self.under()

    def under(self, **options):
        return cwswarm.Analysis(
            self.data, noise_model="stated", timing_model="quadratic", fmax="40nHz", **options
        )

    def terms(self, source, lags=128):
        """Each pulsar's, over its phase, and over its distance, which is known to 20%."""
        lags_rad = np.linspace(0, 2 * np.pi, lags, endpoint=False)
        deviates = (
            -5 + 11 * (np.arange(2000) + 0.5) / 2000 if "chirp_mass_msun" in source else np.zeros(1)
        )
        log_weights = -(deviates**2) / 2 - np.logaddexp.reduce(-(deviates**2) / 2)
        terms = []
        for (ra, dec, centre), times_s, data in zip(PULSARS, self.times_s, self.residuals_s):
            fitted = np.linalg.qr(np.vander(times_s / YEAR_S, 3))[0]
            logs = []
            for deviate in deviates:
                wave = signals(source, ra, dec, centre * (1 + 0.2 * deviate), times_s, lags_rad)
                wave -= wave @ fitted @ fitted.T
                logs.append(np.logaddexp.reduce(((data - wave / 2) * wave).sum(1) / ERROR_S**2))
            terms.append(np.logaddexp.reduce(logs + log_weights) - np.log(len(lags_rad)))
        return np.array(terms)


@pytest.fixture(scope="module")
def steady():
    return Observations(TRUTH)


@pytest.mark.parametrize(("model", "truth"), [("steady", TRUTH), ("evolving", HEAVY)])
def test_it_is_the_time_domain_average_over_phases_and_distances(model, truth):
    observed = Observations(truth)
    elsewhere = {"ra_rad": 0.2, "cos_inclination": -0.9, "frequency_hz": 3.9e-8}
    for change in [{}, {"h0": 5e-14}, {"h0": 2e-15, "frequency_hz": 2e-9}, elsewhere]:
        source = truth | change
        expected = observed.terms(source)
        total = observed.analysis.log_likelihood(model=model, **source)
        terms = observed.analysis.log_likelihood(model=model, per_pulsar=True, **source)
        assert isinstance(total, float)
        assert total == pytest.approx(expected.sum(), abs=0.02), change
        assert terms == pytest.approx(expected, abs=0.02), change
    assert observed.analysis.log_likelihood(model=model, **truth) > 20


@pytest.mark.parametrize(("model", "truth"), [("steady", TRUTH), ("evolving", HEAVY)])
def test_arrays_broadcast_and_give_the_bits_of_single_sources(steady, model, truth):
    frequencies, strains = np.array([3e-8, 1.7e-8, 4e-9]), np.array([[0], [1e-14], [1e-12]])
    grid = truth | {"frequency_hz": frequencies, "h0": strains}
    values = steady.analysis.log_likelihood(model, **grid)
    terms = steady.analysis.log_likelihood(model, per_pulsar=True, **grid)
    assert values.shape == (3, 3) and terms.shape == (3, 3, len(PULSARS))
    assert values[0] == pytest.approx(0, abs=1e-3)
    assert np.isfinite(values).all()
    assert terms.sum(axis=-1) == pytest.approx(values, rel=1e-5, abs=1e-4)
    fresh = steady.under(model=model)
    for (row, column), value in np.ndenumerate(values):
        one = truth | {"frequency_hz": frequencies[column], "h0": strains[row, 0]}
        assert fresh.log_likelihood(**one) == value
    assert steady.analysis.log_likelihood(model, **truth | {"h0": []}).shape == (0,)


def test_it_holds_for_a_source_that_is_far_too_loud(steady):
    for h0 in [2e-13, 2e-12]:
        found = steady.analysis.log_likelihood("steady", **TRUTH | {"h0": h0})
        assert found == pytest.approx(steady.terms(TRUTH | {"h0": h0}, 30000).sum(), abs=0.02)


def test_a_binary_that_merges_within_the_span_has_no_likelihood(steady):
    assert steady.analysis.log_likelihood(**HEAVY | {"chirp_mass_msun": 1e11}) == -np.inf


def test_quantities_are_converted(steady):
    units = pytest.importorskip("astropy.units")
    given = TRUTH | {"ra_rad": (3.3 * units.rad).to("deg"), "frequency_hz": 17 * units.nHz}
    expected = steady.analysis.log_likelihood("steady", **TRUTH)
    assert steady.analysis.log_likelihood("steady", **given) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "source", "message"),
    [
        ("circular", TRUTH, "circular.*steady, evolving"),
        ("evolving", TRUTH, "chirp_mass_msun is missing"),
        ("steady", HEAVY, "chirp_mass_msun.* is no parameter"),
        ("steady", TRUTH | {"dec_rad": [0, 45]}, r"dec_rad\[1\] is 45; it must be from"),
        ("steady", TRUTH | {"psi_rad": np.nan}, "psi_rad is nan; it must be finite"),
        ("steady", TRUTH | {"frequency_hz": 17}, "frequency_hz is 17; .*fmax"),
        ("steady", TRUTH | {"h0": "loud"}, "h0= is 'loud'"),
        ("steady", TRUTH | {"h0": [0, 0], "ra_rad": [1, 2, 3]}, "must broadcast"),
    ],
)
def test_bad_sources_are_refused_by_name(steady, model, source, message):
    with pytest.raises(cwswarm.InputError, match=message):
        steady.analysis.log_likelihood(model, **source)


def test_terms_are_refused_where_the_pulsars_are_not_independent(steady):
    correlated = steady.under(common_amplitude=2e-15, common_correlation="hellings-downs")
    with pytest.raises(cwswarm.InputError, match="common_correlation"):
        correlated.log_likelihood("steady", per_pulsar=True, **TRUTH)
