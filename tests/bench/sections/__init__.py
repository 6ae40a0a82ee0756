"""Each public function here is one section, and its docstring is its title."""
