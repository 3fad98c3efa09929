"""The restricted master's columns: the edges of the routes found so far, as a graph in which they recombine.

A state is a node and the vessel's level after its trade. Levels recur (full, empty, a contract's limit), so edges from
different routes join up into routes that no sweep has produced.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lngkit.methods.certified.arrays import Floats, Ints, Mask, Records
from lngkit.methods.certified.jit import compiled
from lngkit.methods.certified.network.coupling import Charges
from lngkit.methods.certified.network.nodes import Hull, Network
from lngkit.methods.certified.network.problem import Problem
from lngkit.methods.certified.pricing.envelopes import NEAR_M3, TIE_USD
from lngkit.methods.certified.pricing.ng_memory import remembered
from lngkit.methods.certified.pricing.routes import EDGE, LEVEL_BITS, STEP, Route

LITRE_M3 = 1e-3


class Volumes(NamedTuple):
    """[contract] the limits to which branching has narrowed its volume, in m³."""

    least: Floats
    most: Floats


@dataclass(eq=False)
class Team:
    """Identical vessels with the same nodes open to them. One sweep serves them all."""

    hull: Hull
    vessels: tuple[int, ...]
    home_usd: float  # what one of them earns by staying at home
    mask: Mask
    reduced_cost_usd: Floats  # [node] how far the best known route through it falls short of the best route
    edges: Records  # sorted
    volumes_m3: Volumes | None = None

    @property
    def home(self) -> Route:
        return Route(self.home_usd, np.empty(0, STEP))

    def add(self, edges: Records) -> None:
        """Merge edges in, keeping the best of those that differ in cash alone."""
        self.edges = _merge(self.edges, edges, np.lexsort((edges["volume_m3"], edges["head"], edges["tail"])))

    def within(self, mask: Mask) -> Team:
        """A copy with only the nodes of `mask` open."""
        mask = mask & self.mask
        return replace(self, mask=mask, edges=_within(self.edges, mask))

    def trading(self, network: Network, contract: int, least_m3: float, most_m3: float) -> Team:
        """A copy that trades only so much under a contract."""
        volume_m3, other = self.edges["volume_m3"], network.contract[self.edges["head"] >> LEVEL_BITS] != contract
        edges = self.edges[other | ((least_m3 - LITRE_M3 <= volume_m3) & (volume_m3 <= most_m3 + LITRE_M3))]
        size = len(network.book.contracts) + 1
        least, most = map(np.copy, self.volumes_m3 or (np.zeros(size), np.full(size, np.inf)))
        least[contract], most[contract] = max(least[contract], least_m3), min(most[contract], most_m3)
        return replace(self, edges=edges, volumes_m3=Volumes(least, most))

    def likeliest(self, count: int, fresh_share: float, phase: float, rng: np.random.Generator) -> Mask:
        """About `count` open nodes: those of least reduced cost, and a share that fills one period of time.

        A period finds more than as many scattered nodes, because a call is good only beside the right others. It
        begins a share `phase` of the way through the book.
        """
        nodes = rng.permutation(np.flatnonzero(self.mask))
        best = np.argsort(self.reduced_cost_usd[nodes], kind="stable")[: round(count * (1 - fresh_share))]
        rest = np.sort(np.delete(nodes, best))
        period = np.roll(rest, -int(len(rest) * phase))[: count - len(best)]
        mask = np.zeros(len(self.mask), dtype=bool)
        mask[nodes[best]] = mask[period] = mask[0] = mask[-1] = True
        return mask


def teams_of(problem: Problem) -> list[Team]:
    """The fleet in teams, each with one edge: staying at home."""
    network, sisters = problem.network, dict[tuple[Hull, float], list[int]]()
    for vessel, hull in enumerate(network.hulls):
        sisters.setdefault((hull, problem.home_usd(vessel)), []).append(vessel)
    teams = []
    for (hull, home_usd), vessels in sisters.items():
        home = np.array([(0, network.end << LEVEL_BITS, home_usd, 0.0)], EDGE)
        unknown_usd = np.full(len(network.nodes), problem.cargo_usd)
        teams.append(Team(hull, tuple(vessels), home_usd, hull.open, unknown_usd, home))
    return teams


def singles(teams: list[Team]) -> list[Team]:
    """The same vessels in order, each in a team of its own."""
    return sorted((replace(team, vessels=(v,)) for team in teams for v in team.vessels), key=lambda team: team.vessels)


class Graph(NamedTuple):
    """Several teams' edges, team by team. Edges that leave one state are adjacent, and come after all that reach it."""

    tail: Ints
    head: Ints
    node: Ints  # of the head
    column: Ints
    team: Ints
    pooled: Ints  # the edge's position in its team's pool
    cash_usd: Floats
    volume_m3: Floats
    source: Ints  # [team]; its sink is the next state
    vessels: Floats  # [team]
    states: int

    def reduced_costs(self, charges: Charges) -> tuple[Floats, float]:
        """How far the best route through each edge is short of its team's best, and the sum of the vessels' best."""
        return _reduced_costs(self, charges)[:2]

    def onward(self, charges: Charges) -> Floats:
        """[state] the most that a route earns from there, less the charges."""
        return _reduced_costs(self, charges)[2]

    def only(self, edges: Mask) -> Graph:
        """The chosen edges, and those that keep vessels at home."""
        kept, tail, head, source, states = _renumber(self, edges)
        of_edges = self.node, self.column, self.team, self.pooled, self.cash_usd, self.volume_m3
        return Graph._make([tail, head, *(each[kept] for each in of_edges), source, self.vessels, states])


def graph_of(network: Network, teams: list[Team], ng_sets: Ints, closes: Ints) -> Graph:
    parts, sources, states = [], [], 0
    for number, team in enumerate(teams):
        tail, head, pooled, count = _unfold(team.edges, network.contract, network.day, ng_sets, closes, states)
        edges = team.edges.take(pooled)
        node, of_team = edges["head"] >> LEVEL_BITS, np.full(len(edges), number)
        parts.append((tail, head, node, team.hull.column[node], of_team, pooled, edges["cash_usd"], edges["volume_m3"]))
        sources.append(states)
        states += count
    of_edges = [np.concatenate(each) for each in zip(*parts, strict=True)]
    vessels = np.array([len(team.vessels) for team in teams], dtype=float)
    return Graph._make([*of_edges, np.array(sources), vessels, states])


def least(reduced_cost_usd: Floats, count: int) -> Mask:
    """About `count` edges of least reduced cost. Those of one route share theirs up to rounding, and stay together."""
    limit_usd = np.partition(reduced_cost_usd, count)[count] if count < len(reduced_cost_usd) else np.inf
    return (reduced_cost_usd <= limit_usd + TIE_USD) & (reduced_cost_usd < np.inf)


def renew_reduced_costs(teams: list[Team], graph: Graph, reduced_cost_usd: Floats, dearer_usd: Floats) -> None:
    """From those of the graph's edges. At other nodes they follow the change in each column's charge."""
    nodes = len(teams[0].mask)
    least_usd = np.full(len(teams) * nodes, np.inf)
    np.minimum.at(least_usd, graph.team * nodes + graph.node, reduced_cost_usd)
    for team, own_usd in zip(teams, least_usd.reshape(-1, nodes), strict=True):
        team.reduced_cost_usd = np.where(
            own_usd < np.inf, own_usd, team.reduced_cost_usd + dearer_usd[team.hull.column]
        )


def forget(teams: list[Team], graph: Graph) -> None:
    """Cut the teams' pools to the edges of `graph`."""
    for team, pooled in zip(teams, np.split(graph.pooled, np.flatnonzero(np.diff(graph.team)) + 1), strict=True):
        kept = np.zeros(len(team.edges), dtype=bool)
        kept[pooled] = True
        team.edges = team.edges.take(np.flatnonzero(kept))


@compiled
def _merge(old: Records, new: Records, order: Ints) -> Records:
    out, count, i, j = np.empty(len(old) + len(new), EDGE), 0, 0, 0
    while i < len(old) or j < len(new):
        fresh = i == len(old)
        if i < len(old) and j < len(new):
            one, other = new[order[j]], old[i]
            fresh = (one.tail, one.head, one.volume_m3) < (other.tail, other.head, other.volume_m3)
        edge, i, j = (new[order[j]], i, j + 1) if fresh else (old[i], i + 1, j)
        last = out[max(count - 1, 0)]
        same_states = count > 0 and last.tail == edge.tail and last.head == edge.head
        if not (same_states and edge.volume_m3 - last.volume_m3 < NEAR_M3):
            out[count] = edge
            count += 1
        elif edge.cash_usd > last.cash_usd:
            last.cash_usd = edge.cash_usd
    return out[:count]


@compiled
def _within(edges: Records, mask: Mask) -> Records:
    out, count = np.empty(len(edges), EDGE), 0
    for edge in edges:
        out[count] = edge
        count += mask[edge.tail >> LEVEL_BITS] and mask[edge.head >> LEVEL_BITS]
    return out[:count]


@compiled
def _unfold(
    edges: Records, contract: Ints, day: Ints, ng_sets: Ints, closes: Ints, source: int
) -> tuple[Ints, Ints, Ints, int]:
    """Split states by their ng-memory, so that joined routes repeat no more contracts than swept ones.

    Returns one team's tails, heads and positions in its pool, and how many states it has. Dead ends are left out.
    """
    end, onward = len(day) - 1, np.full(len(edges), -1)  # the first edge that leaves each edge's head
    newest, older = np.full(len(day), -1), np.empty(len(edges), np.int64)  # a linked list of each node's live states
    alive = False
    for e in range(len(edges) - 1, -1, -1):
        edge = edges[e]
        first = newest[edge.head >> LEVEL_BITS]
        while first >= 0 and edges[first].tail != edge.head:
            first = older[first]
        onward[e] = len(edges) if edge.head >> LEVEL_BITS == end else first
        alive |= onward[e] >= 0
        if alive and (e == 0 or edges[e - 1].tail != edge.tail):
            older[e], newest[edge.tail >> LEVEL_BITS], alive = newest[edge.tail >> LEVEL_BITS], e, False

    copies = np.full(len(edges), -1)  # at a state's first edge: its newest copy, which links to the `others`
    copies[0] = 0
    others, memories, tails, heads, pooled = [-1, -1], [0, 0], [0][:0], [0][:0], [0][:0]
    for first in range(len(edges)):
        here, copy = contract[edges[first].tail >> LEVEL_BITS], copies[first]
        while copy >= 0:
            for e in range(first, len(edges)):
                if edges[e].tail != edges[first].tail:
                    break
                node, head = edges[e].head >> LEVEL_BITS, 1
                if node < end:
                    memory = remembered(ng_sets, closes, here, memories[copy], contract[node], day[node])
                    if memory < 0 or onward[e] < 0:
                        continue
                    head = copies[onward[e]]
                    while head >= 0 and memories[head] != memory:
                        head = others[head]
                    if head < 0:
                        head = len(others)
                        others.append(copies[onward[e]])
                        memories.append(memory)
                        copies[onward[e]] = head
                tails.append(source + copy)
                heads.append(source + head)
                pooled.append(e)
            copy = others[copy]
    return np.array(tails), np.array(heads), np.array(pooled), len(others)


@compiled
def _renumber(graph: Graph, chosen: Mask) -> tuple[Ints, Ints, Ints, Ints, int]:
    """The chosen edges that a source reaches, with their tails and heads; the sources; and the number of states."""
    number, source, count, states = np.full(graph.states, -1), graph.source.copy(), 0, 0
    kept, tails, heads = np.empty_like(graph.tail), np.empty_like(graph.tail), np.empty_like(graph.tail)
    for e in range(len(chosen)):
        team, tail, head = graph.team[e], graph.tail[e], graph.head[e]
        if number[graph.source[team]] < 0:
            source[team] = number[graph.source[team]] = states
            number[graph.source[team] + 1] = states + 1
            states += 2
        if number[tail] >= 0 and (chosen[e] or (tail == graph.source[team] and head == tail + 1)):
            if number[head] < 0:
                number[head] = states
                states += 1
            kept[count], tails[count], heads[count] = e, number[tail], number[head]
            count += 1
    return kept[:count], tails[:count], heads[:count], source, states


@compiled
def _reduced_costs(graph: Graph, charges: Charges) -> tuple[Floats, float, Floats]:
    tail, head, column = graph.tail, graph.head, graph.column
    ahead, behind, usd = np.full(graph.states, -np.inf), np.full(graph.states, -np.inf), np.empty(len(tail))
    for state in graph.source:
        ahead[state] = behind[state + 1] = 0.0
    for e in range(len(tail) - 1, -1, -1):
        usd[e] = graph.cash_usd[e] - charges.call_usd[column[e]] - charges.usd_m3[column[e]] * graph.volume_m3[e]
        behind[tail[e]] = max(behind[tail[e]], usd[e] + behind[head[e]])
    for e in range(len(tail)):
        reached = ahead[tail[e]] + usd[e]
        ahead[head[e]] = max(ahead[head[e]], reached)
        usd[e] = behind[graph.source[graph.team[e]]] - reached - behind[head[e]]
    best = 0.0
    for team, state in enumerate(graph.source):
        best += graph.vessels[team] * behind[state]
    return usd, best, behind
