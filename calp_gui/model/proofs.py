"""The methods that prove bounds, by the names that results give as their `proof`."""

TREE_PROGRAM = "tree program"
MINIMUM_CUT = "minimum cut"
DUAL_ASCENT = "dual ascent"
COUNTING = "counting"
ELIMINATION = "elimination"
LABELS = "labels"
TIMED_TREES = "timed trees"
RELAXATION = "linear relaxation"
FLOW_LP = "flow LP"
INTEGER_PROGRAM = "integer program"
PER_EDGE = "per-edge cost"
EARLIER_PRICES = "earlier prices"
SLOWEST_STEP = "slowest step"
MEMORY_COUNT = "memory count"
RUNS = "runs"
PACKING_PROGRAM = "packing program"
PLAN_PROGRAM = "plan program"
WHOLE_LOADS = "whole loads"
INSTALLED_SETS = "installed sets"
ASSIGNMENT = "assignment"
PURCHASE_PROGRAM = "purchase program"

PROOFS = {
    TREE_PROGRAM: "Shortest paths give the least cost of having each value at each node.",
    MINIMUM_CUT: "The network falls into two sides, and a minimum cut finds the least that must cross.",
    DUAL_ASCENT: "Dual ascent bounds the cheapest tree that takes the value to all its outputs.",
    COUNTING: "Some output must hear from every source, and each other output needs one more send.",
    ELIMINATION: "A dynamic program tries every set of nodes that could hold each value.",
    LABELS: "Shortest paths keep every trade of time against cost, and so the cheapest that is on time.",
    TIMED_TREES: "Branch and bound tried where and when to compute, and the trees that are then on time.",
    RELAXATION: "A linear program bounds the cheapest embedding. Its dual solution was checked directly.",
    FLOW_LP: "A linear program bounds the rate on the whole network. Its dual solution was checked directly.",
    INTEGER_PROGRAM: "A solver's branch and bound covered every embedding, within its tolerances.",
    PER_EDGE: "The oracle bounds the cost if each reader paid for its own path, and a share of that holds.",
    EARLIER_PRICES: "The edit changed no embedding's cost, so the prices of the earlier answer still hold.",
    SLOWEST_STEP: "Every embedding has a step this slow, and there may be only so many embeddings.",
    MEMORY_COUNT: "Some functions need more memory than all the nodes that may compute them have.",
    RUNS: "A dynamic program tries every way to cut the chain into runs, and every order of the nodes.",
    PACKING_PROGRAM: "A solver's branch and bound covered every way to share out the work and the memory.",
    PLAN_PROGRAM: "A solver's branch and bound covered every plan within the limits, within its tolerances.",
    WHOLE_LOADS: "Each embedding takes whole units of a link, and no shares of a higher rate leave enough.",
    INSTALLED_SETS: "Whatever the nodes store, there are prices at which every embedding costs too much.",
    ASSIGNMENT: "At some prices, the functions cost this much wherever memory lets them be stored.",
    PURCHASE_PROGRAM: "A solver's branch and bound covered every purchase that no solve had proven short.",
}

# These solve one model of an embedding, so a fault in that model would mislead them all.
_ONE_MODEL = frozenset({RELAXATION, FLOW_LP, INTEGER_PROGRAM, PLAN_PROGRAM, WHOLE_LOADS})


def akin_to(method: str) -> frozenset[str]:
    """The methods that are no independent check of this one, itself included."""
    return _ONE_MODEL if method in _ONE_MODEL else frozenset({method})
