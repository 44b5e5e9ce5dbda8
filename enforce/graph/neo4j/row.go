package neo4j

// row is a Cypher map: a statement's parameters, or one of its results.
type row map[string]any

// asRow returns nil for null.
func asRow(value any) row {
	r, _ := value.(map[string]any)
	return r
}

// unlessZero gives null for a zero value, which removes the property that it is assigned to.
func unlessZero[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

// text, flag and rows are for values whose type the query itself ensures.
// A stored property can have any type, and goes through a decoder that checks it.

func (r row) text(key string) string {
	text, _ := r[key].(string)
	return text
}

func (r row) flag(key string) bool {
	flag, _ := r[key].(bool)
	return flag
}

func (r row) rows(key string) []row {
	values, _ := r[key].([]any)
	rows := make([]row, len(values))
	for i, value := range values {
		rows[i] = asRow(value)
	}
	return rows
}
