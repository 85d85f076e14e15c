"""A job's answer as files. These functions run in a process apart from the gateway's."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from comoga.network.problem import Problem
from comoga.platform.jobs.address import StoreAddress
from comoga.platform.jobs.database import Database
from comoga.platform.jobs.store import JobStore
from comoga.platform.rpc.errors import NotFoundError
from comoga.platform.rpc.job import Job, JobAnswer
from comoga.report.title_block import TitleBlock
from comoga.results.result import Result

FileName = Literal[
    "report.html",
    "map.svg",
    "result.json",
    "schedule.xlsx",
    "schedule.csv",
    "schedule_nodes.csv",
    "schedule.geojson",
    "schedule.gpkg",
    "sized.inp",
    "sized.pandapipes.json",
]

MEDIA_TYPES = {
    ".html": "text/html",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".inp": "text/plain",
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
}


def stored_file(address: StoreAddress, job: Job, name: FileName, title_block: TitleBlock) -> bytes:
    store = JobStore(Database(address))
    return file_of(store.problem(job.id), store.answer(job), name, title_block)


def file_of(
    problem: Problem, answer: JobAnswer, name: FileName, title_block: TitleBlock | None = None
) -> bytes:
    """The very file that `--out` would write."""
    from comoga.report.output import write_output
    from comoga.report.studies.output import write_study

    with TemporaryDirectory(prefix="comoga-download-") as folder:
        if isinstance(answer, Result):  # a schedule's nodes are written beside its pipes
            write_output(problem, answer, Path(folder, name.replace("_nodes", "")), title_block)
        elif name == "schedule_nodes.csv" or name.startswith("sized."):
            raise NotFoundError(f"a study has no {name}. Its table is schedule.csv")
        else:
            write_study(answer.about(problem), Path(folder, name))
        return Path(folder, name).read_bytes()
