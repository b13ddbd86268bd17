"""Serves the suite: one JSON request on each line in, one JSON answer on each line out.

A request names a function of a module in this folder. Modules are imported when first called, so an
environment needs only the packages of the calls that it gets.
"""

import json
import sys
import traceback
from importlib import import_module


def serve() -> None:
    # What a library prints must not be taken for an answer.
    answers, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        request = json.loads(line)
        try:
            module, function = request["call"].split(".")
            answer = {"result": getattr(import_module(module), function)(**request["arguments"])}
        except Exception as error:
            answer = {"error": traceback.format_exception_only(type(error), error)[-1].strip()}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve()
