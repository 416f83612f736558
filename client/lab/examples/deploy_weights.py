"""Sends the actions of the policy from train_weights.py to a live cell over gRPC.

Usage: deploy_weights.py [POLICY.npy]. It needs the package noma, and noma-server and noma-sim on
the path. The simulator stands in for the RAN, at a quarter of real time.
"""

import json
import subprocess
import sys
import tempfile
import time

import gymnasium
import numpy as np

import noma
import noma_lab
from train_weights import weights_of

parameters = np.load(sys.argv[1] if len(sys.argv) > 1 else "policy.npy")
env = gymnasium.make("noma/Uplink-v0")
config = noma.CellConfig(max_group=4, grant_lead_slots=4, nr=noma.NrConfig(prbs=12))
scenario = ["--devices", "100", "--prbs", "12", "--load", "3", "--frames", "40"]

with (
    tempfile.NamedTemporaryFile() as trace,
    noma.local_server() as server,
    noma.Client(server.address) as client,
):
    subprocess.run(["noma-sim", "generate", "--nr", *scenario, "--out", trace.name], check=True)
    for cell_id in ("equal", "learned"):
        client.create_cell(cell_id, config)
        cell = noma_lab.LiveCell(env, client, cell_id)
        replay = ["noma-sim", "replay", trace.name, "--server", server.address, "--cell", cell_id]
        with subprocess.Popen(
            [*replay, "--speed", "0.25", "--json"], stdout=subprocess.PIPE
        ) as ran:
            while cell_id == "learned" and ran.poll() is None:
                cell.act(weights_of(parameters, cell.observe()))
                time.sleep(0.04)  # One frame.
            print(f"{cell_id} weights: {json.loads(ran.communicate()[0])['delivered']} delivered")
