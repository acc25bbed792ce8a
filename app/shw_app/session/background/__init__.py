"""The work that turns a request into a result, off the event loop."""
