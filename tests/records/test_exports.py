"""Exports of maintenance systems give their true lives, or a refusal that names what is in doubt."""

import datetime
import io

import numpy as np
import pytest
import wearout as wo
from wearout.records.sockets import regularity

from tests.records.layouts import outcome

# Two machines. Counted on a calendar, their lives are those of LIVES.
EVENTS = [
    ("E1", "2023-01-10", True),
    ("E2", "2023-02-01", True),
    ("E1", "2023-04-20", True),
    ("E2", "2023-05-22", True),
    ("E1", "2023-08-18", False),
    ("E2", "2023-10-09", True),
]
LIVES, ALL_FAILED = ([100, 110, 140], [52, 120]), ([100, 110, 120, 140], [52])


def export(header, row, words=("CM", "PM"), extra=""):
    """`row` is a template of the asset, its number, the day, days around it, the kind of work and the row's place."""
    lines = []
    for place, (asset, day, failed) in enumerate(EVENTS):
        day = datetime.date.fromisoformat(day)
        cells = {"asset": asset, "number": asset[1], "day": day, "kind": words[not failed], "n": place + 2}
        cells |= {"next": day + datetime.timedelta(1), "early": day - datetime.timedelta(20 * place)}
        serial = (day - datetime.date(1899, 12, 30)).days
        lines.append(row.format(serial=serial, order=4000100 + 37 * place, **cells))
    return io.StringIO("\n".join([header, *lines, extra]))


def lives(records):
    return sorted(records.time[records.failed].round()), sorted(records.time[~records.failed].round())


READ = {
    "numbered orders": (
        "Work Order,Equipment,Work Type,Actual Start,Actual Finish",
        "{order},{asset},{kind},{day} 08:00,{day} 1{n}:00",
    ),
    "Maximo": (
        "WONUM,ASSETNUM,LOCATION,WORKTYPE,STATUS,REPORTDATE,ACTFINISH,ACTLABHRS",
        "{order},1140{number},BR{number},{kind},CLOSE,{early},{day},{n}",
        ("EM", "PM"),
        "9,11401,BR1,CM,CAN,2023-06-01,,0\n10,11402,BR2,PM,WAPPR,2023-11-01,,0",
    ),
    "SAP in German": (
        "Auftrag;Auftragsart;Equipment;Technischer Platz;Eckstarttermin;Istende;Systemstatus",
        "{order};{kind};{asset};W1-{asset};{early:%d.%m.%Y};{day:%d.%m.%Y};TABG RÜCK",
        ("Störung", "Wartung"),
        "4000999;Wartung;E1;W1-E1;01.12.2023;;EROF",
    ),
    "French": (
        "N° OT;Équipement;Type d'intervention;Date de début;Date de fin;Durée (h)",
        "{n};{asset};{kind};{day:%d/%m/%Y};{day:%d/%m/%Y};{n}",
        ("Corrective", "Préventive"),
    ),
    "Portuguese": (
        "ID_Equipamento;Data_Falha;Tempo_Parada;Tipo_Manutencao;Custo",
        "{number};{day};{n} horas;{kind};R$ 900,00",
        ("Corretiva", "Preventiva"),
    ),
    "an asset under an unknown name": ("ODL;Cespite;Data;Ore;Tipologia", "{order};{asset};{day};{n};{kind}"),
    "headers that mean nothing": ("c1,c2,c3,c4,c5", "{order},{day},10{number},{kind},{n}"),
    "no header": ("", "{order},{day},{asset},{kind}"),
    "a duration": ("Machine,Start,End,Duration,Type", "{asset},{day} 08:00,{day} 1{n}:00,{n}0,{kind}"),
    "the asset's age": ("Asset,Date,Asset age (years),Work type", "{asset},{day},1{number},{kind}"),
    "serial dates": ("ASSETNUM,WORKTYPE,TARGCOMPDATE,ACTFINISH", "{asset},{kind},{early},{serial}"),
    "a flag": ("Asset,Date,Planned", "{asset},{day},{kind}", ("No", "Yes")),
    "an open order": (
        "Asset,Scheduled,Completed,Type",
        "{asset},{early},{day},{kind}",
        ("CM", "PM"),
        "E1,2023-11-01,,PM",
    ),
    "a future order": ("Asset,Date,Type", "{asset},{day},{kind}", ("CM", "PM"), "E1,2131-11-01,PM"),
}


@pytest.mark.parametrize("name", READ)
def test_a_usual_export_needs_no_flag(name):
    assert lives(wo.read_records(export(*READ[name]))) == LIVES


@pytest.mark.parametrize(
    ("header", "row", "extra"),
    [
        ("Notifictn type,Equipment,Malfunct. start,Malfunct.end", "M2,{asset},{day},{next}", "M1,E1,2023-05-05,"),
        ("Line,Start Time,End Time,Duration (min)", "{asset},{day} 08:00,{day} 1{n}:00,{n}0", ""),
        ("Turbine_ID,Timestamp", "{asset},{day}", ""),
    ],
)
def test_a_log_of_failures_alone(header, row, extra):
    assert lives(wo.read_records(export(header, row, extra=extra))) == ALL_FAILED


def test_orders_that_were_not_done_are_counted():
    account = str(wo.read_records(export(*READ["Maximo"])))
    assert 'Left out 1 row where the order is cancelled ("CAN"): row 8' in account
    assert 'Left out 1 row where the order is still open ("WAPPR"): row 9' in account


DOUBTS = {
    "a due date alone": (("Asset,Due date,Type", "{asset},{day},{kind}"), "no date at which", {"date": "Due date"}),
    "two dates": (("Asset,X,Y,Type", "{asset},{day},{early},{kind}"), '"X"', {"date": "X"}),
    "small numbers": (("A,B,C", "{day},{number},{kind}"), '"B" could be the asset', {"asset": "B"}),
    "unknown codes": (
        ("Asset,Date,WO Class", "{asset},{day},{kind}", ("Z1", "Z2")),
        '"Z1" and "Z2"',
        {"failed": "Z1", "preventive": "Z2"},
    ),
    "work told in prose": (
        ("Asset,Date,Description", "{asset},{day},{kind}", ("Leak mended", "Preventive seal change")),
        '"Description"',
        {"status": "Description", "failed": "Leak mended", "preventive": "Preventive seal change"},
    ),
    "an unknown state": (
        ("Asset,Date,Type,Status", "{asset},{day},{kind},Closed", ("CM", "PM"), "E1,2023-05-05,CM,Parked"),
        '"Parked"',
        {"done": "Closed"},
    ),
    "states in code": (
        ("Asset,Date,Type,Status", "{asset},{day},{kind},70", ("CM", "PM"), "E1,2023-05-05,CM,90"),
        "may mark orders that were not done",
        {"order_status": "Status", "done": 70},
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_is_named_and_an_option_settles_it(name):
    layout, message, options = DOUBTS[name]
    if name == "two dates":
        layout = (layout[0], layout[1], ("CM", "PM"), "E1,2023-01-10,2023-03-10,CM")
    with pytest.raises(wo.InputError, match=message):
        wo.read_records(export(*layout))
    assert lives(wo.read_records(export(*layout), **options)) == LIVES


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"hours": range(1, 13)}, "only counts the rows"),
        ({"Ref": [107, 128, 163, 212, 275, 352], "Machine": [*"ABABAB"]}, "rises with the row"),
        ({"x": [1962, 2011, 1950, 1990, 2011]}, "years of the calendar"),
        (
            {
                "installed": [f"{day} 08:00" for _, day, _ in EVENTS],
                "removed": [f"{day} 14:00" for _, day, _ in EVENTS],
            },
            "start and end of a job",
        ),
        ({"date": np.arange("2020-01-01", "2021-01-01", dtype="M8[D]")}, "taken for one"),
    ],
)
def test_lives_that_no_part_could_have_stop_the_reading(table, message):
    with pytest.raises(wo.InputError, match=message):
        wo.read_records(table)


def test_changes_and_failures_in_two_files():
    changes = "when,unit,part\n" + "".join(f"{day},{asset},seal\n" for asset, day, _ in EVENTS)
    failures = "Datum;Maschine;Teil\n" + "".join(
        f"{datetime.date.fromisoformat(day):%d.%m.%Y};{asset};seal\n" for asset, day, failed in EVENTS if failed
    )
    for texts in ([changes, failures], [failures, changes]):
        assert lives(wo.read_records(list(map(io.StringIO, texts)))) == LIVES


def test_files_that_do_not_say_what_they_hold(tmp_path):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for path, wanted in zip(paths, (True, False), strict=True):
        path.write_text("asset,date\n" + "".join(f"{a},{day}\n" for a, day, failed in EVENTS if failed == wanted))
    with pytest.raises(wo.InputError, match=r'failed="a\.csv"'):
        wo.read_records(paths)
    assert lives(wo.read_records(paths, failed="a.csv")) == LIVES


def test_the_odds_of_even_intervals_are_fair_for_chance_events():
    random, things = np.random.default_rng(0), np.arange(30, dtype=np.uint64).repeat(4)
    by_chance = [regularity(things, random.uniform(0, 1000, 120)) for _ in range(300)]
    wearing = [regularity(things, random.weibull(3, (30, 4)).cumsum(axis=1).ravel()) for _ in range(300)]
    # By Markov's inequality, honest odds pass e⁴ in under 2% of chance logs.
    assert np.mean(np.array(by_chance) > 4) < 0.02 < 0.98 < np.mean(np.array(wearing) > 4)


def test_a_log_under_any_layout_gives_its_lives_or_a_refusal():
    outcomes = [outcome(seed) for seed in range(60)]
    assert "wrong" not in outcomes
    assert outcomes.count("read") >= 36


@pytest.mark.parametrize("mark", ["X", "1", "yes"])
def test_a_flag_of_deletion_leaves_its_order_out(mark):
    rows = [f"{asset},{day},{'CM' if failed else 'PM'}," for asset, day, failed in EVENTS]
    text = "\n".join(["asset,date,work,deletion flag", *rows, f"E1,2023-03-01,CM,{mark}"])
    records = wo.read_records(io.StringIO(text))
    assert sorted(records.time[records.failed]) == LIVES[0]


@pytest.mark.parametrize("longest", [5, 60])
def test_hours_beside_dates_over_years_are_not_taken_for_lives(longest):
    random = np.random.default_rng(0)
    days = np.datetime64("2020-01-01") + np.sort(random.choice(1500, 12, replace=False))
    table = {
        "date": days.astype(str),
        "asset": [f"E{n}" for n in range(12)],
        "hours": random.uniform(1, longest, 12).round(1),
    }
    with pytest.raises(wo.InputError, match="hours"):
        wo.read_records(table)
