"""Put zlocus in a Linux desktop's menu, and have it open .zlocus files, for this user.

python3 packaging/install_desktop.py [PATH OF THE zlocus COMMAND]
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def install(command: Path, data: Path) -> None:
    # An argument in quotes escapes these four with a backslash, and the file's format doubles every backslash.
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", str(command)).replace("\\", "\\\\").replace("%", "%%")
    entry = (HERE / "zlocus.desktop").read_text("utf-8").replace("Exec=zlocus", f'Exec="{quoted}"')
    files = {
        "applications/zlocus.desktop": entry,
        "mime/packages/zlocus.xml": (HERE / "zlocus-mime.xml").read_text("utf-8"),
        "icons/hicolor/scalable/apps/zlocus.svg": (HERE.parent / "resources/icons/zlocus.svg").read_text("utf-8"),
    }
    for name, text in files.items():
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        (data / name).write_text(text, "utf-8")
        print(f"Wrote {data / name}")
    for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(tool):
            subprocess.run([tool, data / folder], check=False)


if __name__ == "__main__":
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE.parent / ".venv/bin/zlocus"
    if not path.is_file():
        sys.exit(f"{path} does not exist. Run packaging/launch.py once, or give the path of the zlocus command.")
    install(path.absolute(), Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"))
