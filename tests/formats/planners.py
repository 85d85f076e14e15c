"""One small network in clean tables, for tests that keep it in other ways."""

import csv
import io

import openpyxl

from comoga.formats.reading import read_problem

NODES = "id,pressure (mbar),demand (m3/h)\nGov,40,\nTee,,\nAsh,,30\nBirch,,45"
PIPES = "id,from,to,length (m),bore (mm)\nP1,Gov,Tee,200,90\nP2,Tee,Ash,110,51.4\nP3,Tee,Birch,150,51.4"
CLEAN = (
    {"Gov": (40, 0, None), "Tee": (None, 0, None), "Ash": (None, 30, None), "Birch": (None, 45, None)},
    [("Gov", "Tee", 200, 90), ("Tee", "Ash", 110, 51), ("Tee", "Birch", 150, 51)],
)


def write_tables(folder, **tables):
    """NODES and PIPES, with the tables given beside them or in their place; `None` leaves one out."""
    for name, text in ({"nodes": NODES, "pipes": PIPES} | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def read_tables(folder, options=None, /, **tables):
    return read_problem(write_tables(folder, **tables), min_pressure=15, **(options or {}))


def essence(problem):
    """What decides the verdict, in the form of CLEAN. Bores are cut to whole millimetres."""
    bores = {entry.id: int(entry.diameter) for entry in problem.catalogue}
    return (
        {node.id: (node.pressure, node.demand or 0, node.min_pressure) for node in problem.nodes},
        sorted((pipe.start, pipe.end, pipe.length, bores[pipe.existing]) for pipe in problem.pipes),
    )


def workbook_of(**tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in tables.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([cell or None for cell in row])
    return book
