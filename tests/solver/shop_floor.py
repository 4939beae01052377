"""Random problems that mix all shop-floor rules, and their optimum by trying everything.

The brute force shares no code with the solver or the verifier.
"""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import product as combinations

from heatplan.errors import InvalidInputError
from heatplan.formats.request import dump_request, load_request
from heatplan.limits import Limits
from heatplan.problem import Changeover, Downtime, FixedLoad, Furnace, Objective, Problem, Product
from heatplan.request import Request
from heatplan.schedule import Item

ZERO = Decimal(0)
TERMS = ("makespan", "running_cost", "tardiness", "late_pieces", "changeover_cost")


def random_shop(seed, *, tiny=True, order_free=False):
    """A problem that passes the request's checks. Some have no schedule, and a few have nothing left to schedule.

    A tiny one has up to 3 furnaces and 8 pieces, and any other up to 5 furnaces, 14 products and some 100 pieces.
    `order_free` leaves out releases, due dates, downtime, changeovers, and fixed loads that start after `now`.
    """
    draw = random.Random(f"{seed} {tiny} {order_free}")
    while True:
        problem = unchecked_shop(draw, tiny=tiny, order_free=order_free)
        try:
            return load_request(dump_request(Request(problem)), Limits()).problem
        except InvalidInputError:
            continue


def unchecked_shop(draw, *, tiny=True, order_free=False):
    """One draw, which the request's checks may refuse."""
    return _Dice(draw, tiny, order_free).problem()


class _Dice:
    def __init__(self, draw, tiny, order_free):
        self.draw, self.tiny, self.order_free = draw, tiny, order_free
        self.places = draw.choice([0, 0, 0, 1, 2, 6])
        self.density = draw.choice([0.2, 0.5, 0.8])
        self.span = 25 if tiny else 80  # about how long a schedule is
        self.recipes = ["A", "B", "C"][: draw.randint(2, 3)]
        self.rules = {}

    def uses(self, rule, chance=0.7):
        """A problem has a rule or not, and then most of its furnaces or products do."""
        if self.order_free and rule in ("release", "due", "downtime", "changeovers", "promises"):
            return False
        if rule not in self.rules:
            self.rules[rule] = self.draw.random() < self.density
        return self.rules[rule] and self.draw.random() < chance

    def number(self, low, high):
        scale = 10**self.places
        return Decimal(self.draw.randint(int(low * scale), int(high * scale))).scaleb(-self.places)

    def problem(self):
        draw = self.draw
        furnaces = []
        for index in range(draw.choice([1, 2, 2, 3]) if self.tiny else draw.randint(2, 5)):
            twin = furnaces and draw.random() < 0.3
            furnaces.append(replace(furnaces[-1], id=f"F{index}") if twin else self.furnace(f"F{index}"))
        products = []
        for index in range(draw.randint(2, 4) if self.tiny else draw.randint(5, 14)):
            most = min(3, 8 - sum(product.quantity for product in products)) if self.tiny else 12
            product = self.product(f"P{index}", draw.randint(index < 2, most), furnaces)
            if products and draw.random() < 0.15:  # alike but for its urgency
                product = replace(products[-1], id=product.id, quantity=product.quantity, due=product.due)
            products.append(product)
        now = self.number(1, 8) if self.uses("now", 1) else ZERO
        problem = Problem(
            tuple(furnaces),
            tuple(products),
            changeovers=self.changeovers(),
            fixed_loads=self.fixed_loads(furnaces, products, now),
            now=now,
            objective=self.objective(),
        )
        if self.uses("horizon", 0.8):
            work = sum(each.weight * each.duration * each.quantity for each in products)
            hours = now + 10 + work / sum(furnace.capacity for furnace in furnaces)
            problem = replace(problem, horizon=self.number(hours * 3 / 4, hours * (2 if self.tiny else 3)))
        return problem

    def furnace(self, id_):
        rules = {
            "area": lambda: self.number(5, 12),
            "max_pieces": lambda: self.draw.randint(1, 3 if self.tiny else 6),
            "available_from": lambda: self.number(0, 10),
            "downtime": lambda: tuple(self.stop() for _ in range(self.draw.randint(1, 3))),
            "recipe": lambda: self.draw.choice(self.recipes),
            "turnaround": lambda: self.number(0, 3),
            "hourly_cost": lambda: self.number(0, 4),
        }
        return Furnace(id_, self.number(8, 20), **{name: value() for name, value in rules.items() if self.uses(name)})

    def stop(self):
        start = self.number(-2, self.span)
        return Downtime(start, start + (self.number(1, 8) if self.draw.random() < 0.8 else 0))

    def product(self, id_, quantity, furnaces):
        draw, duration = self.draw, self.number(2, 10)
        host = draw.choice(furnaces)  # it fits this one, at least
        others = [furnace.id for furnace in furnaces if furnace is not host and draw.random() < 0.4]
        rules = {
            "recipe": lambda: draw.choice(self.recipes),
            "max_duration": lambda: duration + self.number(0, 3),
            "furnaces": lambda: (host.id, *others),
            "release": lambda: self.number(0, self.span * 0.6),
            "due": lambda: self.number(-3, self.span),
            "priority": lambda: self.number(0, 4),
            "area": lambda: self.number(0, 5),
        }
        weight = self.number(1, host.capacity / draw.choice([1, 2, 3]))
        chosen = {name: value() for name, value in rules.items() if self.uses(name, 0.8)}
        return Product(id_, weight, duration, quantity, **chosen)

    def changeovers(self):
        """They need not obey the triangle inequality, and a recipe may need one to itself."""
        sides = [None, *self.recipes]
        return tuple(
            Changeover(from_recipe=before, to_recipe=after, duration=self.number(0, 6), cost=self.number(0, 9))
            for before, after in combinations(sides, sides)
            if self.uses("changeovers", 0.15 if before and before == after else 0.5)
        )

    def fixed_loads(self, furnaces, products, now):
        """They keep no rule: one may be too heavy, mix recipes or have any length."""
        draw, loads = self.draw, []
        left = {product.id: product.quantity for product in products}
        for _ in range(draw.randint(1, 2 if self.tiny else 4) if self.uses("fixed_loads", 1) else 0):
            ids = [id_ for id_, count in left.items() if count]
            items = tuple(Item(id_, 1) for id_ in draw.sample(ids, min(len(ids), draw.choice([1, 1, 2]))))
            for item in items:
                left[item.product] -= 1
            start = self.number(0, self.span if self.uses("promises") else now)
            end = start + self.number(1, 9) if draw.random() < 0.4 else None
            if items:
                loads.append(FixedLoad(draw.choice(furnaces).id, start, items, end=end))
        return tuple(loads)

    def objective(self):
        draw = self.draw
        if draw.random() < 0.3:
            return Objective(makespan=Decimal(1))
        useful = ["makespan", "running_cost"]
        useful += ["tardiness", "late_pieces"] * self.rules.get("due", False)
        useful += ["changeover_cost"] * self.rules.get("changeovers", False)
        terms = TERMS if draw.random() < 0.15 else useful
        chosen = draw.sample(terms, min(len(terms), draw.choice([1, 1, 2, 3, 5])))
        return Objective(**{term: draw.choice([Decimal(1), self.number(1, 5), Decimal("0.25")]) for term in chosen})


def optimal_objective(problem):
    """The least objective of a tiny problem, or None if it has no schedule."""
    fixed = Counter()
    for load in problem.fixed_loads:
        for item in load.items:
            fixed[item.product] += item.quantity
    wanted = tuple(product.quantity - fixed[product.id] for product in problem.products)

    # For each share of the pieces, the pairs of a makespan and a cost that the furnaces so far can reach.
    reachable = {(0,) * len(wanted): [(ZERO, ZERO)]}
    for furnace in problem.furnaces:
        own, joined = _outcomes_of(problem, furnace, wanted), defaultdict(list)
        for (before, earlier), (share, outcomes) in combinations(reachable.items(), own.items()):
            total = tuple(map(sum, zip(before, share, strict=True)))
            if all(count <= most for count, most in zip(total, wanted, strict=True)):
                joined[total] += [(max(one[0], two[0]), one[1] + two[1]) for one in earlier for two in outcomes]
        reachable = {share: _undominated(outcomes) for share, outcomes in joined.items()}
    return min((problem.objective.makespan * end + cost for end, cost in reachable.get(wanted, ())), default=None)


def _outcomes_of(problem, furnace, wanted):
    """Try every sequence of loads on one furnace. No term gains from waiting, so each starts as early as it can."""
    by_id = {product.id: product for product in problem.products}
    fixed = sorted((load for load in problem.fixed_loads if load.furnace == furnace.id), key=lambda load: load.start)
    loads = [(counts, pieces) for counts in _shares(wanted) if (pieces := _allowed_load(problem, furnace, counts))]
    opens = max(problem.now, furnace.available_from)
    outcomes = defaultdict(list)

    def cost_of(pieces, start, end, rule):
        weights = problem.objective
        cost = weights.running_cost * furnace.hourly_cost * (end - start) + weights.changeover_cost * rule.cost
        for product, count in pieces:
            if product.due is not None and end > product.due:
                cost += product.priority * count * (weights.late_pieces + weights.tardiness * (end - product.due))
        return cost

    def steps(share, passed, recipe, after_new, free):
        if passed < len(fixed):
            load = fixed[passed]
            pieces = [(by_id[item.product], item.quantity) for item in load.items]
            rule = _changeover(problem, recipe, pieces[0][0].recipe)
            if free + (furnace.turnaround + rule.duration if after_new else 0) <= load.start:
                end = load.start + max(product.duration for product, _ in pieces) if load.end is None else load.end
                yield (
                    (share, passed + 1, pieces[0][0].recipe or recipe, False),
                    end,
                    cost_of(pieces, load.start, end, rule),
                )
        for counts, pieces in loads:
            total = tuple(map(sum, zip(share, counts, strict=True)))
            if all(count <= most for count, most in zip(total, wanted, strict=True)):
                rule = _changeover(problem, recipe, pieces[0][0].recipe)
                setup, length = furnace.turnaround + rule.duration, max(product.duration for product, _ in pieces)
                start = max(max(free, opens) + setup, *(product.release for product, _ in pieces))
                while hit := [s.end for s in furnace.downtime if s.start < start + length and s.end > start - setup]:
                    start = max(hit) + setup
                end = start + length
                yield (total, passed, pieces[0][0].recipe or recipe, True), end, cost_of(pieces, start, end, rule)

    # A state is the pieces taken, the fixed loads passed, the recipe, and whether the last load was a new one.
    states = {((0,) * len(wanted), 0, furnace.recipe, False): [(ZERO, ZERO)]}
    while states:
        following = defaultdict(list)
        for state, pairs in states.items():
            for free, cost in _undominated(pairs):
                if state[1] == len(fixed):
                    outcomes[state[0]].append((free, cost))
                for successor, end, more in steps(*state, free):
                    if problem.horizon is None or end <= problem.horizon:
                        following[successor].append((end, cost + more))
        states = following
    return {share: _undominated(pairs) for share, pairs in outcomes.items()}


def _shares(counts):
    return combinations(*(range(count + 1) for count in counts))


def _allowed_load(problem, furnace, counts):
    pieces = [(product, count) for product, count in zip(problem.products, counts, strict=True) if count]
    length = max((product.duration for product, _ in pieces), default=0)
    allowed = (
        len({product.recipe for product, _ in pieces}) == 1
        and sum(product.weight * count for product, count in pieces) <= furnace.capacity
        and (furnace.area is None or sum(product.area * count for product, count in pieces) <= furnace.area)
        and (furnace.max_pieces is None or sum(counts) <= furnace.max_pieces)
        and all(product.max_duration is None or length <= product.max_duration for product, _ in pieces)
        and all(product.furnaces is None or furnace.id in product.furnaces for product, _ in pieces)
    )
    return pieces if allowed else None


def _changeover(problem, before, after):
    def applies(rule):
        if before == after:
            return rule.from_recipe == rule.to_recipe == before
        return rule.from_recipe in (None, before) and rule.to_recipe in (None, after)

    rules = filter(applies, problem.changeovers) if before and after else ()
    return min(rules, key=lambda rule: (rule.from_recipe is None, rule.to_recipe is None), default=Changeover())


def _undominated(pairs):
    kept = []
    for time, cost in sorted(pairs):
        if not kept or cost < kept[-1][1]:
            kept.append((time, cost))
    return kept
