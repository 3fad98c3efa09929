#import "schemes.typ": decomposition, multistart-loop
#import "style.typ": *
#import "references.typ": source

= The original's methods <original>

@formulations states the three programmes as we solve them.

*Big pairs* is the baseline. A _trip_ takes one vessel from a buy on some day to a sell on some day, or back in ballast,
and its profit $P_t$ can be worked out beforehand. An integer programme picks trips that join into one route for each
vessel and use no contract twice. The original says that this model ignores small contracts. Yet many a small sell also
accepts a whole cargo, and we let such a sell end a trip. This _default reading_ is meant everywhere but in @strict, which
tries the other and gives our reasons.

*Insertion* keeps the calls of big pairs and their order. A second programme may add small sells between them, each on the
middle day of its window, and chooses all volumes afresh. Since the big calls fix the zone of every leg, the sloshing rule
becomes a pair of linear limits.

*Multistart* repeats the two from different starting points (@loop). The best whole-cargo plan is not always the best one to
insert into, so big pairs is given the altered values
$ pi_t = P_t - O w_t + R y_t . $
Here $w_t$ is the volume that trip $t$ must buy and cannot deliver, which small sells may absorb later, and $y_t$ counts the
small sells within its reach. A tensor-train optimiser, based on the maximum-volume method of TTOpt #source("ttopt"), looks for the penalty $O$ and the reward $R$ that lead to the best
final plan.

#figure(multistart-loop, caption: [The multistart loop. Each turn is one _evaluation_, and solves two integer programmes.]) <loop>

*Rolling* is our name for the method of the original's appendix. One mixed-integer programme (MIP) gives each contract a
vessel and a position in that vessel's sequence. It is simplified: every call is on the middle day of its window, and every
leg is sailed on LNG. It is also solved piece by piece, in our case #settings.period_days days at a time (@halves).

#figure(decomposition, caption: [The half-year decomposition, for one vessel. The route stands up to its last load, where
  the next solve begins. The sales after that load are decided again, and here a later sale replaces one.]) <halves>

== Where we depart

The original's optimiser, TetraOpt, is not public. We use the tensor-train cross approximation of teneva #source("teneva"), on a
grid of #settings.grid. It stops after #settings.evaluations
evaluations, where the original stops after #original.search_minutes minutes, since a count does not depend on a machine's speed. Like the
original, we solve both programmes with SCIP #source("scip"). We first drop trips that provably are in no optimal plan, and the
insertions within the loop stop at a small gap or a node limit. A point that gives no valid plan scores below every point
that gives one, where the original only subtracts a penalty.

Some of the text cannot be followed as printed. The insertion objective has the signs of sales and purchases reversed, and
has no cost of fuel. Its purchases outside contracts have no upper limit, which would make any cheap port an endless
supplier. `docs/departures.md` lists each such repair, each choice that we made where the text is silent, and every
setting of SCIP that is not its default.

The original solves the appendix's MIP with a commercial solver, in #production.rolling_minutes minutes. We write
the same plans as a flow over arcs, which has a tighter relaxation, and give SCIP
#settings.rolling_seconds in all, and a greedy start solution for each period.
@rolling says what that does to the comparison.
