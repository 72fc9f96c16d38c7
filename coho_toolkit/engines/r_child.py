"""The child process of engines/r.py: reads calls from one JSON file, and writes their values to another."""

import json
import sys
from pathlib import Path
from typing import Any


def main(request_file: str, answer_file: str) -> None:
    try:
        from rpy2 import rinterface

        rinterface.initr()
    except Exception as error:  # rpy2 fails in many ways when it does not match the installed R
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(3)
    from rpy2.rinterface_lib.embedded import RRuntimeError

    base = rinterface.baseenv

    def to_r(value: Any) -> Any:
        if value is None:
            return rinterface.NULL
        if isinstance(value, bool):
            return rinterface.BoolSexpVector([value])
        if isinstance(value, str):
            return rinterface.StrSexpVector([value])
        if not isinstance(value, dict):
            return rinterface.FloatSexpVector(value if isinstance(value, list) else [value])
        if "array" not in value:
            return base["list"](**{name: to_r(each) for name, each in value.items() if each is not None})
        vector = rinterface.FloatSexpVector(value["array"])
        return base["matrix"](vector, *value["shape"]) if len(value["shape"]) == 2 else vector

    def from_r(value: Any) -> Any:
        if base["is.null"](value)[0]:
            return None
        if base["is.list"](value)[0]:
            return dict(zip(base["names"](value), map(from_r, value), strict=True))
        return list(base["as.numeric"](value))

    request = json.loads(Path(request_file).read_text(encoding="ascii"))
    for function, key in (("source", "sources"), ("dyn.load", "libraries")):
        for path in request[key]:
            base[function](path)
    answers = []
    for name, arguments in request["calls"]:
        try:
            answers.append({"value": from_r(base["do.call"](rinterface.globalenv[name], to_r(arguments)))})
        except RRuntimeError as error:
            answers.append({"error": " ".join(str(error).split())[-300:]})
    Path(answer_file).write_text(json.dumps(answers), encoding="ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
