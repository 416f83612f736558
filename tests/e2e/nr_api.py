"""Shorthands for NR cells, through the generated stubs alone."""

from noma.v1 import nr_pb2, slot_pb2

LAST_SLOT = 9


def create_nr(api, cell="n", nr=(), **config):
    """Frames of 10 slots of 1 ms, and a report decides its own slot unless `config` says not."""
    carrier = {"subcarrier_spacing_khz": 15, "prbs": 6} | dict(nr)
    config = {"frames_per_round": 4, "nr": carrier} | config
    return api.call("CreateCell", cell_id=cell, config=config)


def nr_report(frame, slot, arrivals=None, snr_db=None, buffers=None, cell="n", **fields):
    """`arrivals` and `buffers` map device ids to bytes, and `snr_db` maps them to values."""

    def columns(name, values):
        return {"device_ids": values.keys(), name: values.values()} if values else None

    return nr_pb2.NrSlotReport(
        cell_id=cell,
        frame=frame,
        slot=slot,
        arrivals=columns("bytes", arrivals),
        buffers=columns("bytes", buffers),
        channels=columns("snr_db", snr_db),
        **fields,
    )


def grants_of(decision):
    return [grant for group in decision.groups for grant in group.grants]


def feedback_on(decision, decoded=True):
    result = slot_pb2.DECODE_RESULT_DECODED if decoded else slot_pb2.DECODE_RESULT_FAILED
    shared = {"frame": decision.frame, "slot": decision.slot, "result": result}
    return [{"device_id": grant.device_id} | shared for grant in grants_of(decision)]


def schedule_nr(api, report):
    """One report on a stream of its own."""
    (decision,) = api.stub.ScheduleNrSlots(iter([report]), **api.options)
    return decision


def update_devices(api, devices, cell="n", **columns):
    return api.call("UpdateDevices", cell_id=cell, settings={"device_ids": devices, **columns})


def await_result(api, frame, cell="n", **fields):
    """The result of a frame, which is stored once it has been seen."""
    watch = api.watch(cell, from_frame=frame, **fields)
    result = next(watch).result
    watch.cancel()
    return result
