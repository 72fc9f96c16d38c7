"""LRPs from simulation output that already exists."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from coho_toolkit.api.running import PathLike
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.parsing import validate
from coho_toolkit.inputs.settings.projection import Binning
from coho_toolkit.lrp.projection.file_binning import PAPER_BIN_WIDTH, bin_files
from coho_toolkit.messages import Message
from coho_toolkit.results import projection_tables
from coho_toolkit.results.frames import frame
from coho_toolkit.results.record import Results, make_record, new_results, sha256


def bin_simulations(
    files: Sequence[PathLike], *, weights: Sequence[float] | None = None, after_year: int | None = None, **binning: Any
) -> Results:
    """Pool samSim's projLRPDat files or saved trajectories, and read LRPs off their curve.

    `binning` takes these keys of [projection]: probabilities, bin_width, min_records, rule and required_share.
    """
    paths = [Path(file) for file in files]
    if not paths or len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Give at least one file, and each file once.")
    settings = validate(Binning, {"bin_width": PAPER_BIN_WIDTH, **binning}, "The options")
    notices: list[Message] = []
    with ThreadPoolExecutor(1) as beside:
        hashes = beside.map(sha256, paths)  # a file that cannot be read is reported by bin_files
        found = bin_files(paths, weights, settings, after_year, notices)
        inputs = dict(zip(map(str, paths), hashes, strict=True))
    tables = {
        "lrp": frame("lrp", projection_tables.lrps(found)),
        "projection_curve": frame("projection_curve", projection_tables.curves(found)),
    }
    used = {**settings.model_dump(), "weights": weights and list(weights), "after_year": after_year}
    return new_results(tables, make_record("lrp bin", found[0].benchmark, used, inputs, notices))
