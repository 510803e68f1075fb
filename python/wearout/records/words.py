"""What the words in cells mean: kinds of event, states of an order, and names of parts."""

import re
from enum import Enum, IntEnum
from itertools import pairwise

from ..tables.vocabulary import key_of, words_of


def _each(words: str) -> frozenset[str]:
    return frozenset(words.split())


class Kind(IntEnum):
    """What a row records. Where orders coincide, the least one counts."""

    FAILURE = 0
    LEFT_CENSORED = 1
    INTERVAL_CENSORED = 2
    PREVENTIVE = 3
    SUSPENSION = 4
    """The part had not failed, and the row does not say whether it was removed."""
    RUNNING = 5
    RETIRED = 6
    """The part left service unfailed, and nothing took its place."""
    INSTALLATION = 7
    OTHER_WORK = 8
    WATCH_BEGINS = 9
    """A spell of observation begins, at whatever age."""


SURVIVORS = (Kind.PREVENTIVE, Kind.SUSPENSION, Kind.RUNNING, Kind.RETIRED)
_WORDS = {
    Kind.FAILURE: "f fail failed fails failure failures fault faulty broken broke break breakdown dead died exact "
    "event uncensored corrective cm em bd unplanned unscheduled emergency reactive malfunction malfunctionreport "
    "corr emer emerg breakfix brkd brkdn nonscheduled notplanned "
    "guasto guasta guasti rotto rotta rottura fallito avaria correttiva correttivo aguasto emergenza "
    "fallo falla fallado fallada fallido averia averiado averiada roto rota correctivo correctiva emergencia "
    "ausfall ausgefallen defekt kaputt storung stoerung schaden korrektiv korrektive ungeplant ungeplante "
    "instandsetzung storungsbehebung storungsmeldung entstorung "
    "panne enpanne defaillance defaillant defaillante casse cassee echec correctif curatif curative depannage "
    "falha falhou quebra corretiva corretivo emergencial correctief storing defect kapot gefaald "
    "awaria awaryjna awaryjne awaryjny uszkodzenie uszkodzony korekcyjna korygujaca haveri avhjalpande "
    "akut porucha отказ авария 故障 失效",
    Kind.LEFT_CENSORED: "left leftcensored",
    Kind.INTERVAL_CENSORED: "interval intervalcensored",
    Kind.PREVENTIVE: "pm ppm prev preventive preventative planned scheduled overhaul preventiva preventivo programmata "
    "programmato programado programada planificado planificada praventiv praeventiv praventive vorbeugend "
    "vorbeugende geplant geplante wartung preventif planifie planifiee systematique planejada planeada preventief "
    "gepland prewencyjna prewencyjne prewencyjny prewencja zapobiegawcza planowa planowy planowe planowana "
    "forebyggande planerat preventivni ппр 预防",
    Kind.SUSPENSION: "s c susp suspended suspension suspensions suspend cens censor censored right rightcensored "
    "notfailed nofailure unfailed runout pass passed "
    "sospeso sospesa sospensione censurato censurata suspendido suspendida censurado "
    "censurada zensiert suspendiert ausgesetzt nichtausgefallen suspendu suspendue censure censuree suspenso "
    "suspensao gecensureerd ocenzurowany 删失",
    Kind.RUNNING: "running stillrunning working operating operational inservice stillinservice inuse active alive ok "
    "good survived survivor survivors end endofobservation funzionante infunzione inservizio inesercizio inmarcia "
    "attivo operativo funcionando enfuncionamiento enservicio enmarcha enoperacion activo lauft laeuft laufend "
    "inbetrieb intakt funktioniert aktiv enservice enmarche enfonctionnement fonctionne actif emoperacao emservico "
    "operando ativo inbedrijf sprawny pracuje idrift 运行 正常",
    Kind.RETIRED: "retired sold scrapped decommissioned disposed venduto dismesso rottamato vendido verkauft "
    "verschrottet stillgelegt vendu reforme",
    Kind.INSTALLATION: "install installed installation fitted new commissioned commissioning installazione installato "
    "montaggio instalacion instalado einbau inbetriebnahme pose miseenservice instalacao montaz",
    Kind.OTHER_WORK: "inspection inspect insp check reading meterreading lubrication cleaning calibration ispezione "
    "controllo lettura lubrificazione inspeccion lectura lubricacion inspektion prufung ablesung schmierung controle "
    "releve graissage inspecao lubrificacao inspectie inspekcja kontrola besiktning",
    Kind.WATCH_BEGINS: "start begin startofobservation",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_FILLERS = _each(
    "maintenance maint replacement change repair work order manutenzione sostituzione cambio mantenimiento "
    "instandhaltung wartung austausch remplacement manutencao troca onderhoud vervanging wymiana naprawa konserwacja "
    "underhall reparatur"
)
NOTIFICATIONS = {"m1": Kind.OTHER_WORK, "m2": Kind.FAILURE, "m3": Kind.OTHER_WORK}
"""SAP's request, malfunction report and activity report. Its order types, such as PM01, differ from site to site."""
YES = _each("true yes y t si sim ja oui tak vero verdadero wahr vrai")
NO = _each("false no n nein non nao nee nie falso falsch faux")
_CODE = re.compile(r"^\s*[A-Za-z]{0,4}\d+\s*[-–:]?\s+|\s*\(\w{1,5}\)\s*$")


def kind_of(value: str) -> Kind | None:
    """What a status means, if it is a usual one: "Corrective", "PM02 - Preventive maintenance"."""
    words = words_of(_CODE.sub("", value))
    return _KINDS.get("".join(word for word in words if word not in _FILLERS) or "".join(words))


def code_of(value: str) -> str:
    """What is left of a status when its spelling does not count: "1" for "1,0", "failed" for "Failed"."""
    try:
        return f"{float(value.replace(',', '.')) + 0:.15g}"
    except ValueError:
        return key_of(value) or value


_NOT_A_MODE = _each(
    "no not non none without still on in removed running service planned scheduled preventive censored suspended "
    "survived ok test end ended withdrawn kein keine nicht sin senza sans sem"
)


def could_be_a_mode(value: str) -> bool:
    """Whether an unknown entry in a column of failure modes has no word that suggests a survivor."""
    return not _NOT_A_MODE.intersection(words_of(value))


def mentions(value: str, *kinds: Kind) -> bool:
    """Whether some word of a remark names one of these kinds of event."""
    words = words_of(value)
    phrases = [*words, *map("".join, pairwise(words))]
    phrases = [word for word in phrases if (len(word) > 3 or word == "pm") and word != "right"]
    return any(_KINDS.get(word) in kinds or (word == "still" and Kind.RUNNING in kinds) for word in phrases)


# These are searched for in whole columns of prose, so they are patterns that Polars takes as well.
CHANGES_A_PART = (
    r"(?i)\b(?:repl|rpl|chang|renew|new\b|swap|exchang|overhaul|rebuil|refurb|fit|install|repair|c/o\b|r&r\b|sostitu|"
    r"sustitu|substitu|cambi|reempla|rempla|troca|vervang|wymi|revis)|tausch|wechsel|erneuer|ersetz"
)
CHANGES_NO_PART = (
    r"(?i)\b(?:inspe[ckç]|ispez|check|lube|lubri|greas|clean|calibrat|adjust|tighten|reset|no fault|nff\b|false alarm|"
    r"contr[oô]l(?:e|é|lo)\b|kontrol|graiss|nettoy|limpi?ez|puliz|engras)|prüf|schmier|reinig"
)


class State(Enum):
    """How far an order has come. Where a cell has several of SAP's codes, the first of these counts."""

    CANCELLED = "cancelled"
    DONE = "done"
    OPEN = "open"


_STATE_WORDS = {
    State.CANCELLED: "can canc cancel cancelled canceled void voided rejected deleted duplicate withdrawn notdone "
    "notrequired notcompleted skipped dlfl dlt ncmp lovm lokz storniert abgebrochen abgelehnt geloscht annullato "
    "annullata cancellato cancelado cancelada anulado anulada rechazada annule annulee geannuleerd vervallen "
    "anulowane anulowany anulowana makulerad avbruten",
    State.DONE: "close closed comp complete completed done finished resolved executed histedit teco clsd cnf noco "
    "technicallycompleted workcomplete tabg abgs ruck mmab abgeschlossen technischabgeschlossen erledigt geschlossen "
    "fertig chiuso chiusa completato completata eseguito eseguita concluso cerrado cerrada completado completada "
    "finalizado finalizada terminado terminada ejecutada realizado realizada cloture cloturee clos termine terminee "
    "realise ferme concluido concluida encerrado encerrada fechado fechada executada afgerond gesloten gereed voltooid "
    "afgesloten zamkniete zamkniety zakonczone zakonczony wykonane avslutad klar utford",
    State.OPEN: "open opened new created released requested approved planned scheduled pending waiting assigned draft "
    "inprogress onhold hold backlog deferred overdue notstarted wappr appr inprg wsch wmatl wpcond crtd rel osno nopr "
    "erof frei mofn offen eroffnet freigegeben geplant inarbeit inbearbeitung aperto aperta incorso pianificato "
    "abierto abierta pendiente encurso enproceso programada planificada ouvert ouverte encours planifie enattente "
    "aberto aberta pendente emandamento planejada gepland inbehandeling otwarte otwarty wtoku wtrakcie oppen",
}
_STATES = {word: state for state, words in _STATE_WORDS.items() for word in words.split()}


def state_of(value: str) -> State | None:
    """What an order's status means, if it is a usual one: "Closed", "WAPPR", "CLSD NCMP"."""
    if state := _STATES.get(key_of(value)):
        return state
    found = {_STATES.get(word) for word in words_of(value)}
    is_codes = value.isupper() and all(len(code) <= 4 for code in value.split()) and "NOT" not in value.split()
    # In prose, an unknown word may turn the sense: "partly completed".
    return next((state for state in State if state in found and (is_codes or None not in found)), None)


_PARTS = _each(
    "comp component part seal bearing belt motor gearbox impeller valve filter coupling shaft sensor hose blade brake "
    "tyre tire battery chain gear liner nozzle gasket rotor stator fan roller cylinder piston clutch generator "
    "transformer converter inverter actuator spindle bush bushing pad wheel hydraulic hydraulics pump dichtung lager "
    "riemen getriebe laufrad ventil kupplung welle schlauch bremse kette pumpe gleitringdichtung tenuta guarnizione "
    "cuscinetto cinghia motore riduttore girante valvola filtro giunto albero sensore pompa sello junta rodamiento "
    "cojinete correa reductor impulsor rodete valvula acoplamiento eje bomba joint roulement courroie moteur reducteur "
    "roue vanne filtre accouplement arbre capteur garniture palier pompe selo vedacao rolamento correia redutor "
    "acoplamento eixo afdichting riem klep koppeling waaier pakking uszczelnienie uszczelka lozysko pasek silnik "
    "przekladnia wirnik zawor filtr tatning"
)
_QUALIFIERS = _each("left right front rear upper lower main drive mech mechanical oil air fuel de nde a b c")


def names_a_part(value: str) -> bool:
    """Whether a cell is the bare name of a common part, such as "Seal", "drive belt" or "comp2"."""
    words = set(words_of(re.sub(r"\d", " ", value))) - _QUALIFIERS
    return bool(words) and all(word in _PARTS or word.removesuffix("s") in _PARTS for word in words)


def parts_in(remark: str) -> set[str]:
    """The common parts that a remark names, other than those that are as often the whole machine."""
    return {word.removesuffix("s") if word[:-1] in _PARTS else word for word in words_of(remark)} & _PARTS - _WHOLES


_WHOLES = _each("comp component part pump pumpe pompa bomba pompe hydraulic hydraulics")
_GRADES = _each(
    "high medium low normal urgent critical routine minor major day night morning evening afternoon early late hoch "
    "mittel niedrig fruh spat nacht alta media bassa baja baixa haute moyenne basse hoog laag monday tuesday wednesday "
    "thursday friday saturday sunday eur usd gbp"
)
_PERSON = re.compile(
    r"^(?:[A-Z]\. ?[A-Z][^\W\d]+|[A-Z][^\W\d]+,? [A-Z]\.|[\w.]+@[\w.]+|(?i:crew|team|tech|shift)\b.*)$"
)


def is_beside_the_point(value: str) -> bool:
    """Whether a cell is plainly a priority, a shift, a weekday or a person."""
    return key_of(re.sub(r"\d", "", value)) in _GRADES or bool(_PERSON.match(value))


_COSTS = _each("labor labour material materials service services tool tools lohn manodopera materiale manodeobra")


def is_a_kind_of_cost(value: str) -> bool:
    """Whether a cell says what a line of an order was spent on."""
    return key_of(value) in _COSTS
