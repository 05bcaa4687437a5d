import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support.tutorial import follow_tutorial

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_tutorial_leads_from_a_plant_to_working_c(studio, tmp_path):
    seen = dict(follow_tutorial(studio, tmp_path))
    assert [f"tutorial-{step}.png" for step in seen] == re.findall(r"tutorial-\w+.png", TUTORIAL)
    assert f"settles in {seen['plant'].figures.settling_time:.3f} s" in TUTORIAL
    assert (seen["lead"].requirements_met, seen["tuned"].requirements_met) == (False, True)
    assert seen["tuned"].figures.control_peak > studio.window.pages.current.run.u.max() == 2
    code, command = (re.search(f"```{kind}\n(.*?)```", TUTORIAL, re.DOTALL)[1] for kind in ("c", "sh"))
    (tmp_path / "control.c").write_text(code)
    subprocess.run(f"cc -Wall -Werror -c control.c && {command}", shell=True, cwd=tmp_path, check=True)
