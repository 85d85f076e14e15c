"""What a remark or a header may speak of, in English, German, French, Spanish, Italian and Dutch."""

import re

from comoga.formats.tables.naming.words import Vocabulary

_BLOCKS = (
    "stopple* line_stop spade* spectacle_blind squeeze_off bag_off steckscheibe absperrblase* obturateur"
)
BLOCKS_A_MAIN = Vocabulary(_BLOCKS)
TROUBLE = Vocabulary(
    f"""{_BLOCKS} blocked blockage* blocking (?:pct|percent)_block choke* clog* plugged obstruct* constrict*
    restrict* narrow* neck* bottleneck* throttl* crush* flatten* kink* squeez* sqz pinch* dent dented oval*
    collaps* deform* silted debris dust rust* scale_build* tubercul* encrust* ingress waterlogged s[iy]phon*
    condensate freez* froze* iced icing hydrate* insert* liner sliplin* swagelin* downsiz* undersiz* derat*
    de_rat* downrat* rider bypass* by_pass* bagged blanked blind purged dead cut severed washed_out sectioned
    unconnected not_(?:yet_)?(?:connected|tied|joined|gassed|commissioned|built|laid|in_gas|live)
    no_connection no_gas never_(?:been_)?(?:built|laid|commissioned|connected) awaiting_tie* dismantl* orifice
    efv excess_flow nrv non_return check_valve one_way droop* sag sags sagging hunting lock_?up trip* starv*
    overload* wide_open turned_down wound_down poor_pressure low_pressure_(?:compl|prob|report)* shortfall
    failed failure seized stuck u_s booster compressor valved_out locked_out loto offline off_line
    switched_off turned_off standby stand_by back_?feed* interrupt* curtail* shut_?in verstopf* vereng*
    *engung engpass* engstelle* *drossel* *quetsch* einge(?:druckt|zogen|schoben|froren) inkrust* ablagerung*
    wassersack wassereinbruch wasser_i[mn] kondensat* vereis* relin* inliner getrennt abgetrennt gekappt
    *geflanscht ausgelost uberlast* absenk* abgesenkt *storung* ausfall* ausgefallen abgeschaltet abgestellt
    demontiert abgebaut druckmangel druckproblem* ruckschlag* stromungswachter
    nicht_(?:angeschlossen|verbunden|eingebunden|gebaut|verlegt|begast) bouche[es] obstru* colmat* ecras*
    pince* retreci* etrangl* bride[es] tubage tubee?_en retub* chemis* givr* gel presence_d_eau hors_gaz
    coupee? obtur* tamponn* consignee? a_l_arret declench* abaiss* supprim* deposee? demont* clapet plainte*
    reclamation* mises?_en_securite pas_(?:encore_)?(?:raccord|pos|reli)* non_(?:raccord|pos|reli)* atasc*
    taponad* aplastad* pinzad* estrang* estrech* entubad* encamisad* congel* cortad[oa] condenad[oa] dispar*
    rebajad* desmont* desmantel* antirretorno retencion queja* averia* sin_(?:conectar|gas)
    no_(?:conectad|construid|instalad)* ostru* intasat* schiacciat* strozza* restring* parzializz* ridott*
    intubat* ritubat* gela ghiacc* condensa tagliat* tappat* scollegat* cieca blocco smantell* abbassat*
    lament* reclam[io] guast* instabil* non_(?:ritorno|collegat*|posat*|allacciat*) verstop* vernauw* geknepen
    afgeknepen platgedrukt deuk* water_in bevro* bevries* afgedopt afgekoppeld doorgeknipt losgekoppeld
    *saneerd gesloopt verlaagd storing* klacht* *tekort terugslag*
    niet_(?:aangesloten|aangelegd|gekoppeld|verbonden) decom* aband* aban backfed left_shut
    (?:pressure|supply)_complain* never_tied pig satur* vol_water full_capacity relined reline relining
    sliplined lined_with flat_out operated_split (?:reste|est)_ferme *leistungsgrenze"""
)
"""What stops, narrows or weakens a pipe or a supply."""

HYDRAULICS = Vocabulary(
    """load demand consumption offtake flow usage throughput peak diversity boiler burner chp cogen* generator
    genset dryer drier kiln furnace oven heater heating kitchen process plot dwelling house home flat estate
    development extension expansion connection domestic i_c pressure dp set_?point setting setpoint outlet
    inlet capacity stream regulator reg filter source supply supplies feed fed inject* biomethane size
    diameter dia bore wall sdr length level elevation height fitting elbow bend loss valve velocity roughness
    tie_in loop ring link main pipe figure value data temperature calorific cv criteria limit minimum *last
    *lasten *bedarf* *verbrauch* abnahme* *leistung* *kessel brenner bhkw heizung* neubau* *kunde *kunden
    erweiterung* *druck sollwert regler einspeis* *durchmesser nennweite querschnitt *lange trasse *hohe
    *hohen schieber armatur* leitung* gleichzeitig* geschwindigkeit werte? debit consommation* puissance
    charge pointe chaud* chauffage bruleur four logement lotissement zac pression consigne detendeur
    alimentation diametre longueur altitude vanne robinet maillage troncon conduite vitesse valeur
    foisonnement caudal* consumo demanda potencia punta caldera quemador horno calefaccion vivienda
    ampliacion* presion* salida entrada filtro regulador suministro diametro longitud* cota valvula tramo
    tuberia velocidad valor* portat[ae] consum[io] preliev* potenza caldai* bruciator* forn[oi] riscaldamento
    utenz* allacc* pression* taratura uscita ingresso riduttore diametri lunghezz* quot[ae] valvol*
    tratt[aoie] condott* velocita *verbruik* afname* *vraag vermogen debiet* piek* *ketel brander wkk
    *woningen nieuwbouw* uitbreiding* *druk capaciteit* regelaar voeding* invoed* *lengte* *hoogte* afsluiter*
    *leiding* zinker snelheid neubaugebiet* conso reinforcement commercial industrial case scenario
    customer_list factory"""
)
"""The things whose values decide the verdict."""

DOUBT = Vocabulary(
    r"""no_longer never except exclud* excl omit* missing ignor* yet still pending await* outstanding tbc tba
    tbd unknown unconfirmed unverified unsure uncertain guess* assum* approx* provisional placeholder dummy
    probabl* possibl* may maybe might suspect* wrong* incorrect* error mistake typo actual* really real true
    instead rather should must need* requir* want* insist* guarantee* contractual* supersed* obsolete outdated
    out_of_date temp temporar* currently extra addition* addl add added adding plus further on_top doubl*
    tripl* twice half halved increas* rais* rising grow* uplift upgrad* bigger larger longer smaller short*
    reduc* drop* fall* limit* cannot can_t won_t isn_t doesn_t insufficient inadequate exceed* future propos*
    plann* new_(?:\w+_)?(?:load|customer|connection|boiler|plot) due_to to_be to_follow going_in convert*
    conversion divert* diversion re_?rout* multipl* times factor margin trimmed adjust* overrid* crow
    straight_line scaled schematic noch ausser fehl* geschatzt angenommen unklar unbekannt vermutlich falsch*
    tatsachlich* eigentlich statt muss mussen soll braucht benotigt mind mindestens veraltet vorubergehend
    provisor* derzeit zusatz* zuzugl* zzgl weitere* doppel* erhoh* hoher langer kleiner geringer reduzier*
    begrenzt geplant* kunftig* faktor zuschlag umleg* umstell* seulement uniquement encore hors sauf manqu*
    estim* suppos* inconnu* a_(?:confirmer|verifier) faux fausse erron* erreur reel* realite au_lieu doit
    doivent exig* besoin necessit* provisoire* temporaire* supplement* sus ajout* major* augment* reduit*
    limite* futur* prevu* projet* reporte* devi* no_(?:se|esta|incl*|tiene|llega) solo falta* aun todavia
    excepto pendiente estimad* supuest* desconocid* realidad debe* requier* necesit* garanti* provisional*
    adicional* anad* aument* crec* reducid* limitad* previst* solicitad* cae baja aparece ancora esclus*
    manca* stimat* presunt* errat* errore real[ei] effettiv* anziche invece deve devono richie* garantit*
    provvisori* aggiunt* ulterior* raddopp* moltiplic* maggior* insufficient* in_arrivo misurat* bassa alleen
    nog ontbre* geschat aanname onbekend fout* onjuist* werkelijk* i_p_v moet* eist vereist* nodig minimaal
    tijdelijk* erbij verdubbel* verhoog* hoger lager beperkt toekomst* gepland*
    not_(?:\w+_)?(?:includ*|counted|modell?ed|applied|updated|entered|surveyed|checked|allowed|laid|built|shown|right|correct|listed|funded|enough|in_(?:the|this))
    no_(?:\w+_){0,2}(?:applied|allowance|records) (?:domestic|residential|phase_\d|summer|winter|heating)_only
    only_(?:\d+|domestic|one|half) are_outside is_outside
    per_(?:house|dwelling|plot|unit|flat|block|building|customer|property|meter) after_reinforcement unfunded
    do_not_use incomplete unmetered logger_(?:read|show)* while
    nicht_(?:\w+_)?(?:enthalten|berucksichtigt|erfasst|eingerechnet|aktuell|nachgefuhrt)
    je_(?:gebaude|haus|we|wohn*) seitdem dazu* anschlag unvollstandig ne_\w+_pas
    non_(?:compt*|inclus*|compris*|pris*) incomplet* par_logement sin_(?:actualizar|incluir|contar)
    por_vivienda non_(?:inclus*|compres*|conteggiat*|aggiornat*) rinviat* per_(?:alloggio|utenza|woning)
    niet_(?:\w+_)?(?:mee*|verwerkt|opgenomen|gegarandeerd) complain* outage* although nobody refused profiled
    inferior* inferieur* tweede no_mantiene lowest estimat* predate* so_far to_pass rises"""
)
"""Words that say that something is uncertain, left out, about to change, or other than stated."""
HEDGES = Vocabulary(
    """not only but however now was were since until also another second more less old previous* under over
    below off each per low high(?!_(?:school|street|st|road|rd)) lower higher max remov* found measur*
    recorded read reads showed allow* nominal outside od logged logger firm without nicht kein* nur aber ohne
    seit bis mehr ab je pro pas non sans mais depuis jusqu* releve* sin pero desde hasta mas senza ma dal fino
    piu secondo niet geen maar zonder sinds tot meer terug wordt rilev* riliev* medid* gemessen gemeten
    mesure*"""
)
"""Small words that may do the same, but are in most sentences."""
PLANS = Vocabulary("future propos* plann* geplant* projet* prevu* previst* gepland* upgrad*")
"""Words of doubt that the title of any study may hold."""
CONFIRMS = Vocabulary(
    """confirm* agree* verified matche[sd] ok correct already bestatigt conforme bevestigd akkoord confermat*
    replaced replaces renewed ersatz renouvel* sustitu* sostitu* vervang*"""
)

NOT_THE_PEAK = Vocabulary(
    """summer average avg mean annual* yearly aq daily monthly typical off_peak overnight night* mild season*
    sommer* durchschnitt* mittel mittelwert* mittlere* jahres* nacht* ete estival* moyen* annuel* nuit verano
    medi[oa] promedio anual* noche nocturn* estiv* annu[oa] notte notturn* zomer* gemiddeld* jaar*"""
)
COLD_WEATHER = Vocabulary(
    "winter* cold frost januarys? kalte froid hiver* frio invierno* freddo invern* vorst kou"
)

OTHER_FLUIDS = Vocabulary(
    """propan* propaan lpg glp gpl flussiggas butan* hydrogen* h_2 wasserstoff* hidrogeno idrogeno waterstof*
    biogas l_gas erdgas_l gaz_b g_gas laagcalorisch* water_network water_supply"""
)
ABSOLUTE_PRESSURE = Vocabulary("abs absolut* absolue? assolut* absoluut bara mbara psia")


def _any(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


_NO = _any("no nil zero keine? ohne aucune? sans sin ningun[ao]? nessun[ao]? senza geen")
_FAULT = _any(
    """complaint* trip* restriction* blockage* obstruction* ingress outage* failure* growth change* leak*
    reinforcement abandonment expansion closed outstanding incidencia* storung* befund declenchement* plainte*
    fuite* queja* averia* fuga* anomal* guast* dispersion* klacht* storing* lek* bijzonderhe* schade"""
)
_SHUT = _any(
    """closed shut blocked restricted restriction* closure cancelled removed disabled gesperrt geschlossen
    fermee? coupee? barree? cerrad[oa] cortad[oa] chius[oa] gesloten afgesloten"""
)
# A road must come first, since `Mill Lane closed` may be said of its main.
_NO_PIPE = _any(
    """^road ^street ^strasse ^rue ^route ^calle ^strada ^weg ^straat footpath traffic wo job ticket order
    permit query account office shop pub ^bar gate_kept door gully macro name auftrag* buro circulation
    dossier trafico expediente pratica"""
)
_BETWEEN = _any(r"is was will be now often \d+ halbseitig")
NO_TROUBLE = Vocabulary(
    rf"""{_NO_PIPE}s?(?:_{_BETWEEN}){{0,2}}_{_SHUT} (?:blocked|closed|cut)_(?:road|gully|drain|grass|hedge)
    {_NO}(?:_\w+)?_{_FAULT} slam_shut shut_?off_(?:plan|sector|zone) dead_end tree_lined water_main heat_pump
    full_bore 1_in_20 winter_(?:peak|design) (?:peak|design)_winter pointe_(?:d_)?hiver
    not_to_scale not_from do_not_(?!use)\w+ n_a no_further_action not_applicable
    internal_use_only for_information_only
    (?:low|medium|high|intermediate)_pressure_(?:network|system|main|tier)
    (?:media|baja|bassa)_(?:presion|pressione) (?:basse|moyenne)_pression as_(?:built|laid)
    outside_(?:no|number|the|\d+) closed_(?:on_)?(?:mon|tues|wednes|thurs|fri|satur|sun)day bored_under
    replace[sd]_(?:\w+_){{0,3}}(?:iron|ci|di|steel)(?:_main)? open_cut
    (?:abandoned|disused)_(?:sewer|cable|duct) en_service in_service remis_en_service"""
)
"""Phrases that hold a word of trouble or doubt, and mean none."""

OTHER_UTILITIES = Vocabulary("water wasser* eau agua acqua sewer electric electricity")
OPENING = Vocabulary(
    "turns_(?:open|shut|closed|in) (?:percent|pct|part)_open valve_opening offnungsgrad ouverture"
)
SIGNS = re.compile(
    r"(?<![a-z])(?:psia|m?bara|mcf[hd]|nrv|chk_?v\w*|check_?(?:valve|vlv)|(?:gv|vlv|valve)\W?nc|inak|dlfl|(?<=_)(?:abn|abd|oos))(?![a-z])"
    r"|(?:mop|maop|max|min)\W?\d+(?:m?bar|kpa|psig?)",
    re.IGNORECASE,
)
"""Abbreviations that matter wherever they stand: misleading units, valves that stop flow, and limits."""
