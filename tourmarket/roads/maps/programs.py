"""Finds OSRM's programs, and runs them so that they end with this process."""

import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from tourmarket.model.errors import InputError

_NEEDED = ("osrm-extract", "osrm-contract", "osrm-routed")
_PROFILE_FOLDERS = ("share/profiles", "share/osrm/profiles", "share/osrm-backend/profiles", "profiles")
# Kills the program if its input ends without a line, as it does when this process is killed.
_TETHER = 'exec 3<&0; (read -r _ <&3 || kill -9 $$) >/dev/null 2>&1 & exec "$@"'


@dataclass(frozen=True)
class Programs:
    folder: Path
    profiles: Path
    has_library: bool

    @contextlib.contextmanager
    def running(self, name: str, *arguments: str, cwd: Path) -> Iterator["subprocess.Popen[str]"]:
        reading, writing = os.pipe()
        try:
            with subprocess.Popen(
                ["/bin/sh", "-c", _TETHER, name, self.folder / name, *arguments],
                cwd=cwd,
                env={**os.environ, "DISABLE_ACCESS_LOGGING": "1"},
                stdin=reading,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                errors="replace",
                start_new_session=True,  # Ctrl-C is this process's to deal with
            ) as child:
                try:
                    yield child
                finally:
                    child.kill()
                    os.write(writing, b"\n")
        finally:
            os.close(reading)
            os.close(writing)


@cache
def version(programs: Programs) -> str:
    """OSRM reads only the files that its own version built."""
    with programs.running("osrm-extract", "--version", cwd=programs.folder) as child:
        assert child.stdout
        said = child.stdout.read().strip()
        if child.wait():
            raise InputError(f"{programs.folder / 'osrm-extract'} does not run: {said[-300:]}")
    return said


def find_programs() -> Programs:
    """Those of osrm-bindings, else those on the PATH."""
    package = find_spec("osrm")
    if package and package.origin and (bundled := Path(package.origin).with_name("bin")).is_dir():
        return _in(bundled, has_library=True)
    if extract := shutil.which(_NEEDED[0]):
        return _in(Path(extract).resolve().parent, has_library=False)
    if sys.version_info >= (3, 12):
        raise InputError(
            "roads from --map need OSRM: pip install 'tourmarket[map]', or put OSRM's programs on the PATH"
        )
    raise InputError(
        "roads from --map need OSRM. Install 'tourmarket[map]' on Python 3.12 or later, or put OSRM's "
        "programs on the PATH:\n"
        "  pip install --target osrm --python-version 3.12 --only-binary :all: --no-deps osrm-bindings\n"
        '  export PATH="$PWD/osrm/osrm/bin:$PATH"'
    )


def _in(folder: Path, has_library: bool) -> Programs:
    for name in _NEEDED:
        if not os.access(folder / name, os.X_OK):
            raise InputError(f"roads from --map need {name}, which is not among OSRM's programs in {folder}")
    for place in _PROFILE_FOLDERS:
        if (folder.parent / place / "car.lua").is_file():
            return Programs(folder, folder.parent / place, has_library)
    raise InputError(f"roads from --map need OSRM's car.lua and its like in {folder.parent}/share/profiles")
