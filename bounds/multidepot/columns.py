"""`columns`: column generation for the cost, for the vehicles, and for the running cost."""

import math
from dataclasses import replace

import numpy as np

from paratransit.bounds.multidepot import enumeration, workload
from paratransit.bounds.multidepot.findings import fewest_vehicles, post_findings
from paratransit.bounds.multidepot.generation import Generation
from paratransit.bounds.multidepot.labels import new_search
from paratransit.bounds.multidepot.network import pack_network
from paratransit.bounds.multidepot.pricer import Pricer
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

MOST_REQUESTS = 400
"""Beyond this there is only the workload bound."""


def prepare(instance: Instance) -> None:
    workload.prepare(instance)
    enumeration.prepare(instance)
    net = pack_network(replace(instance, requests=instance.requests[:1]))
    Pricer(net, new_search(), 1.0).price(np.zeros(1), True, Job())


def run(instance: Instance, job: Job) -> None:
    workload.run(instance, job)
    board, n = job.board, len(instance.requests)
    if not 0 < n <= MOST_REQUESTS or board.bound == math.inf or job.over:
        return
    if enumeration.settle(instance, job):
        return
    net, search = pack_network(instance), new_search()
    fixed = np.sort([float(vehicle.fixed_cost) for vehicle in instance.vehicles])[:n]
    cost = Generation(Pricer(net, search, 1.0), fixed)
    vehicles = Generation(Pricer(net, search, 0.0), np.ones(len(fixed)))
    running = Generation(Pricer(net, search, 1.0), np.zeros(len(fixed))) if fixed.any() else cost
    turns = [cost, cost, vehicles, running]
    while not (job.over or cost.pricer.too_large or all(turn.ended for turn in turns)):
        for turn in turns:
            if not (turn.ended or turn.pricer.too_large or job.over):
                turn.step(job)
        post_findings(instance, board, "columns", vehicles.bound, running.bound)
        board.post_bound(cost.bound, "columns")
        if board.bound == math.inf:
            return
        vehicles.ended |= vehicles.upper <= fewest_vehicles(board) + 1e-6
        cost.require_vehicles(fewest_vehicles(board))
