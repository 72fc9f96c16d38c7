"""What is installed."""

import platform
from importlib import metadata

from coho_toolkit.engines.cmdstan import CmdStanEngine
from coho_toolkit.engines.r import R, RError
from coho_toolkit.errors import MissingComponentError
from coho_toolkit.resources import bundled, cache_is_writable, cache_root, usable_cores
from coho_toolkit.version import __version__


def inspect_install() -> dict[str, str]:
    """For each part, what was found, or how to get it."""
    writable = cache_is_writable()
    package = (bundled("r") / "cohotoolkit").as_posix()
    try:
        cmdstan = CmdStanEngine()
        found, chosen = (
            f"{cmdstan.versions()['cmdstan']} in {cmdstan.folder}",
            "cmdstan, or embedded if that cannot compile or run" if writable else "embedded",
        )
    except MissingComponentError as error:
        found, chosen = f"optional. {error}", "embedded"
    return {
        "coho-toolkit": f"{__version__}, on Python {platform.python_version()}, {platform.system()}, {usable_cores()} cores",
        "Embedded Stan": _embedded(),
        "CmdStan": found,
        "--engine auto uses": chosen,
        "R": _r(),
        "R package": f'to use coho from R: install.packages("{package}", repos = NULL, type = "source")',
        "Dask": _version("distributed") or 'not installed; optional, for --scheduler: pip install ".[dask]"',
        "Cache": f"{cache_root()}"
        + ("" if writable else " cannot be written, so kernels compile on every run. Set COHO_CACHE."),
    }


def _version(package: str) -> str | None:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return None


def _r() -> str:
    try:
        r = R.find()
        r.run([])
    except (MissingComponentError, RError) as error:
        return f"optional, for coho crosscheck. {error}"
    return ", ".join(f"{name} {version}" for name, version in r.versions.items())


def _embedded() -> str:
    try:
        import coho_toolkit.engines.embedded  # noqa: F401
    except (ImportError, OSError) as error:
        return f"does not load ({error}). Install the toolkit again."
    return f"{_version('stanli')}; it needs no compiler"
