package picture

import (
	"cmp"
	"image"
	"math/bits"
	"slices"
)

// Go has no encoder of WebP. This one writes the lossless kind of RFC 9649 in its simplest form:
// green subtracted, each pixel predicted by the one to its left, and runs of equal differences.
const (
	maxWebPSide = 1 << 14
	maxRun      = 4096
	// The symbols of the first code are the values of green, and then the lengths of runs.
	greenSymbols = 256 + 24
)

func asWebP(pixels *image.RGBA) ([]byte, error) {
	width, height := pixels.Rect.Dx(), pixels.Rect.Dy()
	if max(width, height) > maxWebPSide {
		return nil, TooLarge
	}
	var w bitWriter
	w.write(0x2F, 8)
	w.write(width-1, 14)
	w.write(height-1, 14)
	w.write(0, 4)                               // opaque, version 0
	w.write(1|2<<1, 3)                          // a transform: subtract green
	w.write(1|7<<3, 6)                          // a transform: predict, in blocks of 512
	w.write(0, 1)                               // their modes have no colour cache
	for _, only := range []int{1, 0, 0, 0, 0} { // and are all 1, "left", which then takes no bits
		w.writeOnlySymbol(only)
	}
	w.write(0, 3) // no more transforms, no colour cache, one set of codes

	counts := [3][]int{make([]int, greenSymbols), make([]int, 256), make([]int, 256)}
	eachSymbol(pixels, func(code, symbol, _, _ int) { counts[code][symbol]++ })
	var codes [3]prefixCode
	for i := range codes {
		codes[i] = w.writeCode(counts[i])
	}
	w.writeOnlySymbol(0) // alpha never differs
	w.writeOnlySymbol(1) // a run copies from the left
	eachSymbol(pixels, func(code, symbol, extra, extraBits int) {
		w.write(codes[code].words[symbol], codes[code].lengths[symbol])
		w.write(extra, extraBits)
	})
	w.write(0, 7)
	return webPOf(chunk("VP8L", w.bytes)), nil
}

// eachSymbol goes through the picture. The codes are those of green, red and blue.
func eachSymbol(pixels *image.RGBA, emit func(code, symbol, extra, extraBits int)) {
	at := func(offset int) [3]byte {
		p := pixels.Pix[offset : offset+3]
		return [3]byte{p[1], p[0] - p[1], p[2] - p[1]}
	}
	var last [3]byte
	run := 0
	endRun := func() {
		if n := run - 1; n >= 4 {
			extraBits := bits.Len(uint(n)) - 2
			emit(0, 256+2*(extraBits+1)+n>>extraBits&1, n&(1<<extraBits-1), extraBits)
		} else if n >= 0 {
			emit(0, 256+n, 0, 0)
		}
		run = 0
	}
	for y := range pixels.Rect.Dy() {
		var predicted [3]byte
		if y > 0 { // a row's first pixel is predicted by the one above
			predicted = at((y - 1) * pixels.Stride)
		}
		for x := range pixels.Rect.Dx() {
			pixel := at(y*pixels.Stride + 4*x)
			difference := [3]byte{pixel[0] - predicted[0], pixel[1] - predicted[1], pixel[2] - predicted[2]}
			if predicted = pixel; difference == last && x+y > 0 {
				if run++; run == maxRun {
					endRun()
				}
				continue
			}
			endRun()
			last = difference
			for code, symbol := range difference {
				emit(code, int(symbol), 0, 0)
			}
		}
	}
	endRun()
}

type bitWriter struct {
	bytes   []byte
	pending uint64
	count   int
}

func (w *bitWriter) write(value, count int) {
	w.pending |= uint64(value) << w.count
	for w.count += count; w.count >= 8; w.count -= 8 {
		w.bytes, w.pending = append(w.bytes, byte(w.pending)), w.pending>>8
	}
}

// writeOnlySymbol declares a code whose one symbol is 0 or 1.
func (w *bitWriter) writeOnlySymbol(symbol int) { w.write(1|symbol<<3, 4) }

// prefixCode has its words with their bits in the order of writing.
type prefixCode struct{ words, lengths []int }

// writeCode declares a code for symbols that come so often. Its lengths take four bits each.
func (w *bitWriter) writeCode(counts []int) prefixCode {
	code := prefixCode{make([]int, len(counts)), huffmanLengths(counts)}
	w.write(0, 1)
	w.write(19-4, 4)
	for _, length := range []int{17, 18, 0, 1, 2, 3, 4, 5, 16, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} {
		w.write(4*(1-length/16), 3) // 16 to 18 stand for repeats, and are not used
	}
	w.write(0, 1)
	for _, length := range code.lengths {
		w.write(int(bits.Reverse8(byte(length))>>4), 4)
	}
	for length, next := 1, 0; length <= 15; length, next = length+1, next<<1 {
		for symbol := range counts {
			if code.lengths[symbol] == length {
				code.words[symbol] = int(bits.Reverse16(uint16(next)) >> (16 - length))
				next++
			}
		}
	}
	return code
}

// huffmanLengths gives every symbol a word of at most 15 bits, by counting rare ones as ever less rare.
func huffmanLengths(counts []int) []int {
	type tree struct {
		weight  int
		symbols []int
	}
	for floor := 1; ; floor *= 2 {
		lengths, trees := make([]int, len(counts)), make([]tree, len(counts))
		for symbol, count := range counts {
			trees[symbol] = tree{max(count, floor), []int{symbol}}
		}
		for len(trees) > 1 {
			slices.SortStableFunc(trees, func(a, b tree) int { return cmp.Compare(a.weight, b.weight) })
			trees[1] = tree{trees[0].weight + trees[1].weight, slices.Concat(trees[0].symbols, trees[1].symbols)}
			trees = trees[1:]
			for _, symbol := range trees[0].symbols {
				lengths[symbol]++
			}
		}
		if slices.Max(lengths) <= 15 {
			return lengths
		}
	}
}
