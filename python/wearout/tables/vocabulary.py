"""The usual names of columns and units, in English, Italian, Spanish, German and French."""

import re
import unicodedata
from dataclasses import dataclass

_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
MISSING = ["", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "null", "none", "n/d", "-", "--", "–", "—", "?"]


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case and without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return [word.casefold() for word in _WORD_BREAK.split(plain) if word]


def key_of(name: str) -> str:
    """What is left of a name when case, accents and punctuation do not count."""
    return "".join(words_of(name))


def without_brackets(name: str) -> str:
    """A header without its unit or remark: "Age" for "Age (h)"."""
    return _BRACKETS.sub(" ", name)


@dataclass(frozen=True)
class Role:
    """What a column is for, and the headers by which it is recognised."""

    name: str
    """The option that names the column outright."""
    headers: str
    """Whole headers, as keys. A `|` starts a group of less likely ones."""
    words: str = ""
    """Words that give the role away within a longer header."""
    unless: str = ""
    """Words that rule such a longer header out."""

    def rank(self, header: str) -> int | None:
        """How well a header fits, 0 being best, or None if it does not."""
        key = key_of(without_brackets(header))
        groups = self.headers.split("|")
        for rank, group in enumerate(groups):
            if key in group.split():
                return rank
        words = set(words_of(header))
        return len(groups) if words & set(self.words.split()) and not words & set(self.unless.split()) else None


_UNITS = {
    "h": "h hr hrs hour hours ore ora horas stunden std heures betriebsstunden betriebsstundenzahler hourmeter smu "
    "contaore horometro",
    "minutes": "min mins minutes minuti minutos minuten",
    "days": "d day days giorni gg dias tage jours",
    "weeks": "week weeks settimane semanas wochen semaines",
    "months": "month months mesi meses monate mois",
    "years": "yr yrs year years anni anos jahre ans annees",
    "cycles": "cycle cycles cicli ciclos zyklen",
    "kilocycles": "kilocycles",
    "km": "km kms kilometres kilometers kilometer chilometri kilometros kilometerstand",
    "miles": "mi miles",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_LENGTHS = {"mm": "mm", "µm": "μm um micron microns", "cm": "cm", "inches": "in inch inches", "mils": "mil mils thou"}
LENGTHS = {word: unit for unit, words in _LENGTHS.items() for word in words.split()}
CURRENCIES = ["€", "$", "£", "¥", "eur", "euro", "usd", "gbp", "chf", "aud", "cad"]


def unit_in(header: str) -> str | None:
    """The unit of time or use that a header names, if it names one plainly."""
    words = words_of(header)
    if any(word.isdigit() or word in ("k", "x1000", "thousand", "thousands", "million", "millions") for word in words):
        return None
    return next((UNITS[word] for word in reversed(words) if word in UNITS), None)


def length_in(header: str) -> str | None:
    """The unit of length that a header ends with, as wear has."""
    return LENGTHS.get("".join(words_of(header)[-1:]))


_NOT_A_LIFE = "repair down downtime labor labour man lead work actual planned estimated date stamp fermo riparazione"
TIME = Role(
    "time",
    "time times life lifetime lifetimes age ttf tbf timetofailure failuretime failuretimes runningtime runtime "
    "operatingtime stateendtime upper upperbound hours hrs cycles kilocycles days weeks months years km miles mileage "
    "tempo vita eta ore giorni cicli tiempo vida edad horas dias ciclos zeit lebensdauer laufzeit alter stunden "
    "betriebsstunden tage zyklen temps dureedevie heures jours | t h duration durata duracion dauer duree",
    "time life lifetime age ttf hours hrs cycles days weeks months years km miles tempo vita ore giorni tiempo vida "
    "horas zeit stunden temps heures duree durata",
    _NOT_A_LIFE,
)
KIND_OF_WORK = (
    "work worktype kindofwork typeofwork ordertype workordertype wotype pmtype maintenancetype maintenance jobtype "
    "tipointervento intervento tipomanutenzione tipodiintervento tipodetrabajo tipodemantenimiento tipomantenimiento "
    "auftragsart wartungsart typedintervention typeintervention intervention typedemaintenance"
)
STATUS = Role(
    "status",
    "status state event failed failure censored censoring censor cens suspended suspension fs fors statefors outcome "
    f"stato esito evento guasto censurato estado fallo falla censurado zustand ausfall ereignis zensiert etat statut "
    f"evenement panne defaillance censure {KIND_OF_WORK} eventtype "
    "| type kind category result reason action delta observed running tipo typ art motivo",
    "status failed censored censoring suspended susp stato estado statut etat zustand",
    "date time hours",
)
COUNT = Role(
    "count",
    "count counts quantity qty frequency freq numberinstate numberofunits quantita cantidad anzahl menge quantite",
)
ENTRY = Role("entry", "entry entryage entrytime ageatentry lefttruncation truncation truncationtime")
LAST_OK = Role("last_ok", "lastok lastinspected lastinspection lastgood | lower lowerbound")
ASSET = Role(
    "asset",
    "asset assetid equipment equipmentid machine machineid macchina impianto equipo maquina activo anlage maschine "
    "equipement | unit unitid vehicle truck tag mezzo veicolo vehiculo fahrzeug vehicule camion | system id serial",
    "asset equipment machine vehicle truck macchina equipo maquina anlage maschine",
    "type class model hours description status age cost date",
)
COMPONENT = Role(
    "component",
    "component componente komponente bauteil composant | majorsystem subsystem assembly baugruppe organe "
    "| part item parte ricambio pieza repuesto teil piece",
    "component componente komponente bauteil composant",
    "cost hours age status date",
)
POSITION = Role("position", "position pos socket slot side posizione posicion einbauort emplacement")
DATE = Role(
    "date",
    "date datetime timestamp eventdate workdate orderdate data fecha datum",
    "date data fecha datum timestamp",
)
METER = Role(
    "meter",
    "meter hourmeter hoursmeter meterreading odometer smu cumulativetime cumulativehours contaore contachilometri "
    "horometro odometro zahlerstand betriebsstundenzahler kilometerstand compteur horametre",
    "meter odometer smu cumulative contaore horometro zahlerstand compteur",
)
START = Role(
    "start",
    "start installed fitted commissioned inservice inservicedate inservicesince "
    "inizio inicio beginn debut miseenservice",
    "start install installed installation fitted commissioned commissioning installazione montaggio instalacion "
    "einbau einbaudatum inbetriebnahme pose",
    "by cost",
)
END = Role(
    "end",
    "end removed retired failuredate dateoffailure datefailed faileddate failedon "
    "fine fin ende dataguasto ausfalldatum",
    "end removed removal retired rimozione smontaggio retiro ausbau ausbaudatum depose",
    "by cost reason",
)
COST = Role(
    "cost",
    "cost costs totalcost actualcost costo costi coste kosten cout | amount importo importe betrag montant",
    "cost costo coste kosten cout",
    "center centre centro code preventive failure repair visit",
)
DOWNTIME = Role(
    "downtime",
    "downtime repairtime timetorepair ttr repairhours repairduration hoursdown outage outagetime outageduration "
    "fermo tempodifermo tempodiriparazione tiempodeparada tiempodereparacion ausfalldauer reparaturdauer "
    "reparaturzeit stillstandszeit tempsdarret tempsdereparation "
    "| restored restoredat repairedat backinservice returnedtoservice",
    "downtime ttr",
    "cost costs rate reason code start end planned estimated",
)
FMECA_SCORES = (
    Role("severity", "severity sev gravita severidad gravedad bedeutung gravite | s", "severity", "new revised"),
    Role("occurrence", "occurrence occ occur probabilita ocurrencia auftreten | o", "occurrence", "new revised"),
    Role(
        "detection",
        "detection detectability det rilevabilita deteccion entdeckung | d",
        "detection detectability",
        "new revised method",
    ),
)
ROLES = (TIME, STATUS, COUNT, ENTRY, LAST_OK, ASSET, COMPONENT, POSITION, DATE, METER, START, END, COST, DOWNTIME)
