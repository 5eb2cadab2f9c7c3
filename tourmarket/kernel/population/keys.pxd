"""By what the tours of two plans are found to overlap."""

from tourmarket.kernel.compile.data cimport Data


cdef inline int key_count(const Data* data) noexcept nogil:
    return data.size + data.kind_count


cdef inline int key_of(const Data* data, int kind, int node) noexcept nogil:
    """Its item; for a locked step, its vehicle; -1 for any other depot."""
    if data.nodes[node].item >= 0:
        return data.nodes[node].item
    return data.size + kind if data.kinds[kind].locked_count else -1
