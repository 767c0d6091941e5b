"""How likely is each level of service, and which parts matter?"""
