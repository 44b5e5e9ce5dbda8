package parts

import (
	"strings"
	"testing"
)

// BenchmarkLargestDocument has nearly as many parts as a document may.
func BenchmarkLargestDocument(b *testing.B) {
	stored := "<d>" + strings.Repeat("\n<a><n>"+strings.Repeat("n", 100)+"</n><h>"+strings.Repeat("h", 100)+"</h></a>", 3900) + "<b>1</b></d>"
	upload := strings.Replace(hidesH.view(stored), "<b>1", "<b>2", 1)
	b.Run("view", func(b *testing.B) {
		for b.Loop() {
			hidesH.view(stored)
		}
	})
	b.Run("save", func(b *testing.B) {
		for b.Loop() {
			if _, refusal := hidesH.save(stored, upload); refusal != nil {
				b.Fatal(refusal)
			}
		}
	})
}
