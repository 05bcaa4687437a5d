"""The paths of the shipped files: inside the package in a wheel, at the top level in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parents[1]

RESOURCES = _ROOT / "resources"
EXAMPLES = _ROOT / "projects"
FIRST_EXAMPLE = EXAMPLES / "antenna.zlocus"
SIMULATED_LOG = EXAMPLES / "heater-simulated.csv"
