"""Claims as theorems that Coq checks, with no trust in the other engines."""
