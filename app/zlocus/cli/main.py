"""The `zlocus` command: with no command name, the window."""

import gc
import os
import sys
from collections.abc import Sequence

from zlocus.cli.console import transliterate_output
from zlocus.errors import InputError

# Exit codes. The last is the shell's for Ctrl+C: 128 + SIGINT.
_INTERNAL_ERROR, _BAD_INPUT, _INTERRUPTED = 1, 2, 130
_OBJECTS_OF_A_LAUNCH = 400_000


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small: a pool of BLAS threads would only compete with the window. NumPy reads this as it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading makes many objects that all last, and looking for garbage among them would take a tenth of a launch.
    gc.set_threshold(_OBJECTS_OF_A_LAUNCH)
    from zlocus.cli.arguments import parse_arguments

    transliterate_output()
    try:
        options = parse_arguments(sys.argv[1:] if arguments is None else arguments)
        options.run(options)
        sys.stdout.flush()
    except InputError as error:
        field = f"{error.field}: " if error.field else ""
        print(f"zlocus: {field}{error}", file=sys.stderr)
        return _BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        print(f"zlocus: internal error, not caused by a mistake of yours: {error!r}", file=sys.stderr)
        return _INTERNAL_ERROR
    return 0
