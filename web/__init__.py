"""Flask pages and the JSON API. Private: the routes are the public interface."""
