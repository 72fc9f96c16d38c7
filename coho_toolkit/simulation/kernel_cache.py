"""numba's cache of compiled kernels, made so that nothing in it, or about it, can stop a run or change a number."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from coho_toolkit.resources import cache_folder, is_intact, seal

# numba checks a kernel's own file, but misses an edit to a module that it calls. Those are all in this folder.
FOLDER = cache_folder("kernels", Path(__file__).parent.glob("*.py"), numba.__version__)


class _Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(FOLDER)

    def ensure_cache_path(self) -> None:
        """Make the folder without numba's probe, which on Windows retries a refusal almost forever."""
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """A kernel's index and data files. One that fails its checksum counts as absent, and is written over."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        # An index that was begun again can point at a file left by another signature.
        saved_key, data = super().load(key) or (None, None)
        return data if saved_key == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if is_intact(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_intact(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[Any]:
        with super()._open_for_write(path) as file:
            yield file
        seal(Path(path))


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """One kernel's cache. What cannot be loaded is compiled, and what cannot be saved is still used."""

    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # unpickling can raise anything
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # saving first unpickles the index
            super().save_overload(signature, compiled)
