"""power-grid-model on a DC line: a symmetric AC grid without reactance, built anew for each snapshot.

Its line-to-line voltage, total power and resistance per phase obey the DC equations. It has no diodes and no
voltage control, so the substations are reversible.
"""

import json
import sys
import time

import numpy as np
from power_grid_model import PowerGridModel, initialize_array


def table(kind, first, count, **columns):
    rows = initialize_array("input", kind, count)
    rows["id"] = np.arange(first, first + count)
    for name, values in columns.items():
        rows[name] = values
    return rows


def voltages(case, positions, powers):
    feeds, volts = case["substations"], case["voltage"]
    places = np.r_[feeds, positions]
    count, order = len(places), np.argsort(places)
    ends = {"from_node": order[:-1], "to_node": order[1:], "from_status": 1, "to_status": 1}
    ohms = np.diff(places[order]) * case["line"]
    source = {"status": 1, "u_ref": 1.0, "sk": volts**2 / case["resistance"], "rx_ratio": 1e9}
    load = {"status": 1, "type": 0, "p_specified": powers, "q_specified": 0.0}
    model = PowerGridModel(
        {
            "node": table("node", 0, count, u_rated=volts),
            "line": table("line", count, count - 1, **ends, r1=ohms, x1=0.0, c1=0.0, tan1=0.0),
            "source": table("source", 2 * count, len(feeds), node=np.arange(len(feeds)), **source),
            "sym_load": table("sym_load", 3 * count, len(positions), node=np.arange(len(feeds), count), **load),
        }
    )
    return model.calculate_power_flow(output_component_types={"node"})["node"]["u"][len(feeds) :]


def main():
    case = json.load(sys.stdin)
    times, found = [], []
    for positions, powers in zip(np.array(case["positions"]), np.array(case["powers"]), strict=True):
        begun = time.perf_counter()
        found.append(voltages(case, positions, powers).tolist())
        times.append(time.perf_counter() - begun)
    print(json.dumps({"seconds": float(np.median(times)), "voltages": found}))


if __name__ == "__main__":
    main()
