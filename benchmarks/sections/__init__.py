"""Each public function is a section, and its docstring is the heading."""
