"""Lasting ids and golden values, for the commands that read or renew them."""
