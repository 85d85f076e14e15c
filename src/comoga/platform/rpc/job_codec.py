"""Jobs, their studies and the requests about them as messages, and back."""

from typing import Any

from comoga.errors import Fault, InputError
from comoga.platform.rpc.codec import (
    every_field,
    options_message,
    result_message,
    size_messages,
    stated_fields,
    violation_name,
)
from comoga.platform.rpc.job import ANSWER_FIELDS, JOB_STATES, Job, JobState
from comoga.platform.rpc.requests import (
    STUDY_REQUESTS,
    Handling,
    JobFilter,
    StudyRequest,
    question_of,
    validated,
)
from comoga.studies.answers import Study
from comoga.v1 import jobs_pb2


def job_message(job: Job) -> jobs_pb2.Job:
    document = job.model_dump(exclude=set(ANSWER_FIELDS.values()))
    document["state"] = _state_message(job.state)
    document["options"] = options_message(job.options)
    document["result"] = job.result and result_message(job.result)
    for name, study in (("capacity", job.capacity), ("outages", job.outages)):
        document[name] = study and _study_fields(study)
    return jobs_pb2.Job(**document)


def job_of(message: jobs_pb2.Job) -> Job:
    document = every_field(message)
    if study := document["capacity"]:
        study["capacities"] = {entry.pop("node"): entry for entry in study["capacities"]}
    if not message.question:  # from a gateway older than owners and studies
        del document["question"], document["owner"]
    return Job.model_validate(document)


def study_field(study: StudyRequest) -> dict[str, Any]:
    """The field of a CreateJobRequest that asks this."""
    return {question_of(study): study.model_dump() | {"sizes": size_messages(study.sizes)}}


def study_of(request: jobs_pb2.CreateJobRequest) -> StudyRequest:
    question = str(request.WhichOneof("question"))
    study: StudyRequest = validated(STUDY_REQUESTS[question], stated_fields(getattr(request, question)))
    return study


def handling_of(request: jobs_pb2.CreateJobRequest) -> Handling:
    stated = {"request_id": request.request_id, "warnings": list(request.warnings)}
    return validated(Handling, {**stated, "priority": request.priority, "labels": dict(request.labels)})


def filter_message(wanted: JobFilter) -> jobs_pb2.ListJobsRequest:
    return jobs_pb2.ListJobsRequest(
        **wanted.model_dump(exclude={"states"}), states=map(_state_message, wanted.states)
    )


def filter_of(request: jobs_pb2.ListJobsRequest) -> JobFilter:
    for number in request.states:
        if number not in map(_state_message, JOB_STATES):
            raise InputError([Fault("states", f"{number} is not the state of any job", ("states",))])
    try:
        stated = stated_fields(request)
    except (ValueError, OverflowError):
        raise InputError("created_after and created_before must be times from the year 1 to 9999") from None
    return validated(JobFilter, {name: stated[name] for name in JobFilter.model_fields if name in stated})


def _state_message(state: JobState) -> "jobs_pb2.JobState.ValueType":
    return jobs_pb2.JobState.Value(f"JOB_STATE_{state.upper()}")


def _study_fields(study: Study) -> dict[str, Any]:
    document = study.to_dict()
    document["sizes"] = size_messages(study.sizes)
    if "capacities" in document:
        document["capacities"] = [{"node": node, **entry} for node, entry in document["capacities"].items()]
    limits = [entry["limited_by"] for entry in document.get("capacities", ())]
    for broken in filter(None, [*document["violations"], *limits]):
        broken["kind"] = violation_name(broken["kind"])
    for outage in document.get("outages", ()):
        outage["broken_limits"] = map(violation_name, outage["broken_limits"])
    return document
