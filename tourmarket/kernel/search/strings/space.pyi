# This module serves only compiled code; see space.pxd.
