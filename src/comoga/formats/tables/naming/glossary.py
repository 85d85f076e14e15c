"""Headers read word by word, so that `Diam. int.`, `INSIDEDIA` and `Diámetro interior` are one column."""

from functools import lru_cache

from comoga.formats.tables.naming.words import words_of

_FILLER = ""
_TERMS = {
    _FILLER: """on system network net of the in at de du des la le del della di en der as gas gaz peak design
        hourly hour total connected gauge measured actual real reale reel reelle laid built pointe horaire
        punta piek spitze spitzen auslegung stunden horario horaria oraria calcul value wert valeur valor
        valore reseau netz rete red posee posata verlegte""",
    "node": "node nd junction jct jn pt knoten noeud nodo nudo knoop knooppunt point punkt punto punt",
    "pipe": """pipe main line seg segment section leitung ltg rohr strang abschnitt troncon conduite
        canalisation tuyau tube tramo tuberia tubo tratta tratto condotta tubazione leiding buis deel""",
    "asset": "asset facility feature object objekt objet oggetto objeto gis sig",
    "meter": """meter account customer consumer service kunde kunden zahler anschluss client compteur cliente
        contador utenza contatore klant aansluiting aansluit""",
    "valve": "valve schieber armatur vanne robinet valvula valvola afsluiter",
    "station": "station sta governor gov regulator reg regler anlage poste cabina",
    "id": "id no nr num n number nummer numero ref reference code codigo codice cod repere tag kennung",
    "from": """from start beg begin upstream us von anfang amont debut depart origine origen inicial inicio
        ini initial iniziale inizio monte van""",
    "to": """to end finish downstream ds nach bis ende aval fin final finale arrivee destino fine valle naar
        eind""",
    "length": "length len footage lange laenge longueur long lg longitud lunghezza lungh sviluppo lengte",
    "diameter": "d diameter dia diam bore durchmesser diametre diametro ø middellijn",
    "inner": """inner inw inside internal int innen interieur interior interno interne binnen inwendig
        inwendige""",
    "outer": """outer uitw outside external ext aussen exterieur exterior esterno externo buiten uitwendig
        uitwendige""",
    "nominal": "nominal pe nom nenn nominale",
    "size": "size dimension dimensione weite taille tamano misura maat",
    "wall": "wall thickness wand dicke starke epaisseur espesor spessore dikte",
    "roughness": "roughness rough rauheit rauigkeit rugosite rugosidad rugosita scabrezza ruwheid",
    "absolute": "abs absolute absolut absolue absoluta assoluta",
    "demand": """demand dem mhq load consumption usage offtake flow throughput verbrauch bedarf last
        abnahme entnahme leistung consommation conso debit puissance consumo demanda caudal potencia pot
        domanda portata prelievo potenza carico verbruik afname vraag debiet vermogen""",
    "pressure": "pressure press pres p druck pression presion pressione druk",
    "min": """min mini minimum minimal minimale minima minimo mindest required requise requerida richiesta
        vereiste guaranteed garantie garantia garantita contract contractual""",
    "max": "max rated maxi maximum maximal maximale maxima massima hochst",
    "allowed": """allowed allowable permitted permissible acceptable admissible admisible ammessa zulassig
        zulassige zulassiger toelaatbare delivery""",
    "outlet": """outlet usc out set pset setp setpoint setting ausgang soll sortie consigne salida consigna
        uscita taratura uitlaat uitgang instel""",
    "supply": """supply known fixed imposee impuesta imposta source feed einspeise versorgung alimentation
        suministro alimentacion alimentazione voeding""",
    "inlet": "inlet eingang vor entree entrada ingresso inlaat",
    "elevation": "elevation elev altitude hohe hoehe cote cota altitud quota hoogte",
    "ground": "ground terrain gelande terreno maaiveld",
    "status": """status stat state etat statut estado stato zustand toestand lifecycle""",
    "position": "position pos posn stellung posicion posizione stand",
    "present": "present current normal norm operating op betrieb actuelle actual attuale huidige bedrijf",
    "capacity": "capacity kapazitat capacite capacidad capacita capaciteit",
    "velocity": "velocity vel geschwindigkeit vitesse velocidad velocita snelheid",
    "type": "type typ art tipo soort subtype",
    "unit": "unit uom einheit unite unidad unita eenheid",
}
_TERM_OF = {word: term for term, words in reversed(_TERMS.items()) for word in words.split()}
_SHORT_PARTS = ("id", "no", "nr", "to", "op", "ø")
_LONGEST_WORD = 40

# The terms of a header, of which those after a slash may be missing, and the names of columns it may be.
_MEANINGS = {
    "from / node id": "from",
    "to / node id": "to",
    "inlet node / id": "from",
    "outlet node / id": "to",
    "node / id": "node id",
    "node supply / id": "source_node",
    "node station / id": "source_node",
    "pipe / id asset": "pipeid",
    "valve id": "valveid",
    "station id": "governorid",
    "id / asset": "id",
    "length / pipe": "length",
    "diameter / pipe inner": "diameter",
    "diameter id / pipe": "diameter",
    "diameter outer / pipe": "outside_diameter",
    "diameter nominal / pipe": "size",
    "size / pipe nominal": "size",
    "wall / pipe": "wall",
    "roughness / pipe absolute": "roughness",
    "demand / node meter": "demand",
    "demand max / node meter": "demand capacity",
    "capacity / max station demand nominal": "capacity",
    "pressure / node supply outlet station": "pressure outlet_pressure",
    "pressure to": "outlet_pressure",
    "outlet / station": "outlet_pressure pressure",
    "pressure min / allowed node meter": "min_pressure",
    "pressure max / allowed node": "max_pressure",
    "inlet min / pressure allowed": "min_inlet_pressure",
    "velocity max / allowed": "max_velocity",
    "elevation / ground node": "elevation",
    "status / present pipe asset station": "status",
    "position / present valve": "position",
    "status valve / present": "valve",
    "type / valve node asset": "type",
}
_RULES = [
    (frozenset(needed.split()), frozenset(f"{needed} {optional}".split()), names.split())
    for terms, names in _MEANINGS.items()
    for needed, _, optional in [terms.partition("/")]
]


def column_names(header: str, implied: str | None = None) -> list[str]:
    """comoga's names for what a header says. Its unit may imply a term, as in `Supply (kPa)`."""
    own = terms_of(header)
    for terms in (own | {implied}, own) if implied and own else (own,):
        if found := [name for needed, most, names in _RULES if needed <= terms <= most for name in names]:
            return found
    return []


@lru_cache(maxsize=4096)
def terms_of(header: str) -> frozenset[str]:
    """Each of its words in plain English, or as it stands if it is unknown."""
    parts = (part for word in words_of(header) for part in _parts(word) or (word,))
    return frozenset(_TERM_OF.get(part, part) for part in parts) - {_FILLER}


@lru_cache(maxsize=4096)
def _parts(word: str, *, is_whole: bool = True) -> tuple[str, ...]:
    """The known words that are joined in it, as a GIS and the German and Dutch languages join them."""
    for stem in (word, word.removesuffix("s")):
        if stem in _TERM_OF and (is_whole or _may_be_joined(stem)):
            return (stem,)
    for cut in range(len(word) - 2, 0, -1) if len(word) < _LONGEST_WORD else ():
        first = next((stem for stem in (word[:cut], word[:cut].removesuffix("s")) if stem in _TERM_OF), "")
        if _may_be_joined(first) and (rest := _parts(word[cut:], is_whole=False)):
            return (first, *rest)
    return ()


def _may_be_joined(word: str) -> bool:
    return len(word) > 2 or word in _SHORT_PARTS
