import re
from pathlib import Path

import pytest

import zlocus
from support.loops import project_of
from zlocus.data import EXAMPLES
from zlocus.design.methods.emulation import Emulation
from zlocus.errors import InputError
from zlocus.project.document import Matrices
from zlocus.project.reader import parse_project
from zlocus.project.writer import write_project

SIMPLE = 'format = 1\nsample_time = 0.1  # 10 Hz\n\n[plant]\n# from the data sheet\ntf = "1/(s+1)"\n'


@pytest.mark.parametrize(
    "project",
    [
        project_of("a/(s+a)", 1 / 3, parameters=(("a", 0.1), ("τ", 2e-9)), name='Say "hi"\\ ✓', notes="two\nlines"),
        project_of(
            "1/(s+", 0.1, Emulation("1+1/s", "tustin", 2.5), limits=(-1.0, float("inf")), requirements=(("kv", 3.0),)
        ),
        project_of(
            Matrices((("0", "1.50"), ("-k/2", "1e-7")), (("0",), ("1",)), (("1", "0"),), (("0",),), "0.2", True), 0.1
        ),
    ],
)
@pytest.mark.parametrize(
    "earlier", ["", SIMPLE, 'format = 1\nplant.tf = "1"\nsample_time = 1\ncontroller = {tf = "2"}', "junk"]
)
def test_a_saved_project_opens_the_same(tmp_path, project, earlier):
    path = tmp_path / "design.zlocus"
    path.write_text(earlier)
    write_project(project, path)
    assert zlocus.load(path) == project
    assert list(tmp_path.iterdir()) == [path]


def test_saving_keeps_comments(tmp_path):
    path = tmp_path / "design.zlocus"
    path.write_text(SIMPLE)
    write_project(project_of("2/(s+1)", 0.1), path)
    assert "# 10 Hz" in path.read_text()
    assert '# from the data sheet\ntf = "2/(s+1)"' in path.read_text()


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "design.zlocus"
    path.write_text(SIMPLE)
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        write_project(project_of("2/s", 1.0), path)
    assert path.read_text() == SIMPLE
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "design.zlocus"
    path.write_bytes(SIMPLE.replace("\n", "\r\n").encode(encoding))
    assert zlocus.load(path) == parse_project(SIMPLE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 99", "newer"),
        ("sample_time = 1", "format is missing"),
        (SIMPLE + "tf = 2", "line 7"),
        (SIMPLE.replace("sample_time", "sampletime"), "Did you mean sample_time"),
        (SIMPLE.replace("0.1", "-1"), "sample time"),
        (SIMPLE.replace("0.1", "nan"), "finite"),
        (SIMPLE.replace("0.1", "true"), "sample_time must be"),
        (SIMPLE + "delay = 1", "exp(-Ls)"),
        (SIMPLE + "limits = [1, -1]", "lower first"),
        (SIMPLE + '[controller]\nkind = "emulaton"', "Did you mean emulation"),
        (SIMPLE + '[controller]\ntf = "1"\nmethod = "zoh"', "controller.method is unknown"),
        (SIMPLE + "[requirements]\novershot = 5", "Did you mean overshoot"),
        (SIMPLE + "[requirements]\ndamping = 2", "1 at most"),
        (SIMPLE + "[parameters]\ns = 2", "cannot name a parameter"),
        ("format = 1\nsample_time = 1\n[plant]\nA = [1]\nB = [[1]]\nC = [[1]]", "list of rows"),
    ],
)
def test_a_mistake_names_its_cause(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        parse_project(text)


def test_a_missing_file():
    with pytest.raises(InputError, match=r"nowhere\.zlocus"):
        zlocus.load(Path("nowhere.zlocus"))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.zlocus")), ids=lambda path: path.stem)
def test_every_example_is_a_working_design(path):
    analysis = zlocus.analyze(zlocus.load(path))
    assert analysis.stable
    assert analysis.locus.offsets.size and analysis.bode.frequency.size and analysis.step.output.time.size
