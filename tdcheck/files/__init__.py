"""What tdcheck reads and writes: instances, witnesses, the store, sweep folders and claims.

Start with `documents` for the formats that it writes, and `readers` for users' instances.
"""
