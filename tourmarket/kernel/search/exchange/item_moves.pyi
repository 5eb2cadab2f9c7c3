# This module has only C functions; see item_moves.pxd.
