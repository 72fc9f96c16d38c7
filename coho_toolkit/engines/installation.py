"""What two machines must have in common to give the same numbers."""

import hashlib
import sys
from collections.abc import Mapping
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

from coho_toolkit import version
from coho_toolkit.resources import bundled

TOOLKIT = "coho-toolkit"
_CODE = "coho-toolkit code"


def installation() -> dict[str, str]:
    """The versions that this process has loaded, which an upgrade on disk does not change."""
    return {
        TOOLKIT: version.__version__,
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        **{library: import_module(library).__version__ for library in ("numpy", "scipy", "polars", "numba")},
        **_read_once(),
    }


@cache
def _read_once() -> dict[str, str]:
    """Versions found on disk. The code's checksum tells apart two checkouts between releases."""
    package, stan = Path(version.__file__).parent, bundled("stan")
    digest = hashlib.sha256()
    for file in sorted(package.rglob("*.py"), key=Path.as_posix) + sorted(stan.rglob("*.stan"), key=Path.as_posix):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return {_CODE: digest.hexdigest()[:8], **{name: metadata.version(name) for name in ("stanli", "arviz-stats")}}


def differences(ours: Mapping[str, str], theirs: Mapping[str, str]) -> str:
    """Each difference as "numpy 2.1.0 (here 2.2.0)"; empty if there is none."""
    names = [name for name in ours if theirs.get(name) != ours[name]]
    if TOOLKIT in names:
        names = [name for name in names if name != _CODE]
    return ", ".join(f"{name} {theirs.get(name, 'unknown')} (here {ours[name]})" for name in names)
