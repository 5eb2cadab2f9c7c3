"""The table of paired stops that Li and Lim's files and LKH-3's PICKUP_AND_DELIVERY_SECTION share."""

from typing import Any

import numpy as np

from tourmarket.formats.blocks import Block
from tourmarket.model.arrays import Floats


def paired_loads(block: Block, table: Floats, order: Any, first: int) -> dict[str, Any]:
    """Shipments, and demands of unpaired stops, from rows of id, demand, its pickup, its delivery."""
    ids, demand, pickup, delivery = table.T
    links = table[:, 2:]
    known = (links == np.floor(links)) & (links >= 0) & (links < first + len(table))
    block.require(known, "the other end of the pair is not in the file; is it cut short?")
    block.require((pickup == 0) | (delivery == 0), "a stop cannot be both a pickup and a delivery")
    block.require(np.isfinite(demand), "the demand is infinite")
    paired = (pickup > 0) | (delivery > 0)
    other = table[order][np.maximum(pickup + delivery - first, 0).astype(np.intp)]
    answer = np.where(delivery > 0, other[:, 2], other[:, 3])
    block.require(~paired | (answer == ids), "the other end of the pair does not name this stop")
    block.require((pickup > 0) | (demand >= 0), "the demand is negative, but this is no delivery of a pair")
    block.require((pickup == 0) | (demand == -other[:, 1]), "the delivery does not undo its pickup's amount")
    rows = table[order][delivery[order] > 0].tolist()
    return {
        "shipments": [(int(stop) - first, int(to) - first, amount) for stop, amount, _, to in rows],
        "demands": np.where(paired, 0, demand)[order],
    }
