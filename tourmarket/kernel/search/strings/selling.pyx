"""The first half of a round: neighbouring tours each give up a string of consecutive stops."""

from tourmarket.kernel.chance cimport Chance, draw_below, draw_share
from tourmarket.kernel.compile.data cimport SLACK, Data, Kind, Node, link_count, linked, may_serve
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.plan.editing cimport rebuild, reckon, take_out
from tourmarket.kernel.plan.state cimport ABSENT, PlanState
from tourmarket.kernel.plan.strip cimport Strip, StripContext, copy_strip, kind_of, room_in, swap_strips
from tourmarket.kernel.rules.company cimport is_follower, regroup
from tourmarket.kernel.rules.loads cimport holds_amounts, keeps_loads
from tourmarket.kernel.search.strings.ejecting cimport cheapest_to_eject
from tourmarket.kernel.search.strings.relinking cimport Seams, relink
from tourmarket.kernel.search.strings.round cimport (
    HARD, MOST_SOLD, SPARE_BENCH, Loosened, Search, draft_from, draw_item, forfeit_of, weight_of,
)

cdef int MOST_STRINGS = 24
cdef int MOST_CLEARED = 30  # stops of a tour that may be sold all at once
cdef int MOST_ABSENT = 10  # absent items that join a round
cdef double WHOLE_BUNDLES = 1  # times in as many rounds as it has stops that a bundle is sold whole
cdef double EJECTING = 0.4, AT_ABSENT = 0.3  # shares of the rounds, while absent items pay rent


cdef inline void put_up(Search* search, int item) noexcept nogil:
    if item >= 0 and search.sold_in[item] != search.round:
        search.sold_in[item] = search.round
        search.sold[search.sold_count] = item
        search.sold_count += 1


cdef inline void put_up_absent(Search* search, int item) noexcept nogil:
    if search.sold_in[item] != search.round and search.sold_count < MOST_SOLD:
        put_up(search, item)
        search.change -= forfeit_of(search, item)
        search.loss -= weight_of(search, item)


cdef inline bint leaves_alone(const Search* search, int stop) noexcept nogil:
    """Whether its bundle stays in this round. The answer is the same for all of its stops."""
    cdef int item = search.data.nodes[stop].item
    if not search.data.loose[stop] or search.absences or search.sold_in[item] == search.round:
        return False
    cdef Chance own = Chance(search.round * search.data.size + item)
    return draw_share(&own) * link_count(search.data.members, item) > WHOLE_BUNDLES


cdef inline void loosen(Search* search, Strip* draft, int stop) noexcept nogil:
    if search.loosened_in[stop] != search.round and search.loosened_count < MOST_SOLD:
        search.loosened_in[stop], search.loosened[search.loosened_count] = search.round, Loosened(stop, draft)
        search.loosened_count += 1


cdef void cut(Search* search, Strip* draft, int first, int count) noexcept nogil:
    """Sells `count` stops from position `first` on. Entangled ones stay until `close_up`."""
    cdef int at
    if search.data.piece_counts and count > 0:  # whole visits
        while first > 1 and is_follower(search.data, draft.node[first]):
            first, count = first - 1, count + 1
        while is_follower(search.data, draft.node[first + count]):
            count += 1
    count = min(count, MOST_SOLD - search.sold_count)
    for at in range(first, first + count):
        if search.loosened_in and leaves_alone(search, draft.node[at]):
            loosen(search, draft, draft.node[at])
        else:
            put_up(search, search.data.nodes[draft.node[at]].item)
    if count > 0 and not search.context.entangled:
        take_out(&search.context, draft, first, count)


cdef inline bint is_sold(const Search* search, int node) noexcept nogil:
    cdef int item = search.data.nodes[node].item
    if search.loosened_in and item >= 0 and search.loosened_in[node] == search.round:
        return True
    return item >= 0 and search.sold_in[item] == search.round


cdef bint ends_a_trip(const Search* search, const Strip* draft, int at) noexcept nogil:
    """Whether a stop stays between this reload and the depot before it."""
    at -= 1
    while is_sold(search, draft.node[at]):
        at -= 1
    return search.data.nodes[draft.node[at]].role != 0


cdef void close_up(Search* search, Strip* draft) noexcept nogil:
    cdef const Node* nodes = search.data.nodes
    cdef int locked = kind_of(draft.tariff).locked_count, kept = draft.size - 1, at
    cdef bint stays, stops_ahead = False
    for at in range(draft.size - 2, -1, -1):
        if at <= locked:
            stays = True
        elif nodes[draft.node[at]].role:
            stays = not is_sold(search, draft.node[at])
            stops_ahead |= stays
        else:
            stays = stops_ahead and ends_a_trip(search, draft, at)
            stops_ahead &= not stays
        if stays:
            if kept > at + 1:
                take_out(&search.context, draft, at + 1, kept - at - 1)
            kept = at


cdef void merge_trips(Search* search, Strip* draft) noexcept nogil:
    """Drops each reload without which the tour is feasible and no dearer."""
    cdef const StripContext* context = &search.context
    cdef const Kind* kind = kind_of(draft.tariff)
    cdef Strip* trial = search.bench + <int>SPARE_BENCH
    cdef double load = 0, next_load = 0
    cdef int at, reload = 0
    for at in range(draft.size - 2, -1, -1):
        load += context.customers[draft.node[at]].demand
        if search.data.nodes[draft.node[at]].role:
            continue
        if reload > kind.locked_count and load + next_load <= kind.capacity[0] + SLACK:
            copy_strip(context, trial, draft)
            take_out(context, trial, reload, 1)
            if (
                keeps_loads(context, trial) and reckon(context, trial)
                and trial.total.cost <= draft.total.cost
            ):
                swap_strips(draft, trial)
                load += next_load
        reload, next_load, load = at, load, 0


cdef void sell_string(Search* search, Strip* draft, int at, double longest) noexcept nogil:
    """A string around position `at`; some leave a middle part in place."""
    cdef int stops = draft.size - 2, kept = 0, lowest, first, head
    if not stops:
        return
    cdef int count = 1 + <int>(draw_share(&search.chance) * smaller(stops, longest))
    if 1 < count < stops and draw_share(&search.chance) < search.settings.split:
        kept = 1
        while count + kept < stops and draw_share(&search.chance) < search.settings.split_growth:
            kept += 1
    at = max(1, min(at, stops))
    lowest = max(1, at - count - kept + 1)
    first = lowest + draw_below(&search.chance, min(at, stops - count - kept + 1) - lowest + 1)
    head = 1 + draw_below(&search.chance, count - 1) if kept else count
    cut(search, draft, first + head + kept, count - head)
    cut(search, draft, first, head)


cdef int choose_seed(Search* search) noexcept nogil:
    """Absent items get more than their share of rounds; a few that must be served join every squeeze."""
    cdef const PlanState* state = search.state
    cdef int i, item
    if state.absent_count and search.rent:
        if draw_share(&search.chance) < AT_ABSENT:
            item = state.absent[draw_below(&search.chance, state.absent_count)]
            i = draw_below(&search.chance, link_count(search.data.members, item))
            return linked(search.data.members, item)[i]
    elif state.absent_count:
        if search.absences:
            for i in range(min(state.absent_count, MOST_ABSENT)):
                if state.absent_count > MOST_ABSENT:
                    i = draw_below(&search.chance, state.absent_count)
                if search.data.nodes[state.absent[i]].weight:
                    put_up_absent(search, state.absent[i])
        if draw_share(&search.chance) < (0.5 if search.absences else 0.02):
            return state.absent[draw_below(&search.chance, state.absent_count)]
    return draw_item(search)


cdef int eject(Search* search) noexcept nogil:
    """Puts up an absent item and one that can make way for it, which it returns; or -1."""
    cdef int item = search.state.absent[draw_below(&search.chance, search.state.absent_count)]
    cdef int leaver = cheapest_to_eject(search, item), slot
    if leaver >= 0:
        slot = search.state.tour_of[leaver]
        put_up_absent(search, item)
        cut(search, draft_from(search, slot, search.strips + slot), search.state.position[leaver], 1)
    return leaver


cdef int sell_around(Search* search, int seed, int strings, double longest) noexcept nogil:
    """One string from each of the nearest tours. Returns how many strings found no tour."""
    cdef const PlanState* state = search.state
    cdef const int* neighbours = neighbours_of(search.data, seed)
    cdef int i, node, slot
    cdef int absent_wanted = 1 + draw_below(&search.chance, MOST_ABSENT) if state.absent_count else 0
    cdef Strip* draft
    for i in range(-1, neighbour_count(search.data)):
        node = seed if i < 0 else neighbours[i]
        slot = state.tour_of[node]
        if slot >= 0 and strings > 0 and search.draft_of[slot] < 0:
            draft = draft_from(search, slot, search.strips + slot)
            if (
                i < 0 and draft.size <= MOST_CLEARED
                and draw_share(&search.chance) < search.settings.clear
            ):
                cut(search, draft, 1, draft.size - 2)
            else:
                sell_string(search, draft, state.position[node], longest)
            strings -= 1
        elif slot == ABSENT and absent_wanted:
            put_up_absent(search, search.data.nodes[node].item)
            absent_wanted -= 1
        if strings <= 0 and (not absent_wanted or i >= 2 * MOST_ABSENT):
            break
    return strings


cdef void sell_again(Search* search, int seed, double longest) noexcept nogil:
    """A long tour may pass the seed more than once: a further string from another part of it."""
    cdef int reach = min(24, neighbour_count(search.data))
    cdef int node = neighbours_of(search.data, seed)[draw_below(&search.chance, reach)] if reach else seed
    cdef int slot = search.state.tour_of[node], at
    if slot < 0 or search.draft_of[slot] < 0:
        return
    cdef Strip* draft = search.drafts + search.draft_of[slot]
    cdef int known = min(search.state.position[node], draft.size - 2)
    if draft.size > 3 * longest:
        for at in range(known, max(0, known - search.sold_count - 1), -1):
            if draft.node[at] == node:
                sell_string(search, draft, at, longest)
                return


cdef bint change_vehicle(Search* search, Strip* draft, int number) noexcept nogil:
    """Gives a draft to another kind of vehicle, selling what that cannot hold or serve."""
    cdef const Kind* kind = search.data.kinds + number
    cdef double over = -kind.capacity[0]
    cdef int at, first
    search.state.spare[draft.kind] += 1
    search.state.spare[number] -= 1
    for at in range(draft.size - 2, 0, -1):
        if may_serve(kind, draft.node[at]):
            over += search.context.customers[draft.node[at]].demand
        elif search.sold_count < MOST_SOLD:
            cut(search, draft, at, 1)
        else:
            draft.kind = number
            return False
    if over > 0 and not kind.reload_depot_count:
        first = at = 1 + draw_below(&search.chance, draft.size - 2)
        while over > 0 and (at < draft.size - 1 or first > 1):
            if at < draft.size - 1:
                over -= search.context.customers[draft.node[at]].demand
                at += 1
            else:
                first -= 1
                over -= search.context.customers[draft.node[first]].demand
        cut(search, draft, first, at - first)
    if search.context.entangled:
        close_up(search, draft)
    return rebuild(&search.context, draft, number)


cdef bint refit(Search* search) noexcept nogil:
    """A draft changes to a spare vehicle of another kind, or swaps vehicles with another tour."""
    cdef const Data* data = search.data
    cdef PlanState* state = search.state
    cdef Strip* draft = search.drafts + draw_below(&search.chance, search.draft_count)
    cdef Strip* partner
    cdef int own = draft.kind, number = draw_below(&search.chance, data.kind_count), slot
    if data.kinds[own].locked_count:
        return True
    if number != own and state.spare[number] > 0:
        return change_vehicle(search, draft, number)
    slot = search.slots[draw_below(&search.chance, search.draft_count)]
    if draw_below(&search.chance, 2):
        slot = draw_below(&search.chance, state.slot_count)
    partner = search.strips + slot if search.draft_of[slot] < 0 else search.drafts + search.draft_of[slot]
    if not partner.size or partner.kind == own or data.kinds[partner.kind].locked_count:
        return True
    if search.draft_of[slot] < 0:
        partner = draft_from(search, slot, partner)
    number = partner.kind
    return change_vehicle(search, partner, own) & change_vehicle(search, draft, number)


cdef inline bint settle(Search* search, Strip* draft, bint rebuilt) noexcept nogil:
    """Selling can break a rule: a detour may be the shorter way. A short tour then sells the rest too."""
    cdef const StripContext* context = &search.context
    if context.entangled:
        close_up(search, draft)
        if regroup(context.data, draft.node, draft.size):
            rebuilt = True
            if not rebuild(context, draft, draft.kind):
                return False
    if search.fine == HARD and room_in(draft) < 0:
        return False
    if rebuilt and not (holds_amounts(context, draft, search.data.nowhere) and keeps_loads(context, draft)):
        return False
    if not reckon(context, draft):
        if draft.size > MOST_CLEARED // 2:
            return False
        cut(search, draft, 1, draft.size - 2)
        close_up(search, draft)
        return rebuild(context, draft, draft.kind) and reckon(context, draft)
    if draft.total.reloads and draw_below(&search.chance, 2):
        merge_trips(search, draft)
    return True


cdef bint sell_strings(Search* search) noexcept nogil:
    """False if the round cannot be accepted whatever is bought."""
    cdef const PlanState* state = search.state
    cdef double longest = larger(
        1, smaller(search.settings.longest, state.item_count / <double>max(state.used, 1))
    )
    cdef int strings = (
        1 + <int>(draw_share(&search.chance) * larger(4 * search.settings.sold / (1 + longest) - 1, 2))
    )
    cdef int seed, i
    cdef Seams seams
    cdef Strip* draft
    cdef const Strip* old
    cdef bint rebuilt
    if not search.tight and strings == 1 and draw_below(&search.chance, 4):
        strings = 2  # without windows, the order within a tour is the easy part
    strings = min(strings, MOST_STRINGS)
    if draw_share(&search.chance) < search.settings.relink and not relink(search, &seams):
        return False
    rebuilt = search.draft_count > 0
    if rebuilt:
        seed, strings = seams.stop, strings - 2
        for i in range(2):
            sell_string(search, search.drafts + seams.drafts[i], seams.positions[i] + 1, longest)
    elif search.rent and state.absent_count and draw_share(&search.chance) < EJECTING:
        seed, strings = eject(search), 0
        if seed < 0:
            return False
    else:
        seed = choose_seed(search)
    for _ in range(sell_around(search, seed, strings, longest)):
        sell_again(search, seed, longest)
    if (
        search.data.kind_count > 1 and search.draft_count
        and draw_share(&search.chance) < search.settings.refit
    ):
        rebuilt = True
        if not refit(search):
            return False
    for i in range(search.draft_count):
        draft, old = search.drafts + i, search.strips + search.slots[i]
        if not settle(search, draft, rebuilt):
            return False
        search.change += draft.total.cost - old.total.cost + (search.fine + draft.total.surcharge) * (
            larger(-room_in(draft), 0) - larger(-room_in(old), 0)
        )
    return search.loss < 0 or search.change < search.threshold
