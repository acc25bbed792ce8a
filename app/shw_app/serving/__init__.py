"""How the views reach a user: the server, a visitor's page, and the report."""
