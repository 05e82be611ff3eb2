"""The time of one step of SUMO through libsumo, with one train on one straight track."""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import libsumo

NETWORK = """<net version="1.20">
  <location netOffset="0,0" convBoundary="0,0,{length},0" origBoundary="0,0,{length},0" projParameter="!"/>
  <edge id="line" from="a" to="b">
    <lane id="line_0" index="0" allow="rail" speed="{limit}" length="{length}" shape="0,0 {length},0"/>
  </edge>
  <junction id="a" type="dead_end" x="0" y="0" incLanes="" intLanes="" shape="0,0 0,1"/>
  <junction id="b" type="dead_end" x="{length}" y="0" incLanes="line_0" intLanes="" shape="{length},0 {length},1"/>
</net>"""
ROUTES = """<routes>
  <vType id="freight" vClass="rail" carFollowModel="Rail" trainType="Freight" length="200"/>
  <vehicle id="train" type="freight" depart="0"><route edges="line"/></vehicle>
</routes>"""


def bare(steps):
    for _ in range(steps):
        libsumo.simulationStep()


def controlled(steps):
    for _ in range(steps):
        libsumo.vehicle.setAcceleration("train", 0.1, 1.0)
        libsumo.simulationStep()
        libsumo.vehicle.getSpeed("train")
        libsumo.vehicle.getLanePosition("train")


def seconds_of(loop, folder, steps):
    libsumo.start(["sumo", "-n", f"{folder}/line.net.xml", "-r", f"{folder}/train.rou.xml", "--no-step-log", "-W"])
    libsumo.simulationStep()
    begun = time.perf_counter()
    loop(steps)
    seconds = time.perf_counter() - begun
    if libsumo.vehicle.getSpeed("train") <= 0:
        raise RuntimeError("the train is not moving")
    libsumo.close()
    return seconds / steps


question = json.load(sys.stdin)
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "line.net.xml").write_text(NETWORK.format(**question))
    Path(folder, "train.rou.xml").write_text(ROUTES)
    times = {
        loop.__name__: statistics.median(seconds_of(loop, folder, question["steps"]) for _ in range(15))
        for loop in (bare, controlled)
    }
print(json.dumps(times))
