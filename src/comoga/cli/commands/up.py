"""`comoga up`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from comoga.cli.messages import say

_MOST_USUAL_WORKERS = 8


def up(
    workers: Annotated[
        int | None, Option(metavar="N", min=1, max=256, help="By default one more than the cores, up to 8.")
    ] = None,
    grpc_port: Annotated[
        int | None, Option(metavar="P", min=0, max=65535, help="By default 50051. 0 is any free port.")
    ] = None,
    http_port: Annotated[
        int | None, Option(metavar="P", min=0, max=65535, help="By default 8080. 0 is any free port.")
    ] = None,
    data_dir: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            envvar="COMOGA_DATA_DIR",
            help="Where jobs are kept. By default in your user data folder.",
            readable=False,
        ),
    ] = None,
) -> None:
    """Run the whole platform on this machine, until Ctrl-C.

    It starts a job store, the gateway, an evaluator and the workers, and starts again any that dies.
    COMOGA_* environment variables hold the further settings.
    """
    from platformdirs import user_data_path

    from comoga.cores import granted_cores
    from comoga.platform.supervisor.up import Addresses, run_platform

    folder = data_dir or user_data_path("comoga", appauthor=False)
    ports = {"COMOGA_GRPC_PORT": grpc_port, "COMOGA_HTTP_PORT": http_port}
    overrides = {name: str(port) for name, port in ports.items() if port is not None}

    def on_ready(addresses: Addresses) -> None:
        say("comoga is ready. Ctrl-C stops it.")
        say(f"  gRPC  {addresses.grpc}")
        say(f"  Web   {addresses.http}")
        say(f"  Data  {folder}")

    # A spare worker keeps the cores busy while the others wait on the evaluator.
    run_platform(workers or min(granted_cores() + 1, _MOST_USUAL_WORKERS), folder, overrides, on_ready)
