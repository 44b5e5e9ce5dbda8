package say

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// anyVerb prints under every verb, and notes that it was used.
type anyVerb struct{ used *bool }

func (v anyVerb) Format(fmt.State, rune) { *v.used = true }

// Vet cannot see through Both and Error, so this does its work for the whole module.
func TestEveryFormatUsesEachOfItsValues(t *testing.T) {
	files := token.NewFileSet()
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if call, is := node.(*ast.CallExpr); is && isWording(call) {
				for _, format := range call.Args[:2] {
					if text, known := constant(format); known && !fits(text, len(call.Args)-2) {
						t.Errorf("%v: %q does not fit its %d values", files.Position(format.Pos()), text, len(call.Args)-2)
					}
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func isWording(call *ast.CallExpr) bool {
	function, is := call.Fun.(*ast.SelectorExpr)
	return is && fmt.Sprint(function.X) == "say" && (function.Sel.Name == "Both" || function.Sel.Name == "Error") && !call.Ellipsis.IsValid()
}

func constant(e ast.Expr) (string, bool) {
	switch e := e.(type) {
	case *ast.BasicLit:
		text, err := strconv.Unquote(e.Value)
		return text, err == nil
	case *ast.BinaryExpr:
		left, knowsLeft := constant(e.X)
		right, knowsRight := constant(e.Y)
		return left + right, knowsLeft && knowsRight
	}
	return "", false
}

func fits(format string, count int) bool {
	used, values := make([]bool, count), make([]any, count)
	for i := range values {
		values[i] = anyVerb{&used[i]}
	}
	text := fill(format, English, values)
	return !strings.Contains(text, "%!") && !strings.Contains(fmt.Sprint(used), "false")
}
