"""A minute's drive due north at 10 m/s, as files that are easy to misread hold it."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from support.track_files import ddmm, epoch_s, gpx, sentence

BEGAN = datetime(2026, 3, 17, 9)
STEP_M = 10.004


def north(seconds=range(61), lon=9.3, pace=1.0, began=BEGAN):
    return [
        (began + timedelta(seconds=s), round(46.2 + 0.00009 * pace * s, 7), lon) for s in seconds
    ]


def rows(header, row, drive=None):
    """`row` is a format of the time `t`, its `epoch` and second `s`, `lat`, `lon`; or makes one."""
    lines = [header]
    for t, lat, lon in drive or north():
        s = round((t - BEGAN).total_seconds())
        form = row(s) if callable(row) else row
        lines.append(form.format(t=t, epoch=epoch_s(t), s=s, lat=lat, lon=lon))
    return "\n".join(lines) + "\n"


def as_csv(drive=None):
    return rows("time,lat,lon", "{t},{lat},{lon}", drive)


def as_gpx(drive=None, extra=lambda s: ""):
    point = '<trkpt lat="{lat}" lon="{lon}"><time>{t:%FT%T}Z</time>'
    return gpx(
        rows("<trk><trkseg>", lambda s: f"{point}{extra(s)}</trkpt>", drive) + "</trkseg></trk>"
    )


def sentences(form, void=()):
    """`form` has the fields `t`, `place` and `mode`."""
    return [
        sentence(form.format(t=t, place=f"{ddmm(lat)},N,00{ddmm(lon)},E", mode="AN"[s in void]))
        for s, (t, lat, lon) in enumerate(north())
    ]


def assert_drives_north(track, seconds=range(61)):
    seconds = np.array(seconds)
    np.testing.assert_allclose(track.time_s, seconds - seconds[0], atol=1e-3)
    np.testing.assert_allclose(track.lat_deg, 46.2 + 0.00009 * seconds, atol=1e-6, rtol=0)
    np.testing.assert_allclose(track.lon_deg, 9.3, atol=1e-6, rtol=0)
    assert track.length_m == pytest.approx(STEP_M * np.ptp(seconds), abs=0.1)
