"""EPANET and pandapipes, each run on a file of its own format."""

import tempfile
import warnings
from collections import defaultdict
from pathlib import Path


def epanet_pressures(path, hours=None):
    """By the hour and then by junction, in the file's unit, up to `hours` or to the end of the run.

    A junction that shut links cut off is left out, as EPANET's figure for it means nothing.
    """
    from epanet import toolkit

    project, found = toolkit.createproject(), {}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            toolkit.open(project, str(path), str(Path(folder) / "report.txt"), "")
            toolkit.setoption(project, toolkit.ACCURACY, 1e-5)
            toolkit.setoption(project, toolkit.TRIALS, 500)
            toolkit.openH(project)
            toolkit.initH(project, 0)
            while not found or (max(found) != hours and toolkit.nextH(project)):
                hour = toolkit.runH(project) / 3600
                found[hour] = {
                    toolkit.getnodeid(project, node): toolkit.getnodevalue(project, node, toolkit.PRESSURE)
                    for node in _supplied_junctions(toolkit, project)
                }
        finally:
            toolkit.deleteproject(project)
    return found


def _supplied_junctions(toolkit, project):
    onward = defaultdict(list)
    for link in range(1, toolkit.getcount(project, toolkit.LINKCOUNT) + 1):
        if toolkit.getlinkvalue(project, link, toolkit.STATUS):
            start, end = toolkit.getlinknodes(project, link)
            onward[start].append(end)
            is_one_way = toolkit.getlinktype(project, link) in (toolkit.CVPIPE, toolkit.PUMP, toolkit.PRV)
            if not is_one_way or toolkit.getlinkvalue(project, link, toolkit.FLOW) < -0.01:
                onward[end].append(start)
    nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
    waiting = [node for node in nodes if toolkit.getnodetype(project, node) != toolkit.JUNCTION]
    sources, reached = set(waiting), set(waiting)
    while waiting:
        found = set(onward[waiting.pop()]) - reached
        reached |= found
        waiting += found
    return sorted(reached - sources)


def pandapipes_pressures(path):
    """In bar, by junction index; and the solved network."""
    import pandapipes

    net = pandapipes.from_json(str(path))
    precise = {"max_iter_hyd": 100, "max_iter_colebrook": 100, "tol_p": 1e-9, "tol_m": 1e-9}
    options = {"friction_model": "colebrook", "use_numba": False, "calc_compression_power": False}
    pandapipes.pipeflow(net, mode="hydraulics", **options, **precise)
    return {str(index): bar for index, bar in net.res_junction.p_bar.dropna().items()}, net
