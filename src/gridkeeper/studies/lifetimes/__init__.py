"""How does this fleet age, and when should a unit be replaced?"""
