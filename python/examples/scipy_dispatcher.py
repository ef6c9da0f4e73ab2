"""A dispatcher that matches taxis and requests with SciPy, swept beside `central`."""

import numpy as np
from scipy.optimize import linear_sum_assignment

import flotille


class Assignment(flotille.Dispatcher):
    """At each tick, serves as many requests as it can, and those at the least cost."""

    def dispatch(self, centre: flotille.Centre) -> flotille.Orders:
        taxis, requests, costs = centre.taxis["id"], centre.requests["id"], centre.costs()
        possible = np.isfinite(costs)
        penalty = costs[possible].sum() + 1  # so that one more ride outweighs any cost
        rows, columns = linear_sum_assignment(np.where(possible, costs, penalty))
        orders: dict[int, int | None] = dict.fromkeys(taxis)
        for row, column in zip(rows, columns, strict=True):
            if possible[row, column]:
                orders[taxis[row]] = requests[column]
        return orders


if __name__ == "__main__":
    vary = {"allocator.kind": ["central", Assignment]}
    sweep = flotille.sweep("taxi", vary=vary, replications=5, baseline="central")
    print(sweep.summary[["allocator.kind", "qos_mean", "qos_ci95", "mean_wait_s_mean"]])
