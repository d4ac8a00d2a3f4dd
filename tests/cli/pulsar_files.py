"""Small synthetic pulsars, and writers for the formats that the field publishes them in."""

import json

import h5py
import numpy as np

DAY = 86400.0
YEAR = 365.25 * DAY


def unit_vector(ra, dec):
    return np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])


def make_pulsar(name, seed, rows=90):
    """Twelve years of irregular, unsorted arrival times with white noise and a quadratic."""
    random = np.random.default_rng(seed)
    toas = 53000 * DAY + random.uniform(0, 12 * YEAR, rows)
    errors = random.uniform(1e-7, 4e-7, rows)
    direction = unit_vector(random.uniform(0, 6), random.uniform(-1, 1))
    return {
        "name": name,
        "toas": toas,
        "toaerrs": errors,
        "residuals": 1.5 * errors * random.normal(size=rows),
        "freqs": random.uniform(400, 2000, rows),
        "backend_flags": random.choice(["430_ASP", "L"], rows).tolist(),
        "design": np.vander(toas - toas.mean(), 3),
        "pos": direction,
        "pos_t": direction,
        "pdist": [1.2, 0.1],
        "noisedict": {f"{name}_430_ASP_efac": 1.5, f"{name}_L_efac": 1.5},
    }


def fourier_basis(pulsar, log10_amplitude, gamma, components, span=None):
    """Columns whose coefficients have unit variance."""
    span = span or np.ptp(pulsar["toas"])
    f = np.arange(1, components + 1) / span
    variance = (
        10 ** (2 * log10_amplitude) / (12 * np.pi**2) * YEAR ** (3 - gamma) * f**-gamma / span
    )
    phases = 2 * np.pi * np.outer(pulsar["toas"], f)
    return np.hstack([np.cos(phases), np.sin(phases)]) * np.sqrt(np.tile(variance, 2))


def dense_power(pulsar, frequency, basis=None):
    """One pulsar's 2Fp by dense linear algebra, with EFAC 1.5."""
    covariance = np.diag((1.5 * pulsar["toaerrs"]) ** 2)
    root = np.linalg.cholesky(covariance if basis is None else covariance + basis @ basis.T)
    phases = 2 * np.pi * frequency * pulsar["toas"]
    columns = np.column_stack([pulsar["design"], np.cos(phases), np.sin(phases)])
    orthonormal, _ = np.linalg.qr(np.linalg.solve(root, columns))
    return np.sum((orthonormal[:, -2:].T @ np.linalg.solve(root, pulsar["residuals"])) ** 2)


def write_feather(pulsar, path, first_columns=None, **options):
    """`first_columns` come before the pulsar's own, and replace those of the same name."""
    import pyarrow
    import pyarrow.feather

    columns = dict(first_columns or {})
    for key in ["toas", "toaerrs", "residuals", "freqs", "backend_flags"]:
        columns.setdefault(key, pulsar[key])
    for k, column in enumerate(pulsar["design"].T):
        columns[f"Mmat_{k}"] = column
    for k, value in enumerate(pulsar["pos_t"]):
        columns[f"pos_t_{k}"] = np.full(len(pulsar["toas"]), value)
    metadata = {key: pulsar[key] for key in ["name", "pdist", "noisedict"]}
    metadata |= {"pos": list(pulsar["pos"]), "dm": float("nan")}
    table = pyarrow.table(columns, metadata={"json": json.dumps(metadata)})
    pyarrow.feather.write_feather(table, str(path), **options)


def write_hdf5(pulsar, path, residual_unit=("s", 1)):
    with h5py.File(path, "w") as file:
        file.attrs["format_name"] = "derivative_file"
        file["Name"] = pulsar["name"]
        file["TOAs in seconds"] = pulsar["toas"]
        file["Residuals"] = pulsar["residuals"] / residual_unit[1]
        file["Residuals"].attrs["units"] = residual_unit[0]
        file["TOA uncertainties"] = pulsar["toaerrs"]
        file["Radio frequencies"] = pulsar["freqs"]
        file.create_dataset("Design matrix", data=pulsar["design"], compression="gzip")
        file["Flags/f"] = np.array(pulsar["backend_flags"], dtype="S")
        file["Pulsar sky position"] = pulsar["pos"]
