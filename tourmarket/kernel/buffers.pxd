"""Pointers into NumPy arrays, without the compile time of typed memoryviews."""


cdef inline void* address(array) except? NULL:
    """NULL for None. The caller keeps the array alive and knows its type."""
    if array is None:
        return NULL
    if not array.flags.c_contiguous:
        raise ValueError("the kernel needs contiguous arrays")
    return <void*><size_t>array.__array_interface__["data"][0]
