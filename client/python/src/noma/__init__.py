"""Python client of the uplink NOMA scheduler. The generated stubs are in `noma.v1`."""

from noma.agent import Device, Learner, PlayedFrame
from noma.client import AsyncClient, Client, Driver, NrDriver, Watch
from noma.connection import Tls
from noma.decisions import Decision, DeviceResult, FrameResult, Grant, Group, NrFrameTotals, Outcome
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
    UnimplementedError,
)
from noma.local import LocalServer, local_server
from noma.nr.clock import NrClock
from noma.nr.decisions import NrDecision, NrGrant, NrGroup
from noma.nr.driver import AsyncNrDriver
from noma.nr.measurements import power_from_headroom_dbm, snr_on_one_prb_db
from noma.nr.reports import (
    NrArrivals,
    NrBuffers,
    NrChannels,
    NrDeviceSettings,
    NrFeedback,
    NrSlotReport,
)
from noma.reports import Channels, Feedback, Packets, SlotReport
from noma.stories import DeviceStory, PastDecision, PastGrant, PastGroup
from noma.tables import to_dataframe
from noma.testbed import SfnClock, snr_at_reference_db
from noma.v1.cell_pb2 import Cell, CellConfig, DeviceConfig, NrConfig
from noma.v1.snapshot_pb2 import CellSnapshot
from noma.warnings import EndlessWatchWarning, MissingDevicesWarning, RepeatedSlotWarning
from noma.watch import AsyncWatch

__version__ = "1.1.0"

__all__ = [
    "AbortedError",
    "AlreadyExistsError",
    "AsyncClient",
    "AsyncDriver",
    "AsyncNrDriver",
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
    "DeviceStory",
    "Driver",
    "EndlessWatchWarning",
    "FailedPreconditionError",
    "Feedback",
    "FrameResult",
    "Grant",
    "Group",
    "InvalidArgumentError",
    "Learner",
    "LocalServer",
    "MissingDevicesWarning",
    "NomaError",
    "NotFoundError",
    "NrArrivals",
    "NrBuffers",
    "NrChannels",
    "NrClock",
    "NrConfig",
    "NrDecision",
    "NrDeviceSettings",
    "NrDriver",
    "NrFeedback",
    "NrFrameTotals",
    "NrGrant",
    "NrGroup",
    "NrSlotReport",
    "OutOfRangeError",
    "Outcome",
    "Packets",
    "PastDecision",
    "PastGrant",
    "PastGroup",
    "PermissionDeniedError",
    "PlayedFrame",
    "RepeatedSlotWarning",
    "ResourceExhaustedError",
    "SfnClock",
    "SlotReport",
    "Tls",
    "UnauthenticatedError",
    "UnavailableError",
    "UnimplementedError",
    "Watch",
    "local_server",
    "power_from_headroom_dbm",
    "snr_at_reference_db",
    "snr_on_one_prb_db",
    "to_dataframe",
]
