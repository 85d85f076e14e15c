"""A study as a page, or as a file in the format that its name's ending picks."""

from pathlib import Path

from markupsafe import Markup

from comoga.formats.atomic import PathLike, replacing
from comoga.formats.folder import write_summary_beside
from comoga.formats.gis import writing as gis
from comoga.formats.json_text import json_text
from comoga.formats.tables.csv_files import write_sheets
from comoga.formats.tables.sheets import Sheet, summary_sheet
from comoga.formats.tables.workbook import write_workbook
from comoga.report.numbers import counted
from comoga.report.output import check_place
from comoga.report.rendering import render
from comoga.report.sections.reading import totals_line
from comoga.report.studies.capacity import capacity_view
from comoga.report.studies.outages import outages_view
from comoga.report.studies.view import StudyView, problem_of
from comoga.report.title_block import TitleBlock
from comoga.results.totals import input_totals
from comoga.studies.answers import CapacityStudy, OutageStudy
from comoga.studies.connection import added_demand_notes

AnyStudy = CapacityStudy | OutageStudy
STUDY_SUFFIXES = (".html", ".svg", ".json", ".csv", ".xlsx", *gis.SUFFIXES)


def view_of(study: AnyStudy) -> StudyView:
    match study:
        case CapacityStudy():
            return capacity_view(study)
        case OutageStudy():
            return outages_view(study)


def study_body(study: AnyStudy) -> str:
    """The findings, the map and the table, for a page that has the report's style and script."""
    view = view_of(study)
    drawn, features = view.draw()
    return render("study-body.html", study=study, view=view, map=drawn, features=features)


def render_study(study: AnyStudy) -> str:
    """One HTML file that needs no other, and no network."""
    problem = problem_of(study)
    return render(
        "study.html",
        study=study,
        kind=view_of(study).kind,
        title=_title(study),
        totals=totals_line(problem, study.input or input_totals(problem)),
        basis=_basis(study),
        date=TitleBlock().date.isoformat(),
        body=Markup(study_body(study)),
    )


def render_study_map(study: AnyStudy) -> str:
    view = view_of(study)
    caption = f"{view.kind}. {' '.join(view.sentences[:1])}"
    return render("svg/map-file.svg", map=view.draw()[0], title=_title(study), caption=caption)


def write_study(study: AnyStudy, path: PathLike) -> None:
    """Writes the file whole or not at all."""
    check_place(path, STUDY_SUFFIXES)
    with replacing(path) as scratch:
        match Path(path).suffix.lower():
            case ".json":
                scratch.write_bytes(json_text(study.to_dict()).encode())
            case ".html":
                scratch.write_bytes(render_study(study).encode())
            case ".svg":
                scratch.write_bytes(render_study_map(study).encode())
            case ".csv":
                view = view_of(study)
                write_sheets(scratch.parent, {scratch.name: view.sheet})
                write_summary_beside(scratch, Path(path), _summary(study, view))
            case ".xlsx":
                view = view_of(study)
                write_workbook(scratch, [_summary(study, view), view.sheet])
            case suffix:
                view = view_of(study)
                if suffix == ".shp":
                    write_summary_beside(scratch, Path(path), _summary(study, view))
                member = study.model_dump(mode="json", exclude={"sizes", "capacities", "outages"})
                tables = [_summary(study, view)] if suffix == ".gpkg" else []
                gis.write_layers(
                    scratch,
                    problem_of(study),
                    lines=view.lines,
                    points=view.points,
                    tables=tables,
                    member=member,
                )


def _basis(study: AnyStudy) -> list[str]:
    """How the network that was asked about differs from the one in the ground."""
    problem = problem_of(study)
    new = sum(study.sizes.get(pipe.id) not in (None, pipe.existing) for pipe in problem.pipes)
    design = [f"With the {counted(new, 'new pipe')} of the given design laid"] if new else []
    return design + added_demand_notes(problem.reading.notes)


def _title(study: AnyStudy) -> str:
    return TitleBlock().title_for(problem_of(study))


def _summary(study: AnyStudy, view: StudyView) -> Sheet:
    facts = [
        ("name", study.problem and study.problem.name),
        ("question", view.kind),
        *(("finding", sentence) for sentence in view.sentences),
        ("meaning", view.explanation),
        *(("warning", warning) for warning in study.warnings),
        *(("note", note) for note in study.notes),
        *(
            ("input", f"{file.name}, SHA-256 {file.sha256}")
            for file in (study.input.files if study.input else ())
        ),
        ("comoga version", study.version),
    ]
    return summary_sheet(fact for fact in facts if fact[1])
