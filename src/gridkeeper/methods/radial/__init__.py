"""What each fault in a radial network does to each load, in time linear in the network's size."""
