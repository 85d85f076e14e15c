"""What is known not to bear on the verdict. Unread codes and numbers under any other name are doubted."""

from comoga.formats.tables.naming.words import Vocabulary

_REGISTER = """workorder* work_order purchase_order invoice* permit* wayleave* easement* ledger depreciat*
    *rotation datasource createdby editedby creationuser lastuser turns_to_(?:close|open) potential_mv
    kostenstelle* *buchwert* anschaffung* abschreibung* auftrag* inventar* plz postleitzahl flur* gemarkung*
    oberflache *belag bodenart* bodenklasse verbindungs(?:art|typ) *firma lieferant*
    bearbeiter* *genauigkeit umhullung *schutz fabrikat ortsteil* stadt* erfass*
    entreprise* exploitant* fournisseur* revetement* precision insee postal* immobilisation* affaire
    assemblage* quartier* nature_du_sol
    contratista* empresa* proveedor* pavimento* expediente* provincia* barrio* revestimiento*
    impresa* fornitor* produttor* pavimentazion* cespit* commessa istat rivestiment* giunzion* localita
    aannemer* beheerder* leverancier* fabrikant* grondsoort* verharding* *dekking straatnaam
    verbindings(?:type|soort) *plaatsnaam woonplaats nauwkeurigheid kostenplaats boekwaarde"""
OF_A_REGISTER = Vocabulary(_REGISTER)
"""Headers of what an asset register keeps for its accounts, its works and its maps."""
DESCRIBES = Vocabulary(
    f"""{_REGISTER}
    id fid gid objectid globalid *guid uuid ref reference no nr number *nummer numero
    name *name label description desc note comment remark bemerkung* *beschreibung bezeichnung nom libelle
    remarque commentaire observ* nombre nome nota descri* naam omschrijving opmerking*
    street road lane address location site town village city county parish ward district region area zone
    postcode zip *strasse ort* gemeinde lage rue voie commune adresse calle direccion municipio via comune
    indirizzo straat plaats gemeente wijk
    owner* operator company contractor installer author editor user by creator client customer project job
    drawing sheet map source origin accuracy quality verified checked surveyed survey eigentumer betreiber
    proprietaire propietario proprietario eigenaar
    date *date year yr age era created edited updated modified *datum *jahr annee fecha ano data anno *jaar
    material mat grade make maker manufacturer brand model supplier coating joint* colou?r symbol style layer
    werkstoff hersteller materia* matiere fabricant* marca
    surface ground soil bedding crossing method laying protection cp cathodic tracer depth cover verlege*
    condition risk priority leak* cost price tier mop maop mdp"""
)
"""Headers of columns that say what a thing is called, where it is, whose it is or what it is made of."""
SLEEVES = Vocabulary(
    """(?:gas_)?(?:pipe_)?(?:sleeve|casing) schutzrohre? mantelrohre? fourreaux? mantelbuis mantelbuizen
    vainas? guain[ae]"""
)
"""Titles of layers whose lines lie round a main, and carry nothing."""
HARMLESS_CODES = Vocabulary(
    """footway footpath pavement verge carriageway road field buried main service tee elbow bend coupling
    reducer joint junction node gate ball butterfly lp mp ip hp good fair poor"""
)
"""Cells that say where a thing lies, or which ordinary kind it is."""
MEASURES_NO_GAS = Vocabulary(
    """width wide speed lane floor storey height level elevation elev contour z perimeter length len leng
    breite hohe largeur hauteur ancho altura larghezza altezza breedte hoogte"""
)
"""Attributes of a map's background, such as of roads and buildings."""
PAPERWORK = Vocabulary(
    """cover title front content index readme read_me instruction help about info* legend key revision rev
    history log change approval issue contact lookup list summary report output cost* budget estimate bill
    boq quantities programme deckblatt titel* ergebnis* hinweis* resultat resultado risultati portada
    copertina voorblad phone tel job project sheet page"""
)
"""Titles of sheets, and labels within them, that belong to the document and not to the network."""
