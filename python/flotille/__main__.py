"""The `flotille` command, also as `python -m flotille`."""

import shutil
import signal
import sys
import sysconfig
from pathlib import Path

from . import _native


def main() -> int:
    """Run the command that the process was given, and return its exit status."""
    # Python would put Ctrl-C off until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(_launcher(), sys.argv[1:])


def _launcher() -> str | Path:
    """Find what a script for Slurm should call."""
    called = Path(sys.argv[0])
    if called.stem == "flotille":
        return called.absolute()
    return shutil.which("flotille", path=sysconfig.get_path("scripts")) or "flotille"


if __name__ == "__main__":
    sys.exit(main())
