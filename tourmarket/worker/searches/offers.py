"""A worker's own tours keep the levels that the master names, and make their next offers."""

import time

from tourmarket.kernel.tourplan import Tourplan
from tourmarket.kernel.trading.clearing import Desk
from tourmarket.worker.context import Context, Payload


def run(context: Context, payload: Payload) -> Payload:
    began, memory = time.perf_counter(), context.memory
    if payload["plan"] is not None:
        memory["desk"] = Desk(context.instance, Tourplan.from_wire(payload["plan"]), payload["sell_share"])
        memory["rounds"] = {}
    desk, rounds, number = memory["desk"], memory["rounds"], payload["round"]
    for settled, sheet, slot, level in payload["keep"]:
        offers, penalty = rounds[settled]
        desk.keep(offers, penalty, sheet, slot, level)
    for slot, stops in payload["tours"]:
        desk.place(slot, stops)
    for closed in rounds.keys() - set(payload["open"]):
        del rounds[closed]
    known = [payload["selling"], *rounds.get(number, ())[:1]]
    terms = (payload[name] for name in ("levels", "penalty", "horizon", "seed"))
    offers = desk.bid(payload["circles"], known, *terms)
    rounds[number] = offers, payload["penalty"]
    return {"offers": offers, "seconds": time.perf_counter() - began}
