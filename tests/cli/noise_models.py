"""A synthetic pulsar with PPTA's kinds of rows, and each noise term as a dense covariance."""

import erfa
import numpy as np
from pulsar_files import DAY, YEAR, unit_vector

NAME = "J0440-3000"
AU_S = 499.004784
SYSTEMS = {
    "PDFB_40CM": [700, 750],
    "CASPSR_40CM": [720, 760],
    "PDFB_20CM": [1250, 1400, 1500],
    "PDFB_10CM": [3000, 3100],
    "UWL_CASPSR_40CM": [740, 780],
    "UWL_sbD": [1000, 1300],
    "UWL_sbG": [2500, 3500],
}


def make_wideband_pulsar(epochs=48, seed=1):
    """In an epoch several systems observe within 1.3 s, so that the terms cut it differently."""
    random = np.random.default_rng(seed)
    rows = []
    for k, start in enumerate(np.sort(random.uniform(53000, 56000, epochs)) * DAY):
        for system, freqs in SYSTEMS.items():
            if ("UWL" in system) == (k > 0.6 * epochs) and random.uniform() < 0.8:
                rows += [(start + random.uniform(0, 1.3), freq, system) for freq in freqs]
    toas, freqs, systems = map(np.array, zip(*random.permutation(np.array(rows, dtype=object))))
    errors = random.uniform(1e-7, 4e-7, len(rows))
    direction = unit_vector(np.radians(70), np.radians(-30))
    from_sun, from_barycentre = erfa.epv00(2400000.5, toas / DAY)
    return {
        "name": NAME,
        "toas": toas,
        "toaerrs": errors,
        "residuals": errors * random.normal(size=len(rows)),
        "freqs": freqs.astype(float),
        "backend_flags": systems,
        "design": np.vander(toas - toas.mean(), 3),
        "pos": direction,
        "pos_t": direction,
        "pdist": [1.2, 0.1],
        "noisedict": {},
        "earth": from_barycentre["p"] * AU_S,
        "sun": (from_barycentre["p"] - from_sun["p"]) * AU_S,
    }


def sun_columns(pulsar):
    bodies = {"sunssb": pulsar["sun"], "planetssb_2": pulsar["earth"]}
    return {f"{stem}_{k}": track[:, k] for stem, track in bodies.items() for k in range(3)}


class Dense:
    """The whole covariance and the known delays. Each method adds one term and returns self."""

    def __init__(self, pulsar, efac=1.0):
        self.pulsar = pulsar
        self.t = pulsar["toas"]
        self.nu = pulsar["freqs"]
        self.span = np.ptp(self.t)
        self.covariance = np.diag((efac * pulsar["toaerrs"]) ** 2)
        self.delay = np.zeros(len(self.t))

    def system(self, part):
        return np.char.find(self.pulsar["backend_flags"], part) >= 0

    def ecorr(self, log10_ecorr, rows=True):
        left = [i for i in np.argsort(self.t) if np.broadcast_to(rows, self.t.shape)[i]]
        while left:
            epoch = [i for i in left if self.t[i] - self.t[left[0]] < 1]
            if len(epoch) > 1:
                self.covariance[np.ix_(epoch, epoch)] += 10 ** (2 * log10_ecorr)
            left = left[len(epoch) :]
        return self

    def law(self, log10_a, gamma, count, weights=1.0, span=None, frequencies=None):
        f = np.arange(1, count + 1) / (span or self.span) if frequencies is None else frequencies
        power = 10 ** (2 * log10_a) / (12 * np.pi**2) * YEAR ** (3 - gamma) * f**-gamma
        phases = 2 * np.pi * np.outer(self.t - self.t[0], f)
        for wave in np.cos(phases), np.sin(phases):
            basis = wave * np.sqrt(power * np.diff(f, prepend=0)) * np.reshape(weights, (-1, 1))
            self.covariance += basis @ basis.T
        return self

    def known(self, delay, index=0):
        self.delay += delay * (1400 / self.nu) ** index
        return self

    def solar_wind(self):
        to_sun = self.pulsar["sun"] - self.pulsar["earth"]
        distance = np.linalg.norm(to_sun, axis=1)
        angle = np.arccos(to_sun @ self.pulsar["pos"] / distance)
        column = (np.pi - angle) * AU_S * 4.8481368e-6 / (distance * np.sin(angle))
        return 4148.808 * column / self.nu**2

    def draw(self, seed=2):
        deviates = np.random.default_rng(seed).normal(size=len(self.t))
        return np.linalg.cholesky(self.covariance) @ deviates + self.delay

    def fit(self, frequency):
        """2Fp, and chi-square per degree of freedom."""
        root = np.linalg.cholesky(self.covariance)
        phases = 2 * np.pi * frequency * self.t
        columns = np.column_stack([self.pulsar["design"], np.cos(phases), np.sin(phases)])
        basis, _ = np.linalg.qr(np.linalg.solve(root, columns))
        data = np.linalg.solve(root, self.pulsar["residuals"] - self.delay)
        shares = (basis.T @ data) ** 2
        return shares[-2:].sum(), (data @ data - shares[:-2].sum()) / (len(data) - len(shares) + 2)
