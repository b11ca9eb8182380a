"""Every embedding of a tiny instance, listed by brute force. It shares no code with the solver."""

import math

from scipy.optimize import linprog

from calp_gui.model.embedding import Compute, Embedding, Resource, Send


def _ways_to_get(instance, function, node):
    """Each step that would put the function's value at the node."""
    may_compute = function.at is None or node in function.at
    if function.inputs and may_compute and (instance.node[node].compute != 0 or function.work == 0):
        yield Compute(function.id, node)
    for number, link in enumerate(instance.links):
        if link.capacity > 0 and link.target == node:
            yield Send(function.id, number, link.source, node)
        if link.capacity > 0 and link.source == node and link.mode != "one-way":
            yield Send(function.id, number, link.target, node)


def _forests(instance, function, wanted, chosen):
    """Every way to bring the value to the wanted nodes, as {node: the step that gets it there}."""
    holders = () if function.inputs else function.at
    missing = [node for node in wanted if node not in chosen and node not in holders]
    if not missing:
        yield chosen
        return
    node = missing[0]
    for step in _ways_to_get(instance, function, node):
        if isinstance(step, Compute):
            yield from _forests(instance, function, wanted, chosen | {node: step})
            continue
        upstream = step.source
        while isinstance(chosen.get(upstream), Send):
            upstream = chosen[upstream].source
        if upstream != node:  # else the sends would go round in a circle
            yield from _forests(instance, function, [step.source, *wanted], chosen | {node: step})


def all_embeddings(instance, restricted):
    def extend(functions, computes, sends):
        if not functions:
            yield Embedding(1.0, computes, sends)
            return
        *earlier, function = functions
        wanted = [output.at for output in instance.outputs if output.function == function.id]
        wanted += [step.at for step in computes if function.id in instance.function[step.function].inputs]
        for forest in _forests(instance, function, wanted, {}):
            made = tuple(step for step in forest.values() if isinstance(step, Compute))
            sent = tuple(step for step in forest.values() if isinstance(step, Send))
            if len(made) <= 1 or not restricted:
                yield from extend(earlier, computes + made, sends + sent)

    return extend(instance.ordered, (), ())


def _uses(instance, restricted):
    """The distinct ways to load the resources, each as {(resource, capacity): amount}."""
    found = set()
    for embedding in all_embeddings(instance, restricted):
        use = {}
        for send in embedding.sends:
            link = instance.links[send.link]
            key = (
                Resource("link", send.link, link.mode == "duplex" and send.source == link.target),
                link.capacity,
            )
            use[key] = use.get(key, 0) + instance.function[send.function].size
        for step in embedding.computes:
            if limit := instance.node[step.at].compute:
                key = Resource("node", step.at), limit
                use[key] = use.get(key, 0) + instance.function[step.function].work
        found.add(frozenset(item for item in use.items() if item[1]))
    return [dict(use) for use in found]


def best_rate(instance, restricted):
    """0 without an embedding, and None if the rate is unbounded."""
    uses = _uses(instance, restricted)
    if not all(uses):
        return None
    if not uses:
        return 0.0
    keys = list({key for use in uses for key in use})
    shares = [[use.get(key, 0) / key[1] for use in uses] for key in keys]
    return -linprog([-1] * len(uses), shares, [1] * len(keys)).fun


def cheapest_cost(instance, restricted, prices):
    costs = (
        sum(prices.get(r, 0) * amount for (r, _), amount in use.items())
        for use in _uses(instance, restricted)
    )
    return min(costs, default=math.inf)
