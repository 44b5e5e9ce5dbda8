package mask

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"

	"golang.org/x/crypto/blake2b"
)

// A plan is where a pass cut a long text, so that later reads need not look for tags again.
// For each window it holds four numbers of 32 bits, and then the distances between its cuts.
const (
	planHeaderSize = 16
	maxPlanSize    = 6 << 20 // about two million regions
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// planner writes a plan. It gives up on one that outgrows its limit.
type planner struct {
	plan, cuts []byte
	lastCut    int64
	tooLong    bool
}

// newPlanner makes room at once, since growing by steps would leave several plans' worth of garbage.
func newPlanner(fileSize int64) *planner {
	return &planner{plan: make([]byte, 0, min(fileSize/64, maxPlanSize+windowSize))}
}

// cut notes a place where hidden text begins or ends.
func (p *planner) cut(at int64) {
	p.cuts, p.lastCut = binary.AppendUvarint(p.cuts, uint64(at-p.lastCut)), at
}

// endWindow takes the bytes that the pass has consumed, up to the offset end.
func (p *planner) endWindow(consumed []byte, end int64, viewSize int, beganHidden bool) {
	if p.tooLong = p.tooLong || len(p.plan) > maxPlanSize; !p.tooLong {
		cutsAndState := uint32(len(p.cuts)) << 1
		if beganHidden {
			cutsAndState |= 1
		}
		for _, number := range [...]uint32{uint32(len(consumed)), uint32(viewSize), crc32.Checksum(consumed, castagnoli), cutsAndState} {
			p.plan = binary.LittleEndian.AppendUint32(p.plan, number)
		}
		p.plan = append(p.plan, p.cuts...)
	}
	p.cuts, p.lastCut = p.cuts[:0], end
}

// keep puts the plan in the cache, and returns its key.
func (p *planner) keep() *cacheKey {
	if p == nil || p.tooLong {
		return nil
	}
	key := cacheKey{blake2b.Sum256(p.plan), true}
	recent.Add(key, bytes.Clone(p.plan))
	return &key
}

// planned is a view that follows a plan. A window's checksum tells if the file has changed.
type planned struct {
	source            source
	placeholder, plan []byte

	next                  []byte // the plan from the window after part on
	sourceAt, viewAt      int64  // where that window begins
	part, input, assembly []byte
}

func (p *planned) ReadAt(into []byte, offset int64) (n int, err error) {
	if offset < p.viewAt-int64(len(p.part)) || p.input == nil {
		p.next, p.sourceAt, p.viewAt, p.part, p.input = p.plan, 0, 0, nil, make([]byte, windowSize)
	}
	for n < len(into) {
		for offset >= p.viewAt {
			if err := p.advance(offset); err != nil {
				p.input = nil
				return n, err
			}
		}
		copied := copy(into[n:], p.part[len(p.part)-int(p.viewAt-offset):])
		n, offset = n+copied, offset+int64(copied)
	}
	return n, nil
}

// advance passes one window, and reads it only if it holds the offset wanted.
func (p *planned) advance(wanted int64) error {
	if len(p.next) == 0 {
		return io.EOF
	}
	number := func(i int) uint32 { return binary.LittleEndian.Uint32(p.next[4*i:]) }
	length, viewSize, checksum, hidden := number(0), number(1), number(2), number(3)&1 == 1
	cuts, from := p.next[planHeaderSize:planHeaderSize+number(3)>>1], p.sourceAt
	p.next, p.sourceAt, p.viewAt, p.part = p.next[planHeaderSize+len(cuts):], from+int64(length), p.viewAt+int64(viewSize), nil
	if wanted >= p.viewAt {
		return nil
	}
	w, err := p.source.windowAt(from, p.input[:length])
	if err != nil {
		return err
	}
	if crc32.Checksum(w.bytes, castagnoli) != checksum {
		return errChanged
	}
	text, part := w.bytes, p.assembly[:0]
	for ; len(cuts) > 0; hidden = !hidden {
		distance, size := binary.Uvarint(cuts)
		if !hidden {
			part = append(append(part, text[:distance]...), p.placeholder...)
		}
		text, cuts = text[distance:], cuts[size:]
	}
	if !hidden {
		part = append(part, text...)
	}
	p.part, p.assembly = part, part
	return nil
}
