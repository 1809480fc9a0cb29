#!/usr/bin/env python3
"""Redraws the paper's nine figures, and one in 2D2V. Usage: figures.py COMMAND DIRECTORY"""
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from plot import draw_histories, draw_snapshots


class Run(NamedTuple):
    case: str
    nu: float
    snapshots: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.case}-nu{self.nu:g}" + ("-f" if self.snapshots else "")


def histories(case: str) -> list[Run]:
    return [Run(case, nu) for nu in (0, 0.1, 0.5, 1)]


HISTORY_END = 40  # the paper's text gives none
LONG = (10, 15, 20, 40, 80, 100)
FIGURES = {
    1: histories("weak-landau"),
    2: histories("strong-landau"),
    3: [Run("strong-landau", nu, (1, 8, 12)) for nu in (0, 0.01)],
    4: [Run("two-stream", 1, (0, 0.5, 1, 2))],
    5: [Run("two-stream", 0.001, LONG)],
    6: histories("two-stream"),
    7: [Run("bump-on-tail", 1, (0, 0.1, 0.25, 1))],
    8: [Run("bump-on-tail", 0.001, LONG)],
    9: histories("bump-on-tail"),
}


def solve(command: str, folder: Path, run: Run) -> None:
    arguments = [command, run.case, "--nu", str(run.nu), "--nx", "50", "--nv", "100",
                 "--t-end", str(max(run.snapshots, default=HISTORY_END))]
    if run.snapshots:
        arguments += ["--snapshot", str(folder / f"{run.name}.npy"),
                      "--snapshot-at", ",".join(map(str, run.snapshots))]
    with open(folder / f"{run.name}.csv", "w") as rows:
        done = subprocess.run(arguments, stdout=rows, stderr=subprocess.PIPE, text=True)
    (folder / f"{run.name}.log").write_text(done.stderr)
    if done.returncode:
        sys.exit(f"{run.name}: {done.stderr}")
    print("solved", run.name, flush=True)


def draw(folder: Path, number: int, runs: list[Run]) -> None:
    if runs[0].snapshots:
        panels = {f"ν = {run.nu:g}, t = {t:g}": folder / f"{run.name}.t{t:g}.npy"
                  for run in runs for t in run.snapshots}
        figure = draw_snapshots(panels, columns=len(panels) // 2)
    else:
        figure = draw_histories({f"ν = {run.nu:g}": folder / f"{run.name}.csv" for run in runs})
    figure.suptitle(f"Figure {number}: {runs[0].case}")
    figure.savefig(folder / f"figure-{number}.png", dpi=72)


def draw_plane(command: str, folder: Path) -> None:
    """Strong Landau damping in 2D2V, seen three ways."""
    views = {"x,y": "density", "x,vx,y=0,vy=0": "f", "vx,vy,x=3,y=3": "f in velocity"}
    start = folder / "plane.ckpt"
    subprocess.run([command, "strong-landau", "--dims", "2d2v", "--nu", "0.1", "--nx", "6",
                    "--nv", "16", "--degree", "4", "--v-max", "8", "--t-end", "3",
                    "--max-rank", "72",
                    "--checkpoint", str(start)], capture_output=True, check=True)
    for number, view in enumerate(views):
        subprocess.run([command, "--resume", str(start), "--slice", view,
                        "--snapshot", str(folder / f"plane-{number}.npy")],
                       capture_output=True, check=True)
    figure = draw_snapshots({name: folder / f"plane-{number}.npy"
                             for number, name in enumerate(views.values())})
    figure.suptitle("strong-landau in 2D2V, ν = 0.1, t = 3")
    figure.savefig(folder / "2d2v.png", dpi=72)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    runs = sorted((run for runs in FIGURES.values() for run in runs), key=lambda run: run.nu)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda run: solve(sys.argv[1], folder, run), runs))
    draw_plane(sys.argv[1], folder)
    for number, figure_runs in FIGURES.items():
        draw(folder, number, figure_runs)
    print("the figures are in", folder)


if __name__ == "__main__":
    main()
