# This module has only C functions; see pricing.pxd.
