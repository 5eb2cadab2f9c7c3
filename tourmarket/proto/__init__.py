"""Messages, their codec, sockets and keys. No routing logic."""
