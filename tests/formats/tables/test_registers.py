"""A table that is not read, and names pipes or nodes, is doubted unless it is about something else."""

import pytest

from tests.formats.planners import NODES, PIPES, read_tables

DOUBTED = {
    "Sheet3": "P2\nP3",
    "Sheet4": "Customer,Node,Amount\nBakery,Ash,200",
    "New connections": "Site,Location,Size\nBakery,Ash,200",
    "To be removed": "Pipe\nP2",
    "Decommissioning": "Ref,Street\nP2,High St",
    "Abandoned mains": "id,from,to,length\nP2,Tee,Ash,110",
    "Rückbau": "Leitung,Jahr\nP2,2024",
    "Schieberbuch": "Nr,Leitung,Zustand\nS1,P2,Z",
    "Isolation": "Tag,Between,And\nV1,Tee,Ash",
    "Manovre": "Valvola,Tratta,Esito\nV1,P2,chiusa",
    "Valve survey": "tag,on_main,normal_pos\nV1,P1,NO\nV2,P3,NC",
    "Inspection": "Main,Setting\nP1,O\nP3,C",
    "Summary": "Main,Include\nP1,Y\nP3,N",
    "Lining": "Pipe,Liner\nP2,CIPP",
    "Commissioning": "Main,Gassed up\nP1,2024-02-01\nP2,",
}
HARMLESS = {
    "Leak surveys": "Pipe,Last survey,Notes\nP1,2024-05-03,OK",
    "Rohrnetzprüfung": "Nr.,Letzte Begehung\nP1,2024-05-03",
    "Streets": "Pipe,Street,Year laid\nP1,High St,1987\nP2,Mill Lane,2004",
    "Results": "Node,Margin\nAsh,3.2\nBirch,1.1",
    "Contacts": "Node,Name,Phone\nAsh,Caretaker,4410023",
    "Abandoned mains": "id,from,to,length\nP9,Tee,Ash,110",
}


@pytest.mark.parametrize("title", DOUBTED)
def test_it_gets_one_warning_that_its_option_settles(tmp_path, title):
    (warning,) = read_tables(tmp_path, **{title: DOUBTED[title]}).warnings
    assert f'--ignore "{title}"' in warning
    assert read_tables(tmp_path, {"ignore": (title,)}).warnings == ()


@pytest.mark.parametrize("title", HARMLESS)
def test_upkeep_results_and_addresses_get_none(tmp_path, title):
    assert read_tables(tmp_path, **{title: HARMLESS[title]}).warnings == ()


@pytest.mark.parametrize(("header", "count"), [("Pipe no.", 1), ("Item", 0)])
def test_a_small_number_names_a_pipe_only_under_such_a_header(tmp_path, header, count):
    tables = {"pipes": PIPES.replace("P", ""), "Winter": f"{header},Action\n2,Sperren"}
    assert len(read_tables(tmp_path, **tables).warnings) == count


def with_column(header, *cells):
    return "\n".join(f"{row},{cell}" for row, cell in zip(PIPES.split("\n"), (header, *cells), strict=True))


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"pipes": with_column("Tier", "MP", "LP", "LP")}, 'tiers "MP" and "LP" meet at "Tee"'),
        ({"pipes": with_column("Project phase", "As built", "Design", "As built")}, '"Project phase"'),
        ({"pipes": with_column("Layer", "GAS_LP", "GAS_LP_ABN", "GAS_LP")}, '"GAS_LP_ABN"'),
        ({"pipes": PIPES + "\nP4,Birch,Tee,150,51.4"}, '"P3", "P4" have the same ends, length and size'),
        ({"loads": "name,node,load\nNew bakery,Birch,45"}, "If they are further loads"),
        (
            {"nodes": NODES.replace("\nGov,40,", ",capacity\nGov,40,,100"), "loads": "node,load\nGov,200"},
            "Take them off the capacity",
        ),
        (
            {"catalogue": "id,Diameter,cost\nA,63,10\nB,90,20\nC,125,30"},
            "63, 90, 125 mm are standard outside diameters",
        ),
    ],
)
def test_what_the_rows_give_away(tmp_path, tables, expected):
    (warning,) = read_tables(tmp_path, **tables).warnings
    assert expected in warning


@pytest.mark.parametrize("twin", ["P3b,Tee,Birch,150,51.4", "P4,Tee,Birch,150,90"])
def test_twin_mains_that_are_meant_get_no_warning(tmp_path, twin):
    assert read_tables(tmp_path, pipes=f"{PIPES}\n{twin}").warnings == ()
