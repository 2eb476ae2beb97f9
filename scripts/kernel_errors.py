"""Makes a kernel's failed bounds check fatal; `sanitize` loads this into every Python process.

A `noexcept` function cannot raise, so Cython would only print the error and carry on.
"""

import os
import sys
from pathlib import Path


def report(unraisable: "sys.UnraisableHookArgs") -> None:
    sys.__unraisablehook__(unraisable)
    # Cython names the function with a string, where Python passes the object itself.
    place = unraisable.object if isinstance(unraisable.object, str) else unraisable.err_msg or ""
    if "fapcore." in place:
        path = Path(os.environ["FAPCORE_REPORTS"], f"kernel.{os.getpid()}")
        path.write_text(f"{place}: {unraisable.exc_value!r}\n")
        os._exit(1)


if "FAPCORE_REPORTS" in os.environ:
    sys.unraisablehook = report
