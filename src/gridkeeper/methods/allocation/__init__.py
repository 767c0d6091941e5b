"""Where to spend on hardening (Davarikia, Barati, Chan and Iqbal)."""
