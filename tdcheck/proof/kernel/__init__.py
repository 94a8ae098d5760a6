"""The kernel: the only code that can make a theorem. A ratio is `proved` only with one.

`seal` keeps other code from making theorems. `logic` and `certificates` derive implications between
terms. `setting` and `rule_setting` make the premises from the claim and its traced code. `axioms`
lists the trusted outlines of proofs, and applies them to get a theorem of `statements`.

Start with `axioms`. Whatever searches for a proof is outside, and can only fail to find one.
"""
