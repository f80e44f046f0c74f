"""`resolve`: which node does this text mean?"""
