#!/usr/bin/env python3
"""Draws lomac's histories (CSV) or its snapshots of phase space (.npy)."""
import argparse
import re
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np


def draw_histories(histories: dict[str, Path]) -> Any:
    figure, grid = plt.subplots(2, 3, figsize=(11, 5.6), layout="constrained")
    energy, rank, key, *drifts = grid.flat
    for label, path in histories.items():
        h: Any = np.genfromtxt(path, delimiter=",", names=True, ndmin=1)
        energy.semilogy(h["t"], h["electric_energy"], lw=1, label=label)
        rank.plot(h["t"], h["rank"], lw=1)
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
    key.legend(*energy.get_legend_handles_labels(), loc="center", frameon=False)
    key.axis("off")
    return figure


def draw_snapshots(snapshots: dict[str, Path], columns: int = 3) -> Any:
    columns = min(columns, len(snapshots))
    rows = -(-len(snapshots) // columns)
    figure, grid = plt.subplots(rows, columns, figsize=(3.7 * columns, 2.7 * rows),
                                layout="constrained", squeeze=False)
    for axes, (label, path) in zip(grid.flat, snapshots.items()):
        stem = re.sub(r"(\.t[0-9][0-9.e+-]*)?\.npy$", "", str(path))
        x, v, f = np.load(stem + ".x.npy"), np.load(stem + ".v.npy"), np.load(path)
        figure.colorbar(axes.pcolormesh(x, v, f.T, shading="nearest"))
        axes.set(xlabel="x", ylabel="v", title=label)
    for axes in grid.flat[len(snapshots):]:
        axes.axis("off")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="all histories, or all snapshots")
    parser.add_argument("-o", "--output", help="an image file; without it, a window opens")
    arguments = parser.parse_args()
    # A pattern like f.*.npy also catches the files of nodes.
    files = {str(p): p for p in arguments.files if not p.name.endswith((".x.npy", ".v.npy"))}
    kinds = {path.suffix == ".npy" for path in files.values()}
    if len(kinds) != 1:
        parser.error("give either histories or snapshots of f")
    try:
        figure = draw_snapshots(files) if kinds.pop() else draw_histories(files)
        figure.savefig(arguments.output, dpi=110) if arguments.output else plt.show()
    except (OSError, ValueError, IndexError) as error:
        parser.error(f"cannot draw these files: {error}")


if __name__ == "__main__":
    main()
