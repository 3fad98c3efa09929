#import "style.typ": *
#import "references.typ": source

= A method that proves its bound <certified>

None of these methods can tell how far it is from the best plan. Our method, *certified*, returns a plan together with a
number that no plan can exceed. It has none of their restrictions on days, fuels, speeds or the order of big and small
calls: the bound holds for every plan that the checker accepts.

== Its place in the literature

The frame is column generation, as is usual in ship scheduling. Appelgren #source("appelgren") introduced it there, for a fleet with
optional cargoes, and Homsi and colleagues #source("homsi") solve tramp shipping with fixed cargoes by branch and price. Brønmo
and colleagues #source("bronmo") let the size of a cargo vary, with all routes listed beforehand. For LNG, Grønhaug and colleagues
#source("gronhaug") price routes under boil-off, in a problem that also has inventories ashore. Their ships load full and discharge
whole tanks at no more than two ports, which avoids sloshing. Andersson and colleagues #source("andersson") list such voyages
beforehand and join them in one programme.

Certified takes its decomposition, its bound and its branching from this tradition. What differs is the pricing problem.
Every volume is continuous, a cargo may be split among any number of buyers, and the tank has a forbidden zone, so a label
must be a function of the level. We have not searched the literature widely enough to claim that this is new.

== The bound

In the original's problem, there is one kind of _coupling constraint_ between the vessels: a contract is served at most
once. We drop it, and charge a _dual_ $lambda_c$, or Lagrange multiplier, for each call under contract $c$. Let $cal(R)_v$ be a set that holds every valid route of
vessel $v$, with its days, volumes, fuels and speeds. Let $p(r)$ be the profit of route $r$, and $lambda(r)$ the sum of its duals.
Our books may also mark a contract as required; in the original all are optional.

#block(width: 100%, inset: (x: 1em), breakable: false)[
  *Proposition.* If $lambda_c >= 0$ for every optional contract, then no plan earns more than
  $ B(lambda) = sum_c lambda_c + sum_v max(0, thin max_(r in cal(R)_v) (p(r) - lambda(r))) . $
]
#block(width: 100%, inset: (x: 1em))[
  _Proof._ Take a plan in which the vessels $v in U$ sail the routes $r_v$, and let $S$ be the contracts that it serves.
  Each of them is served once, so the routes' duals add up to those of $S$, and the plan's profit is
  $ sum_(v in U) p(r_v) = sum_(c in S) lambda_c + sum_(v in U) (p(r_v) - lambda(r_v)) . $
  A contract outside $S$ is optional, so its dual is not negative, and the first sum is at most $sum_c lambda_c$. In the
  second, each $r_v$ is in $cal(R)_v$, so its term is at most that vessel's maximum. An unused vessel adds nothing to the
  profit, and at least nothing to $B(lambda)$. #h(1fr) $square$
]

Two things follow. The duals need not be optimal, so they may come from any heuristic, and no solver's tolerance enters the
bound. And $cal(R)_v$ may hold routes that are not valid, which can only raise it. What must be exact is the inner maximum.

Our books may also carry a trading desk's terms, which the instances here do not use, and the bound covers them all. A
port's berths on a day, a limit on a group of contracts, the level of a tank ashore, and any linear constraint that a user
writes on calls and volumes are further coupling constraints. Each gets a dual of its own, and a dual on volume only
shifts a price. Canals, hire and carbon change a leg's loss and cost.
A cancellation fee is a constant, less a reward for taking the contract, and a vessel that must sail loses the 0 in its maximum.

== One vessel's best route

A _node_ is a contract on one day of its window. Legs lead forward in time, so one _sweep_ over the nodes in order of date
finds the best route by dynamic programming. The label of a node is a function $f(ell)$: the most that the vessel can have
earned, after duals, if it is there with level $ell$ in its tank. A purchase of $q$ at the unit price $u$ turns $f$ into
$ g(ell) = max_(q_min <= q <= q_max) (f(ell - q) - u q) - lambda_c . $
A sale is the same with the signs changed. So is a leg, on which the level falls by the loss and rises by a top-up, and
whose two ends are cut to one zone. Every sea route, fuel and speed that arrives in time is a leg of its own. Where several legs reach a node, its label is their upper envelope. Each of these steps
takes a piecewise-linear function to another, so the labels are kept exactly, as lists of straight pieces. There is no grid
of levels, whose rounding could lose the best route and with it the proof. The sweep is compiled with Numba.

A route could return to a contract on a later day of its window. Each piece carries an ng-route memory #source("ng") of contracts
already served, which forbids that. Whatever it forgets only adds routes to $cal(R)_v$, so the bound stands.

== Duals, plans and branching

@algorithm gives the whole search. A backward sweep and a forward one, joined, give the best route through every node. The
edges of these routes enter a _pool_, in which parts of different routes recombine. New duals come from minimising $B$ over
the pool, with each maximum smoothed to a log-sum-exp. The pool lacks routes, so its value proves nothing. Only an exact
sweep over all open nodes counts for the bound.

Plans do not wait for the duals. A large neighbourhood search runs beside the dual search, under simulated annealing. A move
reroutes one vessel in a window of time, and may break coupling constraints at a penalty; the vessels that could mend them
are then rerouted in turn. Further plans come from the pool in two ways. A beam search builds the whole fleet's plan day by
day, and ranks partial plans by their Lagrangian bound. A dive fixes each shared contract to one vessel, and HiGHS
#source("highs") rounds what is left. Both are also applied to a few vessels in a window of time. The checker prices the plan that is returned.

Branching closes the gap that is left. The _reduced cost_ of a node is how much less the best route through it earns, after
duals, than the best of all. By the proof above, a plan that sends the vessel there earns at most $B(lambda)$ less that
reduced cost, so the node is closed once that is within the wanted gap of the best plan. Every plan lies in some branch,
open or closed, and the bound that we report covers them all.

#figure(
  kind: "algorithm",
  supplement: [Algorithm],
  block(width: 100%, stroke: (y: 0.7pt), inset: (y: 6pt), align(left, {
    set text(size: 9.5pt)
    set enum(numbering: "1.a.", spacing: 0.6em)
    [
      *Input:* a book, a gap $epsilon$ and a time limit. *Output:* a plan of profit $P$, and a bound $B$.
      + Let $B$ be a coarse bound, which lets every contract trade at its best. Start the primal search on a second thread. From
        time to time give it the latest duals and the best plan, and keep any valid plan of its that earns more than $P$.
      + *Repeat* until the duals settle:
        + Sweep each kind of vessel at $lambda$, at first roughly and then exactly. Add the improving routes to the pool.
        + If every sweep was exact, set $B <- min(B, B(lambda))$.
        + Set $lambda$ to a minimum of the smoothed bound over the pool, and lower the smoothing temperature.
      + Make plans from the pool, by a beam search and by a dive. Improve each such plan by a short primal search.
      + *Repeat:* split an open branch, as a contract is taken or not, early or late, or by these vessels
        or those. Bound each part as in step 2, close the nodes whose reduced cost exceeds what is left of the gap, and let $B$ be the greatest bound of any branch. Between branches, plan a few vessels anew. A large fleet does only that, and dives.
      + *Stop* in any step, once $B - P <= epsilon abs(B)$ or time is up.
    ]
  })),
  caption: [Certified. Wherever it stops, its bound is true.],
) <algorithm>

The proof is about the method, and the code could still be wrong. Property tests compare it on small books with an
independent arc-flow MIP (`tests/exact.py`), and the workflow fails if any method's plan exceeds a bound.

== Scaling <scaling>

With $n$ nodes, a sweep tries at most $n^2 slash 2$ pairs of them, each in every fuel and speed, and its work on a pair is
linear in the pieces of a label. We have no polynomial limit on the pieces. Legs are computed when needed, so memory grows
with the nodes and their pieces, not with the pairs. A round of the dual search sweeps once for each kind of vessel, and
these sweeps are independent. Branching is exponential in the worst case.

#if facts.scaling != none [
  @scale measures books that are larger or harder than the original's, with wide windows, obligations or a desk's terms. In #facts.scaling.seconds, the
  proven gap is #facts.scaling.gaps#if facts.scaling.without_plan > 0 [, and #facts.scaling.without_plan of the books get no
    plan]. So the small gaps of the next section belong to instances like the original's, and should not be expected of every book.

  #figure(
    ruled(
      ([book], [vessels], [contracts], [first plan, s], [whole run, s], [proven gap, %], [memory, MB]),
      facts.scaling.table,
    ),
    caption: [Certified on larger and harder books, one run each, on #facts.scaling.machine. A run ends at its target gap or its time
      limit. `benchmarks/README.md` describes the books.],
  ) <scale>
]
