"""The FITS file of a sky map, as healpy reads it."""

import gzip

import numpy as np
import pytest

healpy = pytest.importorskip("healpy")


def test_healpy_finds_the_source_whatever_the_file_is_called(cwswarm):
    folder = "donn\u00e9es d'\u00e9t\u00e9 " + "x" * 80
    cwswarm("simulate", "--source", "virgo", "--snr", 100, "--out", folder)
    name = "!map[1].fits"  # CFITSIO would read both marks as commands
    result = cwswarm.json("search", folder, "--sky-map", name)
    plain = (cwswarm.folder / result["sky_map"]["file"]).rename(cwswarm.folder / "plain.fits")
    probability, header = healpy.read_map(str(plain), h=True, dtype=None)
    assert dict(header)["COORDSYS"] == "C"
    assert probability.sum() == pytest.approx(1)
    colatitude, ra = healpy.pix2ang(healpy.get_nside(probability), np.argmax(probability))
    offset = healpy.rotator.angdist([colatitude, ra], [np.pi / 2 - 0.2219, 3.2594])
    assert np.degrees(offset) < 6  # 99% of the estimates at this S/N lie within 4.6


def test_a_name_with_gz_is_compressed_and_can_be_replaced(cwswarm):
    cwswarm("simulate", "--span", "5yr", "--source", "virgo", "--snr", 30, "--out", "set")
    for _ in range(2):
        cwswarm("search", "set", "--fmax", "20nHz", "--sky-map", "map.fits.gz")
    assert gzip.decompress((cwswarm.folder / "map.fits.gz").read_bytes()).startswith(b"SIMPLE  =")
    assert healpy.read_map(str(cwswarm.folder / "map.fits.gz")).sum() == pytest.approx(1)


def test_a_map_is_refused_before_the_search_if_it_cannot_be_kept(cwswarm):
    cwswarm("simulate", "--source", "virgo", "--snr", 30, "--out", "set")
    assert "missing/map.fits" in cwswarm.refuses("search", "set", "--sky-map", "missing/map.fits")
    table = (cwswarm.folder / "set" / "pulsars.csv").read_bytes()
    cwswarm.refuses("search", "set", "--sky-map", "set/pulsars.csv")
    assert (cwswarm.folder / "set" / "pulsars.csv").read_bytes() == table
