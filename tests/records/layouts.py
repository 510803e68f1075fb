"""Hides a known log under random layouts. Run this module for the shares that are read, refused and misread.

Some of the languages are not known to the reader, and some decoys differ from a true column only by the dates.
"""

import csv
import datetime
import io
import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
import wearout as wo

COLUMNS = "asset component date work order finish due cost hours person priority site text state model installed"
HEADERS = {
    "plain": "Machine|Component|Date|Work type|Work order|Finished|Due date|Cost|Hours|Technician|Priority|Site|"
    "Description|Status|Model|Purchased",
    "maximo": "ASSETNUM|ITEMNUM|ACTSTART|WORKTYPE|WONUM|ACTFINISH|TARGCOMPDATE|ACTMATCOST|ACTLABHRS|LEAD|WOPRIORITY|"
    "SITEID|DESCRIPTION|STATUS|ASSETTYPE|PURCHASEDATE",
    "sap": "Equipment|Assembly|Actual start|MaintActivType|Order|Actual finish|Basic fin. date|Total act.costs|"
    "Actual work|Main WorkCtr|Priority|Plant|Short text|System status|Model number|Acquisition date",
    "database": "eq_ref|sub_unit|event_ts|wo_kind|wo_no|closed_ts|next_due|amt|dur|assignee|prio|loc_cd|memo|wo_state|"
    "eq_model|acq_dt",
    "german": "Anlage|Bauteil|Datum|Auftragsart|Auftrag|Fertig am|Fällig am|Kosten|Dauer|Monteur|Priorität|Werk|"
    "Kurztext|Status|Typ|Angeschafft",
    "french": "Matériel|Organe|Date d'intervention|Nature|N° OT|Date de fin|Échéance|Coût|Durée|Intervenant|Urgence|"
    "Atelier|Libellé|État|Modèle|Achat",
    "spanish": "Equipo|Pieza|Fecha|Tipo de mantenimiento|Nº orden|Fecha fin|Fecha prevista|Coste|Horas|Operario|"
    "Prioridad|Planta|Descripción|Estado|Modelo|Compra",
    "italian": "Matricola|Componente|Data intervento|Tipo|OdL|Data chiusura|Scadenza|Costo|Ore|Manutentore|Priorità|"
    "Reparto|Note|Stato|Modello|Acquisto",
    "dutch": "Installatie|Onderdeel|Datum|Soort|Bon|Gereed|Streefdatum|Kosten|Uren|Monteur|Prioriteit|Locatie|"
    "Omschrijving|Status|Model|Aanschaf",
    "polish": "Maszyna|Podzespół|Data|Rodzaj|Nr zlecenia|Zakończono|Termin|Koszt|Czas|Wykonawca|Priorytet|Wydział|"
    "Opis|Status|Model|Zakup",
    "finnish": "Laite|Osa|Päivä|Työlaji|Työnumero|Valmis|Eräpäivä|Kustannus|Tunnit|Asentaja|Kiireys|Tehdas|Kuvaus|"
    "Tila|Malli|Hankittu",
}
# A failure, a planned change; done, cancelled; and three parts.
WORDS = {
    "plain": "Breakdown|Preventive|Closed|Cancelled|Seal|Bearing|Motor",
    "maximo": "CM|PM|CLOSE|CAN|20417|20533|31870",
    "sap": "Corrective maintenance|Preventive maintenance|TECO CNF|CRTD DLFL|Mech seal|Bearing DE|Coupling",
    "database": "unplanned|planned|done|void|K1|K2|K3",
    "german": "Störung|Wartung|Abgeschlossen|Storniert|Dichtung|Lager|Antrieb",
    "french": "Correctif|Préventif|Clôturé|Annulé|Garniture|Roulement|Vérin",
    "spanish": "Correctivo|Preventivo|Cerrada|Cancelada|Sello|Rodamiento|Cuchilla",
    "italian": "Guasto|Programmata|Chiuso|Annullato|Tenuta|Cuscinetto|Lama",
    "dutch": "Storing|Preventief|Afgerond|Geannuleerd|Pakking|Lager|Mes",
    "polish": "Awaria|Planowa|Zakończone|Anulowane|Uszczelka|Łożysko|Nóż",
    "finnish": "Vika|Ennakkohuolto|Valmis|Peruttu|Tiiviste|Laakeri|Terä",
}
ASSET_NAMES = [
    lambda n: f"P-{101 + n}",
    lambda n: n + 1,
    lambda n: 10_004_200 + 17 * n,
    lambda n: 300 + n,
    lambda n: f"Line {n + 1}",
    lambda n: "ABCDEGHJKLMNOPQRUVWXYZ"[n] + "ton",
]
PEOPLE = [["Avery", "Blake", "Casey", "Drew"], ["T01", "T02", "T03", "T04", "T05"], [4411, 4420, 4437]]
DATE_FORMS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d-%b-%Y", "%Y-%m-%d %H:%M"]


class Case(NamedTuple):
    text: str
    truths: list
    """The sorted failures and suspensions, by the start of each job and by its finish."""
    groups: int


def known_log(random):
    """(asset, part, day, failed) for each change, in order of time."""
    parts, shape = int(random.choice([1, 1, 2, 3])), random.choice([1, 1.5, 2.5, 2.5, 4])
    days, is_planned, events = random.integers(700, 2500), random.random() < 0.75, []
    scales = random.uniform(120, 400, parts)
    for asset in range(random.integers(3, 20)):
        for part, scale in enumerate(scales):
            day = -random.integers(1, 300)
            while day < days:
                life, limit = max(round(scale * random.weibull(shape)), 5), round(scale * random.uniform(0.9, 1.2))
                day += min(life, limit) if is_planned else life
                if 0 <= day < days:
                    events.append((asset, part, int(day), life <= limit or not is_planned))
    return sorted(events, key=lambda event: event[2]), parts, is_planned


def lives_of(events, days):
    failures, suspensions, last = [], [], {}
    for (asset, part, _, failed), day in zip(events, days, strict=True):
        if (asset, part) in last:
            (failures if failed else suspensions).append(day - last[asset, part])
        last[asset, part] = day
    suspensions += [max(days) - day for day in last.values() if day < max(days)]
    return sorted(failures), sorted(suspensions)


def layout(seed):
    random = np.random.default_rng(seed)

    def pick(options):
        return options[random.integers(len(options))]

    events, parts, is_planned = known_log(random)
    language = pick(list(HEADERS))
    failure, planned, done, cancelled, *part_names = WORDS[language].split("|")
    decoys = [name for name in COLUMNS.split()[4:] if random.random() < 0.35]
    shown = ["asset", "date", *["component"] * (parts > 1), *["work"] * (is_planned or random.random() < 0.5), *decoys]
    random.shuffle(shown)
    name_of, people, form = pick(ASSET_NAMES), pick(PEOPLE), pick(DATE_FORMS)
    site_is_of_asset, number = random.random() < 0.6, random.integers(1000, 4_000_000)
    void = [(*pick(events)[:2], int(random.integers(events[-1][2])), True) for _ in range(4 * ("state" in shown))]
    lengths = random.integers(0, 3, len(events) + len(void)).tolist()

    def date(day):
        return (datetime.datetime(2016, 3, 1, 8) + datetime.timedelta(days=int(day))).strftime(form)

    rows = []
    for place, (asset, part, day, failed) in sorted(enumerate(events + void), key=lambda pair: pair[1][2]):
        number += random.integers(1, 40)
        cells = {
            "asset": name_of(asset),
            "component": part_names[part],
            "date": date(day),
            "work": failure if failed else planned,
            "order": number,
            "finish": date(day + lengths[place]),
            "due": date(day + random.integers(-30, 90)),
            "cost": round(random.lognormal(6.5, 0.6)),
            "hours": random.integers(1, 13),
            "person": pick(people),
            "priority": random.integers(1, 4),
            "site": ["North", "South", "East"][asset % 3 if site_is_of_asset else random.integers(3)],
            "text": pick(["Replaced and tested", "Noise reported by operator", "See attached report", "Changed unit"]),
            "state": done if place < len(events) else cancelled,
            "model": ["XR200", "XR350"][asset % 2],
            "installed": date(-4000 - 97 * asset),
        }
        rows.append([cells[name] for name in shown])
    order = pick(["date", "date", "asset", "reversed", "shuffled"])
    if order == "asset":
        rows.sort(key=lambda row: str(row[shown.index("asset")]))
    elif order != "date":
        rows = rows[::-1] if order == "reversed" else [rows[place] for place in random.permutation(len(rows))]

    names = dict(zip(COLUMNS.split(), HEADERS[language].split("|"), strict=True))
    style = pick(["own", "own", "own", "some", "F{}", "col_{}"])
    header = [
        names[name]
        if style == "own" or (style == "some" and random.random() < 0.5)
        else style.replace("some", "X{}").format(place)
        for place, name in enumerate(shown, 1)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=pick(",;\t")).writerows([header, *rows])
    starts = [event[2] for event in events]
    finishes = [day + length for day, length in zip(starts, lengths, strict=False)]
    return Case(text.getvalue(), [lives_of(events, starts), lives_of(events, finishes)], parts)


def outcome(seed):
    case = layout(seed)
    try:
        records = wo.read_records(io.StringIO(case.text))
    except wo.InputError:
        return "refused"
    time = records.time.round(6)
    found = sorted(time[records.failed]), sorted(time[~records.failed])
    groups = 1 if records.group is None else len(set(records.group))
    return "read" if found in case.truths and groups == case.groups else "wrong"


if __name__ == "__main__":
    first, last = map(int, sys.argv[1:] or (0, 1000))
    outcomes = {seed: outcome(seed) for seed in range(first, last)}
    print({name: f"{count / len(outcomes):.1%}" for name, count in Counter(outcomes.values()).items()})
    print("Misread:", [seed for seed, name in outcomes.items() if name == "wrong"])
