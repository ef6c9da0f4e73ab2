"""An allocator in each taxi, with its own messages, swept beside `greedy` over a lossy radio."""

from typing import NamedTuple

import flotille


class Intent(NamedTuple):
    """A taxi's word that it will be at a request by some time."""

    request: int
    pickup_s: float


class Courteous(flotille.Allocator):
    """Heads for the cheapest request that no other taxi has said it will reach sooner."""

    def __init__(self) -> None:
        self.heard: list[tuple[int, Intent]] = []  # since the last tick

    def handle_message(self, sender: int, message: Intent, cab: flotille.Cab) -> None:
        self.heard.append((sender, message))

    def decide(self, cab: flotille.Cab) -> None:
        heard, self.heard = self.heard, []
        for offer in cab.offers():
            rivals = [(it.pickup_s, taxi) for taxi, it in heard if it.request == offer.request.id]
            if all(rival >= (offer.pickup_s, cab.id) for rival in rivals):
                cab.flood(Intent(offer.request.id, offer.pickup_s))
                cab.pursue(offer.request)
                return
        cab.pursue(None)


if __name__ == "__main__":
    sweep = flotille.sweep(
        "taxi",
        {"allocator.cost": "pickup-time", "duration_s": 3600},
        vary={"allocator.kind": ["greedy", Courteous], "radio.loss": [0, 0.5]},
        replications=3,
    )
    print(sweep.summary[["allocator.kind", "radio.loss", "qos_mean", "qos_ci95"]])
