#!/usr/bin/env python3
"""Redraws the paper's nine figures and the gallery. Usage: figures.py COMMAND DIRECTORY"""
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from plot import draw_histories, draw_snapshots, read_table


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
FREQUENCIES = np.arange(0.8, 3.6, 0.002)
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


def bernstein_root(k: float, harmonic: int) -> float:
    """Between two harmonics of the gyrofrequency, which is the plasma frequency."""
    n = np.arange(1, 30)
    bessel = np.array([sum((k * k / 2) ** (2 * m + i) / math.factorial(m) / math.factorial(m + i)
                           for m in range(40)) for i in range(1, 30)])
    omega = harmonic + np.linspace(0, 1, 2001)[1:-1]
    response = 2 * np.exp(-k * k) / k**2 * (n * n * bessel / (omega[:, None]**2 - n * n)).sum(1)
    return float(omega[np.argmax(response < 1)])


def bernstein_spectrum(command: str, folder: Path, k: float) -> Any:
    """From the field at one node, whose history is even in time."""
    path, t = folder / f"bernstein-k{k:g}.csv", np.arange(0, 50.1, 0.25)
    subprocess.run([command, "--dims", "1d2v", "--magnetic", "0:0:1", "--maxwellian", "1,0,1",
                    "--alpha", "1e-3", "--k", str(k), "--nx", "2", "--nv", "8", "--degree", "4",
                    "--v-max", "5.5", "--full-grid", "on", "--t-end", "50", "--profiles", str(path),
                    "--snapshot-at", ",".join(map(str, t))], capture_output=True, check=True)
    field = read_table(path)["field"].reshape(len(t), -1)[:, 2]
    window = np.cos(np.pi * t / 100)**6 * np.where(t > 0, 1, 0.5)
    transform = np.cos(np.outer(FREQUENCIES, t)) @ (field * window)
    return np.abs(transform / field[0]) / window.sum()


def draw_bernstein(command: str, folder: Path) -> None:
    numbers = (0.4, 0.7, 1.0, 1.3, 1.6)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        spectra = list(pool.map(partial(bernstein_spectrum, command, folder), numbers))
    figure, (one, all_) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    one.semilogy(FREQUENCIES, spectra[2], lw=1)
    one.set(xlabel="ω / Ω", ylabel="spectrum of E, at kρ = 1", ylim=(1e-5, 2))
    fine = np.linspace(0.2, 1.8, 40)
    for harmonic in (1, 2, 3):
        one.axvline(bernstein_root(1, harmonic), color="k", lw=0.6)
        all_.plot(fine, [bernstein_root(k, harmonic) for k in fine], "k", lw=0.6)
    for k, height in zip(numbers, spectra):
        peaks = (height > np.roll(height, 1)) & (height > np.roll(height, -1)) & (height > 3e-3)
        all_.plot(np.full(peaks.sum(), k), FREQUENCIES[peaks], "C0o")
    all_.set(xlabel="kρ", ylabel="ω / Ω")
    figure.suptitle("Bernstein waves: lomac in blue, theory in black")
    figure.savefig(folder / "bernstein.png", dpi=72)


def draw_sheath(command: str, folder: Path) -> None:
    subprocess.run([command, "sheath", "--snapshot", str(folder / "sheath.npy"),
                    "--profiles", str(folder / "sheath.csv")], capture_output=True, check=True)
    figure = draw_snapshots({"electrons": folder / "sheath.s1.npy",
                             "ions": folder / "sheath.s2.npy"}, spare=1)
    p, axes = read_table(folder / "sheath.csv"), figure.axes[2]
    for name, label in (("density_1", "electrons"), ("density_2", "ions"),
                        ("potential", "potential")):
        axes.plot(p["x"], p[name], lw=1, label=label)
    axes.axis("on")
    axes.set(xlabel="x")
    axes.legend(frameon=False)
    figure.suptitle("sheath, at t = 30")
    figure.savefig(folder / "sheath.png", dpi=72)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    folder = Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    runs = sorted((run for runs in FIGURES.values() for run in runs), key=lambda run: run.nu)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda run: solve(sys.argv[1], folder, run), runs))
    draw_plane(sys.argv[1], folder)
    draw_bernstein(sys.argv[1], folder)
    draw_sheath(sys.argv[1], folder)
    for number, figure_runs in FIGURES.items():
        draw(folder, number, figure_runs)
    print("the figures are in", folder)


if __name__ == "__main__":
    main()
