"""Drives an NR cell as a gNB would, across a wrap of the SFN. Usage: nr_quickstart.py ADDRESS"""

import sys

import numpy as np

import noma

rntis = np.arange(0x4601, 0x4609)
held_bytes = np.full(len(rntis), 1000)
sent_power_dbm = noma.power_from_headroom_dbm(headroom_db=[0, 0, 0, 0, 3, 6, 9, 12])
snr_db = noma.snr_on_one_prb_db(np.linspace(8, 22, len(rntis)), 4, sent_power_dbm)
nr = noma.NrConfig(subcarrier_spacing_khz=30, prbs=24, tdd_pattern="DDDSU")

with noma.Client(sys.argv[1]) as client:
    cell = client.create_cell("nr-quickstart", noma.CellConfig(grant_lead_slots=4, nr=nr))
    clock = noma.NrClock(cell)
    granted: dict[tuple[int, int], np.ndarray] = {}  # By SFN and slot.
    with client.drive_nr(cell.cell_id) as ran:
        for sfn, slot in ((sfn, slot) for sfn in (1023, 0, 1) for slot in range(20)):
            frame, slot = clock.unwrap(sfn, slot)
            feedback = None
            if (sent := granted.pop((sfn, slot), None)) is not None:  # Here every block decodes.
                held_bytes[np.searchsorted(rntis, sent["device_id"])] -= sent["tbs_bits"] // 8
                feedback = clock.feedback(sent["device_id"], sfn, slot, decoded=True)
            buffers = noma.NrBuffers(rntis, held_bytes.clip(min=0))
            channels = noma.NrChannels(rntis, snr_db)
            decision = ran.schedule(
                noma.NrSlotReport(
                    frame, slot, buffers=buffers, channels=channels, feedback=feedback
                )
            )
            when = clock.wrap(decision.frame, decision.slot)
            granted[when] = decision.columns()
            for group in decision.groups:
                members = ", ".join(f"{g.device_id:#x} at MCS {g.mcs}" for g in group.grants)
                print(
                    f"{when[0]}.{when[1]}: {group.prb_count} PRBs from {group.first_prb}: {members}"
                )
print(f"emptied {np.count_nonzero(held_bytes <= 0)} of {len(rntis)} buffers")
