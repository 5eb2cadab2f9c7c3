"""Turns a submitted or stored problem into a job. Runs beside the master's loop, never in it."""

import sqlite3
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tourmarket.master.scheduling.allowance import job_for
from tourmarket.master.scheduling.job import Job
from tourmarket.master.scheduling.progress import new_job
from tourmarket.master.service.background import BackgroundWork
from tourmarket.master.service.store import Store
from tourmarket.model.errors import InputError
from tourmarket.model.options import Options
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.proto import limits
from tourmarket.proto.codec import Bytes
from tourmarket.proto.documents import load
from tourmarket.proto.messages import JobStatus, part_of


def admit(
    background: BackgroundWork, store: Store, job_id: str, options_document: bytes, document: Bytes
) -> Job | JobStatus:
    """The job, checked and on disk; or its status, if it needs no search or was submitted before."""
    if known := background.on_disk(store.status, job_id):
        return known
    options, problem = load(Options, options_document), load(Problem, document)
    if len(problem.stops) > limits.STOPS:
        raise InputError(f"a master takes {limits.STOPS:,} stops in a job, not {len(problem.stops):,}")
    if options.initial is not None:
        Plan(problem, options.initial)  # refuses what is not lists of numbers
    past = new_job(job_id, problem, options, time.time())
    job = past.status if past.status.ended else job_for(past, problem, options, document)
    if not store.has_room(len(document)):
        raise sqlite3.OperationalError("the disk is full")
    try:
        for offset in range(0, len(document), limits.PART_BYTES):
            background.on_disk(store.add_part, part_of(job_id, document, offset))
        background.on_disk(store.add, past, options_document, len(document))
    except sqlite3.Error:
        with suppress(sqlite3.Error):
            background.on_disk(store.abandon, job_id)
        raise
    return job


def resume(background: BackgroundWork, store: Store, status: JobStatus) -> Job:
    """A stored job, to go on from its best plan for the rest of its time or its iterations."""
    past = background.on_disk(store.snapshot, status)
    document = np.empty(background.on_disk(store.part, status.id, 0).size, np.uint8)
    offset = 0
    while len(data := background.on_disk(store.part, status.id, offset).data):
        document[offset : offset + len(data)] = data
        offset += len(data)
    options = load(Options, background.on_disk(store.options, status.id))
    if (routes := past.routes()) is not None:
        options = replace(options, initial=routes)
    return job_for(past, load(Problem, document[:offset]), options, document)
