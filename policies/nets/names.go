package nets

// Line returns the line of the net's text on which the name is declared.
func (n Named) Line() int { return n.line }

// Patterns returns the names of the net's patterns.
func (n *Net) Patterns() (names []string) {
	for _, p := range n.patterns {
		names = append(names, p.Name)
	}
	return names
}
