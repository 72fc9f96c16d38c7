"""Runs each model on each SMU. Every outcome is kept as it comes, so a run that is stopped can go on."""

import json
from collections.abc import Iterable
from pathlib import Path

from perf.study.decision.assessing import MODELS, Outcome, assess
from perf.study.decision.world import world

FIRST_SEED = 100_000  # models were developed on the seeds below


def stored(folder: Path, model: str) -> dict[int, Outcome]:
    path = folder / f"{model}.jsonl"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return {seed: Outcome(*outcome) for seed, *outcome in map(json.loads, lines)}


def outcomes(folder: Path, model: str, seeds: Iterable[int]) -> list[Outcome]:
    folder.mkdir(parents=True, exist_ok=True)
    done, found = stored(folder, model), []
    for seed in seeds:
        if seed not in done:
            smu = world(seed)
            done[seed] = assess(smu, MODELS[model](smu), seed)
            with (folder / f"{model}.jsonl").open("a", encoding="utf-8") as file:
                file.write(json.dumps([seed, *done[seed]]) + "\n")
        found.append(done[seed])
    return found
