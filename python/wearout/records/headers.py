"""The usual names of columns, in the main European languages and in the exports of SAP PM and Maximo.

A header is only a hint. `evidence` weighs it against what the column holds.
"""

from ..tables.vocabulary import Role

_JOB = (
    "repair down downtime labor labour man lead work actual planned estimated date stamp fermo riparazione parada "
    "paro reparo reparacion arret reparation response wait waiting spent worked stop stoppage outage"
)
TIME = Role(
    "time",
    "time times life lifetime lifetimes age ttf tbf timetofailure failuretime failuretimes runningtime runtime "
    "operatingtime stateendtime upper upperbound hours hrs cycles kilocycles days weeks months years km miles mileage "
    "tempo vita eta ore giorni cicli tiempo vida edad horas dias ciclos zeit lebensdauer laufzeit alter stunden "
    "betriebsstunden tage zyklen temps dureedevie heures jours idade uren levensduur leeftijd draaiuren godziny czas "
    "wiek timmar livslangd standzeit 小时 时间 寿命 | t h duration durata duracion dauer duree duracao",
    "time life lifetime age ttf hours hrs cycles days weeks months years km miles tempo vita ore giorni tiempo vida "
    "horas zeit stunden temps heures duree durata uren czas godziny",
    _JOB,
)
LIFE = Role(
    "life",
    "tbf ttf eta edad idade alter leeftijd wiek 寿命",
    "life lifetime age ttf tbf running failure vita vida vie survival",
    _JOB,
    "lebensdauer laufzeit standzeit levensduur livslangd",
)
"""Of the names of a time, those that can only be the age of a part."""
NOMINAL = Role(
    "nominal",
    "rul restlebensdauer restlaufzeit solllebensdauer",
    "design expected rated nominal remaining residual target soll nominale prevista previsto prevue restante residua",
)
"""A life that is promised or still to come, and that no part was seen to reach."""
ALLOWED = Role("allowed", "nutzungsdauer", "useful util utile limit mean average avg mtbf mttf warranty frequency")
"""The same, where a few values recur. Otherwise these may be loose names for true lives."""
KIND_OF_WORK = Role(
    "kind of work",
    "work worktype kindofwork typeofwork ordertype workordertype wotype pmtype maintenancetype maintenance jobtype "
    "tipointervento intervento tipomanutenzione tipodiintervento tipodetrabajo tipodemantenimiento tipomantenimiento "
    "auftragsart wartungsart typedintervention typeintervention intervention typedemaintenance auart qmart ilart "
    "notificationtype notifictntype meldungsart activitytype maintactivtype mainttype typeofmaintenance workclass "
    "tipomanutencao tipodemanutencao tipodeordem tipoordem tipodeorden tipoorden clasedeorden tipoordine tipodiordine "
    "tipodimanutenzione typedordre typeot typedot tipoot tipoos tipodeos instandhaltungsart soortwerk werksoort "
    "onderhoudstype soortonderhoud typeonderhoud rodzajpracy rodzajprac typzlecenia rodzajzlecenia arbetstyp ordertyp",
)
NOTIFICATION_TYPE = Role("notification type", "qmart notificationtype notifictntype meldungsart typedavis tipoavviso")
STATUS = Role(
    "status",
    "status state event failed failure censored censoring censor cens suspended suspension fs fors statefors outcome "
    "stato esito evento guasto censurato estado fallo falla censurado zustand ausfall ereignis zensiert etat statut "
    f"evenement panne defaillance censure falha stan awaria toestand 状态 {KIND_OF_WORK.headers} eventtype "
    "machinefailure | type kind category result reason action delta observed running tipo typ art motivo breakdown "
    "msaus soort rodzaj",
    "status failed censored censoring suspended susp stato estado statut etat zustand",
    "date time hours year",
)
ORDER_STATUS = Role(
    "order_status",
    "orderstatus wostatus workorderstatus systemstatus sysstatus jobstatus auftragsstatus statoordine estadoorden "
    "sttxt | status state stato estado statut etat situacao stan zustand toestand userstatus anwenderstatus",
    "status stato estado statut etat situacao",
    "date time asset equipment machine",
)
ACTION = Role(
    "action",
    "action actiontaken activity task resolution remedy workdone workperformed massnahme tatigkeit accion actividad "
    "azione attivita acao atividade actie czynnosc",
)
CANCELLED = Role("cancelled", "cancelled canceled iscancelled void voided deleted deletionflag storniert annullato")
COMPLETED = Role("completed", "completed complete done closed iscompleted isclosed erledigt eseguito realizado")
MODE = Role(
    "mode",
    "mode modes failuremode modeoffailure failuremechanism failuretype typeoffailure failurecause causeoffailure "
    "mododiguasto modoguasto mododefallo mododefalla mododefalha fehlerart ausfallart ausfallmodus schadensbild "
    "ausfallursache modededefaillance faalwijze faalvorm fm subsetid | cause causa ursache mechanism oorzaak",
    "mode",
    "operating operation op run date code id no",
)
COUNT = Role(
    "count",
    "count counts quantity qty frequency freq numberinstate numberofunits noofunits numberofitems noofitems "
    "numberofparts quantita cantidad anzahl menge quantite quantidade aantal ilosc liczba antal haufigkeit frequenza "
    "frecuencia effectif 数量",
)
ENTRY = Role("entry", "entry entryage entrytime ageatentry lefttruncation truncation truncationtime")
LAST_OK = Role("last_ok", "lastok lastinspected lastinspection lastgood | lower lowerbound")
_ABOUT_AN_ASSET = (
    "type class model hours description desc status age cost date year failure group category criticality make "
    "manufacturer tipo typ art modelo modello classe descrizione descripcion descricao bezeichnung owner operator"
)
ASSET = Role(
    "asset",
    "asset assetid assetnum equipment equipmentid equnr eqnum machine machineid macchina impianto equipo maquina "
    "activo anlage maschine equipement equipamento ativo apparecchiatura attrezzatura installatie maszyna urzadzenie "
    "maskin utrustning 设备 设备编号 "
    "| unit unitid vehicle truck tag mezzo veicolo vehiculo fahrzeug vehicule camion veiculo voertuig pojazd "
    "matricola materiel engine turbine pump compressor aircraft locomotive bus objekt object "
    "| system id serial serialnumber serialno sn functionallocation functionalloc funcloc funclocation floc tplnr "
    "technischerplatz technplatz sedetecnica ubicaciontecnica postetechnique localdeinstalacao",
    "asset equipment equip eq machine vehicle truck macchina equipo maquina anlage maschine equipamento equipement "
    "ativo activo turbine engine pump pipe unit tag maszyny urzadzenia",
    _ABOUT_AN_ASSET,
    "assetn equipmentn anlagenn maschinenn fahrzeugn machinen",
)
COMPONENT = Role(
    "component",
    "component componente komponente bauteil composant comp komponent onderdeel podzespol 部件 "
    "| majorsystem subsystem assembly baugruppe organe objectpart objektteil maintainableitem "
    "| part item parte ricambio pieza repuesto teil piece peca czesc ersatzteil partname partreplaced failedpart "
    "replacedpart sparepart itemnum subunit subassembly 零件",
    "component componente komponente bauteil composant comp",
    "cost hours age status date",
)
POSITION = Role(
    "position", "position pos socket slot side posizione posicion einbauort emplacement posicao positie pozycja"
)
PLACE = Role(
    "place",
    "location loc siteid werks",
    "site plant area line location building depot region farm factory facility station standort werk linie bereich "
    "stabilimento reparto linea sito planta ubicacion usine ligne lieu zone local linha locatie zaklad lokalizacja",
)
"""Where an asset stands. It is part of the asset's name where each place numbers its own."""

DATE = Role(
    "date",
    "date datetime timestamp eventdate workdate orderdate data fecha datum 日期",
    "date data fecha datum timestamp",
    "",
    "date datum",
)
HAPPENED = Role(
    "happened",
    "actstart ausvn ausbs gstri getri",
    "break actual act failure failed fault malfunction malfunct breakdown incident event occurred performed done "
    "guasto falha falla fallo averia panne awarii effettivo effettiva real reel reelle ist intervento intervention "
    "execucao",
    "report reported next",
    "storungsbeginn ausfall istbeginn iststart istende storing ausfuhrung actfinish",
)
BEGAN = Role("began", "ausvn gstri gstrp", "inizio inicio debut rozpoczecia", "", "start begin")
FINISHED = Role(
    "finished",
    "actfinish ausbs gltri getri",
    "finish finished end ended closed close completed completion complete fine fin fim ende chiusura cierre cloture "
    "conclusao encerramento fechamento termino einde zakonczenia restored",
    "",
    "abschluss storungsende istende einddatum enddatum enddate finish closedate compdate gereed",
)
DONE_ON = Role(
    "done on",
    "actstart actfinish gstri getri",
    "actual closed close completed completion done performed chiusura cierre cloture encerramento conclusao",
    "",
    "abschluss iststart istende",
)
"""A date that stays blank while an order is open."""
REPORTED = Role(
    "reported",
    "erdat qmdat",
    "reported report created creation opened open raised entered request requested notification notif logged "
    "apertura abertura creazione creacion ouverture zgloszenia angelegt erfasst",
    "",
    "reportdate createdate meldung meldedatum erfassung erstell melddatum",
)
INTENDED = Role(
    "intended",
    "gstrp gltrp",
    "due target planned plan scheduled sched basic required deadline next expected scadenza prevista previsto "
    "programada programmata pianificata vencimiento vencimento limite prevue prevu echeance soll termin planowana",
    "",
    "duedate targ sched fallig faellig geplant gepland eckstart eckende ecktermin plandatum solltermin",
)
CLERICAL = Role(
    "clerical",
    "aedat",
    "modified updated update exported export extract printed posting invoice warranty birth purchase purchased",
    "",
    "changedate changedon statusdate geandert lastchange",
)
"""A date in the life of the record, and not of the part."""
METER = Role(
    "meter",
    "meter hourmeter hoursmeter meterreading odometer smu cumulativetime cumulativehours contaore contachilometri "
    "horometro odometro zahlerstand betriebsstundenzahler kilometerstand compteur horametre horimetro hodometro "
    "poweronhours urenteller tellerstand licznik",
    "meter odometer smu cumulative contaore horometro zahlerstand compteur horimetro",
)
INSTALLED = Role(
    "installed",
    "inservice inservicedate inservicesince miseenservice baujahr bouwjaar",
    "install installed installation fitted commissioned commissioning installazione montaggio instalacion einbau "
    "inbetriebnahme pose instalacao montagem laid built constructed construction instalacji montazu",
    "by cost",
    "installdate installyear instdate einbaudatum einbaujahr inservice installatiedatum aanleg verlegejahr",
)
REMOVED = Role(
    "removed",
    "failuredate dateoffailure datefailed faileddate failedon dataguasto ausfalldatum yearfailed failureyear "
    "yearoffailure failyear ausfalljahr",
    "removed removal retired retirement rimozione smontaggio retiro ausbau depose remocao retirada decommissioned "
    "abandoned replaced replacement scrapped",
    "by cost reason",
    "ausbaudatum ausbaujahr",
)
START = Role(
    "start",
    f"start inizio inicio beginn debut installed fitted commissioned {INSTALLED.headers}",
    f"start {INSTALLED.words}",
    "by cost",
    INSTALLED.stems,
)
END = Role(
    "end",
    f"end fine fin ende fim removed retired {REMOVED.headers}",
    f"end {REMOVED.words}",
    "by cost reason",
    REMOVED.stems,
)
YEAR = Role("year", "yr", "year yr anno ano annee jahr jaar rok", "", "jahr jaar year")
MONTH = Role("month", "mm mo", "month mese mes mois monat maand miesiac")
DAY = Role("day", "dd tag", "day giorno dia jour dag dzien", "week")
STAMP = Role("stamp", "ts time", "ts at epoch unix date datetime timestamp")
"""Under these, numbers of the right size are seconds or milliseconds since 1970."""

COST = Role(
    "cost",
    "cost costs totalcost actualcost costo costi coste kosten cout custo koszt kostnad totalactualcosts acttotalcost "
    "totalactcosts istkosten gesamtkosten | amount importo importe betrag montant",
    "cost costs costo coste kosten cout custo koszt",
    "center centre centro code preventive failure repair visit planned plan estimated",
)
DOWNTIME = Role(
    "downtime",
    "downtime repairtime timetorepair ttr repairhours repairduration hoursdown outage outagetime outageduration "
    "fermo tempodifermo tempodiriparazione tiempodeparada tiempodereparacion ausfalldauer reparaturdauer "
    "reparaturzeit stillstandszeit tempsdarret tempsdereparation tempoparada tempodeparada breakdowndur "
    "breakdownduration auszt stilstand przestoj "
    "| restored restoredat repairedat backinservice returnedtoservice",
    "downtime ttr parada paro",
    "cost costs rate reason code start end planned estimated",
)
ORDER = Role(
    "order",
    "wonum aufnr qmnum udi no nr row index idx record ot os odl",
    "order wo notification notif ticket job auftrag meldung ordine orden ordem ordre avviso aviso avis zlecenie "
    "zlecenia werkorder row record invoice",
    "type date status state cost hours",
    "auftragsn meldungsn ordern",
)
UNRELATED = Role(
    "unrelated",
    "arbpl ernam ktext qmtxt priok kostl lead",
    # People, prose, urgency, accounts, what an asset is, what went wrong, the job's size, and the calendar.
    "technician tech mechanic engineer fitter operator supervisor crew team shift by planner craft trade person "
    "employee assigned assignee owner user contractor vendor supplier responsible inspector requester reporter author "
    "techniker mechaniker monteur bearbeiter schicht wykonawca manutentore intervenant operario "
    "tecnico operatore turno squadra mecanico responsable responsavel "
    "technicien equipe ploeg technik zmiana fornitore proveedor fornecedor lieferant fournisseur "
    "description desc text comment comments remark remarks note notes summary details descrizione descripcion "
    "descricao libelle commentaire observaciones observacao omschrijving opis uwagi "
    "priority prio criticality severity urgency urgence priorita prioridad prioridade priorite prioritat "
    "prioriteit priorytet center centre centro ctr department dept abteilung account currency price "
    "model make manufacturer brand material class group batch lot grade size diameter length capacity design version "
    "modelo modello modele modell hersteller marca gruppo grupo groupe gruppe lotto lote charge treatment "
    "cause problem symptom remedy damage causa ursache fault "
    "labor labour temp temperature load pressure voltage stress speed weather month weekday week quarter",
    "",
    "text beschreibung bemerkung kommentar bezeichnung priorit kostenstelle arbeitsplatz workcenter workctr labhrs "
    "cost kosten description reportedby failurecode problemcode arbeitszeit arbeitsstunden manhours",
)
"""Columns that exports often have, and that do not change the lives."""
JOB_LENGTH = Role("job length", "duration durata duracion dauer duree duracao", _JOB, "", "dauer")

FMECA_SCORES = (
    Role(
        "severity",
        "severity sev gravita severidad gravedad bedeutung gravite severidade | s consequence impact",
        "severity",
        "new revised",
    ),
    Role(
        "occurrence",
        "occurrence occ occur probabilita ocurrencia auftreten ocorrencia | o probability likelihood prob "
        "probabilidad probabilite wahrscheinlichkeit probabilidade",
        "occurrence probability likelihood",
        "new revised",
    ),
    Role(
        "detection",
        "detection detectability det rilevabilita deteccion entdeckung deteccao | d",
        "detection detectability",
        "new revised method",
    ),
)
ROLES = (
    *(TIME, STATUS, COUNT, ENTRY, LAST_OK, ASSET, COMPONENT, POSITION, DATE, METER, START, END, COST, DOWNTIME),
    *(MODE, ORDER_STATUS),
)
"""The roles that an option can give to a column."""


_SORT = Role("sort", "", "type kind class category tipo clase classe art soort rodzaj typ")
_WORK = Role("work", "", f"work maintenance maint activity task repair intervention {ORDER.words}")


def names_kind_of_work(header: str) -> bool:
    return KIND_OF_WORK.fits(header) or (_SORT.fits(header) and _WORK.fits(header))


def is_usual(header: str) -> bool:
    """Whether a header is the usual name of a column that is read."""
    return any(role.fits(header) for role in ROLES)


def is_known(header: str) -> bool:
    """Whether a header says what its column holds, be that of any use or not."""
    return is_usual(header) or any(role.fits(header) for role in (ORDER, UNRELATED, JOB_LENGTH, YEAR, PLACE))
