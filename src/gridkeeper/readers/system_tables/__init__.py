"""The tables that go with a transmission case: outage data, costs, prices and load."""
