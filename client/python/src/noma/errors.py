"""An exception for each gRPC status. proto/noma/v1/scheduler.proto lists their causes."""

import grpc


class NomaError(Exception):
    """A call failed. `code` is the gRPC status, and `message` the server's text."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message or self.code.name


class InvalidArgumentError(NomaError, ValueError):
    """The request is wrong in itself, or for the cell's configuration."""


class NotFoundError(NomaError):
    """There is no such cell, or it was deleted; or `explain_device` found no such device."""


class AlreadyExistsError(NomaError):
    """A different cell has this id."""


class FailedPreconditionError(NomaError):
    """The report is too old, the device is not registered, or the cell is of the other kind."""


class OutOfRangeError(NomaError):
    """The frame has left the history, or lies too far ahead."""


class AbortedError(NomaError):
    """Another stream is driving the cell."""


class ResourceExhaustedError(NomaError):
    """A limit of the server is reached."""


class UnauthenticatedError(NomaError):
    """The token is missing or unknown."""


class PermissionDeniedError(NomaError):
    """The token's role does not allow this, or the device is another agent's."""


class UnimplementedError(NomaError):
    """The server is too old for this call, or for an NR cell."""


class UnavailableError(NomaError, ConnectionError):
    """The server could not be reached. The request may or may not have been applied."""


class DeadlineExceededError(NomaError, TimeoutError):
    """No answer came in time. The request may or may not have been applied."""


_TYPE_OF: dict[grpc.StatusCode, type[NomaError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidArgumentError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExistsError,
    grpc.StatusCode.FAILED_PRECONDITION: FailedPreconditionError,
    grpc.StatusCode.OUT_OF_RANGE: OutOfRangeError,
    grpc.StatusCode.ABORTED: AbortedError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: ResourceExhaustedError,
    grpc.StatusCode.UNAUTHENTICATED: UnauthenticatedError,
    grpc.StatusCode.PERMISSION_DENIED: PermissionDeniedError,
    grpc.StatusCode.UNIMPLEMENTED: UnimplementedError,
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineExceededError,
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
    # A dying server or a proxy can reset a stream, which shows as one of these three.
    grpc.StatusCode.CANCELLED: UnavailableError,
    grpc.StatusCode.INTERNAL: UnavailableError,
    grpc.StatusCode.UNKNOWN: UnavailableError,
}


def error_for(code: grpc.StatusCode, message: str | None) -> NomaError:
    return _TYPE_OF.get(code, NomaError)(code, message or "")
