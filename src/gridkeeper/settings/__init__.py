"""How settings are declared, checked and stored. Each study declares its own, in its folder."""
