"""Read the JSON of `tdcheck verify`, and fail unless the kernel checked each proved upper bound."""

import json
import sys
from collections import Counter

results = json.load(sys.stdin)["results"]
print(*(f"{each['verdict']:8} {each['claim']}" for each in results), sep="\n")
parts = [part for each in results for part in each.get("parts", [each])]
proved = [part for part in parts if part["verdict"] == "proved"]
print("checked by:", dict(Counter(part["checked_by"] for part in proved)))
ratios = [part for part in proved if " ratio ≤ " in part["statement"]]
outside = [part["claim"] for part in ratios if part["checked_by"] != "kernel"]
if outside or not ratios:
    sys.exit(f"of {len(ratios)} proved ratios, these did not go through the kernel: {outside}")
