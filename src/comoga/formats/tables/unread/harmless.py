"""What is known not to bear on the verdict. Unread codes and numbers under any other name are doubted."""

from comoga.formats.tables.naming.words import Vocabulary

_OTHER_MEASURES = """test tested testpress* hydrotest* slam_shut slamshut opso upso relief creep casing*
    sleev* trench* vent key calculated computed simulated modelled predicted head_?loss* pressure_loss
    pressure_drop reynolds pruf* *prufung sav sbv schutzrohr* mantelrohr* berechnet* epreuve* essai* fourreau*
    calculee? prueba* vaina* calculad* collaudo guain* calcolat* beproev* mantelbuis* berekend* altberechnung
    (?:last|prev|previous|20..)_(?:run|model|study) overpressure"""
OTHER_MEASURES = Vocabulary(_OTHER_MEASURES)
"""Things that have a pressure or a size of their own: tests, safety devices, sleeves, and earlier runs."""
OTHER_SUBJECTS = Vocabulary(
    f"""{_OTHER_MEASURES} cost* price* amount budget* invoice* bill billing billed tariff* vat tax* ledger
    depreciat* book_value account* arrears payment paid purchase_order wbs capex opex gbp eur usd insurance
    warranty lease* tenure tenan* freehold wayleave* easement* permit* licen[cs]e* consent* copyright gdpr
    confidential* workorder* work_order wo ticket* contractor* installer supplier* shipper vendor manufactur*
    mfr mfg brand serial* batch heat_(?:no|lot|number) lotnumber barcode depot crew gang phone tel telephone
    mobile email contact* caretaker padlock lock access parking dog fence* door* roof* kiosk housing cabinet
    enclosure chamber pit lid graffiti paint* *painted vegetation nettle tree hedge grass lighting light
    bollard sign signage marker* plate tape tracer* asbestos hazard* atex confined extinguisher noise dba
    earthing lightning security alarm cctv_camera telemet* scada rtu modem sim batt* amr smart read_route
    meter_route cathod* cp cpsystem* anode* coating* wrap* insulat* weld* joint* fusion electrofusion ef
    flange* depth* cover backfill* bedding soil* surface* paving pavement footway footpath verge carriageway
    asphalt tarmac concrete reinstat* resurfac* traffic* bus highway moratorium cable* sewer* gully hdd dig
    digging excavat* odor* odour* torque turns* *toclose to_close clockwise greas* actuat* spindle purge_point
    photo* symb* *rotation rot gps* gnss lidar accuracy* coordinate* projection class_?loc* hca risk* mrps
    score leak* repair* maint* pssr createdby editedby creationuser lastuser datasource sic naics epc uprn
    *kosten* betrag preis* *buchwert* anschaffung* abschreibung* rechnung* tarif* auftrag* inventar* *firma
    lieferant* hersteller* fabrikat charge_nr durchwahl telefon* ansprech* schlussel* zugang zaun* tur dach
    schrank* gehause bauart *schild *schilder *kappe warnband trassenband ortung* blitz* erdung fernwirk*
    eich* ables* kks *schutz umhullung verbindung* schweiss* *deckung *tiefe boden* oberfl* *belag gehweg
    fahrbahn verkehr* *kabel umdrehung* schliessrichtung *genauigkeit wartung* begehung gestattung*
    dienstbarkeit* leck* plz postleitzahl flur* gemarkung* cout* prix montant* comptable imputation factur*
    immobilisation* affaire entreprise* fournisseur* fabricant* marque concession servitude* domaine cle
    serrure acces gardien cloture coffret armoire enveloppe regard borne balis* grillage tele* tournee catodi*
    cathodi* revetement* assemblage* soud* profondeur* trottoir chaussee sol precision georef* fuite*
    entretien insee postal* coste* precio* importe* contable cuenta iva peaje comercializadora expediente*
    licencia* contratista* empresa* proveedor* marca llave_en valla* armario arqueta tapa cartel banda
    senaliz* extintor* tierra lectura revestimiento* union soldad* profund* paviment* acera calzada trafico
    venteo* vueltas fuga* mantenimiento cost[oi] prezz* importo residuo oneri fattur* cespit* commessa pratica
    impresa* fornitor* produttor* matricola matr chiav* citofon* recinzion* armadio chiusino nastro
    rivestiment* giunzion* saldat* profondit* marciapiede asfalto porfido ripristin* odorizz* dispersion*
    manutenzion* istat bedrag prijs* boekwaarde factuur* aannemer* leverancier* fabrikant* fabrikaat merk
    toestel sleutel* hek* *kast behuizing *pot *beveiliging klic* bekleding trekvast* *dekking *diepte
    grondsoort* bodem* zetting* verharding* klinkers berm *recht nauwkeurigheid lekzoek* onderhoud* rent*
    restwert gate_code call_ahead driveway garden accessib* accesib* relight linepack scan* tif pdf jpg
    read_cycle squadra reperib* *plaat *begehung fermeture lato terra digicode syndic boom* annotation* ssid
    rating_class foto* archaeolog* carbon co_2 kgco patrol* emergency notice farmer landowner receptie nicchia
    *deck *streifen exerc* cartogra* share_of rotazione cycle readroute timesheet* hours handle particella
    mv"""
)
"""Those, and money, contracts, buildings, the trench and upkeep."""
DESCRIBES = Vocabulary(
    """id fid gid objectid globalid *guid uuid ref reference no nr number *nummer *nr numero sap* gis sig sit
    mprn pce cups pdr ean civico name *name label description desc *beschreibung bezeichnung nom libelle
    nombre nome descri* *naam omschrijving street st road rd lane ln avenue ave crescent corner junction jct
    opposite opp near behind rear o_s address location site town village city county parish ward district
    region area zone sector north south east west postcode zip *strasse *str *weg gasse platz ecke nahe ort*
    stadt* gemeinde lage *bezirk rue voie chemin commune quartier* adresse calle plaza avenida frente junto
    direccion municipio provincia* barrio* ubicacion via piazza fronte comune localita indirizzo ubicazione
    *straat laan *plaats gemeente wijk *regio *gebied locatie adres tegenover owner* operator company author
    editor user by creator client customer project job scheme programme drawing dwg sheet map tile grid plat
    plan sketch page file archive record* origin quality verified checked confirmed approv* issue* revis* rev
    version template export* digiti[sz]ed scanned printed prepared surveyed survey* inspect* serviced visit*
    eigentum* betreiber bearb* erfass* *blatt *skizze archiv stand gepruft *messen auszug freigabe exploitant*
    proprietaire auteur folio indice recolement propietario titular usuario autor plano elaborado anexo visado
    inspeccion* proprietario gestore operatore foglio redatto allegato ispezion* verifica eigenaar beheerder*
    gemuteerd tekening versie inspectie* date *date year yr age era laid created edited updated modified
    renewed replaced rebuilt *datum *jahr annee pose fecha ano data anno posa *jaar material mat grade make
    maker model colou?r style layer werkstoff materia* matiere ground crossing method laying protection
    verlege* priority critical* tier specie mop maop* mdp *type *typ *art tipo soort category categoria class
    classe subtype* ok good fine ras ditto rating controle control* exchanged formerly former ex ersatz
    renouvel* sostitu* vervang* conforme volgens opgave nachbar* vecinos residents engineer designer erstellt
    projekt* etabli redige verifie projet realizado revisado proyecto autore verificato progetto opgesteld
    gecontroleerd opdracht* tag src card numbering naast known_as gprn mirn pon drawn designed install* system
    network hoja maptile acct opsteller bldg building sigla bez item premise mapsheet vintage subject oggetto
    objet betreff asunto onderwerp"""
)
"""Words for what a thing is called, where and whose it is, and when and of what it was made."""
REMARKS = Vocabulary(
    """note comment* remark* memo text info* details finding observ* osserv* bemerk* anmerk* hinweis*
    kommentar* notiz* remarque* nota notas comentario* annotazion* opmerking* toelichting* bijzonderhe*"""
)
"""Headers of free text."""
RESULTS = Vocabulary("result summary output ergebnis* resultat resultado risultati resultaten")
"""Titles of tables from an earlier run."""
SLEEVES = Vocabulary(
    """(?:gas_)?(?:pipe_)?(?:sleeve|casing) schutzrohre? mantelrohre? fourreaux? mantelbuis mantelbuizen
    vainas? guain[ae]"""
)
"""Titles of layers whose lines lie round a main, and carry nothing."""
GENERATED_IDS = Vocabulary("global_?id guid uuid object_?id")
"""Headers of the ids that a GIS makes, in which nobody writes."""
LETTERING = Vocabulary("annotation* anno$ label* text texte testi textos beschriftung* eti[qc]* rotulo")
"""Titles of layers that hold a map's text."""
HARMLESS_CODES = Vocabulary(
    """footway footpath pavement verge carriageway road field buried main service tee elbow bend coupling
    reducer joint junction node gate ball plug butterfly lp mp ip hp good fair poor bp mp[abc] ap[ab]? nd md
    hd ld"""
)
"""Cells that say where a thing lies, or which ordinary kind it is."""
MEASURES_NO_GAS = Vocabulary(
    """width wide speed lane floor storey height level elevation elev contour z perimeter length len leng
    breite hohe largeur hauteur ancho altura larghezza altezza breedte hoogte"""
)
"""Attributes of a map's background, such as of roads and buildings."""
PAPERWORK = Vocabulary(
    """cover title front content index readme read_me instruction help about info* legend key revision* rev
    history log change approval issue contact* lookup list summary report output cost* budget estimate bill
    boq quantities programme deckblatt titel* ergebnis* hinweis* anderung* ansprech* kosten resultat resultado
    presupuesto portada risultati copertina contatti voorblad begroting versie* phone tel job project sheet
    page transmittal"""
)
"""Titles of sheets, and labels within them, that belong to the document and not to the network."""
