"""Further names for columns and tables, in English, German, French, Spanish, Italian and Dutch.

They are written without accents, spaces or punctuation. Where two could serve, the earlier wins. Unlike the
names in `columns`, each is only a guess, which is given up if the cells do not fit it.
"""

from comoga.formats.tables.naming.words import Vocabulary

_NODE = """knoten knotennr knotennummer knotenid knotenname netzknoten noeud idnoeud nodo nudo idnodo
    knoop knooppunt knoopnummer knoopid punkt point punto punt"""
_PIPE = """leitung leitungsnr leitungsnummer leitungsid rohr rohrnr strang abschnitt troncon conduite
    canalisation tuyau tramo tuberia tubo tratto tratta condotta tubazione leiding leidingnummer buis streng
    main segment section"""
_ID = "nr no num nummer numero number assetid identifier identifiant identificador code codigo codice kennung"
_NAME = (
    "bezeichnung beschreibung nom libelle designation nombre descripcion nome descrizione naam omschrijving"
)
_DEMAND = """q qmax qpeak qh qn shq demand load usage withdrawal draw flowrate heatinput verbrauch
    gasverbrauch bedarf gasbedarf last spitzenlast abnahme entnahme anschlusswert anschlussleistung
    leistung leist volumenstrom
    durchfluss consommation conso debit demande puissance soutirage consumo demanda caudal potencia carga
    domanda portata prelievo potenza carico verbruik gasverbruik afname vraag debiet belasting vermogen"""
_SETTING = """setpoint setting set outletp pout outpress outpres solldruck sollwert ausgangsdruck
    hinterdruck pressionaval pressionsortie consigne pressionconsigne presionsalida consigna pressioneuscita
    pressionevalle taratura tarado uitlaatdruk uitgangsdruk insteldruk"""
_PRESSURE = "pressure press pres p druck pression presion pressione druk"
_SUPPLY_PRESSURE = """fixedpressure feedpressure governorpressure einspeisedruck versorgungsdruck vordruck
    pressionsource pressionalimentation presionsuministro presionentrada pressionealimentazione
    voedingsdruk"""
_BORE = """id di dint innerdia internaldia insidedia intdia nominalbore innendurchmesser lichteweite
    diametreinterieur diametreint diametrointerior diametrointerno binnendiameter inwendigediameter"""
_STATUS = """state lifecycle lifecyclestatus assetstatus operationalstatus operatingstatus servicestatus
    zustand betriebszustand betriebszu betriebsstatus betrstat etat statut estado situacion stato toestand
    bedrijfstoestand"""

COLUMNS = {
    "nodes.id": f"{_NODE} {_ID}",
    "pipes.id": f"{_PIPE} ltgnr facilityid {_ID} {_NAME}",
    "catalogue.id": f"dimension grosse taille tamano misura maat typ type {_NAME} {_ID}",
    "regulator_models.id": "modell modele modelo modello type typ",
    "id": f"""govref govno governorref regler anlage regelaar regulateur detendeur poste regulador riduttore
        cabina {_ID} {_NAME}""",
    "node": f"{_NODE} connectednode connectedto supplynode atnode connection id",
    "pipe": _PIPE,
    "name": _NAME,
    "from": """nodefrom fromjunction nodea nodei begin us von vonknoten knotenvon anfang anfangsknoten
        startknoten eingang de depuis debut depart origine amont noeudamont noeuddebut noeuddepart
        noeudinitial desde origen inicio nodoinicial nudoinicial nodoorigen nodoinicio da inizio
        nodoiniziale monte van vanknoop beginknoop beginpunt entrada entree ingresso inlaat
        nodein knoopin""",
    "to": """nodeto tojunction nodeb nodej finish destination ds nach bis nachknoten knotennach ende endknoten
        zielknoten ausgang vers a fin arrivee extremite aval noeudaval noeudfin noeudarrivee noeudfinal hasta
        destino nodofinal nudofinal nododestino nodofin fine nodofinale valle naar tot naarknoop eindknoop
        eindpunt salida sortie uscita uitlaat nodeout knoopuit stopnode""",
    "length": """length l lange laenge leitungslange rohrlange longueur long lineaire longitud largo lunghezza
        lengte""",
    "diameter": f"{_BORE} diameter d ø durchmesser diametre diametro middellijn",
    "outside_diameter": """od da de dext outerdiameter externaldiameter outsidedia outerdia aussendurchmesser
        diametreexterieur diametreext diametroexterior diametroesterno buitendiameter uitwendigediameter""",
    "size": """dn nps nominalsize nominaldiameter nominaldia nominal nennweite dimension diametrenominal
        diametronominal diametronominale calibre taille tamano maat sizematerial sizeandmaterial""",
    "wall": "wallthickness thickness wanddicke wandstarke epaisseur espesor spessore wanddikte",
    "roughness": """roughness k rauheit rauhigkeit rauigkeit rugosite rugosidad rugosita scabrezza ruwheid
        wandruwheid rauheitk rauhigkeitk roughnessk""",
    "material": "mat matl werkstoff materiau matiere materiale materiaal",
    "cost": "cost price preis kosten prix cout precio coste costo prezzo prijs",
    "demand": _DEMAND,
    "pressure": f"{_SUPPLY_PRESSURE} {_SETTING} {_PRESSURE}",
    "outlet_pressure": f"{_SETTING} {_PRESSURE}",
    "pipes.tier": "pressure mop oppress oppressure operatingpressure network regime pression presion "
    "pressione druck druk netdruk drukniveau netvlak rango rangopresion",
    "pipes.outlet_pressure": _SETTING,
    "min_pressure": """mindestdruck mindruck druckmin pressionmin pressionminimale pressionminimum presionmin
        presionminima pressionemin pressioneminima minimumdruk minimaledruk mindruk""",
    "max_pressure": """mop maop hochstdruck maxdruck druckmax pressionmax pressionmaximale presionmax
        presionmaxima pressionemax pressionemassima maximumdruk maximaledruk maxdruk""",
    "elevation": """elevation groundelevation hohe hoehe gelandehohe geodatischehohe cote altimetrie cota
        altura altitud elevacion quota altitudine hoogte maaiveld maaiveldhoogte gl gok""",
    "x": "rechtswert ostwert coordx xkoordinate coordenadax coordinatax",
    "y": "hochwert nordwert coordy ykoordinate coordenaday coordinatay",
    "type": "featuretype objecttype role function typ art knotentyp knotenart nature tipo soort",
    "status": _STATUS,
    "valve": """valvestatus valvestate valveposition normalposition openclosed schieber
        schieberstellung stellung armatur vanne robinet etatvanne valvula valvola afsluiter""",
    "valves.status": f"{_STATUS} stand",
    "in_service": """inuse active isactive live enabled open isopen operational inbetrieb
        aktiv offen enservice actif ouvert enservicio activo abierto inservizio inesercizio attivo aperto
        inbedrijf ingebruik actief""",
    "shut": "isclosed valveclosed normallyclosed isolated geschlossen ferme fermee cerrado cerrada chiuso "
    "gesloten",
    "abandoned": """isabandoned outofservice decommissioned disused inactive disabled retired removed
        stillgelegt ausserbetrieb abandonne horsservice abandonado fueradeservicio dismesso fuoriservizio
        buitenbedrijf""",
    "proposed": "planned geplant projete proyectado previsto gepland",
    "check_valve": """nonreturn nonreturnvalve nrv oneway ruckschlagventil ruckschlagklappe clapet
        clapetantiretour valvularetencion antirretorno valvolaritegno terugslagklep""",
    "existing": "bestand bestehend existant existente esistente bestaand",
    "capacity": "maxflow qmax ratedflow rated rating ratedcapacity kapazitat capacite capacidad capacita "
    "capaciteit",
    "customers": """numbercustomers nocustomers customercount dwellings houses households kunden anzahlkunden
        nodwellings numberdwellings nohouses numberhouses
        wohneinheiten clients logements clientes viviendas utenze clienti klanten woningen""",
    "factor": "gleichzeitigkeit gleichzeitigkeitsfaktor foisonnement simultaneidad contemporaneita "
    "gelijktijdigheid",
    "limits.min_pressure": "mindestdruck pressionminimale presionminima pressioneminima minimumdruk "
    "minimaledruk",
    "source_pressure": """startpressure startingpressure anfangsdruck pressiondepart presionorigen
        presioninicial pressioneiniziale begindruk""",
    "limits.max_velocity": "vmax velocitylimit maxgeschwindigkeit vitessemaximale velocidadmaxima",
    "fluid.name": "gastype medium gasart fluide fluido gaz typedegaz tipodegas tipodigas tipogas gassoort",
    "fluid.density": "dichte normdichte massevolumique densidad densita dichtheid",
    "fluid.temperature": "temperatur temperatura temperatuur",
    "fluid.calorific_value": "heatingvalue brennwert pouvoircalorifique podercalorifico poterecalorifico",
}
"""By a column's key or, where it differs between tables, by table and key."""

TABLES = {
    "nodes": f"{_NODE} knotenliste knotendaten knooppunten knopen nodi punkte punti punten",
    "pipes": f"""{_PIPE} pipeline pipework piping edges leitungen rohre rohrleitungen leitungsliste strange
        tuyaux tratti tratte tubi condotte tubazioni leidingen buizen abschnitte delen""",
    "catalogue": """price katalog preise preisliste prix tarif catalogo precios listino catalogus prijzen
        pipetypes rohrtypen buistypen typesdetubes tiposdetuberia tipiditubo""",
    "settings": """criteria basis assumptions limits einstellungen parameter parametres reglages parametros
        ajustes configuracion parametri impostazioni instellingen vorgaben kriterien randbedingungen annahmen
        criteres hypotheses criterios hipotesis criteri ipotesi uitgangspunten randvoorwaarden""",
    "load_cases": "lastfalle szenarien casdecharge escenarios casosdecarga scenari belastingsgevallen",
    "loads": """load demand customer consumer meter offtake premises properties servicepoint supplypoint
        consumption lasten verbraucher verbrauch kunden abnehmer hausanschlusse zahler client consommation
        consommateur compteur charge cliente consumo demanda carga contadores utenze clienti consumi carichi
        prelievi klanten verbruik verbruikers afnemers aansluitingen aansluiting abnahmen hausanschluss
        acometida pdr""",
    "sources": """source supply supplies feed citygate quellen einspeisung einspeisungen alimentation fuente
        suministro sorgenti fonti bron bronnen voeding voedingen alimentacion
        alimentazioni alimentaciones""",
    "regulators": """regulator governor prv prs pri regler druckregler regelanlagen gdr gdra gdrm gdranlagen
        gdrmanlagen regulateur detendeur poste postesdetente reguladores erm riduttori regolatori regelaars
        grf gruppiriduzione""",
    "regulator_models": "model regulatormodel governormodel regulatorcatalogue governorcatalogue",
    "compressors": "compressor booster verdichter compresseur compresores compressori compressoren",
    "pumps": "pump pumpen pompe bomba pompen",
    "valves": "valve checkvalve schieber armaturen ventile vanne robinet valvula valvole afsluiters",
    "diversity": "diversityfactor diversitycurve gleichzeitigkeit foisonnement simultaneidad "
    "gelijktijdigheid",
}

COLUMN_FILLERS = Vocabulary(
    """of the in per at de du des la del della di van en gas pipe main tube leitung troncon conduite tuberia
    tramo condotta leiding sch_40 peak design diversified hourly hour total connected gauge pointe horaire
    punta piek"""
)
"""Words that a header may add to a column's name, and still mean it."""
TABLE_FILLERS = Vocabulary(
    r"""data list table tbl sheet layer export input register gas network net district station peak design of
    the de des di del daten liste tabelle netz donnees reseau datos lista tabla red dati elenco rete gegevens
    lijst schedule book inventory distribution gaz [a-z] \d{1,2}"""
)
ABSOLUTE = Vocabulary("abs absolute absolut absolue absoluta assoluta")
_EACH = Vocabulary(
    """each unit_(?:load|demand) per_(?:dwelling|house|home|property|plot|customer|unit|flat|woning|utenza)
    (?:je|pro|per)_(?:we|haus|kunde|wohn*) (?:par|per)_(?:logement|client)
    (?:por|per)_(?:vivienda|cliente|alloggio)
    per_(?:household|consumer|connection|meter|premise|apartment|aansluiting) unitaire unitario"""
)
QUANTITIES = Vocabulary(
    """qty quantity count number (?:no|nr|number)_off anzahl stuck nombre quantite cantidad quantita aantal
    (?:(?:no|nr|n|number)_(?:of_)?)?(?:unit|plot|properties|home|flat|apartment|connection|alloggi)
    (?:anzahl|aantal|nombre|nb|numero|n|no)_(?:d[ei]_)?(?:we|gebaude|hauser|wohnungen|woningen|logement|vivienda)"""
)
SAYS_BORE = Vocabulary(
    f"bore internal inner inside int innen* licht* interi* intern* binnen* inwendig* {_BORE}"
)
CUSTOMER_CLASSES = Vocabulary(
    """domestic residential household i_c commercial industrial industry business non_domestic heating cooking
    process haushalt* gewerbe* industrie* domestique residentiel* tertiaire domestico comercial residencial
    residenziale commerciale industriale huishoud* zakelijk* civile tecnologico riscaldamento"""
)
FLUIDS = {
    "natural-gas": Vocabulary(
        "(?:natural_gas|erdgas|gaz_naturel|gas_naturale?|aardgas)(?:_(?:type_)?[he])? h_gas gaz_h metano"
    ),
    "biomethane": Vocabulary("biomethane? biometano biomethaan bioerdgas"),
    "hydrogen": Vocabulary("wasserstoff hydrogene? hidrogeno idrogeno waterstof h_2"),
    "propane": Vocabulary("(?:commercial_)?propan[eo]?(?:_comm?ercial)? propaan"),
    "water": Vocabulary("wasser trinkwasser eau agua acqua drinkwater"),
}
WITH_THEIR_UNIT = {"footage": "length (ft)"}
"""Headers of one word that name both a column and its unit."""


def is_each(header: str) -> bool:
    """Whether its demand is that of one customer, as under `Load per house` or `kW/dwelling`."""
    return _EACH.is_in(header.replace("/", " per "))
