"""Creates a cell, schedules a frame and prints the groups. Usage: quickstart.py ADDRESS"""

import sys

import numpy as np

import noma

rng = np.random.default_rng(1)
devices = np.arange(12)

with noma.Client(sys.argv[1]) as client:
    cell = client.create_cell("quickstart", noma.CellConfig(slots_per_frame=4, max_group=3))
    results = client.watch(cell.cell_id)
    with client.drive(cell.cell_id) as ran:
        for slot in range(4):
            channels = noma.Channels(devices, snr_db=rng.uniform(0, 30, len(devices)))
            packets = noma.Packets(devices, bits=30_000, deadline_slot=4) if slot == 0 else None
            decision = ran.schedule(noma.SlotReport(cell.next_frame, slot, channels, packets))
            for group in decision.groups:
                print(f"slot {slot}: decode", [grant.device_id for grant in group.grants])
    print(f"served {next(results).nsd} of {len(devices)}")
