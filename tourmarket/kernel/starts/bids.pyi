# This module has only C functions; see bids.pxd.
