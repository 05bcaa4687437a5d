import configparser
import shutil
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "packaging" / "install_desktop.py"


def test_the_desktop_entry_runs_the_command_on_project_files(tmp_path):
    command = tmp_path / "my $tools" / "zlocus"
    command.parent.mkdir()
    command.touch()
    environment = {"XDG_DATA_HOME": str(tmp_path / "share"), "PATH": "/usr/bin:/bin"}
    subprocess.run([sys.executable, SCRIPT, command], env=environment, check=True, capture_output=True)
    path, entry = tmp_path / "share/applications/zlocus.desktop", configparser.RawConfigParser()
    entry.read(path)
    assert entry["Desktop Entry"]["Exec"] == rf'"{tmp_path}/my \\$tools/zlocus" %f'
    assert entry["Desktop Entry"]["MimeType"].rstrip(";") in (tmp_path / "share/mime/packages/zlocus.xml").read_text()
    assert (tmp_path / "share/icons/hicolor/scalable/apps/zlocus.svg").exists()
    if shutil.which("desktop-file-validate"):
        subprocess.run(["desktop-file-validate", path], check=True)
