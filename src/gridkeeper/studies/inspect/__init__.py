"""How often to inspect, and in which condition to maintain?"""
