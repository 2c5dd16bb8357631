"""One module a method: its column, its detector and what its injections hold."""
