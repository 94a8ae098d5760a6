"""Reading and writing: instances, witnesses, the store, and files of claims."""
