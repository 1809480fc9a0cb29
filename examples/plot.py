#!/usr/bin/env python3
"""Draws lomac's histories or profiles (CSV), or its snapshots of phase space (.npy)."""
import argparse
import itertools
import re
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
import numpy as np


AXES = ("x", "y", "v", "vy", "vz")
# A title, a total, what has come from outside, and a scale.
DRIFTS = (("relative change of mass", "mass", "external_mass", "mass"),
          ("change of momentum, over the mass", "momentum", "external_momentum", "mass"),
          ("relative change of energy", "total_energy", "external_work", "total_energy"))


def read_table(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True, ndmin=1)


def species_in(table: Any, column: str) -> list[str]:
    """The suffixes of a column that comes once for each species."""
    return [name[len(column):] for name in table.dtype.names
            if re.fullmatch(column + r"_\d+", name)]


def draw_history(panels: dict[str, Any], h: Any, label: str, colours: Any) -> None:
    """The whole plasma has one colour in every panel, and each species another."""
    whole = {"color": next(colours), "lw": 1}
    if h["electric_energy"].any():
        panels["energy"].semilogy(h["t"], h["electric_energy"], label=f"{label}: field", **whole)
    else:
        panels["energy"].plot(h["t"], h["kinetic_energy"], label=f"{label}: kinetic", **whole)
    if "estimated_error" in h.dtype.names:
        panels["estimated error"].semilogy(h["t"], np.maximum(h["estimated_error"], 1e-16), **whole)
    for suffix in species_in(h, "rank") or [""]:
        own = {"color": next(colours), "lw": 1} if suffix else whole
        panels["stored rank"].plot(h["t"], h["rank" + suffix], **own)
        if suffix:
            gain = np.abs(h["kinetic_energy" + suffix] - h["kinetic_energy" + suffix][0])
            panels["energy"].semilogy(h["t"][1:], np.maximum(gain[1:], 1e-16), ls="--", **own,
                                      label=f"{label}: change in species {suffix[1:]}")
    for title, total, source, scale in DRIFTS:
        balance = h[total] - (h[source] if source in h.dtype.names else 0)
        panels[title].plot(h["t"], (balance - balance[0]) / h[scale].max(), **whole)


def draw_histories(histories: dict[str, Path]) -> Any:
    figure, grid = plt.subplots(2, 3, figsize=(11, 5.6), layout="constrained")
    panels = dict(zip(("energy", "stored rank", "estimated error", *(d[0] for d in DRIFTS)),
                      grid.flat))
    colours = (f"C{i}" for i in itertools.count())
    for label, path in histories.items():
        draw_history(panels, read_table(path), label, colours)
    for title, axes in panels.items():
        axes.set(xlabel="t", ylabel=title)
    for axes in grid[1]:  # a drift of exactly zero would otherwise get a scale of its own
        reach = max(1e-15, *np.abs(axes.dataLim.intervaly))
        axes.set_ylim(-1.1 * reach, 1.1 * reach)
    key = panels["estimated error"]
    key.legend(*panels["energy"].get_legend_handles_labels(), frameon=False, fontsize="small",
               loc="best" if key.lines else "center")
    key.axis("on" if key.lines else "off")
    return figure


def draw_profiles(tables: dict[str, Path]) -> Any:
    """A row for each species. In 1D, a curve for each time; in 2D, a map of the last."""
    (path,) = tables.values()
    p = read_table(path)
    suffixes = species_in(p, "density") or [""]
    moments = [name for name in ("density", "velocity", "velocity_y", "velocity_z", "temperature")
               if name in p.dtype.names]
    fields = [name for name in ("field", "field_y") if name in p.dtype.names and p[name].any()]
    columns = len(moments + fields)
    figure, grid = plt.subplots(len(suffixes), columns, layout="constrained", squeeze=False,
                                figsize=(3.2 * columns, 2.8 * len(suffixes)))
    for row, suffix in zip(grid, suffixes):
        names = [name + suffix for name in moments] + (fields if suffix == suffixes[0] else [])
        for axes in row[len(names):]:
            axes.axis("off")
        for axes, name in zip(row, names):
            axes.set(xlabel="x", title=name)
            if "y" in p.dtype.names:
                last = p[p["t"] == p["t"][-1]]
                x, y = np.unique(last["x"]), np.unique(last["y"])
                values = last[name].reshape(len(x), len(y))
                figure.colorbar(axes.pcolormesh(x, y, values.T, shading="nearest"))
                axes.set(ylabel="y", title=f"{name}, t = {p['t'][-1]:g}")
                continue
            for t in np.unique(p["t"]):
                axes.plot(p["x"][p["t"] == t], p[name][p["t"] == t], lw=1, label=f"t = {t:g}")
    if "y" not in p.dtype.names:
        grid[0, 0].legend(frameon=False)
    return figure


def find_axes(path: Path) -> tuple[str, list[str]]:
    """The stem that a snapshot's node files share, and its axes: two, then any that are held."""
    own = str(path)[:-len(".npy")]
    for stem in (own, re.sub(r"\.t[0-9][0-9.e+-]*$", "", own)):
        if Path(stem + ".axes.txt").exists():
            return stem, Path(stem + ".axes.txt").read_text().strip().split(",")
        if Path(stem + ".x.npy").exists():
            return stem, ["x", "v"]
    raise OSError(f"{own}.x.npy, which holds the nodes of {path}, is missing")


def draw_snapshots(snapshots: dict[str, Path], columns: int = 3, spare: int = 0) -> Any:
    columns = min(columns, len(snapshots) + spare)
    rows = -(-len(snapshots) // columns)
    figure, grid = plt.subplots(rows, columns, figsize=(3.7 * columns, 2.7 * rows),
                                layout="constrained", squeeze=False)
    for axes, (label, path) in zip(grid.flat, snapshots.items()):
        stem, names = find_axes(path)
        across, up = (np.load(f"{stem}.{name.replace('vx', 'v')}.npy") for name in names[:2])
        figure.colorbar(axes.pcolormesh(across, up, np.load(path).T, shading="nearest"))
        axes.set(xlabel=names[0], ylabel=names[1], title=", ".join([label, *names[2:]]))
    for axes in grid.flat[len(snapshots):]:
        axes.axis("off")
    return figure


def has_window() -> bool:
    plt.figure()  # settles the backend
    plt.close()
    return matplotlib.get_backend().lower() not in ("agg", "cairo", "pdf", "pgf", "ps", "svg",
                                                    "template")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path,
                        help="histories, or snapshots, or one file of profiles")
    parser.add_argument("-o", "--output", help="an image file; without it, a window opens")
    arguments = parser.parse_args()
    if not arguments.output and not has_window():
        parser.error("there is no display to open a window on: name an image file with -o")
    # A pattern like f.* also catches the files of nodes.
    others = (".axes.txt", *(f".{axis}.npy" for axis in AXES))
    files = {str(p): p for p in arguments.files if not p.name.endswith(others)}
    try:
        kinds = {draw_snapshots if path.suffix == ".npy" else
                 draw_profiles if "density" in (read_table(path).dtype.names or ()) else
                 draw_histories for path in files.values()}
        if len(kinds) != 1 or (draw_profiles in kinds and len(files) > 1):
            parser.error("give histories, or snapshots of f, or one file of profiles")
        draw: Any = kinds.pop()
        figure = draw(files)
        figure.savefig(arguments.output, dpi=110) if arguments.output else plt.show()
    except (OSError, ValueError, IndexError, TypeError) as error:
        parser.error(f"cannot draw these files: {error}")


if __name__ == "__main__":
    main()
