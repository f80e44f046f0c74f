"""`resolve`: which node does this text mean? The papers call it reference disambiguation.

`options` finds the candidates of each text, `collect` joins them with the stored choices, `train` learns a
model, `weigh` runs it, and `decisions` picks the answers.
"""
