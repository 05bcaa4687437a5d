"""The kinds of controller. `registry` lists them."""
