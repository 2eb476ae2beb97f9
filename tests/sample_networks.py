"""Seeded random networks that use every table, column and rule, and a plain reference for them."""

import csv
import math
import random
from itertools import combinations, permutations

SHARED = [k / 2 for k in range(2, 41)]
AMONG = ("all", "cell", "site", "neighbours", "second-neighbours")


def random_network(seed):
    """Tables as lists of dicts."""
    draw = random.Random(seed)
    links = [_link(draw, number, on_sphere=seed % 2) for number in range(draw.randint(6, 10))]
    names = [link["link"] for link in links]

    def pair():
        return dict(zip(("link_a", "link_b"), draw.sample(names, 2), strict=True))

    def shape(*others):
        kinds = ["separation", "co-channel", "adjacent-channel", "exact", "modulo", *others]
        kind = draw.choice(kinds)
        row = {"type": kind} | ({"weight": draw.randint(1, 90) / 10} if draw.random() < 0.6 else {})
        if kind == "modulo":
            return row | {"modulo": draw.randint(2, 4)}
        return row if "channel" in kind else row | {"separation": draw.randint(1, 8) / 2}

    def rule():
        row = shape("guard") | {"among": draw.choice(AMONG)}
        row |= {name: draw.choice("gh") for name in ("group", "other_group") if draw.random() < 0.4}
        row |= draw.choice([{}, {}, {"same": "zone"}, {"same": "zone; day"}])
        if draw.random() < 0.5:
            row["within"] = round(draw.uniform(20, 250), 1)
        return row | ({"falloff": 1.5} if "weight" in row and draw.random() < 0.4 else {})

    products = [
        {"type": kind, "separation": 1, "among": draw.choice(["all", "site"])}
        | draw.choice([{}, {"group": "g"}, {"weight": 0.5}, {"same": "zone"}])
        for kind in ("2tx3", "3tx3", "2tx5")
    ]
    heard = [
        {
            "link": a,
            "interferer": b,
            "co": draw.randint(0, 99) / 100,
            "adj": draw.randint(0, 9) / 100,
        }
        for a, b in draw.sample(list(permutations(names, 2)), 12)
    ]
    return {
        "links": links,
        "rules": [{"type": "separation", "among": "neighbours", "separation": 1}]
        + [rule() for _ in range(8)]
        + products,
        "constraints": [pair() | shape() for _ in range(10)],
        "interference": heard,
        "neighbours": [pair() for _ in range(9)],
        "noise": [
            {"frequency": "2:6:1, 4:9:0.5", "weight": 3},
            {"frequency": "1:20:1.5", "weight": 0.25, "link": draw.choice(names)},
        ],
        "frequencies": [{"frequency": "1:20:0.5"}],
    }


def _link(draw, number, on_sphere):
    row = {"link": f"c{number}", "group": "gh"[number % 2], "width": draw.randint(1, 4)}
    row["day"] = draw.choice(["Fri", "Sat"])
    if number < 2 or draw.random() < 0.8:
        row["zone"] = draw.choice(["u", "v", "u; v", "w; u"])
    if on_sphere:  # on both sides of the date line
        lon = (draw.uniform(179, 181) + 180) % 360 - 180
        row |= {"lat": round(draw.uniform(59, 61), 4), "lon": round(lon, 4)}
    else:
        row |= {"x": round(draw.uniform(0, 200), 2), "y": round(draw.uniform(0, 200), 2)}
    if number < 2 or draw.random() < 0.7:
        row["site"] = f"s{draw.randint(1, 3)}"
    if number == 2:
        return row | {"frequency": draw.choice([7, 30.5]), "fixed": "yes"}
    own = {"frequencies": "3:9:1.5, 22:24:0.5"}
    choices = [{}, {"demand": draw.randint(1, 3)}, own, {"priority": 2.5}]
    return row | (draw.choice(choices) if number else {}) | ({"demand": 2} if number == 1 else {})


def save_folder(tables, folder):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def random_plan(problem, seed):
    draw = random.Random(seed)
    return {link: draw.choice(problem.domain(link)[:12]) for link in problem.links}


def distance(a, b):
    if "x" in a:
        return math.hypot(a["x"] - b["x"], a["y"] - b["y"])
    north, east = (math.radians(a[name] - b[name]) / 2 for name in ("lat", "lon"))
    narrowing = math.cos(math.radians(a["lat"])) * math.cos(math.radians(b["lat"]))
    return 2 * 6371.0088 * math.asin(math.hypot(math.sin(north), narrowing**0.5 * math.sin(east)))


def reference(tables, plan):
    """The cost and the hard violations of a plan, by looking at every pair of links."""
    cells = {cell["link"]: cell for cell in tables["links"]}
    cell_of = {link: cells[link.partition("#")[0]] for link in plan}
    listed = {frozenset(row.values()) for row in tables["neighbours"]}
    charges = []  # weights, with None for a hard one
    for x, y in combinations(plan, 2):
        a, b, gap = cell_of[x], cell_of[y], abs(plan[x] - plan[y])
        names = {a["link"], b["link"]}
        rows = [r for r in tables["rules"] if "tx" not in r["type"] and _selects(r, a, b, listed)]
        rows += [row for row in tables["constraints"] if {row["link_a"], row["link_b"]} == names]
        rows += [{"type": "separation", "separation": 0.5}] * (a is b)
        broken = [row for row in rows if _breaks(row, gap, a, b)]
        merged = [r for r in broken if r["type"] in ("separation", "guard") and "weight" not in r]
        charges += [None] * bool(merged)
        for row in (row for row in broken if row not in merged):
            fading = max(distance(a, b), 1) ** row.get("falloff", 0)
            charges.append(row["weight"] / fading if "weight" in row else None)
        heard = [row for row in tables["interference"] if {row["link"], row["interferer"]} == names]
        charges += [row["co"] * (gap == 0) + row["adj"] * (gap == 0.5) for row in heard]
    for rule in (rule for rule in tables["rules"] if "tx" in rule["type"]):
        charges += [rule.get("weight")] * _products(rule, plan, cell_of)
    for link, frequency in plan.items():
        charges.append(3 * (frequency in (2, 3) or 4 <= frequency <= 9))
        is_named = cell_of[link]["link"] == tables["noise"][1]["link"]
        charges.append(0.25 * (is_named and frequency <= 20 and (frequency - 1) % 1.5 == 0))
    return sum(filter(None, charges)), charges.count(None)


def _selects(rule, a, b, listed):
    def around(cell):
        return {name for pair in listed if cell["link"] in pair for name in pair} - {cell["link"]}

    is_among = {
        "all": True,
        "cell": a is b,
        "site": a is b or ("site" in a and a["site"] == b.get("site")),
        "neighbours": b["link"] in around(a),
        "second-neighbours": a is not b and bool(around(a) & around(b)),
    }[rule["among"]]
    groups = rule.get("group"), rule.get("other_group", rule.get("group"))
    is_in_groups = any(
        all(group in (None, cell["group"]) for group, cell in zip(groups, ends, strict=True))
        for ends in ((a, b), (b, a))
    )
    columns = [name for name in _listed(rule, "same") if name in a and name in b]
    shares = all(_listed(a, name) & _listed(b, name) for name in columns)
    return is_among and is_in_groups and shares and distance(a, b) < rule.get("within", math.inf)


def _listed(row, name):
    return set(row[name].split("; ")) if name in row else set()


def _breaks(row, gap, a, b):
    if row["type"] == "modulo":
        return gap % row["modulo"] == 0
    if row["type"] == "exact":
        return gap != row["separation"]
    if "channel" in row["type"]:
        return gap == (0.5 if row["type"] == "adjacent-channel" else 0)
    return gap < row["separation"] + (a["width"] + b["width"]) / 2 * (row["type"] == "guard")


def _products(rule, plan, cell_of):
    """The number of distinct inequalities that are broken."""
    factors = {"2tx3": (2, -1, -1), "3tx3": (1, 1, -1, -1), "2tx5": (3, -2, -1)}[rule["type"]]
    sets, zones = {}, set().union(*(_listed(cell, "zone") for cell in cell_of.values()))
    for link, cell in cell_of.items():
        if rule.get("group", cell["group"]) == cell["group"]:
            key = cell.get("site", cell["link"]) if rule["among"] == "site" else None
            for zone in (_listed(cell, "zone") or zones) if "same" in rule else [None]:
                sets.setdefault((key, zone), []).append(plan[link])
    hits = sum(
        abs(sum(k * f for k, f in zip(factors, chosen, strict=True))) < rule["separation"]
        for members in sets.values()
        for chosen in permutations(members, len(factors))
    )
    return hits // {"2tx3": 2, "3tx3": 8, "2tx5": 1}[rule["type"]]
