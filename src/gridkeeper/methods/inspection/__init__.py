"""When to inspect and in which condition to maintain (Park, Heo, Lee and Yoon, 2011)."""
