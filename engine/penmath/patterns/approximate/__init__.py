"""Regular expressions that tolerate errors: a layered automaton, and the measuring of the distance."""
