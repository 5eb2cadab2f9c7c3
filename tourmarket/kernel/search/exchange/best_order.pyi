# This module has only C functions; see best_order.pxd.
