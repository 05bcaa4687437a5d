import importlib.util
from pathlib import Path

import pytest

_spec = importlib.util.spec_from_file_location("launch", Path(__file__).parents[2] / "packaging" / "launch.py")
launch = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(launch)


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-icccm.so.4", "libxcb-icccm4"),
        ("libEGL.so.1", "libegl1"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libX11-xcb.so.1", "libx11-xcb1"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libglib-2.0.so.0", "libglib2.0-0"),
    ],
)
def test_debian_package_names(library, package):
    assert launch.debian_package(library) == package


def test_missing_libraries_are_read_from_ldd():
    report = "\tlibc.so.6 => /lib/libc.so.6 (0x1)\n\tlibEGL.so.1 => not found\n\tlibEGL.so.1 => not found\n"
    assert launch.not_found(report) == ["libEGL.so.1"]


def test_without_the_right_to_install_one_command_is_printed(monkeypatch, capsys):
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(launch, "install_packages", lambda _: None)
    monkeypatch.setattr(launch, "missing_libraries", lambda _: ["libxcb-icccm.so.4", "libxcb-keysyms.so.1"])
    monkeypatch.setattr(launch.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(launch.os, "geteuid", lambda: 1000, raising=False)
    assert launch.main([]) == 1
    assert "apt-get install -y libxcb-icccm4 libxcb-keysyms1" in capsys.readouterr().err
