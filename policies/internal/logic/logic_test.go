package logic

import (
	"context"
	"math/rand/v2"
	"testing"
)

// Every answer is compared with trying all values of five truths and three numbers.
func TestAnswersAgreeWithTryingEverything(t *testing.T) {
	const truths, span = 5, 13 // enough for three steps of two to either side of zero
	const worlds = span * span * span << truths
	type table [worlds / 32]uint32 // a word for each choice of the numbers
	random, answers := rand.New(rand.NewPCG(20, 1)), map[Answer]int{}
	for range 20 {
		c := New()
		var bits []Bit
		var tables []*table
		for _, pattern := range [truths]uint32{0xAAAAAAAA, 0xCCCCCCCC, 0xF0F0F0F0, 0xFF00FF00, 0xFFFF0000} {
			var values table
			for i := range values {
				values[i] = pattern
			}
			bits, tables = append(bits, c.Unknown()), append(tables, &values)
		}
		numbers := []Number{Zero, c.Number(), c.Number(), c.Number()}
		for range 10 {
			x, y, most := random.IntN(4), random.IntN(4), random.IntN(4)-2
			var values table
			for i := range values {
				if is := []int{span / 2, i % span, i / span % span, i / span / span}; is[x]-is[y] <= most {
					values[i] = ^uint32(0)
				}
			}
			bits, tables = append(bits, c.AtMost(numbers[x], numbers[y], int64(most))), append(tables, &values)
		}
		both := func() (a, b Bit, values *table, some bool) {
			i, j, notI, notJ := random.IntN(len(bits)), random.IntN(len(bits)), random.Uint32N(2), random.Uint32N(2)
			values = new(table)
			for k := range values {
				values[k] = (tables[i][k] ^ -notI) & (tables[j][k] ^ -notJ)
				some = some || values[k] != 0
			}
			return bits[i] ^ Bit(notI), bits[j] ^ Bit(notJ), values, some
		}
		for range 250 {
			a, b, values, some := both()
			answer := c.AskInTwo(t.Context(), []Bit{a}, b)
			if answers[answer]++; answer == Undecided || (answer == Possible) != some || some && !c.Holds(c.And(a, b)) {
				t.Fatalf("the answer is %d, where trying everything gives %t", answer, some)
			}
			if some {
				bits, tables = append(bits, c.And(a, b)), append(tables, values)
			}
		}
	}
	if answers[Possible] < 500 || answers[Impossible] < 500 {
		t.Errorf("the questions are one-sided: %v", answers)
	}
}

func pigeons(birds, holes int) *Circuit {
	c := New()
	taken := make([]Bit, holes)
	for range birds {
		for hole, sits := range c.OneOf(True, holes) {
			c.Require(sits.Not(), taken[hole].Not())
			taken[hole] = c.Or(taken[hole], sits)
		}
	}
	return c
}

func TestAHardOrLateQuestionIsUndecided(t *testing.T) {
	late, cancel := context.WithCancel(t.Context())
	cancel()
	got := [...]Answer{pigeons(6, 6).Ask(t.Context()), pigeons(6, 5).Ask(t.Context()), pigeons(14, 13).Ask(t.Context()), pigeons(2, 2).Ask(late)}
	if want := [...]Answer{Possible, Impossible, Undecided, Undecided}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
