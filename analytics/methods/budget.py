"""A cap on the work that one question may take, counted in steps so that it is the same on every machine."""

from dataclasses import dataclass

from analytics.methods.errors import Refusal


@dataclass
class Budget:
    """`text` is the refusal past `limit`, and may quote it as `%(limit)s`."""

    limit: int
    text: str
    spent: int = 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self.limit:
            raise Refusal(self.text, limit=self.limit)
