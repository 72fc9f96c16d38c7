"""Fits by_brood.jags with the jags command, to a CU that has every count, catch and age sample."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment.state_space.returns import Returns

CHAINS, WARM_UP, DRAWS = 2, 2000, 12_000
MONITORED = ("log_alpha", "beta")


def _as_r(values: dict[str, object]) -> str:
    lines = []
    for name, value in values.items():
        if isinstance(value, str):
            text = f'"{value}"'
        else:
            array = np.asarray(value)
            text = f"c({', '.join(map(repr, array.ravel(order='F').tolist()))})"
            if array.ndim == 2:
                text = f"structure({text}, .Dim = c{array.shape})"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


def _write_inputs(folder: Path, returns: Returns) -> None:
    spawners, catch = returns.spawners / returns.scale, returns.catch / returns.scale
    aged, run = returns.age_counts.round().astype(int), spawners + catch
    years, ages = aged.shape
    data = {
        "n_years": years,
        "n_ages": ages,
        "n_broods": years + ages - 1,
        "oldest": max(returns.ages),
        "log_mean_run": np.log(run.mean()),
        "observed_spawners": spawners,
        "spawners_cv": returns.spawners_cv,
        "observed_catch": catch,
        "catch_cv": returns.catch_cv,
        "aged": aged,
        "sum_aged": aged.sum(axis=1),
    }
    (folder / "data.R").write_text(_as_r(data), encoding="utf-8")
    shares = aged.sum(axis=0) / aged.sum()
    start = {
        "log_recruits": np.log(np.pad(run, (ages // 2, (ages - 1) // 2), mode="edge")),
        "rate": catch / run,
        "weight": shares,
        "variate": np.tile(30 * shares, (years + ages - 1, 1)),
        ".RNG.name": "base::Mersenne-Twister",
    }
    for chain in range(1, CHAINS + 1):
        (folder / f"start{chain}.R").write_text(_as_r({**start, ".RNG.seed": chain}), encoding="utf-8")
    shutil.copy(Path(__file__).with_name("by_brood.jags"), folder)
    script = [
        'model in "by_brood.jags"',
        'data in "data.R"',
        f"compile, nchains({CHAINS})",
        *(f'parameters in "start{chain}.R", chain({chain})' for chain in range(1, CHAINS + 1)),
        "initialize",
        f"adapt {WARM_UP // 2}",
        f"update {WARM_UP // 2}",
        *(f"monitor {name}" for name in MONITORED),
        f"update {DRAWS}",
        "coda *",
        "exit",
    ]
    (folder / "script").write_text("\n".join(script) + "\n", encoding="utf-8")


def fit(folder: Path, returns: Returns) -> tuple[float, FloatArray, FloatArray]:
    """The CPU seconds; and log_alpha and beta (per fish), as (chain, draw)."""
    _write_inputs(folder, returns)
    before = os.times()
    subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    names = [line.split()[0] for line in (folder / "CODAindex.txt").read_text(encoding="utf-8").splitlines()]
    chains = [np.loadtxt(folder / f"CODAchain{chain}.txt")[:, 1].reshape(-1, DRAWS) for chain in range(1, CHAINS + 1)]
    draws = dict(zip(names, np.stack(chains, axis=1), strict=True))
    return seconds, draws["log_alpha"], draws["beta"] / returns.scale
