"""Why an implication holds: cases, and in each a sum of hypotheses that anybody can expand."""
