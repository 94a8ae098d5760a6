"""The statements and proof steps of Gkikas, Letsios, Radzik and Steinhöfel."""
