"""Roads and scenery from an OpenStreetMap file, without a server."""
