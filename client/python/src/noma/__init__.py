"""Python client of the uplink NOMA scheduler. The generated stubs are in `noma.v1`."""

from noma.agent import Device, Learner, PlayedFrame
from noma.client import AsyncClient, Client, Driver, Watch
from noma.connection import Tls
from noma.decisions import Decision, DeviceResult, FrameResult, Grant, Group, Outcome
from noma.driver import AsyncDriver
from noma.errors import (
    AbortedError,
    AlreadyExistsError,
    DeadlineExceededError,
    FailedPreconditionError,
    InvalidArgumentError,
    NomaError,
    NotFoundError,
    OutOfRangeError,
    PermissionDeniedError,
    ResourceExhaustedError,
    UnauthenticatedError,
    UnavailableError,
)
from noma.reports import Channels, Feedback, Packets, SlotReport
from noma.testbed import SfnClock, snr_at_reference_db
from noma.v1.cell_pb2 import Cell, CellConfig, DeviceConfig
from noma.v1.snapshot_pb2 import CellSnapshot
from noma.watch import AsyncWatch

__all__ = [
    "AbortedError",
    "AlreadyExistsError",
    "AsyncClient",
    "AsyncDriver",
    "AsyncWatch",
    "Cell",
    "CellConfig",
    "CellSnapshot",
    "Channels",
    "Client",
    "DeadlineExceededError",
    "Decision",
    "Device",
    "DeviceConfig",
    "DeviceResult",
    "Driver",
    "FailedPreconditionError",
    "Feedback",
    "FrameResult",
    "Grant",
    "Group",
    "InvalidArgumentError",
    "Learner",
    "NomaError",
    "NotFoundError",
    "OutOfRangeError",
    "Outcome",
    "Packets",
    "PermissionDeniedError",
    "PlayedFrame",
    "ResourceExhaustedError",
    "SfnClock",
    "SlotReport",
    "Tls",
    "UnauthenticatedError",
    "UnavailableError",
    "Watch",
    "snr_at_reference_db",
]
