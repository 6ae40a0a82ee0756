"""A random graph of small cyclic clusters cut over the sites, and the true answers of queries on it."""
import dataclasses
import random
from collections.abc import Callable, Collection

NODES_PER_SITE = 100
CLUSTER_NODES = 20
CLUSTER_SITES = 4


@dataclasses.dataclass
class Question:
    query: str
    truth: Callable[[Collection[str]], object]  # of the sites that are missing


class Graph:
    def __init__(self, sites: list[str], chance: random.Random) -> None:
        self.site_of: list[str] = []
        self.next: list[list[int]] = []
        for first in range(0, len(sites) * NODES_PER_SITE, CLUSTER_NODES):
            homes = chance.choices(sites, k=CLUSTER_SITES)
            self.site_of += chance.choices(homes, k=CLUSTER_NODES)
            self.next += [chance.sample(self.cluster(first), 2) for _ in range(CLUSTER_NODES)]

    @staticmethod
    def cluster(node: int) -> range:
        first = node - node % CLUSTER_NODES
        return range(first, first + CLUSTER_NODES)

    def source(self, site: str) -> str:
        return "".join(f"{{node: &n{node}}} &n{node} := {{id: {node}, next: &n{left}, next: &n{right}}}\n"
                       for node, (left, right) in enumerate(self.next) if self.site_of[node] == site)

    def reach(self, start: int, missing: Collection[str]) -> list[int]:
        found, todo = set(), [start]
        while todo:
            node = todo.pop()
            if node not in found and self.site_of[node] not in missing:
                found.add(node)
                todo += self.next[node]
        return sorted(found)

    def question(self, chance: random.Random) -> Question:
        """Most walk a few sites. One in ten starts at the root, and so needs every site."""
        node, kind = chance.randrange(len(self.next)), chance.random()
        if kind < 0.7:
            return Question(f"[&n{node}.next*.id]", lambda missing: self.reach(node, missing))
        if kind < 0.9:
            return Question(f"sum(&n{node}.next*.id)", lambda missing: sum(self.reach(node, missing)))
        return Question(f"[select $id where {{node: {{id: $id, next*.id: {node}}}}} in db]",
                        lambda missing: [other for other in self.cluster(node)
                                         if node in self.reach(other, missing)])
