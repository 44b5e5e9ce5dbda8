package xpaths

import (
	"errors"
	"slices"
	"strings"
)

// Branch is one side of a union that starts at a named root element, as /card/history does.
type Branch struct {
	Root string
	// Whole says that the branch is just /Root, with no predicate.
	Whole bool
	// Above selects where the last step starts. It is nil if there is one step.
	Above *Path
	// Steps each begin with their slashes, and end with their predicates.
	Steps []string
}

// Branches takes apart a path that is to select elements and attributes.
func (p *Path) Branches() (branches []Branch, err error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	tokens := append(tokenPattern.FindAllString(p.Text, -1), "|")
	start, lastStep, depth := 0, 0, 0
	for i, token := range tokens {
		switch {
		case token == "[" || token == "(":
			depth++
		case token == "]" || token == ")":
			depth--
		case depth > 0:
		case token == "/" || token == "//":
			lastStep = i
		case token == "|":
			branch, err := p.branch(tokens[start:i], lastStep-start)
			if err != nil {
				return nil, p.failure(err)
			}
			branches, start = append(branches, branch), i+1
		}
	}
	return branches, nil
}

func (p *Path) branch(tokens []string, lastStep int) (Branch, error) {
	if len(tokens) < 2 || tokens[0] != "/" || !isName(tokens[1]) || (len(tokens) > 2 && !slices.Contains([]string{"/", "//", "["}, tokens[2])) {
		return Branch{}, errors.New("it must begin with the name of the root element, as /card/history and /card//note do")
	}
	test := tokens[lastStep:]
	if i := slices.Index(test, "["); i >= 0 {
		test = test[:i]
	}
	if slices.Contains(test, "(") {
		return Branch{}, errors.New("it must select elements or attributes; text and comments go with their element")
	}
	branch := Branch{Root: tokens[1], Whole: len(tokens) == 2, Steps: stepsOf(tokens)}
	if lastStep > 0 {
		branch.Above = &Path{Text: strings.Join(tokens[:lastStep], " "), Variables: p.Variables}
	}
	return branch, nil
}

func stepsOf(tokens []string) (steps []string) {
	depth := 0
	isWord := func(token string) bool { return !strings.ContainsAny(token[:1], "/[]()@,=<>!|:") }
	for i, token := range tokens {
		switch {
		case token == "[":
			depth++
		case token == "]":
			depth--
		case depth == 0 && (token == "/" || token == "//"):
			steps = append(steps, "")
		case isWord(token) && (isWord(tokens[i-1]) || tokens[i-1] == ")"):
			token = " " + token
		}
		steps[len(steps)-1] += token
	}
	return steps
}
