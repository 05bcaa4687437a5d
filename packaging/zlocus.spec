# A folder that runs without Python, in dist/zlocus:  pyinstaller packaging/zlocus.spec
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT / "app"))

# Windows and macOS keep an icon in the program itself, each in a format of its own.
icon = None
if suffix := {"win32": "ico", "darwin": "icns"}.get(sys.platform):
    drawing = QImageReader(str(ROOT / "resources/icons/zlocus.svg"))
    drawing.setScaledSize(QSize(256, 256))
    icon = str(Path(workpath) / f"zlocus.{suffix}")
    drawing.read().save(icon)

analysis = Analysis(
    [str(ROOT / "app/zlocus/__main__.py")],
    pathex=[str(ROOT / "app")],
    datas=[(str(ROOT / folder), f"zlocus/_data/{folder}") for folder in ("resources", "projects")]
    + copy_metadata("zlocus"),
    # Commands are imported by name, and FLINT's modules import one another from C.
    hiddenimports=collect_submodules("zlocus") + collect_submodules("flint", lambda name: ".test" not in name),
    excludes=["IPython", "matplotlib", "mpmath", "mypy", "pytest", "tkinter"],
)
# The commands need a console.
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="zlocus", icon=icon, console=True)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="zlocus")
if sys.platform == "darwin":
    BUNDLE(folder, name="zlocus.app", icon=icon)
