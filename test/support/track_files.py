"""One known drive, and the means to write it as devices would."""

from datetime import datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np

from rendezvous_planner.formats.tracks import read_track
from rendezvous_planner.world.settings.tracks import TrackSettings

# It runs over midnight and into a new month, south of the equator and west of Greenwich.
START = datetime(2024, 3, 31, 23, 59, 20)
TIMES_S = np.cumsum([0, *[1, 2, 3] * 13]).astype(float)
LATS = np.round(-33.45 + 0.00008 * TIMES_S, 6)
LONS = np.round(-70.66 - 0.00006 * TIMES_S, 6)
DRIVE = [
    (START + timedelta(seconds=time_s), lat, lon)
    for time_s, lat, lon in zip(TIMES_S.tolist(), LATS.tolist(), LONS.tolist(), strict=True)
]


def epoch_s(time):
    return round((time - datetime(1970, 1, 1)).total_seconds())


def ddmm(angle):
    return f"{int(abs(angle)) * 100 + abs(angle) % 1 * 60:.5f}"


def table(header, row, drive=DRIVE):
    return "\n".join([header, *(row(*fix) for fix in drive)]) + "\n"


def plain_row(time, lat, lon):
    return f"{time.isoformat()}Z,{lat},{lon}"


def gpx_points(drive=DRIVE, tag="trkpt"):
    return "".join(
        f'<{tag} lat="{lat}" lon="{lon}"><time>{time.isoformat()}Z</time></{tag}>\n'
        for time, lat, lon in drive
    )


def gpx_track(drive=DRIVE, name="drive"):
    return f"<trk><name>{name}</name><trkseg>{gpx_points(drive)}</trkseg></trk>"


def gpx(body):
    return f'<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>\n'


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}"


def gga(time, lat, lon, talker="GP", quality=1):
    position = f"{ddmm(lat)},S,0{ddmm(lon)},W"
    return sentence(f"{talker}GGA,{time:%H%M%S}.00,{position},{quality},08,0.9,545.4,M,46.9,M,,")


def rmc(time, lat, lon, talker="GP", status="A"):
    position = f"{ddmm(lat)},S,0{ddmm(lon)},W"
    return sentence(f"{talker}RMC,{time:%H%M%S}.00,{status},{position},20.1,84.4,{time:%d%m%y},,")


def read(folder, contents, **settings):
    path = folder / "drive.txt"
    path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return read_track(path, TrackSettings(**settings))


def assert_is_the_drive(track, without=()):
    kept = np.delete(np.arange(len(DRIVE)), without)
    np.testing.assert_allclose(track.time_s, TIMES_S[kept] - TIMES_S[kept[0]], atol=1e-3)
    np.testing.assert_allclose(track.lat_deg, LATS[kept], atol=1e-6, rtol=0)
    np.testing.assert_allclose(track.lon_deg, LONS[kept], atol=1e-6, rtol=0)
