"""Tables, transactions and queries. Nothing here knows any mathematics."""
