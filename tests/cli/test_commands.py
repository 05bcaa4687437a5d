import io
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

from zlocus.cli.main import main
from zlocus.data import FIRST_EXAMPLE, SIMULATED_LOG

ANTENNA = str(FIRST_EXAMPLE)


@pytest.fixture
def data(capsys):
    def run(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def test_model(data):
    assert data("model", "-2exp(-1.5s)(s+1)/((5s+1)(s+1))") == {
        "gain": -0.4,
        "zeros": [],
        "poles": [[-0.2, 0]],
        "sample_time": None,
        "variable": "s",
        "delay": 1.5,
        "warnings": [],
    }


def test_c2d(data):
    model = data("c2d", "-exp(-0.2s)/s", "--ts", "10 Hz")
    assert (model["b"], model["a"], model["sample_time"]) == ([0, 0, 0, -0.1], [1, -1, 0, 0], 0.1)
    assert sorted(model["poles"]) == [[0, 0], [0, 0], [1, 0]]


def test_analyze(data):
    analysis = data("analyze", ANTENNA)
    assert analysis["kv"] == pytest.approx(9 * 0.095 / 1.2)
    assert analysis["controller"]["b"] == [9, -8.145]
    assert analysis["requirements"]["overshoot"] == {"limit": 15, "value": analysis["step"]["overshoot"], "met": True}
    assert analysis["stable_gains"][0][1] == pytest.approx(10 ** (analysis["margins"]["gain_db"] / 20))


def test_an_unstable_loop_is_a_result_and_infinity_is_null(data, tmp_path):
    path = tmp_path / "double.zlocus"
    path.write_text('format = 1\nsample_time = 1\n[plant]\ntf = "1/s^2"')
    analysis = data("analyze", str(path))
    assert (analysis["stable"], analysis["kv"], analysis["step"]["overshoot"]) == (False, None, None)


def test_simulate(data):
    run = data("simulate", ANTENNA, "--steps", "2")
    assert (run["t"], run["r"], run["u"][0]) == ([0, 1], [1, 1], 9)
    assert run["y"] == pytest.approx([0, 9 * (1 + 10 * math.expm1(-0.1))])


def test_export_does_not_overwrite_unasked(tmp_path):
    arguments = ["export", ANTENNA, "--to", "c", "--name", "law", "--out", str(tmp_path / "out")]
    assert [main(arguments), main(arguments), main([*arguments, "--force"])] == [0, 2, 0]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["law.c", "law.h", "law_test.c"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["invert", "1/(1 − 0.5z−1)"],
        ["stability", "1-1.2z-1+0.35z-2"],
        ["d2c", "0.2z/(1 - 0.8 z-1+z)", "--ts", "1", "--method", "tustin"],
    ],
)
def test_a_lost_superscript_is_pointed_out(arguments, capsys):
    assert main(arguments) == 0
    assert "write z^-1" in "".join(capsys.readouterr())


def test_export_takes_the_name_from_the_project(tmp_path):
    (named := tmp_path / "named.zlocus").write_text(
        Path(ANTENNA).read_text("utf-8") + '[export]\nname = "dish"', "utf-8"
    )
    assert main(["export", str(named), "--to", "python", "--out", str(tmp_path)]) == 0
    assert (tmp_path / "dish.py").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["model", "1/(s+1)"], "DC gain"),
        (["c2d", "1/s", "--ts", "0.5"], "0.5 / (z - 1)"),
        (["analyze", ANTENNA], "u(k) = 9 e(k) - 8.145 e(k-1) - 0.2 u(k-1)"),
        (["simulate", ANTENNA, "--steps", "2"], "0.435"),
    ],
)
def test_readable_text(capsys, arguments, words):
    assert main(arguments) == 0
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["model", "1/(s+1"], "bracket"),
        (["c2d", "1/s", "--ts", "-1"], "sample time"),
        (["c2d", "1/s", "--ts", "soon"], "not a number"),
        (["analyze", "missing.zlocus"], "missing.zlocus"),
        (["analyse", ANTENNA], "Did you mean analyze"),
        (["simulate", ANTENNA, "--steps", "-3"], "steps"),
    ],
)
def test_bad_input(capsys, arguments, cause):
    assert main(arguments) == 2
    assert cause in capsys.readouterr().err


def test_with_no_display_the_analysis_is_printed_and_qt_is_never_imported():
    if sys.platform in ("win32", "darwin"):
        pytest.skip("there is always a display")
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    script = (
        "import sys, zlocus; from zlocus.cli.main import main; main([]);"
        f"zlocus.analyze(zlocus.load({ANTENNA!r})); assert 'PySide6' not in sys.modules"
    )
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
    assert "no display" in done.stdout
    assert "Phase margin" in done.stdout


def test_fit_takes_columns_by_name_or_number(data):
    fit = data("fit", str(SIMULATED_LOG), "--model", "sopdt", "--time", "1", "--output", "temperature")
    assert (fit["gain"], *fit["time_constants"], fit["delay"]) == pytest.approx((0.8, 120, 9, 6), rel=0.2)
    assert fit["rms"] == pytest.approx(0.15, rel=0.1)
    assert data("fit", str(SIMULATED_LOG), "--model", "sopdt", "--time", "0", "--input", "1", "--output", "2") == fit


def test_tune_saves_what_it_reports(data, tmp_path):
    tuned = data("tune", ANTENNA, "--lock", "pole 1", "--out", str(tmp_path / "tuned.zlocus"))
    assert tuned.pop("tuning")["met"]
    assert tuned["controller"]["poles"] == [[-0.2, 0]]
    assert data("analyze", str(tmp_path / "tuned.zlocus")) == tuned


def test_export_takes_its_options_and_warns(data, tmp_path):
    done = data("export", ANTENNA, "--number", "q15", "--u-range", "2", "--structure", "delta", "--out", str(tmp_path))
    assert (done["structure"], len(done["files"])) == ("delta", 3)
    assert done["warnings"][0].startswith("Overflow: u")


def test_no_command_but_report_loads_qt(tmp_path):
    commands = [
        ["model", "1/s"],
        ["c2d", "1/s", "--ts", "1"],
        ["stability", "z-0.5"],
        ["ztransform", "1/s", "--ts", "1"],
        ["invert", "1/z", "--terms", "3"],
        ["fit", str(SIMULATED_LOG)],
        *([name, ANTENNA] for name in ("analyze", "simulate", "tune", "export")),
    ]
    script = f"import sys; from zlocus.cli.main import main; assert not any(map(main, {commands}))"
    script += "; assert 'PySide6' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_console_without_unicode_gets_plain_spellings(encoding, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", console)
    for command in (
        ["c2d", "1/(s(s+1))", "--ts", "50us"],
        ["analyze", str(FIRST_EXAMPLE)],
        ["stability", "z^2+K", "--over", "K"],
    ):
        assert main(command) == 0
    print("ζ Φ é 日")
    console.flush()
    text = console.buffer.getvalue().decode(encoding)
    assert "?" not in text
    assert text.count("\\") == 1
    assert all(words in text for words in ("Zeros        -0.99998", "<= 15 %", "s^-1"))
    assert text.split()[-4:] == ["zeta", "Phi", "e" if encoding == "ascii" else "é", "\\u65e5"]
