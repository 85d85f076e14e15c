"""The optimizer's metrics."""

from prometheus_client import Counter, Histogram

from comoga.platform.serving.metrics import JOB_BUCKETS, LATENCY_BUCKETS

QUEUE_WAIT = Histogram(
    "comoga_queue_wait_seconds", "From a job's creation until a worker first took it", buckets=JOB_BUCKETS
)
JOB_DURATION = Histogram(
    "comoga_job_duration_seconds", "From a job's creation to its result", buckets=JOB_BUCKETS
)
EPOCHS = Counter("comoga_epochs", "Epochs opened")
PIECE_SECONDS = Histogram("comoga_piece_seconds", "Time to run a piece of work", buckets=LATENCY_BUCKETS)
PIECES = Counter("comoga_pieces", "Pieces of work run, by what became of them", ["outcome"])
for _outcome in ("stored", "superseded", "abandoned", "failed"):
    PIECES.labels(_outcome)
