"""Files that were in a monitor's inbox folder before it existed."""

import shutil
import time

import pytest

from profmon_core.problems import InputError
from server.inbox import listing
from tests.monitors import save_t2, store_in
from tests.server.test_inbox import HEAD, Line, bare, rows
from tests.store.test_formats import EXPORT, FIXTURES

HOUR = 3600 * 10**9


@pytest.fixture
def line(tmp_path):
    """With another monitor's files, and no monitor yet."""
    line = Line(tmp_path)
    line.write("log.csv", HEAD + rows(1) + rows(2))
    line.write("Lot 7.csv", bare())
    line.write("broken.csv", HEAD + rows(3, "1.0.2"))
    return line


def waiting(line):
    return set(line.inbox.status(1).earlier)


def shift_the_shares_clock(monkeypatch, by):
    def listed(folder):
        return {name: one._replace(changed=one.changed + by) for name, one in listing.listed(folder).items()}

    monkeypatch.setattr("server.inbox.folder.listed", listed)


@pytest.mark.parametrize("skew", [-HOUR, HOUR])
def test_they_wait_for_a_yes_whatever_the_shares_clock_says(line, monkeypatch, skew):
    shift_the_shares_clock(monkeypatch, skew)
    save_t2(line.store)
    line.write("Lot 8.csv", bare("1.1"), at=1000)
    for _ in range(2):
        line.restart()
        assert (line.wait(), line.problems) == (["Lot 8"], {})
        assert waiting(line) == {"log.csv", "Lot 7.csv", "broken.csv"}
    line.inbox.answer_earlier(1, "taken", "Ana")
    line.restart()
    assert (line.wait(), waiting(line)) == (["Lot 8", "1", "2", "Lot 7"], set())
    assert list(line.problems) == ["broken.csv"]
    entry = line.store.history(1).log[-1]
    assert (entry.act, entry.by, "“log.csv”" in entry.note) == ("taken-in", "Ana", True)
    with pytest.raises(InputError, match="No earlier file is waiting"):
        line.inbox.answer_earlier(1, "declined", "Ben")


@pytest.mark.parametrize("skew", [0, HOUR])
def test_a_monitor_that_is_made_with_no_inbox_goes_by_the_files_times(line, monkeypatch, skew):
    shift_the_shares_clock(monkeypatch, skew)
    time.sleep(0.03)  # a file's time is no finer than a tick of the system's clock
    save_t2(store_in(line.root))
    time.sleep(0.03)
    line.write("Lot 8.csv", bare("1.1"), at=1000)  # copied, with the time of its original
    line.restart()
    added = line.wait()
    assert waiting(line) >= {"log.csv", "Lot 7.csv", "broken.csv"}
    assert added == ["Lot 8"] or (skew and not added and "Lot 8.csv" in waiting(line))


@pytest.mark.parametrize("declined", [False, True])
def test_only_what_is_written_into_them_later_is_added(line, declined):
    save_t2(line.store)
    line.grow("log.csv", rows(4))
    assert line.wait() == ["4"]
    if declined:
        line.inbox.answer_earlier(1, "declined", "Ana")
        assert line.store.history(1).log[-1].act == "set-aside"
    line.restart()
    line.write("log.csv", (HEAD + rows(1) + rows(2) + rows(4) + rows(5)).replace("\n", "\r\n"))
    (line.folder / "Lot 7.csv").rename(line.folder / "Lot 6.csv")
    assert line.wait() == ["4", "5"]
    (line.folder / "Lot 6.csv").touch()
    line.write("broken.csv", HEAD + rows(6))
    assert (line.wait(), line.problems) == (["4", "5", "6"], {})
    assert waiting(line) == (set() if declined else {"log.csv", "Lot 6.csv"})


def test_an_import_waits_too_and_a_monitor_of_format_2_does_not(line):
    before = list(line.store.history(line.store.import_(EXPORT)).data.ids)
    assert (line.wait(), len(waiting(line))) == (before, 3)
    shutil.copy(FIXTURES / "monitors-format-2.sqlite", line.root / "monitors.sqlite")
    line.restart()
    line.write(
        "new.csv", "part,machine,travel,force\n" + "".join(f"82,B,{x},{4 + 2 * x}\n" for x in (2, 4, 6, 8))
    )
    assert (line.wait()[-1], waiting(line), len(line.problems)) == ("82", set(), 3)
