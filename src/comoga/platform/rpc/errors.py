"""The ways in which a call to the platform fails, beside plain bad input."""

from comoga.errors import InputError, ServiceError


class NotFoundError(InputError):
    """No job, or cached network, has this id."""


class ConflictError(InputError):
    """A request id was used before, for something else."""


class TokenError(ServiceError):
    """The token is missing or wrong."""


class ForbiddenError(TokenError):
    """The token's scope does not allow the call."""


class DamagedError(ServiceError):
    """What the job store holds of a job is missing or unreadable."""


class LimitError(ServiceError):
    """A stated limit was reached, or the job store is full."""


class UnavailableError(ServiceError):
    """A part of the platform is down. The call may work later."""
