"""Small traces whose routes can be worked out by hand."""

import zipfile

import numpy as np
import pandas as pd

HEADER = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n"
HEADER += "0,2,255,My Track,0,0,2,8421376\n0\n"
CELL = 0.01  # degrees, about 1.1 km


def walk(*stops, uid="a", start="2024-03-01 08:00"):
    """A fix a minute, a quarter of a cell apart, through (column, row[, minutes of rest])."""
    places = [np.array(stops[0][:2], float)]
    for column, row, *rest in stops:
        steps = round(4 * abs(places[-1] - (column, row)).sum())
        places += list(np.linspace(places[-1], (column, row), steps + 1)[1:])
        places += [places[-1]] * sum(rest)
    lng, lat = (np.array(places).T + 0.5) * CELL
    times = pd.date_range(start, periods=len(lat), freq="min")
    return pd.DataFrame({"uid": uid, "datetime": times, "lat": lat, "lng": lng})


def plt_text(points):
    rows = zip(points["lat"], points["lng"], points["datetime"], strict=True)
    return HEADER + "".join(f"{a!r},{b!r},0,9,1.5,{t:%Y-%m-%d,%H:%M:%S}\n" for a, b, t in rows)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_geolife(folder, *walks):
    for number, points in enumerate(walks):
        write(folder / f"Data/{points['uid'][0]}/Trajectory/{number}.plt", plt_text(points))
    return folder


def write_one(path):
    rows = "".join(f"\r\n{60 * n} 7 {40 * n} {n // 10 * 400}" for n in range(11))
    return write(path, "0 600 0 1000 0 1000" + rows)


def zipped(folder, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.rglob("*")):
            archive.write(file, file.relative_to(folder.parent))
    return target
