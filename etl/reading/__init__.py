"""From files as people save them to typed, checked rows. `etl.load` composes these steps."""
