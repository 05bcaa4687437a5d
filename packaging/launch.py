"""Run zlocus from a checkout, with nothing installed but Python.

python3 packaging/launch.py [ARGUMENTS]    set up if need be, then run `zlocus ARGUMENTS`
python3 packaging/launch.py test [...]     run the tests; further arguments go to pytest
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
ENVIRONMENT = CHECKOUT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# A later -n0 on the command line runs the tests in one process.
ON_EVERY_CORE = ("--numprocesses=auto", "--maxprocesses=8", "--dist=worksteal")

# The parts of Qt that zlocus loads, and the plugin that puts a window on an X11 display.
QT_CORE = (
    "lib/libQt6Widgets.so.6",
    "lib/libQt6Svg.so.6",
    "lib/libQt6OpenGLWidgets.so.6",
    "plugins/platforms/libqoffscreen.so",
)
QT_DISPLAY = ("plugins/platforms/libqxcb.so",)

# Debian names a library's package after its soname, but for these.
DEBIAN_EXCEPTIONS = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0", "libz.so.1": "zlib1g"}


class SetupError(Exception):
    """A step failed; the message says what to do."""


def say(message: str) -> None:
    print(f"zlocus: {message}", file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Run a command with its output on standard error, so that standard output is zlocus's alone."""
    try:
        return subprocess.run(command, stdout=sys.stderr, stdin=subprocess.DEVNULL, check=False).returncode == 0
    except OSError:
        return False


def install_packages(for_tests: bool) -> None:
    """Install zlocus, unless pyproject.toml and the checkout's place are as they were at the last install."""
    stamp = ENVIRONMENT / "installed"
    state = hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes() + os.fsencode(CHECKOUT)).hexdigest()
    is_usable = PYTHON.exists() and stamp.exists()
    if is_usable and stamp.read_text() in (f"{state} dev", f"{state} dev" if for_tests else state):
        return
    say("installing into .venv; this is needed only once.")
    if not is_usable and not _make_environment():
        raise SetupError("the virtual environment could not be made. On Debian: sudo apt-get install python3-venv")
    target = f"{CHECKOUT}[dev]" if for_tests else str(CHECKOUT)
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target):
        raise SetupError("the packages could not be installed; pip's message above gives the cause.")
    stamp.write_text(f"{state} dev" if for_tests else state)


def _make_environment() -> bool:
    command = (sys.executable, "-m", "venv", ENVIRONMENT)
    return succeeds(*command) or (install_from_system(["python3-venv"]) and succeeds(*command))


def missing_libraries(for_display: bool) -> list[str]:
    """Return the system libraries that Qt needs and the loader cannot find."""
    qt = next(ENVIRONMENT.glob("lib/python*/site-packages/PySide6/Qt"), None)
    if not sys.platform.startswith("linux") or qt is None or not shutil.which("ldd"):
        return []
    files = [qt / name for name in QT_CORE + (QT_DISPLAY if for_display else ())]
    report = subprocess.run(
        ["ldd", *files], capture_output=True, text=True, check=False, env={**os.environ, "LC_ALL": "C"}
    )
    return not_found(report.stdout)


def not_found(ldd_report: str) -> list[str]:
    return sorted(set(re.findall(r"(\S+) => not found", ldd_report)))


def debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return DEBIAN_EXCEPTIONS.get(library, f"{name}-{version}" if name[-1].isdigit() else name + version)


def install_from_system(packages: list[str]) -> bool:
    """Install with apt, as root or through a sudo that asks for no password."""
    if not shutil.which("apt-get"):
        return False
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if prefix and not (
        shutil.which("sudo") and subprocess.run([*prefix, "true"], capture_output=True, check=False).returncode == 0
    ):
        return False
    say(f"installing {', '.join(packages)}.")
    apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-y", "-o", "Dpkg::Use-Pty=0"]
    succeeds(*apt, "update")
    return succeeds(*apt, "install", "--no-install-recommends", *packages)


def remedy(libraries: list[str]) -> str:
    """Return the one command that installs the libraries here."""
    if shutil.which("apt-get"):
        packages = " ".join(sorted(set(map(debian_package, libraries))))
        return f"sudo sh -c 'apt-get update && apt-get install -y {packages}'"
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return f"sudo {manager} install " + " ".join(f"'{library}()(64bit)'" for library in libraries)
    if shutil.which("pacman"):
        files = " ".join(f"usr/lib/{library}" for library in libraries)
        return f"sudo pacman -Fy && sudo pacman -S --needed $(pacman -Fq {files})"
    return f"(with your package manager) {' '.join(libraries)}"


def provide_libraries(for_display: bool) -> None:
    if missing := missing_libraries(for_display):
        install_from_system(sorted(set(map(debian_package, missing))))
        if missing := missing_libraries(for_display):
            raise SetupError(f"Qt needs system libraries that are missing. Install them with:\n    {remedy(missing)}")


def opens_window(arguments: list[str]) -> bool:
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    return has_display and (not arguments or arguments[0].endswith(".zlocus") or Path(arguments[0]).is_file())


def main(arguments: list[str]) -> int:
    is_test = arguments[:1] == ["test"]
    try:
        if sys.version_info < (3, 11):  # noqa: UP036
            raise SetupError(f"Python 3.11 or later is needed, and this is {sys.version.split()[0]}.")
        install_packages(is_test)
        if is_test or opens_window(arguments):
            provide_libraries(for_display=bool(os.environ.get("DISPLAY")))
        if is_test:
            return subprocess.call([PYTHON, "-m", "pytest", *ON_EVERY_CORE, *arguments[1:]], cwd=CHECKOUT)
        return subprocess.call([PYTHON, "-m", "zlocus", *arguments])
    except SetupError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
