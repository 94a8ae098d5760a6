"""What several engines need: their questions, their findings, and readable witnesses."""
