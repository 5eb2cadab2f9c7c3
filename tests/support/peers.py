"""Speaks the protocol by hand, as a worker or client written by someone else would."""

import zmq

import tourmarket
from tourmarket.proto import messages as wire


class Peer:
    def __init__(self, endpoint, **options):
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        self.socket.linger, self.socket.rcvtimeo = 0, 60_000
        for name, value in options.items():
            setattr(self.socket, name, value)
        self.socket.connect(endpoint)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, message):
        self.socket.send(message if isinstance(message, bytes) else wire.encode(message))

    def expect(self, *kinds):
        while not isinstance(message := wire.decode(self.socket.recv()), kinds):
            pass
        return message

    def ask(self, message):
        self.send(message)
        return self.expect(object)

    def take_task(self, name):
        """Joins, claims to have loaded whatever it is given, and returns its first search."""
        self.send(wire.Hello(name, 1, tourmarket.__version__))
        while isinstance(order := self.expect(wire.Load, wire.Task), wire.Load):
            self.send(wire.Result(order.task, 0.0, {}))
        return order
