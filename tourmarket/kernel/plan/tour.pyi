# This module has only C functions; see tour.pxd.
