# Written by python/write_keyword_types.py from the library's declarations. Do not edit.
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, SupportsFloat, TypedDict

from numpy.typing import ArrayLike

_Path = str | PathLike[str]
_Number = SupportsFloat | str
_Noise = _Path | Mapping[str, Any]

class Read(TypedDict, total=False):
    pulsars: str | Iterable[str] | None
    exclude: str | Iterable[str] | None
    noise: _Noise | Iterable[_Noise] | None
    noise_preset: str | None
    noise_span: str | Iterable[str] | None
    noise_components: _Number | Iterable[_Number] | Mapping[str, int] | None
    noise_terms: str | Iterable[str] | None
    uncertainties: str | None
    equad: str | None
    dm_unit: str | None
    negative_gamma: str | None
    unknown_noise: str | None
    columns: str | Iterable[str] | None
    residual_unit: str | None

class Array(TypedDict, total=False):
    array: _Path | None
    span: _Number | None
    cadence: _Number | None
    pulsars: str | Iterable[str] | None
    exclude: str | Iterable[str] | None

class Simulate(TypedDict, total=False):
    no_noise: bool | None
    seed: _Number | None
    distance_error: _Number | None
    array: _Path | None
    span: _Number | None
    cadence: _Number | None
    pulsars: str | Iterable[str] | None
    exclude: str | Iterable[str] | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    source: str | None
    ra: _Number | None
    dec: _Number | None
    frequency: _Number | None
    cos_inclination: _Number | None
    psi: _Number | None
    phi0: _Number | None
    snr: _Number | None
    h0: _Number | None
    distance: _Number | None
    chirp_mass: _Number | None
    no_evolution: bool | None
    random_phases: bool | None
    pulsar_distance: _Number | None
    waveform: str | None
    random_distances: bool | None
    eccentricity: _Number | None
    mass_ratio: _Number | None
    periastron: _Number | None
    mean_anomaly: _Number | None

class Waveform(TypedDict, total=False):
    source: str | None
    ra: _Number | None
    dec: _Number | None
    frequency: _Number | None
    cos_inclination: _Number | None
    psi: _Number | None
    phi0: _Number | None
    h0: _Number | None
    distance: _Number | None
    chirp_mass: _Number | None
    no_evolution: bool | None
    random_phases: bool | None
    pulsar_distance: _Number | None
    waveform: str | None
    random_distances: bool | None
    eccentricity: _Number | None
    mass_ratio: _Number | None
    periastron: _Number | None
    mean_anomaly: _Number | None
    seed: _Number | None

class Report(TypedDict, total=False):
    value: _Number | Iterable[_Number] | None
    statistic: str | Iterable[str] | None
    false_alarm: _Number | Iterable[_Number] | None

class Search(TypedDict, total=False):
    calibrate: _Number | None
    null_method: str | None
    importance_sampling: bool | None
    vet: bool | None
    sources: _Number | None
    sky_map: _Path | bool | None
    prior_h0: _Number | Iterable[_Number] | None
    max_chirp_mass: _Number | None
    optimizer: str | None
    effort: _Number | None
    particles: _Number | None
    iterations: _Number | None
    runs: _Number | None
    seed: _Number | None
    model: str | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    out: _Path | None
    overwrite: bool | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None

class Calibrate(TypedDict, total=False):
    realizations: _Number | None
    null_method: str | None
    importance_sampling: bool | None
    keep_above: _Number | Iterable[_Number] | Mapping[str, float] | None
    keep_capacity: _Number | None
    statistic: str | Iterable[str] | None
    max_chirp_mass: _Number | None
    optimizer: str | None
    effort: _Number | None
    particles: _Number | None
    iterations: _Number | None
    runs: _Number | None
    seed: _Number | None
    model: str | None
    prior_h0: _Number | Iterable[_Number] | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    out: _Path | None
    overwrite: bool | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    shard: str | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None

class Localize(TypedDict, total=False):
    realizations: _Number | None
    sky_maps: bool | None
    prior_h0: _Number | Iterable[_Number] | None
    source: str | None
    ra: _Number | None
    dec: _Number | None
    frequency: _Number | None
    cos_inclination: _Number | None
    psi: _Number | None
    phi0: _Number | None
    snr: _Number | None
    h0: _Number | None
    distance: _Number | None
    chirp_mass: _Number | None
    no_evolution: bool | None
    random_phases: bool | None
    pulsar_distance: _Number | None
    waveform: str | None
    random_distances: bool | None
    eccentricity: _Number | None
    mass_ratio: _Number | None
    periastron: _Number | None
    mean_anomaly: _Number | None
    statistic: str | Iterable[str] | None
    max_chirp_mass: _Number | None
    optimizer: str | None
    effort: _Number | None
    particles: _Number | None
    iterations: _Number | None
    runs: _Number | None
    seed: _Number | None
    model: str | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    out: _Path | None
    overwrite: bool | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    shard: str | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None

class Roc(TypedDict, total=False):
    realizations: _Number | None
    noise_sets: _Number | None
    null: _Path | None
    source: str | None
    ra: _Number | None
    dec: _Number | None
    frequency: _Number | None
    cos_inclination: _Number | None
    psi: _Number | None
    phi0: _Number | None
    snr: _Number | Iterable[_Number] | None
    h0: _Number | Iterable[_Number] | None
    distance: _Number | Iterable[_Number] | None
    chirp_mass: _Number | Iterable[_Number] | None
    no_evolution: bool | None
    random_phases: bool | None
    pulsar_distance: _Number | None
    waveform: str | None
    random_distances: bool | None
    eccentricity: _Number | None
    mass_ratio: _Number | None
    periastron: _Number | None
    mean_anomaly: _Number | None
    statistic: str | Iterable[str] | None
    max_chirp_mass: _Number | None
    optimizer: str | None
    effort: _Number | None
    particles: _Number | None
    iterations: _Number | None
    runs: _Number | None
    seed: _Number | None
    model: str | None
    prior_h0: _Number | Iterable[_Number] | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    out: _Path | None
    overwrite: bool | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    shard: str | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None

class Survey(TypedDict, total=False):
    locations: _Path | ArrayLike | None
    realizations: _Number | None
    source: str | None
    frequency: _Number | None
    cos_inclination: _Number | None
    psi: _Number | None
    phi0: _Number | None
    snr: _Number | None
    h0: _Number | None
    distance: _Number | None
    chirp_mass: _Number | None
    no_evolution: bool | None
    random_phases: bool | None
    pulsar_distance: _Number | None
    waveform: str | None
    random_distances: bool | None
    eccentricity: _Number | None
    mass_ratio: _Number | None
    periastron: _Number | None
    mean_anomaly: _Number | None
    statistic: str | Iterable[str] | None
    max_chirp_mass: _Number | None
    optimizer: str | None
    effort: _Number | None
    particles: _Number | None
    iterations: _Number | None
    runs: _Number | None
    seed: _Number | None
    model: str | None
    prior_h0: _Number | Iterable[_Number] | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    out: _Path | None
    overwrite: bool | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    shard: str | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None

class Limit(TypedDict, total=False):
    frequencies: _Number | None
    frequency: _Number | Iterable[_Number] | None
    locations: _Path | ArrayLike | None
    realizations: _Number | None
    confidence: _Number | None
    false_alarm: _Number | None
    detection_probability: _Number | None
    noise_sets: _Number | None
    ra: _Number | None
    dec: _Number | None
    cos_inclination: _Number | None
    psi: _Number | None
    phi0: _Number | None
    chirp_mass: _Number | None
    no_evolution: bool | None
    random_phases: bool | None
    pulsar_distance: _Number | None
    waveform: str | None
    random_distances: bool | None
    eccentricity: _Number | None
    mass_ratio: _Number | None
    periastron: _Number | None
    mean_anomaly: _Number | None
    statistic: str | Iterable[str] | None
    max_chirp_mass: _Number | None
    optimizer: str | None
    effort: _Number | None
    particles: _Number | None
    iterations: _Number | None
    runs: _Number | None
    seed: _Number | None
    model: str | None
    prior_h0: _Number | Iterable[_Number] | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    out: _Path | None
    overwrite: bool | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    shard: str | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None

class Posterior(TypedDict, total=False):
    sky_map: _Path | bool | None
    effort: _Number | None
    seed: _Number | None
    model: str | None
    prior_h0: _Number | Iterable[_Number] | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    out: _Path | None
    overwrite: bool | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None

class Analysis(TypedDict, total=False):
    prior_h0: _Number | Iterable[_Number] | None
    statistic: str | Iterable[str] | None
    max_chirp_mass: _Number | None
    optimizer: str | None
    effort: _Number | None
    particles: _Number | None
    iterations: _Number | None
    runs: _Number | None
    seed: _Number | None
    model: str | None
    prior_chirp_mass: _Number | Iterable[_Number] | None
    target_distance: _Number | None
    target_redshift: _Number | None
    target_ra: _Number | None
    target_dec: _Number | None
    threads: _Number | None
    max_time: _Number | None
    simd: str | None
    quiet: bool | None
    transform: str | None
    timing_model: str | None
    fmin: _Number | None
    fmax: _Number | None
    oversample: _Number | None
    distance_error: _Number | None
    noise_model: str | None
    common_amplitude: _Number | None
    common_gamma: _Number | None
    common_components: _Number | None
    common_correlation: str | None
    red_noise: str | None
    noise_draws: _Number | None
    noise_chain: _Path | Mapping[str, ArrayLike] | Any | None
    noise_burn_in: _Number | None
    target_frequency: _Number | None
    array: _Path | None
    span: _Number | None
    cadence: _Number | None
    pulsars: str | Iterable[str] | None
    exclude: str | Iterable[str] | None
    noise: _Noise | Iterable[_Noise] | None
    noise_preset: str | None
    noise_span: str | Iterable[str] | None
    noise_components: _Number | Iterable[_Number] | Mapping[str, int] | None
    noise_terms: str | Iterable[str] | None
    uncertainties: str | None
    equad: str | None
    dm_unit: str | None
    negative_gamma: str | None
    unknown_noise: str | None
    columns: str | Iterable[str] | None
    residual_unit: str | None
