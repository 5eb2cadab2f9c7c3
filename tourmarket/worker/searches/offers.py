"""A worker's own tours keep the levels that the master names, and make their next offers."""

import time

from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.trading.clearing import TourBidder
from tourmarket.worker.context import Context, Payload


def run(context: Context, payload: Payload) -> Payload:
    began, memory = time.perf_counter(), context.memory
    if payload["plan"] is not None:
        memory["bidder"] = TourBidder(
            context.instance, Tourplan.from_wire(payload["plan"]), payload["sell_share"]
        )
        memory["rounds"] = {}
    bidder, rounds, number = memory["bidder"], memory["rounds"], payload["round"]
    for settled, sheet, slot, level in payload["keep"]:
        offers, penalty = rounds[settled]
        bidder.keep(offers, penalty, sheet, slot, level)
    for slot, stops in payload["tours"]:
        bidder.place(slot, stops)
    for closed in rounds.keys() - set(payload["open"]):
        del rounds[closed]
    known = [payload["selling"], *rounds.get(number, ())[:1]]
    terms = (payload[name] for name in ("levels", "penalty", "horizon", "seed"))
    offers = bidder.bid(payload["circles"], known, *terms)
    rounds[number] = offers, payload["penalty"]
    return {"offers": offers, "seconds": time.perf_counter() - began}
