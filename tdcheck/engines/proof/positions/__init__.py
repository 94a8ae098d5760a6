"""Properties that speak of single positions, for every n."""
