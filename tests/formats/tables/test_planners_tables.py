"""Tables as planners keep them give the network of the clean file, and no warning."""

import pytest

from comoga.formats.catalogues.size_names import size_named
from tests.formats.planners import CLEAN, NODES, PIPES, essence, read_tables

BARE_NODES = "id,pressure (mbar)\nGov,40\nTee,\nAsh,\nBirch,"
BARE_PIPES = "Gov,Tee,200,{}\nTee,Ash,110,{}\nTee,Birch,150,{}"


def pipes_with(header, *sizes):
    return f"from,to,length (m),{header}\n" + BARE_PIPES.format(*sizes)


def in_language(nodes, pipes, node_header, pipe_header):
    def saved(text, header):
        return header + "\n" + text.partition("\n")[2].replace(",", ";").replace(".", ",")

    return {"nodes": None, "pipes": None, nodes: saved(NODES, node_header), pipes: saved(PIPES, pipe_header)}


SAME = {
    "German": in_language(
        "Knoten",
        "Leitungen",
        "Knoten;Druck [mbar];Verbrauch [m³/h]",
        "Leitung;Von;Nach;Länge [m];Innendurchmesser [mm]",
    ),
    "French": in_language(
        "Nœuds",
        "Tronçons",
        "Nœud;Pression (mbar);Débit (m3/h)",
        "Tronçon;Amont;Aval;Longueur (m);Diamètre intérieur (mm)",
    ),
    "Spanish": in_language(
        "Nodos",
        "Tuberías",
        "Nodo;Presión (mbar);Consumo (m3/h)",
        "Tramo;Desde;Hasta;Longitud (m);Diámetro interior (mm)",
    ),
    "Italian": in_language(
        "Nodi",
        "Tratte",
        "Nodo;Pressione (mbar);Portata (mc/h)",
        "Tratta;Da;A;Lunghezza (m);Diametro interno (mm)",
    ),
    "Dutch": in_language(
        "Knopen",
        "Leidingen",
        "Knoop;Druk (mbar);Verbruik (m3/u)",
        "Leiding;Van;Naar;Lengte (m);Binnendiameter (mm)",
    ),
    "a ligature": {"pipes": PIPES.replace("from,to", "Nœud amont,Nœud aval")},
    "the load of one, and how many": {
        "nodes": BARE_NODES,
        "loads": "Node,Qty,Load each (m3/h)\nAsh,10,3\nBirch,5,3\nBirch,1,30",
    },
    "the outlet is a pressure": {"nodes": NODES.replace("pressure (mbar)", "OUTLET_MBAR")},
    "DA is the outside diameter": {"pipes": pipes_with("DA,SDR", "110,11", "63,11", "63,11")},
    "a pipe series": {"pipes": pipes_with("Diametro", "PE De 110 S5", "PE 63 S 5", "De63 S5")},
    "a heading with a colon": {"pipes": PIPES.replace("P3,", "Spurs:\nP3,")},
    "numbers for the records": {
        "nodes": "id,pressure,demand,OBJECTID,Depth (m),Tile,Connected,Annual use (kWh),Notes\n"
        "Gov,40,,7,0.9,1,1998,,set to 40 mbar\nTee,,,8,1.1,1\nAsh,,30,12,0.8,2,2004,9000\nBirch,,45,15,1,2",
        "pipes": pipes_with("bore,No. of pipes,No. of leaks", "90,1,3", "51.4,1,0", "51.4,1,2"),
    },
    "sheets for the records": {
        "Notes": "Notes\nGov is set to 40 mbar\nA low pressure network, under 75 mbar",
        "Repairs": "Pipe,Year,Cost\nP1,2019,1200",
        "Results": "Node,p\nAsh,31.2",
    },
    "longer titles": {"nodes": None, "pipes": None, "Node data": NODES, "Gas mains list": PIPES},
    "titles that say nothing": {"nodes": None, "pipes": None, "Sheet1": PIPES, "Sheet2": NODES},
    "pipes in two tables": {
        "pipes": None,
        "Existing mains": PIPES.rpartition("\n")[0],
        "Live mains": "id,from,to,length,bore\nP3,Tee,Birch,150,51.4",
    },
    "one table below the other": {"nodes": None, "pipes": None, "Network": f"Nodes\n{NODES}\n\n{PIPES}"},
    "tables side by side": {
        "nodes": None,
        "pipes": None,
        "Network": "\n".join(
            f"{left},,{right}"
            for left, right in zip(NODES.split("\n"), [*PIPES.split("\n"), ""], strict=True)
        ),
    },
    "a header in two rows": {
        "pipes": "Pipe,Node,,Length,Internal\n,From,To,(m),diameter\n" + PIPES.partition("\n")[2]
    },
    "units in a column": {"nodes": "id,pressure,Load,Unit\nGov,40\nTee\nAsh,,30,m3/h\nBirch,,12.5,l/s"},
    "only a unit": {"nodes": NODES.replace("demand (m3/h)", "PEAK_M3H")},
    "wordy headers": {"nodes": NODES.replace("demand", "Peak hourly gas demand")},
    "ID is the bore": {"pipes": PIPES.replace("id,", "Pipe,").replace("bore", "ID")},
    "no ids": {"pipes": pipes_with("bore", 90, 51.4, 51.4)},
    "junction not listed": {"nodes": NODES.replace("Tee,,\n", "")},
    "references in another case": {"pipes": PIPES.replace("P2,Tee,Ash", "P2,TEE,ash")},
    "dashes": {"nodes": NODES.replace("Tee,,", "Tee,-,n/a").replace("Ash,,", "Ash,\u2013,")},
    "zero-filled": {
        "nodes": "id,pressure,demand,min_pressure\nGov,40,0,0\nTee,0,0,0\nAsh,0,30,0\nBirch,0,45,0"
    },
    "totals": {"nodes": NODES + "\n,,75", "pipes": PIPES + "\nTotal length,,,460"},
    "totals in both": {"nodes": NODES + "\nTotal,,75", "pipes": PIPES + "\n,,Total,460"},
    "subtotal": {"pipes": PIPES.replace("P3,", "Subtotal,,,310\nSide streets\nP3,")},
    "footnotes": {
        "nodes": NODES + "\n\n* estimated",
        "pipes": PIPES.replace(",110,", ",110*,") + "\n\nNote: lengths are from a survey, not from the map",
    },
    "absolute pressure": {"nodes": NODES.replace("(mbar)", "(mbar abs)").replace("40", "1053.25")},
    "standard cubic metres": {"nodes": NODES.replace("m3/h", "Sm³/h")},
    "sizes as text": {"pipes": pipes_with("size", "PE 110", "63mm PE SDR11", "63x5.8")},
    "sizes under diameter": {"pipes": pipes_with("diameter", "110 PE", "PE100 63 SDR 11", "PE63")},
    "sizes under existing": {"pipes": pipes_with("existing", "PE110", "PE63", "PE63")},
    "outside and wall": {"pipes": pipes_with("OD (mm),Wall (mm)", "110,10", "63,5.8", "63,5.8")},
    "diameter with an SDR": {"pipes": pipes_with("Diameter,SDR", "110,11", "63,SDR11", "63,11")},
    "bores of PE": {"pipes": pipes_with("Diameter,Material", "90,PE", "51.4,PE", "51.4,PE")},
    "catalogue with an SDR": {
        "pipes": pipes_with("existing", "a", "b", "b"),
        "catalogue": "id,Outside diameter,SDR,cost\na,110,11,5\nb,63,11,3",
    },
    "loads table": {
        "nodes": BARE_NODES,
        "Customers": "Customer,Node,Load (m3/h)\nTotal Oil,Ash,10\nB,Ash,20\nC,Birch,45\nTotal,,75",
    },
    "loads that the nodes repeat": {"loads": "node,load\nAsh,10\nAsh,20\nBirch,45"},
    "no table of nodes": {
        "nodes": None,
        "loads": "node,load\nAsh,30\nBirch,45",
        "governors": "node,outlet pressure (mbar)\nGov,40",
    },
    "classes of customer": {
        "nodes": "id,pressure,Domestic (m3/h),Commercial (m3/h)\nGov,40\nTee\nAsh,,30\nBirch,,5,40"
    },
    "one load in two units": {
        "nodes": "id,pressure,Load (m3/h),Load (kW)\nGov,40\nTee\nAsh,,30,315\nBirch,,45,472"
    },
    "abandoned row": {"pipes": PIPES.replace("(mm)", "(mm),Status") + ",Live\nP4,Gov,Birch,50,90,Abandoned"},
    "row not in service": {
        "pipes": PIPES.replace("(mm)", "(mm),In Betrieb") + ",ja\nP4,Gov,Birch,50,90,nein"
    },
    "abandoned table": {"Abandoned mains": "id,from,to,length,bore\nP4,Gov,Birch,50,90"},
    "open valves": {"valves": "id,pipe,status\nV1,P2,open"},
    "paperwork": {
        "pipes": PIPES.replace("(mm)", "(mm),Street,Year laid,Velocity (m/s)") + ",Mill Lane,1987,3.2",
        "Revisions": "Rev,Date,By\nA,2024-01-05,JS",
        "settings": "Author,JS\nfluid,natural gas",
    },
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_network_and_no_warning(tmp_path, form):
    reading = read_tables(tmp_path, **SAME[form])
    assert essence(reading.problem) == CLEAN
    assert reading.problem.reading.warnings == ()


@pytest.mark.parametrize(
    ("name", "bore"),
    [
        ("63mm PE SDR11", 63 * 9 / 11),
        ("PE100 125 SDR17,6", 125 * (1 - 2 / 17.6)),
        ("180 MDPE", 180 * 9 / 11),
        ("110 x 10", 90),
        ("da 160x14,6", 130.8),
        ("4in CI", 101.6),
        ('6" DI', 152.4),
        ('1½" steel', 40.9),
        ("DN100 Stahl", 102.3),
        ("DN 150", 150),
        ("DN100 PE", 90),
        ("2in PE SDR11", 60.3 * 9 / 11),
        ("large", None),
        ("PE", None),
    ],
)
def test_sizes_as_on_a_drawing(name, bore):
    size = size_named(name)
    assert (size and size.bore_mm) == (bore and pytest.approx(bore))


@pytest.mark.parametrize(
    ("tables", "factor"),
    [
        ({"nodes": NODES.replace("m3/h", "Nm3/h")}, 288.15 / 273.15),
        ({"nodes": NODES.replace(" (m3/h)", ""), "settings": "flow unit,Nm3/h"}, 288.15 / 273.15),
        ({"nodes": NODES.replace("m3/h", "Nm3/h"), "settings": "base temperature,0"}, 1),
        ({"nodes": NODES.replace("m3/h", "Sm3/h"), "settings": "base temperature,0"}, 273.15 / 288.15),
    ],
)
def test_normal_and_standard_cubic_metres(tmp_path, tables, factor):
    assert read_tables(tmp_path, **tables).problem.nodes[2].demand == pytest.approx(30 * factor)


def test_settings_in_other_units(tmp_path):
    settings = "relative density,0.6\ntemperature,283.15,K\nviscosity,0.011,cP\ncalorific value,10.5,kWh/m3"
    fluid = read_tables(tmp_path, settings=settings).problem.fluid
    stated = fluid.density, fluid.temperature, fluid.viscosity, fluid.calorific_value
    assert stated == pytest.approx((0.735, 10, 1.1e-5, 37.8))


def test_closed_pipes_and_valves(tmp_path):
    pipes = PIPES.replace("(mm)", "(mm),Status") + "\nP4,Gov,Birch,50,90,Closed\nP5,Gov,Ash,50,90"
    valves = "id,pipe,from,to,type,status\nV1,P5,,,,shut\nV2,,Ash,Birch,Non-return valve,open"
    read = {pipe.id: pipe for pipe in read_tables(tmp_path, pipes=pipes, valves=valves).problem.pipes}
    assert [name for name, pipe in read.items() if pipe.closed] == ["P4", "P5"]
    assert (read["V2"].check_valve, read["V2"].length, read["V2"].existing) == (True, 0, read["P1"].existing)


def test_with_a_catalogue_only_the_proposed_pipes_are_sized(tmp_path):
    pipes = PIPES.replace("(mm)", "(mm),Status") + ",Proposed"
    problem = read_tables(tmp_path, {"catalogue": "pe-sdr11"}, pipes=pipes).problem
    assert [pipe.existing is None for pipe in problem.pipes] == [False, False, True]
