"""The search of docs/certificates/search.md, word for word, on Python's sets."""


class HeavierClique(Exception):
    pass


def count_nodes(conflicts, weights, room):
    """`conflicts[v]` is a set, and `weights` are in units."""
    find = _unweighted if set(weights) == {1} else _weighted

    def visit(candidates, room):
        if room < 0:
            raise HeavierClique
        branching, nodes = find(conflicts, weights, candidates, room), 1
        for vertex in sorted(branching):
            branching.remove(vertex)
            nodes += visit(candidates - branching - conflicts[vertex] - {vertex}, room - weights[vertex])
        return nodes

    return visit(set(range(len(weights))), min(room, sum(weights)))


def _greedy_class(conflicts, vertices):
    members = set()
    for vertex in sorted(vertices):
        if members <= conflicts[vertex]:
            members.add(vertex)
    return members


def _unweighted(conflicts, _, candidates, room):
    branching, in_play = set(candidates), {}
    while branching and len(in_play) < room:
        in_play[len(in_play)] = members = _greedy_class(conflicts, branching)
        branching -= members
    for vertex in sorted(branching):
        emptied, reasons, allowed = _propagate_unweighted(conflicts, in_play, vertex)
        if emptied is None:
            continue
        branching.remove(vertex)
        if not reasons:
            in_play[emptied].add(vertex)
            continue
        home = min(reasons)
        (forced,) = in_play[home] & allowed
        if len(reasons) == 1 and in_play[emptied] <= conflicts[forced]:
            in_play[home] ^= {forced, vertex}
            in_play[emptied].add(forced)
        else:
            for spent in (emptied, *reasons):
                del in_play[spent]
    return branching


def _propagate_unweighted(conflicts, in_play, forced):
    class_of = {member: name for name, members in in_play.items() for member in members}
    allowed, queue, reasons, reason = set(class_of), [], {name: set() for name in in_play}, set()
    for dequeued in range(64):
        for lost in sorted(allowed & conflicts[forced]):
            allowed.remove(lost)
            name = class_of[lost]
            reasons[name] |= reason
            if len(in_play[name] & allowed) == 1:
                queue.append(name)
            if not in_play[name] & allowed:
                return name, reasons[name], allowed
        if not queue or dequeued == 63:
            break
        name = queue.pop(0)
        (forced,) = in_play[name] & allowed
        reason = {name} | reasons[name]
    return None, None, None


def _weighted(conflicts, weights, candidates, room):
    unpaid = {vertex: weights[vertex] for vertex in candidates}
    branching, classes, shares = set(candidates), [], []
    while branching and room > 0:
        classes.append(_greedy_class(conflicts, branching))
        shares.append(min(room, *(unpaid[member] for member in classes[-1])))
        room -= shares[-1]
        for member in classes[-1]:
            unpaid[member] -= shares[-1]
        branching = {vertex for vertex in branching if unpaid[vertex]}
    while branching and len(classes) <= 256:
        vertex = min(branching)
        involved = _propagate_weighted(conflicts, classes, shares, candidates - conflicts[vertex])
        if not involved:
            break
        paid = min(unpaid[vertex], *(shares[name] for name in involved))
        for name in involved:
            shares[name] -= paid
        unpaid[vertex] -= paid
        if not unpaid[vertex]:
            branching.remove(vertex)
    return branching


def _propagate_weighted(conflicts, classes, shares, allowed):
    steps, turn, last_step = [], 0, 0
    while turn - last_step < len(classes) and len(steps) < 63:
        name = turn % len(classes)
        turn += 1
        left = classes[name] & allowed
        if shares[name] and not left:
            involved = [name]
            for forcing, lost in reversed(steps):
                if any(lost & classes[other] for other in involved):
                    involved.append(forcing)
            return involved
        if shares[name] and len(left) == 1 and (lost := allowed & conflicts[min(left)]):
            allowed -= lost
            steps.append((name, lost))
            last_step = turn
    return None
