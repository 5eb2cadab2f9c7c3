# This module serves only compiled code; see legs.pxd.
