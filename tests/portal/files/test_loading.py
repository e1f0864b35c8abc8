import io
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from portal.files.drop import sweep_folder
from tests.factories import central, make_agreement, make_user
from tests.portal.files.loading import load
from transport.agreements.models import Agreement
from transport.audit.models import AuditEntry
from transport.gas_day import month_span
from transport.loads.models import Load
from transport.loads.queries import content_of
from transport.metering.queries import use_by_day
from transport.notices.models import Notice
from transport.parties.models import User
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db

AT = central("2025-02-03 10:00")
AGREEMENTS = "agreement,customer,tariff,meter,start,receipt_point,max_daily_dk\n"
A1, A2 = (f"A{n},Foundry {n},SD-81,M-A{n},2025-01-01,Pierre,500\n" for n in (1, 2))
HEAD = "meter,gas_day,quantity,unit\n"
READS = f"{HEAD}M-A1,2025-01-01,10,dk\nM-A1,2025-01-02,20,dk\n"


def used():
    agreement = Agreement.objects.get(number="A1")
    days = use_by_day([agreement.pk], month_span(AT.date().replace(month=1)))[agreement.pk]
    return [use.dk for _, use in sorted(days.items())]


def command(*words):
    """Its standard output, its standard error, and whether it succeeded."""
    out, err = io.StringIO(), io.StringIO()
    try:
        call_command(*map(str, words), stdout=out, stderr=err)
    except CommandError as error:
        return out.getvalue(), f"{err.getvalue()}{error}", False
    return out.getvalue(), err.getvalue(), True


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def test_a_folder_loads_in_order_and_exports(tmp_path):
    out, err, ok = command("load", write(tmp_path, Reads_Jan=READS, agreements=AGREEMENTS + A1, expected="x"))
    assert ok and "Reads_Jan.csv: Loaded 2 rows of reads: 2 new" in out
    assert "expected.csv: note: Skipped" in err
    assert content_of(Load.objects.get(kind="reads")) == READS.encode()
    exported = [
        line.split(",")[:3] for line in command("export", "reads", "--month", "2025-01")[0].splitlines()
    ]
    assert exported == [
        ["meter", "gas_day", "dk"],
        ["M-A1", "2025-01-01", "10.0"],
        ["M-A1", "2025-01-02", "20.0"],
    ]
    assert "YYYY-MM" in command("export", "reads", "--month", "January")[1]


def test_a_refused_folder_lists_every_problem_and_none_that_follows_from_another(tmp_path):
    reads = READS + "M-A2,2025-01-01,5,dk\nM-A1,2025-01-03,,dk\nM-A1,2025-01-04,-1,dk\nM-A9,2025-01-01,1,dk\n"
    agreements = AGREEMENTS + A1 + A2.replace("SD-81", "XX-1")
    _, err, ok = command("load", write(tmp_path, agreements=agreements, reads=reads))
    assert not ok
    assert [line.split(":")[0] for line in err.splitlines()] == [
        "agreements.csv, row 3, column tariff",
        "reads.csv, row 5, column quantity",
        "reads.csv, row 6, column quantity",
        "reads.csv, row 7, column meter",
        "Nothing was loaded",
    ]
    assert not Agreement.objects.exists()
    assert list(Load.objects.values_list("status", flat=True)) == ["refused", "refused"]


def test_files_wait_for_one_that_cannot_be_read(tmp_path):
    _, err, _ = command("load", write(tmp_path, agreements="", reads=READS))
    assert "once the agreements can be read" in err and err.endswith("1 problem.")


def test_a_path_that_the_system_refuses_is_named(tmp_path):
    with pytest.raises(CommandError, match="cannot be read: File name too long"):
        call_command("load", str(tmp_path / ("reads" * 60)))


def test_loading_again_changes_nothing_even_after_a_correction():
    make_agreement()
    load("reads", READS, AT)
    assert load("reads", f"{HEAD}M-A1,2025-01-01,11,dk\n", AT).corrected == 1
    resaved = "Date;Usage (dk)\n1/2/2025;20,0\n1/1/2025;10,0\n".encode("utf-16")
    assert load("reads", resaved, AT, meter="M-A1").unchanged == 2
    assert used() == [11, 20]
    assert load("reads", READS, AT, again=True).corrected == 1
    assert used() == [10, 20]


def test_refused_and_dry_runs_do_not_count_as_loaded(tmp_path):
    path = write(tmp_path, reads=READS) / "reads.csv"
    assert not command("load", path)[2]
    make_agreement()
    assert "Would load 2 rows" in command("load", path, "--dry-run")[0]
    assert used() == []
    command("load", path)
    assert "--again" in command("load", path)[0]
    assert list(Load.objects.order_by("pk").values_list("status", flat=True)) == [
        "refused",
        "checked",
        "loaded",
        "repeated",
    ]


def test_two_values_for_one_day_are_a_conflict():
    make_agreement()
    with pytest.raises(Refusal, match="another value"):
        load("reads", f"{READS}M-A1,1/2/2025,21,dk\n", AT)


def test_options_reach_the_reader_and_accepting_midnight_is_recorded(tmp_path):
    make_agreement()
    path = (
        write(tmp_path, portal="Timestamp,Therms\n2025-01-01 00:00,55\n2025-01-02 00:00,60\n") / "portal.csv"
    )
    words = ["load", path, "--meter", "M-A1", "--timezone", "-06:00"]
    assert "--accept-midnight-days" in command(*words)[1]
    assert command(*words, "--accept-midnight-days")[2]
    assert used() == [Decimal("5.5"), 6]
    assert AuditEntry.objects.get(action="file.loaded").details["options"]["midnight_days"]


def test_chosen_columns_are_remembered():
    make_agreement()
    load(
        "reads",
        "Zähler,Tag,A,B\nM-A1,2025-01-01,1,10\n",
        AT,
        unit="dk",
        columns={"meter": "Zähler", "gas_day": "Tag", "quantity": "B"},
    )
    load("reads", "B,A,Tag,Zähler\n20,1,2025-01-02,M-A1\n", AT, unit="dk")
    assert used() == [10, 20]


def test_one_organizations_load_is_no_repeat_for_another():
    make_agreement(agent="Own")
    text, early = "agreement,begin,end,dk\nA1,2025-02-10,2025-02-10,5\n", central("2025-02-03 08:00")
    load("nominations", text, early, make_user("agent", "Own").actor())
    with pytest.raises(Refusal, match="no agreement"):
        load("nominations", text, early, make_user("agent", "Rival").actor())


def sweep(folder, after):
    sweep_folder(folder, timezone.now() + timedelta(seconds=after))
    return sorted(
        str(path.relative_to(folder)).split("Z-")[-1] for path in folder.iterdir() if not path.is_dir()
    )


def test_the_drop_folder_waits_for_files_to_be_finished(tmp_path):
    make_agreement()
    write(tmp_path, reads=READS, reads_cut=f"{HEAD}M-A1,2025-01-03,30,dk")
    (tmp_path / "reads.csv.part").write_text(READS)
    assert sweep(tmp_path, after=0) == ["reads.csv", "reads.csv.part", "reads_cut.csv"]
    assert sweep(tmp_path, after=15) == ["reads.csv.part", "reads_cut.csv"]
    assert used() == [10, 20]
    assert sweep(tmp_path, after=200) == ["reads.csv.part"]
    assert used() == [10, 20, 30]
    assert len(list((tmp_path / "done").iterdir())) == 2


def test_the_drop_folder_sets_refused_files_aside_and_says_why(tmp_path):
    make_user("gas-supply")
    drop = tmp_path / "drop"
    drop.mkdir()
    write(drop, reads=READS, users="email,role\nnew@example.com,admin\n")
    (drop / "reads-link.csv").symlink_to(write(tmp_path, outside=READS) / "outside.csv")
    assert sweep(drop, after=15) == ["reads-link.csv"]
    (report,) = (drop / "refused").glob("*reads.csv.problems.txt")
    assert "row 2, column meter: There is no meter M-A1" in report.read_text()
    assert Notice.objects.filter(kind="file.refused").count() == 2
    assert not User.objects.filter(role="admin").exists()
