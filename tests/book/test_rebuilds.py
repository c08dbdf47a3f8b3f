"""What a build runs again, and what it leaves behind when it fails."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import matplotlib.image
import pytest
from bs4 import BeautifulSoup
from filelock import FileLock

pytestmark = pytest.mark.slow


def chapters_run(build):
    assert build.returncode == 0, build.stdout + build.stderr
    return sorted(re.findall(r"^Running book/(\w+)\.py", build.stdout, re.MULTILINE))


def failure(build):
    assert build.returncode == 1, build.stdout + build.stderr
    assert "Traceback" not in build.stderr
    return build.stdout + build.stderr


def test_pages_follow_the_package_and_the_data(checkout):
    checkout.contents("sums")
    checkout.write("infantcore/formula.py", "FACTOR = 10\n")
    checkout.chapter(
        "sums",
        "from infantcore import datasets, formula\n"
        "total = int(datasets.load('toy').deaths[0]) * formula.FACTOR",
        "The total is {eval}`total` deaths.",
    )

    def total():
        return int(re.search(r"The total is \D*(\d+)", checkout.page("sums"))[1])

    assert chapters_run(checkout.build("--data", "auto")) == ["sums"]
    assert total() == 50
    unchanged = checkout.build("--data", "auto")
    assert chapters_run(unchanged) == []
    assert unchanged.stdout.splitlines()[-1].endswith(str(checkout.site / "index.html"))

    checkout.provide_original()
    assert chapters_run(checkout.build("--data", "auto")) == ["sums"]
    assert total() == 70

    checkout.write("infantcore/formula.py", "FACTOR = 100\n")
    assert chapters_run(checkout.build("--data", "auto")) == ["sums"]
    assert total() == 700

    checkout.provide_original(b"8")
    assert "checksum" in failure(checkout.build("--data", "auto"))

    assert chapters_run(checkout.build("--data", "stand-in")) == ["sums"]
    assert total() == 500


def test_a_changed_formula_reaches_the_prose_the_table_and_the_figure(checkout):
    checkout.contents("curve")
    checkout.chapter(
        "curve",
        "import matplotlib.pyplot as plt\nimport pandas as pd\n"
        "from infantcore.formula import hazard\n"
        "table = pd.DataFrame({'hazard': [hazard(age) for age in (1, 2, 3)]})\n"
        "plt.plot(table)\nplt.show()\ntable",
        "On day 3 it is {eval}`hazard(3)` in all.",
    )

    def built_with(formula):
        checkout.write("infantcore/formula.py", f"def hazard(age):\n    return {formula}\n")
        assert chapters_run(checkout.build()) == ["curve"]
        page = BeautifulSoup(checkout.page("curve"), "html.parser").article
        prose = re.search(r"On day 3 it is\s+(\d+)", page.text)[1]
        table = [cell.text for cell in page.select(".cell_output td")]
        figure = checkout.site / "book" / page.select_one(".cell_output img")["src"]
        return prose, table, matplotlib.image.imread(figure).tobytes()

    *numbers, first_figure = built_with("36 // age")
    assert numbers == ["12", ["36", "18", "12"]]
    *numbers, second_figure = built_with("36 // age**2")
    assert numbers == ["4", ["36", "9", "4"]]
    assert second_figure != first_figure


def test_only_the_warning_of_an_integrated_curve_passes(checkout):
    checkout.contents("curve")
    code = (
        "import warnings\nfrom infantcore import errors\n"
        "warnings.warn('its integral can be far from the observed mortality', {})"
    )
    checkout.chapter("curve", code.format("errors.IntervalStartWarning"))
    assert chapters_run(checkout.build()) == ["curve"]
    checkout.chapter("curve", code.format("UserWarning"))
    assert "mystnb.stderr" in failure(checkout.build())


def test_a_failure_keeps_the_last_site_and_does_not_pass_when_rerun(checkout):
    checkout.contents("steady", "edited")
    checkout.chapter("steady", "1")
    checkout.chapter("edited", "1", "First wording.")
    assert chapters_run(checkout.build()) == ["edited", "steady"]

    checkout.chapter("edited", "import warnings\nwarnings.warn('look here')", "Second wording.")
    for _ in range(2):
        assert str(checkout.root / "book" / "edited.py") in failure(checkout.build())
        assert "First wording" in checkout.page("edited")

    checkout.chapter("edited", "1", "Third wording.")
    os.utime(checkout.root / "book" / "edited.py", (0, 0))  # as when an old copy is restored
    assert chapters_run(checkout.build()) == ["edited"]
    assert "Third wording" in checkout.page("edited")

    (checkout.site / "book" / "steady.html").unlink()
    assert chapters_run(checkout.build()) == []
    assert "steady" in checkout.page("steady")


def test_only_runs_one_chapter_and_shows_the_cell_that_failed(checkout):
    checkout.contents("fine", "broken")
    checkout.chapter("fine", "1", "See {ref}`a-label-elsewhere`.")
    checkout.chapter("broken", "births = 1 / 0")
    assert chapters_run(checkout.build("--only", "book/fine.py")) == ["fine"]
    message = failure(checkout.build("--only", "broken"))
    assert "births = 1 / 0" in message
    assert "ZeroDivisionError" in message
    assert "nbclient" not in message
    assert "Choose from index, fine, broken" in failure(checkout.build("--only", "absent"))


def test_chapters_ignore_the_readers_own_jupyter_set_up(checkout, tmp_path):
    kernel = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    kernel.parent.mkdir(parents=True)
    kernel.write_text(json.dumps({"argv": ["no-such-python"], "display_name": "Other"}))
    start_up = tmp_path / "ipython" / "profile_default" / "startup" / "mine.py"
    start_up.parent.mkdir(parents=True)
    start_up.write_text("meddled = True")
    checkout.contents("figure")
    checkout.chapter(
        "figure",
        f"import sys\nassert sys.prefix == {sys.prefix!r}\nassert 'meddled' not in globals()\n"
        "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()",
    )
    build = checkout.build(
        JUPYTER_PATH=tmp_path / "jupyter", IPYTHONDIR=tmp_path / "ipython", MPLBACKEND="agg"
    )
    assert chapters_run(build) == ["figure"]
    assert re.search(r'<img[^>]+_images/\w+\.png"', checkout.page("figure"))


def test_prose_can_quote_the_hidden_cell_just_above_it(checkout):
    checkout.contents("quiet")
    code = '1\n\n# %% tags=["remove-cell"]\nanswer = 6 * 7\nprint("unseen")'
    checkout.chapter("quiet", code, "It is {eval}`answer` in all.")
    assert chapters_run(checkout.build()) == ["quiet"]
    assert re.search(r"It is \D*42", checkout.page("quiet"))
    assert "unseen" not in checkout.page("quiet")


def test_a_long_book_runs_two_chapters_at_once_where_it_can(checkout, tmp_path):
    notes = ["note1", "note2", "note3"]
    checkout.contents("a", "b", *notes)
    for note in notes:
        checkout.write(f"book/{note}.md", f"# {note}\n")
    for name in "ab":
        checkout.chapter(name, "import os\nworker = os.getppid()", "Worker {eval}`worker` ran it.")
    assert chapters_run(checkout.build()) == ["a", "b"]
    workers = {re.search(r"Worker \D*(\d+)", checkout.page(name))[1] for name in "ab"}
    assert len(workers) == (2 if sys.platform == "linux" and os.cpu_count() > 1 else 1)

    checkout.write("infantcore/formula.py", "")  # so that every page is read again
    checkout.chapter("b", "births = 1 / 0")
    message = failure(checkout.build())
    assert "births = 1 / 0" in message
    assert "nbclient" not in message


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C to a process group")
def test_ctrl_c_stops_the_kernel_and_leaves_no_site(checkout, tmp_path):
    pulse = tmp_path / "pulse"
    checkout.contents("long")
    checkout.chapter(
        "long",
        "import pathlib, time\nfor beat in range(600):\n"
        f"    pathlib.Path({str(pulse)!r}).touch()\n    time.sleep(0.1)",
    )
    with subprocess.Popen(
        [sys.executable, "-m", "infantcore", "book"],
        cwd=checkout.root,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A suite that runs in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as build:
        while not pulse.exists() and build.poll() is None:
            time.sleep(0.05)
        os.killpg(build.pid, signal.SIGINT)
        output, _ = build.communicate(timeout=60)
    assert build.returncode == 130
    assert "Traceback" not in output
    assert not checkout.site.exists()
    for _ in range(30):
        pulse.unlink()
        time.sleep(0.5)
        if not pulse.exists():
            return
    pytest.fail("The kernel is still running.")


def test_refusals_come_before_any_work(checkout):
    checkout.contents("absent")
    assert "toy.txt" in failure(checkout.build("--data", "original"))
    assert "sources" in failure(checkout.build("--out", "book/site"))
    with FileLock(checkout.root / "_build" / ".infantcore" / "lock"):
        assert "Another build" in failure(checkout.build())

    checkout.site.mkdir()
    (checkout.site / "mine.html").write_text("mine")
    assert "no build made" in failure(checkout.build())
    assert (checkout.site / "mine.html").read_text() == "mine"
