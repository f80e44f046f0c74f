"""`Matcher`: tells an application which existing node a new one would be, before it creates it."""
