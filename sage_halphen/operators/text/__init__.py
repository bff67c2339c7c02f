"""The reader of equations given as text: tokens, names, syntax tree, evaluation."""
