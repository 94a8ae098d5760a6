"""The stress test: real runs against a proved claim, where the small search never looks."""
