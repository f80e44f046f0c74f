"""A model of how references arise, fitted to the references themselves. It needs no certain link.

A context picks a target, by its popularity or near something that the context already has, and then words
its name. Expectation maximisation finds how often each way is taken. `auto` weighs by it where there is too
little to hide, and elsewhere learns from it how the real texts are written.
"""
