"""Which stops may share a tour, and which may follow each other."""

from tourmarket.kernel.compile.data cimport Data, linked


cdef inline bint may_follow(const Data* data, int before, int node) noexcept nogil:
    """Where the problem has `keys`. Two leads of one order would be one visit."""
    if data.behind[node] >= 0:
        return data.behind[node] == data.keys[before]
    return data.keys[node] < 0 or data.keys[node] != data.keys[before]


cdef inline bint fits_between(const Data* data, const int* gap, int stop) noexcept nogil:
    return not data.keys or (may_follow(data, gap[0], stop) and may_follow(data, stop, gap[1]))


cdef inline bint is_follower(const Data* data, int node) noexcept nogil:
    return data.piece_counts != NULL and data.piece_counts[node] > 0 and data.behind[node] >= 0


cdef inline bint keeps_neighbours(const Data* data, const int* nodes, int size) noexcept nogil:
    cdef int at
    for at in range(1, size - 1 if data.keys else 0):
        if not may_follow(data, nodes[at - 1], nodes[at]):
            return False
    return True


cdef inline bint regroup(const Data* data, int* nodes, int size) noexcept nogil:
    """Makes the first piece of each visit a lead, and the others followers. Whether any has changed."""
    cdef bint changed = False, follows
    cdef int at, node
    for at in range(1, size - 1 if data.piece_counts else 0):
        node = nodes[at]
        if data.piece_counts[node]:
            follows = data.keys[node] == data.keys[nodes[at - 1]]
            nodes[at] = linked(data.members, data.nodes[node].item)[follows]
            changed |= nodes[at] != node
    return changed


cdef inline unsigned long long goods_in(
    const Data* data, const int* nodes, int size, int word
) noexcept nogil:
    cdef unsigned long long goods = 0
    cdef int at
    for at in range(size):
        goods |= data.goods[<Py_ssize_t>nodes[at] * data.goods_words + word]
    return goods


cdef inline bint keeps_goods_apart(const Data* data, const int* nodes, int size) noexcept nogil:
    cdef unsigned long long foes
    cdef int word, at
    for word in range(data.goods_words):
        foes = 0
        for at in range(size):
            foes |= data.foes[<Py_ssize_t>nodes[at] * data.goods_words + word]
        if foes & goods_in(data, nodes, size, word):
            return False
    return True


cdef inline bint clashes(
    const Data* data, const int* nodes, int size, unsigned long long first_goods, int stop
) noexcept nogil:
    """With a tour, of whose goods the first word is known."""
    cdef Py_ssize_t cell = <Py_ssize_t>stop * data.goods_words
    cdef int word
    if (first_goods | data.goods[cell]) & data.foes[cell]:
        return True
    for word in range(1, data.goods_words):
        if data.foes[cell + word] and data.foes[cell + word] & (
            goods_in(data, nodes, size, word) | data.goods[cell + word]
        ):
            return True
    return False


cdef inline unsigned long long part_of_item(const Data* data, int node) noexcept nogil:
    """Adds up to 0 over the stops of whole items, in any order; and by a chance in 2**64 over any others."""
    cdef int item = data.nodes[node].item
    cdef unsigned long long code = (item + 1ULL) * 0x9E3779B97F4A7C15ULL
    code = (code ^ code >> 31) * 0xBF58476D1CE4E5B9ULL | 1
    return code * ((data.members.starts[item + 1] - data.members.starts[item] if node == item else 0) - 1)
