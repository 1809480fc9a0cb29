#!/usr/bin/env python3
"""Draws lomac's histories or profiles (CSV), or its snapshots of phase space (.npy)."""
import argparse
import re
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
import numpy as np


AXES = ("x", "y", "v", "vy", "vz")


def read_table(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True, ndmin=1)


def species_in(table: Any, column: str) -> list[str]:
    """The suffixes of a column that comes once for each species."""
    return [name[len(column):] for name in table.dtype.names
            if re.fullmatch(column + r"_\d+", name)]


def draw_histories(histories: dict[str, Path]) -> Any:
    figure, grid = plt.subplots(2, 3, figsize=(11, 5.6), layout="constrained")
    energy, rank, key, *drifts = grid.flat
    measured = False
    for label, path in histories.items():
        h = read_table(path)
        (line,) = energy.semilogy(h["t"], h["electric_energy"], lw=1, label=label)
        for suffix in species_in(h, "kinetic_energy"):
            gain = h["kinetic_energy" + suffix] - h["kinetic_energy" + suffix][0]
            energy.semilogy(h["t"][1:], np.abs(gain[1:]), lw=0.8, ls="--",
                            label=f"{label}: change in species {suffix[1:]}'s energy")
        if "estimated_error" in h.dtype.names:
            measured = True
            key.semilogy(h["t"], np.maximum(h["estimated_error"], 1e-16), lw=1,
                         color=line.get_color())
        for suffix in species_in(h, "rank") or [""]:
            rank.plot(h["t"], h["rank" + suffix], lw=1)
        balances = (h["mass"] / h["mass"][0], (h["momentum"] - h["external_momentum"]),
                    (h["total_energy"] - h["external_work"]) / h["total_energy"][0])
        for axes, balance in zip(drifts, balances):
            axes.plot(h["t"], balance - balance[0], lw=0.6)
    titles = ("electric energy", "stored rank", "relative change of mass",
              "change of momentum", "relative change of energy")
    for axes, title in zip((energy, rank, *drifts), titles):
        axes.set(xlabel="t", ylabel=title)
    for axes in drifts:  # a drift of exactly zero would otherwise get a scale of its own
        reach = max(1e-15, *np.abs(axes.dataLim.intervaly))
        axes.set_ylim(-1.1 * reach, 1.1 * reach)
    key.legend(*energy.get_legend_handles_labels(), loc="best" if measured else "center",
               frameon=False)
    key.set(xlabel="t", ylabel="estimated error")
    key.axis("on" if measured else "off")
    return figure


def draw_profiles(tables: dict[str, Path]) -> Any:
    """A row for each species. In 1D, a curve for each time; in 2D, a map of the last."""
    (path,) = tables.values()
    p = read_table(path)
    suffixes = species_in(p, "density") or [""]
    figure, grid = plt.subplots(len(suffixes), 4, figsize=(13, 2.8 * len(suffixes)),
                                layout="constrained", squeeze=False)
    for row, suffix in zip(grid, suffixes):
        names = [name + suffix for name in ("density", "velocity", "temperature")] + ["field"]
        for axes, name in zip(row, names):
            axes.set(xlabel="x", title=name)
            if "y" in p.dtype.names:
                last = p[p["t"] == p["t"][-1]]
                x, y = np.unique(last["x"]), np.unique(last["y"])
                values = last[name].reshape(len(x), len(y))
                figure.colorbar(axes.pcolormesh(x, y, values.T, shading="nearest"))
                axes.set(ylabel="y")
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


def draw_snapshots(snapshots: dict[str, Path], columns: int = 3) -> Any:
    columns = min(columns, len(snapshots))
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
